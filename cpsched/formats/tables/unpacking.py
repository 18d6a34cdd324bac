"""Unpacks a workbook within the limits, and drops the empty cells and rows that only hold formats.

Formatting a whole column can leave a million such rows. A regular expression passes them many
times faster than an XML parser does.
"""

import io
import re
import zipfile

from cpsched.domain import limits
from cpsched.domain.errors import InputError

PADDED_BYTES = 8 * limits.FILE_BYTES
"""The limit with the empty cells and rows counted."""

_CHUNK = 2**20
# Only what states its own position can go, and only if its neighbours do so too.
_UNPLACED = re.compile(rb'<(?:c|row)(?:[/>]| (?!r=")(?![^<>]* r="))')
# A repeated group takes memory for each repeat, so a long run is dropped in pieces.
_EMPTY_CELLS = re.compile(rb"(?:<c [^<>]*+(?:(?<=/)>|></c>)){1,256}")
_EMPTY_ROWS = re.compile(rb"(?:<row [^<>]*+(?:(?<=/)>|>\s*+</row>)){1,256}")


def unpacked(data: bytes) -> dict[str, bytes]:
    """The XML parts by name. Pictures and the like are left packed."""
    parts, room = {}, limits.FILE_BYTES
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more than the size that an entry states.
        if sum(entry.file_size for entry in archive.infolist()) > PADDED_BYTES:
            raise _too_large()
        for entry in archive.infolist():
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is packed in a way that no spreadsheet uses")
            if entry.filename.lower().endswith((".xml", ".rels")):
                part = _part(archive, entry, room, trim="worksheets/" in entry.filename)
                if b"<!DOCTYPE" in part:  # its entities could unpack to any size
                    raise InputError("the workbook declares XML entities, as no spreadsheet does")
                parts[entry.filename] = part
                room -= len(part)
            elif (room := room - entry.file_size) < 0:
                raise _too_large()
    return parts


def _part(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, room: int, trim: bool) -> bytes:
    kept = bytearray()
    rest = b""
    with archive.open(entry) as stream:
        while (fresh := stream.read(_CHUNK)) or rest:
            chunk, rest = rest + fresh, b""
            if trim:
                # A row that is cut off waits for the next chunk, or else a tag does.
                last = max(chunk.rfind(b"<row "), 0) or chunk.rfind(b"<")
                if fresh and last > 0:
                    chunk, rest = chunk[:last], chunk[last:]
                if chunk[:5] == rest[:5] == b"<row " and b"c>" not in chunk:
                    continue  # whole rows, in which no cell has an end tag, and so none a value
                if _UNPLACED.search(chunk):
                    return _part(archive, entry, room, trim=False)
                chunk = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", chunk))
            kept += chunk
            if len(kept) + len(rest) > room:
                raise _too_large()
    return bytes(kept)


def _too_large() -> InputError:
    return InputError(f"larger than the limit of {limits.FILE_BYTES >> 20} MiB, once unpacked")


def repacked(parts: dict[str, bytes]) -> io.BytesIO:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream
