"""A comparison of methods as a table."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from attrs import evolve

from cpsched.domain.errors import counted
from cpsched.reporting.table import Table
from cpsched.studies.compare.comparison import Comparison, notes
from cpsched.studies.compare.rows import full_table, short_table

_IN_A_PAPER = {
    "build s": "build time (s)",
    "gap %": "gap (%)",
    "first s": "time to first (s)",
    "best s": "time to best (s)",
    "solve s": "solve time (s)",
    "total s": "total time (s)",
}
_TOTAL = _IN_A_PAPER["total s"]
_BOLD = (
    "Where the methods differ, bold marks the best LP bound, objective, bound and gap, and the "
    "least total time of a run that ended with a proof."
)


def comparison_table(comparison: Comparison, form: str, more: Sequence[str] = ()) -> Table:
    if form == "csv":
        return Table(*full_table(comparison.runs))
    if form == "latex":
        comparison = _without_folders(comparison)
    table = Table(*short_table(comparison.runs), [*more, *notes(comparison)])
    return _for_a_paper(table, comparison) if form == "latex" else table


def _without_folders(comparison: Comparison) -> Comparison:
    """Leaves out the folder that holds all the instances, if they are files."""
    paths = [PurePosixPath(run.instance) for run in comparison.runs]
    if len({path.parent for path in paths}) > 1 or not all(path.suffix for path in paths):
        return comparison
    runs = (evolve(run, instance=run.instance.rpartition("/")[2]) for run in comparison.runs)
    return evolve(comparison, runs=tuple(runs))


def _for_a_paper(table: Table, comparison: Comparison) -> Table:
    runs = comparison.runs
    instances = list(dict.fromkeys(run.instance for run in runs))
    methods = counted(len({run.result.method for run in runs}), "method")
    subject = (len(instances) == 1 and instances[0]) or counted(len(instances), "instance")
    table = evolve(
        table,
        headers=[_IN_A_PAPER.get(header, header) for header in table.headers],
        notes=[*table.notes, _BOLD],
        caption=f"Comparison of {methods} on {subject}.",
        keys=table.headers.index("method") + 1,
        decimals={_IN_A_PAPER["gap %"]: 2},
    ).with_best(least=["objective", _IN_A_PAPER["gap %"]], most=["LP bound", "bound"])
    # A run that gives up early is not the fastest.
    total = table.headers.index(_TOTAL)
    timed = [
        [*row[:total], row[total] if run.result.status.proved else None, *row[total + 1 :]]
        for row, run in zip(table.rows, runs, strict=True)
    ]
    return evolve(table, best=evolve(table, rows=timed).with_best(least=[_TOTAL]).best)
