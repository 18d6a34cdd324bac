"""The commands `solve` and `check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import READING, SOLVING, File, Flags, takes
from cpsched.cli.plans import announce_result
from cpsched.domain.errors import InputError, counted, located


@takes(SOLVING, READING, "method minimize repeatable output")
def solve(
    flags: Flags,
    file: File,
    gantt: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the schedule to an SVG, PNG or PDF file.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="PLAN", help="Begin from an earlier result or schedule table.")
    ] = None,
    keep_until: Annotated[
        int | None,
        Option(metavar="T", min=0, help="Keep what began before T, and start no other before T."),
    ] = None,
) -> int:
    """Find the best schedule. Ctrl-C returns the best so far.

    --output saves the result as JSON, or the schedule as a table if it ends in .csv or .xlsx.
    """
    from cpsched.formats.result_file import read_plan
    from cpsched.formats.text import label
    from cpsched.reporting.results import progress_text

    if keep_until is not None and start is None:
        raise InputError("--keep-until needs --start, which is the plan to keep")
    if file == start == "-":
        raise InputError("standard input can hold the project or the start, not both")
    flags.require_outputs(file, *([start] if start else []), picture=gantt)
    project = flags.read(file)
    plan = None if start is None else read_plan(start, flags.encoding, project)
    bounds, keywords = flags.bounds, flags.keywords("method", "repeatable")
    with flags.working("no schedule yet") as show, located(label(file)):
        result = cpsched.solve(
            project,
            flags.minimize,
            bounds,
            progress=lambda progress: show(progress_text(progress)),
            start=plan,
            keep_until=keep_until,
            **keywords,
        )
    announce_result(flags, project, result)
    if gantt and result.schedule:
        cpsched.gantt(project, result, gantt)
    elif gantt:
        out.remark(f"There is no schedule, so {gantt} was not drawn.")
    # `explain` knows nothing of what is kept, so there the notes give the cause.
    if result.status == "infeasible" and not (result.kept and result.kept.restricts):
        out.remark(flags.explain_hint(file))
    return out.exit_for(result.status)


@takes(READING, "bound json encoding")
def check(
    flags: Flags,
    file: File,
    result: Annotated[str, Argument(metavar="PLAN", help="A result as JSON, or a schedule table.")],
) -> int:
    """Check a schedule without a solver. Values stated with it are checked too."""
    from cpsched.cli.variant_note import compared
    from cpsched.domain.criteria import evaluate
    from cpsched.domain.goal import parse_bounds
    from cpsched.domain.numbers import approximate
    from cpsched.formats.result_file import read_claim
    from cpsched.reporting.results import criteria_table

    project = flags.read(file)
    with compared(result, project, flags.encoding) as (source, mismatch):
        if mismatch:
            out.remark(f"warning: {mismatch}. Only the project given here is checked.")
        claim = read_claim(source, flags.encoding, project)
    bounds = parse_bounds(flags.bounds, project.criteria)
    also = cpsched.check(project, claim.schedule, flags.bounds) if bounds else []
    moved = claim.kept.violations(claim.schedule) if claim.kept else ()
    faults = list(dict.fromkeys([*claim.faults(project), *also, *moved]))
    named = [*(criterion for _, criterion, _ in claim.values), *claim.bounds, *bounds]
    criteria = {} if faults else evaluate(project, claim.schedule, named)
    if flags.json:
        values = {str(criterion): approximate(value) for criterion, value in criteria.items()}
        out.say(
            out.as_json({"valid": not faults, "violations": faults, "criteria": values or None})
        )
    elif faults:
        out.say("\n".join([f"Not valid: {counted(len(faults), 'violation')}.", *faults]))
    else:
        met = f" It meets the project's {counted(len(project.rules), 'rule')}." * bool(
            project.rules
        )
        out.say(f"The schedule is valid.{met}\n\n{criteria_table(project, criteria).plain()}")
    return out.Exit.NO if faults else out.Exit.YES
