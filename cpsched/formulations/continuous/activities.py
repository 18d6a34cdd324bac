"""What the continuous programs share: modes, start times, budgets, criteria and links.

u[i,m] = 1 if activity i has mode m, so that its duration is p[i] = Σ p[i,m] u[i,m].

    Σ_m u[i,m] = 1                      one mode
    Σ uses[i,m,k] u[i,m] ≤ B[k]         budgets
    S[i] + p[i] ≤ latest[i]             windows
    S[j] ≥ S[i] + p[i]                  precedence, and links likewise

Once the 0-1 variables are fixed, the times obey only differences of whole numbers. So the
earliest such times are whole and no worse, which is why they may be continuous.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache

from cpsched.analysis.measure import Measure
from cpsched.analysis.paths import PositiveCycle, longest_paths
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.unscheduling import arcs_with
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import MethodError
from cpsched.domain.features import IRREGULAR
from cpsched.formulations.continuous.rule_rows import ContinuousRules, Leaves
from cpsched.formulations.linear.formulation import minimize
from cpsched.formulations.linear.lag_rows import at_least, by_mode
from cpsched.formulations.linear.program import Linear, Program, Row


class Activities(ABC):
    """The variables of a program, and the way between its solutions and plans."""

    def __init__(self, problem: Problem, program: Program) -> None:
        self.problem, self.program = problem, program
        self._meanings: list[tuple[Linear, Callable[[Plan], int]]] = []
        self.chosen = [
            [self._mode(i, m) for m in range(len(modes))] for i, modes in enumerate(problem.modes)
        ]
        self.duration = [
            self.by_mode(i, [mode.duration for mode in modes])
            for i, modes in enumerate(problem.modes)
        ]
        self.start = cache(self._start)
        self.is_regular = IRREGULAR not in problem.needs
        """If not, no start may be moved, so each S[i] is a whole number and is read as it is."""
        leaves = Leaves(self.start, self.finish, self.by_mode)
        self.rules = ContinuousRules(problem, program, leaves) if problem.texts else None

    def _mode(self, i: int, m: int) -> Linear:
        mode = self.problem.modes[i][m]
        u = self.program.variable(f"u_{self.problem.names[i]}_{mode.number}")
        self._meanings.append((u, lambda plan: int(plan.modes[i] == mode)))
        return u

    def time(self, name: str, low: int, high: int, meaning: Callable[[Plan], int]) -> Linear:
        variable = self.program.continuous(name, low, high, whole=True)
        self._meanings.append((variable, meaning))
        return variable

    def _start(self, i: int) -> Linear:
        problem = self.problem
        last = problem.latest[i] - problem.shortest[i]
        name, first = f"S_{problem.names[i]}", problem.earliest[i]
        if self.is_regular:
            return self.time(name, first, last, lambda plan: plan.starts[i])
        self._meanings.append(
            (start := self.program.integer(name, first, last), lambda p: p.starts[i])
        )
        return start

    def finish(self, i: int) -> Linear:
        return self.start(i) + self.duration[i]

    def by_mode(self, i: int, values: Sequence[int]) -> Linear:
        return by_mode(values, self.chosen[i])

    def new_makespan(self) -> Linear:
        problem = self.problem
        least = max(map(int.__add__, problem.earliest, problem.shortest))
        return self.time("makespan", least, problem.horizon, lambda plan: max(plan.finishes))

    @abstractmethod
    def makespan(self) -> Linear: ...

    @abstractmethod
    def sequenced(self, solution: Collection[int]) -> Iterable[tuple[int, int]]:
        """Pairs (i, j) in which i ends before j starts. Keeping them keeps the capacities."""

    @abstractmethod
    def own_values(self, plan: Plan) -> dict[int, int]:
        """Of the variables that are not made here."""

    def plan(self, ones: Collection[int]) -> Plan:
        """From the 0-1 variables alone, since an engine's continuous values are not exact."""
        problem = self.problem
        modes = [
            next(mode for mode, u in zip(each, chosen, strict=True) if u.at(ones))
            for each, chosen in zip(problem.modes, self.chosen, strict=True)
        ]
        if not self.is_regular:
            return Plan(modes, [self.start(i).at(ones) for i in problem.activities])
        order = [(i, j, modes[i].duration) for i, j in self.sequenced(ones)]
        try:
            return Plan(modes, longest_paths(problem.earliest, arcs_with(problem, modes) + order))
        except PositiveCycle:
            raise MethodError("the solution orders the activities in a cycle") from None

    def ones(self, plan: Plan) -> dict[int, int]:
        values = {x.variables[0]: meaning(plan) for x, meaning in self._meanings}
        values |= self.rules.values(plan) if self.rules else {}
        return {x: value for x, value in (values | self.own_values(plan)).items() if value}


def one_mode(x: Activities) -> Iterator[Row]:
    for name, chosen in zip(x.problem.names, x.chosen, strict=True):
        yield (Linear.sum(chosen) == 1).named("once", name)


def budgets(x: Activities) -> Iterator[Row]:
    """A bound on cost is one of them."""
    for k, (name, budget) in enumerate(x.problem.budgets):
        uses = ([mode.uses[k] for mode in modes] for modes in x.problem.modes)
        used = Linear.sum(x.by_mode(i, row) for i, row in enumerate(uses))
        yield (used <= budget).named("budget", name)


def lags(x: Activities) -> Iterator[Row]:
    for lag in x.problem.lags:
        if table := x.problem.lag_table(lag):
            i, j = lag.before, lag.after
            since = x.finish(i) if lag.from_finish else x.start(i)
            until = x.finish(j) if lag.to_finish else x.start(j)
            yield from at_least(until - since, table, x.chosen[i], x.chosen[j], lag.name)


def criteria(x: Activities) -> Iterator[Row]:
    """Sets the objective, gives the bounds on means and sums, and adds the project's rules."""
    problem, rows = x.problem, []

    @cache
    def periods_after(i: int, date: int) -> Linear:
        if date <= problem.earliest[i] + problem.shortest[i]:
            return x.finish(i) - date
        name, most = problem.names[i], max(0, problem.latest[i] - date)
        late = x.time(f"late_{name}", 0, most, lambda plan: max(0, plan.finishes[i] - date))
        rows.append((late >= x.finish(i) - date).named("tardiness", name))
        return late

    def single(part: Measure) -> Linear:
        if part.criterion is Criterion.MAKESPAN:
            return x.makespan()
        if x.rules and part.own_parts:
            return x.rules.criterion(part)
        if part.costs:
            costs = ([part.term(i, m.number, 0) for m in ms] for i, ms in enumerate(problem.modes))
            return Linear.sum(x.by_mode(i, row) for i, row in enumerate(costs))
        weights = enumerate(part.weights)
        return Linear.sum(w * periods_after(i, part.free_until[i]) for i, w in weights if w)

    def total(measure: Measure) -> Linear:
        return Linear.sum(factor * single(part) for factor, part in measure.parts)

    minimize(problem, x.program, total(problem.objective))
    for measure, most in problem.limits:
        yield (total(measure) <= most).named("bound", measure.criterion)
    yield from rows
    if x.rules:
        x.rules.add_rules()
