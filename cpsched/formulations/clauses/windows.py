"""The horizon, and a window for each activity within which every schedule of interest lies."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from cpsched.domain.activities import Activity
from cpsched.domain.criteria import OwnCriterion
from cpsched.domain.errors import InputError
from cpsched.domain.limits import ENDLESS
from cpsched.domain.links import Link, lag_between
from cpsched.domain.project import Project
from cpsched.domain.rules.idle import idling
from cpsched.formulations.clauses.limits import Limit

End = tuple[str, bool]
"""An activity's name, and whether its finish is meant rather than its start."""


class Distance(NamedTuple):
    """`second` is at least lags[m, n] later than `first` in modes m and n, which count from 0."""

    first: End
    second: End
    lags: dict[tuple[int, int], int]


def distances(project: Project) -> Iterator[Distance]:
    """A predecessor is a link with no lag, and a greatest lag is a least one backwards."""
    for link in (*(Link(*pair) for pair in sorted(project.precedences)), *project.links):
        first, second = (link.before, link.from_finish), (link.after, link.to_finish)
        counts = (len(project.by_name[name].modes) for name in (link.before, link.after))
        pairs = list(product(*map(range, counts)))
        yield Distance(
            first, second, {(m, n): lag_between(link.lag, m + 1, n + 1) for m, n in pairs}
        )
        if (most := link.max_lag) is not None:
            yield Distance(
                second, first, {(n, m): -lag_between(most, m + 1, n + 1) for m, n in pairs}
            )


def horizon(project: Project, criteria: Sequence[OwnCriterion] = ()) -> int:
    """If any schedule keeps some upper bounds, one that ends by this time does.

    Let an activity reach from its start to its finish, or further to the latest start that a lag
    from it can demand. Take a period after the last release date and the last change of a
    calendar that nothing reaches. All activities that start after it can move one period
    earlier, which keeps every constraint and makes no criterion worse. Once no such period is
    left, the reaches cover all the time up to the end.

    The rules, and the own `criteria` that are bounded, may allow that move only after a time `calm`
    and in a stretch of more than `gap` such periods. Then `gap` periods may be left before each
    start. If they are not known to allow it at all, the horizon is `ENDLESS`.
    """
    if not (idle := idling(project, (project.parsed_criteria[name].tree for name in criteria))):
        return ENDLESS
    reach = {a.name: max(mode.duration for mode in a.modes) for a in project.activities}
    for (i, from_finish), (j, to_finish), lags in distances(project):
        for (m, n), lag in lags.items():
            own, other = project.by_name[i].modes[m].duration, project.by_name[j].modes[n].duration
            reach[i] = max(reach[i], from_finish * own + lag - to_finish * other)
    changes = (time for capacity in project.capacities for time, _ in capacity.steps)
    calm = max([idle.calm, *changes, *(a.release for a in project.activities)])
    return calm + sum(reach.values()) + idle.gap * len(reach)


def windows(
    project: Project,
    limits: Sequence[Limit],
    own: Sequence[OwnCriterion],
    checkpoint: Callable[[], None],
) -> dict[End, range]:
    """The times that each start and finish can have. An empty range means that none can."""
    arcs = [(first, second, min(lags.values())) for first, second, lags in distances(project)]
    for a in project.activities:
        durations, start, finish = [m.duration for m in a.modes], (a.name, False), (a.name, True)
        arcs += [(start, finish, min(durations)), (finish, start, -max(durations))]
    ends = [(a, is_finish) for a in project.activities for is_finish in (False, True)]
    earliest = _raised({(a.name, is_finish): a.release for a, is_finish in ends}, arcs, checkpoint)
    soonest, last = {name: earliest[name, True] for name in project.by_name}, horizon(project, own)
    latest = {
        a.name: last if a.deadline is None else min(last, a.deadline) for a in project.activities
    }
    for limit in limits:
        # With all else at its least, one activity can add only what is spare.
        spare, span = limit.spare(project, soonest), max(soonest.values())

        def adds(a: Activity, finish: int, limit: Limit = limit, span: int = span) -> int:
            later = limit.of_finish(a, finish) - limit.of_finish(a, soonest[a.name])
            return later + limit.per_period * max(0, finish - span)

        for a in project.activities:
            latest[a.name] = _last(partial(adds, a), spare, soonest[a.name] - 1, latest[a.name])
    turned = {(a.name, is_finish): -latest[a.name] for a, is_finish in ends}
    turned = _raised(turned, [(j, i, lag) for i, j, lag in reversed(arcs)], checkpoint)
    found = {end: range(earliest[end], 1 - turned[end]) for end in earliest}
    # No lags add up to half of ENDLESS, so a time below that does not rest on it.
    if all(found.values()) and max(window.stop for window in found.values()) > ENDLESS // 2:
        raise InputError(
            "the clause encoding has no safe horizon for these rules and criteria; "
            "give one as a bound on the makespan"
        )
    return found


def _raised(
    times: dict[End, int], arcs: Sequence[tuple[End, End, int]], checkpoint: Callable[[], None]
) -> dict[End, int]:
    """Each step keeps the times lower bounds. So it may stop even if a cycle would go on."""
    for _ in range(len(times)):
        checkpoint()
        before = dict(times)
        for i, j, lag in arcs:
            times[j] = max(times[j], times[i] + lag)
        if times == before:
            break
    return times


def _last(rising: Callable[[int], int], most: int, low: int, high: int) -> int:
    """The last time above `low` and up to `high` at which `rising` is at most `most`, if any."""
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if rising(middle) <= most else (low, middle - 1)
    return high
