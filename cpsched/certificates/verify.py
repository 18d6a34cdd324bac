"""`verify`: checks a certificate from its project and result. It runs no solver."""

from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path

from cpsched.certificates import folder as files
from cpsched.certificates.claims import Bounds, Statement, claim_text
from cpsched.certificates.lemmas.network import Network
from cpsched.certificates.lemmas.replay import Branch, Replay, clauses_for
from cpsched.certificates.lemmas.steps import step_of
from cpsched.certificates.lemmas.sums import Unproved
from cpsched.certificates.shape import bare_json
from cpsched.certificates.verdict import Clock, Proved, Verdict
from cpsched.domain.errors import InputError, counted, located, shown
from cpsched.domain.identity import Identity, differences
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.project import Project, require_project
from cpsched.domain.search import Stopped
from cpsched.engines.processes import ask
from cpsched.formats.projects.project_file import from_document
from cpsched.formats.text import Source, require_path
from cpsched.formulations.clauses.formula import Formula

CHECKER = "cpsched.certificates.checker"
_LONGEST_LINE = 2**20
_DIFFERENCES_SHOWN = 10


def verify(
    folder: Source,
    *,
    project: Project | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """A false or unproved claim is a verdict. A folder that cannot be read raises `InputError`.

    With `project`, a certificate about any other project is rejected.
    """
    require_path(folder)
    if project is not None:
        require_project(project)
    clock = Clock(time_limit, progress)
    try:
        return verdict_on(Path(folder), clock, project)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot read: {error.strerror}") from None


def verdict_on(path: Path, clock: Clock, given: Project | None = None) -> Verdict:
    manifest = files.read_manifest(path)
    with located(path / files.PROJECT):
        project = from_document(bare_json(files.plain_text(path / files.PROJECT)))
    if given and (faults := _other_project(project, given)):
        return clock.rejected(*faults)
    with located(path / files.RESULT):
        statement = Statement.of(project, files.plain_text(path / files.RESULT))
        if faults := list(statement.faults()):
            return clock.rejected(*faults)
    if false := statement.contradictions():
        return clock.rejected(*(f"{key}: {why}" for key, why in false.items()))
    if not (claims := statement.claims()):
        return clock.rejected(f"{files.RESULT} has no bound and no proof, so nothing is proved.")
    texts = list(map(claim_text, claims))
    if others := ", ".join(files.other_claims(path, manifest, texts)):
        return clock.rejected(f"{others}: not what {files.RESULT} claims: {'; '.join(texts)}.")
    if strays := ", ".join(map(shown, files.strays(path, len(claims), manifest["format"]))):
        return clock.rejected(f"{strays}: no part of this certificate; move it out of the folder.")
    proved = []
    for number, bounds in enumerate(claims, 1):
        try:
            outcome = _check(project, bounds, path, number, clock)
        except Stopped:
            return Verdict(status="unknown", seconds=clock.seconds)
        if isinstance(outcome, str):
            return clock.rejected(outcome)
        proved.append(outcome)
    makers = [key for key in ("written_by", "solver") if manifest.get(key)]
    unchecked = (*statement.unchecked, *makers, *files.litter(path))
    return Verdict(
        status="verified",
        claims=tuple(proved),
        seconds=clock.seconds,
        unchecked=unchecked,
        project=Identity.of(project),
        same_as_given=given is not None,
    )


def _other_project(project: Project, given: Project) -> list[str]:
    """How the two differ, if they do."""
    both = {"the certificate": project, "the project given": given}
    if not (found := list(differences(both))):
        return []
    lines = ["The certificate is about another project than the one given."]
    for place, identity in zip(both, map(Identity.of, both.values()), strict=True):
        lines.append(f"In {place}: {identity.size}; digest {identity.digest}.")
    lines += [f"{each[0].upper()}{each[1:]}." for each in found[:_DIFFERENCES_SHOWN]]
    more = len(found) - _DIFFERENCES_SHOWN
    return lines + [f"... and {counted(more, 'more difference')}."] * (more > 0)


def _check(project: Project, bounds: Bounds, path: Path, number: int, clock: Clock) -> Proved | str:
    """What is wrong, if the claim is not proved."""
    began, (clauses, proof) = clock.seconds, files.claim_files(path, number)
    lemmas, text = files.lemma_file(path, number), claim_text(bounds)
    left, steps, size = None, 0, 0
    if lemmas.is_file():
        clock.tell(f"claim {number}: checking its lemmas")
        try:
            left, steps = _replayed(project, bounds, lemmas, clock)
        except Unproved as error:
            return f"{lemmas.name} does not prove that {text}: {error}."
        size = lemmas.stat().st_size
    for file in (clauses, proof):
        if left == [] and file.exists():
            return f"{shown(file.name)}: no part of this certificate; move it out of the folder."
        if left != [] and not file.is_file():
            return f"{file.name} is missing."
    if left == []:
        return Proved(text, 0, 0, size, clock.seconds - began, steps)
    size += files.require_small(proof)
    clock.tell(f"claim {number}: deriving its clauses")
    formula = clauses_for(project, bounds, left, clock.checkpoint).formula
    if line := _first_difference(clauses, formula):
        return f"{clauses.name}, line {line}: not the clauses that say of this project that {text}."
    clock.tell(f"claim {number}: checking the proof that {text}")
    if fault := ask(CHECKER, (formula, proof.resolve()), clock.checkpoint, "the proof checker"):
        return f"{proof.name} does not prove that {text}: {fault}."
    return Proved(text, formula.variables, formula.clauses, size, clock.seconds - began, steps)


def _replayed(
    project: Project, bounds: Bounds, file: Path, clock: Clock
) -> tuple[list[Branch], int]:
    """The cases that the lemmas leave to the clauses, and the number of their steps."""
    with located(file):
        lines = files.plain_text(file).split("\n")
        replay, steps = Replay(Network(project, bounds, clock.checkpoint)), 0
        for number, line in enumerate(lines, 1):
            if line.strip():
                try:
                    with located(f"line {number}"):
                        replay.take(step_of(line))
                except Unproved as fault:
                    raise Unproved(f"line {number}: {fault}") from None
                steps += 1
    if replay.open:
        raise Unproved(f"it ends with {counted(len(replay.open), 'case')} still open")
    return replay.left, steps


def _first_difference(file: Path, formula: Formula) -> int | None:
    """The proof is checked against our own clauses, but another checker would read the file."""
    with file.open(encoding="ascii", errors="replace") as stream:
        lines = iter(lambda: stream.readline(_LONGEST_LINE), "")
        pairs = enumerate(zip_longest(lines, formula.dimacs()), 1)
        return next((number for number, (found, ours) in pairs if found != ours), None)
