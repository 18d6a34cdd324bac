"""The roles that the user's flags and the rows of limits state outright."""

from attrs import evolve

from cpsched.domain.errors import InputError, shown, unknown
from cpsched.formats.tables.numbers import is_dash, is_number
from cpsched.formats.tables.roles.columns import SINGLE, Column, Roles
from cpsched.formats.tables.row_kinds import sort_rows
from cpsched.formats.tables.sheet import folded, letters
from cpsched.formats.tables.units import unit_named


def take_given(roles: Roles) -> None:
    for text, role in roles.options.columns.items():
        found = (
            [c for c in roles.columns if c.text == text]
            or [c for c in roles.columns if folded(c.text) == folded(text)]
            or [
                c
                for c in roles.columns
                if letters(c.number) == text.upper().removeprefix("COLUMN ")
            ]
        )
        if not found and (text, role) == ("#", "id"):
            roles.counts_rows = True
        elif not found:
            raise InputError(unknown("column", text, (c.text for c in roles.columns if c.text)))
        if len(found) > 1 and role in SINGLE:
            raise InputError(
                f"{len(found)} columns are headed {shown(text)}; give the letter of one, "
                f"as in {roles.table.flag(found[0].number, role)}"
            )
        for column in found:
            column.role, column.why, column.given = role, "as you said", True


def sort_table(roles: Roles) -> None:
    """Rows are told apart by the likeliest columns, before any role is final."""
    table = roles.table
    for key in ("name", "id", "duration", "predecessors"):
        if likely := roles.of(key) or roles.undecided(key):
            table.columns[key] = likely[0].number
    table.columns.setdefault("name", roles.columns[0].number)
    roles.rows, roles.limit_rows, units = sort_rows(table)
    by_number = {column.number: column for column in roles.columns}
    for row in roles.rows:
        for number in row.cells.keys() & by_number.keys():
            by_number[number].cells[row.number] = row.cells[number]
    for number, cell in units.cells.items() if units else ():
        if (unit := unit_named(cell.text.strip("()[]"))) and number in by_number:
            by_number[number].heading = evolve(by_number[number].heading, unit=unit)


def by_limits(roles: Roles) -> None:
    capacities = set(map(folded, roles.options.capacities))
    for column in roles.undecided():
        if (
            column.heading.kind
            and column.heading.rank <= 0
            and (column.heading.kind != "name" or column.number == roles.table.columns["name"])
        ):
            continue
        stated = [row.cells.get(column.number) for row in roles.limit_rows.values()]
        cells = [cell for cell in stated if cell and not is_dash(cell)]
        if column.heading.kind == "id" and not column.mostly(is_number):
            continue
        # Such as "2 men": a mistake to report, since ignoring it would lift a limit.
        counts = all(c.text[:1].isdigit() or c.fault for c in (*cells, *column.values))
        if any(map(is_number, cells)) or (cells and (counts or column.mostly(is_number))):
            if not _numbers_rows(roles, column):
                column.role, column.why = "demand", "a row gives its limit or price"
        elif folded(column.text) in capacities and (counts or column.mostly(is_number)):
            column.role, column.why = "demand", "you gave its capacity"


def _numbers_rows(roles: Roles, column: Column) -> bool:
    """An ID that runs on through the rows of limits is no capacity."""
    texts = [
        row.cells[column.number].text for row in roles.table.body if column.number in row.cells
    ]
    counting = texts == [str(n) for n in range(1, len(roles.table.body) + 1)]
    return counting and column.heading.kind == "id" and column is roles.columns[0]
