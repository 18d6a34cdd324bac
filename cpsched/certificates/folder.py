"""The files of a certificate. docs/certificates.md gives the format."""

import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cpsched.certificates import shape
from cpsched.domain import limits
from cpsched.domain.errors import InputError, TooLarge, located, shown
from cpsched.formats.documents import json_text, require_format
from cpsched.formats.result_file import table_of
from cpsched.formats.text import read_text
from cpsched.formulations.clauses.encoding import ENCODING
from cpsched.version import __version__

CERTIFICATE_FORMAT = 2
MANIFEST, PROJECT, RESULT, GUIDE = "certificate.json", "project.json", "result.json", "README.txt"
_OURS = re.compile(
    r"(certificate|project|result)\.json|README\.txt|claim-\d+\.cnf|proof-\d+\.drat|lemmas-\d+\.jsonl"
)
# A file manager leaves these in any folder that it shows, and shows them to nobody.
_LITTER = (".DS_Store", "Thumbs.db")
# `verify` compares README.txt with these texts, so to reword one would reject every certificate.
_FIRST_GUIDE = """\
This folder proves what result.json says about project.json.

{claims}

claim-N.cnf holds clauses, in the DIMACS format, that have a model if and only if claim N is
false. proof-N.drat shows, in the DRAT format, that they have none.

To check all of it without a solver, install cpsched with the extra [certify] and run

    cpsched verify THIS-FOLDER

That checks the schedule, derives the clauses again from project.json and result.json, compares
them with the files, and replays each proof. Any other DRAT checker can replay a proof too:

    drat-trim claim-1.cnf proof-1.drat

Such a checker shows only that the clauses have no model. That they state the claim rests on
encoding {encoding} of cpsched, whose argument is in docs/certificates.md in its source.
"""
_SECOND_GUIDE = """\
This folder proves what result.json says about project.json.

{claims}

Claim N is proved by lemmas, by clauses, or by both. lemmas-N.jsonl holds inequalities in whole
numbers, which rule out some or all of the cases. claim-N.cnf holds clauses, in the DIMACS format,
that have a model if and only if the claim is false. They take any lemmas as given. proof-N.drat
shows, in the DRAT format, that they have none.

To check all of it without a solver, install cpsched and run

    cpsched verify THIS-FOLDER

That checks the schedule and the lemmas, derives the clauses again, compares them with the files,
and replays each proof. If a claim has clauses, any other DRAT checker can replay their proof too:

    drat-trim claim-1.cnf proof-1.drat

Such a checker shows only that the clauses have no model. That they state the claim rests on the
lemmas and on encoding {encoding} of cpsched. The argument is in docs/certificates.md in its source.
"""
_CAVEAT = """
What result.json tells of how it came about, such as its method, times, notes and trace, is not
proved. `cpsched verify` lists those keys. The names in project.json are only labels.
"""


def claim_files(folder: Path, number: int) -> tuple[Path, Path]:
    return folder / f"claim-{number}.cnf", folder / f"proof-{number}.drat"


def lemma_file(folder: Path, number: int) -> Path:
    return folder / f"lemmas-{number}.jsonl"


def require_small(proof: Path) -> int:
    if (size := proof.stat().st_size) > limits.PROOF_BYTES:
        raise TooLarge(f"{proof.name} is past the limit of {limits.PROOF_BYTES >> 20} MiB")
    return size


def _guide(claims: Sequence[str], version: int) -> str:
    listed = "\n".join(f"Claim {number}: {text}." for number, text in enumerate(claims, 1))
    return (_FIRST_GUIDE if version == 1 else _SECOND_GUIDE).format(
        claims=listed, encoding=ENCODING
    )


def describe(folder: Path, claims: Sequence[str], solver: str | None) -> None:
    manifest = {"format": CERTIFICATE_FORMAT, "encoding": ENCODING, "claims": list(claims)}
    manifest |= {"written_by": f"cpsched {__version__}", "solver": solver}
    (folder / MANIFEST).write_text(json_text(manifest) + "\n", encoding="utf-8")
    (folder / GUIDE).write_text(_guide(claims, CERTIFICATE_FORMAT) + _CAVEAT, encoding="utf-8")


def plain_text(file: Path) -> str:
    """Not gzip, whose header has room for a comment."""
    text = read_text(file, "utf-8")
    with file.open("rb") as stream:
        if stream.read(2) == b"\x1f\x8b":
            raise InputError("a certificate takes only plain text, not gzip")
    return text


def read_manifest(folder: Path) -> dict[str, Any]:
    """Refuses a version that cannot be checked."""
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: not a certificate, which is a folder that holds {MANIFEST}")
    with located(folder / MANIFEST):
        manifest = table_of(document := shape.bare_json(plain_text(folder / MANIFEST)))
        require_format(manifest.get("format"), CERTIFICATE_FORMAT)
        if (encoding := manifest.get("encoding")) != ENCODING:
            raise InputError(f"encoding {shown(encoding)} is not one this release can derive")
        shape.require_shape(document, shape.MANIFEST)
    return manifest


def other_claims(folder: Path, manifest: dict[str, Any], claims: list[str]) -> Iterator[str]:
    """The files that would show a reader something else than what is checked."""
    if manifest.get("claims") != claims:
        yield MANIFEST
    if (folder / GUIDE).is_file():
        with located(folder / GUIDE):
            words = plain_text(folder / GUIDE).split()
        guide = _guide(claims, manifest["format"])
        if words not in (guide.split(), (guide + _CAVEAT).split()):
            yield GUIDE


def strays(folder: Path, claims: int, version: int) -> list[str]:
    wanted = {file.name for n in range(claims) for file in claim_files(folder, n + 1)}
    wanted |= {lemma_file(folder, n + 1).name for n in range(claims) if version > 1}
    wanted |= {MANIFEST, PROJECT, RESULT, GUIDE, *_LITTER}
    return sorted(f.name for f in folder.iterdir() if f.name not in wanted or not f.is_file())


def litter(folder: Path) -> list[str]:
    return [name for name in _LITTER if (folder / name).exists()]


def require_free(target: Path) -> None:
    """Only an earlier certificate, with nothing else in its folder, may be replaced."""
    if not target.parent.is_dir():
        raise InputError(f"{target}: cannot write: there is no folder {target.parent}")
    if target.exists() and not target.is_dir():
        raise InputError(f"{target}: cannot write: it is not a folder")
    files = list(target.iterdir()) if target.exists() else []
    ours = all(file.is_file() and _OURS.fullmatch(file.name) for file in files)
    if files and not (ours and target / MANIFEST in files):
        raise InputError(f"{target} holds other files; name a new or empty folder")


@contextmanager
def _part_in(folder: Path) -> Iterator[Path]:
    part = folder / f".{secrets.token_hex(6)}.part"
    try:
        part.mkdir()
        yield part
    finally:
        shutil.rmtree(part, ignore_errors=True)


@contextmanager
def scratch_for(target: Path) -> Iterator[Path]:
    """A folder that is removed again unless `publish` has moved it."""
    try:
        require_free(target)
        with _part_in(target.resolve().parent) as scratch:
            yield scratch
    except OSError as error:
        raise InputError(f"{target}: cannot write: {error.strerror or error}") from None


def publish(scratch: Path, target: Path) -> None:
    """The manifest goes first and comes last, so that a mixture is never a certificate."""
    require_free(target)
    if not target.exists():
        scratch.rename(target)
        return
    earlier = sorted(target.iterdir(), key=lambda file: file.name != MANIFEST)
    # The target may be a disk of its own, and fill up. Nothing is removed until all has arrived.
    with _part_in(target) as arrived:
        for file in list(scratch.iterdir()):
            shutil.move(file, arrived / file.name)
        for file in earlier:
            file.unlink()
        for file in sorted(arrived.iterdir(), key=lambda file: file.name == MANIFEST):
            file.rename(target / file.name)
