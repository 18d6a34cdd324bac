"""The stages of `auto` for variants, and the widening of a horizon that is not safe."""

import csv
import itertools

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Criterion, Mode, Project, Renewable
from cpsched.analysis.problem import IndexedMode, Plan, Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.criteria import OwnCriterion
from cpsched.domain.search import Search
from cpsched.solving.auto import method, variants
from cpsched.solving.auto.neighbourhoods import Neighbourhoods, _order
from cpsched.solving.auto.proving import BY_CORES, FROM_BELOW, WITH_LP, WITHOUT_LP, Prover
from cpsched.solving.auto.shared_model import SharedModel
from tests.support import data, values
from tests.texts import TINY, by_python, conditions, numbers, schedules

SCHEDULES = schedules(TINY, 4)
TWO = Project(activities=[Activity("a", [Mode(1)]), Activity("b", [Mode(1)])])


def prover_for(project, criterion, horizon):
    bounds, options = {Criterion.MAKESPAN: horizon}, dict.fromkeys(("energy", "relax"), True)
    options["anneal"] = False
    search = Search(project=project, criterion=criterion, bounds=bounds, options=options)
    return Prover(search, reduce(Problem.of(project, criterion, bounds)))


@settings(max_examples=25)
@given(st.sampled_from([BY_CORES, FROM_BELOW, WITH_LP, WITHOUT_LP]), conditions(1), numbers())
def test_each_proof_alone_finds_the_optimum_from_the_worst_schedule(proof, rule, text):
    project = evolve(TINY, rules={"r": rule}, criteria={"x": text})
    allowed = [s for s in SCHEDULES if by_python(rule, TINY, s)]
    allowed.sort(key=lambda s: by_python(text, TINY, s))
    search = (prover := prover_for(project, OwnCriterion("x"), 4)).search
    for worst in allowed[-1:]:
        search.offer(worst)
    SharedModel(prover).refute(proof, 1, 60)
    assert search.proved
    assert search.objective == (by_python(text, TINY, allowed[0]) if allowed else None)


def test_the_neighbourhoods_improve_a_schedule_and_prove_nothing():
    """Twenty activities, each of which wants a start of its own."""
    names = [f"a{i}" for i in range(20)]
    text = " + ".join(f"abs(start('{name}') - {i})" for i, name in enumerate(names))
    project = Project(activities=[Activity(a, [Mode(1)]) for a in names], criteria={"x": text})
    search = (prover := prover_for(project, OwnCriterion("x"), 30)).search
    search.offer(cpsched.Assignment(name, 1, 29, 30) for name in names)
    search.on_progress = lambda search: search.objective or search.stop()
    Neighbourhoods(SharedModel(prover)).run(60)
    assert (search.objective, search.bound) == (0, None)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 3)), min_size=1, max_size=7))
def test_the_order_that_is_kept_holds_in_the_plan_and_implies_every_pair_with_a_length(spans):
    plan = Plan([IndexedMode(1, p, (), ()) for _, p in spans], [start for start, _ in spans])
    pairs = set(_order(plan, lasting := [i for i, (_, p) in enumerate(spans) if p]))
    for _ in spans:
        pairs |= {(i, k) for i, j in pairs for same, k in pairs if same == j}
    every = itertools.permutations(lasting, 2)
    assert pairs == {(i, j) for i, j in every if plan.finishes[i] <= plan.starts[j]}
    assert all(plan.finishes[i] <= plan.starts[j] for i, j in _order(plan, range(len(spans))))


def test_the_plain_project_gives_its_bound_and_only_schedules_that_keep_the_rules():
    activities = [Activity(name, [Mode(2, {"crew": 2})]) for name in "abc"]
    project = Project(resources=[Renewable("crew", 3)], activities=activities)
    prover = prover_for(evolve(project, rules={"r": "makespan >= 8"}), Criterion.MAKESPAN, 20)
    variants.bound_by_plain(prover.search, method.run, 1)
    assert (prover.search.bound, prover.search.best) == (6, None)


def test_the_annealing_keeps_a_rule_on_modes(kernels):
    activities = [Activity(name, [Mode(1), Mode(3)]) for name in "ab"]
    activities[1] = evolve(activities[1], predecessors=["a"])
    project = Project(activities=activities, rules={"slow": "mode('a') == 2"})
    search = (prover := prover_for(project, Criterion.MAKESPAN, 9)).search
    slow = [cpsched.Assignment("a", 2, 0, 3), cpsched.Assignment("b", 2, 3, 6)]
    search.offer(slow)
    search.prove(4)
    variants._anneal(Prover(search, Problem.of(project, Criterion.MAKESPAN, {})), 60)
    assert search.objective == 3 + 1 and prover.best == 4


@pytest.mark.parametrize("name", ["auto", "interval", "time-step", "flow"])
def test_what_is_claimed_with_no_bound_on_the_makespan(name):
    def solve(minimize="makespan", **texts):
        return cpsched.solve(evolve(TWO, **texts), minimize, method=name, workers=1, time_limit=20)

    # By the argument on idle stretches.
    assert values(solve(rules={"r": "abs(start('a') - start('b')) >= 9"})) == [10]
    assert values(solve("x", criteria={"x": "abs(finish('a') - 17)"})) == [0]
    assert values(solve(rules={"r": "start('a') < start('b') < start('a')"})) is None
    # By widening.
    far = {"r": "start('a') + start('b') >= 21"}
    assert values(solve(rules=far)) == [12]
    assert values(solve("flow_time", rules=far)) == [(21 + 2) / 2]
    # A later schedule is better, and there may be no best one.
    for text, bound in (("-makespan", None), ("max(0, 99 - start('a') - start('b'))", 0)):
        result = solve("x", criteria={"x": text})
        assert (result.status, result.bound) == ("feasible", bound)
        assert "bound the makespan" in str(result)


@pytest.mark.parametrize("file", ["ConsProd_j07.json", "j30_27_5-wet.json", "j30_26_2_1.0.json"])
def test_published_values(file):
    with data("variants/known.csv").open() as stream:
        row = next(row for row in csv.DictReader(stream) if row["file"] == file)
    result = cpsched.solve(cpsched.read(data(f"variants/{file}")), row["minimize"], workers=1)
    assert values(result) == ([int(row["value"])] if row["value"] else None)
