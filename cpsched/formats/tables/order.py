"""The order that a table's columns state, as ties between its rows."""

import re
from collections import defaultdict
from functools import cached_property
from typing import Any

from attrs import evolve, frozen

from cpsched.domain.errors import InputError, shown
from cpsched.formats.projects.counts import require_few_pairs
from cpsched.formats.tables.predecessors import Item, Names, link_types
from cpsched.formats.tables.project_layout import ORDER, is_none
from cpsched.formats.tables.roles import Column, Roles
from cpsched.formats.tables.row_kinds import Entry
from cpsched.formats.tables.sheet import Cell, Row, folded
from cpsched.formats.tables.units import Span, span
from cpsched.formats.tables.vocabulary import ENDS

_LABEL = re.compile(
    r"(\d+(?:\.\d+)*)[.):]? |([A-Z]\d*)(?:[.):] | [-–] )"
    r"|(?i:task|activity|job|step|phase)[ _]?(\d+|[A-Z])(?:$|: | [-–] )"
)

Lists = dict[Entry, list[tuple[Entry, Item]]]
Mistakes = list[tuple[Row, Cell, tuple[str, ...]]]


@frozen
class Tie:
    before: Entry
    after: Entry
    type: str
    lag: Span | None
    row: Row
    column: int

    @property
    def is_link(self) -> bool:
        return self.type != "FS" or self.lag is not None


class Lookup:
    """Finds the rows that a column names, by whichever column names them all."""

    def __init__(self, roles: Roles, entries: list[Entry]) -> None:
        self.roles, self.entries = roles, entries
        self.declared = [key for key in roles.keys if key.role != "ignore" or not key.given]

    @cached_property
    def indexes(self) -> list[tuple[Column, dict[str, list[Entry]]]]:
        found = []
        for key in self.declared:
            index = defaultdict(list)
            for entry in self.entries:
                if cell := key.cells.get(entry.row.number):
                    index[cell.text].append(entry)
            found.append((key, dict(index)))
        return found

    def read(self, column: Column) -> Lists:
        if self.roles.counts_rows and column.role in ORDER:
            lists, mistakes = self._lists(column, self._places())
            self._report(column, Names(self._places()), mistakes)
            return lists
        known = [(key, index) for key, index in self.indexes if key.role != "ignore"]
        spare = [(key, index) for key, index in self.indexes if key.role == "ignore"]
        for keys in (known, spare):
            tried = [(key, *self._lists(column, index)) for key, index in keys]
            if whole := [(key, lists) for key, lists, mistakes in tried if not mistakes]:
                return self._choose(column, whole)
        if labels := self._labels():
            lists, mistakes = self._lists(column, labels)
            if not mistakes:
                return lists
        elif (placed := self._by_place(column)) is not None:
            return placed
        mixed = defaultdict[str, list[Entry]](list)
        for _, index in known:
            for text, entries in index.items():
                mixed[text] = list(dict.fromkeys(mixed[text] + entries))
        lists, mistakes = self._lists(column, mixed)
        self._report(column, Names(mixed), mistakes)
        return lists

    def _lists(self, column: Column, index: dict[str, list[Entry]]) -> tuple[Lists, Mistakes]:
        names, ends = Names(index), ENDS.get(column.role, ())
        lists: Lists = {}
        mistakes: Mistakes = []
        repeats = [x for entry in self.entries for x in entry.repeats if column.role in ORDER]
        for entry in self.entries + repeats:
            for row in (row for row in entry.rows if row.number in column.cells):
                cell = column.cells[row.number]
                try:
                    if cell.fault:
                        raise InputError(cell.fault)
                    if (items := names.items(cell.verbatim, ends)) is None:
                        raise InputError()  # the words take time, and may not be needed
                    found = [(_only(item.name, index[item.name]), item) for item in items]
                    if row is entry.row:
                        lists[entry] = found
                    elif found and found != lists.get(entry):
                        raise InputError(entry.differs())
                except InputError as error:
                    mistakes.append((row, cell, error.problems))
        return lists, mistakes

    def _choose(self, column: Column, whole: list[tuple[Column, Lists]]) -> Lists:
        def marks(text: str) -> set[str]:
            return set(re.findall("wbs|outline|unique|uid", folded(text)))

        def rows(lists: Lists) -> list[list[Entry]]:
            return [[other for other, _ in items] for items in lists.values()]

        whole = [x for x in whole if any(x[1].values())] or whole  # 0 is a row if it is an ID
        # Microsoft Project has Predecessors, WBS Predecessors and Unique ID Predecessors.
        meant = [x for x in whole if x[0].role == "id" and marks(x[0].text) == marks(column.text)]
        by_name = [x for x in whole if x[0].role != "id"]
        (key, lists), *others = [x for x in whole if x[0].given and x[0].role == "id"] or (
            meant + by_name if meant else whole
        )
        if rival := next((other for other, theirs in others if rows(theirs) != rows(lists)), None):
            table = self.roles.table
            self.roles.doubts.append(
                f"{table.column_name(column.number)}: may name the rows by "
                f"{table.column_name(key.number)} or by {table.column_name(rival.number)}; say "
                f"which, with {table.flag(key.number, 'id')} for the first, or "
                f"{table.flag(key.number, 'ignore')} for the second"
            )
        elif key.role == "ignore" and any(lists.values()):
            key.role, key.why = "id", "other cells name the rows by it"
            self.roles.table.columns.setdefault("id", key.number)
        return lists

    def _labels(self) -> dict[str, list[Entry]]:
        """The codes that the names hold, as in "A. Survey" or "Task 4", if most of them do."""
        index = defaultdict(list)
        for entry in self.entries:
            if label := _LABEL.match(entry.name[:200]):
                index[label[label.lastindex or 0]].append(entry)
        is_usual = 2 * sum(map(len, index.values())) > len(self.entries)
        return dict(index) if is_usual and not self.roles.of("id") else {}

    def _places(self) -> dict[str, list[Entry]]:
        header = self.roles.table.header.number
        return {str(entry.row.number - header): [entry] for entry in self.entries}

    def _by_place(self, column: Column) -> Lists | None:
        """A planning tool numbers its rows from 1, and may leave the numbers out of an export."""
        first = self.roles.table.header.number + 1
        rows = [entry.row.number for entry in self.entries]
        if self.roles.of("id") or rows != list(range(first, first + len(rows))):
            return None
        if any(re.fullmatch(r"[\d.]+", entry.name) for entry in self.entries):
            return None
        lists, mistakes = self._lists(column, self._places())
        pairs = [(e.row.number, x.row.number) for e, items in lists.items() for x, _ in items]
        # Counted from 0, a row that lists the one above would list itself. As the sheet counts, 1
        # would be no activity, or else no row would list the one above it, which is unlikely.
        steps = sum(other + 1 == own for own, other in pairs)
        if mistakes or steps < (1 if any(other == first for _, other in pairs) else 3):
            return None
        if any(own == other for own, other in pairs):
            return None
        if any(cell.text == "0" for cell in column.cells.values()):
            return None
        name = self.roles.table.column_name(column.number)
        self.roles.table.remark(f"took the numbers in {name} to count the rows under the header")
        return lists

    def _report(self, column: Column, names: Names, mistakes: Mistakes) -> None:
        table, kind = self.roles.table, column.role.removesuffix("s")
        hint = ""
        if 2 * len(mistakes) > len(column.values) and column.role == "parent":
            hint = f"; if it names no rows, give {table.flag(column.number, 'ignore')}"
        elif not self.roles.of("id") and any(c.text[0].isdigit() for _, c, _ in mistakes[:1]):
            hint = (
                "; if numbers count the rows under the header from 1, give --column '#=id', "
                "or else give each row its number in a column headed ID"
            )
        for count, (row, cell, problems) in enumerate(mistakes):
            for problem in problems or names.faults(cell.verbatim, kind, suggest=count < 20):
                table.complain(row, column.number, problem + hint * (not problems))


def _only(name: str, entries: list[Entry]) -> Entry:
    if len(entries) > 1:
        raise InputError(
            f"{shown(name)} may mean row {entries[0].row.number} or row {entries[1].row.number}; "
            "give each row an ID of its own, and list that"
        )
    return entries[0]


def ties(roles: Roles, entries: list[Entry]) -> list[Tie]:
    lookup = Lookup(roles, entries)
    owners = {x: entry for entry in entries for x in (entry, *entry.repeats)}
    found: list[Tie] = []
    for column in roles.of(*ORDER):
        fresh = []
        for entry, items in lookup.read(column).items():
            for other, item in _completed(roles, entry.row, items):
                own = owners[entry]
                ends = (other, own) if column.role == "predecessors" else (own, other)
                fresh.append(Tie(*ends, item.type, item.lag, entry.row, column.number))
            require_few_pairs(len(fresh))
        found = _merged(found, fresh) if found else fresh
    return found


def _merged(first: list[Tie], second: list[Tie]) -> list[Tie]:
    """Two columns may state one tie twice, and only one of them with its type and lag."""
    stated = {(x.before, x.after, x.type, x.lag) for x in first}
    second = [x for x in second if (x.before, x.after, x.type, x.lag) not in stated]
    typed = [{(x.before, x.after) for x in each if x.is_link} for each in (second, first)]
    return [
        tie
        for each, others in zip((first, second), typed, strict=True)
        for tie in each
        if tie.is_link or (tie.before, tie.after) not in others
    ]


def _completed(roles: Roles, row: Row, items: list[tuple[Entry, Item]]) -> list[tuple[Entry, Item]]:
    """With the types and lags that have columns of their own: one for all, or one for each."""
    table = roles.table
    for key in ("link-type", "lag"):
        if (cell := table.cell(row, key)) is None or (is_none(cell) and cell.text != "-1"):
            continue
        with table.at(row, table.columns[key]):
            changes: list[dict[str, Any]]
            if key == "lag":
                many = len(items) > 1
                cells = [Cell(x) for x in re.split("[,;]", cell.text)] if many else [cell]
                unit = roles.of(key)[0].heading.unit
                changes = [{"lag": span(x, table.sheet.delimiter, unit)} for x in cells]
            else:
                changes = [{"type": type} for type in link_types(cell.text)]
            if len(changes) not in (1, len(items)):
                raise InputError(f"expected one {key}, or one for each row that is listed")
            if key == "lag" and any(item.lag for _, item in items):
                raise InputError("the lag is given in the list too; give it once")
            if key != "lag" and any(item.type != "FS" for _, item in items):
                raise InputError("the type is given in the list too; give it once")
            changes *= len(items) if len(changes) == 1 else 1
            items = [
                (x, evolve(item, **new)) for (x, item), new in zip(items, changes, strict=True)
            ]
    return items
