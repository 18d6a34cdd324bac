"""The CP-SAT model of everything but the capacities.

Alone, with the energy inequalities, it is a relaxation that only picks modes.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations
from operator import mul

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from cpsched.analysis.energy import Energy, energies
from cpsched.analysis.forbidden_sets import forbidden_sets
from cpsched.analysis.lags import Lag
from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.windows import least_makespan
from cpsched.domain.criteria import Criterion, WeightedSum
from cpsched.domain.limits import SAT_RANGE
from cpsched.formulations.interval.exactness import Expression, require_exact
from cpsched.formulations.interval.rule_rows import IntervalRules

# A project with a duration this long and no more activities than this gets order variables.
LONG_DURATION, MOST_ORDERED = 100, 40


class ModeModel:
    """Modes, times, precedence, lags, budgets, rules and criteria."""

    has_capacities = False

    def __init__(
        self,
        problem: Problem,
        checkpoint: Callable[[], None] = lambda: None,
        model: cp_model.CpModel | None = None,
        orders: bool = True,
    ) -> None:
        self.problem = problem
        self.model = cp_model.CpModel() if model is None else model
        self.chosen: list[list[IntVar]] = []
        self.start: list[IntVar] = []
        self.duration: list[Expression] = []
        self.finish: list[Expression] = []
        self.makespan: Expression = problem.horizon
        self._checkpoint = checkpoint
        self._meanings: list[tuple[IntVar, Callable[[Plan], int]]] = []
        require_exact("the sum of all finish times", sum(problem.latest))
        for i in problem.activities:
            checkpoint()
            self._activity(i)
        self._precedence()
        for lag in problem.lags:
            checkpoint()
            self._lag(lag)
        self._budgets()
        self._rules = IntervalRules(self, checkpoint) if problem.texts else None
        if self._rules:
            self._rules.add_rules()
        for measure, most in problem.limits:
            self.model.add(self._criterion(measure) <= max(-1, min(most, SAT_RANGE)))
        self.objective = self._criterion(problem.objective)
        self.model.minimize(self.objective)
        self._capacities()
        if orders and self.has_capacities:
            self._orders()

    def _variable(self, low: int, high: int, name: str, meaning: Callable[[Plan], int]) -> IntVar:
        variable = self.model.new_int_var(low, high, name)
        self._meanings.append((variable, meaning))
        return variable

    def by_mode(self, i: int, values: Sequence[int]) -> Expression:
        """The value that belongs to activity i's chosen mode."""
        least = min(values)
        if least == max(values):
            return least
        return least + LinearExpr.weighted_sum(self.chosen[i], [v - least for v in values])

    def variable_by_mode(self, i: int, values: Sequence[int], name: str) -> Expression:
        if min(values) == max(values):
            return values[0]
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_values(values), name)
        self.model.add(variable == self.by_mode(i, values))
        modes = self.problem.modes[i]
        self._meanings.append((variable, lambda plan: values[modes.index(plan.modes[i])]))
        return variable

    def _activity(self, i: int) -> None:
        problem, name, modes = self.problem, self.problem.names[i], self.problem.modes[i]
        earliest, latest, shortest = problem.earliest[i], problem.latest[i], problem.shortest[i]

        def literal(m: int) -> IntVar:
            label = f"mode_{name}_{modes[m].number}"
            return self._variable(0, 1, label, lambda plan: int(plan.modes[i] == modes[m]))

        self.chosen.append([literal(m) for m in range(len(modes))])
        self.model.add_exactly_one(self.chosen[i])
        require_exact(f"the duration of {name!r}", sum(mode.duration for mode in modes))
        start = self._variable(earliest, latest - shortest, f"start_{name}", lambda p: p.starts[i])
        duration = self.variable_by_mode(i, [mode.duration for mode in modes], f"duration_{name}")
        finish: Expression = start + duration
        if not isinstance(duration, int):
            finish = self._variable(
                earliest + shortest, latest, f"finish_{name}", lambda plan: _finish(plan, i)
            )
            self.model.add(finish == start + duration)
        self.start.append(start)
        self.duration.append(duration)
        self.finish.append(finish)

    def _precedence(self) -> None:
        for before, after in self.problem.precedences:
            self.model.add(self.start[after] >= self.finish[before])

    def _lag(self, lag: Lag) -> None:
        if (table := self.problem.lag_table(lag)) is None:
            return
        i, j = lag.before, lag.after
        since = self.finish[i] if lag.from_finish else self.start[i]
        distance = (self.finish[j] if lag.to_finish else self.start[j]) - since
        if all(row == table[0] for row in table):
            self.model.add(distance >= self.by_mode(j, table[0]))
            return
        self.model.add(distance >= self.by_mode(i, list(map(min, table))))
        for row, chosen in zip(table, self.chosen[i], strict=True):
            if min(row) < max(row):
                self.model.add(distance >= self.by_mode(j, row)).only_enforce_if(chosen)

    def _total(self, what: str, values: Sequence[Sequence[int]]) -> LinearExpr:
        require_exact(what, sum(map(sum, values)))
        return LinearExpr.sum([self.by_mode(i, row) for i, row in enumerate(values)])

    def _budgets(self) -> None:
        for k, (name, budget) in enumerate(self.problem.budgets):
            uses = [[mode.uses[k] for mode in modes] for modes in self.problem.modes]
            self.model.add(self._total(f"the use of {name!r}", uses) <= budget)

    def _criterion(self, measure: Measure) -> Expression:
        problem = self.problem
        if isinstance(measure.criterion, WeightedSum):
            require_exact(measure.criterion, self._largest(measure))
            return LinearExpr.sum([f * self._criterion(part) for f, part in measure.parts])
        if self._rules and measure.own_parts:
            return self._rules.criterion(measure)
        if measure.criterion is Criterion.MAKESPAN:
            return self._makespan()
        if measure.criterion is Criterion.COST:
            modes = enumerate(problem.modes)
            return self._total(
                "cost", [[measure.term(i, m.number, 0) for m in ms] for i, ms in modes]
            )
        weighted = [i for i in problem.activities if measure.weights[i]]
        require_exact(measure.criterion, self._largest(measure))
        periods = [self._periods_after(i, measure.free_until[i]) for i in weighted]
        return LinearExpr.weighted_sum(periods, [measure.weights[i] for i in weighted])

    def _largest(self, measure: Measure) -> int:
        """More than any sum of the terms of its expression."""
        latest = [max(1, finish) for finish in self.problem.latest]
        timed = (f * sum(map(mul, part.weights, latest)) for f, part in measure.parts)
        own = (f * self._rules.size(part) for f, part in measure.own_parts if self._rules)
        return (
            measure.per_period * max(latest) + sum(own) + sum(timed) + sum(map(sum, measure.costs))
        )

    def _makespan(self) -> Expression:
        """Only a predecessor is sure to finish no later than another. A linked activity is not."""
        problem = self.problem
        if isinstance(self.makespan, int):
            last = self._variable(0, problem.horizon, "makespan", lambda p: max(p.finishes))
            self.makespan = last
            for i in problem.activities:
                if not problem.successors[i]:
                    self.model.add(last >= self.finish[i])
        return self.makespan

    def _periods_after(self, i: int, date: int) -> Expression:
        if date <= self.problem.earliest[i] + self.problem.shortest[i]:
            return self.finish[i] - date
        most, name = max(0, self.problem.latest[i] - date), f"tardiness_{self.problem.names[i]}"
        late = self._variable(0, most, name, lambda plan: max(0, _finish(plan, i) - date))
        self.model.add(late >= self.finish[i] - date)
        return late

    def _capacities(self) -> None:
        """The relaxation leaves them out."""

    def _cumulative(self, k: int, intervals: list[IntervalVar], demands: list[Expression]) -> None:
        """What a calendar takes from the capacity's peak is held by fixed intervals."""
        peak, shortages = self.problem.shortages(k)
        name = self.problem.capacities[k].name
        require_exact(f"the calendar of {name!r}", sum(less for *_, less in shortages))
        for begin, end, less in shortages:
            intervals.append(self.model.new_fixed_size_interval_var(begin, end - begin, ""))
            demands.append(less)
        self.model.add_cumulative(intervals, demands, peak)

    def _orders(self) -> None:
        """For long durations: in each forbidden set, one activity ends before another starts.

        From `cumulative` alone CP-SAT learns facts about single start times, and so refutes a
        schedule one period at a time. What it learns about an order holds at all times.
        The rows cut off nothing, since intervals that overlap in pairs share a period.
        """
        problem = self.problem
        longest = max(mode.duration for modes in problem.modes for mode in modes)
        longest = max([longest, *(min(lag.gaps(problem.modes)) for lag in problem.lags)])
        if longest < LONG_DURATION or len(problem.names) > MOST_ORDERED:
            return

        @cache
        def before(i: int, j: int) -> IntVar:
            name = f"before_{problem.names[i]}_{problem.names[j]}"
            x = self._variable(0, 1, name, lambda plan: int(_finish(plan, i) <= plan.starts[j]))
            self.model.add(self.finish[i] <= self.start[j]).only_enforce_if(x)
            return x

        for group, capacities in forbidden_sets(problem):
            self._checkpoint()
            at_once = [~before(i, j) for i, j in permutations(group, 2)]
            for k in capacities:
                held = [self.by_mode(i, [m.holds[k] for m in problem.modes[i]]) for i in group]
                fits = LinearExpr.sum(held) <= problem.capacities[k].amount
                self.model.add(fits).only_enforce_if(at_once)

    def add_energy(self, rounded: int = 0, further: Sequence[Energy] = ()) -> None:
        """The energy inequalities up to the makespan, `rounded` more for each capacity."""
        problem = self.problem
        if self._rules:
            self._rules.add_energy()
        for energy in (*energies(problem, rounded), *further):
            self._checkpoint()
            amounts, capacity, shortages = energy
            if sum(map(sum, amounts)) + capacity * problem.horizon > SAT_RANGE:
                continue
            users = (i for i, row in enumerate(amounts) if any(row))
            first = min((problem.earliest[i] for i in users), default=0)
            total, supply = self._total("energy", amounts), capacity * (self.makespan - first)
            if not shortages:
                self.model.add(total <= supply)
                continue
            # What is lost before the least makespan is lost before any.
            self.model.add(total <= supply - energy.lost(first, least_makespan(problem)))
            most = capacity * (problem.horizon - first) - energy.lost(first, problem.horizon)
            self.model.add(total <= most)

    def hint(self, plan: Plan) -> None:
        """A value for every variable, so that CP-SAT takes it as its first solution."""
        for variable, meaning in self._meanings:
            self.model.add_hint(variable, meaning(plan))
        if self._rules:
            self._rules.hint(plan)

    def plan(self, values: Sequence[int]) -> Plan:
        """From the value of each variable, by index."""
        modes = [
            next(mode for mode, x in zip(each, literals, strict=True) if values[x.index])
            for each, literals in zip(self.problem.modes, self.chosen, strict=True)
        ]
        return Plan(modes, [values[start.index] for start in self.start])


def _finish(plan: Plan, i: int) -> int:
    return plan.starts[i] + plan.modes[i].duration
