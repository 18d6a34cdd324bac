"""A schedule as a table, which a person may edit before it is read back."""

import warnings
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import cast

from cpsched.domain.activities import Mode
from cpsched.domain.columns import (
    DATE_COLUMNS,
    FLOAT_COLUMNS,
    further_cells,
    further_columns,
    written,
)
from cpsched.domain.errors import InputError, located, shown, unknown
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule, with_modes
from cpsched.formats.stated import Stated
from cpsched.formats.tables.numbers import is_dash, is_number
from cpsched.formats.tables.predecessors import Names
from cpsched.formats.tables.sheet import Row, folded
from cpsched.formats.tables.table import FORMATS, NAME_HEADINGS, Layout, Table, find, to_bytes
from cpsched.formats.text import Source, label, replacing

LAYOUT = Layout(
    {
        "name": NAME_HEADINGS,
        "mode": ("mode",),
        "start": ("start",),
        "finish": ("finish", "end"),
        "mode_name": ("mode name",),
        "start_date": ("start date",),
        "finish_date": ("finish date", "end date"),
        "float": ("float",),
        "critical": ("critical",),
    },
    required=("name", "start"),
    wanted="activity and start",
)


def write_schedule(
    project: Project, schedule: Schedule, path: Source, floats: Mapping[str, int] | None = None
) -> None:
    """As CSV or as a workbook, by the extension."""
    header: tuple[str, ...] = ("activity", "mode", "start", "finish", "mode_name")
    header += tuple(further_columns(project.dates, floats))
    rows = []
    for a, mode in with_modes(project, schedule):
        cells = further_cells(a, project.dates, floats).values()
        further = (cell if isinstance(cell, date) else written(cell) for cell in cells)
        rows.append((a.activity, a.mode, a.start, a.finish, mode.name, *further))
    with located(label(path)):
        if (format := Path(path).suffix.lower()[1:]) not in FORMATS:
            raise InputError("the extension names no table; use .csv or .xlsx")
        data = to_bytes([header, *rows], format, "Schedule")
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def read_schedule(
    data: bytes, encoding: str | None, project: Project | None
) -> tuple[Schedule, tuple[str, ...], tuple[Stated, ...]]:
    """The schedule that the starts and modes give, each finish that is stated otherwise, and the
    dates and floats beside them.

    Without the project, every row must give its mode's number and its finish.
    """
    table = find(data, encoding, LAYOUT)
    names = Names(project.by_name if project else ())
    schedule, stale, further, doubts = [], [], [], list[str]()
    for row in table.body:
        if row.cells.keys().isdisjoint(table.columns.values()):
            continue
        cell = table.cell(row, "name")
        if cell is None or cell.fault:
            table.complain(
                row, table.columns["name"], cell.fault if cell else "the name is missing"
            )
            continue
        name = names.find(cell.verbatim) or cell.text
        modes = project.by_name[name].modes if project and name in project.by_name else ()
        start, finish = (
            cast(int | None, table.amount(row, table.columns.get(key), key, signed=True))
            for key in ("start", "finish")
        )
        if start is None:
            table.complain(row, table.columns["start"], "the start is missing")
            continue
        if project is None and (finish is None or table.cell(row, "mode") is None):
            table.complain(row, None, "the mode and the finish are needed")
        mode = _mode(table, row, modes, doubts) if modes or project is None else 1
        if 1 <= mode <= len(modes):
            stated, finish = finish, start + modes[mode - 1].duration
            if stated not in (None, finish):
                stale.append(
                    f"{name}: its finish is stated as {stated}, "
                    f"but from {start} in mode {mode} it finishes at {finish}"
                )
        schedule.append(Assignment(name, mode, start, start if finish is None else finish))
        for key in (*DATE_COLUMNS, *FLOAT_COLUMNS):
            if (cell := table.cell(row, key)) and not is_dash(cell):
                further.append(Stated(schedule[-1], key, cell.text))
    table.require_sound()
    if not schedule:
        raise InputError("holds no schedule to check")
    if stale:
        doubts.append(
            f"the table's finish does not follow from the start and the mode in {len(stale)} of "
            f"{len(schedule)} rows, and was worked out again"
        )
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return tuple(schedule), tuple(stale), tuple(further)


def _mode(table: Table, row: Row, modes: tuple[Mode, ...], doubts: list[str]) -> int:
    """The column `mode` decides, by number or by name. If it is empty, `mode_name` does."""
    given, called = table.cell(row, "mode"), table.cell(row, "mode_name")
    column = table.columns.get("mode" if given or not called else "mode_name")
    if (cell := given or called) is None:
        if len(modes) > 1:
            table.complain(row, column, f"the mode is missing; the activity has {len(modes)}")
        return 1
    numbers = {mode.name: n for n, mode in enumerate(modes, 1) if mode.name is not None}
    named = numbers.get(Names(numbers).find(cell.verbatim) or "")
    if given and is_number(given):
        mode = cast(int, table.amount(row, column, "mode", signed=True))
        if named and not 1 <= mode <= len(modes):
            mode = named
        elif named not in (None, mode) and not called:
            doubts.append(f"{table.place(row, column)}: read as a mode's number, not as its name")
    elif named is None:
        table.complain(row, column, cell.fault or unknown("mode", cell.text, numbers))
        return 1
    else:
        mode = named
    if called and 1 <= mode <= len(modes):
        name = modes[mode - 1].name or ""
        if folded(called.verbatim) != folded(name):
            doubts.append(
                f"{table.place(row)}: mode {mode} is not named {shown(called.text)}; "
                "the column mode decides, so change it to choose another mode"
            )
    return mode
