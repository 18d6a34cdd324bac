"""Each reduction, window, horizon and bound against the brute force."""

import pytest
from attrs import evolve
from hypothesis import given

import cpsched
from cpsched import Criterion
from cpsched.analysis import profile, serial
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.windows import lower_bound, narrow
from cpsched.domain.criteria import value
from tests.support import brute_force, case, examples, questions, schedules


def restricted(project, problem):
    """The project with only the problem's modes and windows."""
    activities = [
        evolve(
            project.by_name[name],
            modes=[project.by_name[name].modes[mode.number - 1] for mode in problem.modes[i]],
            deadline=problem.latest[i],
        )
        for i, name in enumerate(problem.names)
    ]
    return evolve(project, activities=activities)


@examples(100)
@given(questions())
def test_reduction_keeps_an_optimum_and_the_bound_is_below_it(question):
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
        assert brute_force(restricted(project, smaller), [criterion], bounds) == optimum
        assert optimum is None or lower_bound(smaller) <= cutoff


@examples(60)
@given(questions())
def test_first_and_adopted_plans_are_feasible_and_valued_right(question):
    project, (criterion, *_), bounds = question
    feasible = [s for s in schedules(project) if not cpsched.check(project, s, bounds)]
    if not feasible:
        return
    problem = reduce(Problem.of(project, criterion, bounds))
    taken = serial.adopted(problem, feasible[0])
    assert problem.objective.value(problem.units(taken)) <= value(project, feasible[0], criterion)
    for plan in (taken, *first_plans(problem)):
        schedule = problem.schedule(plan)
        assert cpsched.check(project, schedule, bounds) == []
        assert problem.objective.value(problem.units(plan)) == value(project, schedule, criterion)


def test_a_budget_that_cannot_bind_still_matters_if_it_is_priced():
    project = case("priced-without-limit.json")
    by_time, by_cost = (reduce(Problem.of(project, Criterion(c), {})) for c in ("makespan", "cost"))
    assert {len(modes) for modes in by_time.modes} == {1}
    assert {len(modes) for modes in by_cost.modes} == {2}


def test_a_slower_mode_has_a_shorter_window():
    problem = narrow(
        Problem.of(case("unequal-machines.json"), Criterion.COST, {Criterion.MAKESPAN: 9})
    )
    assert [problem.window(0, mode) for mode in problem.modes[0]] == [range(8), range(6)]


@pytest.mark.parametrize("look_back", [3, 400])
def test_justification_never_lengthens_a_plan(look_back, monkeypatch):
    monkeypatch.setattr(profile, "LOOK_BACK", look_back)
    project = cpsched.generate(seed=3, activities=60, releases=0.3, milestones=0.2)
    problem = reduce(Problem.of(project, Criterion.MAKESPAN, {}))
    plans = list(first_plans(problem))
    assert plans
    for plan in plans:
        again = serial.justified(problem, plan)
        assert cpsched.check(project, problem.schedule(again)) == []
        assert problem.units(again) <= problem.units(plan)
