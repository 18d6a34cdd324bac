"""Windows, horizons, reductions and bounds under links, calendars and sums."""

import itertools
from operator import le

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import cpsched
from cpsched import Activity, CalendarEntry, Criterion, InputError, Link, Mode, Project, Renewable
from cpsched.analysis import serial
from cpsched.analysis.calendars import calm_from
from cpsched.analysis.cycles import cycle_structures
from cpsched.analysis.energy import energies
from cpsched.analysis.paths import PositiveCycle, longest_paths
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.windows import lower_bound, narrow
from cpsched.domain.criteria import value
from cpsched.formulations.interval.models import CompactModel
from cpsched.plugins import FEATURES, TIME_START, Formulation, Method, register
from tests.support import (
    FORMULATIONS,
    NO_HELP,
    brute_force,
    case,
    examples,
    linked_questions,
    schedules,
    values,
)


def restricted(project, problem):
    """The project with only the problem's modes and windows."""
    kept = {
        name: [m.number - 1 for m in ms]
        for name, ms in zip(problem.names, problem.modes, strict=True)
    }
    activities = [
        evolve(
            project.by_name[name],
            modes=[project.by_name[name].modes[m] for m in kept[name]],
            deadline=problem.latest[i],
        )
        for i, name in enumerate(problem.names)
    ]

    def cut(link, lag):
        is_matrix = isinstance(lag, tuple)
        return (
            [[lag[m][n] for n in kept[link.after]] for m in kept[link.before]] if is_matrix else lag
        )

    links = [evolve(k, lag=cut(k, k.lag), max_lag=cut(k, k.max_lag)) for k in project.links]
    return evolve(project, activities=activities, links=links)


@examples(80)
@given(linked_questions())
def test_reduction_keeps_an_optimum_and_the_bounds_are_below_it(question):
    project, (criterion, *_), bounds = question
    optimum = brute_force(project, [criterion], bounds)
    problem = Problem.of(project, criterion, bounds)
    cutoff = None if optimum is None else problem.objective.units_within(optimum[0])
    for step, limit in ((reduce, None), (reduce, cutoff), (narrow, cutoff)):
        try:
            smaller = step(problem, limit)
        except Infeasible:
            assert optimum is None
            continue
        within = restricted(project, smaller)
        assert brute_force(within, [criterion], bounds) == optimum
        assert optimum is None or lower_bound(smaller) <= cutoff
        for schedule in (s for s in schedules(within) if not cpsched.check(within, s, bounds)):
            placed = [next(a for a in schedule if a.activity == name) for name in smaller.names]
            assert all(map(le, smaller.earliest, (a.start for a in placed)))
            for energy in energies(smaller, 3) if step is reduce else ():
                first, end = min(smaller.earliest), max(a.finish for a in placed)
                used = sum(row[a.mode - 1] for row, a in zip(energy.amounts, placed, strict=True))
                assert used <= energy.capacity * (end - first) - energy.lost(first, end)


@examples(50)
@given(linked_questions())
def test_first_and_adopted_plans_are_feasible_and_valued_right(question):
    project, (criterion, *_), bounds = question
    if not (feasible := [s for s in schedules(project) if not cpsched.check(project, s, bounds)]):
        return
    problem = reduce(Problem.of(project, criterion, bounds))
    plans = list(first_plans(problem))
    if taken := serial.adopted(problem, feasible[-1]):
        plans.append(serial.without_idle_time(problem, taken))
        assert problem.objective.value(problem.units(plans[-1])) <= value(
            project, feasible[-1], criterion
        )
    for plan in plans:
        schedule = problem.schedule(plan)
        assert cpsched.check(project, schedule, bounds) == []
        assert problem.objective.value(problem.units(plan)) == value(project, schedule, criterion)


@examples(50)
@given(linked_questions(), st.sampled_from(["auto", "interval", *FORMULATIONS]), st.booleans())
def test_every_model_agrees_with_the_brute_force(question, method, bare):
    options = NO_HELP if bare and method != "auto" else {}
    result = cpsched.solve(*question, method=method, workers=1, options=options)
    assert values(result) == brute_force(*question)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(-9, 4)), max_size=9))
def test_longest_paths_against_floyd_and_warshall(arcs):
    nodes = range(5)
    far = [
        [max((d for a, b, d in arcs if (a, b) == (i, j)), default=-999) for j in nodes]
        for i in nodes
    ]
    for k, i, j in itertools.product(nodes, repeat=3):
        far[i][j] = max(far[i][j], far[i][k] + far[k][j])
    if all(far[i][i] <= 0 for i in nodes):
        assert longest_paths([0] * 5, arcs) == [max(0, *(row[j] for row in far)) for j in nodes]
        return
    with pytest.raises(PositiveCycle) as raised:
        longest_paths([0] * 5, arcs)
    cycle = [arcs[number] for number in raised.value.arcs]
    assert sum(d for *_, d in cycle) > 0
    assert [j for _, j, _ in cycle] == [i for i, _, _ in (*cycle[1:], cycle[0])]


def on_one_crane(calendar=(), links=(), usual=1):
    activities = [Activity(name, [Mode(3, {"crane": 1})]) for name in "abc"]
    crane = Renewable("crane", usual, calendar=calendar)
    return Project(resources=[crane], activities=activities, links=links)


@pytest.mark.parametrize("method", ["auto", "interval"])
def test_far_dates_and_long_lags_cost_nothing_per_period(method):
    far = 10**11
    late = on_one_crane([CalendarEntry(far, capacity=1)], usual=0)
    assert values(cpsched.solve(late, method=method)) == [far + 9]
    apart = on_one_crane(links=[Link("a", "b", lag=far), Link("b", "c", "SS", lag=-far)])
    assert values(cpsched.solve(apart, method=method)) == [far + 6]
    cycle = on_one_crane(links=[Link("a", "b", lag=far), Link("b", "a", lag=-far - 5)])
    assert cpsched.solve(cycle, method=method).status == "infeasible"


def test_a_far_shutdown_does_not_lengthen_the_horizon():
    project = on_one_crane([CalendarEntry(10**15 - 1, 10**15, capacity=0)])
    assert Problem.of(project, Criterion.COST, {}).horizon == 9
    assert values(cpsched.solve(project, "flow_time", method="time-start", options=NO_HELP)) == [6]


def test_the_energy_bound_follows_the_calendar():
    project = on_one_crane([CalendarEntry(3, 7, capacity=0)])
    assert lower_bound(reduce(Problem.of(project, Criterion.MAKESPAN, {}))) == 13


def test_the_first_schedule_unschedules():
    problem = reduce(Problem.of(case("linked/must-move-together.json"), Criterion.MAKESPAN, {}))
    assert {problem.units(plan) for plan in first_plans(problem)} == {7}


@pytest.mark.parametrize(
    ("name", "minimize", "words"),
    [
        ("linked/lags-by-mode.json", "makespan", "links"),
        ("linked/gone-for-good.json", "makespan", "calendars"),
        ("idle-pays.json", "2*makespan + cost", "weighted sums"),
    ],
)
def test_a_plug_in_gets_only_the_features_that_it_declares(name, minimize, words, tmp_path):
    project = case(name)
    register(Formulation("old", TIME_START.build))
    for call in (
        lambda: cpsched.solve(project, minimize, method=Method("old", lambda search: None)),
        lambda: cpsched.solve(project, minimize, method="old"),
        lambda: cpsched.lp_bound(project, minimize, method="old"),
        lambda: cpsched.export(project, tmp_path / "m.lp", minimize, method="old"),
    ):
        with pytest.raises(InputError, match=f"old does not handle {words}"):
            call()
    register(Formulation("new", TIME_START.build, features=FEATURES))
    assert values(cpsched.solve(project, minimize, method="new")) == values(
        cpsched.solve(project, minimize)
    )


@given(
    st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=12), max_size=2), st.integers(0, 4)
)
def test_the_calm_begins_at_the_first_time_that_meets_its_definition(rows, length):
    calendars = {
        k: tuple((t, x) for t, x in enumerate(row) if t == 0 or x != row[t - 1])
        for k, row in enumerate(rows)
    }
    padded = [row + row[-1:] * 20 for row in rows]

    def is_calm(t):
        return all(len(set(r[t : t + length])) <= 1 and r[t] == max(r[t:]) for r in padded)

    assert calm_from(calendars, 1, length) == next(filter(is_calm, itertools.count(1)))


def three_that_must_overlap():
    """Only two of them fit at a time. Among many others there is a long lag."""
    activities = [Activity(n, [Mode(p, {"r": 1})]) for n, p in zip("abc", (8, 9, 10), strict=True)]
    activities += [Activity(f"x{k}", [Mode(1, {"r": 1})]) for k in range(50)]
    links = [Link("a", "b", "SS", max_lag=3), Link("b", "c", "SS", max_lag=3)]
    links.append(Link("x0", "x1", lag=10**7))
    return Project(resources=[Renewable("r", 2)], activities=activities, links=links)


def test_a_cycle_is_refuted_alone():
    assert cpsched.solve(three_that_must_overlap(), workers=1).status == "infeasible"


@given(linked_questions())
def test_no_cycle_is_refuted_if_the_project_has_a_schedule(question):
    if schedules(project := question[0]):
        for part in cycle_structures(reduce(Problem.of(project, Criterion.MAKESPAN, {}))):
            solver = cp_model.CpSolver()
            solver.parameters.merge_text_format("catch_sigint_signal: false num_workers: 1")
            assert solver.solve(CompactModel(narrow(part)).model) == cp_model.OPTIMAL
