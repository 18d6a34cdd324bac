"""CSV, with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import date

from attrs import evolve

from cpsched.domain import limits
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact, spelled
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables.sheet import FORMULA, Cell, Row, Rows, Sheet

DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'\A"?sep=(.)"?[,;\t]*\n', re.I)  # Excel's hint, which it does not show
_QUOTED = re.compile(r'"[^"]*"')
_BOLD = re.compile(r"\*\*([^*|\n]+)\*\*")  # as Markdown marks it
_FENCE = re.compile(r"^```\w*$", re.M)  # left around a table that was copied from Markdown


def glance(text: str, delimiter: str) -> Sheet:
    """The top of the file, with no complaint: enough to tell whether the delimiter is right."""
    lines = text[:100_000].split("\n")
    records = (next(csv.reader([x], delimiter=delimiter, skipinitialspace=True), []) for x in lines)
    rows = [_row(number, fields) for number, fields in enumerate(records, 1)]
    # A heading may hold a line break, and a title a stray quote, so both readings count.
    whole = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True)
    rows += [_row(0, fields) for fields in whole if any("\n" in field for field in fields)]
    return Sheet([row for row in rows if row.cells], delimiter=delimiter)


def read(text: str, delimiter: str) -> Sheet:
    rows, cells = [], 0
    text = _FENCE.sub("", _DECLARED.sub("", text))
    text = _BOLD.sub(r"\1", text) if delimiter == "|" else text
    for number, (fields, source) in enumerate(_records(text, delimiter), 1):
        if any(fields) and (row := _row(number, fields)).cells:
            if source[0].startswith(" ") or f"{delimiter} " in source[0]:
                _keep_indents(row, source, delimiter)
            rows.append(row)
            cells += len(row.cells)
            require_at_most(cells, "cells", limits.DOCUMENT_ITEMS)
    return Sheet(rows, delimiter=delimiter)


def _row(number: int, fields: list[str]) -> Row:
    return Row(number, {c: Cell(x) for c, x in enumerate(fields, 1) if x.strip()}, len(fields))


def _keep_indents(row: Row, source: list[str], delimiter: str) -> None:
    """Spaces before a cell are skipped so that its quotes count, but they may mark an outline."""
    spaced = _QUOTED.sub("x", "".join(source)).split(delimiter)
    for column, text in enumerate(spaced if len(spaced) == row.fields else (), 1):
        if column in row.cells and (inset := len(text) - len(text.lstrip(" "))):
            row.cells[column] = evolve(row.cells[column], inset=inset)


def _records(text: str, delimiter: str) -> Iterator[tuple[list[str], list[str]]]:
    """The fields of each record, and its lines."""
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for fields in reader:
            spanned = lines[done : reader.line_num]
            if any("\n" in field for field in fields):  # a stray quote would swallow whole rows
                list(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            done = reader.line_num
            yield fields, spanned
    except csv.Error as error:
        raise InputError(
            f"line {done + 1}: a quotation mark is not closed, or a cell is too long ({error})"
        ) from None


def render(rows: Rows) -> bytes:
    text = "".join(",".join(map(_field, row)) + "\n" for row in rows)
    # Without the mark, Excel takes the file to be in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _field(value: str | Exact | date | None) -> str:
    if isinstance(value, date):
        return str(value)
    if not isinstance(value, str):
        return "" if value is None else spelled(value)
    text = "'" + value if FORMULA.match(value) else value
    # Quoted for every delimiter, since a spreadsheet may split at another than ours.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|]|^\s|\s$', text) else text
