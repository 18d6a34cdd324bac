"""The commands `pareto` and `explain`."""

from typing import Annotated

from typer import Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import READING, SOLVING, File, Flags, takes
from cpsched.domain.errors import located
from cpsched.domain.notes import without_reading


@takes(SOLVING, READING, "method repeatable form output plot")
def pareto(
    flags: Flags,
    file: File,
    criteria: Annotated[
        str, Option(metavar="A,B[,C]", help="Two or three criteria or weighted sums.")
    ] = "makespan,cost",
) -> int:
    """Find every non-dominated schedule. The time limit covers the whole front."""
    from cpsched.cli.variant_note import noted
    from cpsched.reporting.figures import save
    from cpsched.reporting.fronts import front_table, plot_front

    flags.require_outputs(file)
    project = flags.read(file)
    bounds, keywords = flags.bounds, flags.keywords("method", "repeatable")
    with flags.working("no points yet") as show, located(file):
        front = cpsched.pareto(
            project, criteria, bounds, on_point=lambda count: show(f"{count} points"), **keywords
        )
    front = noted(front, flags, project)
    printed = without_reading(front, project.reading)
    flags.deliver(front.to_dict(), lambda form: front_table(printed, form))
    if not front.complete and "csv" in (flags.form, str(flags.output)[-3:].lower()):
        out.remark("The front is not complete.")
    if front.points:
        if flags.plot:
            save(plot_front(front, project.name), flags.plot)
        return out.Exit.YES
    if front.complete:
        out.remark(flags.explain_hint(file))
    return out.Exit.NO if front.complete else out.Exit.NO_ANSWER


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
