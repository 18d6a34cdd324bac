"""XLSX, through openpyxl: the saved value of each cell, with merged cells filled in."""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date
from typing import Any

from attrs import evolve

from cpsched.domain import limits
from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact, exact, spelled
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables.numbers import is_number
from cpsched.formats.tables.sheet import FORMULA, GUARDED, Cell, Row, Rows, Sheet
from cpsched.formats.tables.unpacking import repacked, unpacked

_LAST_ROW = 2**20
_LONGEST_TEXT = 32_767
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
_HAS_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
# A program that writes formulas without working them out saves 0, and asks for this.
_NOT_WORKED_OUT = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_UNSAVED = "the formula has no saved value; open the workbook in a spreadsheet and save it"


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read(data: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would lose
            return list(_sheets(unpacked(data)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and openpyxl raise a dozen kinds for a damaged file
        raise InputError(f"not an XLSX workbook, or a damaged one ({shown(error)})") from None


def _sheets(parts: dict[str, bytes]) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    packed = repacked(parts)
    values: Any = load_workbook(packed, read_only=True, data_only=True, keep_links=False)
    formulas: Any = None
    zero_is_unsaved = bool(_NOT_WORKED_OUT.search(parts.get("xl/workbook.xml", b"")))
    indented = re.search(rb'indent="[1-9]', parts.get("xl/styles.xml", b""))
    for sheet in values.worksheets:
        source = parts[sheet._worksheet_path]
        calculated = set()
        if _HAS_FORMULA.search(source):
            formulas = formulas or load_workbook(packed, read_only=True, keep_links=False)
            twin = formulas[sheet.title]
            calculated = {(c.row, c.column) for c in _stored(twin) if c.data_type == "f"}
        cells: dict[int, dict[int, Cell]] = {}
        for stored in _stored(sheet):
            cell = _cell(stored.value, stored.data_type)
            if (stored.row, stored.column) in calculated and (
                (stored.value is None and stored.data_type != "str")
                or (stored.value == 0 and zero_is_unsaved)
            ):
                cell = Cell("=", fault=_UNSAVED)
            if cell.raw.strip():
                if indented and (steps := int(stored.alignment.indent)):
                    cell = evolve(cell, inset=2 * steps)
                cells.setdefault(stored.row, {})[stored.column] = cell
        _fill_merged(cells, source)
        rows = [Row(number, cells[number]) for number in sorted(cells)]
        yield Sheet(rows, sheet.title, hidden=sheet.sheet_state != "visible")


def _stored(sheet: Any) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # some programs state them wrongly
    filled = spanned = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _LAST_ROW:
            require_at_most(number, "rows", _LAST_ROW)
        if row:
            cells = [cell for cell in row if cell is not EMPTY_CELL]
            filled, spanned = filled + len(cells), spanned + len(row)
            require_at_most(filled, "cells", limits.DOCUMENT_ITEMS)
            require_at_most(spanned, "cells and gaps", limits.ACTIVITIES * limits.RESOURCES)
            yield from cells


def _cell(value: object, kind: str) -> Cell:
    if value is None:
        return Cell("")
    if kind == "e":
        return Cell(str(value), fault=f"holds the error {value}")
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits. What lies beyond them is the noise of binary arithmetic.
        return Cell(f"{value:.15g}" if isinstance(value, float) else str(value), stored=True)
    if isinstance(value, str):
        return Cell(value.replace("_x000D_", ""))
    return Cell(str(value), fault=f"holds a date or time ({value}); give periods as plain numbers")


def _fill_merged(cells: dict[int, dict[int, Cell]], source: bytes) -> None:
    """A merged cell holds for each row that it spans, and a merged number for each column too."""
    from openpyxl.utils.cell import range_boundaries

    numbers, work = sorted(cells), 0
    for reference in _MERGE.findall(source):
        left, top, right, bottom = (x or 0 for x in range_boundaries(reference.decode()))
        first = cells.get(top, {}).get(left)
        copy = first and evolve(first, merged=True)
        spanned = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        work += len(spanned) * (right - left + 1)
        require_at_most(work, "merged cells", limits.DOCUMENT_ITEMS)
        for number in spanned:
            for column in range(left, right + 1):
                if (number, column) != (top, left):
                    cells[number].pop(column, None)  # LibreOffice keeps what a merge has hidden
                    if copy and (column == left or is_number(copy)):
                        cells[number][column] = copy


def render(rows: Rows, title: str, header: int = 1) -> bytes:
    """`header` is the number of the row that is set in bold and stays in view."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    require_at_most(len(rows), "rows", _LAST_ROW)
    book = Workbook()
    sheet: Any = book.active
    sheet.title, sheet.freeze_panes = title, f"A{header + 1}"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if value is None:
                continue
            cell = sheet.cell(number, column, stored := _storable(value))
            if isinstance(stored, str):
                cell.data_type = "s"  # openpyxl would make =1+1 a formula, and #N/A an error
                cell.quotePrefix = bool(FORMULA.match(stored))
            if number == header:
                cell.font = Font(bold=True)
            if number >= header:
                size = sheet.column_dimensions[cell.column_letter]
                size.width = min(50, max(size.width, len(str(stored)) + 2))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _storable(value: str | Exact | date) -> str | int | float | date:
    if isinstance(value, date):
        return value if value.year > 1900 else str(value)  # a spreadsheet has no earlier dates
    if isinstance(value, str):
        require_at_most(len(value), "characters in one cell", _LONGEST_TEXT - 1)
        if re.search("[\ufffe\uffff]", value):
            raise InputError(f"a workbook cannot hold the text {shown(value)}")
        return "'" + value if GUARDED.match(value) else value
    if exact(f"{float(value):.15g}") != value:
        return spelled(value)  # as text, since a spreadsheet would round it
    return value if isinstance(value, int) else float(value)
