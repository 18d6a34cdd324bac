"""A problem as arrays, for a search in which each activity has a mode and a start of its own."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.analysis.problem import Problem
from cpsched.domain.criteria import Criterion
from cpsched.kernels.annealing.arrays import Floats, Ints, first_modes, ints, lists

Singles: TypeAlias = NDArray[np.float32]

EXACT = 2**24  # whole numbers below this are exact in a float32
# A move looks at every period of an activity, so longer ones are left to the annealing.
MOST_MEAN_DURATION = 40
MOST_PERIODS = 5000
NOISES = 4096
SLACK = 48  # entries past the last period, into which a vector may reach

# The rows of `scratch`. From SUMS on, each mode has one for the running sum of its periods' costs.
EARLY, LATE, OVERLOADS, SUMS = range(4)
OVERLAPS, QUEUE = range(2)  # the rows of `marks`


class Model(NamedTuple):
    """Modes are numbered through all activities. Arc e is the one that leads to after[e]."""

    first: Ints
    duration: Ints
    need: Singles
    use: Floats
    first_before: Ints
    before: Ints
    arc_from_before: Ints
    first_after: Ints
    after: Ints
    earliest: Ints
    latest: Ints
    """The driver sets these for each makespan."""
    unit: Singles
    """The least weight of a unit of each capacity."""
    ramp: Singles
    """0, 1, 2 and so on."""
    noise: Singles


class State(NamedTuple):
    """Every activity lies within its window. Capacities, precedences and budgets may be broken."""

    mode: Ints
    start: Ints
    finish: Ints
    excess: Singles
    """For each capacity and period, what is held less what there is."""
    overspent: Floats
    weight: Singles
    """Of a unit of excess."""
    arc_weight: Floats
    """Of a period of overlap, beyond the least."""
    price: Floats
    scratch: Singles
    marks: Ints


def applies(problem: Problem, makespan: int) -> bool:
    """Whether the search sees all of the problem, and its floats are exact."""
    modes = [mode for each in problem.modes for mode in each]
    held = sum(sum(mode.holds) for mode in modes) + sum(c.amount for c in problem.capacities)
    return (
        problem.criterion is Criterion.MAKESPAN
        and bool(problem.capacities)
        and not (problem.lags or problem.limits)
        and sum(mode.duration for mode in modes) <= MOST_MEAN_DURATION * len(modes)
        and makespan <= MOST_PERIODS
        and max(held, (makespan + SLACK) * (SUMS + max(map(len, problem.modes)))) < EXACT
    )


def model_of(problem: Problem, seed: int) -> Model:
    modes = [mode for each in problem.modes for mode in each]
    need = np.array([mode.holds for mode in modes], np.float32)
    arcs = ((i, j) for i, following in enumerate(problem.successors) for j in following)
    number = {arc: e for e, arc in enumerate(arcs)}
    typical = np.maximum(need.mean(axis=0), 0.1) * np.sqrt(len(problem.capacities) / 2)
    return Model(
        ints(first_modes(problem)),
        ints([mode.duration for mode in modes]),
        need,
        np.array([mode.uses for mode in modes], np.float64).reshape(len(modes), -1),
        *lists(problem.predecessors),
        ints([number[arc] for arc in problem.precedences]),
        *lists(problem.successors),
        ints(problem.earliest),
        ints(problem.latest),
        (1 / typical).astype(np.float32),
        np.arange(SLACK, dtype=np.float32),
        -np.random.default_rng(seed).gumbel(size=NOISES + SLACK).astype(np.float32),
    )


def state_of(model: Model, makespan: int) -> State:
    """With nothing placed yet, and room for any shorter makespan too."""
    n, periods = len(model.earliest), makespan + SLACK
    weight = np.repeat(model.unit[:, None], periods, axis=1)
    price = 1 / np.maximum(model.use.mean(axis=0), 0.1)
    mode, start, finish = np.zeros((3, n), np.int64)
    return State(
        mode,
        start,
        finish,
        np.zeros_like(weight),
        np.zeros_like(price),
        weight,
        np.zeros(len(model.after)),
        price,
        np.zeros((SUMS + np.diff(model.first).max(), periods), np.float32),
        np.zeros((2, n + 1), np.int64),
    )
