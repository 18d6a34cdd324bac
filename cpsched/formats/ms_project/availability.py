"""How much of a work resource there is at each time, by its availability and its calendar."""

from bisect import bisect_right
from datetime import date, timedelta
from itertools import pairwise
from math import inf

from cpsched.domain import limits
from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project.calendars import less
from cpsched.formats.ms_project.document import Node
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.working_time import Clock, WorkingTime
from cpsched.formats.projects.counts import require_at_most

Levels = list[tuple[Exact, Exact]]
"""(working minute, units from then on), at time 0 and at each change."""
Spans = list[tuple[Exact, Exact | float]]
# The last day that the older and the newer programs know stands for no end.
_NEVER = (date(2049, 12, 31), date(2149, 12, 31))
_MINUTE = timedelta(minutes=1)


def available(node: Node, clock: Clock) -> Levels:
    """There is none outside the periods that are listed."""
    periods = list(node.all("AvailabilityPeriods/AvailabilityPeriod"))
    starts = {x.moment("AvailableFrom") for x in periods if x.text("AvailableFrom")}
    spans = []
    for period in periods or [node]:
        since: Exact = 0
        until: Exact | float = inf
        if period.text("AvailableFrom"):
            since = max(0, clock.at(period.moment("AvailableFrom")))
        if (
            period.text("AvailableTo")
            and (last := period.moment("AvailableTo")).date() not in _NEVER
        ):
            is_inclusive = last.minute == 59 or last + _MINUTE in starts
            until = clock.at(last.replace(second=0) + _MINUTE * is_inclusive)
        if since < until:
            spans.append(
                (since, until, period.number("AvailableUnits" if periods else "MaxUnits", 1))
            )
    levels: dict[Exact, Exact] = {0: 0}
    reached: Exact | float = 0
    for since, until, units in sorted(spans):
        if since < reached:
            node.refuse("AvailabilityPeriods", "periods that do not overlap")
        levels[since], reached = units, until
        if not isinstance(until, float):
            levels[until] = 0
    return _changes(list(levels.items()))


def less_time_off(
    levels: Levels, node: Node, name: str, time: WorkingTime, horizon: Exact, found: Findings
) -> tuple[Levels, bool]:
    """Also says whether the time off comes every week. That is listed only up to `horizon`."""
    own, clock = time.calendar_of(node), time.clock
    usual, dates = clock.calendar, clock.dates
    weeks = list(zip(own.week, usual.week, time.saved.calendar.week, strict=True))
    if any(less(less(mine, now), saved) for mine, now, saved in weeks):
        found.refused.add(
            f"the calendar {{}} has working times that the project's lacks, and the resource "
            f"{name!r} works by it; give the resource the project's calendar",
            time.calendars.name_of(node.whole("CalendarUID")),
        )
        return levels, False
    days, off = {d for d in own.odd_days | usual.odd_days if d >= dates.start}, Spans()
    if is_weekly := any(less(now, mine) for mine, now, _ in weeks):
        count = int(horizon // dates.day_minutes)
        require_at_most(count // 7, "calendar entries", limits.CALENDAR_ENTRIES, node.place)
        end = dates.day(count)
        days = {dates.start + timedelta(n) for n in range((end - dates.start).days)}
        off.append((count * dates.day_minutes, inf))
        found.assumed.add(
            f"the shorter week of {{}} lasts until {end}, with no work after it", name
        )
    for day in days:
        mine, now = own.on(day), usual.on(day)
        if mine != now:
            off += [(clock.on(day, a), clock.on(day, b)) for a, b in less(now, mine)]
            if less(mine, now):
                found.ignored.add("the times that {} works and the project does not", name)
    if off:
        found.assumed.add("work avoids the time off of {}, and does not pause for it", name)
    return _without(levels, sorted(off)), is_weekly


def longest_stretch(levels: Levels) -> Exact:
    """Of the times with any units, which all end."""
    longest: Exact = 0
    run: Exact = 0
    for (since, units), (until, _) in pairwise(levels):
        run = run + until - since if units else 0
        longest = max(longest, run)
    return longest


def _without(levels: Levels, off: Spans) -> Levels:
    def units(time: Exact) -> Exact:
        last = bisect_right(off, time, key=lambda span: span[0]) - 1
        if last >= 0 and time < off[last][1]:
            return 0
        return levels[bisect_right(levels, time, key=lambda level: level[0]) - 1][1]

    edges = {edge for span in off for edge in span if not isinstance(edge, float)}
    return _changes([(time, units(time)) for time in sorted(edges | dict(levels).keys())])


def _changes(levels: Levels) -> Levels:
    return levels[:1] + [level for before, level in pairwise(levels) if level[1] != before[1]]
