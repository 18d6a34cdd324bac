"""A problem as arrays, for the compiled functions of this package.

A *feasible set* holds modes of different activities, no two of them in order of precedence, that
fit the capacities together. Whatever runs in one period of a schedule is a feasible set.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.analysis.network import ancestor_bits
from cpsched.analysis.problem import Problem
from cpsched.kernels.arrays import Floats, Ints, all_modes, ints
from cpsched.kernels.demands import fields, modes_of

Rows: TypeAlias = NDArray[np.int32]

ROOM = 255  # what the sizes in a feasible set add up to at most; a table has a column for each
# A capacity's part of the room goes by this power of its load, so the scarcest gets nearly all.
SCARCITY_POWER, PARTS = 8, 100
FINE = 2**20  # steps of a size, so that little is lost before the one rounding that matters

PARENT, PLACED, SPARE = range(3)  # the columns of a row, which `layers` draws
MODE_BITS = 12  # of an int32, which leaves 19 for a time
MODE_MASK = 2**MODE_BITS - 1


class Items(NamedTuple):
    """The modes, numbered and with their demands packed as in `demands.Modes`."""

    first: Ints
    activity: Ints
    duration: Ints
    need: Ints
    guards: int
    all_free: int
    use: Ints
    """A row for each mode, and a column for each budget."""
    size: Ints
    """A blend of the mode's shares of the capacities, rounded down."""
    clash: NDArray[np.int8]
    """1 for two activities that never run together, and for an activity with itself."""
    order: Ints
    """The activities, chain after chain."""


class Program(NamedTuple):
    """The state of the simplex method. Its rows are the activities and then the budgets."""

    rate: Floats
    """The share of its activity that a mode does in a unit of time; 0 if it may not be used."""
    use: Floats
    inverse: Floats
    """Of the basis, transposed."""
    values: Floats
    costs: Floats
    duals: Floats
    weight: Floats
    """What the duals pay for a unit of time of each mode."""
    sets: Ints
    """Each row has a count and then that many modes. The basis comes first, and then a pool."""
    pooled: Ints
    """Its one entry counts the sets ever put into the pool, where each replaces the oldest."""


class Cuts(NamedTuple):
    """A column for each `cuts.Cut`. The floats hold whole numbers, so their sums are exact."""

    weight: Floats
    price: Floats
    least: Floats
    limit: Floats


class Frame(NamedTuple):
    """The windows and the precedences, in one direction of time. A set is a word of bits."""

    earliest: Ints
    latest: Ints
    last_start: Ints
    ancestors: Ints
    descendants: Ints
    most_use: Ints
    still_usable: Ints
    """Scratch, with an entry for each budget."""
    makespan: int


class Layer(NamedTuple):
    """Partial schedules of equally many activities. Those of sets[g] are the rows from first[g]."""

    sets: Ints
    first: Ints
    rows: Rows


def items_of(problem: Problem) -> Items:
    """For a reduced problem. Lags, dips in a calendar and the capacities past the first word are
    left out, which only makes more sets feasible."""
    packed = modes_of(problem, 0)
    modes = all_modes(problem)
    ancestors = ancestor_bits(problem.predecessors)
    below = [[bits >> j & 1 for j in problem.activities] for bits in ancestors]
    clash = np.array(below, np.int8)
    clash = clash | clash.T | np.eye(len(clash), dtype=np.int8)
    size = _sizes(problem)
    return Items(
        first=packed.first,
        activity=ints([i for i, each in enumerate(problem.modes) for _ in each]),
        duration=packed.duration,
        need=packed.need,
        guards=packed.guards,
        all_free=packed.all_free,
        use=np.array([mode.uses for mode in modes], np.int64).reshape(len(modes), -1),
        size=size,
        clash=clash,
        order=_chains(clash, np.minimum.reduceat(size, packed.first[:-1])),
    )


def _sizes(problem: Problem) -> Ints:
    """The scarcer a capacity, the larger its part of the room."""
    work = {
        k: sum(m.duration * m.holds[k] / len(each) for each in problem.modes for m in each) / amount
        for k, ((_, amount), (word, _, _)) in enumerate(
            zip(problem.capacities, fields(problem), strict=True)
        )
        if amount and not word
    }
    most = max(work.values(), default=0) or 1
    parts = {k: round(PARTS * (periods / most) ** SCARCITY_POWER) for k, periods in work.items()}
    whole = sum(parts.values()) or 1

    def size(holds: tuple[int, ...]) -> int:
        shares = (parts[k] * holds[k] * FINE // problem.capacities[k].amount for k in parts)
        return ROOM * sum(shares) // (whole * FINE)

    return ints([size(mode.holds) for each in problem.modes for mode in each])


def _chains(clash: NDArray[np.int8], size: Ints) -> Ints:
    """Greedily, and the largest activities first."""
    left, order = np.argsort(-size, kind="stable").tolist(), []
    while left:
        fits, later = np.ones(len(clash), np.int8), []
        for i in left:
            if fits[i]:
                order.append(i)
                fits &= clash[i]
            else:
                later.append(i)
        left = later
    return ints(order)
