"""Periods as the dates, times and durations of a written plan, and the calendar behind them."""

from datetime import date, datetime, time, timedelta

from attrs import frozen

from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import spelled
from cpsched.domain.project import Project, require_project
from cpsched.formats.ms_project.plan_xml import Fields

FIRST_DAY, LAST_DAY = date(1984, 1, 1), date(2149, 12, 31)


@frozen
class Times:
    dates: Dates
    day: int
    period: int
    """Both in minutes."""

    @classmethod
    def of(cls, project: Project) -> "Times":
        require_project(project)
        if not (dates := project.dates):
            raise InputError(
                "a plan for Microsoft Project needs dates; give a start date (--start-date)"
            )
        day = sum(end - begin for begin, end in dates.shifts)
        if (period := dates.period * day).denominator != 1:
            raise InputError(
                f"Microsoft Project counts in whole minutes, but a period is {spelled(period)}"
            )
        times = cls(dates, day, int(period))
        times.require(0)
        return times

    def holds(self, periods: int) -> bool:
        return periods * self.period < self.dates.days_before(LAST_DAY) * self.day

    def require(self, periods: int) -> None:
        if self.dates.start < FIRST_DAY or not self.holds(periods):
            raise InputError("Microsoft Project has dates only in the years 1984 to 2149")

    def moment(self, periods: int, *, end: bool = False) -> datetime:
        """An `end` stands before any break, and a start after it."""
        end = end and periods > 0
        number, left = divmod(periods * self.period - end, self.day)
        for begin, finish in self.dates.shifts:
            if left < finish - begin:
                break
            left -= finish - begin
        midnight = datetime.combine(self.dates.day(number), time())
        return midnight + timedelta(minutes=begin + left + end)

    def span(self, start: int, finish: int) -> Fields:
        return {
            "Start": self.moment(start, end=start == finish),
            "Finish": self.moment(finish, end=True),
        }

    def length(self, periods: int) -> timedelta:
        return timedelta(minutes=periods * self.period)

    @property
    def format(self) -> int:
        """The code for days, or else for hours."""
        return 5 if self.period % self.day else 7

    def calendar(self) -> Fields:
        dates = self.dates
        shifts = [{"FromTime": clock(a), "ToTime": clock(b)} for a, b in dates.shifts]

        def hours(worked: bool) -> Fields:
            return {"DayWorking": worked, "WorkingTimes": {"WorkingTime": shifts * worked}}

        week = [{"DayType": n + 1, **hours((n - 1) % 7 in dates.workdays)} for n in range(7)]
        exceptions = [
            {
                "EnteredByOccurrences": False,
                "TimePeriod": {"FromDate": f"{day}T00:00:00", "ToDate": f"{day}T23:59:00"},
                "Occurrences": 1,
                "Name": "Working day" if dates.is_worked(day) else "Holiday",
                "Type": 1,
                **hours(dates.is_worked(day)),
            }
            for day in sorted(dates.holidays | dates.extra_days)
            if FIRST_DAY <= day <= LAST_DAY
        ]
        return {
            "UID": 1,
            "Name": "Standard",
            "IsBaseCalendar": True,
            "BaseCalendarUID": -1,
            "WeekDays": {"WeekDay": week},
            "Exceptions": {"Exception": exceptions},
        }


def clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:00"
