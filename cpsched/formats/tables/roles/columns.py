"""The columns of a project's table, with their roles so far and the doubts about them."""

import re
from collections.abc import Callable

from attrs import define, field

from cpsched.domain.errors import InputError, shown
from cpsched.formats.tables.numbers import is_number
from cpsched.formats.tables.options import ColumnRole, TableOptions
from cpsched.formats.tables.project_layout import Heading, heading, is_none
from cpsched.formats.tables.sheet import Cell, Row, letters
from cpsched.formats.tables.table import Table, some

SINGLE = (
    *("name", "duration", "unit", "mode", "cost", "crash-rate", "link-type", "lag", "from", "to"),
    *("level", "parent", "quantity", "release", "due", "deadline", "weight"),
)
"""The roles that only one column can have."""
WHY_IGNORED = {
    "estimate": "an estimate beside the duration",
    "start": "dates, which do not bind the schedule",
    "finish": "dates, which do not bind the schedule",
    "window": "worked out from the rest",
    "worked": "worked out from the rest, or no part of the problem",
    "cost": "a second cost, beside the one that counts",
    "count": "a count of what another column lists",
}
_MONTH = "jan|feb|fev|mar|apr|abr|ma[iy]|ju[nl]|aug|ago|sep|o[ck]t|nov|de[cz]|ene|dic"
_DATE = re.compile(
    r"(?:[^\W\d]{2,9}\.?,? )?"  # the day of the week
    r"(?:\d{4}[-/.年]\d\d?[-/.月]\d|\d\d?[-/]\d\d?[-/]\d\d|\d\d?\.\d\d?\.\d{4}|\d\d\.\d\d\.\d\d"
    rf"|\d\d?:\d\d|\d\d?\.?[- ](?:{_MONTH})|(?:{_MONTH})[a-z]*\.? \d\d?\b)",
    re.I,
)


@define
class Column:
    number: int
    text: str
    heading: Heading
    given: bool = False
    """The user gave it its role."""
    role: str = ""
    why: str = ""
    cells: dict[int, Cell] = field(factory=dict)
    """By the number of the row, for the rows of work."""

    @property
    def values(self) -> list[Cell]:
        return [cell for cell in self.cells.values() if not is_none(cell)]

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        cells = [cell for cell in self.cells.values() if is_number(cell) or not is_none(cell)]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def is_date(cell: Cell) -> bool:
    return "a date" in cell.fault or bool(_DATE.match(cell.text))


class Roles:
    """The columns with their roles, and the rows sorted by kind."""

    def __init__(self, table: Table, options: TableOptions) -> None:
        self.table, self.options = table, options
        filled = {c for row in table.body for c, cell in row.cells.items() if not cell.merged}
        texts = {column: cell.text for column, cell in table.header.cells.items()}
        self.columns = [
            Column(c, texts.get(c, ""), heading(texts.get(c, "")))
            for c in sorted({*texts, *filled})
        ]
        self.doubts: list[str] = []
        self.keys: list[Column] = []
        """Those that tell the rows apart, so that another cell may name a row by them."""
        self.counts_rows = False
        """The user says that numbers in a list count the rows under the header."""
        self.rows: list[Row] = []
        self.limit_rows: dict[str, Row] = {}

    def of(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def listing(self) -> tuple[ColumnRole, ...]:
        return tuple(ColumnRole(letters(c.number), c.text, c.role, c.why) for c in self.columns)

    def ask(self, columns: list[Column], doubt: str, *roles: str) -> None:
        flags = " or ".join(self.table.flag(columns[0].number, role) for role in roles)
        names = some([self.table.column_name(column.number) for column in columns], 12)
        each = " for each" * (len(columns) > 1)
        self.doubts.append(f"{names}: {doubt}; say which{each}, as in {flags}")
        for column in columns:
            column.role = "unclear"

    def require_clear(self) -> None:
        if self.doubts:
            place = f"sheet {shown(self.table.sheet.name)}, " if self.table.sheet.name else ""
            read = some([f"{c.letter} {shown(c.heading)}: {c.role}" for c in self.listing()], 60)
            raise InputError(
                *(place + doubt for doubt in self.doubts),
                *self.table.messages(),
                f"the columns of row {self.table.header.number} were taken as {read}",
            )

    def undecided(self, *kinds: str) -> list[Column]:
        """Those without a role, the surest headings first."""
        found = (c for c in self.columns if not c.role and (not kinds or c.heading.kind in kinds))
        return sorted(found, key=lambda column: column.heading.rank if kinds else 0)

    def is_key(self, column: Column) -> bool:
        texts = [cell.text for cell in column.cells.values() if not cell.merged]
        if column.heading.kind == "id":  # it may be repeated for the modes, or by mistake
            return bool(texts) and (column.heading.rank == 1 or 2 * len(set(texts)) > len(texts))
        named = self.of("name")[0].cells if self.of("name") else self.rows
        return len(set(texts)) == len(texts) and 2 * len(texts) > len(named)

    def publish(self) -> None:
        self.table.columns = {}
        for column in sorted(self.columns, key=lambda c: (not c.given, c.heading.rank)):
            if column.role not in ("", "demand", "ignore", "unclear"):
                self.table.columns.setdefault(column.role, column.number)
        for column in self.of("level", "from"):  # it may hold the names or IDs as well
            if column.heading.kind in ("name", "id") and column in self.keys:
                self.table.columns.setdefault(column.heading.kind, column.number)
