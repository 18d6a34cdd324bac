"""An outline drawn as a staircase, where each level has its names or numbers in its own column."""

import re

from attrs import evolve

from cpsched.formats.tables.project_layout import PART, heading
from cpsched.formats.tables.sheet import Cell, Row, folded
from cpsched.formats.tables.table import Table

_WBS = re.compile(r"\d+(?:\.\d+)*\.?")
_LEVEL = re.compile(r"level ?\d")
_MOST_STEPS = 10


def join(table: Table) -> None:
    """Moves the cells of such columns into the first of them, indented."""
    headings = {column: cell.text for column, cell in table.header.cells.items()}
    if any(heading(text).kind == "mode" for text in headings.values()):
        return
    first = 1
    while first < _MOST_STEPS:
        steps = _steps(table, headings, first)
        cells = [row.cells[c] for row in table.body for c in steps if c in row.cells]
        text = headings.get(first, "")
        if not text and all(_WBS.fullmatch(cell.text) for cell in cells):
            text = "WBS" if any("." in cell.text for cell in cells) else ""
        elif _LEVEL.fullmatch(folded(text)):
            text = "Task"
        if len(steps) > 1 and heading(text).kind in ("name", "id"):
            names = ", ".join(map(table.column_name, steps))
            table.remark(f"took {names} as the levels of one outline")
            rest = {c: x for c, x in table.header.cells.items() if c not in steps}
            table.header = evolve(table.header, cells={first: Cell(text)} | rest)
            table.body = [_joined(row, steps) for row in table.body]
        first = steps[-1] + 1


def _steps(table: Table, headings: dict[int, str], first: int) -> list[int]:
    """The columns from the first on that all hold something, but never two in one row."""
    steps, taken = [first], _filled(table, first)
    for column in range(first + 1, first + _MOST_STEPS):
        text, rows = folded(headings.get(column, "")), _filled(table, column)
        is_step = not text or PART.fullmatch(text) or _LEVEL.fullmatch(text)
        if not (is_step and taken and rows and taken.isdisjoint(rows) and min(taken) < min(rows)):
            break
        steps.append(column)
        taken |= rows
    return steps


def _filled(table: Table, column: int) -> set[int]:
    return {row.number for row in table.body if (x := row.cells.get(column)) and not x.merged}


def _joined(row: Row, steps: list[int]) -> Row:
    cells = {column: cell for column, cell in row.cells.items() if column not in steps}
    for depth, column in enumerate(steps):
        if (cell := row.cells.get(column)) and not cell.merged:
            cells = {steps[0]: evolve(cell, inset=cell.inset + 4 * depth)} | cells
    return evolve(row, cells=cells)
