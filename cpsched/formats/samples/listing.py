"""A sample's file: the names of some files of one set, with their digests and published bounds."""

import os
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

from attrs import frozen

from cpsched.domain.errors import InputError, located, shown, unknown
from cpsched.formats.documents import known_keys, parse_document, require_format
from cpsched.formats.known_values.entry import Known, between, makespan, together
from cpsched.formats.text import Source, label, read_text

SAMPLE_FORMAT = 1
_TEXTS = ("set", "download", "source")


@frozen
class Entry:
    file: str
    """Names the instance. Its folder and extension need not be those of the user's copy."""
    digest: str
    known: Known


@frozen
class Sample:
    set: str
    download: str
    source: str
    """Of the bounds."""
    entries: tuple[Entry, ...]
    criterion: str = "makespan"
    """That the bounds are on."""


def shipped() -> dict[str, Path]:
    folder = Path(str(files("cpsched_scenarios")), "samples")
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def is_path(source: Source) -> bool:
    """Anything else is the name of a sample that cpsched ships."""
    return os.fspath(source).lower().endswith(".toml")


def read_sample(source: Source) -> Sample:
    if not is_path(source):
        if source not in (samples := shipped()):
            raise InputError(unknown("sample", source, samples))
        source = samples[os.fspath(source)]
    with located(label(source)):
        keys = _keys(parse_document(read_text(source)), ["format", "files", "criterion", *_TEXTS])
        require_format(keys.get("format", 1), SAMPLE_FORMAT)
        if not (isinstance(listed := keys.get("files"), dict) and listed):
            raise InputError("files is missing or empty")
        about, download, bounds = (str(keys.get(key, "")) for key in _TEXTS)
        entries = tuple(map(_entry, listed, listed.values()))
        return Sample(about, download, bounds, entries, str(keys.get("criterion", "makespan")))


def _keys(table: object, known: list[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"expected keys and values, not {shown(table)}")
    keys, problems = known_keys(table, known)
    if problems:
        raise InputError(*problems)
    return keys


def _entry(file: str, table: object) -> Entry:
    with located(file):
        keys = _keys(table, ["digest", "lower", "upper", "infeasible"])
        if not re.fullmatch("[0-9a-f]{64}", digest := str(keys.get("digest"))):
            raise InputError("expected a digest of 64 digits, as 'cpsched info' prints it")
        if not isinstance(infeasible := keys.get("infeasible", False), bool):
            raise InputError(f"infeasible must be true or false, not {shown(infeasible)}")
        known = between(*(makespan(key, str(keys.get(key, ""))) for key in ("lower", "upper")))
        return Entry(file, digest, together(known, Known(infeasible=infeasible)))
