"""A problem as arrays, for a search in which each activity has a mode and a start of its own."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.analysis.problem import Problem
from cpsched.kernels.arrays import Floats, Ints, all_modes, first_modes, ints, lists

Singles: TypeAlias = NDArray[np.float32]

NOISES = 4096  # drawn once, as a draw would cost more than judging a start; they fit the L1 cache
LEAST_MEAN = 0.1  # of a demand or a use, so that a resource that is hardly used has a finite weight
USUAL_CAPACITIES = 2  # with more, each weighs less, so that together they do not drown the noise
# With more capacities, as when projects have their own, each is judged by its users alone.
MOST_SHARED = 4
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
    rate: Floats
    date: Ints
    """An activity uses its rate of the last budget for each period that it ends after its date."""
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


def _typical(need: Singles, first: Ints) -> Floats:
    counted = np.ones_like(need, bool)
    if need.shape[1] > MOST_SHARED:
        counted = np.repeat(np.maximum.reduceat(need, first[:-1]) > 0, np.diff(first), axis=0)
    mean = np.maximum(need.sum(axis=0) / np.maximum(1, counted.sum(axis=0)), LEAST_MEAN)
    return np.asarray(mean * np.sqrt(max(1, counted.sum(axis=1).mean()) / USUAL_CAPACITIES))


def model_of(problem: Problem, seed: int) -> Model:
    modes = all_modes(problem)
    need = np.array([mode.holds for mode in modes], np.float32)
    arcs = ((i, j) for i, following in enumerate(problem.successors) for j in following)
    number = {arc: e for e, arc in enumerate(arcs)}
    first_before, before = lists(problem.predecessors)
    first_after, after = lists(problem.successors)
    return Model(
        first=ints(first_modes(problem)),
        duration=ints([mode.duration for mode in modes]),
        need=need,
        use=np.array([mode.uses for mode in modes], np.float64).reshape(len(modes), -1),
        first_before=first_before,
        before=before,
        arc_from_before=ints([number[arc] for arc in problem.precedences]),
        first_after=first_after,
        after=after,
        earliest=ints(problem.earliest),
        latest=ints(problem.latest),
        rate=np.zeros(len(problem.names)),
        date=np.zeros(len(problem.names), np.int64),
        unit=(1 / _typical(need, ints(first_modes(problem)))).astype(np.float32),
        ramp=np.arange(SLACK, dtype=np.float32),
        noise=-np.random.default_rng(seed).gumbel(size=NOISES + SLACK).astype(np.float32),
    )


def state_of(model: Model, makespan: int) -> State:
    """With nothing placed yet, and room for any shorter makespan too."""
    n, periods = len(model.earliest), makespan + SLACK
    weight = np.repeat(model.unit[:, None], periods, axis=1)
    price = 1 / np.maximum(model.use.mean(axis=0), LEAST_MEAN)
    mode, start, finish = np.zeros((3, n), np.int64)
    return State(
        mode=mode,
        start=start,
        finish=finish,
        excess=np.zeros_like(weight),
        overspent=np.zeros_like(price),
        weight=weight,
        arc_weight=np.zeros(len(model.after)),
        price=price,
        scratch=np.zeros((SUMS + np.diff(model.first).max(), periods), np.float32),
        marks=np.zeros((2, n + 1), np.int64),
    )
