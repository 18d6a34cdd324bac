"""The squeeze for a total over the activities, such as the cost or the flow time.

The total is then one more budget, which is kept a unit below the best schedule's.
"""

from collections.abc import Callable

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Problem
from cpsched.domain.features import Support
from cpsched.domain.search import Search
from cpsched.kernels.incumbent import known_makespan
from cpsched.kernels.squeezing.driver import Squeezer
from cpsched.kernels.squeezing.support import EXACT, SQUEEZE

ROOM = 1.3  # a better schedule is seldom longer than this many times a good one
FIRST_PRICE = 1e-3  # of a period at a typical rate: a high one would tear the first schedule apart


def _timed(problem: Problem) -> list[tuple[int, Measure]]:
    return [(factor, part) for factor, part in problem.objective.parts if any(part.weights)]


def _periods(problem: Problem, makespan: int) -> int:
    return min(problem.horizon, round(ROOM * makespan))


def _limits(problem: Problem, makespan: int) -> str | None:
    timed, periods = _timed(problem), _periods(problem, makespan)
    if problem.objective.per_period or len(timed) > 1:
        return "the sum reads the times in more than one way"
    if not (timed or (problem.has_deadlines and periods == problem.horizon)):
        return "no deadline presses, so only the modes are left to choose"
    most = sum(factor * sum(part.weights) * periods for factor, part in timed)
    if most + sum(map(max, problem.objective.costs)) >= EXACT**2:
        return "the numbers are too large"
    return SQUEEZE.limits(problem, periods)


TOTAL_SQUEEZE = Support(
    "the squeeze of a total",
    SQUEEZE.features | {"sums"},
    minimizes=("cost", "flow_time", "lateness", "tardiness"),
    bounds=(),
    limits=_limits,
)
"""Its fact is the makespan of the best schedule."""


class TotalSqueezer(Squeezer):
    def __init__(
        self, search: Search, problem: Problem, kernel: Callable[..., bool], lane: int = 0
    ) -> None:
        super().__init__(search, problem, kernel, lane)
        model = self._model
        for factor, part in _timed(problem):
            model.rate[:] = [factor * weight for weight in part.weights]
            model.date[:] = [min(date, self._makespan) for date in part.free_until]
            self._state.price[-1] = FIRST_PRICE / model.rate[model.rate > 0].mean()

    def _with_limits(self) -> Problem:
        return self._problem.with_cost_as_budget(0)

    def _first_makespan(self) -> int:
        return _periods(self._problem, known_makespan(self._search))

    def _aim(self, target: int) -> bool:
        # Costs fall in large steps, and are soon caught up with. Times are not.
        is_behind = self._model.rate.any() and target < self._reached - 1
        if (self._target is None or is_behind) and not (
            self._adopt() and self._fit(self._makespan)
        ):
            return False
        self._target = self._budgets[-1] = target
        self._count()
        return target >= 0
