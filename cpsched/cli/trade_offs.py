"""The commands `pareto` and `explain`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import READING, SOLVING, File, Flags, takes
from cpsched.domain.errors import located
from cpsched.domain.notes import without_reading

if TYPE_CHECKING:
    from cpsched.reporting.table import Table
    from cpsched.studies.pareto.front import Front


@takes(SOLVING, READING, "method repeatable form output plot")
def pareto(
    flags: Flags,
    file: File,
    criteria: Annotated[
        str, Option(metavar="A,B[,C]", help="Two or three criteria or weighted sums.")
    ] = "makespan,cost",
) -> int:
    """Find every non-dominated schedule. The time limit covers the whole front."""
    from attrs import evolve

    from cpsched.cli.variant_note import noted
    from cpsched.reporting.figures import save
    from cpsched.reporting.fronts import plot_front

    flags.require_outputs(file)
    project = flags.read(file, dated=True)
    bounds, keywords = flags.bounds, flags.keywords("method", "repeatable")
    with flags.working("no points yet") as show, located(file):
        front = cpsched.pareto(
            project, criteria, bounds, on_point=lambda count: show(f"{count} points"), **keywords
        )
    points = tuple(evolve(point, dates=project.dates) for point in front.points)
    front = noted(evolve(front, points=points), flags, project)
    printed = without_reading(front, project.reading)
    flags.deliver(front.to_dict(), lambda form: _dated_table(printed, form, project.dates))
    if not front.complete and "csv" in (flags.form, str(flags.output)[-3:].lower()):
        out.remark("The front is not complete.")
    if front.points:
        if flags.plot:
            save(plot_front(front, project.name), flags.plot)
        return out.Exit.YES
    if front.complete:
        out.remark(flags.explain_hint(file))
    return out.Exit.NO if front.complete else out.Exit.NO_ANSWER


def _dated_table(front: "Front", form: str, dates: "cpsched.Dates | None") -> "Table":
    """With the last day worked by each point's schedule."""
    from attrs import evolve

    from cpsched.reporting.fronts import front_table

    table = front_table(front, form)
    if not dates:
        return table
    ends = (max(a.finish for a in point.schedule or ()) for point in front.points)
    rows = [[*row, str(dates.finish_date(end))] for row, end in zip(table.rows, ends, strict=True)]
    notes = [*table.notes, str(dates)]
    return evolve(table, headers=[*table.headers, "finish_date"], rows=rows, notes=notes)


@takes(SOLVING, READING, "method minimize output")
def explain(flags: Flags, file: File) -> int:
    """Say why there is no schedule, or what more resources would gain."""
    flags.require_outputs(file)
    project = flags.read(file)
    bounds, keywords = flags.bounds, flags.keywords("method")
    with flags.working("looking for the reason"), located(file):
        explanation = cpsched.explain(project, flags.minimize, bounds, **keywords)
    flags.announce(explanation.to_dict(), str(without_reading(explanation, project.reading)))
    return out.exit_for(explanation.status)
