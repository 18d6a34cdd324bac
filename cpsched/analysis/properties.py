"""The indicators by which the field sorts instances. docs/reports.md defines each of them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from statistics import fmean

from attrs import evolve

from cpsched.analysis.paths import PositiveCycle
from cpsched.analysis.problem import Problem
from cpsched.analysis.windows import earliest_starts
from cpsched.domain.activities import Activity, Mode
from cpsched.domain.project import Project
from cpsched.domain.resources import (
    DoublyConstrained,
    NonRenewable,
    Renewable,
    is_held,
)

INDICATORS = (
    "order_strength",
    "resource_factor",
    "resource_strength",
    "nonrenewable_factor",
    "nonrenewable_strength",
)
PROPERTIES = ("size", *INDICATORS, "critical_path")
_BLOCK = 8192


def properties(project: Project, problem: Problem) -> dict[str, float | None]:
    """`problem` is the project's, unreduced. None stands where a definition does not apply."""
    activities = [project.by_name[name] for name in problem.names]
    real = [not _is_dummy(activity) for activity in activities]
    counted = [activity for activity, is_real in zip(activities, real, strict=True) if is_real]
    held = [r for r in project.resources if is_held(r)]
    used = [r for r in project.consumables if r.budget is not None]
    values = (
        len(counted),
        None if project.links else _order_strength(problem.predecessors, real),
        _mean(fmean(_held(r, m) > 0 for m in a.modes) for r in held for a in counted),
        _mean(_capacity_strength(r, activities, problem) for r in held),
        _mean(fmean(r.consumption(m) > 0 for m in a.modes) for r in used for a in counted),
        _mean(_budget_strength(r, counted) for r in used),
        _critical_path(problem),
    )
    return dict(zip(PROPERTIES, values, strict=True))


def _is_dummy(activity: Activity) -> bool:
    return not any(mode.duration or any(mode.demands.values()) for mode in activity.modes)


def _mean(values: Iterable[float | None]) -> float | None:
    defined = [value for value in values if value is not None]
    return fmean(defined) if defined else None


def _critical_path(problem: Problem) -> int | None:
    """With the shortest modes and the least lags. None if a cycle of links cannot be met."""
    try:
        starts = earliest_starts(problem, problem.shortest)
    except PositiveCycle:
        return None
    return max(map(int.__add__, starts, problem.shortest))


def _order_strength(predecessors: Sequence[Sequence[int]], real: Sequence[bool]) -> float | None:
    count, pairs = sum(real), 0
    for first in range(0, len(real), _BLOCK):  # whole rows of bits would take quadratic memory
        reached_by = [0] * len(real)
        for j in range(first, len(real)):
            bits = 0
            for i in predecessors[j]:
                bits |= reached_by[i]
            pairs += bits.bit_count() * real[j]
            reached_by[j] = bits | 1 << (j - first) if real[j] and j < first + _BLOCK else bits
    return 2 * pairs / (count * (count - 1)) if count > 1 else None


def _held(resource: Renewable | DoublyConstrained, mode: Mode) -> int:
    demand = mode.demands.get(resource.name, 0) if mode.duration else 0
    return len(demand) if isinstance(demand, tuple) else demand


def _strength(available: int, least: int, most: int) -> float | None:
    return (available - least) / (most - least) if most > least else None


def _capacity_strength(
    resource: Renewable | DoublyConstrained, activities: Sequence[Activity], problem: Problem
) -> float | None:
    demands = [[_held(resource, mode) for mode in activity.modes] for activity in activities]
    heaviest = [m[own.index(max(own))] for m, own in zip(problem.modes, demands, strict=True)]
    try:
        fixed = evolve(problem, modes=tuple((mode,) for mode in heaviest))
        starts = earliest_starts(fixed, fixed.shortest)
    except PositiveCycle:
        return None
    changes: Counter[int] = Counter()
    for start, mode, own in zip(starts, heaviest, demands, strict=True):
        changes[start] += max(own)
        changes[start + mode.duration] -= max(own)
    peak = max(accumulate(changes[time] for time in sorted(changes)))
    capacity = resource.capacity or len(getattr(resource, "units", ()))
    return _strength(capacity, max(map(min, demands)), peak)


def _budget_strength(
    resource: NonRenewable | DoublyConstrained, activities: Sequence[Activity]
) -> float | None:
    uses = [[resource.consumption(mode) for mode in activity.modes] for activity in activities]
    return _strength(resource.budget or 0, sum(map(min, uses)), sum(map(max, uses)))
