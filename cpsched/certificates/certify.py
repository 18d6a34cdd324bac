"""`certify`: has every claim of a result proved, and writes the proofs into a folder."""

import json
from collections.abc import Callable
from pathlib import Path

from attrs import evolve

from cpsched.certificates import folder as files
from cpsched.certificates.claims import Bounds, Statement, claim_text
from cpsched.certificates.verdict import Clock, Proved, Verdict
from cpsched.certificates.verify import verdict_on
from cpsched.domain.checker import violations
from cpsched.domain.criteria import evaluate
from cpsched.domain.errors import InputError, MethodError, located
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.numbers import readable
from cpsched.domain.project import Project, require_project
from cpsched.domain.result import Result
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Stopped
from cpsched.engines.cadical import run as cadical
from cpsched.formats.documents import json_text
from cpsched.formats.projects.any_format import render
from cpsched.formats.text import Source, label, read_text, require_path
from cpsched.formulations.clauses.encoding import Encoding


def certify(
    project: Project,
    result: Result | Source,
    folder: Source,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Prove a result or a result file. The folder is written only once it has passed `verify`."""
    require_project(project)
    require_path(folder)
    clock = Clock(time_limit, progress)
    with located("" if isinstance(result, Result) else label(result)):
        text = (
            json_text(result.to_dict()) + "\n" if isinstance(result, Result) else read_text(result)
        )
        statement = Statement.of(project, text)
        if faults := list(statement.faults()):
            return clock.rejected(*faults)
        if not (claims := statement.claims()):
            raise InputError("the result has no bound and no proof, so there is nothing to certify")
    if false := statement.contradictions():
        entries = json.loads(text, parse_constant=str).items()
        text = json_text({k: v for k, v in entries if k.lower() not in false}) + "\n"
    cadical.require_installed("pysat")
    with files.scratch_for(Path(folder)) as scratch:
        proved = []
        for number, bounds in enumerate(claims, 1):
            try:
                outcome = _prove(project, bounds, scratch, number, clock)
            except Stopped:
                return Verdict(status="unknown", seconds=clock.seconds)
            if not isinstance(outcome, Proved):
                return _refuted(statement, bounds, outcome, clock)
            proved.append(outcome)
        (scratch / files.PROJECT).write_text(render(project, "json"), encoding="utf-8")
        (scratch / files.RESULT).write_text(text, encoding="utf-8")
        files.describe(scratch, [each.claim for each in proved], f"CaDiCaL {cadical.VERSION}")
        # CaDiCaL does not notice when a full disk cuts its proof off.
        if (replay := verdict_on(scratch, clock)).status == "unknown":
            return replay
        if not replay:
            raise MethodError(f"the certificate fails its own check: {' '.join(replay.faults)}")
        files.publish(scratch, Path(folder))
    left_out = tuple(f"{key}, since {why}" for key, why in false.items())
    return evolve(replay, status="certified", claims=tuple(proved), left_out=left_out)


def _prove(
    project: Project, bounds: Bounds, scratch: Path, number: int, clock: Clock
) -> Proved | Schedule:
    began, (clauses, proof) = clock.seconds, files.claim_files(scratch, number)
    clock.tell(f"claim {number}: writing its clauses")
    encoding = Encoding(project, bounds, clock.checkpoint)
    formula, text = encoding.formula, claim_text(bounds)
    clock.tell(f"claim {number}: proving that {text}")
    answer = cadical.solve(formula, clock.checkpoint, proof=proof)
    if answer.satisfiable:
        return encoding.schedule(answer.true)
    with clauses.open("w", encoding="ascii", newline="\n") as stream:
        stream.writelines(formula.dimacs())
    size = files.require_small(proof)
    return Proved(text, formula.variables, formula.clauses, size, clock.seconds - began)


def _refuted(statement: Statement, bounds: Bounds, schedule: Schedule, clock: Clock) -> Verdict:
    """The schedule is checked like any other before a result is called false."""
    project = statement.project
    if wrong := list(violations(project, schedule, {b.criterion: b.value for b in bounds})):
        raise MethodError(f"the clauses have a model that is no schedule: {wrong[0]}")
    values = evaluate(project, schedule)
    found = ", ".join(f"{c} {readable(values[c])}" for c in statement.goal.criteria)
    fault = f"The result implies that {claim_text(bounds)}, but here is one with {found}."
    return clock.rejected(fault, counterexample=schedule)
