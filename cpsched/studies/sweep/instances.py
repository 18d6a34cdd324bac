"""The instances of a sweep: files by pattern, list or sample, and generated projects."""

import glob
import gzip
import hashlib
import json
import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from attrs import evolve, fields_dict, frozen

from cpsched.domain import limits
from cpsched.domain.criteria import Criterion, objective_named
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, located, shown
from cpsched.domain.project import Project
from cpsched.domain.settings import LARGEST_SEED, options_text, whole_between
from cpsched.formats.documents import known_keys
from cpsched.formats.known_values.lookup import Known, KnownValues
from cpsched.formats.projects.any_format import parse, render, require_a_table
from cpsched.formats.projects.project_file import to_document
from cpsched.formats.samples.finding import find
from cpsched.formats.samples.listing import is_path, read_sample
from cpsched.formats.tables.options import TableOptions
from cpsched.formats.text import label, read_text
from cpsched.studies.sweep.files import TABLE_KEYS, Files, options_of
from cpsched.studies.sweep.parameters import require_unambiguous
from cpsched.studies.validate.generate import Recipe, generate

VARIANT_KEYS = ("variant", "rules", "criteria")
_KINDS = ("files", "list", "sample")
_SELECTION = (*_KINDS, "folder", "every")


@frozen
class Instance:
    """The content travels with each run, so that a worker needs no file."""

    name: str
    digest: str
    packed: bytes
    encoding: str | None = None
    base: str = ""
    variant: str = ""
    """If it is a variant of the instance that `base` names, that variant's label."""
    reading: str = ""
    dates: Dates | None = None
    """Both are the project's, which its packed form leaves out."""
    known: Known | None = None
    """What its sample says of its makespan."""

    @classmethod
    def of(
        cls, name: str, project: Project, data: bytes | None = None, encoding: str | None = None
    ) -> "Instance":
        """The digest is of the project itself, whatever its name, format or layout."""
        content = json.dumps({**to_document(project), "name": ""}, sort_keys=True).encode()
        packed = gzip.compress(data or render(project, "json").encode(), compresslevel=1)
        digest = hashlib.sha256(content).hexdigest()
        return cls(name, digest, packed, encoding, reading=project.reading, dates=project.dates)

    def read(self) -> Project:
        project = parse(gzip.decompress(self.packed), encoding=self.encoding)
        return evolve(project, dates=self.dates) if self.dates else project


def known_of(tables: KnownValues, name: str) -> Known | None:
    """A table may leave out a file's extension, but "a.mm doubly=1 seed=0" is not its "a"."""
    added = re.search(r"\.[^./]* (?:seed=\d+|sheet=.*|#\d+)$", name)
    changed = added and tables.get(f"{name} again")
    return None if changed else tables.get(name)


def expanded(path: object, folder: Path, escape: bool = False) -> tuple[str, str]:
    """A path with its variables filled in, and the part of it that instance names leave out."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"expected a path, not {shown(path)}")
    text, root = os.fspath(path).replace("\\", "/"), str(folder)
    if variable := re.match(r"\$\{?(\w+)\}?(?:/|$)", text):
        if not os.environ.get(variable[1]):
            raise InputError(f"{text}: the environment variable {variable[1]} is not set")
        text, root = text[variable.end() :], os.environ[variable[1]]
    return os.path.join(glob.escape(root) if escape else root, os.path.expanduser(text)), root


def entries_of(
    entry: object, folder: Path, files: Files, without: Collection[str] = ()
) -> Iterator[tuple[Instance, Project]]:
    """`without` are the keys that the caller deals with."""
    if isinstance(entry, Project):
        yield Instance.of(entry.name, entry), entry
        return
    table = entry if isinstance(entry, dict) else {"files": entry}
    keys = [*_SELECTION, *VARIANT_KEYS, *TABLE_KEYS, "seed", "count", *fields_dict(Recipe)]
    settings, problems = known_keys(table, keys)
    if problems:
        raise InputError(*problems)
    options = options_of(settings, folder)
    settings = {k: v for k, v in settings.items() if k not in (*without, *TABLE_KEYS)}
    for key in (key for key in settings if key not in (*_KINDS, "folder")):
        with located(key):
            for value in settings[key] if isinstance(settings[key], list) else [settings[key]]:
                require_unambiguous(value)
    selection = {key: settings.pop(key) for key in _SELECTION if key in settings}
    generated = bool(settings) or not selection
    seeds = _seeds(settings.pop("seed", 0), settings.pop("count", 1))
    recipe = {k: v if isinstance(v, int | str) else _plain(v) for k, v in settings.items()}
    described = options_text(recipe, " ")
    if selection and sum(kind in selection for kind in _KINDS) != 1:
        raise InputError("name the files with one of the keys files, list and sample")
    bases: Iterable[tuple[Instance, Project] | None] = [None]
    if "sample" in selection:
        bases = _sampled(selection, folder)
    elif selection:
        bases = _read(selection, folder, files, options)
    has_table = False
    for found in bases:
        name, base = (found[0].name, found[1]) if found else ("generated", None)
        has_table = has_table or name in files.readings
        if found and not generated:
            yield found
        for seed in seeds if generated else ():
            project = generate(seed=seed, base=base, **recipe)
            yield (
                Instance.of(" ".join(filter(None, [name, described, f"seed={seed}"])), project),
                project,
            )
    with located(next((selection[kind] for kind in _KINDS if kind in selection), "generated")):
        require_a_table(options, has_table)


def _read(
    selection: dict[str, Any], folder: Path, files: Files, options: TableOptions
) -> Iterator[tuple[Instance, Project]]:
    for name, path in _files(selection, folder, files.encoding):
        name, data, (project, portable, _) = files.read(name, path, options)
        original = (data, files.encoding) if portable else (None, None)
        yield Instance.of(name, project, *original), project


def _sampled(selection: dict[str, Any], folder: Path) -> Iterator[tuple[Instance, Project]]:
    given = selection["sample"]
    path, _ = expanded(given, folder)
    sample = read_sample(path if is_path(path) else given)
    with located(f"sample {label(given)}"):
        if not selection.get("folder", os.environ.get("CPSCHED_DATA")):
            raise InputError(
                "name the folder or ZIP archive with its files, in the key folder or in the "
                "environment variable CPSCHED_DATA"
            )
        where = expanded(selection.get("folder", "$CPSCHED_DATA"), folder)[0]
        chosen = evolve(sample, entries=sample.entries[:: _every(selection)])
        found = find(chosen, os.path.normpath(where))
    for entry, project in found.items():
        with located(f"sample {label(given)}: {entry.file}"):
            criterion = objective_named(sample.criterion, project.criteria)
        speaks = criterion == Criterion.MAKESPAN and entry.known != Known()
        yield (
            evolve(Instance.of(entry.file, project), known=entry.known if speaks else None),
            project,
        )


def _every(selection: dict[str, Any]) -> int:
    return whole_between("every", selection.get("every", 1), 1, limits.SWEEP_RUNS)


def _plain(value: Any) -> Any:
    try:
        return int(value) if value == int(value) else float(value)
    except (TypeError, ValueError, ArithmeticError):
        return value


def _seeds(seed: object, count: object) -> list[int]:
    firsts = seed if isinstance(seed, list) else [seed]
    length = whole_between("count", count, 1, limits.SWEEP_RUNS // max(1, len(firsts)))
    return [whole_between("seed", s, 0, LARGEST_SEED) + n for s in firsts for n in range(length)]


def _files(selection: dict[str, Any], folder: Path, encoding: str | None) -> list[tuple[str, Any]]:
    if "files" in selection:
        exact, root = expanded(selection["files"], folder)
        pattern, _ = expanded(selection["files"], folder, escape=True)
        found = [exact] if os.path.isfile(exact) else glob.glob(pattern, recursive=True)
        paths = sorted(filter(os.path.isfile, found))
    else:
        listing, _ = expanded(selection["list"], folder)
        root = (
            expanded(selection["folder"], folder)[0]
            if "folder" in selection
            else os.path.dirname(listing)
        )
        with located(listing):
            lines = [
                line.strip().replace("\\", "/") for line in read_text(listing, encoding).split("\n")
            ]
        paths = [os.path.join(root, line) for line in lines if line and line[0] != "#"]
    if not paths:
        raise InputError(f"{shown(selection.get('files', selection.get('list')))} matches no file")
    return [(_name(path, root), path) for path in paths[:: _every(selection)]]


def _name(path: str, root: str) -> str:
    for prefix in (os.path.join(folder, "") for folder in (root, os.path.abspath(root))):
        # On Windows, either slash and either letter case name the same folder.
        if os.path.normcase(path[: len(prefix)]) == os.path.normcase(prefix):
            path = path[len(prefix) :]
    return label(Path(path)).replace(os.sep, "/")
