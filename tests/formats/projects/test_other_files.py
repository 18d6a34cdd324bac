"""Formats that are refused by name, bare numbers that fit none, and numbers above a header."""

import io
import zipfile

import pytest

from cpsched import InputError
from cpsched.formats.projects.any_format import parse
from tests.support import SAMPLES, SCENARIOS, WORKSHOP

COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504)
TEXTS = {
    "MiniZinc data": "% made = by hand\n" + (SAMPLES / "two-tasks.dzn").read_text(),
    "Primavera XER": "ERMHDR\t8.0\t2024-01-01\n%T\tTASK\n%F\ttask_id\ttask_name\n%R\t1\tDig\n%E\n",
    "MSLIB": "\\* Project Module *\\\n3 1 1 1\n\n4\n\n0 1 2\n4 1 3\n0 0\n"
    "\\* Workforce Module *\\\n1\n",
    "XML or HTML": '<?xml version="1.0"?>\n<plan name="x"/>',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_format_is_refused_by_name(kind, encoding):
    with pytest.raises(InputError, match=f"this is .*{kind}.*save it as a table"):
        parse(TEXTS[kind].encode(encoding))


@pytest.mark.parametrize(
    ("streams", "kind"),
    [
        ("Workbook\0", r"an old Excel workbook \(.xls\)"),
        ("Workbook\0Props14\0", r"a Microsoft Project file \(MPP\)"),
        ("EncryptedPackage\0", "a workbook with a password"),
        ("", "an old Office file, such as .*xls.*MPP"),
    ],
)
def test_a_binary_format_is_refused_by_name(streams, kind):
    with pytest.raises(InputError, match=f"this is {kind}.*save it as a table"):
        parse(COMPOUND + streams.encode("utf-16-le"))


def test_a_zip_file_that_is_no_workbook():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(InputError, match=r"OpenDocument.*save it as a table"):
        parse(stream.getvalue())


@pytest.mark.parametrize("text", ['name = "a;"\nb = \n', 'name = "a";\n[[activities]]\n'])
def test_faulty_toml_is_not_called_minizinc(text):
    with pytest.raises(InputError, match="not valid TOML"):
        parse(text.encode())


@pytest.mark.parametrize("text", ["3 1\n4\n0 0 1\n", "1 2 3\n4 5\n", "7\n", "1 2 3 4\n5 6\n"])
def test_bare_numbers_that_fit_no_format_say_what_was_tried(text):
    with pytest.raises(InputError, match="tried") as raised:
        parse(text.encode())
    assert all(kind in str(raised.value) for kind in ("Patterson", "Boctor", "ProGen", "MPLIB"))
    assert "Patterson file" not in str(raised.value)


FILES = [
    WORKSHOP,
    SCENARIOS / "pump-station.toml",
    *(SAMPLES / f"small.{extension}" for extension in ("mm", "rcp", "prb")),
    SAMPLES / "lags-two-resources.sch",
    SAMPLES / "two-projects.rcmp",
    SAMPLES / "stock.rcp",
    SAMPLES / "investment.sch",
]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_row_of_numbers_is_never_a_title(path):
    for row in ("7", "7 8", "7 8 9", "7 8 9 10", "7 8 0 0 9", "-1 2.5", "1,2;3"):
        with pytest.raises(InputError, match=r"line \d"):
            parse(f"Plan\n{row}\n".encode() + path.read_bytes())
    for title in ("Plan 7 8", "2024-05-01", "01.05.2024", "7 jobs"):
        assert parse(f"{title}\n".encode() + path.read_bytes()) == parse(path.read_bytes())


def test_a_table_of_numbers_is_not_a_patterson_file_with_a_title():
    project = parse(b"Task\tDuration\n1\t0\n2\t0\n")
    assert list(project.by_name) == ["1", "2"]
