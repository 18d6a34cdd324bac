"""Formats that are not read, known well enough to be refused by name."""

import re

from cpsched.domain.errors import InputError

_AS_TABLE = "save it as a table (CSV or XLSX) with the columns Task, Duration and Predecessors"
_AS_XML = "in Microsoft Project, save it as XML, or save it as a table"
_AS_XLSX = "save it as a table in XLSX or CSV"

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# By the names of their streams. A project may embed a workbook, so it is looked for first.
_COMPOUND = (
    (("MSProject", "Props9", "Props12", "Props14"), "a Microsoft Project file (MPP)", _AS_XML),
    (("EncryptedPackage",), "a workbook with a password", f"{_AS_XLSX}, without one"),
    (("Workbook\0", "Book\0"), "an old Excel workbook (.xls)", _AS_XLSX),
)
_HEAD = 1 << 16
_TEXT = (
    (r"\AMPX[,;]", "a Microsoft Project exchange file (MPX)"),
    (r"^ERMHDR\b", "a Primavera XER file"),
    (r"<APIBusinessObjects\b", "Primavera XML"),
    (r"^\W{0,9}\*[ \t]*+(Project|Workforce)[ \t]++Module\b", "a multi-skill MSLIB file"),
    (r"\A\s*+<(\?xml|!doctype|html|Project)\b", "an XML or HTML file"),
)
_MINIZINC_COMMENT = re.compile(r"%[^\n]*+|/\*.*?(?:\*/|\Z)", re.S)
# An assignment that ends in a semicolon, after any title. TOML has none outside its strings.
_MINIZINC = re.compile(r"""[^=;\[{"#]*+=(?:[^=;"'#]*+"[^"\n]*+")*[^=;"'#]*+;\s*+(\w++\s*+=|\Z)""")


def refusal(data: bytes, text: str | None) -> InputError | None:
    """Asked only of a file that could not be read, so it never turns a good one away."""
    if data.startswith(_COMPOUND_FILE):
        for streams, kind, way_in in _COMPOUND:
            if any(stream.encode("utf-16-le") in data for stream in streams):
                return _refused(kind, way_in)
        return _refused("an old Office file, such as Excel's .xls or Microsoft Project's MPP")
    if data.startswith(b"PK") and b"opendocument.spreadsheet" in data[:200]:
        return _refused("an OpenDocument spreadsheet (.ods)", _AS_XLSX)
    head = data[:_HEAD].decode("latin-1") if text is None else text[:_HEAD]
    for pattern, kind in _TEXT:
        if re.search(pattern, head, re.I | re.M):
            skills = "; each skill becomes a resource, and no worker can have two"
            return _refused(kind, _AS_TABLE + skills * ("MSLIB" in kind))
    if _MINIZINC.match(_MINIZINC_COMMENT.sub("", head)):
        return _refused("MiniZinc data")
    return None


def _refused(kind: str, way_in: str = _AS_TABLE) -> InputError:
    return InputError(f"this is {kind}, which cpsched does not read; {way_in}")
