"""The modes and the dates of a table's activities, with every time in whole periods."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from cpsched.domain import limits
from cpsched.domain.activities import Mode
from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact, exact, simplest, spelled
from cpsched.domain.validity.values import amount
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables import dated_times
from cpsched.formats.tables.numbers import is_number, thousands_mark, ungrouped
from cpsched.formats.tables.order import Tie
from cpsched.formats.tables.project_layout import is_none
from cpsched.formats.tables.resource_columns import Resources
from cpsched.formats.tables.roles import Column, Roles
from cpsched.formats.tables.row_kinds import Entry
from cpsched.formats.tables.sheet import Row, folded
from cpsched.formats.tables.units import Clock, Span, span, unit_named
from cpsched.formats.tables.vocabulary import ENDS, YES

_DATES = ("release", "due", "deadline")
_DAY_HOURS = re.compile(
    r"hours? ?(?:per|/|a) ?day\W{0,4}(\d[\d.]*)|(\d[\d.]*) ?(?:hours?|hrs?|h) ?(?:per|/|a) ?day"
    r"|day ?= ?(\d[\d.]*) ?h"
)


def day_hours(row: Row) -> Exact | None:
    """What a line such as "Hours per day: 10" says."""
    found = _DAY_HOURS.search(folded(" ".join(cell.text for cell in row.cells.values()))[:500])
    hours = exact(found[found.lastindex or 0]) if found else None
    return hours if hours and hours <= 24 else None


class Times:
    """Every time in the table, since together they settle what a period is."""

    def __init__(self, roles: Roles, work: list[Entry], summaries: list[Entry], ties: list[Tie]):
        self.table = table = roles.table
        (duration,) = roles.of("duration")
        stated = next(filter(None, map(day_hours, table.above)), 8)
        self.dates = dates = roles.options.dates()
        week = len(dates.workdays) if dates else 5
        if "calendar" in folded(duration.text):
            if dates and (week < 7 or dates.holidays):
                problem = "counts calendar time, so its dates need --workdays all and no holidays"
                table.complain(table.header, duration.number, problem)
            week = 7
        self.clock = Clock(roles.options.day_hours or stated, week)
        self.spans: dict[tuple[int, int], Span] = {}
        self.fractions: list[tuple[Row, int, Span]] = []
        self.dated: dict[tuple[int, int], tuple[Row, Column]] = {}
        durations = [x for c in roles.of("duration", "crash-duration") for x in self._read(c, work)]
        others = [x for c in roles.of(*_DATES) for x in self._read(c, work + summaries)]
        others += [tie.lag for tie in ties if tie.lag]
        self.clock.settle(duration.heading.unit, durations, others, roles.options.period)
        if dates:
            with table.at(table.header, duration.number):
                self.dates = dated_times.on_clock(dates, self.clock)
        unit = "day" if self.clock.period.unit else ""
        for key, (row, column) in self.dated.items():
            with table.at(row, column.number):
                cell = row.cells[column.number]
                days = dated_times.days_until(cell, column.role, self.dates, table)
                self.spans[key] = Span(simplest(days), unit)

    def _read(self, column: Column, entries: list[Entry]) -> Iterator[Span]:
        for row in (row for entry in entries for row in entry.rows):
            cell = row.cells.get(column.number)
            if cell and (is_number(cell) or not is_none(cell)):
                key = row.number, column.number
                self.spans[key] = Span(0)
                if column.role in _DATES and dated_times.holds_date(cell):
                    self.dated[key] = row, column  # it has no say in what a period is
                    continue
                with self.table.at(row, column.number):
                    unit = column.heading.unit
                    unit = unit if column.role == "duration" or Clock.knows(unit) else ""
                    if column.role not in _DATES and (own := self.table.cell(row, "unit")):
                        unit = unit_named(own.text) or own.text
                    if column.role in _DATES and self.dates and not unit:
                        dated_times.require_no_hidden_date(cell, self.dates)
                    length = span(cell, self.table.sheet.delimiter, unit)
                    if problems := list(amount(column.role, length.size, whole=False)):
                        raise InputError(*problems)
                    self.spans[key] = length
                    yield length

    def at(self, row: Row, column: int | None) -> int | None:
        length = self.spans.get((row.number, column or 0))
        return None if length is None else self.periods(row, column or 0, length)

    def periods(self, row: Row, column: int, length: Span) -> int:
        try:
            value = self.clock.measure(length)
            if not -limits.MAGNITUDE <= value <= limits.MAGNITUDE:
                raise InputError(*amount("a time", value, whole=False, signed=True))
        except InputError as error:
            self.table.complain(row, column, str(error))
            return 0
        if value.denominator != 1:
            self.fractions.append((row, column, length))
        return self.clock.whole(value)

    def lag(self, tie: Tie) -> int:
        length = tie.lag or Span(0)
        if length.unit == "%":
            rows, column = tie.before.rows, self.table.columns["duration"]
            if len(rows) > 1 or "crash-duration" in self.table.columns:
                problem = "a lag in per cent of an activity with several modes; give it as a time"
                self.table.complain(tie.row, tie.column, problem)
            whole = self.spans.get((rows[0].number, column), Span(0))
            length = Span(Fraction(length.size * whole.size, 100), whole.unit)
        return self.periods(tie.row, tie.column, length)

    def check_whole(self) -> None:
        if finer := self.clock.finer():
            row, column, length = self.fractions[0]
            more = len({(row.number, column) for row, column, _ in self.fractions}) - 1
            others = f", and nor are {more:,} more" if more > 1 else ", and nor is one more" * more
            is_dated = (row.number, column) in self.dated
            what = f"the time until {shown(row.cells[column].text)}" if is_dated else length
            problem = f"{what} is not a whole number of periods{others}; give --period {finer}"
            self.table.complain(row, column, problem)


class Modes:
    def __init__(self, roles: Roles, times: Times, resources: Resources) -> None:
        self.table, self.times, self.resources = roles.table, times, resources
        self.rate = next(iter(roles.of("crash-rate")), None)
        costs = [c for x in roles.of("cost", "crash-cost", "crash-rate") for c in x.values]
        self.thousands = thousands_mark(costs, self.table.sheet.delimiter)
        durations, prices = (_numbered(roles.of(x)) for x in ("crash-duration", "crash-cost"))
        self.further = list(zip_longest(durations, prices))

    def of(self, entry: Entry) -> list[Mode]:
        table = self.table
        require_at_most(len(entry.rows), "modes", limits.MODES_PER_ACTIVITY, table.place(entry.row))
        modes: list[Mode] = []
        for row in entry.rows:
            duration = self.times.at(row, table.columns["duration"])
            if duration is None and self._is_milestone(entry):
                table.remark("gave the milestones that have no duration a duration of 0")
            elif duration is None:
                problem = "the duration is missing; for a milestone, write 0"
                table.complain(row, table.columns["duration"], problem)
            name = table.name(row, table.columns.get("mode"))
            if name is not None and any(mode.name == name for mode in modes):
                table.complain(row, table.columns["mode"], f"duplicate mode name {shown(name)}")
            cost = self.cost(row, table.columns.get("cost"))
            normal = Mode(duration or 0, self.resources.demands(row), name=name, cost=cost or 0)
            modes.append(normal)
            if duration or not table.problems:  # else a faulty duration would be blamed twice
                modes += self._further(row, normal)
        return modes

    def _is_milestone(self, entry: Entry) -> bool:
        """By a mark, or as a Start or an End with a dash for its duration."""
        cells = entry.row.cells
        headings = {c: folded(cell.text) for c, cell in self.table.header.cells.items()}
        marked = any(
            folded(cell.text) == "milestone"
            or ("milestone" in headings.get(c, "") and folded(cell.text) in YES)
            for c, cell in cells.items()
        )
        is_end = any(folded(entry.name) in words for words in ENDS.values())
        return marked or (is_end and self.table.columns["duration"] in cells)

    def cost(self, row: Row, column: int | None) -> Exact | None:
        cell = row.cells.get(column or 0)
        if cell is None or (is_none(cell) and not is_number(cell)):
            return None
        if self.thousands and (whole := ungrouped(cell, self.thousands)) is not None:
            self.table.remark(f"took {shown(self.thousands)} in the costs to mark thousands")
            return whole
        return self.table.amount(row, column, "cost", whole=False)

    def _further(self, row: Row, normal: Mode) -> Iterator[Mode]:
        table = self.table
        for time, priced in self.further:
            duration = self.times.at(row, time.number)
            cost = self.cost(row, priced.number) if priced else None
            if self.rate and duration is not None:
                # Beside durations without a unit, a cost per week can only be per one of them.
                unit = self.rate.heading.unit if self.times.clock.period.unit else ""
                unit = unit if Clock.knows(unit) else ""
                rate = self.cost(row, self.rate.number)
                with table.at(row, self.rate.number):
                    saved = Fraction(
                        normal.duration - duration, self.times.clock.measure(Span(1, unit))
                    )
                    cost = None if rate is None else normal.cost + rate * saved
            if duration in (None, normal.duration) and cost in (None, 0, normal.cost):
                continue
            is_crash = time.heading.rank == 1 and not time.given
            if duration is None:
                table.complain(row, time.number, "the duration is missing beside its cost")
            elif cost is None and (other := priced or self.rate):
                table.complain(row, other.number, "the cost is missing beside its duration")
            elif is_crash and duration > normal.duration:
                table.complain(row, time.number, "is longer than the normal duration")
            elif is_crash and priced and not priced.given and (cost or 0) < normal.cost:
                table.complain(
                    row,
                    priced.number,
                    f"is below the normal cost of {spelled(normal.cost)}; give "
                    f"{table.flag(priced.number, 'crash-cost')} if it is the mode's whole cost, or "
                    f"{table.flag(priced.number, 'crash-rate')} if it is per unit of time saved",
                )
            else:
                yield Mode(duration, normal.demands, cost=cost or 0)

    def dates(self, entry: Entry) -> dict[str, Any]:
        table, found = self.table, dict[str, Any]()
        for key in table.columns.keys() & {*_DATES, "weight"}:
            column = table.columns[key]
            values = [
                table.amount(row, column, key, False)
                if key == "weight"
                else self.times.at(row, column)
                for row in entry.rows
            ]
            for row, value in zip(entry.rows, values, strict=True):
                if value not in (None, values[0]):
                    table.complain(row, column, entry.differs())
            if key in ("release", "deadline"):  # those of a summary bind all the work under it
                values = [values[0], *(self.times.at(x.row, column) for x in entry.above())]
            if stated := [value for value in values if value is not None]:
                found[key] = min(stated) if key == "deadline" else max(stated)
        return found


def _numbered(columns: list[Column]) -> list[Column]:
    """Duration 2 goes with Cost 2, wherever they stand."""
    return sorted(columns, key=lambda c: [int(n) for n in re.findall(r"\d{1,9}", c.text)[:1]])
