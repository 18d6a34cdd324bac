"""Every active schedule of a tiny project. If the criteria are regular, one of them is optimal.

Under links or calendars, placing the activities one by one can miss it: see `start_times`.
"""

from collections.abc import Callable, Iterator

from cpsched.domain.activities import Activity
from cpsched.domain.checker import violations
from cpsched.domain.errors import InputError
from cpsched.domain.features import FEATURES, Support
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule, peak
from cpsched.domain.search import Method, Search

from .start_times import least_schedules

MOST_ACTIVITIES = 8
_ACTIVE = Support("the brute force", FEATURES)


def schedules(project: Project, checkpoint: Callable[[], None] = lambda: None) -> list[Schedule]:
    """Feasible schedules among which one is optimal, for any regular criteria and bounds."""
    if project.features & {"links", "calendars"}:
        return list(least_schedules(project, checkpoint))
    return _active_schedules(project, checkpoint)


def _active_schedules(project: Project, checkpoint: Callable[[], None]) -> list[Schedule]:
    """Take the activities in every order and mode, and start each as early as it can."""
    partials: set[Schedule] = {()}
    for _ in project.activities:
        longer: set[Schedule] = set()
        for partial in partials:
            checkpoint()
            for activity in project.activities:
                longer.update(_extensions(project, partial, activity))
        partials = longer
    return sorted((s for s in partials if not any(violations(project, s, {}))), key=repr)


def _extensions(project: Project, partial: Schedule, activity: Activity) -> Iterator[Schedule]:
    finish = {assignment.activity: assignment.finish for assignment in partial}
    before = [first for first, second in project.precedences if second == activity.name]
    if activity.name in finish or not all(name in finish for name in before):
        return
    ready = max([activity.release, *(finish[name] for name in before)])
    for number, mode in enumerate(activity.modes, 1):
        for start in sorted({ready, *(time for time in finish.values() if time > ready)}):
            longer = (*partial, Assignment(activity.name, number, start, start + mode.duration))
            if all(peak(project, longer, c) <= c.amount for c in project.capacities):
                yield tuple(sorted(longer, key=lambda assignment: assignment.activity))
                break


def run(search: Search) -> None:
    _ACTIVE.require(search.needs)
    if len(search.project.activities) > MOST_ACTIVITIES:
        raise InputError(f"the brute force takes at most {MOST_ACTIVITIES} activities")
    for schedule in schedules(search.project, search.checkpoint):
        if not any(violations(search.project, schedule, search.bounds)):
            search.offer(schedule)
    if search.objective is None:
        search.prove_infeasible()
    else:
        search.prove(search.objective)


BRUTE_FORCE = Method(
    "brute-force", run, "every schedule of a tiny project that could be optimal", features=FEATURES
)
