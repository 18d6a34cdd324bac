"""`read` and `write`: a project's format is known by content going in, by extension going out."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.errors import InputError, located, unknown
from cpsched.domain.numbers import Number
from cpsched.domain.project import Project, require_project
from cpsched.formats.documents import json_text, parse_document
from cpsched.formats.ms_project import document
from cpsched.formats.projects import (
    bare_numbers,
    foreign,
    grids,
    mista,
    mplib,
    number_lists,
    progen_max,
    psplib_reader,
    stocks,
)
from cpsched.formats.projects.counts import require_small_text
from cpsched.formats.projects.project_file import from_document, to_document
from cpsched.formats.tables.options import ONLY_FOR_TABLES, Reading, TableOptions
from cpsched.formats.text import (
    AmbiguousEncoding,
    Source,
    decode,
    label,
    read_bytes,
    require_path,
    write_bytes,
    write_text,
)

EXTENSIONS = {
    ".json": "json",
    ".toml": "toml",
    ".mm": "psplib",
    ".sm": "psplib",
    ".csv": "csv",
    ".xlsx": "xlsx",
}
TABLES = ("csv", "xlsx")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
# The parts of a reading that a caller in Python is warned of.
_DOUBT = re.compile(r"; assumptions: |(?:;|, and) ignored | are not tried")
_PROJECT_FILE = re.compile(
    r'\A\s*+\{\s*+"|^[ \t]*+(?:\[\[[ \t]*+activities|activities[ \t]*+=)', re.M | re.I
)


class Loaded(NamedTuple):
    project: Project
    portable: bool = True
    """Whether the same bytes can be parsed again anywhere: with no other file, and no option."""
    reading: Reading | None = None
    """Only a table and Microsoft Project XML have one."""


def read(
    source: Source,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    capacities: Mapping[str, int] | None = None,
    period: Number | str | None = None,
    day_hours: Number | None = None,
    sheet: str | None = None,
    start_date: date | str | None = None,
    workdays: str | Iterable[str | int] | None = None,
    holidays: Source | date | Iterable[Source | date] | None = None,
) -> Project:
    """Read a project file, a table, Microsoft Project XML or a benchmark file.

    "-" is standard input. Five keywords are for a table: the roles of columns by their headings,
    the capacities of resources, the length of a period, the hours of a day, and a workbook's sheet.
    Microsoft Project XML takes the capacities and the period. The last three keywords give a
    project in any format its `Dates`.
    """
    options = TableOptions(
        columns, capacities, period, day_hours, sheet, start_date, workdays, holidays
    )
    loaded = load_file(source, encoding, options)
    with located(label(source)):
        require_a_table(options, bool(loaded.reading))
    warn_of(name_of(source), loaded.reading)
    return loaded.project


def load_file(source: Source, encoding: str | None, options: TableOptions) -> Loaded:
    require_path(source)
    with located(label(source)):
        return load(read_bytes(source), name_of(source), encoding, folder_of(source), options)


def require_a_table(options: TableOptions, found: bool) -> None:
    """Else the options would be ignored, and another project solved than the one that was meant."""
    if options and not found:
        keys = ", ".join(key for key in ONLY_FOR_TABLES if getattr(options, key))
        raise InputError(
            f"options for a table are given ({keys}), but no project is a table (CSV or XLSX)"
        )


def said(name: str, reading: Reading) -> str:
    return f"{name or ('the table' if reading.columns else 'the file')}: {reading.line}"


def warn_of(name: str, reading: Reading | None) -> None:
    if reading and _DOUBT.search(reading.line):
        warnings.warn(said(name, reading), stacklevel=3)


def name_of(source: Source) -> str:
    stem = "" if source == "-" else Path(os.fspath(source).removesuffix(".gz")).stem
    return "".join(c if c.isprintable() else "?" for c in stem)


def folder_of(source: Source) -> Path:
    """Where the files that this one names are looked for. A pipe has no folder of its own."""
    is_piped = source in ("-", "/dev/stdin") or not os.path.isfile(source)
    return Path() if is_piped else Path(source).parent


def parse(
    data: bytes, name: str = "", encoding: str | None = None, options: TableOptions | None = None
) -> Project:
    loaded = load(data, name, encoding, Path(), options)
    warn_of(name, loaded.reading)
    return loaded.project


def load(
    data: bytes, name: str, encoding: str | None, folder: Path, options: TableOptions | None = None
) -> Loaded:
    """It warns of nothing, and leaves it to the caller whether `options` need a table."""
    options = TableOptions() if options is None else options
    loaded = _load(data, name, encoding, folder, options)
    if loaded.project.dates is None and (dates := options.dates()):
        return loaded._replace(project=evolve(loaded.project, dates=dates))
    return loaded


def _load(
    data: bytes, name: str, encoding: str | None, folder: Path, options: TableOptions
) -> Loaded:
    if document.recognises(data):
        from cpsched.formats.ms_project import reader

        project, reading = reader.read(data, name, encoding, options)
        return Loaded(evolve(project, reading=said(name, reading)), False, reading)
    text, doubt = None, None
    try:
        if data.startswith(_ZIP):
            if _is_table(data, None):
                return _table(data, name, encoding, options)
            raise InputError("this is a zip file, but not an XLSX workbook; unpack it first")
        try:
            text = decode(data, encoding)
        except AmbiguousEncoding as error:
            text, doubt = decode(data, "latin-1"), error
        if not text.strip():
            raise InputError("the file is empty")
        try:
            if psplib_reader.recognises(text):
                return Loaded(psplib_reader.parse(text, name))
            if (header := bare_numbers.header(text)) and not _has_headings(text):
                return _numbers(header, name, folder)
            if text.lstrip().startswith("{") or not _is_table(data, text):
                return Loaded(_document(text, name, doubt))
        except InputError:
            if not _may_be_table(text, options):
                raise
        return _table(data, name, encoding, options)
    except InputError as error:
        raise foreign.refusal(data, text) or error from None


def _may_be_table(text: str, options: TableOptions) -> bool:
    """Of a text that failed as something else. One that shows its format keeps that error."""
    if psplib_reader.recognises(text) or _PROJECT_FILE.search(text):
        return False
    return bool(options.columns) or grids.is_grid(text)


def _has_headings(text: str) -> bool:
    """A table's rows may be bare numbers too, and its header must not pass for their title."""
    if "duration" not in text.lower():
        return False
    from cpsched.formats.tables.project_layout import RESERVED

    return RESERVED.fit(RESERVED.glance(text))[0]


def _is_table(data: bytes, text: str | None) -> bool:
    from cpsched.formats.tables import project_table

    return project_table.recognises(data, text)


def _table(data: bytes, name: str, encoding: str | None, options: TableOptions) -> Loaded:
    from cpsched.formats.tables import project_table

    project, reading = project_table.parse(data, name, encoding, options)
    return Loaded(evolve(project, reading=said(name, reading)), False, reading)


def _numbers(header: re.Match[str], name: str, folder: Path) -> Loaded:
    if progen_max.recognises(header):
        return Loaded(progen_max.parse(header, name))
    if mista.recognises(header):
        return Loaded(mista.parse(header, name, folder), portable=False)
    readers = {1: mplib.parse, 2: number_lists.parse, 3: stocks.parse}
    if reader := readers.get(len(header[0].split())):
        return Loaded(reader(header, name))
    raise bare_numbers.unknown_layout(header)


def _document(text: str, name: str, doubt: AmbiguousEncoding | None) -> Project:
    if not re.search(r"[={\[]", text):
        raise InputError(
            "not a project file (JSON, TOML), nor a table with the headings Task and Duration, "
            "nor PSPLIB, MMLIB, Patterson, Boctor, ProGen/max, MPLIB or MISTA"
        )
    if doubt:
        raise doubt
    require_small_text(text)
    return from_document(parse_document(text), name)


def write(project: Project, path: Source, *, format: str | None = None) -> None:
    """Write as "json", "toml", "psplib", "csv" or "xlsx"; by default as the extension says."""
    require_project(project)
    with located(label(path)):
        format = format or format_of(path)
        content = render_table(project, format) if format in TABLES else render(project, format)
    if isinstance(content, bytes):
        write_bytes(path, content)
    else:
        write_text(path, content)


def render_table(project: Project, format: str) -> bytes:
    from cpsched.formats.tables import project_table

    return project_table.render(project, format)


def format_of(path: Source) -> str:
    suffix = Path(path).suffix.lower()
    if suffix == ".xml":
        raise InputError(
            "Microsoft Project XML is a plan, and needs a schedule; use solve --ms-project FILE, "
            "or write_plan in Python"
        )
    if suffix not in EXTENSIONS:
        raise InputError(f"the extension names no format; use one of {', '.join(EXTENSIONS)}")
    return EXTENSIONS[suffix]


def render(project: Project, format: str) -> str:
    if format == "json":
        return json_text(to_document(project)) + "\n"
    if format == "toml":
        import tomli_w

        return tomli_w.dumps(to_document(project))
    if format == "psplib":
        from cpsched.formats.projects import psplib_writer

        return psplib_writer.render(project)
    raise InputError(unknown("format", format, dict.fromkeys(EXTENSIONS.values())))
