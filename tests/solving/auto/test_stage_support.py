"""A stage of `auto` is left out of a problem that needs more than it lists."""

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Criterion, Link, Mode, Project, Renewable
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.errors import MissingFeature
from cpsched.domain.features import Support
from cpsched.engines import cpsat
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.plugins import Search
from cpsched.solving.auto import method, proving
from cpsched.solving.auto.lanes import CYCLE_LANES
from cpsched.solving.auto.makespan import MAKESPAN_LANES, MakespanLanes
from cpsched.solving.auto.makespan_bounds import MakespanBounder
from cpsched.solving.auto.proving import Proof, Prover

MODES = [Mode(2, {"crew": 2}), Mode(3, {"crew": 1})]
PLAIN = Project(resources=[Renewable("crew", 3)], activities=[Activity(n, MODES) for n in "abc"])
TIED = Project(
    resources=PLAIN.resources,
    activities=[Activity(n, MODES[:1], release=1000 * (n == "c")) for n in "abc"],
    links=[Link("a", "b", "SS", max_lag=4)],
)
PROOFS = [each for each in vars(proving).values() if isinstance(each, Proof)]


def invented(problem):
    return evolve(problem, features=problem.features | {"moon_phases"})


def provers(project):
    """For the project as it is, and with an invented feature."""
    problem = reduce(Problem.of(project, Criterion.MAKESPAN, {}))
    question = {"project": project, "criterion": Criterion.MAKESPAN, "bounds": {}}
    return [
        Prover(Search(**question, options={"energy": True}), each)
        for each in (problem, invented(problem))
    ]


@pytest.mark.parametrize(
    ("project", "stage"),
    [
        (TIED, Prover.refute_cycles),
        (PLAIN, lambda prover: prover.relax(1)),
        (PLAIN, lambda prover: prover.improve(None)),
        (PLAIN, lambda prover: prover.refute(proving.WITH_LP, 1, lambda: False)),
    ],
)
def test_cp_sat_is_not_asked(monkeypatch, project, stage):
    monkeypatch.setattr(cpsat, "run", lambda *arguments: 1 / 0)
    known, unknown = provers(project)
    with pytest.raises(ZeroDivisionError):
        stage(known)
    stage(unknown)


def test_a_proof_needs_both_itself_and_its_model_to_be_taught(monkeypatch):
    known, unknown = (prover.problem for prover in provers(PLAIN))
    taught = Support("taught", frozenset({"moon_phases"}))
    for proof in PROOFS:
        assert not proof.obstacle(known)
        assert "moon_phases" in evolve(proof, support=taught).obstacle(unknown)
    monkeypatch.setattr(proving, "MODELS", dict.fromkeys(proving.MODELS, taught))
    for proof in PROOFS:
        assert "moon_phases" in proof.obstacle(unknown)
        assert not evolve(proof, support=taught).obstacle(unknown)


@pytest.mark.parametrize(("project", "lanes"), [(PLAIN, MAKESPAN_LANES), (TIED, CYCLE_LANES)])
def test_the_special_lanes_are_left_out(project, lanes):
    known, unknown = provers(project)
    assert not lanes.obstacle(known.problem)
    assert "moon_phases" in lanes.obstacle(unknown.problem)


def test_the_cut_and_the_squeeze_are_left_out(kernels):
    for prover, takes_part in zip(provers(PLAIN), (True, False), strict=True):
        bounder = MakespanBounder(prover, kernels)
        bounder.cut(10)
        assert bool(prover.cuts) == bool(bounder.ways) == takes_part
    for prover, takes_part in zip(provers(PLAIN), (True, False), strict=True):
        prover.search.offer(cpsched.solve(PLAIN, method="brute-force").schedule)
        assert bool(MakespanLanes(prover, kernels)._squeezer(0)) == takes_part


@pytest.mark.parametrize("anneal", [True, False])
def test_auto_refuses_what_no_stage_takes(monkeypatch, anneal):
    monkeypatch.setattr(method, "with_forced_orders", invented)
    with pytest.raises(MissingFeature, match="auto does not handle moon_phases"):
        cpsched.solve(PLAIN, options={"anneal": anneal})


def test_the_annealing_runs_alone_if_only_it_is_taught(kernels, monkeypatch):
    monkeypatch.setattr(method, "with_forced_orders", invented)
    monkeypatch.setattr(method, "ANNEALING", evolve(ANNEALING, features=frozenset({"moon_phases"})))
    monkeypatch.setattr(cpsat, "run", lambda *arguments: 1 / 0)
    monkeypatch.setattr(Search, "offer", lambda self, schedule: self.stop())
    assert cpsched.solve(PLAIN, workers=2).statistics["annealed"]


@pytest.mark.parametrize("workers", [1, 2])
def test_several_workers_of_cp_sat_always_get_the_presolve(monkeypatch, workers):
    """Without it they can end the whole process with a segmentation fault."""
    asked = []

    def run(model, search, on_solution, on_bound, parameters, *others):
        asked.append(parameters["cp_model_presolve"])
        return cpsat.Outcome(infeasible=True)

    monkeypatch.setattr(cpsat, "run", run)
    provers(TIED)[0].refute(proving.FOR_CYCLES, workers, lambda: False)
    assert asked == [workers > 1]
