"""Time windows from longest paths, the dates, the calendars, and limits on the criteria."""

from collections.abc import Sequence
from itertools import product
from operator import attrgetter

from attrs import evolve

from cpsched.analysis.calendars import fitting, supplied_by
from cpsched.analysis.measure import Measure
from cpsched.analysis.paths import longest_paths
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.domain.criteria import Criterion
from cpsched.domain.features import ANY_VARIANT, optional_step, unchanged

# Paths and calendars can push each other for long, and the windows are valid at every step.
CALENDAR_ROUNDS = 4


def earliest_starts(problem: Problem, durations: Sequence[int]) -> list[int]:
    """Each lag counts with the modes that make it least. May raise `PositiveCycle`."""
    if problem.lags:
        arcs = [(i, j, durations[i]) for i, j in problem.precedences]
        arcs += [(lag.before, lag.after, min(lag.gaps(problem.modes))) for lag in problem.lags]
        return longest_paths(problem.earliest, arcs)
    starts = list(problem.earliest)
    for j, before in enumerate(problem.predecessors):
        for i in before:
            if starts[j] < starts[i] + durations[i]:
                starts[j] = starts[i] + durations[i]
    return starts


def latest_finishes(problem: Problem, durations: Sequence[int], latest: Sequence[int]) -> list[int]:
    if problem.lags:  # the same paths with time turned round, from finish to finish
        arcs = [(j, i, durations[j]) for i, j in problem.precedences]
        for lag in problem.lags:
            pairs = product(problem.modes[lag.before], problem.modes[lag.after])
            gap = min(lag.gap(m, n) + n.duration - m.duration for m, n in pairs)
            arcs.append((lag.after, lag.before, gap))
        return [-time for time in longest_paths([-finish for finish in latest], arcs)]
    finishes = list(latest)
    for j in reversed(problem.activities):
        start = finishes[j] - durations[j]
        for i in problem.predecessors[j]:
            if finishes[i] > start:
                finishes[i] = start
    return finishes


def least_terms(problem: Problem, measure: Measure, earliest: Sequence[int]) -> list[int]:
    return [
        min(measure.term(i, mode.number, earliest[i] + mode.duration) for mode in modes)
        for i, modes in enumerate(problem.modes)
    ]


def least_units(problem: Problem, measure: Measure, earliest: Sequence[int]) -> int:
    """Of a single criterion, if no activity had to wait for a resource."""
    if measure.criterion is Criterion.MAKESPAN:
        return max(map(int.__add__, earliest, problem.shortest))
    return sum(least_terms(problem, measure, earliest))


def least_makespan(problem: Problem) -> int:
    """The critical path, or the time that a resource needs if it is never idle."""
    earliest = earliest_starts(problem, problem.shortest)
    bounds = [max(map(int.__add__, earliest, problem.shortest))]
    for k in range(len(problem.capacities)):
        if energy := sum(min(m.duration * m.holds[k] for m in each) for each in problem.modes):
            end = supplied_by(problem.steps(k), min(earliest), energy, problem.horizon)
            bounds.append(problem.horizon + 1 if end is None else end)
    return max(bounds)


def part_bound(problem: Problem, part: Measure) -> int:
    if part.criterion is Criterion.MAKESPAN:
        return least_makespan(problem)
    return least_units(problem, part, earliest_starts(problem, problem.shortest))


@optional_step(ANY_VARIANT, otherwise=lambda problem: 0)
def lower_bound(problem: Problem) -> int:
    """On the objective. A sum is at least the sum of its parts' bounds."""
    return sum(factor * part_bound(problem, part) for factor, part in problem.objective.parts)


@optional_step(ANY_VARIANT, otherwise=unchanged)
def narrow(problem: Problem, cutoff: int | None = None) -> Problem:
    """Tighten the windows, and drop the modes that no longer fit theirs.

    With a `cutoff`, only schedules whose objective is at most that many units need remain.
    So a first schedule's makespan becomes the horizon only if the makespan is what is minimised.
    """
    problem = _by_paths(problem, cutoff)
    for _ in range(CALENDAR_ROUNDS if problem.calendars else 0):
        if (fitted := _by_calendars(problem)) is None:
            break
        problem = _by_paths(fitted, cutoff)
    return problem


def _by_paths(problem: Problem, cutoff: int | None) -> Problem:
    earliest = earliest_starts(problem, problem.shortest)
    latest = list(problem.latest)
    limits = list(problem.limits)
    if cutoff is not None and problem.criterion is not Criterion.COST:
        limits.append((problem.objective, cutoff))
    for measure, most in limits:
        _limit(problem, measure, most, earliest, latest)
    latest = latest_finishes(problem, problem.shortest, latest)
    modes = tuple(
        tuple(mode for mode in each if earliest[i] + mode.duration <= latest[i])
        for i, each in enumerate(problem.modes)
    )
    if not all(modes):
        raise Infeasible
    return evolve(problem, earliest=tuple(earliest), latest=tuple(latest), modes=modes)


def _limit(
    problem: Problem, measure: Measure, most: int, earliest: Sequence[int], latest: list[int]
) -> None:
    """Suppose that every other activity finishes as early as it can. What is left of the bound
    limits how late this one may finish."""
    least = [least_units(problem, part, earliest) for _, part in measure.parts]
    spare = most - sum(factor * low for (factor, _), low in zip(measure.parts, least, strict=True))
    if spare < 0:
        raise Infeasible
    for (factor, part), low in zip(measure.parts, least, strict=True):
        if part.criterion is Criterion.MAKESPAN:
            latest[:] = (min(finish, low + spare // factor) for finish in latest)
        for i, weight in enumerate(part.weights):
            if weight:
                own = part.term(i, 1, earliest[i] + problem.shortest[i])
                latest[i] = min(latest[i], part.free_until[i] + (own + spare // factor) // weight)


def _by_calendars(problem: Problem) -> Problem | None:
    """A mode must fit the calendars alone. None if that changes nothing."""
    modes, earliest, latest = [], [], []
    for each, first, stop in zip(problem.modes, problem.earliest, problem.latest, strict=True):
        fits = ((m, fitting(problem.calendars, m.holds, m.duration, first, stop)) for m in each)
        if not (kept := {mode: starts for mode, starts in fits if starts}):
            raise Infeasible
        modes.append(tuple(kept))
        earliest.append(min(starts[0][0] for starts in kept.values()))
        latest.append(max(starts[-1][-1] + mode.duration for mode, starts in kept.items()))
    new = evolve(problem, modes=tuple(modes), earliest=tuple(earliest), latest=tuple(latest))
    state = attrgetter("modes", "earliest", "latest")
    return None if state(new) == state(problem) else new
