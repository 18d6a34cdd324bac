"""The stages of `auto` that bound the makespan without CP-SAT: the cut and the enumeration."""

from collections.abc import Callable
from functools import partial

from cpsched.analysis.problem import Infeasible, Plan
from cpsched.analysis.reduction import reduce
from cpsched.domain.clock import monotonic
from cpsched.kernels.bounding.cuts import Cutter
from cpsched.kernels.bounding.enumeration import Enumerator, Verdict
from cpsched.kernels.bounding.support import CUT, ENUMERATION
from cpsched.kernels.loading.kernels import Kernels
from cpsched.solving.auto.proving import Prover

# One exact search for the heaviest set gets this share of a cut's time. Where it needs more, many
# activities can run together, and the cut is little better than the plain energy inequalities.
EXACT_SHARE, MOST_EXACT_SECONDS = 0.15, 1.0
# The step between makespans doubles after a refutation that is quick, or little slower than the
# last. It halves after one that is much slower, since the next might then never finish.
QUICK_SECONDS, SLOW_GROWTH, FAST_GROWTH = 0.005, 1.3, 3
PROBE_SECONDS = 0.3  # a shorter refutation says little about which direction is faster


class MakespanBounder:
    """It works on the schedules that would beat the best."""

    def __init__(self, prover: Prover, kernels: Kernels) -> None:
        self._prover, self._kernels = prover, kernels
        self._below: int | None = None
        self.ways: list[Enumerator] = []
        self._probed, self._step = False, 1
        self._spent = self._last_spent = 0.0  # on this makespan, and on the last one refuted

    def cut(self, seconds: float) -> None:
        """Seeks a cut, unless it has one. That gives a bound, and joins CP-SAT's later models."""
        prover, kernels, end = self._prover, self._kernels, monotonic() + seconds
        if prover.cuts or CUT.obstacle(prover.problem):
            return
        self._below = below = prover.best
        try:
            problem = prover.problem if below is None else reduce(prover.problem, below - 1)
        except Infeasible:
            prover.prove_none(below)
            return
        cutter = Cutter(problem, kernels.generate, kernels.heaviest)
        whole, first = cutter.whole, min(problem.earliest)
        enumerable = not ENUMERATION.obstacle(problem)
        useless = 0 if enumerable else prover.bound - first - 1
        over = self._or_stopped(lambda: monotonic() > end)
        if cut := cutter.cut(whole, useless, min(seconds * EXACT_SHARE, MOST_EXACT_SECONDS), over):
            prover.learn(partial(cut.energy, problem))
            self._prove(first + cut.least_periods(whole.spare))
            way = partial(Enumerator, problem, cutter, cut, kernels.extend, kernels.sift)
            self.ways = [way(backward=False), way(backward=True)] if enumerable else []

    def enumerate(self, until: Callable[[], bool]) -> None:
        """Refutes makespans from below. Each takes several times as long as the last, so little is
        lost on the way up, and the bound rises all along."""
        prover, over = self._prover, self._or_stopped(until)
        while self.ways and not over():
            most = prover.problem.horizon if (best := prover.best) is None else best - 1
            if prover.bound > most:  # another lane has settled it, or has bounded it past the end
                self._prove(most + 1)
                return
            makespan, began = min(prover.bound + self._step - 1, most), monotonic()
            found = self.ways[0].decide(makespan, partial(self._is_moot, makespan, over))
            self._spent += monotonic() - began
            if isinstance(found, Plan):
                prover.offer([found])
                self._step = max(1, (makespan - prover.bound) // 2)
            elif found is Verdict.TOO_LARGE:
                del self.ways[0]
                self._step = 1
            elif found is Verdict.REFUTED:
                self._prove(makespan + 1)
                self._probe(makespan, self._spent, over)
                self._pace()

    def _prove(self, least: int) -> None:
        if least > self._prover.problem.horizon:
            self._prover.prove_none(self._below)
        else:
            self._prover.prove(least, self._below)

    def _pace(self) -> None:
        """With long durations a period more changes little, so the steps grow."""
        if self._spent < max(QUICK_SECONDS, SLOW_GROWTH * self._last_spent):
            self._step *= 2
        elif self._spent > FAST_GROWTH * self._last_spent:
            self._step = max(1, self._step // 2)
        self._last_spent, self._spent = self._spent, 0.0

    def _probe(self, makespan: int, seconds: float, over: Callable[[], bool]) -> None:
        """Turns to the other direction of time, if that refutes the same makespan sooner."""
        if not self._probed and len(self.ways) == 2 and seconds > PROBE_SECONDS:
            self._probed, end = True, monotonic() + seconds
            found = self.ways[1].decide(makespan, lambda: over() or monotonic() > end)
            if found is Verdict.REFUTED:
                self.ways.reverse()

    def _is_moot(self, makespan: int, over: Callable[[], bool]) -> bool:
        return over() or self._prover.bound > makespan

    def _or_stopped(self, until: Callable[[], bool]) -> Callable[[], bool]:
        return lambda: self._prover.search.stopped or until()
