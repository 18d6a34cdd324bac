"""Lays a problem out as a `Grid`."""

import numpy as np

from cpsched.analysis.problem import Problem
from cpsched.kernels.arrays import Ints, all_modes, first_modes, ints
from cpsched.kernels.pricing.arrays import Grid


def closed(problem: Problem) -> Problem:
    """A share of the makespan is the cost of a last activity's start."""
    return problem.with_sink() if problem.objective.per_period else problem


def _table(rows: list[tuple[int, ...]], columns: int) -> Ints:
    return np.array(rows, np.int64).reshape(len(rows), columns)


def _costs(problem: Problem, i: int, number: int, finishes: Ints) -> Ints:
    objective = problem.objective
    if problem.has_sink and i == problem.activities[-1]:
        return objective.per_period * finishes
    costs = np.full_like(finishes, objective.costs[i][number - 1] if objective.costs else 0)
    for factor, part in objective.parts:
        if part.weights:
            costs += factor * part.weights[i] * np.maximum(0, finishes - part.free_until[i])
    return costs


def grid_of(problem: Problem, periods: int) -> Grid:
    """For a `closed` problem. Its lags and limits are left out, which only lowers the bound."""
    modes, rows = all_modes(problem), [(i, m) for i, each in enumerate(problem.modes) for m in each]
    windows = [problem.window(i, mode) for i, mode in rows]
    offsets, capacities = np.arange(periods + 1), range(len(problem.capacities))
    costs = [
        _costs(problem, i, mode.number, window.start + mode.duration + offsets)
        for (i, mode), window in zip(rows, windows, strict=True)
    ]
    arcs = [
        (i, j, problem.earliest[j], min(periods, problem.latest[i])) for i, j in problem.precedences
    ]
    supply = [tuple(problem.capacity_at(k, t) for t in range(periods)) for k in capacities]
    return Grid(
        first=ints(first_modes(problem)),
        duration=ints([mode.duration for mode in modes]),
        earliest=ints([window.start for window in windows]),
        last=ints([max(window.start, min(window[-1], periods)) for window in windows]),
        cost=np.array(costs),
        holds=_table([mode.holds for mode in modes], len(capacities)),
        supply=_table(supply, periods),
        uses=_table([mode.uses for mode in modes], len(problem.budgets)),
        budget=ints([budget.amount for budget in problem.budgets]),
        arcs=_table([arc for arc in arcs if arc[2] < arc[3]], 4),
    )
