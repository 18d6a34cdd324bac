"""The tables with a row for each pair of methods."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations

from cpsched.domain.errors import counted
from cpsched.reporting.table import Cell, Table
from cpsched.studies.sweep import paired
from cpsched.studies.sweep.analysis import SHIFT, Analysis, mean_seconds
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import Split

MOST_FULLY_PAIRED = 6
Matches = Sequence[tuple[Record, Record]]


def _pairs(
    analysis: Analysis, split: Split, baseline: str | None
) -> Iterator[tuple[list[str], Matches]]:
    for labels, runs in split.parts:
        pairs = list(combinations(runs, 2)) if len(runs) <= MOST_FULLY_PAIRED else []
        if baseline or not pairs:
            base = baseline or min(runs, key=lambda name: mean_seconds(runs[name]))
            pairs = [(name, base) for name in runs if name != base and base in runs]
        for first, second in pairs:
            if matches := list(paired.matched(analysis, runs[first], runs[second])):
                yield [*labels, first, second], matches


def _unseen(split: Split, baseline: str | None) -> int:
    """The pairs left out because the data chose the baseline. Other data would have shown them."""
    sizes = (len(part.contenders) for part in split.parts)
    return 0 if baseline else sum(math.comb(n - 1, 2) for n in sizes if n > MOST_FULLY_PAIRED)


def _table(
    analysis: Analysis,
    split: Split,
    baseline: str | None,
    form: str,
    compare: Callable[[Matches], paired.Paired],
    measure: str,
    caption: str,
    note: str,
) -> Table:
    results = [(names, compare(matches)) for names, matches in _pairs(analysis, split, baseline)]
    unseen = _unseen(split, baseline)
    corrected = paired.holm([result.p for _, result in results], unseen)
    rows: list[list[Cell]] = [
        [*names, r.wins, r.ties, r.losses, *r.estimate, r.p, p]
        for (names, r), p in zip(results, corrected, strict=True)
    ]
    test = (
        "Each instance counts once. Low and high bound a 95% interval by Student's t. The p is of "
        "Wilcoxon's two-sided signed-rank test, and Holm p is corrected for the "
        f"{counted(len(rows), 'row')} of this table{' and the pairs left out' * bool(unseen)}."
    )
    headers = ["A", "B", "wins", "ties", "losses", measure, "low", "high", "p", "Holm p"]
    notes = [note, test]
    if unseen:
        notes.append(
            f"Among more than {MOST_FULLY_PAIRED} methods, B is the fastest, chosen from these "
            "same runs. That flatters B in p and in the interval. Holm p allows for the choice, "
            f"since it is corrected for all {len(rows) + unseen} pairs, shown or not."
        )
        if form == "csv":  # which has no other place for it
            headers, rows = [*headers, "note"], [[*row, notes[-1]] for row in rows]
    return Table(
        [*split.headers, *headers],
        rows,
        notes,
        caption=caption,
        keys=len(split.headers) + 2,
        decimals=dict.fromkeys([measure, "low", "high"], 2),
        significant=["p", "Holm p"],
    )


def on_time(analysis: Analysis, split: Split, baseline: str | None, form: str) -> Table:
    note = (
        "A wins if it proves sooner than B. A run without a proof counts with its whole limit, and "
        f"two such runs tie. Ratio: the geometric mean of A's time over B's, each plus {SHIFT:g} s."
    )
    caption = "Paired comparisons of the time to a proof."
    return _table(analysis, split, baseline, form, paired.on_time, "ratio", caption, note)


def on_gap(analysis: Analysis, split: Split, baseline: str | None, form: str) -> Table:
    note = (
        "A wins if its schedule is better than B's, or if it alone has one. Diff.: the mean of A's "
        "gap less B's, in percentage points, where both have a gap."
    )
    caption = "Paired comparisons of the gap to the best known value."
    compare = partial(paired.on_gap, analysis)
    return _table(analysis, split, baseline, form, compare, "diff.", caption, note)
