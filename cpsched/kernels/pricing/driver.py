"""Drives the pricing kernel: its temperature and its pace."""

from collections.abc import Callable

import numpy as np

from cpsched.analysis.problem import Problem
from cpsched.analysis.windows import lower_bound
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion
from cpsched.domain.features import FEATURES, Support
from cpsched.kernels.pricing.arrays import Ascent, Grid, Prices
from cpsched.kernels.pricing.grid import closed, grid_of
from cpsched.kernels.pricing.proof import Priced

# Prices reach this far past a good schedule's makespan. Hardly anything is crowded later.
REACH = 1.2
# Of modes and arcs times periods. With more, too few steps fit the time, and the arrays are large.
MOST_CELLS = 4_000_000
DEMANDS_PER_ROW = 8  # a demand takes this much less of a step's time than a mode
LARGEST = 2**40  # of a cost, a capacity, a budget or a time, so that the grid's integers hold them
# More steps gain under 1% of the gap. A call cannot be interrupted, so it makes only a few.
STEPS, CELLS_PER_CALL = 1500, 10**6
# All these are shares of the gap between the cutoff and the bound with no prices. A step moves the
# price of all of a capacity, of an order, or of a whole budget by so much.
HELD_STRIDE, ORDER_STRIDE, USED_STRIDE = 0.1, 0.8, 0.02
# The temperature is that for each activity. It falls, as the pace does, so that the kinks return.
HOT, COLD, LAST_PACE = 0.05, 0.003, 0.1


def _periods(problem: Problem, makespan: int) -> int:
    return max(1, min(problem.horizon, round(REACH * makespan)))


def _limits(problem: Problem, makespan: int) -> str | None:
    if problem.criterion is Criterion.MAKESPAN:
        return "the cut bounds the makespan better"
    if not (problem.capacities or problem.budgets):
        return "there is no limit to put a price on"
    rows = sum(map(len, (*problem.modes, *problem.predecessors))) + len(problem.capacities)
    demands = sum(bool(amount) for each in problem.modes for m in each for amount in m.holds)
    rows += demands // DEMANDS_PER_ROW
    longest = max(mode.duration for each in problem.modes for mode in each)
    if rows * (_periods(problem, makespan) + longest) > MOST_CELLS:
        return "the schedule spans too many periods"
    objective, end = problem.objective, 2 * (problem.horizon + _periods(problem, makespan))
    numbers = [limit.amount for limit in (*problem.capacities, *problem.budgets)]
    numbers += [end * (1 + objective.per_period), *map(max, objective.costs)]
    numbers += [end * f * max(part.weights, default=0) for f, part in objective.parts]
    return "the numbers are too large" if max(numbers) > LARGEST else None


# Lags and bounds on other criteria only forbid schedules, so a bound that ignores them holds.
PRICING = Support("the pricing", FEATURES, limits=_limits)
"""For a reduced problem. Its fact is the makespan of the best schedule."""


def _ascent(grid: Grid, gap: float) -> Ascent:
    n, periods = len(grid.first) - 1, grid.supply.shape[1]

    def zeros() -> Prices:
        shapes = grid.supply.shape, (len(grid.arcs), periods), (len(grid.budget), 1)
        return Prices(*map(np.zeros, shapes))

    stride = Prices(
        held=HELD_STRIDE * gap / periods / np.maximum(1, grid.supply.max(axis=1, keepdims=True)),
        order=np.full((len(grid.arcs), 1), ORDER_STRIDE * gap / periods / n),
        used=USED_STRIDE * gap / np.maximum(1, grid.budget[:, None]),
    )
    return Ascent(prices=zeros(), slope=zeros(), square=zeros(), stride=stride, best=zeros())


def priced(
    problem: Problem,
    cutoff: int,
    makespan: int,
    kernel: Callable[..., float],
    seconds: float,
    stopped: Callable[[], bool],
) -> Priced:
    """For a problem that is reduced with the cutoff, and that `PRICING` takes."""
    began, grid = monotonic(), grid_of(closed(problem), _periods(problem, makespan))
    gap = max(1, cutoff + 1 - lower_bound(problem))
    ascent, record, made = _ascent(grid, gap), -np.inf, 0
    steps = max(1, min(STEPS // 50, CELLS_PER_CALL // grid.cost.size))
    while not stopped() and record <= cutoff + 0.5:
        if (done := max(made / STEPS, (monotonic() - began) / seconds)) >= 1:
            break
        temperature = gap / len(problem.names) * HOT * (COLD / HOT) ** done
        record = kernel(grid, ascent, record, temperature, LAST_PACE**done, steps)
        made += steps
    return Priced(problem, cutoff, grid, ascent.best)
