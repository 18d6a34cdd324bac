"""Finds the summary rows, by a level, a parent, a WBS number or indentation."""

import re
from collections.abc import Iterator
from itertools import pairwise

from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import exact
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables import dated_outline, loose_outline
from cpsched.formats.tables.order import Lookup, Tie
from cpsched.formats.tables.project_layout import ORDER, is_none, is_written
from cpsched.formats.tables.roles import Column, Roles
from cpsched.formats.tables.row_kinds import Entry
from cpsched.formats.tables.sheet import Cell, folded
from cpsched.formats.tables.table import some
from cpsched.formats.tables.units import Clock, Span, span
from cpsched.formats.tables.vocabulary import NO, YES

Parents = dict[Entry, Entry]

_DEEPEST = 100
_SUMMARY = ("summary", "summary task", "wbs summary", "phase", "group", "project")
_WBS = re.compile(r"(?:\w+(?:\.\d+)*|\d+(?:-\d+)+)(?=\.?$)")
_BULLET = re.compile(r"[-–•·>→↳└├│─][-–•·>→↳└├│─ ]{0,99} ")
_NUMBERED = re.compile(r"\d+(?:\.\d+)*(?=\.?(?: |$))")


def nest(roles: Roles, entries: list[Entry], ties: list[Tie]) -> None:
    """Sets the parent and the children of each entry."""
    for column, parents, how in _outlines(roles, entries, ties):
        if not parents and column.role != "level":
            continue
        for child, parent in parents.items():
            child.parent = parent
            parent.children.append(child)
        if _is_borne_out(roles, column, entries, how):
            break
        for entry in entries:
            entry.parent, entry.children = None, []
    else:
        _ask_about_lost_outline(roles, entries, ties)
    for entry in entries:
        for depth, _ in enumerate(entry.above()):
            require_at_most(depth, "levels of summaries, or a circle of parents,", _DEEPEST)
    if not roles.doubts:
        _check_marks(roles, entries)


def _outlines(
    roles: Roles, entries: list[Entry], ties: list[Tie]
) -> Iterator[tuple[Column, Parents, str]]:
    """The ways in which the table may show an outline, the surest first."""
    table = roles.table
    for column in roles.of("level"):
        cells = [column.cells.get(entry.row.number) for entry in entries]
        values = {e: exact(c.text) for e, c in zip(entries, cells, strict=True) if c}
        levels = {entry: value for entry, value in values.items() if isinstance(value, int)}
        if column.heading.kind == "start":
            yield column, dated_outline.parents(roles, column, entries), "dates"
        elif len(levels) < len(values) and (parents := _by_number(column, entries)):
            yield column, parents, "number"
        elif 2 * len(levels) >= len(values):
            for entry in entries:
                if entry not in levels and (entry in values or table.cell(entry.row, "duration")):
                    table.complain(entry.row, column.number, "the level must be a whole number")
            table.require_sound()
            yield column, _by_depth(levels), "level"
        elif parents := _by_indent(roles, column, entries):
            yield column, parents, "indentation"
        elif parents := loose_outline.parents(roles, entries, ties, _days(roles, entries)):
            yield column, parents, "duration"
        else:
            roles.ask([column], "holds neither levels, WBS numbers nor indented names", "ignore")
    for column in roles.of("parent"):
        parents = {}
        for entry, items in Lookup(roles, entries).read(column).items():
            if len(items) > 1:
                table.complain(entry.row, column.number, "a row has one parent at most")
            elif items:
                parents[entry] = items[0][0]
        yield column, parents, "parent"
    if is_written(table.header):
        keys = roles.of("id")
    else:
        keys = [column for column in roles.keys if column.role != "from"]
    for column in keys:
        yield column, _by_number(column, entries), "number"
    for column in roles.keys:
        if column.role == "name" or not roles.of("name"):
            yield column, _by_indent(roles, column, entries), "indentation"
    for column in roles.of("id"):  # Primavera puts a summary's name there, and none under Name
        parents = _by_indent(roles, column, entries)
        if roles.of("name") and not any(table.cell(x.row, "name") for x in parents.values()):
            yield column, parents, "indentation"


def _ask_about_lost_outline(roles: Roles, entries: list[Entry], ties: list[Tie]) -> None:
    starts = [c for c in roles.of("ignore") if c.heading.kind == "start"]
    if roles.doubts or any(column.given for column in starts):
        return
    for column in starts[:1]:
        if sums := list(dated_outline.parents(roles, column, entries).values()):
            doubt = (
                f"{shown(sums[0].name)} in row {sums[0].row.number} starts and ends with the rows "
                "under it, so it may be their summary (level) or work of its own (ignore)"
            )
            roles.ask([column], doubt, "level", "ignore")
            return
    for column in roles.of("name"):
        if column.given or column.heading.kind != "name" or is_written(roles.table.header):
            return
        if found := loose_outline.parents(roles, entries, ties, _days(roles, entries)):
            names = some([shown(entry.name) for entry in dict.fromkeys(found.values())])
            doubt = (
                "a row that is tied to no other, and is as long as the rows under it, may be "
                f"their summary (level) or work of its own (name), and that holds for {names}"
            )
            roles.ask([column], doubt, "level", "name")


def _by_depth(depths: dict[Entry, int]) -> Parents:
    parents, open_ = {}, list[Entry]()
    for entry, depth in depths.items():
        while open_ and depths[open_[-1]] >= depth:
            open_.pop()
        if open_:
            parents[entry] = open_[-1]
        open_.append(entry)
    return parents


def _by_indent(roles: Roles, column: Column, entries: list[Entry]) -> Parents:
    cells = {e: cell for e in entries if (cell := column.cells.get(e.row.number))}
    is_spaced = any(cell.indent for cell in cells.values())
    if is_spaced and len({cell.indent + len(cell.text) for cell in cells.values()}) == 1:
        return {}  # aligned on the right
    if not is_spaced and is_written(roles.table.header):
        return {}  # a name may begin with a dash
    return _by_depth({entry: _indent(cell) for entry, cell in cells.items()})


def _indent(cell: Cell) -> int:
    """People also draw it, as in "- Dig" or "└ Dig"."""
    drawn = _BULLET.match(cell.text)
    return cell.indent + (drawn.end() if drawn else 0)


def _by_number(column: Column, entries: list[Entry]) -> Parents:
    pattern = _WBS if column.heading.kind == "id" or column.role in ("id", "level") else _NUMBERED
    codes = {}
    for entry in entries:
        cell = column.cells.get(entry.row.number)
        if cell and (found := pattern.match(cell.text[:200])):
            codes[entry] = tuple(re.split("[.-]", re.sub(r"(?:\.0+)+$", "", found[0])))
    first = {code: entry for entry, code in reversed(codes.items())}
    parents, latest = {}, {}
    for entry, code in codes.items():
        latest[code] = entry  # a spreadsheet may have turned 1.10 into a second 1.1
        if above := next(
            (code[:n] for n in range(len(code) - 1, 0, -1) if code[:n] in first), None
        ):
            parents[entry] = latest.get(above, first[above])
    return parents


def _is_borne_out(roles: Roles, column: Column, entries: list[Entry], how: str) -> bool:
    """A row that is shorter than the work under it is work itself, or else a mistake."""
    is_sure = column.given or (how == "level" and column.heading.rank == 1)
    if is_sure and column.role in ("level", "parent"):
        return True
    days = _days(roles, entries)
    timed = [entry for entry in entries if entry.children and days.get(entry)]
    odd = [entry for entry in timed if not _spans(entry, days)]
    if how == "number":  # neighbours with one number belong to that part, and are not the part
        codes = [(e, cell.text) for e in entries if (cell := column.cells.get(e.row.number))]
        odd += [e for (_, a), (e, b) in pairwise(codes) if a == b and e.children and days.get(e)]
    if how == "parent" and not roles.of(*ORDER):  # in a graph, a parent is a predecessor
        parts = {entry: [days.get(child, 0) for child in entry.children] for entry in timed}
        odd += [e for e, x in parts.items() if days[e] not in (sum(x), max(x))]
    is_slight = how == "indentation" and any(
        _indent(column.cells[child.row.number]) - _indent(column.cells[entry.row.number]) == 1
        for entry in timed
        for child in entry.children
    )
    if not odd and not is_slight and not (timed and how == "level"):
        return True
    if column.given or (is_slight and odd):  # a stray space
        return False
    first = (odd or timed)[0]
    doubt = (
        f"by its {how}, {shown(first.name)} in row {first.row.number} sums up the rows under it, "
        "but by its duration it may be work of its own"
    )
    if column.role in ("level", "parent"):
        roles.ask([column], doubt, column.role, "ignore", *["predecessors"] * (how == "parent"))
    else:
        roles.ask([column], doubt, "level", column.role)
    return True


def _spans(entry: Entry, days: dict[Entry, float]) -> bool:
    inside = [days[child] for child in entry.children if child in days]
    if len(entry.children) == len(inside) == 1:
        return days[entry] == inside[0]
    return len(entry.rows) == 1 and days[entry] >= max(inside, default=0)


def _days(roles: Roles, entries: list[Entry]) -> dict[Entry, float]:
    """The durations that can be read. The mistakes among the rest are reported later."""
    (column,), days = roles.of("duration"), {}
    clock = Clock(roles.options.day_hours or 8, bare="day", period=Span(1, "day"))
    unit = column.heading.unit if column.heading.unit in ("minute", "hour", "week") else ""
    for entry in entries:
        if (cell := column.cells.get(entry.row.number)) and not is_none(cell):
            try:
                days[entry] = float(clock.measure(span(cell, roles.table.sheet.delimiter, unit)))
            except InputError:
                continue
    return days


def _check_marks(roles: Roles, entries: list[Entry]) -> None:
    """A planning tool may mark a row as a summary, or as switched off."""
    marks = {"summary": YES, "is summary": YES, "active": NO}
    marks |= dict.fromkeys(("type", "task type", "activity type"), _SUMMARY)
    for column in roles.of("ignore"):
        words = () if column.given else marks.get(folded(column.text), ())
        if column.mostly(lambda cell: folded(cell.text) in _SUMMARY[3:]):
            continue  # the kind of work, such as done in a group
        for entry in entries if words else ():
            cell = column.cells.get(entry.row.number)
            if (
                cell
                and folded(cell.text) in words
                and not entry.children
                and roles.table.cell(entry.row, "duration")
            ):
                roles.table.complain(
                    entry.row,
                    column.number,
                    "marks the row as no work of its own; for a summary, add the column "
                    "Outline Level, or to schedule the row all the same give "
                    + roles.table.flag(column.number, "ignore"),
                )
