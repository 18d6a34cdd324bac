"""The commands `sweep` and `report`."""

import datetime
import math
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cpsched.cli import output as out
from cpsched.cli.flags import NOTHING_KNOWN, READING, Flags, say_readings, takes
from cpsched.domain.errors import counted


@takes("json plugin encoding", READING)
def sweep(
    flags: Flags,
    study: Annotated[str, Argument(metavar="STUDY.toml", help="What to run.")],
    store: Annotated[Path, Option(metavar="FILE", help="Where runs are kept.")] = Path("runs.db"),
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at a time.  [default: cores / workers]")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Of a Dask cluster.")] = None,
    retry_failed: Annotated[bool, Option("--retry-failed", help="Run failures again.")] = False,
    oversubscribe: Annotated[
        bool, Option("--oversubscribe", help="Let jobs × workers exceed the cores.")
    ] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only check and count the runs.")] = False,
) -> int:
    """Make the runs of a study that its store does not yet hold."""
    from cpsched.studies.sweep import runner
    from cpsched.studies.sweep.study import read_study
    from cpsched.studies.sweep.task import FAILURES

    with flags.working("checking the study"):
        planned = read_study(study, flags.encoding, flags.variation, flags.tables)
    say_readings(planned.readings)
    flags.say_undated()
    jobs = runner.jobs_for(planned, jobs, scheduler, oversubscribe)
    made = 0
    if not dry_run:
        try:
            with out.progress_bar() as advance:
                made = runner.run_study(planned, store, jobs, scheduler, retry_failed, advance)
        except KeyboardInterrupt:
            out.remark(f"Interrupted. Finished runs are in {store}; the same command goes on.")
            return out.Exit.INTERRUPTED
    state = runner.forecast(planned, store, retry_failed and dry_run)
    longest = (
        state.seconds / jobs + state.longest * (1 - 1 / jobs)
        if math.isfinite(state.seconds)
        else None
    )
    if flags.json:
        counts = {
            "runs": state.runs,
            "made": made,
            "to_do": state.to_do,
            "statuses": state.statuses,
        }
        out.say(out.as_json({"format": 1, **counts, "jobs": jobs, "longest_seconds": longest}))
    elif dry_run:
        span = (
            "no limit"
            if longest is None
            else f"at most {datetime.timedelta(seconds=math.ceil(longest))}"
        )
        out.say(
            f"{counted(state.runs, 'run')}, {state.to_do} to do: {span}, with {jobs} at a time."
        )
    else:
        statuses = ", ".join(f"{count} {status}" for status, count in state.statuses.most_common())
        out.say(f"{counted(state.runs, 'run')} in {store}, {made} made now: {statuses}.")
        if any(status in FAILURES for status in state.statuses):
            out.remark(f"To see why runs failed: {shlex.join(['cpsched', 'report', str(store)])}")
    return out.Exit.YES


@takes("known encoding")
def report(
    flags: Flags,
    store: Annotated[Path, Argument(metavar="STORE", help="As 'sweep' wrote it.")],
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help=".html, .csv, .tex or .md; else as text."),
    ] = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Split by set, size, a property or a parameter. May repeat."),
    ] = None,
    baseline: Annotated[
        str | None, Option(metavar="METHOD", help="Compare the others with this one.")
    ] = None,
    table: Annotated[
        str | None, Option(metavar="NAME", help="Only this table, such as summary or instances.")
    ] = None,
    figures: Annotated[
        Path | None, Option(metavar="FOLDER", help="Save each figure there as PDF.")
    ] = None,
) -> int:
    """Summarise a store: a page, tables, or a row for each run."""
    from cpsched.formats.known_values.lookup import KnownValues
    from cpsched.reporting.report.page import analyse, form_of, render, save_figures

    out.require_outputs([str(store), *(flags.known or ())], output)
    form = form_of(str(output)) if out.is_file(output) else "table"
    tables = KnownValues.read(flags.known or (), flags.encoding)
    analysis = analyse(store, tables)
    if flags.known and not any(r.known and tables.get(r.row["instance"]) for r in analysis.records):
        out.remark(NOTHING_KNOWN)
    text = render(analysis, form, store.name, by or (), baseline, table)
    if figures is not None:
        save_figures(analysis, figures)
    out.emit(text, form, output)
    if clashes := analysis.disagreements():
        out.remark(f"{counted(len(clashes), 'disagreement')}, the first: {clashes[0]}")
    return out.Exit.NO if clashes else out.Exit.YES
