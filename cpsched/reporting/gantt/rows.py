"""Gives each activity a row: its own, or a shared one where the page is too low for that."""

import heapq
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule


class Rows(NamedTuple):
    """They count from the top."""

    of: dict[str, int]
    size: int
    bands: dict[str, range]
    """Each project's rows, if there are several projects."""
    shared: bool = False


def project_of(activity: str) -> str:
    """What stands before the colon in a name such as 2:7."""
    prefix, _, rest = activity.partition(":")
    return prefix.strip() if rest else ""


def by_project(project: Project, schedule: Schedule) -> dict[str, list[Assignment]]:
    """In the order of the file. Empty unless there are several projects."""
    groups: dict[str, list[Assignment]] = {project_of(a.name): [] for a in project.activities}
    if "" in groups or not 1 < len(groups) < len(schedule):
        return {}
    for assignment in schedule:
        groups[project_of(assignment.activity)].append(assignment)
    return groups


def in_bands(groups: Mapping[str, list[Assignment]], shared: bool) -> Rows:
    row: dict[str, int] = {}
    bands, count = {}, 0
    for name, group in groups.items():
        lanes = _lanes([(a.start, a.finish) for a in group]) if shared else range(len(group))
        row |= {a.activity: count + shared + y for a, y in zip(group, lanes, strict=True)}
        # A project that shares rows has a free one on top, for its dates.
        bands[name] = range(count, count + shared + max(lanes) + 1)
        count = bands[name].stop
    return Rows(row, count, bands, shared)


def cascading(spans: Mapping[str, tuple[float, float]], most: int) -> Rows | None:
    """Each span takes the next free row below the last, and after the lowest row the top one."""
    free_from, row, y = [-float("inf")] * most, {}, -1
    for name, (left, right) in spans.items():
        below = (n % most for n in range(y + 1, y + 1 + most))
        if (y := next((n for n in below if free_from[n] <= left), -1)) < 0:
            return None
        row[name], free_from[y] = y, right
    return Rows(row, most, {}, True)


def _lanes(spans: Sequence[tuple[int, int]]) -> list[int]:
    """The first lane that is free at each start, which takes the fewest lanes."""
    lanes: list[int] = []
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    for start, finish in spans:
        while busy and busy[0][0] <= start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (finish, lanes[-1]))
    return lanes
