"""Arcs between events, in two columns or in one, as in 1-2."""

import re
from collections.abc import Mapping

from cpsched.domain.activities import Event
from cpsched.domain.numbers import exact
from cpsched.formats.tables.sheet import Cell, Row
from cpsched.formats.tables.table import Table

_EVENT = r"([0-9]{1,9}|[A-Za-z])"
_PAIR = re.compile(rf"\(?{_EVENT} ?(?:[-–—→,;]|-+>|to) ?{_EVENT}\)?")


def _event(text: str) -> Event:
    return value if isinstance(value := exact(text), int) else text


def _pair(cell: Cell) -> tuple[Event, Event] | None:
    found = _PAIR.fullmatch(cell.text)
    return (_event(found[1]), _event(found[2])) if found else None


def are_pairs(cells: Mapping[int, Cell], sure: bool = False) -> bool:
    """Codes such as 1-1, 1-2, 2-1 are not: they hold a loop, or no arc follows another."""
    pairs = [pair for cell in cells.values() if (pair := _pair(cell))]
    if 2 * len(pairs) <= len(cells):
        return False
    joined = {tail for tail, _ in pairs} & {head for _, head in pairs}
    return sure or (bool(joined) and all(tail != head for tail, head in pairs))


def connect(tails: Mapping[int, Cell], heads: Mapping[int, Cell]) -> bool:
    return not {c.text for c in tails.values()}.isdisjoint(c.text for c in heads.values())


def are_times(*columns: Mapping[int, Cell]) -> bool:
    """Whether each finish follows from its start and its duration, counted in one same way."""
    gaps = set()
    for row in columns[0]:
        start, finish, duration = (exact(c[row].text) if row in c else None for c in columns)
        if start is not None and finish is not None and duration:
            gaps.add(finish - start - duration)
    return gaps in ({0}, {-1})


def arc(table: Table, row: Row) -> tuple[Event, Event] | None:
    if "from" not in table.columns:
        return None
    tail, head = table.cell(row, "from"), table.cell(row, "to")
    if tail and head and not (tail.fault or head.fault):
        return _event(tail.text), _event(head.text)
    if tail and "to" not in table.columns and (pair := _pair(tail)):
        return pair
    table.complain(row, table.columns["from"], "an arc needs its two events")
    return None
