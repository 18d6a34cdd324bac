"""The interval model for CP Optimizer. Only the engine's child process imports it."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from docplex.cp import modeler as cp
from docplex.cp.expression import interval_var
from docplex.cp.model import CpoModel
from docplex.cp.solution import CpoModelSolution

from cpsched.analysis.lags import Lag
from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.errors import TooLarge

# CP Optimizer works out sums and bounds in floating point, with relative tolerances.
EXACT_RANGE = 10**8
_BEFORE = {
    (False, False): cp.start_before_start,
    (False, True): cp.start_before_end,
    (True, False): cp.end_before_start,
    (True, True): cp.end_before_end,
}


def _require_exact(what: str, largest: int) -> None:
    if largest > EXACT_RANGE:
        raise TooLarge(
            f"{what} can reach {largest:.1e} in whole steps, past CP Optimizer's exact range of "
            f"{EXACT_RANGE:.0e}; use coarser units or fewer decimals, or 'interval'"
        )


class AlternativeModel:
    """An interval for each activity, which is the alternative of one for each of its modes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, CpoModel("project")
        self.activity: list[Any] = []
        self.modes: list[list[Any]] = []
        _require_exact("a finish time", problem.horizon)
        for i in problem.activities:
            self._activity(i)
        for i, j in problem.precedences:
            self.model.add(cp.end_before_start(self.activity[i], self.activity[j]))
        for lag in problem.lags:
            self._lag(lag)
        for k in range(len(problem.capacities)):
            self._capacity(k)
        for k, (name, budget) in enumerate(problem.budgets):
            uses = [[mode.uses[k] for mode in modes] for modes in problem.modes]
            _require_exact(f"the use of {name!r}", sum(map(max, uses)))
            self._limit(self._by_mode(uses), budget)
        for measure, most in problem.limits:
            self._limit(self._criterion(measure), most)
        self.model.add(cp.minimize(cp.sum(self._criterion(problem.objective))))

    def _activity(self, i: int) -> None:
        window = self.problem.earliest[i], self.problem.latest[i]
        sizes = [mode.duration for mode in self.problem.modes[i]]
        whole = interval_var(window, window, size=(min(sizes), max(sizes)), name=f"a{i}")
        modes = [whole]
        if len(sizes) > 1:
            modes = [
                interval_var(size=size, optional=True, name=f"a{i}_{m}")
                for m, size in enumerate(sizes)
            ]
        self.model.add(cp.alternative(whole, modes) if len(sizes) > 1 else whole)
        self.activity.append(whole)
        self.modes.append(modes)

    def _lag(self, lag: Lag) -> None:
        """A precedence between two modes holds only if both are chosen."""
        if (table := self.problem.lag_table(lag)) is None:
            return
        before, least = _BEFORE[lag.from_finish, lag.to_finish], min(map(min, table))
        self.model.add(before(self.activity[lag.before], self.activity[lag.after], least))
        firsts, seconds = enumerate(self.modes[lag.before]), enumerate(self.modes[lag.after])
        for (m, first), (n, second) in product(firsts, seconds):
            if table[m][n] > least:
                self.model.add(before(first, second, table[m][n]))

    def _capacity(self, k: int) -> None:
        """What a calendar takes from the capacity's peak is held by fixed pulses."""
        problem = self.problem
        holds = [[mode.holds[k] for mode in modes] for modes in problem.modes]
        _require_exact(
            f"the demand for {problem.capacities[k].name!r}", most := sum(map(max, holds))
        )
        peak, shortages = problem.shortages(k)
        idle = max(0, peak - most)  # never needed, and perhaps past the exact range
        if pulses := [cp.pulse(interval, held) for interval, held in self._nonzero(holds)]:
            pulses += [cp.pulse((a, b), less - idle) for a, b, less in shortages if less > idle]
            self.model.add(cp.sum(pulses) <= peak - idle)

    def _nonzero(self, values: Sequence[Sequence[int]]) -> list[tuple[Any, int]]:
        rows = zip(self.modes, values, strict=True)
        return [pair for row in rows for pair in zip(*row, strict=True) if pair[1]]

    def _by_mode(self, values: Sequence[Sequence[int]]) -> list[Any]:
        return [value * cp.presence_of(interval) for interval, value in self._nonzero(values)]

    def _limit(self, terms: list[Any], most: int) -> None:
        self.model.add(cp.sum(terms) <= max(-1, min(most, EXACT_RANGE)))

    def _criterion(self, measure: Measure) -> list[Any]:
        """The terms of its units."""
        problem, terms = self.problem, []
        largest = measure.per_period * max(1, problem.horizon) + sum(
            max(measure.term(i, mode.number, problem.latest[i]) for mode in modes)
            for i, modes in enumerate(problem.modes)
        )
        _require_exact(measure.criterion, largest)
        ends = [cp.end_of(interval) for interval in self.activity]
        if measure.per_period:
            last = [end for end, after in zip(ends, problem.successors, strict=True) if not after]
            terms.append(measure.per_period * cp.max(last))
        if measure.costs:
            costs = zip(measure.costs, problem.modes, strict=True)
            terms += self._by_mode([[row[m.number - 1] for m in modes] for row, modes in costs])
        for factor, part in measure.parts:
            for i, (weight, date) in enumerate(zip(part.weights, part.free_until, strict=True)):
                if weight and date < problem.latest[i]:
                    late = cp.max(0, ends[i] - date) if date else ends[i]
                    terms.append(factor * weight * late)
        return terms

    def hint(self, plan: Plan) -> None:
        point = CpoModelSolution()
        for i, (chosen, start) in enumerate(zip(*plan, strict=True)):
            point.add_interval_var_solution(self.activity[i], True, start, start + chosen.duration)
            for mode, interval in zip(self.problem.modes[i], self.modes[i], strict=True):
                if interval is not self.activity[i]:
                    point.add_interval_var_solution(interval, mode == chosen)
        self.model.set_starting_point(point)

    def plan(self, result: Any) -> Plan:
        value = result.get_var_solution
        modes = [
            next(mode for mode, x in zip(each, intervals, strict=True) if value(x).is_present())
            for each, intervals in zip(self.problem.modes, self.modes, strict=True)
        ]
        return Plan(modes, [value(interval).get_start() for interval in self.activity])
