"""The tables with a row for each method."""

from collections.abc import Callable, Collection, Mapping, Sequence
from statistics import fmean, stdev

from attrs import evolve

from cpsched.reporting.table import Cell, Table
from cpsched.studies.sweep import analysis as a
from cpsched.studies.sweep.paired import matched
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import Part, Split

Measure = Callable[[Record], float | None]
Columns = list[tuple[str, list[Cell]]]
_OF_RUNS = "Of runs: how many runs count in the means just before it."
_DECIMALS = {
    **dict.fromkeys(["gap %", "final gap %", "CP dev. %", "LP gap %", "time ratio"], 2),
    **dict.fromkeys(["nodes", "rows", "columns", "non-zeros"], 0),
}


def _groups(split: Split) -> list[list[Record]]:
    return [runs for part in split.parts for runs in part.contenders.values()]


def _values(runs: Sequence[Record], measure: Measure) -> list[float]:
    return [value for value in map(measure, runs) if value is not None]


def _means(split: Split, measures: Mapping[str, Measure]) -> Columns:
    """If any mean leaves out runs, counts follow. A measure that no run has gets no column."""
    groups, columns = _groups(split), []
    blocks: list[tuple[Columns, list[int]]] = []
    for header, measure in measures.items():
        values = [_values(runs, measure) for runs in groups]
        if not any(counts := list(map(len, values))):
            continue
        if not blocks or any(
            x and y and x != y for x, y in zip(counts, blocks[-1][1], strict=True)
        ):
            blocks.append(([], counts))
        blocks[-1][0].append((header, [fmean(own) if own else None for own in values]))
        blocks[-1][1][:] = map(max, counts, blocks[-1][1])
    partial = any(0 < n < len(runs) for _, ns in blocks for n, runs in zip(ns, groups, strict=True))
    for block, counts in blocks:
        columns += block + [("of runs", list[Cell](counts))] * partial
    return columns


def _table(
    split: Split,
    columns: Columns,
    caption: str,
    notes: Mapping[str, str],
    least: Collection[str] = (),
    most: Collection[str] = (),
) -> Table:
    """A value is marked as best only if no rival's rests on more runs."""
    names = [(*part.labels, name) for part in split.parts for name in part.contenders]
    columns = [("runs", [len(runs) for runs in _groups(split)]), *columns]
    headers = [header for header, _ in columns]
    table = Table(
        [*split.headers, "method", *headers],
        [[*name, *(cells[r] for _, cells in columns)] for r, name in enumerate(names)],
        [note for header, note in {**notes, "of runs": _OF_RUNS}.items() if header in headers],
        caption=caption,
        keys=len(split.headers) + 1,
        decimals=_DECIMALS,
    )
    best: set[tuple[int, int]] = set()
    for c, (header, cells) in enumerate(columns):
        later = [own for name, own in columns[c:] if name == "of runs"]
        counts = later[0] if later and header.endswith("%") else columns[0][1]
        fullest: dict[tuple[str, ...], int] = {}
        for name, count, cell in zip(names, counts, cells, strict=True):
            if isinstance(count, int) and cell is not None:
                fullest[name[:-1]] = max(count, fullest.get(name[:-1], 0))
        rivals = [
            [*name, cell if count == fullest.get(name[:-1]) else None]
            for name, count, cell in zip(names, counts, cells, strict=True)
        ]
        alone = evolve(table, headers=[""] * table.keys + [header], rows=rivals)
        best |= {(r, table.keys + c) for r, _ in alone.with_best(least, most).best}
    return evolve(table, best=best)


def _ratios(analysis: a.Analysis, part: Part, baseline: str) -> list[Cell]:
    ratios: list[Cell] = []
    for runs in part.contenders.values():
        pairs = list(matched(analysis, runs, part.contenders.get(baseline, ())))
        own, base = map(a.mean_seconds, zip(*pairs, strict=True)) if pairs else (0, 0)
        ratios.append(own / base if base > 1e-9 else None)
    return ratios


def summary(analysis: a.Analysis, split: Split, baseline: str | None, brief: bool) -> Table:
    """If `brief`, without counts that follow from the others."""
    groups = _groups(split)
    tests: dict[str, Callable[[Record], bool]] = {
        "proved": lambda r: r.proved,
        "infeasible": lambda r: r.row["status"] == "infeasible",
        "timed out": lambda r: not r.proved and not r.failed,
        "no schedule": lambda r: r.row["status"] == "unknown",
        "failed": lambda r: r.failed,
    }
    if brief:
        del tests["timed out"]
        if not any(record.failed for record in analysis.records):
            del tests["failed"]
    if any(record.given_start for record in analysis.records):
        tests["given start"] = lambda r: r.given_start
    columns: Columns = [(h, [sum(map(test, runs)) for runs in groups]) for h, test in tests.items()]
    columns += _means(split, {"gap %": analysis.gap})
    columns.append(("time s", [a.mean_seconds(runs) for runs in groups]))
    baseline = baseline or min(name for part in split.parts for name in part.contenders)
    if len(groups) > len(split.parts):
        ratios = [ratio for part in split.parts for ratio in _ratios(analysis, part, baseline)]
        columns.append(("time ratio", ratios))
    notes = {
        "proved": "Proved: optimal or infeasible. No schedule: none was found, nor shown not to "
        "exist.",
        "given start": "Given start: began from the schedule that set a relative bound.",
        "gap %": "Gap: the mean excess over the best known value.",
        "time s": f"Time: the geometric mean, shifted by {a.SHIFT:g} s, of all runs, reading and "
        "building included. A failed run counts with its whole limit.",
        "time ratio": f"Time ratio: that time over the time of {baseline}, on the runs that both "
        "made.",
    }
    caption = "Proofs, gap and time of each method."
    return _table(split, columns, caption, notes, ["gap %", "time s"], ["proved"])


def quality(analysis: a.Analysis, split: Split) -> Table:
    measures: dict[str, Measure] = {
        "gap %": analysis.gap,
        "final gap %": a.final_gap,
        "CP dev. %": a.path_deviation,
        "LP gap %": analysis.lp_gap,
    }
    notes = {
        "gap %": "Gap: the excess over the best known value.",
        "final gap %": "Final gap: how far a run's own bound lies below its value.",
        "CP dev. %": "CP dev.: the makespan's excess over the critical path bound.",
        "LP gap %": "LP gap: how far the LP bound lies below the best known value.",
    }
    caption = "Mean quality of schedules and bounds."
    return _table(split, _means(split, measures), caption, notes, measures)


def _column(key: str) -> Measure:
    return lambda record: None if record.failed else record.row.get(key)


def effort(split: Split) -> Table:
    columns = _means(split, {"nodes": _column("nodes"), "to best s": _column("seconds_to_best")})
    firsts = [max(_values(r, _column("seconds_to_first")), default=None) for r in _groups(split)]
    if any(first is not None for first in firsts):
        columns.append(("first by s", list(firsts)))
    notes = {
        "nodes": "Nodes: the mean, as each engine counts them.",
        "to best s": "To best: the mean time until a run found its best schedule.",
        "first by s": "First by: the longest wait for a first schedule.",
    }
    return _table(split, columns, "Effort of the search.", notes)


def models(split: Split) -> Table:
    keys = {"rows": "constraints", "columns": "variables", "non-zeros": "nonzeros"}
    measures = {h: _column(key) for h, key in {**keys, "build s": "build_seconds"}.items()}
    notes = {"rows": "The sizes are those before the engine's presolve."}
    return _table(split, _means(split, measures), "Mean size and build time of the models.", notes)


def _spread(values: Sequence[float]) -> list[Cell]:
    return [fmean(values) if values else None, stdev(values) if len(values) > 1 else None]


def _over_seeds(analysis: a.Analysis, runs: Sequence[Record]) -> list[Cell]:
    """On the questions that every seed has, so that the spread is not that of the instances."""
    seeds = {record.parameters["seed"] for record in runs}
    whole = [own for own in a.grouped(runs, analysis.question).values() if len(own) == len(seeds)]

    def by_seed(questions: list[list[Record]]) -> Collection[list[Record]]:
        return a.grouped(
            (r for own in questions for r in own), lambda r: r.parameters["seed"]
        ).values()

    proved = [sum(record.proved for record in own) for own in by_seed(whole)]
    gapped = [own for own in whole if len(_values(own, analysis.gap)) == len(own)]
    return [
        *(len(seeds), min(proved, default=None), max(proved, default=None)),
        *_spread([fmean(_values(own, analysis.gap)) for own in by_seed(gapped)]),
        *_spread([a.mean_seconds(own) for own in by_seed(whole)]),
    ]


def seeds(analysis: a.Analysis, split: Split) -> Table:
    headers = ["seeds", "least proved", "most proved", "gap %", "gap s.d.", "time s", "time s.d."]
    rows = [
        [*part.labels, name, *_over_seeds(analysis, runs)]
        for part in split.parts
        for name, runs in part.contenders.items()
    ]
    note = (
        "Each seed is one repetition of the study, with its own count of proofs, mean gap and mean "
        "time. Their mean and standard deviation (s.d.) are given. The gap leaves out a question "
        "for which some seed has none."
    )
    return Table(
        [*split.headers, "method", *headers],
        rows if len({record.parameters["seed"] for record in analysis.records}) > 1 else [],
        [note],
        caption="Spread over the seeds.",
        keys=len(split.headers) + 1,
        decimals={**_DECIMALS, "gap s.d.": 2},
    )
