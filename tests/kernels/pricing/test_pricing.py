"""What prices prove, against the brute force. The ascent goes by its count of steps."""

import math

import numpy as np
import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules
from hypothesis import assume, given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Criterion, Mode, NonRenewable, Project, Renewable
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.kernels.pricing.arrays import Prices
from cpsched.kernels.pricing.driver import priced
from cpsched.kernels.pricing.grid import closed, grid_of
from cpsched.kernels.pricing.proof import Priced
from tests.support import brute_force, examples, linked_questions, outcomes

QUEUE = Project(
    resources=[Renewable("crew", 1)],
    activities=[Activity(name, [Mode(1, {"crew": 1})]) for name in "abc"],
)


def ascended(kernels, problem, cutoff, makespan):
    return priced(problem, cutoff, makespan, kernels.ascend, math.inf, lambda: False)


def any_prices(grid, size, seed):
    random, periods = np.random.default_rng(seed), grid.supply.shape[1]
    shapes = grid.supply.shape, (len(grid.arcs), periods), (len(grid.budget), 1)
    return Prices(*(size * random.random(s) * random.integers(2, size=s) for s in shapes))


def holds(problem, schedule):
    placed = {assignment.activity: assignment for assignment in schedule}
    return all(
        any(m.number == a.mode and a.start in problem.window(i, m) for m in problem.modes[i])
        for i, a in enumerate(map(placed.get, problem.names))
    )


@examples(25)
@given(linked_questions(), st.integers(1, 12), st.sampled_from([0, 1, 30]), st.integers(0, 99))
def test_any_prices_give_a_bound_and_keep_an_optimum(kernels, question, periods, above, seed):
    project, (criterion, *_), bounds = question
    assume(optimum := brute_force(project, [criterion], bounds))
    whole = Problem.of(project, criterion, bounds)
    least = whole.objective.units_within(optimum[0])
    best = [
        schedule
        for schedule, outcome in zip(schedules(project), outcomes(project), strict=True)
        if outcome[criterion] == optimum[0] and not cpsched.check(project, schedule, bounds)
    ]
    problem = reduce(whole, cutoff := least + above)
    grid = grid_of(closed(problem), periods)
    drawn = (any_prices(grid, size, seed) for size in (0.1, 3, 1e9, 1e30))
    for found in (
        *(Priced(problem, cutoff, grid, prices) for prices in drawn),
        ascended(kernels, problem, cutoff, periods),
    ):
        assert found.bound <= least
        assert any(holds(found.narrowed(least), schedule) for schedule in best)


def test_prices_worked_by_hand_prove_the_optimum():
    """The finishes add up to 1 + 2 + 3. At the prices 2 and 1, each of the first three starts costs
    3 in all, and the two periods are worth 3. A later start costs more, so it is ruled out."""
    problem = evolve(Problem.of(QUEUE, Criterion.FLOW_TIME, {}), latest=(9, 9, 9))
    prices = Prices(np.array([[2.0, 1, 0, 0, 0]]), np.zeros((0, 5)), np.zeros((0, 1)))
    found = Priced(problem, 7, grid_of(problem, 5), prices)
    assert found.bound == 3 * 3 - 3
    assert (found.choices(6), found.narrowed(6).latest) == (9, (3, 3, 3))
    assert (found.choices(7), found.narrowed(7).latest) == (12, (4, 4, 4))
    with pytest.raises(Infeasible):
        found.narrowed(5)


def test_the_ascent_finds_the_price_of_a_capacity(kernels):
    problem = Problem.of(QUEUE, Criterion.FLOW_TIME, {})
    assert ascended(kernels, problem, 9, 3).bound == 1 + 2 + 3


def test_the_ascent_finds_the_price_of_a_budget_and_drops_a_mode(kernels):
    """The cash pays for two of the four to be fast. A fast mode that saves 1 is not among them."""
    activities = [
        Activity(f"a{i}", [Mode(1, {"cash": 1}), Mode(slow)]) for i, slow in enumerate((2, 4, 8, 9))
    ]
    project = Project(resources=[NonRenewable("cash", 2)], activities=activities)
    problem = Problem.of(project, Criterion.FLOW_TIME, {})
    found = ascended(kernels, problem, 23, 9)
    assert found.bound == 2 + 4 + 1 + 1
    assert [mode.number for mode in found.narrowed(8).modes[0]] == [2]
    core, plan = found.core(problem, 0)
    assert [mode.number for mode in plan.modes] == [2, 2, 1, 1]
    assert core.modes == tuple((mode,) for mode in plan.modes)
