"""The roles that headings give, where the content bears them out."""

import re

from attrs import evolve

from cpsched.formats.tables import arcs
from cpsched.formats.tables.numbers import is_number
from cpsched.formats.tables.options import ROLES
from cpsched.formats.tables.project_layout import ORDER, PART, Heading
from cpsched.formats.tables.roles.columns import SINGLE, Column, Roles, is_date
from cpsched.formats.tables.sheet import folded

_MOST_KEYS = 6


def _in_context(roles: Roles) -> None:
    """Headings whose meaning depends on the others."""
    if {"tm", "tp"} <= {folded(column.text) for column in roles.columns}:
        for column in roles.undecided("to"):
            column.heading = Heading("estimate", 2)
    priced = roles.undecided("crash-cost", "crash-rate") or roles.of("crash-cost", "crash-rate")
    if priced and not (roles.undecided("crash-duration") or roles.of("crash-duration")):
        for column in roles.undecided("estimate"):
            if folded(column.text).startswith("min"):  # the least duration that the cost buys
                column.heading = evolve(column.heading, kind="crash-duration", rank=1)
    for column in roles.undecided("resources"):
        if column.mostly(is_number) and "required" in folded(column.text):
            column.heading = Heading("quantity", 1)


def _find_parts(roles: Roles) -> None:
    """Under a task that is named once, the rows may be its subtasks rather than its modes."""
    if roles.of("name", "mode") or roles.undecided("mode"):
        return
    names = roles.undecided("name")
    # Modes that differ in nothing but their durations would be pointless.
    has_trade = roles.undecided("cost", "resources") or roles.of("cost", "resources", "demand")
    for column in names[1:]:
        named = {number for number, cell in names[0].cells.items() if not cell.merged}
        if named < column.cells.keys() and (PART.fullmatch(folded(column.text)) or not has_trade):
            column.role, column.why = "name", "it names the rows that another column leaves empty"
            return


def by_heading(roles: Roles) -> None:
    _in_context(roles)
    _find_parts(roles)
    for role in (role for role in ROLES if role not in ("from", "to")):
        found = [column for column in roles.undecided(role) if _fits(roles, column)]
        if role in SINGLE and found:
            best = [c for c in found if c.heading.rank == found[0].heading.rank]
            found = [] if roles.of(role) else best[:1]
            if found and len(best) > 1 and (role != "name" or best[0].heading.rank <= 0):
                repeated = roles.table.column_name(best[0].number)
                roles.ask(
                    best[1:],
                    f"repeats {repeated}, and only one can be the {role}",
                    role,
                    "ignore",
                )
        for column in found:
            column.role, column.why = role, "by its heading"
    for column in roles.of("release", "due", "deadline"):
        if not column.given and column.mostly(is_date) and not roles.options.dates():
            doubt = "holds dates; give --start-date, write them in periods from 0, or"
            roles.doubts.append(
                f"{roles.table.column_name(column.number)}: {doubt} leave them out with "
                + roles.table.flag(column.number, "ignore")
            )
    _find_arcs(roles)


def _fits(roles: Roles, column: Column) -> bool:
    """Whether the content bears out a heading that has other uses too."""
    kind, rank = column.heading.kind, column.heading.rank
    if rank <= 0 or kind in ORDER:
        return True
    if kind == "resources":
        return not column.mostly(is_number) and (rank == 1 or not roles.of(kind))
    if kind == "quantity":
        return len(roles.of("resources")) == 1 and column.mostly(is_number)
    if kind == "id":
        return roles.is_key(column) or (
            rank == 1 and not roles.undecided("name") + roles.of("name")
        )
    if kind == "name":
        return bool(column.values) and not (roles.of("id") and column.mostly(is_number))
    if kind == "mode":  # as text, it may well be a note
        return column.mostly(is_number)
    if kind == "parent":
        return bool(column.values)
    if kind == "level":
        return column.mostly(is_number)
    if kind in ("release", "due", "deadline") and roles.options.dates() and column.mostly(is_date):
        return True
    timed = column.mostly(lambda cell: re.search(r"\d", cell.text) and not is_date(cell))
    return column.mostly(is_number) or (timed and "cost" not in kind) or not column.values


def _find_arcs(roles: Roles) -> None:
    tails, heads = (roles.of(role) or roles.undecided(role)[:1] for role in ("from", "to"))
    timed = roles.of("duration")
    if not (tails and heads) and not roles.of(*ORDER):
        tails, heads = tails or roles.undecided("start")[:1], heads or roles.undecided("finish")[:1]
    if not (tails and heads and timed):
        return
    pair = tail, head = tails[0], heads[0]
    if not (tail.given or head.given or (tail.heading.rank == 1 and tail.heading.kind == "from")):
        numeric = all(column.mostly(is_number) for column in pair)
        are_times = numeric and arcs.are_times(tail.cells, head.cells, timed[0].cells)
        is_plain = numeric and tail.heading.kind == "from" and not roles.of(*ORDER)
        if tail.mostly(is_date) or not (is_plain or arcs.connect(tail.cells, head.cells)):
            return
        if tail.heading.kind == "start" and (are_times or not numeric):
            return
        if are_times or roles.of(*ORDER) or tail.heading.kind == "start":
            if numeric:
                roles.ask([*pair], "may hold the events of arcs, or times", "from", "ignore")
                roles.doubts[-1] += f", with {roles.table.flag(head.number, 'to')} for arcs"
            return
        names = {cell.text for column in roles.of("name", "id") for cell in column.values}
        if not numeric and tail.mostly(lambda cell: cell.text in names):
            return  # they name rows, which is asked about later
    for column, role in zip(pair, ("from", "to"), strict=True):
        column.role, column.why = role, column.why or "by its heading"


def name_rows(roles: Roles) -> None:
    first = roles.columns[0]
    if not first.role and not first.heading.kind and not (first.text and roles.of("id")):
        texts = [cell.text for cell in first.cells.values()]
        if len(texts) > 1 and any(texts == [str(n + i) for i in range(len(texts))] for n in (0, 1)):
            first.role, first.why = "ignore" if roles.of("id") else "id", "it numbers the rows"
    both = [c for c in roles.of("level", "from") if c.heading.kind in ("name", "id")]
    if (
        not roles.of("name", "id", "from") + both
        and roles.of("duration")
        and not first.role
        and first.text
        and roles.is_key(first)
    ):
        first.role, first.why = "name", "it comes first, and tells the rows apart"
    spare = [c for c in roles.undecided("", "name") if roles.is_key(c) and not c.mostly(is_number)]
    roles.keys = [*roles.of("id"), *roles.of("name"), *both, *spare][:_MOST_KEYS]
    if not roles.of(*ORDER, "from"):
        for column in (c for c in roles.keys if arcs.are_pairs(c.cells)):
            column.heading = evolve(column.heading, kind=column.role)
            column.role, column.why = "from", "each cell names the two events of an arc"
            break
