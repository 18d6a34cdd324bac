"""The projects of the samples, from wherever the user keeps the public sets."""

import os
from collections import defaultdict
from collections.abc import Collection

import cpsched
from cpsched import InputError, Project
from cpsched.formats.samples.finding import find
from cpsched.formats.samples.listing import Entry, Sample, read_sample, shipped

from .runs import GENERATED


def _folder(data: str | None) -> str:
    if not (folder := data or os.environ.get("CPSCHED_DATA")):
        raise InputError("name the folder with the public sets in CPSCHED_DATA")
    return folder


def projects_of(sample: str) -> dict[Entry, Project]:
    return find(read_sample(sample), _folder(None))


def projects_named(
    files: Collection[str], data: str | None = None
) -> dict[str, tuple[Project, int | None]]:
    """Each with its best published value. One error names the missing files of every set."""
    sets: dict[tuple[str, str], dict[Entry, None]] = defaultdict(dict)
    for sample in map(read_sample, shipped()):
        for entry in (entry for entry in sample.entries if entry.file in files):
            sets[sample.set, sample.download][entry] = None
    found, problems = {}, []
    for (name, download), entries in sets.items():
        sample, folder = Sample(name, download, "", tuple(entries)), _folder(data)
        try:
            found |= {e.file: (p, e.known.upper) for e, p in find(sample, folder).items()}
        except InputError as error:
            problems += [problem for problem in error.problems if problem not in problems]
    if problems:
        raise InputError("\n".join(problems))
    for file in (file for file in files if file.startswith(GENERATED)):
        size = int(file.removeprefix(GENERATED))
        found[file] = cpsched.generate(seed=1, activities=size, tightness=0.9), None
    return found
