"""Rules and criteria of one's own in a CP-SAT model.

A row that holds unless a literal is 1 is enforced by the opposite literal. A peak that may not be
too small is the capacity of a cumulative constraint.
"""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Protocol

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.limits import SAT_RANGE
from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.definitions import Side
from cpsched.formulations.flattening.form import Form, Row, Variable
from cpsched.formulations.flattening.writer import Writer
from cpsched.formulations.interval.exactness import Expression, require_exact
from cpsched.formulations.windows import values_in, windows_of


class Timed(Protocol):
    """A model with its activities."""

    problem: Problem
    model: CpModel
    start: list[IntVar]
    duration: list[Expression]
    finish: list[Expression]

    def by_mode(self, i: int, values: Sequence[int]) -> Expression: ...

    def variable_by_mode(self, i: int, values: Sequence[int], name: str) -> Expression: ...


def _size(form: Form) -> int:
    """More than any sum of its terms."""
    sizes = (abs(int(c)) * max(1, x.high, -x.low) for x, c in form.terms.items())
    return abs(int(form.constant)) + sum(sizes)


class IntervalRules(Writer):
    def __init__(self, x: Timed, checkpoint: Callable[[], None]) -> None:
        assert x.problem.project
        super().__init__(x.problem.project, windows_of(x.problem), checkpoint)
        self._x, self._model = x, x.model
        self._index = {name: i for i, name in enumerate(x.problem.names)}
        self._variables: dict[Variable, IntVar] = {}
        self._peaks: list[p.Peak] = []

    def takes(self, variable: Variable, side: Side) -> bool:
        if isinstance(variable, p.Peak) and side is Side.AT_LEAST:
            self._cumulative(variable)
            return True
        return isinstance(variable, p.Time | p.ByMode)

    def write(self, row: Row, name: str) -> None:
        constraint = self._model.add(self._expression(row.form, name) >= 0).with_name(name)
        for condition, sign in row.unless.terms.items():
            literal = self._variable(condition)
            constraint.only_enforce_if(~literal if sign > 0 else literal)

    def criterion(self, own: Measure) -> Expression:
        return self._expression(self.units(own.criterion, own.offset, own.step), own.criterion)

    def size(self, own: Measure) -> int:
        return _size(self.units(own.criterion, own.offset, own.step))

    def hint(self, plan: Plan) -> None:
        values = values_in(self._x.problem, plan)
        for primitive, variable in self._variables.items():
            self._model.add_hint(variable, values[primitive])

    def _expression(self, form: Form, name: str) -> Expression:
        require_exact(name, _size(form))
        terms, coefficients = list(map(self._of, form.terms)), list(map(int, form.terms.values()))
        return LinearExpr.weighted_sum(terms, coefficients) + int(form.constant)

    def _of(self, primitive: Variable) -> Expression:
        x = self._x
        if isinstance(primitive, p.Time):
            return (x.finish if primitive.is_finish else x.start)[self._index[primitive.owner]]
        if isinstance(primitive, p.ByMode):
            return x.by_mode(self._index[primitive.owner], [*primitive.amounts.values()])
        return self._variable(primitive)

    def _variable(self, primitive: Variable) -> IntVar:
        if primitive not in self._variables:
            name = f"{type(primitive).__name__.lower()}_{len(self._variables) + 1}"
            require_exact("a part of a rule or criterion", max(primitive.high, -primitive.low))
            self._variables[primitive] = self._model.new_int_var(
                primitive.low, primitive.high, name
            )
        return self._variables[primitive]

    def _cumulative(self, peak: p.Peak) -> None:
        x, intervals, demands = self._x, [], []
        require_exact("a peak", sum(sum(amounts.values()) for amounts in peak.amounts.values()))
        for name, amounts in peak.amounts.items():
            i = self._index[name]
            intervals.append(
                self._model.new_interval_var(x.start[i], x.duration[i], x.finish[i], "")
            )
            demands.append(x.variable_by_mode(i, [*amounts.values()], ""))
        self._model.add_cumulative(intervals, demands, self._variable(peak))
        self._peaks.append(peak)

    def add_energy(self) -> None:
        """No period holds more than the peak, so it covers the work of all the periods."""
        x, problem = self._x, self._x.problem
        for peak in filter(attrgetter("amounts"), self._peaks):
            work = {
                i: [m.duration * amounts[m.number] for m in problem.modes[i]]
                for name, amounts in peak.amounts.items()
                for i in [self._index[name]]
            }
            periods = max(problem.latest[i] for i in work) - min(problem.earliest[i] for i in work)
            if sum(map(sum, work.values())) + periods * peak.high <= SAT_RANGE:
                total = LinearExpr.sum([x.by_mode(i, each) for i, each in work.items()])
                self._model.add(total <= periods * self._variable(peak))
