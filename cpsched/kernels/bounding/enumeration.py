"""Decides whether a makespan can be met, by going through partial schedules breadth first.

List the activities of any schedule by their starts. Placing each as early as it fits, but not
before the last start, gives a schedule that is no worse. So it is enough to try every activity and
mode as the next one. A layer holds the partial schedules of equally many activities. One is
dropped if a cut shows that the rest cannot be done in time, or if another of the same activities
dominates it. If a layer is empty, the makespan cannot be met.

The branching is the precedence tree of Sprecher and Drexl (1998), "Multi-mode resource-constrained
project scheduling by a simple, general and powerful sequencing algorithm", European Journal of
Operational Research 107, 431-450.
"""

import random
from collections.abc import Callable, Sequence
from enum import Enum, auto

import numpy as np

from cpsched.analysis.network import ancestor_bits
from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.clock import monotonic
from cpsched.kernels.arrays import Ints, all_modes, ints, latest_within
from cpsched.kernels.bounding.arrays import (
    MODE_BITS,
    MODE_MASK,
    PARENT,
    PLACED,
    SPARE,
    Cuts,
    Frame,
    Layer,
    Rows,
)
from cpsched.kernels.bounding.cuts import Cut, Cutter, Rest

MOST_RUNNING = 16  # activities at once; each widens every row
# These keep the memory near 300 MB: the rows of one set before dominance, of a layer, and of all.
MOST_CANDIDATES, MOST_IN_LAYER, MOST_IN_ALL = 200_000, 1_000_000, 10_000_000
MOST_SETS = 50_000  # in a layer; they are listed in one go, which cannot be interrupted
EFFORT_PER_CALL = 50_000  # rows; a call cannot be interrupted either
CUTS_IN_USE = 256  # every new row is tested against them all
SAMPLES = 8  # rows that give cuts before the layer is sifted, which is a pass over all of it
CUT_SECONDS = 0.03  # for each exact search, as one row's cut is worth little
CUT_MARGIN = 0.01  # periods by which a row's program must pass the time left, beyond rounding
# New cuts are sought while the rows that they drop would have taken this share of the time spent.
WORTH = 0.15
# Guesses until there are measurements. A small layer would measure only the cost of the calls.
FIRST_SECONDS_PER_ROW, FIRST_ROUND_SECONDS, ROWS_TO_MEASURE = 3e-6, 0.002, 1000


class Verdict(Enum):
    REFUTED = auto()
    STOPPED = auto()
    TOO_LARGE = auto()


def _stacked(cuts: Sequence[Cut]) -> Cuts:
    def columns(part: Sequence[Ints]) -> np.ndarray:
        return np.array(part, np.float64).T.copy()

    weight, limit, price, least = zip(*cuts, strict=True)
    return Cuts(
        weight=columns(weight),
        price=columns(price),
        least=columns(least),
        limit=np.array(limit, np.float64),
    )


class Enumerator:
    """For a reduced problem that `ENUMERATION` supports, in one direction of time."""

    def __init__(
        self,
        problem: Problem,
        cutter: Cutter,
        root: Cut,
        extend: Callable[..., int],
        sift: Callable[..., None],
        backward: bool,
    ) -> None:
        self._problem, self._cutter, self._root = problem, cutter, root
        self._extend, self._sift, self._backward = extend, sift, backward
        before = ancestor_bits(problem.predecessors)
        after = [sum((b >> i & 1) << j for j, b in enumerate(before)) for i in problem.activities]
        self._ancestors = ints(after if backward else before)
        self._descendants = ints(before if backward else after)
        self._random = random.Random(0)
        self._learned: list[list[Cut]] = [[] for _ in problem.names]  # by layer
        self.seconds_per_row = FIRST_SECONDS_PER_ROW
        """What it costs to keep a row. Large layers measure it."""
        self._makespan: int | None = None
        self._layer: Layer
        self._trail: list[Rows] = []  # the parent and the last activity of each row, by layer

    def decide(self, makespan: int, until: Callable[[], bool]) -> Plan | Verdict:
        """A plan that ends by `makespan`, or why there is none. If it is stopped, a later call for
        the same makespan goes on from the last whole layer."""
        makespan = min(makespan, self._problem.horizon)  # the rows hold no later time
        frame = self._frame(makespan)
        if makespan != self._makespan:
            self._makespan, self._layer, self._trail = makespan, self._empty(frame), []
        for depth in range(len(self._trail), len(self._learned)):
            # The cuts of this layer and of those just before it are the likeliest to bite.
            known = [cut for each in self._learned[: depth + 1] for cut in each]
            layer = self._next(frame, _stacked([self._root, *known[1 - CUTS_IN_USE :]]), until)
            if isinstance(layer, Verdict):
                return layer
            self._learn(layer, makespan, self._learned[depth], until)
            live, size = np.diff(layer.first) > 0, layer.first[-1]
            if not size:
                return Verdict.REFUTED
            first = np.append(layer.first[:-1][live], size)
            self._layer = Layer(sets=layer.sets[live], first=first, rows=layer.rows[:size])
            self._trail.append(layer.rows[:size, :SPARE].copy())
        return self._plan(makespan)

    def _empty(self, frame: Frame) -> Layer:
        budgets = self._cutter.whole.spare
        rows = np.zeros((1, SPARE + len(budgets) + MOST_RUNNING + 1), np.int32)
        rows[0, SPARE : SPARE + len(budgets)] = np.minimum(budgets, frame.most_use.sum(axis=0))
        return Layer(sets=ints([0]), first=ints([0, 1]), rows=rows)

    def _frame(self, makespan: int) -> Frame:
        problem, items = self._problem, self._cutter.items
        earliest, latest = ints(problem.earliest), latest_within(problem, makespan)
        if self._backward:
            earliest, latest = makespan - latest, makespan - earliest
        most_use = np.maximum.reduceat(items.use, items.first[:-1])
        return Frame(
            earliest=earliest,
            latest=latest,
            last_start=latest - ints(problem.shortest),
            ancestors=self._ancestors,
            descendants=self._descendants,
            most_use=most_use,
            still_usable=most_use[0].copy(),
            makespan=makespan,
        )

    def _next(self, frame: Frame, cuts: Cuts, until: Callable[[], bool]) -> Layer | Verdict:
        began, old, width = monotonic(), self._layer, self._layer.rows.shape[1]
        grown = [
            old.sets[old.sets & (before | 1 << j) == before] | 1 << j
            for j, before in enumerate(frame.ancestors.tolist())
        ]
        sets = np.unique(np.concatenate(grown))
        if len(sets) > MOST_SETS or sum(map(len, self._trail)) > MOST_IN_ALL:
            return Verdict.TOO_LARGE
        rows = np.empty((MOST_IN_LAYER, width), np.int32)
        new, done = Layer(sets=sets, first=np.zeros(len(sets) + 1, np.int64), rows=rows), 0
        trial, items = np.empty((MOST_CANDIDATES, width), np.int32), self._cutter.items
        while done < len(sets):
            done = self._extend(items, frame, cuts, old, new, trial, done, EFFORT_PER_CALL)
            if done < 0 or until():
                return Verdict.TOO_LARGE if done < 0 else Verdict.STOPPED
        if len(old.rows) > ROWS_TO_MEASURE:
            self.seconds_per_row = (monotonic() - began) / len(old.rows)
        return new

    def _learn(
        self, layer: Layer, makespan: int, learned: list[Cut], until: Callable[[], bool]
    ) -> None:
        """Solves the linear program of a few rows, whose cuts then drop many like them."""
        spent = FIRST_ROUND_SECONDS
        gain = size = layer.first[-1]
        while size and gain * self.seconds_per_row > WORTH * spent and not until():
            began = monotonic()
            sample = (self._random.randrange(size) for _ in range(SAMPLES))
            cuts = [cut for a in sample if (cut := self._cut(layer, a, makespan, until))]
            if cuts:
                self._sift(_stacked(cuts), layer, makespan)
                learned[:] = (learned + cuts)[-CUTS_IN_USE:]
            gain, size, spent = size - layer.first[-1], layer.first[-1], monotonic() - began

    def _cut(self, layer: Layer, a: int, makespan: int, until: Callable[[], bool]) -> Cut | None:
        items, row = self._cutter.items, layer.rows[a].astype(np.int64)
        placed = layer.sets[np.searchsorted(layer.first, a, side="right") - 1]
        now, spare = row[PLACED] >> MODE_BITS, row[SPARE : -MOST_RUNNING - 1]
        running = row[-MOST_RUNNING - 1 :]
        running = running[: np.argmax(running == 0)]
        periods = np.where(placed >> items.activity & 1, -1, items.duration)
        periods[running & MODE_MASK] = (running >> MODE_BITS) - now
        rest = Rest(periods=periods, running=running & MODE_MASK, spare=spare)
        return self._cutter.cut(rest, makespan - now + CUT_MARGIN, CUT_SECONDS, until)

    def _plan(self, makespan: int) -> Plan:
        items, numbered = self._cutter.items, all_modes(self._problem)
        placed, a = {}, 0
        for rows in reversed(self._trail):
            start, m = divmod(int(rows[a, PLACED]), 1 << MODE_BITS)
            start = makespan - start - numbered[m].duration if self._backward else start
            placed[items.activity[m]], a = (numbered[m], start), rows[a, PARENT]
        modes, starts = zip(*(placed[i] for i in self._problem.activities), strict=True)
        return Plan(modes, starts)
