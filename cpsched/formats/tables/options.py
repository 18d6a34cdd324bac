"""What the user may say about a table, and what the reader says back."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from attrs import asdict, evolve, field, frozen
from attrs.converters import optional

from cpsched.domain.date_texts import holidays_of, start_of, workdays_of
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.numbers import Exact, exact
from cpsched.domain.validity.values import amount
from cpsched.formats.tables.units import Span, unit_named

ROLES = (
    *("name", "id", "duration", "unit", "mode", "cost"),
    *("crash-duration", "crash-cost", "crash-rate"),
    *("predecessors", "successors", "link-type", "lag", "from", "to", "level", "parent"),
    *("resources", "quantity", "demand", "release", "due", "deadline", "weight", "ignore"),
)
ONLY_FOR_TABLES = ("columns", "capacities", "period", "day_hours", "sheet")


def _pairs(given: object, what: str) -> list[tuple[str, Any]]:
    if given is None:
        return []
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError(f"{what}, not {shown(given)}")
    return [(key.strip(), value) for key, value in given.items()]


def _columns(given: object) -> dict[str, str]:
    roles = {}
    for heading, role in _pairs(given, "columns must map headings to roles"):
        roles[heading] = re.sub("[ _]", "-", str(role).strip().lower())
        if roles[heading] not in ROLES:
            raise InputError(unknown("role", str(role), ROLES))
    return roles


def _number(value: object) -> Exact | None:
    return None if isinstance(value, bool) else exact(str(value).strip())


def _capacities(given: object) -> dict[str, int]:
    capacities = {}
    for name, value in _pairs(given, "capacities must map resources to numbers"):
        what, number = f"the capacity of {shown(name)}", _number(value)
        if not isinstance(number, int):
            raise InputError(f"{what} must be a whole number, not {shown(value)}")
        if problems := list(amount(what, number)):
            raise InputError(*problems)
        capacities[name] = number
    return capacities


def _period(given: object) -> Span | None:
    if given is None or isinstance(given, Span):
        return given
    text = str(given).strip()[:100]
    digits = re.match(r"[-+0-9./]*", text)[0]  # type: ignore[index]
    word = text[len(digits) :].strip()
    size, unit = _number(digits) if digits or not word else 1, unit_named(word)
    if size is None or size <= 0 or (word and not unit):
        raise InputError(
            f"the period must be a positive number, perhaps with a unit, as in 0.5 or 4h, "
            f"not {shown(given)}"
        )
    return Span(size, unit or "")


def _day_hours(given: object) -> Exact | None:
    hours = None if given is None else _number(given)
    if given is not None and (hours is None or not 0 < hours <= 24):
        raise InputError(f"the hours of a day must be above 0 and at most 24, not {shown(given)}")
    return hours


def _sheet(given: object) -> str | None:
    if given is None or (isinstance(given, str) and given.strip()):
        return given
    raise InputError(f"a sheet is chosen by its name, not {shown(given)}")


@frozen
class TableOptions:
    """False if nothing is set that needs a table: the dates are for every format.

    A column goes by its heading, or else by its letter.
    """

    columns: dict[str, str] = field(default=None, converter=_columns, hash=False)
    capacities: dict[str, int] = field(default=None, converter=_capacities, hash=False)
    period: Span | None = field(default=None, converter=_period)
    """`str` gives it back as the user may write it."""
    day_hours: Exact | None = field(default=None, converter=_day_hours)
    sheet: str | None = field(default=None, converter=_sheet)
    start_date: date | None = field(default=None, converter=optional(start_of))
    workdays: frozenset[int] | None = field(default=None, converter=optional(workdays_of))
    holidays: frozenset[date] | None = field(default=None, converter=optional(holidays_of))

    def __bool__(self) -> bool:
        return any(getattr(self, key) for key in ONLY_FOR_TABLES)

    def dates(self, base: Dates | None = None) -> Dates | None:
        """Laid over a file's own: the start and the workdays replace, and the holidays add."""
        if base is None and self.start_date is None:
            if self.workdays or self.holidays:
                raise InputError(
                    f"{'workdays' if self.workdays else 'holidays'} are given, but no start date; "
                    "give one, as in --start-date 2027-01-04"
                )
            return None
        base, holidays = base or Dates(self.start_date), self.holidays or frozenset()
        return evolve(
            base,
            start=self.start_date or base.start,
            workdays=self.workdays or base.workdays,
            holidays=base.holidays | holidays,
            extra_days=base.extra_days - holidays,
        )


@frozen
class ColumnRole:
    letter: str
    heading: str
    role: str
    why: str


@frozen
class Reading:
    line: str
    """What was read, assumed and ignored, in one line without the file's name."""
    columns: tuple[ColumnRole, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"line": self.line, "columns": [asdict(column) for column in self.columns]}
