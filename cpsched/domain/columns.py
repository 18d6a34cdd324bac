"""The columns that dates and float add to a schedule, wherever it is shown or saved."""

from collections.abc import Mapping
from datetime import date
from typing import TypeAlias

from cpsched.domain.dates import Dates
from cpsched.domain.schedule import Assignment

DATE_COLUMNS = ("start_date", "finish_date")
FLOAT_COLUMNS = ("float", "critical")
Value: TypeAlias = date | int | bool


def further_columns(dates: Dates | None, floats: Mapping[str, int] | None) -> list[str]:
    return [*(DATE_COLUMNS if dates else ()), *(FLOAT_COLUMNS if floats else ())]


def further_cells(
    a: Assignment, dates: Dates | None, floats: Mapping[str, int] | None
) -> dict[str, Value]:
    values: list[Value] = [*dates.span(a.start, a.finish)] if dates else []
    values += [floats[a.activity], not floats[a.activity]] if floats else []
    return dict(zip(further_columns(dates, floats), values, strict=True))


def written(value: Value) -> str | int:
    """For a table that a person reads."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value) if isinstance(value, date) else value
