"""Files to text and back: the one place that knows of gzip, encodings and line ends."""

import codecs
import gzip
import io
import os
import re
import secrets
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO, TypeAlias

from cpsched.domain import limits
from cpsched.domain.errors import InputError, require_type, shown

Source: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A file does not name its code page. One is believed if it spells the letters of one language.
_POLISH = "ąćęłńóśźż"
_ALPHABETS = {
    "cp1250": (_POLISH, "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "äöüß"),
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü¿¡", "áâãàçéêíóôõú", "àèéìòù", "åæøäöé"),
    "iso8859-2": (_POLISH,),
}
_NOT_FRENCH = re.compile(rb"[\x8c\x9c](?![uiUI])")  # œ stands before u or i; this is ś
_SIGNS = set("\xa0€°§«»„“”‘’–—…×µ")
# A row is known by what it lacks, since a repeated group would take memory for each number.
_NO_NUMBER = (
    r"[^\s,;0-9.+−-]",  # neither part of a number nor of a gap
    r"[^\s,;][-−+]",  # a sign inside a number
    r"[-−+.](?![0-9])",
    r"(?<![0-9])\.",
    r"\.[0-9]++\.",
)
ROW_OF_NUMBERS = re.compile(rf"^(?=[^\n0-9]*+[0-9])(?!.*?(?:{'|'.join(_NO_NUMBER)})).*", re.M)
"""A line that is data wherever it stands, and so never a title. A date is not one."""


def require_path(path: object) -> None:
    require_type(path, str | os.PathLike, "the path of a file")


def label(source: Source) -> str:
    """A file's name as text. Bytes in it that are not UTF-8 are spelled out, as in %B3."""
    require_path(source)
    name = "standard input" if source == "-" else os.fspath(source)
    return re.sub("[\udc80-\udcff]", lambda byte: f"%{ord(byte[0]) & 0xFF:X}", name)


def read_bytes(source: Source) -> bytes:
    """The content of a file, or of standard input for "-", unpacked if it is gzip."""
    try:
        if source == "-":
            return unpacked(sys.stdin.buffer)
        with open(source, "rb") as stream:
            return unpacked(stream)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}") from None


def unpacked(stream: IO[bytes]) -> bytes:
    if not (data := _bounded(stream)).startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as inner:
            return _bounded(inner)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut off ({error})") from None


def _bounded(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    data = stream.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        how = ", once unpacked" * isinstance(stream, gzip.GzipFile)
        raise InputError(f"larger than the limit of {limits.FILE_BYTES >> 20} MiB{how}")
    return data


def read_text(source: Source, encoding: str | None = None) -> str:
    return decode(read_bytes(source), encoding)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with \\n for every line end. A byte-order mark overrules `encoding`."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    encoding = encoding or _unmarked_utf16(data) or _utf8_or_code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeError as error:
        raise InputError(f"not valid {encoding} text ({error})") from None
    if "\0" in text:
        raise InputError("not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def decode_numbers(data: bytes) -> str:
    """For a format of numbers and English keywords, in which any code page will do."""
    try:
        return decode(data)
    except AmbiguousEncoding:
        return decode(data, "latin-1")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


class AmbiguousEncoding(InputError):
    """Harmless in a format that holds only numbers and English keywords."""


def _utf8_or_code_page(data: bytes) -> str:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        position = error.start
    else:
        return "utf-8"
    if b"\0" in data:
        raise InputError("not a text file")
    high = bytes(sorted(byte for byte in set(data) if byte > 127))
    readings: dict[str, str] = {}
    for page, alphabets in _ALPHABETS.items():
        spelled = high.decode(page, "replace")
        if page == "cp1252" and _NOT_FRENCH.search(data):
            continue
        if any(set(spelled.lower()) - _SIGNS <= set(alphabet) for alphabet in alphabets):
            readings.setdefault(spelled, page)
    if len(readings) == 1:
        return next(iter(readings.values()))
    word = data[max(0, position - 8) : position + 8]
    pages = list(readings.values()) or ["cp1250", "cp1252"]
    options = " or ".join(f"{word.decode(page, 'replace')!r} in {page}" for page in pages)
    line = data.count(b"\n", 0, position) + 1
    raise AmbiguousEncoding(
        f"line {line}: the text is not UTF-8 and its code page is ambiguous: {options}. "
        f"Save it as UTF-8, or name the encoding (--encoding {pages[0]})"
    )


def require_title(above: str) -> None:
    """The text above a header may be skipped only if it holds no row of numbers."""
    if row := ROW_OF_NUMBERS.search(above):
        line = above.count("\n", 0, row.start()) + 1
        raise InputError(
            f"line {line}: the row of numbers {shown(row[0].strip())} stands above the header; "
            "remove it, or add a word if it is a title"
        )


def without_title(text: str) -> str:
    """JSON or TOML with any lines of plain words above it blanked. Line numbers stay."""
    start = re.search(r"""[=\[{"']""", text)
    first_line = text.rfind("\n", 0, start.start()) + 1 if start else 0
    require_title(text[:first_line])
    return "\n" * text.count("\n", 0, first_line) + text[first_line:]


def require_place(path: Source) -> None:
    """As `require_writable`, for a file that several programs may have open."""
    require_path(path)
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: cannot write: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{target}: cannot write: there is no folder {target.parent}")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"{target}: cannot write: permission denied")


def require_writable(path: Source) -> None:
    """Fail before a long run rather than after it."""
    require_place(path)
    if _is_special(path):
        return
    try:
        # Only a trial tells: Windows has rights that `os.access` does not see, and lets no
        # program replace or rename a file that another has open.
        (trial := _scratch_beside(Path(path).resolve())).touch()
        trial.unlink()
        if Path(path).exists():
            os.rename(path, path)
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None


def _is_special(path: Source) -> bool:
    """A device or a pipe."""
    return Path(path).exists() and not Path(path).is_file()


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}.part")


def _cannot_write(path: Source, error: OSError) -> str:
    may_be_open = sys.platform == "win32" and isinstance(error, PermissionError)
    hint = "; if a program such as Excel has it open, close it there"
    return f"{path}: cannot write: {error.strerror or error}" + hint * (
        may_be_open and os.path.isfile(path)
    )


def free_name(path: Path, mark: str) -> Path:
    """As plan.old.csv or plan.old2.csv for plan.csv."""
    names = (path.with_stem(f"{path.stem}.{mark}{n if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def replacing(path: Source) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only once it is whole.

    If it cannot, as when the old file has been opened meanwhile, it gets a name of its own.
    """
    require_place(path)
    special = _is_special(path)
    target = Path(path) if special else Path(path).resolve()
    scratch = target if special else _scratch_beside(target)
    try:
        yield scratch
        if not special:
            with suppress(OSError):  # a new file has no permissions to keep
                shutil.copymode(target, scratch)
            try:
                os.replace(scratch, target)
            except OSError as error:
                scratch.rename(aside := free_name(target, "new"))
                raise InputError(_cannot_write(path, error), f"it is saved as {aside}") from None
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None
    finally:
        if not special:
            scratch.unlink(missing_ok=True)


def write_bytes(path: Source, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def write_text(path: Source, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
