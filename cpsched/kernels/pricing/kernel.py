"""Raises the bound of `arrays` by gradient ascent, compiled by Numba. It proves nothing.

The bound has a kink wherever an activity's choice changes. So each activity spreads itself over its
choices, by the weights exp(-cost / temperature), and the gradient is by how much each row is then
broken. Each price moves by the running mean of its gradient over that of its size, as in Kingma and
Ba (2015), "Adam: a method for stochastic optimization".
"""

import math

import numpy as np

from cpsched.kernels.arrays import Floats
from cpsched.kernels.jit import step
from cpsched.kernels.pricing.arrays import Ascent, Grid, Prices

NEGLIGIBLE = 10.0  # temperatures above the cheapest choice
SLOPE_MEMORY, SQUARE_MEMORY = 0.9, 0.99
TINY = 1e-3  # a gradient far below this, as of a row that nothing reaches, moves its price less


@step
def _sum_prices(grid: Grid, prices: Prices, rent: Floats, entry: Floats, exit_: Floats) -> None:
    """`rent` is the price of a capacity before each time. An activity pays `entry` at its start,
    and gets `exit_` back at its finish."""
    periods = grid.supply.shape[1]
    for k in range(len(rent)):
        for t in range(periods):
            rent[k, t + 1] = rent[k, t] + prices.held[k, t]
        rent[k, periods:] = rent[k, periods]
    entry[:], exit_[:] = 0.0, 0.0
    for e in range(len(grid.arcs)):
        i, j = grid.arcs[e, 0], grid.arcs[e, 1]
        for t in range(grid.arcs[e, 2], grid.arcs[e, 3]):
            entry[j, t] += prices.order[e, t]
            exit_[i, t] += prices.order[e, t]
    for i in range(len(entry)):
        for t in range(periods - 1, -1, -1):
            entry[i, t] += entry[i, t + 1]
            exit_[i, t] += exit_[i, t + 1]


@step
def _price_choices(
    grid: Grid, prices: Prices, rent: Floats, entry: Floats, exit_: Floats, i: int, bill: Floats
) -> float:
    """Returns the least."""
    least = math.inf
    for m in range(grid.first[i], grid.first[i + 1]):
        row, fixed = bill[m - grid.first[i]], 0.0
        first, p = min(grid.earliest[m], grid.supply.shape[1]), grid.duration[m]
        count = grid.last[m] - grid.earliest[m] + 1
        for b in range(len(grid.budget)):
            fixed += prices.used[b, 0] * grid.uses[m, b]
        for s in range(count):
            row[s] = fixed + grid.cost[m, s] + entry[i, first + s] - exit_[i, first + s + p]
        for k in range(len(rent)):
            amount = grid.holds[m, k]
            for s in range(count if amount else 0):
                row[s] += amount * (rent[k, first + s + p] - rent[k, first + s])
        for s in range(count):
            least = min(least, row[s])
    return least


@step
def _weigh(grid: Grid, i: int, bill: Floats, least: float, temperature: float) -> float:
    """Turns the bills into weights, and returns their sum."""
    total = 0.0
    for m in range(grid.first[i], grid.first[i + 1]):
        row = bill[m - grid.first[i]]
        for s in range(grid.last[m] - grid.earliest[m] + 1):
            above = (row[s] - least) / temperature
            row[s] = math.exp(-above) if above < NEGLIGIBLE else 0.0
            total += row[s]
    return total


@step
def _spread(
    grid: Grid, i: int, bill: Floats, total: float, excess: Prices, starts: Floats, ends: Floats
) -> None:
    """Adds to the changes of what is held, and to the shares that start and finish at each time."""
    periods = grid.supply.shape[1]
    for m in range(grid.first[i], grid.first[i + 1]):
        row, chosen = bill[m - grid.first[i]], 0.0
        for s in range(grid.last[m] - grid.earliest[m] + 1):
            if row[s]:
                share, start = row[s] / total, grid.earliest[m] + s
                start, finish = min(start, periods), min(start + grid.duration[m], periods)
                chosen += share
                starts[i, start] += share
                ends[i, finish] += share
                for k in range(len(grid.supply)):
                    excess.held[k, start] += share * grid.holds[m, k]
                    excess.held[k, finish] -= share * grid.holds[m, k]
        for b in range(len(grid.budget)):
            excess.used[b, 0] += chosen * grid.uses[m, b]
    for t in range(periods):
        starts[i, t + 1] += starts[i, t]
        ends[i, t + 1] += ends[i, t]


@step
def _close_rows(grid: Grid, prices: Prices, excess: Prices, starts: Floats, ends: Floats) -> float:
    """Completes by how much each row is broken, and returns the price of all that there is."""
    total = 0.0
    for k in range(len(grid.supply)):
        held = 0.0
        for t in range(grid.supply.shape[1]):
            held += excess.held[k, t]
            excess.held[k, t] = held - grid.supply[k, t]
            total += prices.held[k, t] * grid.supply[k, t]
    for b in range(len(grid.budget)):
        excess.used[b, 0] -= grid.budget[b]
        total += prices.used[b, 0] * grid.budget[b]
    for e in range(len(grid.arcs)):
        for t in range(grid.arcs[e, 2], grid.arcs[e, 3]):
            excess.order[e, t] = starts[grid.arcs[e, 1], t] - ends[grid.arcs[e, 0], t]
    return total


@step
def _move(ascent: Ascent, kind: int, excess: Floats, pace: float, is_best: bool) -> None:
    prices, slope, square = ascent.prices[kind], ascent.slope[kind], ascent.square[kind]
    best = ascent.best[kind]
    for r in range(len(prices)):
        stride = pace * ascent.stride[kind][r, 0]
        if is_best:
            for t in range(prices.shape[1]):
                best[r, t] = prices[r, t]
        for t in range(prices.shape[1]):
            g = excess[r, t]
            slope[r, t] = SLOPE_MEMORY * slope[r, t] + (1 - SLOPE_MEMORY) * g
            square[r, t] = SQUARE_MEMORY * square[r, t] + (1 - SQUARE_MEMORY) * g * g
            change = stride * slope[r, t] / math.sqrt(square[r, t] + TINY * TINY)
            prices[r, t] = max(0.0, prices[r, t] + change)


def ascend(
    grid: Grid, ascent: Ascent, record: float, temperature: float, pace: float, steps: int
) -> float:
    """Returns the best bound so far, and keeps its prices in `ascent.best`."""
    n, (capacities, periods), prices = len(grid.first) - 1, grid.supply.shape, ascent.prices
    times, most_modes = periods + 1, 1
    for m in range(len(grid.last)):
        times = max(times, min(periods, grid.last[m]) + grid.duration[m] + 1)
    rent, entry, exit_ = np.zeros((capacities, times)), np.zeros((n, times)), np.zeros((n, times))
    starts, ends = np.zeros((n, periods + 1)), np.zeros((n, periods + 1))
    for i in range(n):
        most_modes = max(most_modes, grid.first[i + 1] - grid.first[i])
    bill = np.zeros((most_modes, periods + 1))
    excess = Prices(
        held=np.zeros((capacities, periods + 1)),
        order=np.zeros((len(grid.arcs), periods)),
        used=np.zeros((len(grid.budget), 1)),
    )
    for _ in range(steps):
        _sum_prices(grid, prices, rent, entry, exit_)
        bound = starts[:] = ends[:] = excess.held[:] = excess.used[:] = 0.0
        for i in range(n):
            least = _price_choices(grid, prices, rent, entry, exit_, i, bill)
            bound += least
            _spread(grid, i, bill, _weigh(grid, i, bill, least, temperature), excess, starts, ends)
        bound -= _close_rows(grid, prices, excess, starts, ends)
        for kind in range(len(excess)):
            _move(ascent, kind, excess[kind], pace, bound > record)
        record = max(record, bound)
    return record
