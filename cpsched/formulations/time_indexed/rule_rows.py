"""Rules and criteria of one's own in the time-indexed programs, in their strong form.

Any function f of one activity's mode and start is linear as it stands: Σ f(m, t) x[m,t]. So it
needs no variable of its own. A row f + g >= 0 on two activities, unless u, is stated for each value
v of f, as precedence is stated period by period:

    [f <= v] <= [g >= -v] + u

That takes no big-M. Where there is no u, a program that aggregates precedence keeps a row on times
as it is, too. A big-M is left only where a condition ties three activities or more.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable
from functools import cache
from itertools import groupby
from typing import NamedTuple

from cpsched.analysis.problem import Plan
from cpsched.domain.numbers import Exact
from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.definitions import Side
from cpsched.formulations.flattening.form import Form, Row, Values, Variable, unit_of
from cpsched.formulations.linear.program import Linear, Program
from cpsched.formulations.linear.rule_rows import RuleRows
from cpsched.formulations.time_indexed.variables import Step, Timing, Variables
from cpsched.formulations.windows import values_in

# With more values than this, [f >= v] gets a variable. Else each row would hold a whole window.
MOST_DIRECT_VALUES = 6


class _Ladder(NamedTuple):
    """The values of a function of one activity, rising, and for each: 1 if it is that or more."""

    values: list[Exact]
    reached: list[Linear]

    def at_least(self, value: Exact) -> Linear:
        k = bisect_left(self.values, value)
        return self.reached[k] if k < len(self.values) else Linear()

    def times(self, factor: Exact) -> "_Ladder":
        values = [factor * value for value in self.values]
        if factor > 0:
            return _Ladder(values, self.reached)
        return _Ladder(values[::-1], [1 - each for each in (*self.reached[1:], Linear())][::-1])


class TimeIndexedRules(RuleRows):
    by_period = True

    def __init__(self, x: Variables, program: Program, disaggregated: bool) -> None:
        super().__init__(x.problem, program)
        self._x, self._disaggregated = x, disaggregated
        self._ladders: dict[Hashable, _Ladder] = {}
        self._rungs: list[tuple[Linear, Form, int]] = []
        self._placed = cache(lambda *placed: Values({placed[0]: placed[1:]}))

    def takes(self, variable: Variable, side: Side) -> bool:
        return variable.owner is not None

    def _timings(self, name: str) -> list[Timing]:
        return self._x[self.index[name]]

    def _function(self, form: Form, name: str, timing: Timing) -> Callable[[int], int]:
        number, duration = timing.mode.number, timing.mode.duration
        self.program.checkpoint()
        return lambda start: form.at(self._placed(name, number, start, start + duration))

    def linear(self, form: Form) -> Linear:
        parts, others = [Linear(constant=int(form.constant))], {}
        for variable, c in form.terms.items():
            if variable.owner is None:
                parts.append(int(c) * self.variable(variable))
            elif isinstance(variable, p.Held):
                parts += [
                    int(c) * amount * y.running(variable.period)
                    for y in self._timings(variable.owner)
                    if (amount := variable.amounts[y.mode.number]) and variable.period in y.periods
                ]
            else:
                others[variable] = c
        for name, own in Form(others).by_owner().items():
            assert name
            parts += [y.of_start(self._function(own, name, y)) for y in self._timings(name)]
        return Linear.sum(parts)

    def write(self, row: Row, name: str) -> None:
        parts = row.form.by_owner()
        by_mode = all(isinstance(variable, p.ByMode) for variable in row.form.terms)
        strong = len(parts) == 1 or row.unless.terms or by_mode or self._disaggregated
        if None in parts or len(parts) not in (1, 2) or not strong:
            super().write(row, name)
            return
        unless, constant = self.linear(row.unless), row.form.constant
        if len(parts) == 1:
            self.require(self._where(row.form, lambda value: value >= 0) + unless - 1, name)
            return
        f, g = map(self._ladder, parts.values())
        # Of the values of f that ask the same of g, the greatest gives the strongest row.
        asked = {bisect_left(g.values, -constant - v): v for v in f.values}
        for rung, v in asked.items():
            if rung:
                self.require(f.at_least(v + 1) + g.at_least(-constant - v) + unless - 1, name)

    def _table(self, form: Form) -> list[tuple[Timing, list[int]]]:
        """The values of a form on one activity, at each start of each mode."""
        name = next(iter(form.terms)).owner
        assert name
        return [
            (y, list(map(self._function(form, name, y), y.window))) for y in self._timings(name)
        ]

    def _where(
        self,
        form: Form,
        holds: Callable[[int], bool],
        table: list[tuple[Timing, list[int]]] | None = None,
    ) -> Linear:
        """1 if the form has a value of that kind."""
        parts = []
        for y, values in table or self._table(form):
            first = y.window.start
            for is_true, run in groupby(map(holds, values)):
                stop = first + len(list(run))
                parts += [y.starts_within(first, stop - 1)] if is_true else []
                first = stop
        return Linear.sum(parts)

    def _ladder(self, form: Form) -> _Ladder:
        """A function and its multiples share one."""
        step, scale = unit_of(form.terms.values())
        sign = 1 if form.terms[min(form.terms, key=lambda variable: variable.serial)] > 0 else -1
        form = form * (sign * scale)
        if form.key not in self._ladders:
            self._ladders[form.key] = self._new_ladder(form)
        return self._ladders[form.key].times(sign * step)

    def _new_ladder(self, form: Form) -> _Ladder:
        table = self._table(form)
        values = sorted({value for _, each in table for value in each})
        is_direct = len(values) <= MOST_DIRECT_VALUES or isinstance(table[0][0], Step)
        reached = [Linear()]
        for value in reversed(values[1:]):
            if is_direct:
                reached.append(self._where(form, value.__le__, table))
                continue
            name = f"reaches_{len(self._rungs) + 1}"
            rung = self.program.variable(name)
            exactly = self._where(form, value.__eq__, table)
            self.program.add([(rung == reached[-1] + exactly).named(name)])
            self._rungs.append((rung, form, value))
            reached.append(rung)
        return _Ladder([*values], [Linear(constant=1), *reversed(reached[1:])])

    def values(self, plan: Plan) -> dict[int, int]:
        values = values_in(self.problem, plan)
        rungs = {x.variables[0]: int(form.at(values) >= least) for x, form, least in self._rungs}
        return super().values(plan) | rungs
