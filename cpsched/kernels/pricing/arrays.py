"""The time-indexed program with a price in place of each row that ties activities together.

Each row below is at most 0 in every schedule. So to add it to the objective, at any price from 0,
makes no schedule dearer.

    what is held of capacity k in period t, less what there is        held[k, t]
    [j has started by t] - [i has finished by t], for i before j      order[arc, t]
    what is used of budget b, less the budget                         used[b]

Each activity then takes its cheapest mode and start alone, and the total is a lower bound. The best
prices give the LP bound of `time-step`. Only the first `periods` periods have prices. The
objective is regular, so no later start is cheaper than that time, which stands for them all.

Fisher (1973), "Optimal solution of scheduling problems using Lagrange multipliers: Part I",
Operations Research 21, 1114-1127, prices the capacities so.
"""

from typing import NamedTuple

from cpsched.kernels.arrays import Floats, Ints


class Grid(NamedTuple):
    """Modes are numbered through all activities."""

    first: Ints
    duration: Ints
    earliest: Ints
    """The first start of each mode."""
    last: Ints
    """Its last, which is at most `periods` unless it is the first."""
    cost: Ints
    """By mode, and by start from the first."""
    holds: Ints
    supply: Ints
    """By capacity and period."""
    uses: Ints
    budget: Ints
    arcs: Ints
    """Rows (i, j, first, stop): outside those periods, the windows keep the order."""


class Prices(NamedTuple):
    held: Floats
    order: Floats
    used: Floats
    """It has one column, so that all three have the same shape."""


class Ascent(NamedTuple):
    prices: Prices
    slope: Prices
    """The running mean of each price's gradient."""
    square: Prices
    """That of its square."""
    stride: Prices
    """One column: the size of a step for each row of prices."""
    best: Prices
