"""Every active schedule of a tiny project. If the criteria are regular, one of them is optimal.

Under links or calendars, placing the activities one by one can miss it: see `start_times`.
Where a rule or a project's own criterion reads the times, any start can matter: see `every_start`.
"""

from collections.abc import Callable, Iterator
from math import floor, inf

from cpsched.domain.activities import Activity
from cpsched.domain.checker import broken_rules, violations
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import TooLarge
from cpsched.domain.features import ANY_VARIANT, WITH_VARIANTS, Support, needs_of
from cpsched.domain.numbers import exact
from cpsched.domain.project import Project, plain
from cpsched.domain.schedule import Assignment, Schedule, peak
from cpsched.domain.search import Method, Search

from .every_start import EveryStart, reads_starts
from .start_times import least_schedules

MOST_ACTIVITIES = 8
_ACTIVE = Support("a list of early schedules", WITH_VARIANTS)
_SUPPORT = Support("the brute force", ANY_VARIANT)


def schedules(project: Project, checkpoint: Callable[[], None] = lambda: None) -> list[Schedule]:
    """Feasible schedules among which one is optimal, for any regular criteria and bounds."""
    _ACTIVE.require(needs_of(project))
    if project.features & {"links", "calendars"}:
        least = least_schedules(project, checkpoint)
        return [schedule for schedule in least if not any(broken_rules(project, schedule))]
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
    _SUPPORT.require(search.needs)
    if len(search.project.activities) > MOST_ACTIVITIES:
        raise TooLarge(f"the brute force takes at most {MOST_ACTIVITIES} activities")
    if not reads_starts(search):
        for schedule in schedules(search.project, search.checkpoint):
            if not any(violations(search.project, schedule, search.bounds)):
                search.offer(schedule)
    elif Criterion.MAKESPAN in search.bounds:
        EveryStart(search).within(floor(search.bounds[Criterion.MAKESPAN]))
    elif not _widen(search):
        return
    if search.objective is None:
        search.prove_infeasible()
    else:
        search.prove(search.objective)


def _widen(search: Search) -> bool:
    """Doubles the horizon. True if nothing better can lie beyond it, as deadlines may ensure."""
    project, every = search.project, EveryStart(search)
    if not schedules(plain(project), search.checkpoint):
        return True
    dates = [date or 0 for a in project.activities for date in (a.release, a.deadline)]
    ample = max(dates) + sum(max(mode.duration for mode in a.modes) for a in project.activities)
    horizon, settled, before = 1, 0, -inf
    try:
        while True:
            every.within(horizon)
            if (beyond := every.beyond(horizon)) == inf:
                return True
            settled = horizon
            if (bound := exact(beyond)) is not None:
                search.prove(bound)
            if search.best and horizon >= ample and beyond == before:
                return False  # a longer horizon brings no proof nearer
            horizon, before = 2 * horizon, beyond  # type: ignore[assignment]
    except TooLarge:
        if not search.best:
            raise
        return False
    finally:
        if settled and beyond != inf and not search.proved:
            search.note(
                f"No {'better ' * bool(search.best)}schedule ends by {settled}. With these rules "
                "and criteria a later one may exist; bound the makespan to get a proof."
            )


BRUTE_FORCE = Method(
    "brute-force",
    run,
    "every schedule of a tiny project that could be optimal",
    features=WITH_VARIANTS,
)
