"""Tells the rows of work from those of limits, totals and units, and groups them into entries."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from attrs import define, field

from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact
from cpsched.formats.tables.numbers import is_dash
from cpsched.formats.tables.project_layout import (
    LIMITS,
    ORDER,
    RESULTS,
    TOTALS,
    is_none,
    is_written,
)
from cpsched.formats.tables.sheet import Row, folded
from cpsched.formats.tables.table import Table
from cpsched.formats.tables.units import span

_AVAILABLE = re.compile(
    r"(?:resources? |max )?(?:availab(?:le|ility)|capacit(?:y|ies|é|à)|limits?)(?: \w+)?:?"
    r"|kapazität|capacidade?|disponib\w+"
)
_SUBTOTAL = re.compile(
    r"^(?:sub-?)?total\b|\b(?:sub-?)?totale?:?$|^gesamt|^(?:summe|razem|jumlah|итого|合计)\b", re.I
)
_LIKE_TOTALS = "looks like a row of totals; delete it, or give the activity another name"
_RULE = re.compile(r":?-+:?")


@define(eq=False)
class Entry:
    """An activity with a row for each mode, or a summary, or a section's title."""

    rows: list[Row]
    name: str
    parent: "Entry | None" = field(default=None, repr=False)
    children: list["Entry"] = field(factory=list, repr=False)
    repeats: list["Entry"] = field(factory=list, repr=False)
    """The rows that only add to its lists of predecessors or successors."""

    @property
    def row(self) -> Row:
        return self.rows[0]

    def differs(self) -> str:
        """The complaint about a further mode that states what its first row does not."""
        return (
            f"differs from row {self.row.number}, but holds for the whole activity; "
            "give it there alone"
        )

    def above(self) -> Iterator["Entry"]:
        entry = self
        while entry.parent:
            yield (entry := entry.parent)

    def leaves(self) -> list["Entry"]:
        return [x for child in self.children for x in child.leaves()] or [self]


def own(table: Table, row: Row, key: str) -> str | None:
    cell = table.cell(row, key)
    return None if cell is None or cell.merged else cell.text


def sort_rows(table: Table) -> tuple[list[Row], dict[str, Row], Row | None]:
    """The rows of work, the rows of limits, and the row of units."""
    rows: list[Row] = []
    limit_rows: dict[str, Row] = {}
    units, since = None, 0
    headings = {column: cell.text for column, cell in table.header.cells.items()}
    for row in table.body:
        name = own(table, row, "name") or own(table, row, "id") or ""
        texts = {column: cell.text for column, cell in row.cells.items()}
        if texts == headings or all(map(_RULE.fullmatch, texts.values())):
            continue  # a header that is repeated on each page, or Markdown's line below it
        if name == headings.get(table.columns.get("name", 0)) and "Default role" in texts.values():
            table.remark(f"ignored the list of people from {table.place(row)} on")
            break  # GanttProject puts it below the tasks
        if limit := _limit(table, row, name):
            if (first := limit_rows.setdefault(limit, row)) is not row:
                table.complain(row, table.columns.get("name"), f"repeats row {first.number}")
        elif TOTALS.fullmatch(name) and table.cell(row, "predecessors") is None:
            if table.cell(row, "duration") and not _is_sum(table, rows, row):
                table.complain(row, table.columns.get("name"), _LIKE_TOTALS)
            table.remark(f"ignored the totals in {table.place(row)}")
        elif not is_written(table.header) and _is_result(table, rows[since:], row, name):
            table.remark(f"ignored the totals in {table.place(row)}")
            since = len(rows)
        elif row is table.body[0] and not name and _holds_units(table, row):
            table.remark(f"took the units from {table.place(row)}")
            units = row
        else:
            rows.append(row)
    return rows, limit_rows, units


def _limit(table: Table, row: Row, name: str) -> str | None:
    duration = table.cell(row, "duration")
    if duration is None or is_dash(duration):
        if len(row.cells) > 1 and _AVAILABLE.fullmatch(folded(name)):
            return "capacity"
    elif own(table, row, "id") or table.cell(row, "predecessors"):
        return None  # drawing up a budget is work too
    return meaning[0] if (meaning := LIMITS.meaning(name)) else None


def _is_result(table: Table, above: list[Row], row: Row, name: str) -> bool:
    """Such as Project duration, or a subtotal that its number bears out."""
    listed = table.cell(row, "predecessors") or table.cell(row, "successors")
    code = own(table, row, "id") if own(table, row, "name") else None
    is_last = row is table.body[-1]
    if (listed and not is_none(listed)) or (code and not is_last):
        return False
    if RESULTS.fullmatch(name[:200]) and not code:
        return True
    if not _SUBTOTAL.search(name[:200]):
        return False
    lists = [cell.text for x in table.body for key in ORDER if (cell := table.cell(x, key))]
    if any(name in text or (code and code in re.split(r"[^\w.]", text)) for text in lists):
        return False
    if table.cell(row, "duration") is None or _is_sum(table, above, row):
        return True
    sizes = _sizes(table, [*above, row])
    if is_last and lists and len(sizes) > 2 and sizes[-1] > max(sizes[:-1]):
        table.complain(row, table.columns.get("name"), _LIKE_TOTALS)  # perhaps the longest path
    return False


def _holds_units(table: Table, row: Row) -> bool:
    """Words such as "days" below the headings."""
    has_digits = any(c.isdigit() for cell in row.cells.values() for c in cell.text)
    return table.cell(row, "duration") is not None and not has_digits


def _sizes(table: Table, rows: list[Row]) -> list[Exact]:
    """The durations, if all are numbers of one unit."""
    cells = [cell for row in rows if (cell := table.cell(row, "duration"))]
    try:
        spans = [span(cell, table.sheet.delimiter) for cell in cells]
    except InputError:
        return []
    return [x.size for x in spans] if len({x.unit for x in spans}) == 1 else []


def _is_sum(table: Table, above: list[Row], row: Row) -> bool:
    sizes = _sizes(table, [*above, row])
    return len(sizes) > 2 and sum(sizes[:-1]) == sizes[-1] > max(sizes[:-1])


def check_last_row(table: Table, rows: list[Row]) -> None:
    """A last row of sums has the shape of a further mode. Set apart, it is surely not one."""
    if len(rows) < 3 or any(table.cell(rows[-1], key) for key in ("name", "id", "mode", "from")):
        return
    *above, last = rows
    if table.cell(last, "duration") and _is_sum(table, above, last):
        doubt = "its duration is the sum of those above; name it Total, or name its mode"
        if last.number > above[-1].number + 1:
            table.complain(last, table.columns["duration"], f"this may be a row of totals: {doubt}")
        table.remark(f"read {table.place(last)} as a further mode, though {doubt}")


def entries(table: Table, rows: list[Row], limit_rows: dict[str, Row]) -> list[Entry]:
    found: list[Entry] = []
    column = table.columns.get("name") or table.columns.get("id") or table.columns["from"]
    limits = sorted(row.number for row in limit_rows.values())
    parted = {
        row.number
        for above, row in pairwise(rows)
        if bisect_right(limits, above.number) != bisect_right(limits, row.number)
    }
    for row in rows:
        last = found[-1] if found and row.number not in parted else None
        name = table.name(row, table.columns["name"]) if own(table, row, "name") else None
        code, arc = own(table, row, "id"), _arc(table, row)
        is_other = last is None or code not in (None, own(table, last.row, "id"))
        mode = table.cell(row, "mode")
        if arc and (last is None or arc != _arc(table, last.row)):
            found.append(Entry([row], name if name and name.strip("-–—") else code or arc))
        elif name is None and code and is_other and not (mode and "name" in table.columns):
            found.append(Entry([row], code))
        elif name is None and last is None:
            table.complain(row, column, "has no name, and no activity stands just above it")
        elif last and (name is None or _is_filled_down(table, last, name, row, is_other)):
            last.rows.append(row)
        else:
            found.append(Entry([row], name or ""))
    return found


def _arc(table: Table, row: Row) -> str | None:
    tail, head = own(table, row, "from"), own(table, row, "to")
    return f"{tail}-{head}" if tail and head else None


def _is_filled_down(table: Table, last: Entry, name: str, row: Row, is_other: bool) -> bool:
    """A name that is repeated for a further mode, rather than two activities of one name."""
    mode, above = table.cell(row, "mode"), table.cell(last.rows[-1], "mode")
    if name != last.name or not mode or not above:
        return False
    return not is_other or mode.text != own(table, last.row, "mode")
