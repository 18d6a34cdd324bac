"""Lists everything that is wrong with a schedule, in the user's names. Uses no solver."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, pairwise

from cpsched.domain.criteria import valuation, value
from cpsched.domain.errors import require_type, shown
from cpsched.domain.features import WITH_VARIANTS, Support
from cpsched.domain.goal import Bounds, parse_bounds
from cpsched.domain.links import lag_between
from cpsched.domain.numbers import Number, readable
from cpsched.domain.project import Project, require_project
from cpsched.domain.resources import amount_at
from cpsched.domain.schedule import Assignment, Schedule, consumption, profile, with_modes

_CHECKER = Support("the checker", WITH_VARIANTS)
_LONGEST_RULE, _MOST_VALUES = 160, 12  # that a violation shows
_ENDS = ("starts", "finishes")


def check(
    project: Project, schedule: Iterable[Assignment], bounds: Mapping[str, Number] | None = None
) -> list[str]:
    """Every violation as a sentence; an empty list if the schedule is feasible."""
    require_project(project)
    require_type(schedule, Iterable, "a schedule, such as a result's .schedule")
    assignments = tuple(schedule)
    for assignment in assignments:
        require_type(assignment, Assignment, "an Assignment")
    return list(violations(project, assignments, parse_bounds(bounds, project.criteria)))


def violations(project: Project, schedule: Schedule, bounds: Bounds) -> Iterator[str]:
    if project.features:
        _CHECKER.require(project.features)
    incomplete = list(_completeness(project, schedule))
    yield from incomplete
    if incomplete:
        schedule = tuple(a for a in schedule if _is_known(project, a))
    yield from _dates(project, schedule)
    yield from _precedence(project, schedule)
    yield from _links(project, schedule)
    yield from _capacities(project, schedule)
    yield from _budgets(project, schedule)
    if not incomplete:
        yield from broken_rules(project, schedule)
        yield from _bounds(project, schedule, bounds)


def _is_known(project: Project, assignment: Assignment) -> bool:
    activity = project.by_name.get(assignment.activity)
    return (
        activity is not None
        and type(assignment.mode) is type(assignment.start) is type(assignment.finish) is int
        and 1 <= assignment.mode <= len(activity.modes)
    )


def _completeness(project: Project, schedule: Schedule) -> Iterator[str]:
    counts = Counter(assignment.activity for assignment in schedule)
    for name in project.by_name:
        if counts[name] == 0:
            yield f"{name}: not scheduled"
        elif counts[name] > 1:
            yield f"{name}: scheduled {counts[name]} times"
    for a in schedule:
        if _is_known(project, a):
            continue
        if a.activity not in project.by_name:
            yield f"{a.activity}: not an activity of the project"
        elif type(a.mode) is type(a.start) is type(a.finish) is int:
            count = len(project.by_name[a.activity].modes)
            yield f"{a.activity}: has no mode {a.mode}; its modes are 1 to {count}"
        else:
            yield f"{a.activity}: mode, start and finish must be whole numbers"


def _dates(project: Project, schedule: Schedule) -> Iterator[str]:
    for a, mode in with_modes(project, schedule):
        activity = project.by_name[a.activity]
        if a.finish != a.start + mode.duration:
            yield (
                f"{a.activity}: runs from {a.start} to {a.finish}, "
                f"but mode {a.mode} takes {mode.duration}"
            )
        if a.start < activity.release:
            yield f"{a.activity}: starts at {a.start}; release date {activity.release}"
        if activity.deadline is not None and a.finish > activity.deadline:
            yield f"{a.activity}: finishes at {a.finish}; deadline {activity.deadline}"


def _precedence(project: Project, schedule: Schedule) -> Iterator[str]:
    placed = {assignment.activity: assignment for assignment in schedule}
    for before, after in project.precedences:
        if before in placed and after in placed and placed[after].start < placed[before].finish:
            yield (
                f"{after}: starts at {placed[after].start}, "
                f"before its predecessor {before} finishes at {placed[before].finish}"
            )


def _links(project: Project, schedule: Schedule) -> Iterator[str]:
    placed = {assignment.activity: assignment for assignment in schedule if project.links}
    for link in project.links:
        if link.before not in placed or link.after not in placed:
            continue
        before, after = placed[link.before], placed[link.after]
        since = before.finish if link.from_finish else before.start
        until = after.finish if link.to_finish else after.start
        least = lag_between(link.lag, before.mode, after.mode)
        most = None if link.max_lag is None else lag_between(link.max_lag, before.mode, after.mode)
        if until - since < least or (most is not None and until - since > most):
            limit = f"lag {least}" if until - since < least else f"max_lag {most}"
            yield (
                f"link {link.label}: {link.before} {_ENDS[link.from_finish]} at {since} and "
                f"{link.after} {_ENDS[link.to_finish]} at {until}, "
                f"a lag of {until - since}; {limit}"
            )


def _capacities(project: Project, schedule: Schedule) -> Iterator[str]:
    for capacity in project.capacities:
        steps = profile(project, schedule, capacity)
        if capacity.changes and steps:  # a shortage may begin while an activity runs
            load = tuple(steps)
            inside = (time for time, _ in capacity.changes if load[0][0] < time < load[-1][0])
            steps = [(t, amount_at(load, t)) for t in sorted({*inside, *dict(load)})]
        for (begin, held), (end, _) in pairwise(steps):
            if held <= (amount := capacity.at(begin) if capacity.changes else capacity.amount):
                continue
            holders = ", ".join(
                a.activity
                for a, mode in with_modes(project, schedule)
                if a.start <= begin < a.start + mode.duration and capacity.held_by(mode)
            )
            when = f"period {begin}" if end == begin + 1 else f"periods {begin} to {end - 1}"
            source = " by its calendar" * (amount != capacity.amount)
            yield f"{capacity.label}: {held} held in {when} by {holders}; capacity {amount}{source}"


def _budgets(project: Project, schedule: Schedule) -> Iterator[str]:
    for resource in project.consumables:
        used = consumption(project, schedule, resource)
        if resource.budget is not None and used > resource.budget:
            yield f"{resource.name}: {used} consumed; budget {resource.budget}"


def broken_rules(project: Project, schedule: Schedule) -> Iterator[str]:
    """Of a complete schedule."""
    if not project.rules:
        return
    worth = valuation(project, schedule)
    for name, rule in project.parsed_rules.items():
        if worth(rule.tree):
            continue
        text = " ".join(rule.text.split())
        text = text if len(text) <= _LONGEST_RULE else f"{text[:_LONGEST_RULE]}..."
        values = [f"{q} = {readable(worth(q))}" for q in islice(rule.quantities, _MOST_VALUES)]
        if (more := len(rule.quantities) - len(values)) > 0:
            values.append(f"and {more} more")
        yield f"rule {shown(name)}: {text} is false" + f", with {', '.join(values)}" * bool(values)


def _bounds(project: Project, schedule: Schedule, bounds: Bounds) -> Iterator[str]:
    for criterion, limit in bounds.items():
        if (reached := value(project, schedule, criterion)) > limit:
            yield f"{criterion}: {readable(reached)}; bound {readable(limit)}"
