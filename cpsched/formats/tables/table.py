"""Finds a table in a file by its header, and collects mistakes with the place of each."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from attrs import define, field, frozen

from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact
from cpsched.domain.validity.values import amount, naming
from cpsched.formats.documents import parse_document
from cpsched.formats.tables import delimited, numbers, workbook
from cpsched.formats.tables.sheet import Cell, Row, Rows, Sheet, folded, letters
from cpsched.formats.text import decode

FORMATS = ("csv", "xlsx")
NAME_HEADINGS = ("activity", "task", "activity name", "task name", "name")
_DOCUMENT = re.compile(r"""^\s*+(?:[{\[<%]|["']?[\w.-]++["']?[ \t]*+=)""", re.M)
_QUOTE = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*"|['"].*?\.\.\.)""")
_PARTICULAR = re.compile(rf"{_QUOTE.pattern}|[-0-9./]+")


def some(texts: Sequence[str], most: int = 5) -> str:
    more = len(texts) - most
    return ", ".join(texts[:most]) + (f" and {more:,} more" if more > 0 else "")


@frozen
class Layout:
    """The columns of one kind of table."""

    headings: Mapping[str, tuple[str, ...]]
    """The spellings of each column. Where several stand in one header, the first counts."""
    required: tuple[str, ...]
    wanted: str
    """The required headings, for a message."""

    def meaning(self, text: str) -> tuple[str, int] | None:
        """The column that a heading names, and the rank of its spelling."""
        # A unit may follow, as in "Duration (days)".
        words = re.sub(r" ?(?:\([^()]*\)|\[[^\[\]]*\]|[:*])$", "", folded(text[:100]))
        words = words.replace("_", " ")
        return next(((k, s.index(words)) for k, s in self.headings.items() if words in s), None)

    def keys(self, row: Row) -> set[str]:
        return {m[0] for cell in row.cells.values() if (m := self.meaning(cell.text))}

    def fit(self, sheet: Sheet) -> tuple[bool, int]:
        """Whether some row has the required headings, and how many known ones it has."""
        found = (self.keys(row) for row in sheet.rows[:200] if len(row.cells) > 1)
        return max(((k.issuperset(self.required), len(k)) for k in found), default=(False, 0))

    def header(self, sheet: Sheet) -> int | None:
        rows = enumerate(sheet.rows)
        return next((i for i, row in rows if self.keys(row).issuperset(self.required)), None)

    def glance(self, text: str) -> Sheet:
        sheets = (delimited.glance(text, delimiter) for delimiter in delimited.DELIMITERS)
        return max(sheets, key=lambda s: (self.fit(s), sum(len(r.cells) for r in s.rows)))

    def recognises(self, text: str) -> bool:
        """A table with a wrong header is a table too, so that it gets a table's message."""
        like_document = _DOCUMENT.search(text[:100_000].removeprefix("sep="))
        if like_document and not re.search("|".join(self.headings["name"]), text[:100_000], re.I):
            return False
        sheet = self.glance(text)
        complete, known = self.fit(sheet)
        if like_document:
            return complete and not _is_document(text)
        worded = any(sum(c.text[:1].isalpha() for c in r.cells.values()) > 1 for r in sheet.rows)
        wide = sum(len(row.cells) > 1 for row in sheet.rows)
        return known > 0 or (worded and wide > max(1, len(sheet.rows) / 2))


def _is_document(text: str) -> bool:
    try:
        return bool(parse_document(text))
    except InputError:
        return False


@define
class Table:
    sheet: Sheet
    above: list[Row]
    header: Row
    body: list[Row]
    columns: dict[str, int] = field(factory=dict)
    """Those of the layout."""
    other_sheets: list[Sheet] = field(factory=list)
    problems: list[tuple[int, int, str]] = field(factory=list)
    remarks: dict[str, None] = field(factory=dict)
    """What was assumed or passed over."""

    def place(self, row: Row, column: int | None = None) -> str:
        parts = [f"sheet {shown(self.sheet.name)}"] if self.sheet.name else []
        parts.append(f"row {row.number}")
        return ", ".join([*parts, self.column_name(column)] if column else parts)

    def column_name(self, column: int) -> str:
        heading = self.header.cells.get(column)
        return f"column {letters(column)}" + (f" ({heading.text[:40]})" if heading else "")

    def complain(self, row: Row, column: int | None, problem: str) -> None:
        self.problems.append((row.number, column or 0, problem))

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def flag(self, column: int, role: str) -> str:
        """The flag that gives a column its role, by its letter if its heading will not do."""
        texts = [folded(cell.text) for cell in self.header.cells.values()]
        cell = self.header.cells.get(column)
        usable = cell and texts.count(folded(cell.text)) == 1 and not cell.text.startswith("-")
        letter = letters(column)
        letter = f"column {letter}" if folded(letter) in texts else letter  # beside a, m and b
        return f"--column {shlex.quote(f'{cell.text if cell and usable else letter}={role}')}"

    @contextmanager
    def at(self, row: Row, column: int | None) -> Iterator[None]:
        """Notes the problems raised inside, and carries on."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.complain(row, column, problem)

    def require_sound(self) -> None:
        if self.problems:
            raise InputError(*self.messages())

    def messages(self) -> Iterator[str]:
        """One for each cause in each column, in the order of the rows."""
        causes = defaultdict(list)
        for number, column, problem in sorted(set(self.problems)):
            causes[column, _PARTICULAR.sub("", problem).split(";")[0]].append((number, problem))
        for (column, _), ((number, problem), *more) in causes.items():
            quoted = ((n, _QUOTE.findall(p)[:1]) for n, p in more)
            same = _QUOTE.findall(problem)[:1]
            others = [f"row {n}" + (f" ({x[0]})" if x and x != same else "") for n, x in quoted]
            likewise = f"; likewise {some(others)}" if more else ""
            yield f"{self.place(Row(number, {}), column)}: {problem}{likewise}"

    def cell(self, row: Row, key: str) -> Cell | None:
        return row.cells.get(self.columns.get(key, 0))

    def name(self, row: Row, column: int | None) -> str | None:
        if (cell := row.cells.get(column or 0)) is None:
            return None
        for problem in [cell.fault] if cell.fault else naming(cell.text):
            self.complain(row, column, problem)
        return cell.text

    def amount(
        self, row: Row, column: int | None, what: str, whole: bool = True, signed: bool = False
    ) -> Exact | None:
        """None for an empty cell, and 0 in place of a wrong one."""
        cell = row.cells.get(column or 0)
        if cell is None or numbers.is_dash(cell):
            return None
        with self.at(row, column):
            value = numbers.number(cell, self.sheet.delimiter)
            if problems := list(amount(what, value, whole, signed)):
                raise InputError(*problems)
            return value
        return 0


def read_sheets(data: bytes, encoding: str | None, layout: Layout) -> list[Sheet]:
    if workbook.is_zip(data):
        return [sheet for sheet in workbook.read(data) if sheet.rows]
    text = decode(data, encoding)
    return [delimited.read(text, layout.glance(text).delimiter)]


def headed(sheet: Sheet, index: int, layout: Layout) -> Table:
    above, (header, *body) = sheet.rows[:index], sheet.rows[index:]
    while body and any(c.merged and layout.meaning(c.text) for c in body[0].cells.values()):
        lower = body.pop(0)  # a header of two rows, whose lower one names the resources
        header = Row(lower.number, header.cells | lower.cells)
    return Table(sheet, above, header, body)


def find(data: bytes, encoding: str | None, layout: Layout) -> Table:
    sheets = read_sheets(data, encoding, layout)
    found = [(s, index) for s in sheets if (index := layout.header(s)) is not None]
    found = [(s, index) for s, index in found if not s.hidden] or found
    if not found:
        raise InputError(no_header(sheets, layout))
    if len(found) > 1:
        names = ", ".join(shown(sheet.name) for sheet, _ in found)
        raise InputError(f"the sheets {names} each hold a table; hide or delete all but one")
    table = headed(*found[0], layout)
    _name_columns(table, layout)
    check_shape(table, layout)
    return table


def check_shape(
    table: Table, layout: Layout, may_run_over: Callable[[Row], bool] = lambda row: False
) -> None:
    _require_only_titles(table, layout)
    _require_even_rows(table, may_run_over)


def no_header(sheets: list[Sheet], layout: Layout) -> str:
    message = f"the table has no header: no row has the headings {layout.wanted}"
    rows = [(sheet, row) for sheet in sheets for row in sheet.rows[:200]]
    if not rows:
        return "the workbook is empty"
    sheet, row = max(rows, key=lambda pair: (len(layout.keys(pair[1])), len(pair[1].cells)))
    found = ", ".join(shown(cell.text) for cell in list(row.cells.values())[:10])
    return f"{message}; {Table(sheet, [], row, []).place(row)} has {found}"


def _name_columns(table: Table, layout: Layout) -> None:
    cells = table.header.cells.items()
    ranks: dict[str, int] = {}
    for (key, rank), column in sorted((m, c) for c, x in cells if (m := layout.meaning(x.text))):
        if key not in ranks:
            table.columns[key], ranks[key] = column, rank
        elif key != "name" or rank == ranks[key]:  # beside Task, a Name is a description
            table.complain(table.header, column, f"repeats {table.column_name(table.columns[key])}")


def _require_only_titles(table: Table, layout: Layout) -> None:
    for row in table.above:
        if any(cell.text.endswith(":") for cell in row.cells.values()):
            continue  # such as "Project start:" and its value
        numeric = {column for column, cell in row.cells.items() if numbers.is_number(cell)}
        words = [Cell(word) for cell in row.cells.values() for word in cell.text.split()]
        if (
            len(numeric) > 1
            or any(table.columns.get(key) in numeric for key in layout.required)
            or all(numbers.is_number(word) for word in words)
        ):
            table.complain(
                row,
                None,
                f"numbers stand above the header in row {table.header.number}, where only a title "
                "may; move them below it, or delete them",
            )


def _require_even_rows(table: Table, may_run_over: Callable[[Row], bool]) -> None:
    """A delimiter inside a cell that is not quoted shifts the rest of the row."""
    usual = Counter(row.fields for row in table.body).most_common(1)
    widest = table.header.fields
    if usual and usual[0][1] > max(1, len(table.body) / 2):
        widest = max(widest, usual[0][0])
    for row in table.body:
        if row.fields > widest and not may_run_over(row):
            table.complain(
                row,
                None,
                f"has {row.fields} cells, but the header has {table.header.fields}; "
                f"put a cell that holds {table.sheet.delimiter!r} in quotation marks",
            )


def to_bytes(rows: Rows, format: str, title: str, header: int = 1) -> bytes:
    return workbook.render(rows, title, header) if format == "xlsx" else delimited.render(rows)
