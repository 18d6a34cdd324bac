"""A result's note of the flags that changed its project, which no project file records.

Without it, `check` would pass over a forgotten rule, and `certify` would call a true result false.
"""

import hashlib
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from attrs import evolve

from cpsched.cli.flags import Flags
from cpsched.domain.errors import InputError, located
from cpsched.domain.project import Project, plain
from cpsched.domain.result import Result
from cpsched.formats.projects.any_format import render
from cpsched.formats.result_file import result_entries
from cpsched.formats.text import decode, label, read_bytes
from cpsched.studies.pareto.front import Front

Outcome = TypeVar("Outcome", Result, Front)
_NOTE = re.compile(r"This holds for the variant (.*) \(fingerprint ([0-9a-f]{12})\)\.", re.DOTALL)


def _fingerprint(project: Project) -> str:
    """The same however the rules came into the project, and whatever they are called."""
    base = render(evolve(plain(project), name=""), "json")
    parts = [base, sorted(set(project.rules.values())), sorted(project.criteria.items())]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]


def noted(outcome: Outcome, flags: Flags, project: Project) -> Outcome:
    if not (words := flags.varying):
        return outcome
    note = f"This holds for the variant {words} (fingerprint {_fingerprint(project)})."
    return evolve(outcome, notes=(*outcome.notes, note))


def _mismatch(data: bytes, project: Project, encoding: str | None) -> str | None:
    notes = None
    with suppress(InputError):  # a table has no notes, and a bad file is for its reader to report
        notes = result_entries(decode(data, encoding)).get("notes")
    for note in notes if isinstance(notes, list) else ():
        if (match := _NOTE.fullmatch(str(note))) and match[2] != _fingerprint(project):
            return f"it was found for the variant {match[1]}, which is not the project given here"
    return None


@contextmanager
def compared(
    source: str, project: Project, encoding: str | None
) -> Iterator[tuple[str, str | None]]:
    """Yields where to read a saved result, and a sentence if it is of another variant."""
    with located(label(source)):
        data = read_bytes(source)
    mismatch, stdin = _mismatch(data, project, encoding), sys.stdin
    try:
        if source == "-" or not Path(source).is_file():  # a pipe can be read only once
            source, sys.stdin = "-", io.TextIOWrapper(io.BytesIO(data))
        yield source, mismatch and f"{label(source)}: {mismatch}"
    finally:
        sys.stdin = stdin
