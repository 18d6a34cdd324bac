"""Two contenders compared on the runs that both have made.

Runs on one instance and its variants are not independent, so together they give one difference.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from statistics import fmean, stdev
from typing import NamedTuple

from cpsched.studies.sweep.analysis import SHIFT, Analysis
from cpsched.studies.sweep.records import Record


class Estimate(NamedTuple):
    """A mean over instances with its 95% interval, which takes at least two."""

    mean: float | None
    low: float | None
    high: float | None


class Paired(NamedTuple):
    """Wins are those of the first contender."""

    wins: int
    ties: int
    losses: int
    estimate: Estimate
    p: float


def estimate(values: Sequence[float]) -> Estimate:
    """By Student's t."""
    if len(values) < 2:
        return Estimate(fmean(values) if values else None, None, None)
    from scipy.special import stdtrit

    mean = fmean(values)
    half = float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))
    return Estimate(mean, mean - half, mean + half)


def signed_rank(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided p. Zeros are dropped, and infinities share the top rank."""
    import numpy as np
    from scipy import stats

    nonzero = np.array([difference for difference in differences if difference])
    if len(nonzero) < 2:
        return 1.0
    ranks = np.sign(nonzero) * stats.rankdata(abs(nonzero))
    tied = len(set(abs(ranks))) < len(ranks)
    if tied and len(ranks) <= 13:  # as SciPy does, which takes 0.1 s over it: try every sign
        sums = reduce(np.add.outer, (np.array([rank, -rank]) for rank in ranks))
        return float(np.mean(abs(sums) >= abs(ranks.sum())))
    return float(stats.wilcoxon(ranks, method="approx" if tied or len(ranks) > 50 else "exact")[1])


def holm(ps: Sequence[float], unseen: int = 0) -> list[float]:
    """Each p, corrected for the number of tests, of which `unseen` more could have been chosen.

    Those count as p = 1. That lowers no corrected p, so the correction holds whatever they were.
    """
    corrected, floor = [1.0] * len(ps), 0.0
    for rank, test in enumerate(sorted(range(len(ps)), key=ps.__getitem__)):
        corrected[test] = floor = max(floor, min(1.0, (len(ps) + unseen - rank) * ps[test]))
    return corrected


def matched(
    analysis: Analysis, first: Sequence[Record], second: Sequence[Record]
) -> Iterator[tuple[Record, Record]]:
    """The runs with the same question and seed."""
    others = {analysis.trial(record): record for record in second}
    return ((r, other) for r in first if (other := others.get(analysis.trial(r))))


def _by_instance(pairs: Sequence[tuple[Record, Record]]) -> list[list[tuple[Record, Record]]]:
    groups = defaultdict(list)
    for pair in pairs:
        groups[pair[0].base].append(pair)
    return list(groups.values())


def _paired(differences: Sequence[float], mean: Estimate) -> Paired:
    exact = [round(difference, 9) for difference in differences]  # so that a tie is one
    wins, losses = sum(d < 0 for d in exact), sum(d > 0 for d in exact)
    return Paired(wins, len(exact) - wins - losses, losses, mean, signed_rank(exact))


def _log_ratio(first: Record, second: Record) -> float:
    """A run without a proof takes its whole limit, and is never the faster."""
    a, b = (math.log(SHIFT + (r.seconds if r.proved else r.whole_limit)) for r in (first, second))
    difference = a - b if first.proved else max(0.0, a - b)
    return difference if second.proved else min(0.0, difference)


def on_time(pairs: Sequence[tuple[Record, Record]]) -> Paired:
    """The estimate is of the ratio of the times to a proof."""
    logs = [fmean(_log_ratio(*pair) for pair in own) for own in _by_instance(pairs)]
    return _paired(logs, Estimate(*(None if x is None else math.exp(x) for x in estimate(logs))))


def on_gap(analysis: Analysis, pairs: Sequence[tuple[Record, Record]]) -> Paired:
    """The estimate is of the difference of gaps. A win that no gap measures outranks the rest."""
    differences, measured = [], []
    for own in _by_instance(pairs):
        gaps, outright = [], 0
        for first, second in own:
            mine, theirs = analysis.gap(first), analysis.gap(second)
            if mine is not None and theirs is not None:
                gaps.append(mine - theirs)
            else:
                a, b = (math.inf if r.value is None else r.value for r in (first, second))
                outright += (a > b) - (a < b)
        measured += [fmean(gaps)] if gaps else []
        differences.append(outright * math.inf if outright else fmean(gaps or [0]))
    return _paired(differences, estimate(measured))
