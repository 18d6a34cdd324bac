"""Finds a sample's files in a folder or a ZIP archive, however its authors have laid it out.

A file is known by its name without the extension, and confirmed by its project's digest. The name
alone is not enough, since several sets have a j301_1 or a PSP1.
"""

import io
import os
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from cpsched.domain.errors import InputError, counted
from cpsched.domain.identity import digest
from cpsched.domain.project import Project
from cpsched.formats.projects.any_format import load, name_of
from cpsched.formats.samples.listing import Entry, Sample
from cpsched.formats.text import Source, label, read_bytes, unpacked

_OTHER_ARCHIVES = (".7z", ".rar", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)
_DEEPEST = 3  # archives within archives, as one may hold itself
_MOST_NAMED = 5


class _File(NamedTuple):
    place: str
    content: Callable[[], bytes]
    folder: Path | None
    """None inside an archive."""


def find(sample: Sample, where: Source) -> dict[Entry, Project]:
    """In the sample's order. It finds all or fails, since a part would give other figures."""
    if not os.path.exists(where):
        raise InputError(f"there is no folder or archive {label(where)}", *_advice(sample, []))
    wanted: dict[str, list[Entry]] = defaultdict(list)
    for entry in sample.entries:
        wanted[_stem(entry.file)].append(entry)
    found: dict[Entry, Project] = {}
    namesakes: dict[Entry, str] = {}
    unread: list[str] = []
    for file in _files(Path(where), unread):
        for entry in wanted.get(_stem(file.place), ()):
            if entry not in found:
                try:
                    found[entry] = _confirmed(file, entry)
                except InputError as error:
                    namesakes[entry] = f"{label(file.place)}: {error.problems[0]}"
        if len(found) == len(sample.entries):
            return {entry: found[entry] for entry in sample.entries}
    missing = [entry for entry in sample.entries if entry not in found]
    names = ", ".join(PurePosixPath(entry.file).name for entry in missing)
    raise InputError(
        f"{label(where)} lacks {len(missing)} of {counted(len(sample.entries), 'file')}: {names}",
        *[namesakes[entry] for entry in missing if entry in namesakes][:_MOST_NAMED],
        *_advice(sample, unread),
    )


def _advice(sample: Sample, unread: list[str]) -> list[str]:
    lines = unread[:_MOST_NAMED]
    if sample.download:
        lines.append(f"get {sample.set or 'the files'} from {sample.download}")
    return lines


def _stem(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/").lower().removesuffix(".gz")).stem


def _confirmed(file: _File, entry: Entry) -> Project:
    data = file.content()
    try:
        project = load(data, name_of(entry.file), None, file.folder or Path(file.place)).project
    except InputError as error:
        hint = "; if it names other files, unpack the archive" * (file.folder is None)
        raise InputError(error.problems[0] + hint) from None
    if digest(project) != entry.digest:
        raise InputError("has the name, but is another project, since its digest differs")
    return project


def _files(where: Path, unread: list[str]) -> Iterator[_File]:
    """Loose files come first, since they may spare opening any archive."""
    paths = list(_walk(where)) if where.is_dir() else [where]
    yield from (_File(str(path), partial(read_bytes, path), path.parent) for path in paths)
    for path in paths:
        yield from _members(str(path), partial(zipfile.ZipFile, path), unread, 1)


def _walk(top: Path) -> Iterator[Path]:
    seen = set()
    for folder, inner, names in os.walk(top, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:  # a link may lead in a circle
            inner.clear()
            continue
        seen.add(real)
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        yield from filter(os.path.isfile, (Path(folder, name) for name in sorted(names)))


def _members(
    place: str, opened: Callable[[], zipfile.ZipFile], unread: list[str], depth: int
) -> Iterator[_File]:
    """Of a file, if it is an archive. Nothing is written to disk."""
    if place.lower().endswith(_OTHER_ARCHIVES):
        unread.append(f"{label(place)} was not searched, since it is no ZIP archive; unpack it")
    if not place.lower().endswith(".zip") or depth > _DEEPEST:
        return
    try:
        archive = opened()
    except _DAMAGE as error:
        unread.append(f"{label(place)} was not searched ({error}); unpack it or get it again")
        return
    with archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        files = [_File(f"{place}/{n}", partial(_member, archive, n), None) for n in names]
        yield from files
        for file in files:
            yield from _members(file.place, partial(_inner, file), unread, depth + 1)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as stream:
            return unpacked(stream)
    except _DAMAGE as error:
        raise InputError(f"cannot be unpacked: {error}") from None


def _inner(file: _File) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(file.content()))
