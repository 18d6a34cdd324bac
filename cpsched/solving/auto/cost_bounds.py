"""The cut and the enumeration for the least cost within deadlines.

Hold the cost by one more budget. If the deadlines cannot then be met, every schedule costs more.
That is a question about the makespan, which the two stages answer.
"""

from collections.abc import Callable
from functools import partial

from attrs import evolve

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Infeasible, Plan, Problem
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion
from cpsched.domain.features import FEATURES, Support
from cpsched.kernels.bounding.cuts import EXACT, Cut, Cutter
from cpsched.kernels.bounding.enumeration import Enumerator, Verdict
from cpsched.kernels.bounding.support import CUT, ENUMERATION
from cpsched.kernels.loading.kernels import Kernels
from cpsched.solving.auto.makespan_bounds import EXACT_SHARE, MOST_EXACT_SECONDS
from cpsched.solving.auto.proving import Prover


def _as_makespan(problem: Problem, most_cost: int) -> Problem:
    budgeted = problem.with_cost_as_budget(most_cost)
    return evolve(budgeted, objective=Measure(Criterion.MAKESPAN))


def _limits(problem: Problem) -> str | None:
    if not (problem.has_deadlines and problem.capacities):
        return "no deadline presses"
    if sum(map(sum, problem.objective.costs)) >= EXACT:
        return "the numbers are too large"
    return CUT.limits(problem)


COST_CUT = Support("the cut under a deadline", FEATURES, minimizes=("cost",), limits=_limits)


class CostBounder:
    """It works on the schedules that would beat the best."""

    def __init__(self, prover: Prover, kernels: Kernels) -> None:
        self._prover, self._kernels = prover, kernels
        self._way: Enumerator | None = None
        self._below: int | None = None  # what that enumeration is to beat

    def _question(self, below: int) -> tuple[Problem, Cutter] | None:
        """None if nothing beats `below`, which is then proved."""
        try:
            problem = _as_makespan(self._prover.problem_below(below), below - 1)
        except Infeasible:
            self._prover.prove_none(below)
            return None
        return problem, Cutter(problem, self._kernels.generate, self._kernels.heaviest)

    def _cut(self, cutter: Cutter, cost: int, seconds: float) -> Cut | None:
        """Any cut holds at every cost, but this one is made to be strong at the given one."""
        spare, end = cutter.whole.spare.copy(), monotonic() + seconds
        spare[-1] = cost
        return cutter.cut(
            cutter.whole._replace(spare=spare),
            0,
            min(seconds * EXACT_SHARE, MOST_EXACT_SECONDS),
            lambda: self._prover.search.stopped or monotonic() > end,
        )

    def cut(self, seconds: float) -> None:
        """Each cut gives a bound, at which the next is made, as in Newton's method."""
        prover, end = self._prover, monotonic() + seconds
        if (below := prover.best) is None or COST_CUT.obstacle(prover.problem):
            return
        if not (question := self._question(below)):
            return
        (problem, cutter), last = question, None
        periods = problem.horizon - min(problem.earliest)
        while (left := end - monotonic()) > 0 and (cost := prover.bound) < below:
            if not (cut := self._cut(cutter, cost, left)):
                break
            least = min(below, cut.least_use(cutter.whole.spare, periods))
            if least > cost or not last:
                last = cut
            if least <= cost:
                break
            prover.prove(int(least), below)
        if last:
            prover.learn(partial(last.energy, problem))

    def enumerate(self, until: Callable[[], bool], cutting_seconds: float) -> bool:
        """Seeks a cheaper schedule, until there is none. False if it cannot."""
        prover = self._prover

        def is_moot() -> bool:
            return prover.search.stopped or until() or prover.best != self._below

        while not (prover.search.stopped or until()):
            if (below := prover.best) is None or COST_CUT.obstacle(prover.problem):
                return False
            if below != self._below:
                self._below, self._way = below, self._new_way(below, cutting_seconds)
            if not self._way:
                return False
            found = self._way.decide(prover.problem.horizon, is_moot)
            if isinstance(found, Plan):
                prover.offer([found])
            elif found is Verdict.REFUTED:
                prover.prove_none(below)
            elif found is Verdict.TOO_LARGE:
                self._way = None
        return True

    def _new_way(self, below: int, seconds: float) -> Enumerator | None:
        if not (question := self._question(below)) or ENUMERATION.obstacle(question[0]):
            return None
        (problem, cutter), kernels = question, self._kernels
        cut = self._cut(cutter, below - 1, seconds)
        return cut and Enumerator(problem, cutter, cut, kernels.extend, kernels.sift, False)
