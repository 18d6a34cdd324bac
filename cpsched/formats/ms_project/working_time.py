"""The project's calendar as `Dates`, and any moment as the working minutes since its first day."""

from collections import Counter
from datetime import date, datetime
from fractions import Fraction

from attrs import frozen

from cpsched.domain.date_texts import workdays_text
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project.calendars import WHOLE_DAY, Calendar, Calendars, length
from cpsched.formats.ms_project.document import Node
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.tables.options import TableOptions


@frozen
class Clock:
    calendar: Calendar
    dates: Dates

    @classmethod
    def of(cls, calendar: Calendar, start: date) -> "Clock":
        usual = Counter(filter(None, calendar.week)).most_common(1)
        if not usual:
            raise InputError("the project's calendar has no working day in its week; give it one")
        workdays, odd = [n for n in range(7) if calendar.week[n]], calendar.odd_days
        off = {day for day in odd if not calendar.on(day)}
        extra = {day for day in odd - off if day.weekday() not in workdays}
        return cls(calendar, Dates(start, workdays, off, extra_days=extra, shifts=usual[0][0]))

    def at(self, moment: datetime) -> Exact:
        seconds = Fraction(moment.second, 60) if moment.second else 0
        return self.on(moment.date(), 60 * moment.hour + moment.minute + seconds)

    def on(self, day: date, minute: Exact) -> Exact:
        worked = sum(max(0, min(minute, end) - begin) for begin, end in self.calendar.on(day))
        return self.dates.days_before(day) * self.dates.day_minutes + worked

    def working(self, elapsed: Exact) -> Exact | None:
        """The working time in so much elapsed time, if that is the same wherever it begins."""
        week = self.calendar.week
        later = (day for day in self.calendar.odd_days if day >= self.dates.start)
        if elapsed and any(self.calendar.on(day) != week[day.weekday()] for day in later):
            return None
        cycle = 7 * WHOLE_DAY if len(set(week)) > 1 else WHOLE_DAY
        share = Fraction(sum(map(length, week)), 7 * WHOLE_DAY)
        return elapsed * share if share == 1 or elapsed % cycle == 0 else None


@frozen
class WorkingTime:
    clock: Clock
    """With the user's start date, workdays and holidays."""
    saved: Clock
    """As the file has it, which is how its saved dates were worked out."""
    begin: Exact
    """Of the work, within the first day."""
    calendars: Calendars

    @classmethod
    def of(cls, root: Node, options: TableOptions, found: Findings) -> "WorkingTime":
        calendars = Calendars.of(root)
        uid = root.whole("CalendarUID", min(calendars.nodes, default=1))
        if not calendars.nodes:
            calendars.known[uid] = Calendar()
            found.assumed.add("took a week as five days from 8:00 to 17:00, for lack of a calendar")
        start = options.start_date
        if start is None and not root.text("StartDate"):
            raise InputError("the project has no StartDate; give one with --start-date")
        moment = datetime.combine(start, datetime.min.time()) if start else root.moment("StartDate")
        saved = Clock.of(calendars.get(uid), moment.date())
        calendar = _overruled(saved, options)
        calendars.known = {uid: calendar}  # so that those which rest on it follow
        clock = Clock.of(calendar, moment.date())
        days, begin = divmod(clock.at(moment), clock.dates.day_minutes)
        if days:  # it starts in the evening
            clock = Clock.of(calendar, clock.dates.day(days))
        if begin:
            found.assumed.add(f"time 0 is the beginning of the day, and work starts at {moment:%R}")
        _require_even_days(clock)
        return cls(clock, saved, begin, calendars)

    def calendar_of(self, node: Node) -> Calendar:
        uid = node.whole("CalendarUID", -1)
        is_unstated = node.tag == "Resource" and uid not in self.calendars.nodes
        return self.clock.calendar if uid <= 0 or is_unstated else self.calendars.get(uid)


def _overruled(saved: Clock, options: TableOptions) -> Calendar:
    own = saved.calendar
    exceptions = own.exceptions | dict.fromkeys(options.holidays or (), ())
    if not options.workdays:
        return Calendar(own.week, own.seasons, exceptions)
    week = tuple(saved.dates.shifts * (n in options.workdays) for n in range(7))
    return Calendar(week, {}, exceptions)


def _require_even_days(clock: Clock) -> None:
    calendar, dates = clock.calendar, clock.dates
    if len({length(shifts) for shifts in calendar.week if shifts}) > 1:
        raise InputError(
            "the project's calendar has working days of different lengths, which periods cannot "
            f"follow; make them alike, as --workdays {workdays_text(dates.workdays)} does"
        )
    later = (day for day in calendar.odd_days if day >= dates.start)
    if odd := sorted(d for d in later if length(calendar.on(d)) not in (0, dates.day_minutes)):
        raise InputError(
            f"the project's calendar has a working day of another length on {odd[0]}"
            f"{f' and {len(odd) - 1:,} more' * (len(odd) > 1)}, which periods cannot follow; "
            f"give it the usual hours, or take it off with --holidays {odd[0]}"
        )
