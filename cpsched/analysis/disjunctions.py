"""Pairs of activities that cannot overlap, and the orders that the lags force on them.

The *distance* from i to j is a time that j's start is sure to lie after i's, and may be negative.
If it rules out that j ends before i starts, and the two cannot overlap, i ends before j starts.
That lengthens other distances in turn (Brucker, Knust, Schoo and Thiele).
"""

from typing import TypeAlias

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from cpsched.analysis.lags import Lag
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.windows import narrow
from cpsched.domain.features import ANY_VARIANT, optional_step, unchanged

# The matrix takes cubic time, and its sums must fit 64 bits.
MOST_ACTIVITIES, LARGEST = 250, 2**53

Matrix: TypeAlias = NDArray[np.int64]


@optional_step(ANY_VARIANT, otherwise=unchanged)
def with_forced_orders(problem: Problem) -> Problem:
    """A reduced problem with those orders as further lags. It loses no schedule."""
    n = len(problem.names)
    if not problem.lags or n > MOST_ACTIVITIES or problem.horizon > LARGEST:
        return problem
    if not (clash := _clashes(problem)).any():
        return problem
    shortest, distance = np.array(problem.shortest), _distances(problem)
    between, forced = distance[:n, :n], []
    while len(found := np.argwhere(clash & (between > -shortest) & (between < shortest[:, None]))):
        for i, j in found.tolist():
            if distance[i, j] < (length := problem.shortest[i]):
                if distance[j, i] + length > 0:
                    raise Infeasible
                np.maximum(distance, distance[:, i, None] + (distance[j] + length), out=distance)
                forced.append(Lag(i, j, True, False, 0, f"order_{i}_{j}"))
    return narrow(evolve(problem, lags=(*problem.lags, *forced))) if forced else problem


def _clashes(problem: Problem) -> NDArray[np.bool_]:
    """Whether two activities exceed a capacity's peak in all their modes. Each must take time."""
    clash = np.zeros((len(problem.names),) * 2, dtype=bool)
    for k, (_, amount) in enumerate(problem.capacities):
        if amount <= LARGEST:
            least = np.array([min(mode.holds[k] for mode in each) for each in problem.modes])
            clash |= least[:, None] + least > amount
    np.fill_diagonal(clash, False)
    lasting = np.array(problem.shortest) > 0
    return clash & lasting & lasting[:, None]


def _distances(problem: Problem) -> Matrix:
    """By Floyd and Warshall's method. The last row and column stand for time 0."""
    n, horizon = len(problem.names), problem.horizon
    distance = np.full((n + 1, n + 1), -horizon, dtype=np.int64)
    np.fill_diagonal(distance, 0)
    distance[n, :n] = problem.earliest
    distance[:n, n] = np.subtract(problem.shortest, problem.latest)
    arcs = [(i, j, problem.shortest[i]) for i, j in problem.precedences]
    arcs += [(lag.before, lag.after, min(lag.gaps(problem.modes))) for lag in problem.lags]
    for i, j, length in arcs:
        if length > distance[i, j]:
            distance[i, j] = min(length, horizon + 1)
    for k in range(n + 1):
        np.maximum(distance, distance[:, k, None] + distance[k], out=distance)
        if distance.trace() > 0:
            raise Infeasible
    return distance
