"""The commands `solve` and `check`."""

from collections.abc import Callable
from functools import partial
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
    floats: Annotated[
        bool, Option("--float", help="Add each activity's float, and whether it is critical.")
    ] = False,
    gantt: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the schedule to an SVG, PNG or PDF file.")
    ] = None,
    gantt_size: Annotated[
        str | None, Option(metavar="WxH", help="The chart's width and height.")
    ] = None,
    gantt_resources: Annotated[
        str | None,
        Option(metavar="NAMES", help="The resources that get a panel, between commas, or none."),
    ] = None,
    gantt_links: Annotated[
        bool, Option("--gantt-links", help="Draw the precedences and links as arrows.")
    ] = False,
    ms_project: Annotated[
        Path | None, Option(metavar="FILE", help="Write the plan as Microsoft Project XML.")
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
    if not gantt and (gantt_links or gantt_size is not None or gantt_resources is not None):
        raise InputError("--gantt-size, --gantt-resources and --gantt-links need --gantt FILE")
    flags.require_outputs(file, *([start] if start else []), picture=gantt, plan=ms_project)
    project = flags.read(file, dated=True)
    panels = _panels(gantt_resources, project)
    if gantt:
        from cpsched.reporting.gantt import require_chart

        require_chart(project, gantt_size, panels)
    if ms_project:
        from cpsched.formats.ms_project import require_plan, write_plan

        with located(label(file)):
            require_plan(project)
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
            floats=floats,
            **keywords,
        )
    saves: list[Callable[[], object]] = [partial(announce_result, flags, project, result)]
    if ms_project and result.schedule:
        saves.append(partial(write_plan, project, result.schedule, ms_project))
    if gantt and result.schedule:
        chart = partial(cpsched.gantt, size=gantt_size, resources=panels, links=gantt_links)
        saves.append(partial(chart, project, result, gantt, critical=floats or None))
    out.save_each(saves)
    if ms_project and not result.schedule:
        out.remark(f"There is no schedule, so {ms_project} was not written.")
    if gantt and not result.schedule:
        out.remark(f"There is no schedule, so {gantt} was not drawn.")
    # `explain` knows nothing of what is kept, so there the notes give the cause.
    if result.status == "infeasible" and not (result.kept and result.kept.restricts):
        out.remark(flags.explain_hint(file))
    return out.exit_for(result.status)


def _panels(text: str | None, project: "cpsched.Project") -> list[str] | None:
    if text is None:
        return None
    if any(resource.name == text for resource in project.resources):  # it may hold a comma
        return [text]
    names = [name.strip() for name in text.split(",") if name.strip()]
    return [] if text.strip().lower() == "none" else names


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

    project = flags.read(file, dated=True)
    with compared(result, project, flags.encoding) as (source, mismatch):
        if mismatch:
            out.remark(f"warning: {mismatch}. Only the project given here is checked.")
        claim = read_claim(source, flags.encoding, project)
    bounds = parse_bounds(flags.bounds, project.criteria)
    also = cpsched.check(project, claim.schedule, flags.bounds) if bounds else []
    moved = claim.kept.violations(claim.schedule) if claim.kept else ()
    faults = list(dict.fromkeys([*claim.faults(project), *also, *moved]))
    for doubt in () if faults else claim.doubts(project):
        out.remark(f"warning: {doubt}")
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
        if project.dates:
            last = project.dates.finish_date(max(a.finish for a in claim.schedule))
            met += f" It finishes on {last}."
        out.say(f"The schedule is valid.{met}\n\n{criteria_table(project, criteria).plain()}")
    return out.Exit.NO if faults else out.Exit.YES
