"""What all the kernels' arrays are made from. Modes are numbered through all activities."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.analysis.problem import IndexedMode, Plan, Problem, safe_horizon
from cpsched.analysis.windows import latest_finishes

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

# The annealing keeps words for each period, and a cut's integers are sized for so many. A longer
# schedule is left to CP-SAT.
MOST_PERIODS = 200_000


def ints(values: Sequence[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def lists(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    firsts = list(accumulate(map(len, rows), initial=0))
    return ints(firsts), ints([i for each in rows for i in each])


def all_modes(problem: Problem) -> list[IndexedMode]:
    return [mode for each in problem.modes for mode in each]


def first_modes(problem: Problem) -> list[int]:
    return list(accumulate(map(len, problem.modes), initial=0))


def mode_numbers(problem: Problem, plan: Plan) -> Ints:
    picks = zip(first_modes(problem)[:-1], problem.modes, plan.modes, strict=True)
    return ints([first + each.index(mode) for first, each, mode in picks])


def latest_within(problem: Problem, makespan: int) -> Ints:
    """The latest finish of each activity in a schedule that ends by `makespan`."""
    ends = [min(makespan, latest) for latest in problem.latest]
    return ints(latest_finishes(problem, problem.shortest, ends))


def serial_periods(problem: Problem) -> int:
    """Enough for the activities one after another, unless a calendar holds them up."""
    return safe_horizon(problem.earliest, problem.modes, problem.lags, {}) + 1
