"""Dates as a way to show periods. They are no part of the problem, whose time has no weekends."""

from bisect import bisect_left
from datetime import date
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Any

from attrs import field, frozen

from cpsched.domain.date_texts import days_text, holidays_of, start_of, workdays_of, workdays_text
from cpsched.domain.errors import InputError, counted, located, shown
from cpsched.domain.numbers import Exact, exact, lossless, spelled

MONDAY_TO_FRIDAY = frozenset(range(5))
EIGHT_TO_FIVE = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))


def _period(given: object) -> Exact:
    days = None if isinstance(given, bool) else exact(given)
    if days is None or days <= 0:
        raise InputError(f"a period must be a positive number of working days, not {shown(given)}")
    return days


def _stored_day(text: object) -> date:
    """Strictly, since a converter would take a text in a document for the name of a file."""
    try:
        return date.fromisoformat(text)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(f"expected a date such as 2027-01-04, not {shown(text)}") from None


@frozen(repr=False)
class Dates:
    """Time 0 is the beginning of the first working day on or after `start`.

    For example, `Dates("2027-01-04", workdays="mon-sat", holidays="2027-12-24..2027-12-31")`.
    """

    start: date = field(converter=start_of)
    workdays: frozenset[int] = field(default=MONDAY_TO_FRIDAY, converter=workdays_of)
    """Monday is 0."""
    holidays: frozenset[date] = field(default=frozenset(), converter=holidays_of)
    period: Exact = field(default=1, converter=_period, kw_only=True)
    """The length of a period, in working days."""
    extra_days: frozenset[date] = field(default=frozenset(), converter=holidays_of, kw_only=True)
    """Worked, though they are not among the `workdays`."""
    shifts: tuple[tuple[int, int], ...] = field(default=EIGHT_TO_FIVE, kw_only=True)
    """The working times of every working day, in minutes from midnight."""

    @classmethod
    def from_dict(cls, entry: object) -> "Dates":
        with located("dates"):
            match entry:
                case {
                    "start": start,
                    "workdays": str(workdays),
                    "holidays": list(holidays),
                    "extra_days": list(extra_days),
                    "period": period,
                }:
                    lost, gained = (map(_stored_day, days) for days in (holidays, extra_days))
                    return cls(_stored_day(start), workdays, lost, period=period, extra_days=gained)
            raise InputError(
                f"expected start, workdays, holidays, extra_days and period, not {shown(entry)}"
            )

    def to_dict(self) -> dict[str, Any]:
        """All that decides on which day a period falls."""
        return {
            "start": str(self.start),
            "workdays": workdays_text(self.workdays),
            "holidays": sorted(map(str, self.holidays)),
            "extra_days": sorted(map(str, self.extra_days)),
            "period": lossless(self.period),
        }

    def __str__(self) -> str:
        first = self.day(0)
        moved = f", since {self.start} is not worked" * (first != self.start)
        length = f"{spelled(self.period)} working day{'s' * (self.period != 1)}"
        if self.period < 1:
            hours = Fraction(self.day_minutes, 60)
            part = hours * self.period
            length = f"{spelled(part)} hour{'s' * (part != 1)} of a day of {spelled(hours)}"
        lost, gained = self._exceptions
        odd = [f"less {counted(len(lost), 'holiday')}"] * bool(lost)
        odd += [f"and {counted(len(gained), 'further day')}"] * bool(gained)
        return (
            f"Work begins on {first}{moved}. A period is {length}. "
            f"The working days are {', '.join([workdays_text(self.workdays), *odd])}."
        )

    def __repr__(self) -> str:
        given = {"workdays": workdays_text(self.workdays), "holidays": days_text(self.holidays)}
        given["extra_days"] = days_text(self.extra_days)
        words = [f"'{self.start}'", *(f"{key}={text!r}" for key, text in given.items() if text)]
        words += [f"period={self.period!r}"] * (self.period != 1)
        words += [f"shifts={self.shifts}"] * (self.shifts != EIGHT_TO_FIVE)
        return f"Dates({', '.join(words)})"

    @property
    def day_minutes(self) -> int:
        return sum(end - begin for begin, end in self.shifts)

    def is_worked(self, day: date) -> bool:
        usual = day.weekday() in self.workdays and day not in self.holidays
        return usual or day in self.extra_days

    def days_before(self, day: date) -> int:
        """The working days from the start up to the eve of `day`. Negative before the start."""
        return self._count(day.toordinal()) - self._count(self.start.toordinal())

    def day(self, number: int) -> date:
        """The working day that has so many before it."""
        target, days = self._count(self.start.toordinal()) + number, range(date.max.toordinal() + 2)
        after = bisect_left(days, target + 1, lo=1, key=self._count)
        if not 1 < after < len(days):
            raise InputError(
                f"working day {number} from {self.start} is outside the years 1 to 9999"
            )
        return date.fromordinal(after - 1)

    def start_date(self, time: int) -> date:
        """The first day worked by what starts at `time`."""
        return self.day(floor(time * self.period))

    def finish_date(self, time: int) -> date:
        """The last day worked by what finishes at `time`."""
        return self.day(max(0, ceil(time * self.period) - 1))

    def span(self, start: int, finish: int) -> tuple[date, date]:
        """An activity's first and last day. A milestone stands at the end of the work before it."""
        last = self.finish_date(finish)
        return self.start_date(start) if finish > start else last, last

    def time_of(self, day: date, *, end: bool = False) -> Fraction:
        """In periods, of the beginning or the end of a day."""
        return Fraction(self.days_before(day) + (end and self.is_worked(day))) / self.period

    @cached_property
    def _exceptions(self) -> tuple[list[int], list[int]]:
        odd = self.holidays | self.extra_days
        lost = [d for d in odd if d.weekday() in self.workdays and not self.is_worked(d)]
        gained = [d for d in odd if d.weekday() not in self.workdays and self.is_worked(d)]
        return sorted(d.toordinal() for d in lost), sorted(d.toordinal() for d in gained)

    def _count(self, ordinal: int) -> int:
        """The working days before this one, from day 1 of the calendar, which is a Monday."""
        weeks, rest = divmod(ordinal - 1, 7)
        usual = weeks * len(self.workdays) + sum(day < rest for day in self.workdays)
        lost, gained = self._exceptions
        return usual - bisect_left(lost, ordinal) + bisect_left(gained, ordinal)
