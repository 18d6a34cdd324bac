"""The dates of a table's periods, and the times of its cells that hold dates."""

import re
from datetime import date, time
from fractions import Fraction

from attrs import evolve

from cpsched.domain.date_texts import moment_of, readings
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, shown
from cpsched.formats.tables.numbers import is_number
from cpsched.formats.tables.roles.columns import is_date
from cpsched.formats.tables.sheet import Cell
from cpsched.formats.tables.table import Table
from cpsched.formats.tables.units import Clock, Span

_SPREADSHEET_EPOCH = date(1899, 12, 30)
_DAY = 24 * 60


def holds_date(cell: Cell) -> bool:
    return not is_number(cell) and (is_date(cell) or bool(readings(cell.text)))


def on_clock(dates: Dates, clock: Clock) -> Dates:
    """With the table's period and the length of its day. Numbers without a unit are days."""
    period = clock.period.size
    if clock.period.unit:
        period = 1 / Fraction(clock.measure(Span(1, "day")))
    if (minutes := max(1, round(clock.day_hours * 60))) != dates.day_minutes:
        begin = min(dates.shifts[0][0], _DAY - minutes)
        dates = evolve(dates, shifts=((begin, begin + minutes),))
    return evolve(dates, period=period)


def days_until(cell: Cell, role: str, dates: Dates | None, table: Table) -> Fraction:
    """The working days from the start to a release, a due date or a deadline."""
    if dates is None:
        raise InputError("holds a date; give --start-date, or write it in periods from 0")
    moment = moment_of(cell.text)
    day = moment.date()
    table.remark(f"counted the dates in working days from {dates.start}")
    if day < dates.start:
        if role != "release":
            raise InputError(f"{shown(str(day))} is before the start date, {dates.start}")
        table.remark("took a release before the start date as 0")
        return Fraction(0)
    if moment.time() == time():
        return dates.time_of(day, end=role != "release") * dates.period
    hours = " and ".join("-".join(f"{m // 60}:{m % 60:02}" for m in x) for x in dates.shifts)
    table.remark(f"took the working hours as {hours}")
    minute = 60 * moment.hour + moment.minute
    minute += minute == _DAY - 1  # 23:59 stands for the end of the day
    worked = sum(max(0, min(minute, end) - begin) for begin, end in dates.shifts)
    return dates.days_before(day) + Fraction(worked * dates.is_worked(day), dates.day_minutes)


def require_no_hidden_date(cell: Cell, dates: Dates) -> None:
    """A date that has lost its format, such as 46391 or 20270104, would pass for periods."""
    text, start = cell.text, dates.start
    is_serial = re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", text) and (
        -366 <= int(text[:5]) - (start - _SPREADSHEET_EPOCH).days <= 3660
    )
    if is_serial or re.fullmatch(r"20[0-9]{2}[01][0-9][0-3][0-9]", text):
        raise InputError(
            f"{shown(text)} may be a date that has lost its format; write it as in {start}, or "
            "give the number a unit"
        )
