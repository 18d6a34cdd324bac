"""The file's calendars, each as the working times of any day."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from attrs import define, field, frozen

from cpsched.domain import limits
from cpsched.domain.dates import EIGHT_TO_FIVE
from cpsched.domain.errors import InputError
from cpsched.formats.ms_project.document import Node
from cpsched.formats.ms_project.recurrence import pattern
from cpsched.formats.projects.counts import require_at_most

Shifts = tuple[tuple[int, int], ...]
"""In minutes from midnight."""
WHOLE_DAY = 24 * 60


@frozen
class Calendar:
    week: tuple[Shifts, ...] = (*[EIGHT_TO_FIVE] * 5, (), ())
    """From Monday."""
    seasons: dict[date, Shifts] = field(factory=dict)
    """The days of other work weeks. An exception overrules them."""
    exceptions: dict[date, Shifts] = field(factory=dict)

    def on(self, day: date) -> Shifts:
        return self.exceptions.get(day, self.seasons.get(day, self.week[day.weekday()]))

    @property
    def odd_days(self) -> set[date]:
        return {*self.seasons, *self.exceptions}


def length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)


def less(shifts: Shifts, others: Shifts) -> Shifts:
    """The times of `shifts` that are not among `others`."""
    edges = [0, *(edge for shift in others for edge in shift), WHOLE_DAY]
    gaps = list(zip(edges[::2], edges[1::2], strict=True))
    cuts = ((max(a, c), min(b, d)) for a, b in shifts for c, d in gaps)
    return tuple((begin, end) for begin, end in cuts if begin < end)


@define
class Calendars:
    """Reads a calendar when it is first asked for, so one that nothing uses is never at fault."""

    nodes: dict[int, Node]
    known: dict[int, Calendar] = field(factory=dict)
    _days: int = 0

    @classmethod
    def of(cls, root: Node) -> "Calendars":
        return cls({node.whole("UID"): node for node in root.all("Calendars/Calendar")})

    def get(self, uid: int, depth: int = 0) -> Calendar:
        if uid not in self.known:
            if uid not in self.nodes or depth > limits.NESTING:
                raise InputError(f"calendar {uid} is missing or rests on itself; export it again")
            node = self.nodes[uid]
            base = -1 if node.flag("IsBaseCalendar") else node.whole("BaseCalendarUID", -1)
            self.known[uid] = self._read(
                node, self.get(base, depth + 1) if base > 0 else Calendar()
            )
        return self.known[uid]

    def name_of(self, uid: int) -> str:
        """Of its base, if it has one, since a resource's own calendar is named after it."""
        node = self.nodes[uid]
        return self.nodes.get(node.whole("BaseCalendarUID", -1), node).name

    def _read(self, node: Node, base: Calendar) -> Calendar:
        own = _weekdays(node)
        seasons = {day: x for day, x in base.seasons.items() if day.weekday() not in own}
        for season in node.all("WorkWeeks/WorkWeek"):
            week = _weekdays(season)
            seasons |= {d: week[d.weekday()] for d in self._span(season) if d.weekday() in week}
        found = []
        older = [day for day in node.all("WeekDays/WeekDay") if day.whole("DayType") == 0]
        # A newer file repeats its exceptions in the older form, which cannot recur.
        for exception in list(node.all("Exceptions/Exception")) or older:
            span = list(self._span(exception))
            days = list(filter(pattern(exception, span[0]), span))
            found.append((len(days) == len(span), dict.fromkeys(days, _shifts(exception))))
        exceptions = dict(base.exceptions)
        for _, shifts in sorted(found, key=lambda pair: pair[0]):  # what recurs is overruled
            exceptions |= shifts
        return Calendar(tuple(own.get(n, base.week[n]) for n in range(7)), seasons, exceptions)

    def _span(self, node: Node) -> Iterator[date]:
        first, last = (node.moment(f"TimePeriod/{end}Date").date() for end in ("From", "To"))
        if last < first:
            node.refuse("TimePeriod/ToDate", f"on or after {first}")
        self._days += (count := (last - first).days + 1)
        require_at_most(self._days, "days of exceptions", limits.DOCUMENT_ITEMS)
        return (first + timedelta(n) for n in range(count))


def _weekdays(node: Node) -> dict[int, Shifts]:
    days = [*node.all("WeekDays/WeekDay"), *node.all("WeekDay")]
    return {(n - 2) % 7: _shifts(d) for d in days if (n := d.whole("DayType", among=range(8)))}


def _shifts(day: Node) -> Shifts:
    stated = [x for x in day.all("WorkingTimes/WorkingTime") if x.children]
    if not day.flag("DayWorking", bool(stated)):
        return ()
    shifts = []
    for shift in stated:
        begin, end = _time(shift, "FromTime"), _time(shift, "ToTime") or WHOLE_DAY
        if end <= begin:
            shift.refuse("ToTime", "later in the day than FromTime")
        shifts.append((begin, end))
    if any(a[1] > b[0] for a, b in pairwise(sorted(shifts))):
        raise InputError(f"{day.place}: the working times of a day overlap; correct them")
    return tuple(sorted(shifts)) or EIGHT_TO_FIVE


def _time(node: Node, path: str) -> int:
    if not (parts := re.match(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])", node.text(path))):
        node.refuse(path, "a time of day, as in 08:00:00")
    return 60 * int(parts[1]) + int(parts[2])
