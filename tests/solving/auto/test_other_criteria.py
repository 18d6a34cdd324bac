"""The stages of `auto` for criteria other than the makespan, each alone and from a poor start."""

import math
from contextlib import suppress
from types import SimpleNamespace

import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules
from hypothesis import assume, given
from hypothesis import strategies as st
from ortools.sat.python.cp_model import OPTIMAL, CpSolver

import cpsched
from cpsched import Activity, CalendarEntry, Criterion, Link, Mode, Project, Renewable
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.criteria import OwnCriterion, objective_named
from cpsched.domain.search import Stopped
from cpsched.formulations.interval.mode_model import ModeModel
from cpsched.kernels.annealing.driver import Annealer
from cpsched.plugins import Method, Search
from cpsched.solving.auto import fresh_start
from cpsched.solving.auto.cost_bounds import COST_CUT, CostBounder
from cpsched.solving.auto.proving import WITH_LP
from tests import texts
from tests.solving.auto.test_auto import prover_of
from tests.studies.pareto.test_pareto import assert_front
from tests.support import brute_force, examples, linked_projects, outcomes, values

SECONDS = 60  # ample, so that each stage ends by itself
OPTIONS = {"energy": True}


def hurried(count, calendar=()):
    """No two can run together, which the plain energy does not see. To save 3 periods costs 5."""
    modes = [Mode(4, {"crew": 6}), Mode(1, {"crew": 6}, cost=5), Mode(9, {"crew": 6}, cost=1)]
    return Project(
        resources=[Renewable("crew", 10, calendar=calendar)],
        activities=[Activity(f"a{i}", modes) for i in range(count)],
    )


def prover_for(project, criterion, deadline=None):
    bounds = {} if deadline is None else {Criterion.MAKESPAN: deadline}
    return prover_of(Search(project=project, criterion=criterion, bounds=bounds, options=OPTIONS))


def all_hurry(project, deadline):
    prover, names = prover_for(project, Criterion.COST, deadline), project.by_name
    prover.search.offer(cpsched.Assignment(name, 2, t, t + 1) for t, name in enumerate(names))
    return prover


@pytest.mark.parametrize(("deadline", "hurrying"), [(23, 1), (18, 2), (17, 3), (9, 5)])
def test_the_cut_counts_those_that_must_hurry(kernels, deadline, hurrying):
    """Six take 24 periods, less 3 for each that hurries."""
    prover = all_hurry(hurried(6), deadline)
    CostBounder(prover, kernels).cut(SECONDS)
    assert 5 * (hurrying - 1) < prover.search.bound <= 5 * hurrying


@examples(25)
@given(linked_projects(4), st.booleans(), st.integers(0, 3), st.booleans())
def test_from_the_dearest_schedule_they_end_at_the_least_cost(kernels, project, plain, more, price):
    """The enumeration needs no help unless there are links or calendars."""
    if plain:
        crew, lathe, *others = project.resources
        resources = [evolve(crew, calendar=()), evolve(lathe, calendar=()), *others]
        project = evolve(project, resources=resources, links=())
    assume(outcomes(project))
    deadline = brute_force(project, ["makespan"], {})[0] + more
    (least,) = brute_force(project, ["cost"], {"makespan": deadline})
    pairs = zip(schedules(project), outcomes(project), strict=True)
    costs = {each: outcome["cost"] for each, outcome in pairs if outcome["makespan"] <= deadline}
    search = (prover := prover_for(project, Criterion.COST, deadline)).search
    search.offer(max(costs, key=costs.get))
    bounder = CostBounder(prover, kernels)
    with suppress(Stopped):
        prover.price(kernels.ascend, SECONDS * price)
        bounder.cut(SECONDS)
        assert search.bound is None or search.bound <= least
        if not bounder.enumerate(lambda: False, SECONDS):
            prover.refute(WITH_LP, 1, lambda: False)
    assert search.objective == search.bound == least


def test_the_enumeration_alone_finds_the_least_cost_and_proves_it(kernels):
    search = (prover := all_hurry(hurried(6), 17)).search
    assert not COST_CUT.obstacle(prover.problem)
    assert CostBounder(prover, kernels).enumerate(lambda: False, SECONDS)
    assert search.objective == search.bound == 15


def test_a_front_shares_its_cuts_and_they_cut_off_no_point(kernels, monkeypatch):
    rows, inherited, add_energy = [], [], ModeModel.add_energy

    def watched(model, rounded=0, further=()):
        rows.append(len(further))
        add_energy(model, rounded, further)

    def run(search):
        prover, known = prover_of(search), len(search.lessons)
        prover.offer(first_plans(prover.problem))
        if not known:
            CostBounder(prover, kernels).cut(SECONDS)
        before = len(rows)
        prover.refute(WITH_LP, 1, lambda: False)
        inherited.extend(rows[before:] if known else [])

    monkeypatch.setattr(ModeModel, "add_energy", watched)
    project, method = hurried(4), Method("cut", run, switches=OPTIONS, features={"mode_costs"})
    front = cpsched.pareto(
        project, ["makespan", "cost"], {"makespan": 14}, method=method, workers=1
    )
    assert_front(project, front, [[16 - 3 * k, 5 * k] for k in (1, 2, 3, 4)])
    assert set(inherited) == {1}


def test_a_shared_cut_allows_for_a_peak_past_its_own_deadline(kernels):
    """From time 8 two can run together, so by 16 none need hurry."""
    project = hurried(6, [CalendarEntry(8, capacity=12)])
    first, second = all_hurry(project, 7), all_hurry(project, 16)
    CostBounder(first, kernels).cut(SECONDS)
    (cut,) = first.search.lessons
    second.search.lessons.append(cut)
    second.refute(WITH_LP, 1, lambda: False)
    assert second.search.objective == 0


def test_modes_that_break_a_cycle_of_lags_are_not_annealed_and_prove_nothing(kernels):
    """The two start and finish together, so they need equal durations."""
    modes = [Mode(1, cost=1), Mode(2)]
    links = [Link("a", "b", kind, max_lag=0) for kind in ("SS", "FF")]
    project = Project(activities=[Activity(name, modes) for name in "ab"], links=links)
    problem = (prover := prover_for(project, objective_named("F + K"))).problem
    plan = Plan([problem.modes[0][0], problem.modes[1][1]], [0, 0])
    core = evolve(problem, modes=tuple((mode,) for mode in plan.modes))
    prover.prices.append(SimpleNamespace(core=lambda whole, width: (core, plan)))
    fresh_start.run(prover, kernels, 0, SECONDS)
    assert not prover.search.proved


def test_the_annealing_gets_a_list_in_order_from_a_plan_that_is_not():
    """Its kernel would read a finish that it has not yet set."""
    chain = [Activity(f"a{i}", [Mode(1)], predecessors=[f"a{i - 1}"] * bool(i)) for i in range(3)]
    prover, lists = prover_for(Project(activities=chain), objective_named("T + K")), []

    def kernel(network, modes, totals, state, *others):
        lists.append(state.order.tolist())
        return math.inf, 0, 0

    plan = Plan([each[0] for each in prover.problem.modes], [2, 1, 0])
    Annealer(prover.search, prover.problem, kernel).cool(1e-9, plan)
    assert lists[0] == [2, 1, 0]  # its first step goes backward


def relaxed_peak(project, deadline):
    """The least that the rows of energy allow, with no cumulative constraint."""
    problem = Problem.of(project, OwnCriterion("hire"), {Criterion.MAKESPAN: deadline})
    built = ModeModel(problem)
    for constraint in built.model.proto.constraints:
        if constraint.has_cumulative():
            constraint.clear_cumulative()
    built.add_energy()
    solver = CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(built.model) == OPTIMAL
    return problem.objective.value(solver.value(built.objective))


@pytest.mark.parametrize(("release", "peak"), [(0, 6), (2, 6), (3, 9), (4, 12)])
def test_a_peak_covers_the_work_of_its_periods(release, peak):
    """The work is 4 * 2 * 3, from the release date to 6. A peak is a multiple of 3."""
    busy = [Activity(name, [Mode(2, {"crew": 3})], release=release) for name in "abcd"]
    project = Project(
        resources=[Renewable("crew", 12)],
        activities=[Activity("milestone", [Mode(0, {"crew": 3})]), *busy],
        criteria={"hire": "peak('crew')"},
    )
    assert relaxed_peak(project, 6) == peak


@pytest.mark.parametrize("deadline", [3, 4])
def test_the_energy_of_a_peak_cuts_off_no_optimum(deadline):
    text = "peak('crew') + 2*peak('power') + peak('lathe')"
    project, bounds = evolve(texts.TINY, criteria={"hire": text}), {"makespan": deadline}
    least = min(texts.by_python(text, project, s) for s in texts.schedules(project, deadline))
    assert relaxed_peak(project, deadline) <= least
    assert values(cpsched.solve(project, "hire", bounds, workers=1)) == [least]
