"""Holds the dates and floats that stand beside a saved schedule to its periods."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from cpsched.domain.columns import DATE_COLUMNS, FLOAT_COLUMNS, Value, further_cells, written
from cpsched.domain.date_texts import readings
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, MissingFeature, shown
from cpsched.domain.floats import floats
from cpsched.domain.kept import Kept
from cpsched.domain.numbers import exact
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule


class Stated(NamedTuple):
    row: Assignment
    column: str
    text: str

    def means(self, value: Value) -> bool:
        """A spreadsheet may have saved a date in its own way, so any reading of it will do."""
        if isinstance(value, date):
            return any(moment.date() == value for moment in readings(self.text))
        if isinstance(value, bool):
            return self.text.lower() in (written(value), str(value).lower())
        return exact(self.text.replace(",", ".")) == value

    def __str__(self) -> str:
        return f"{self.row.activity}: its {self.column} is stated as {shown(self.text)}"


def wrong_dates(cells: Iterable[Stated], dates: Dates) -> Iterator[str]:
    for stated in (cell for cell in cells if cell.column in DATE_COLUMNS):
        a = stated.row
        try:
            true = further_cells(a, dates, None)[stated.column]
        except InputError as error:
            yield f"{stated}, but {error}"
            continue
        if not stated.means(true):
            yield f"{stated}, but from {a.start} to {a.finish} it is {true}"


def wrong_floats(
    cells: Iterable[Stated], project: Project, schedule: Schedule, kept: Kept | None
) -> Iterator[str]:
    """Of a valid schedule."""
    if not (cells := [cell for cell in cells if cell.column in FLOAT_COLUMNS]):
        return
    try:
        slack = floats(project, schedule, kept).by_name
    except MissingFeature as error:
        yield f"float: stated, but {error}"
        return
    for stated in cells:
        if not stated.means(further_cells(stated.row, None, slack)[stated.column]):
            yield f"{stated}, but the schedule gives a float of {slack[stated.row.activity]}"
