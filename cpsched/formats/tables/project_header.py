"""Finds the sheet and the header of a project's table."""

import re

from attrs import evolve

from cpsched.domain.errors import InputError, shown, unknown
from cpsched.formats.tables import staircase
from cpsched.formats.tables.numbers import is_number
from cpsched.formats.tables.options import TableOptions
from cpsched.formats.tables.project_layout import ORDER, RESERVED, heading, usual
from cpsched.formats.tables.sheet import Cell, Row, Sheet, folded
from cpsched.formats.tables.table import Layout, Table, headed, no_header, read_sheets


def find(data: bytes, encoding: str | None, options: TableOptions) -> Table:
    layout = usual(options.columns)
    every = read_sheets(data, encoding, layout)
    sheets = every if options.sheet is None else [_chosen(every, options.sheet)]
    found = [(s, *x) for s in sheets if (x := _header(s, layout))]
    if not found:
        raise InputError(no_header(sheets, RESERVED))
    best = max((sureness > 1, not s.hidden, sureness) for s, sureness, _ in found)
    found = [x for x in found if (x[1] > 1, not x[0].hidden, x[1]) == best]
    if len(found) > 1:
        names = ", ".join(shown(sheet.name) for sheet, *_ in found)
        raise InputError(
            f"the sheets {names} each hold a table; choose one, as in "
            f"--sheet {shown(found[0][0].name)}"
        )
    ((sheet, sureness, index),) = found
    if sureness < 2:
        _require_headings(sheet, index, layout)
    table = _stacked(sheet, index) or headed(sheet, index, RESERVED)
    staircase.join(table)
    table.other_sheets = [other for other in every if other is not sheet]
    return table


def _require_headings(sheet: Sheet, index: int, layout: Layout) -> None:
    """Advice on the columns would lose an activity if the row is one, and no header."""
    firsts = {n: row.cells[min(row.cells)] for n, row in enumerate(sheet.rows[:20], 1)}
    if layout.keys(Row(0, firsts)).issuperset(layout.required):
        raise InputError(
            "the headings run down the first column; transpose the table, so that each activity "
            "has a row"
        )
    row = sheet.rows[index]
    if any(map(is_number, row.cells.values())) and len(layout.keys(row) - {"estimate"}) < 2:
        raise InputError(
            f"{no_header([sheet], RESERVED)}; add a first row that names the columns, such as "
            "Activity, Duration and Predecessors"
        )


def holds_order(sheet: Sheet) -> bool:
    """Whether the sheet may list precedences."""
    texts = [sheet.name, *(cell.text for row in sheet.rows[:5] for cell in row.cells.values())]
    return any(heading(text).kind in (*ORDER, "from") for text in texts)


def _chosen(sheets: list[Sheet], name: str) -> Sheet:
    if sheets and not sheets[0].name:
        raise InputError(f"only a workbook has sheets, so there is no sheet {shown(name)}")
    for sheet in sheets:
        if folded(sheet.name) == folded(name):
            return sheet
    raise InputError(unknown("sheet", name, (sheet.name for sheet in sheets)))


def _header(sheet: Sheet, layout: Layout) -> tuple[int, int] | None:
    """How sure the header is, from 0 to 3, and its place among the rows."""
    if (index := RESERVED.header(sheet)) is not None:
        return 3, index
    rows = [(i, row) for i, row in enumerate(sheet.rows[:200]) if _is_worded(row)]
    if not rows:
        return None
    keys = {i: layout.keys(row) for i, row in rows}
    index = max(keys, key=lambda i: (keys[i].issuperset(layout.required), len(keys[i])))
    if keys[index].issuperset(layout.required):
        return 2, index
    # In another language, the header is the first row that is as wide as those below it.
    widest = max(len(row.cells) for _, row in rows)
    first = next(i for i, row in rows if len(row.cells) == widest)
    is_known = len(keys[index]) > max(1, len(keys[first]))
    return (1, index) if len(keys[index]) > 2 or is_known else (int(bool(keys[first])), first)


def _is_worded(row: Row) -> bool:
    return sum(not is_number(cell) and not cell.fault for cell in row.cells.values()) > 1


def _stacked(sheet: Sheet, index: int) -> Table | None:
    """A header of two rows, such as Normal and Crash above Time, Cost, Time, Cost."""
    for top in (index, index - 1):
        if top < 0 or top + 1 >= len(sheet.rows):
            continue
        upper, lower = sheet.rows[top : top + 2]
        if not _is_worded(upper) or any(re.search(r"\d", c.text) for c in lower.cells.values()):
            continue
        cells, group = dict(upper.cells), ""
        for column in sorted({*upper.cells, *lower.cells}):
            group = upper.cells[column].text if column in upper.cells else group
            if (cell := lower.cells.get(column)) and not cell.merged:
                joined = Cell(f"{group} {cell.text}")
                cells[column] = joined if heading(joined.text).kind else cell
        before, after = (
            {heading(cell.text).kind for cell in row.values()} for row in (upper.cells, cells)
        )
        if (after - before) & {"crash-duration", "estimate"} and len(cells) > len(upper.cells):
            return Table(sheet, sheet.rows[:top], evolve(lower, cells=cells), sheet.rows[top + 2 :])
    return None
