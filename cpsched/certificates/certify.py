"""`certify`: has every claim of a result proved, and writes the proofs into a folder."""

import json
from collections.abc import Callable
from pathlib import Path

from attrs import evolve

from cpsched.certificates import folder as files
from cpsched.certificates.claims import Bounds, Statement, claim_text
from cpsched.certificates.finding.finder import Finder, Found
from cpsched.certificates.finding.weaker import highest_bound
from cpsched.certificates.verdict import Clock, Provable, Proved, Verdict
from cpsched.certificates.verify import verdict_on
from cpsched.domain.checker import violations
from cpsched.domain.criteria import evaluate
from cpsched.domain.errors import InputError, MethodError, located, shown
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.numbers import Number, approximate, exact, lossless, readable
from cpsched.domain.project import Project, require_project
from cpsched.domain.result import Result
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Stopped
from cpsched.engines.cadical import run as cadical
from cpsched.formats.documents import json_text
from cpsched.formats.projects.any_format import render
from cpsched.formats.result_file import table_of
from cpsched.formats.text import Source, label, read_text, require_path

# Shares of the time limit. A proof found later could seldom be replayed in the rest, which then
# goes to a weaker bound.
FOUND_BY, REPLAYED_BY = 0.65, 0.95


def certify(
    project: Project,
    result: Result | Source,
    folder: Source,
    *,
    lower_bound: Number | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Prove a result or a result file. The folder is written only once it has passed `verify`.

    With `lower_bound`, the certificate's result states that bound in place of its own.
    """
    require_project(project)
    require_path(folder)
    clock = Clock(time_limit, progress)
    if lower_bound is not None and exact(lower_bound) is None:
        raise InputError(f"the lower bound must be a number, not {shown(lower_bound)}")
    with located("" if isinstance(result, Result) else label(result)):
        text = (
            json_text(result.to_dict()) + "\n" if isinstance(result, Result) else read_text(result)
        )
        statement = Statement.of(project, text)
        if faults := list(statement.faults()):
            return clock.rejected(*faults)
        if lower_bound is not None:
            statement = Statement.of(project, text := _with_bound(text, statement, lower_bound))
        if not (claims := statement.claims()):
            raise InputError("the result has no bound and no proof, so there is nothing to certify")
    if false := statement.contradictions():
        entries = json.loads(text, parse_constant=str).items()
        text = json_text({k: v for k, v in entries if k.lower() not in false}) + "\n"
    cadical.require_installed("pysat")
    schedule = statement.stated.schedule if statement.stated else ()
    finder = Finder(project, max((each.finish for each in schedule), default=None), clock)
    with files.scratch_for(Path(folder)) as scratch:
        proved: list[Proved] = []
        for number, bounds in enumerate(claims, 1):
            try:
                outcome = _prove(finder, bounds, scratch, number, clock)
            except Stopped:
                return _out_of_time(statement, finder, len(proved), clock)
            if not isinstance(outcome, Proved):
                return _refuted(statement, bounds, outcome, clock)
            proved.append(outcome)
        (scratch / files.PROJECT).write_text(render(project, "json"), encoding="utf-8")
        (scratch / files.RESULT).write_text(text, encoding="utf-8")
        solver = f"CaDiCaL {cadical.VERSION}" if any(each.clauses for each in proved) else None
        files.describe(scratch, [each.claim for each in proved], solver)
        # CaDiCaL does not notice when a full disk cuts its proof off.
        in_time = evolve(clock, time_limit=REPLAYED_BY * clock.time_limit)
        replay = evolve(verdict_on(scratch, in_time, project), same_as_given=False)
        if replay.status == "unknown":
            return _out_of_time(statement, finder, 0, clock)
        if not replay:
            raise MethodError(f"the certificate fails its own check: {' '.join(replay.faults)}")
        files.publish(scratch, Path(folder))
    left_out = tuple(f"{key}, since {why}" for key, why in false.items())
    return evolve(replay, status="certified", claims=tuple(proved), left_out=left_out)


def _with_bound(text: str, statement: Statement, given: Number) -> str:
    """The result with that bound, and without whatever says more."""
    bound, first = exact(given), statement.goal.minimize[0]
    assert bound is not None
    if stated := statement.stated:
        reached = evaluate(statement.project, stated.schedule)[first]
        if bound > reached:
            raise InputError(f"the lower bound is above the schedule's own {readable(reached)}")
    entries = table_of(json.loads(text, parse_constant=str))
    entries = {key: value for key, value in entries.items() if key not in ("gap", "proved")}
    entries |= {"status": "feasible" if stated else "unknown", "bound": approximate(bound)}
    entries["exact"] = table_of(entries.get("exact")) | {"bound": str(bound)}
    entries["bounds"] = {str(c): lossless(most) for c, most in statement.goal.bounds.items()}
    return json_text(entries) + "\n"


def _prove(
    finder: Finder, bounds: Bounds, scratch: Path, number: int, clock: Clock
) -> Proved | Schedule:
    began, (clauses, proof) = clock.seconds, files.claim_files(scratch, number)
    clock.tell(f"claim {number}: proving that {(text := claim_text(bounds))}")
    found = finder.prove(bounds, FOUND_BY * clock.time_limit - began, proof)
    if not isinstance(found, Found):
        return found
    size, variables, count = 0, 0, 0
    if found.steps is not None:
        lemmas = files.lemma_file(scratch, number)
        lemmas.write_text("".join(f"{json.dumps(step)}\n" for step in found.steps), "ascii")
        size += lemmas.stat().st_size
    if formula := found.formula:
        with clauses.open("w", encoding="ascii", newline="\n") as stream:
            stream.writelines(formula.dimacs())
        size, variables, count = (
            size + files.require_small(proof),
            formula.variables,
            formula.clauses,
        )
    return Proved(text, variables, count, size, clock.seconds - began, len(found.steps or ()))


def _out_of_time(statement: Statement, finder: Finder, proved: int, clock: Clock) -> Verdict:
    """After so many claims. The rest of the time goes to the highest bound that can be proved."""
    first, bounds = statement.goal.minimize[0], statement.claims()[0]
    best: Bounds | None = bounds
    if not proved:
        clock.tell("seeking the highest bound that can be proved")
        kept = bounds[: len(statement.goal.bounds)]
        claimed = bounds[-1].value if bounds != kept else None
        best, better = highest_bound(finder, kept, first, claimed, clock)
        if better:
            return _refuted(statement, bounds, better, clock)
    provable = Provable(claim_text(best), lossless(best[-1].value)) if best else None
    return Verdict(status="unknown", seconds=clock.seconds, provable=provable)


def _refuted(statement: Statement, bounds: Bounds, schedule: Schedule, clock: Clock) -> Verdict:
    """The schedule is checked like any other before a result is called false."""
    project = statement.project
    if wrong := list(violations(project, schedule, {b.criterion: b.value for b in bounds})):
        raise MethodError(f"the clauses have a model that is no schedule: {wrong[0]}")
    values = evaluate(project, schedule)
    found = ", ".join(f"{c} {readable(values[c])}" for c in statement.goal.criteria)
    fault = f"The result implies that {claim_text(bounds)}, but here is one with {found}."
    return clock.rejected(fault, counterexample=schedule)
