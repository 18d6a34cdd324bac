"""What only a workbook has: merged cells, formulas, sheets, and a size once unpacked."""

import csv
import datetime
import io
import zipfile

import openpyxl
import pytest

import cpsched
from cpsched import InputError
from cpsched.domain import limits
from cpsched.formats.projects.any_format import parse
from tests.formats.tables.kitchen import KITCHEN, TEXT
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the text")


@pytest.fixture
def book():
    """The kitchen, with every number stored as text."""
    book = openpyxl.Workbook()
    book.active.title = "Plan"
    for row in csv.reader(io.StringIO(TEXT)):
        book.active.append([text or None for text in row])
    return book


def saved(book, old=b"", new=b""):
    """The workbook's bytes, with a change to the XML of its first sheet."""
    book.save(plain := io.BytesIO())
    changed = io.BytesIO()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed, "w", 8, compresslevel=1) as to:
        for name in source.namelist():
            part = source.read(name)
            to.writestr(name, part.replace(old, new, 1) if "sheet1.xml" in name else part)
    return changed.getvalue()


def test_merged_cells_and_formulas_as_libreoffice_saves_them():
    assert cpsched.read(ROOT / "tests/samples/kitchen-merged.xlsx") == KITCHEN


def test_a_merged_demand_holds_for_every_row(book):
    book.active.merge_cells("F7:F8")
    book.active.merge_cells("A5:A6")
    assert parse(saved(book)) == KITCHEN


def test_a_header_of_two_rows(book):
    sheet = book.active
    for column in "ABCDEG":
        sheet[f"{column}2"] = sheet[f"{column}3"].value
        sheet.merge_cells(f"{column}2:{column}3")
    sheet["F2"] = "Resources"
    assert parse(saved(book)) == KITCHEN


def test_cells_without_a_usable_value_are_named_together(book):
    sheet = book.active
    sheet["D4"], sheet["E5"], sheet["F6"] = datetime.date(2024, 1, 2), "=400*2", "#REF!"
    sheet["E7"] = "1.125"
    with pytest.raises(InputError) as caught:
        parse(saved(book))
    starts = [
        "sheet 'Plan', row 4, column D (Duration): holds a date",
        "sheet 'Plan', row 5, column E (Cost): the formula has no saved value",
        "sheet 'Plan', row 6, column F (Fitters): holds the error #REF!",
        "sheet 'Plan', row 7, column E (Cost): '1.125' is ambiguous",
    ]
    assert [p[: len(s)] for p, s in zip(caught.value.problems, starts, strict=True)] == starts


def test_the_sheet_with_a_header_is_read_and_two_are_ambiguous(book):
    book.create_sheet("Cover", 0)["A1"] = "Offer"
    with pytest.warns(UserWarning, match="ignored 'Cover'"):
        assert parse(saved(book)) == KITCHEN
    copy = book.copy_worksheet(book["Plan"])
    copy["D4"] = 9
    with pytest.raises(InputError, match="'Plan', 'Plan Copy' each hold a table"):
        parse(saved(book))
    copy.sheet_state = "hidden"
    assert parse(saved(book)) == KITCHEN


@pytest.mark.parametrize("cells", [["B4"], ["C4", "H4", "I4"], ["A2", "A12"]])
def test_a_formatted_empty_cell_changes_nothing(book, cells):
    for cell in cells:
        assert book.active[cell].value is None
        book.active[cell].font = openpyxl.styles.Font(bold=True)
    assert parse(saved(book)) == KITCHEN


def test_a_million_empty_formatted_rows_do_not_count(book):
    row = b'<row r="%d" customFormat="false" ht="12.8" hidden="false"><c r="A%d" s="0"/></row>'
    rows = b"".join(row % (n, n) for n in range(11, 1_000_000))
    assert len(rows) > limits.FILE_BYTES
    assert parse(saved(book, b"</sheetData>", rows + b"</sheetData>")) == KITCHEN


def test_an_empty_cell_is_kept_where_the_next_does_not_state_its_place(book):
    cells = b'<c r="A11" t="inlineStr"><is><t>Paint</t></is></c><c r="C11" s="0"/><c><v>7</v></c>'
    project = parse(saved(book, b"</sheetData>", b'<row r="11">%s</row></sheetData>' % cells))
    assert project.by_name["Paint"].modes == (cpsched.Mode(7),)


def test_the_limit_on_size_holds_once_unpacked(book, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2 * 2**20)
    data = saved(book, b"</sheetData>", b" " * limits.FILE_BYTES + b"</sheetData>")
    with pytest.raises(InputError, match="2 MiB, once unpacked"):
        parse(data)


def test_a_damaged_workbook(book):
    for data in (saved(book)[:-200], saved(book, b"</sheetData>", b"<")):
        with pytest.raises(InputError, match="damaged"):
            parse(data)
