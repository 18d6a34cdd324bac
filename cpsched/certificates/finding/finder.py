"""Shares the time for a claim among the ways to prove it."""

import math
import time
from pathlib import Path
from typing import NamedTuple

from cpsched.certificates.claims import Bounds
from cpsched.certificates.finding import loads
from cpsched.certificates.finding.counting import Counting
from cpsched.certificates.finding.prices import period_prices
from cpsched.certificates.lemmas.network import Network
from cpsched.certificates.lemmas.replay import Branch, clauses_for
from cpsched.certificates.lemmas.steps import Step
from cpsched.certificates.verdict import Clock
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import TooLarge
from cpsched.domain.project import Project
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Stopped
from cpsched.engines.cadical import run as cadical
from cpsched.formulations.clauses.formula import Formula
from cpsched.kernels.loading import loader
from cpsched.kernels.loading.kernels import Kernels

# Clauses alone go first if the modes have so few starts, as other programs can check their proof.
FEW_STARTS, FEW_CONFLICTS = 3_000, 3_000
# For each stage, the less of so many seconds and this share of the claim's time.
FIRST_TREE, WAITING, CUT, PRICES, TREE = (1, 0.1), (60, 0.5), (5, 0.15), (15, 0.3), (30, 0.06)
SHRINKING = 0.97  # of the case, for its prices to be sought again
# The second tree gets another turn if, at its pace, it ends within the time left and these turns.
MOST_TURNS = 10


class Found(NamedTuple):
    steps: list[Step] | None
    formula: Formula | None
    """None if the steps leave nothing to the clauses."""


class Finder:
    def __init__(self, project: Project, makespan: int | None, clock: Clock) -> None:
        """`makespan` is that of a good schedule."""
        self.project, self._makespan, self._clock = project, makespan, clock
        self._cut: Step | None = None
        self._seconds = self._end = self._wait_until = 0.0

    def prove(self, bounds: Bounds, seconds: float, proof: Path | None) -> Found | Schedule:
        """A proof, or a schedule that keeps the bounds. Else it raises `Stopped` after that time.

        Without a file for the proof it is a trial of a weaker claim, which reuses the last cut.
        """
        self._seconds, self._end = seconds, monotonic() + seconds
        self._checkpoint()
        try:
            network = Network(self.project, bounds, self._checkpoint)
        except TooLarge:
            return self._by_clauses(bounds, None, None, proof)
        if _starts(network) <= FEW_STARTS:
            try:
                return self._by_clauses(bounds, None, None, proof, FEW_CONFLICTS)
            except (Stopped, TooLarge):
                self._checkpoint()
        counting = Counting(network)
        if found := self._by_tree(counting, FIRST_TREE, 1):
            return found
        self._strengthen(counting, bounds, is_trial=proof is None)
        if found := self._by_tree(counting, TREE, MOST_TURNS):
            return found
        steps, left = counting.for_clauses()
        return self._by_clauses(bounds, steps, left, proof) if left else Found(steps, None)

    def _by_tree(self, counting: Counting, stage: tuple[float, float], turns: int) -> Found | None:
        if not counting.case:
            return Found(counting.closed_by(None), None)
        tree, seconds = counting.tree(), self._time_for(stage)
        for turn in range(1, turns + 1):
            if tree.grow(seconds):
                return Found(counting.closed_by(tree), None)
            left = min((turns - turn) * seconds, self._end - monotonic())
            if tree.is_stuck or turn * seconds * (1 - tree.done) > left * tree.done:
                break
        return None

    def _checkpoint(self) -> None:
        self._clock.checkpoint()
        if monotonic() > self._end:
            raise Stopped

    def _time_for(self, stage: tuple[float, float]) -> float:
        return min(stage[0], stage[1] * self._seconds)

    def _kernels(self) -> Kernels | None:
        """On a new installation they must be compiled first."""
        self._wait_until = self._wait_until or monotonic() + self._time_for(WAITING)
        while not loader.kernels() and monotonic() < self._wait_until:
            self._checkpoint()
            time.sleep(0.01)
        return loader.kernels()

    def _strengthen(self, counting: Counting, bounds: Bounds, is_trial: bool) -> None:
        """By a cut, and by prices for each period."""
        network, project = counting.network, self.project
        if not (project.capacities and (kernels := self._kernels())):
            return
        presses = any(limit.per_period for limit in network.limits.values())
        if (presses or any(a.deadline for a in project.activities)) and not is_trial:
            seconds = self._time_for(CUT)
            self._cut = loads.feasible_set_cut(network, counting.case, bounds, kernels, seconds)
        if self._cut:
            counting.add_cut(self._cut)
        makespan, cuts = self._makespan or counting.case[-1][0][1], counting.cuts_in_use()
        end, before = monotonic() + self._time_for(PRICES), math.inf
        # Each sum narrows the case, so the next may be stronger.
        while 0 < counting.size < SHRINKING * before and (left := end - monotonic()) > 0:
            case, before = counting.case, counting.size
            if prices := period_prices(network, case, bounds, cuts, makespan, kernels, left):
                counting.add_sum(prices)

    def _by_clauses(
        self,
        bounds: Bounds,
        steps: list[Step] | None,
        left: list[Branch] | None,
        proof: Path | None,
        conflicts: float = math.inf,
    ) -> Found | Schedule:
        encoding = clauses_for(self.project, bounds, left, self._checkpoint)
        answer = cadical.solve(encoding.formula, self._checkpoint, conflicts=conflicts, proof=proof)
        if answer.satisfiable is None:
            raise Stopped
        return (
            encoding.schedule(answer.true) if answer.satisfiable else Found(steps, encoding.formula)
        )


def _starts(network: Network) -> int:
    """0 if a window is empty, as the clauses are then just one."""
    windows = network.windows
    if any(window.start >= window.stop for window in windows.values()):
        return 0
    spans = ((windows[a.name, False], len(a.modes)) for a in network.project.activities)
    return sum((window.stop - window.start) * modes for window, modes in spans)
