"""What becomes of a column whose heading gives it no role: it is ignored, or asked about."""

import re
import shlex
from collections import defaultdict

from cpsched.formats.tables.numbers import is_number
from cpsched.formats.tables.predecessors import Names, link_types
from cpsched.formats.tables.project_layout import ORDER, is_none
from cpsched.formats.tables.roles.columns import WHY_IGNORED, Column, Roles, is_date
from cpsched.formats.tables.sheet import folded, plain
from cpsched.formats.tables.units import unit_named

_ABOUT_ORDER = re.compile(
    r"pred[ei]?[cs]|\bpred\b|preced|depend|prereq|suc+es+or|vorganger|\blags?\b|\bbefore\b|\bafter\b"
    r"|constraint (?:type|date)|предшеств|前置|紧前"
)
_SHIFT = re.compile(r"^(?:delay|lead|wait(?:ing)?|gap|offset|overlap)(?:[ _]time)?(?: \(.*\))?$")
_IN_WORDS = re.compile(
    r"\b(?:after|before|once|when|needs|requires|follows|depends on) (?:the )?(.+)"
)
_NO_CONSTRAINT = ("as soon as possible", "asap")
_NUMBERS = re.compile(r"[\[(]?\d+(?:[,; ]+\d+)+[\])]?|.*\d ?(?:FS|SS|FF|SF)\b.*")


def by_content(roles: Roles) -> None:
    # Beside a list that is known, two columns of notes that share a text are only notes.
    keys = [key for key in roles.keys if key.role or not roles.of(*ORDER)]
    names = [(key, Names(cell.text for cell in key.cells.values())) for key in keys]
    asked = defaultdict(list)
    for column in roles.undecided():
        column.role, column.why = "ignore", _why_ignored(roles, column)
        if column.why:
            continue
        if roles.of(*ORDER) and column.mostly(lambda cell: link_types(cell.text)):
            column.role, column.why = "link-type", "it holds the types of links"
        elif _holds_units(roles, column) and not _names_rows(roles, column, names):
            column.role, column.why = "unit", "it holds units of time"
        elif (last := _runs_over(roles, column)) and (
            column.mostly(is_number) or _names_rows(roles, column, names)
        ):
            column.role, column.why = last.role, "the list before it runs over"
        elif _may_be_lag(roles, column):
            doubt = "may be the lag after each predecessor (an overlap must then have a minus sign)"
            roles.ask([column], doubt, "lag", "ignore")
        elif _names_rows(roles, column, names):
            asked["rows"].append(column)
        elif column.mostly(is_number):
            asked["numbers"].append(column)
        elif _hints_at_order(roles, column, names):
            asked["order"].append(column)
        elif _holds_resources(roles, column):
            roles.ask([column], "may list resources", "resources", "ignore")
        elif _tells_order(roles, column):
            roles.doubts.append(
                f"{roles.table.column_name(column.number)}: may give an order in words; put it in "
                "a column headed Predecessors, or do without it by "
                + roles.table.flag(column.number, "ignore")
            )
        else:
            column.why = "text"
    if columns := asked["rows"]:
        doubt = "names other rows, which may come before, come after or contain each row"
        roles.ask(columns, doubt, *ORDER, "parent", "ignore")
    if columns := asked["order"]:
        roles.ask(columns, "may be about the order of the rows", *ORDER, "ignore")
    if columns := asked["numbers"]:
        _ask_about_numbers(roles, columns)


def _holds_units(roles: Roles, column: Column) -> bool:
    beside = any(c.number + 1 == column.number for c in roles.of("duration"))
    said = re.search("dur|time", folded(column.text)) or (beside and not column.heading.kind)
    # Elsewhere, m and t may be metres and tons, and hours may be those of a quantity.
    is_bare = not any(c.heading.unit for c in roles.of("duration"))
    spelled = is_bare and all(len(cell.text) > 1 for cell in column.values)
    is_unit = spelled and re.match("uni|uom|einheit", folded(column.text))
    return bool(said or is_unit) and all(unit_named(cell.text) for cell in column.values)


def _may_be_lag(roles: Roles, column: Column) -> bool:
    is_timed = column.mostly(lambda cell: re.match(r"[+-]?\d", cell.text))
    return bool(roles.of(*ORDER) and _SHIFT.search(plain(column.text))) and is_timed


def _holds_resources(roles: Roles, column: Column) -> bool:
    """An owner may look after many tasks at once. A machine or "2 masons" cannot."""
    if column.heading.kind != "people" or roles.of("resources", "demand"):
        return False
    is_machine = re.match("ma(?:ch|qu|sch)in", plain(column.text))
    return bool(is_machine) or column.mostly(lambda cell: re.match(r"\d+ \D", cell.text))


def _tells_order(roles: Roles, column: Column) -> bool:
    """Such as "once the Dig is done", in a table that has no other order."""
    if roles.of(*ORDER, "from"):
        return False
    names = {folded(cell.text) for key in roles.of("name", "id") for cell in key.cells.values()}
    names.discard("a")
    for cell in column.values:
        if told := _IN_WORDS.search(folded(cell.text[:500])):
            words = re.findall(r"[\w-]+", told[1])
            if any(" ".join(words[:n]) in names for n in range(1, 7)):
                return True
    return False


def _runs_over(roles: Roles, column: Column) -> Column | None:
    """A list that is not quoted goes on past the last heading."""
    last = max(roles.table.header.cells)
    listed = (c for c in roles.of(*ORDER) if c.number == last < column.number)
    return next((c for c in listed if column.cells.keys() <= c.cells.keys()), None)


def _why_ignored(roles: Roles, column: Column) -> str:
    kind = column.heading.kind
    if not column.values:
        return "empty"
    if kind == "cost" and not (roles.of("cost") and column.heading.rank > 1):
        return ""
    if kind == "duration" and column.heading.unit == "hour" and column.heading.rank > 1:
        is_effort = any(c.heading.rank <= 1 and c.heading.unit == "day" for c in roles.of(kind))
        return "hours of work, beside the duration" * is_effort
    if kind == "count" and not roles.of(*ORDER):
        return ""
    if kind == "window" and not any(c.heading.kind == "worked" for c in roles.columns):
        return ""  # alone, it may be a release or a deadline
    if (
        kind == "estimate"
        and column.heading.rank > 1
        and sum(c.heading.kind == kind for c in roles.columns) < 3
    ):
        return ""
    if (
        kind in ("start", "finish", "worked")
        and not roles.of(*ORDER)
        and not column.mostly(lambda cell: is_number(cell) or is_date(cell))
    ):
        return ""  # a Start may be "after Sand"
    return WHY_IGNORED.get(kind, "")


def _names_rows(roles: Roles, column: Column, names: list[tuple[Column, Names]]) -> bool:
    cells = {n: cell for n, cell in column.cells.items() if not is_none(cell)}
    if column.mostly(is_number):
        return False
    if column.mostly(is_date):  # a WBS number such as 01.02.10 looks like one
        return any(
            known.find(c.text) for k, known in names if k.role == "id" for c in cells.values()
        )
    idle = set()
    if column.heading.kind == "group" and roles.of("level") and roles.of(*ORDER):
        return False  # it repeats the outline
    if column.heading.kind == "group" and roles.of("duration"):  # a section's title is no work
        timed = roles.of("duration")[0].cells
        idle = {c.text for key, _ in names for n, c in key.cells.items() if n not in timed}
    for key, known in (pair for pair in names if pair[0] is not column):
        count = 0
        for number, cell in cells.items():
            found = set(known.mentioned(cell.text[:2000])) - idle
            count += bool(found) and (
                number not in key.cells or key.cells[number].text not in found
            )
        if 2 * count >= len(cells) - (len(cells) > 2 and not roles.of(*ORDER)) and count:
            return True
    return False


def _hints_at_order(roles: Roles, column: Column, names: list[tuple[Column, Names]]) -> bool:
    if all(folded(cell.text) in _NO_CONSTRAINT for cell in column.values):
        return False
    if _ABOUT_ORDER.search(plain(column.text.replace("_", " "))) or column.mostly(
        lambda c: link_types(c.text)
    ):
        return True
    if any(column.values for column in roles.of(*ORDER, "from")):
        return False
    is_matrix = any(known.find(column.text) for key, known in names if key is not column)
    listed = column.mostly(lambda cell: is_number(cell) or _NUMBERS.fullmatch(cell.text[:200]))
    return listed or (is_matrix and column.mostly(lambda cell: len(cell.text) < 4))


def _ask_about_numbers(roles: Roles, columns: list[Column]) -> None:
    if not roles.of("duration"):
        for column in columns:
            column.role = "unclear"
        return  # one of them is the duration, which is asked first
    if bare := [column for column in columns if not column.text]:
        roles.ask(bare, "holds numbers, but has no heading", "id", *ORDER, "ignore")
    if not (columns := [column for column in columns if column.text]):
        return
    first = columns[0]
    offered = [] if roles.of(*ORDER, "from") else [*ORDER]
    offered += ["release", "deadline"] * (first.heading.kind == "window")
    offered += ["crash-duration", "crash-cost"] * ("crash" in folded(first.text))
    offered += ["duration"] * (first.heading.kind == "duration")
    doubt = (
        "holds numbers, so it is a resource or has some other role, but no row named "
        "Capacity, Budget or Unit cost gives it a limit or a price"
    )
    roles.ask(columns, doubt, *offered, "ignore")
    roles.doubts[-1] += f", or for a resource --capacity {shlex.quote(first.text + '=N')}"
