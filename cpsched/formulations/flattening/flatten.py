"""From a tree to a linear form over the primitives, with the same value in every schedule.

x <= y          Holds(y - x >= 0)        p or q        AnyOf(p, q)
x < y           1 - Holds(x - y >= 0)    p and q       1 - AnyOf(1 - p, 1 - q)
min(x, y)       -Max(-x, -y)             p * x         Gate(p, x)
abs(x)          Max(x, -x)               table(x, v)   Lookup(x, v)
makespan        Max of the finishes      overload      Σ_t Max(0, Σ_i Held(i, t) - level)
cost            Σ_i ByMode(i)            squares       Σ_t Lookup(Σ_i Held(i, t), k²)
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import assert_never

from cpsched.domain import limits
from cpsched.domain.activities import Mode
from cpsched.domain.errors import TooLarge
from cpsched.domain.numbers import Exact, simplest
from cpsched.domain.project import Project
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.quantities import mean_of
from cpsched.domain.rules.value import demand_of, held_of
from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.algebra import Algebra, Window
from cpsched.formulations.flattening.form import Form, unit_of

Amounts = Mapping[str, Mapping[int, int]]


class Flattener(Algebra):
    """Called with a tree, it gives its form. That of a condition is a literal."""

    def __init__(
        self,
        project: Project,
        windows: Mapping[str, Window],
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(windows)
        self._project, self._checkpoint = project, checkpoint
        self._quantity = cache(self._leaf)

    def __call__(self, node: t.Node) -> Form:
        match node:
            case t.OfActivity() | t.Demand() | t.OfResource() | t.BuiltIn():
                return self._quantity(node)
            case t.Sum():
                self._checkpoint()
                return Form.sum([(f, self(term)) for f, term in node.terms], node.constant)
            case t.Comparison():
                self._checkpoint()
                pairs = zip(node.operators, pairwise(map(self, node.operands)), strict=True)
                return self.all_of([self._compared(sign, x - y) for sign, (x, y) in pairs])
            case t.Junction():
                joined = self.all_of if node.kind == "and" else self.any_of
                return joined(list(map(self, node.conditions)))
            case t.Not():
                return 1 - self(node.condition)
            case t.Product():
                return self.gate(self(node.condition), self(node.factor))
            case t.Extreme():
                sign = 1 if node.kind == "max" else -1
                return self.maximum([self(each) * sign for each in node.arguments]) * sign
            case t.Abs():
                return self.maximum([form := self(node.argument), -form])
            case t.Table():
                return self.lookup(self(node.index), node.entries)
            case _:
                assert_never(node)

    def _compared(self, sign: t.Operator, difference: Form) -> Form:
        match sign:
            case ">=" | "<=":
                return self.holds(difference if sign == ">=" else -difference)
            case "<" | ">":
                return 1 - self.holds(difference if sign == "<" else -difference)
            case "==" | "!=":
                equal = self.all_of([self.holds(difference), self.holds(-difference)])
                return equal if sign == "==" else 1 - equal
            case _:
                assert_never(sign)

    def _modes(self, name: str) -> dict[int, Mode]:
        modes = self._project.by_name[name].modes
        return {number: modes[number - 1] for number in self.windows[name].durations}

    def _of_mode(self, name: str, value: Callable[[Mode], Exact]) -> Form:
        return self.by_mode(name, {n: value(mode) for n, mode in self._modes(name).items()})

    def _total(self, value: Callable[[Mode], Exact]) -> Form:
        return Form.sum((1, self._of_mode(name, value)) for name in self.windows)

    def _leaf(self, node: t.Quantity) -> Form:
        project = self._project
        match node:
            case t.OfActivity("start" | "finish" as kind, name):
                return self.start(name) if kind == "start" else self.finish(name)
            case t.OfActivity(kind, name):
                modes = self.windows[name].durations
                return self.by_mode(name, modes if kind == "duration" else {n: n for n in modes})
            case t.Demand(name, resource):
                return self._of_mode(name, lambda mode: demand_of(mode, resource))
            case t.BuiltIn("makespan"):
                followed = {before for before, _ in project.precedences}
                return self.maximum([self.finish(a) for a in self.windows if a not in followed])
            case t.BuiltIn("cost"):
                return self._total(project.cost_of)
            case t.BuiltIn():
                return self(mean_of(project, node))
            case t.OfResource("consumption", name):
                return self._total(
                    next(r for r in project.consumables if r.name == name).consumption
                )
            case t.OfResource():
                return self._of_profile(node)
            case _:
                assert_never(node)

    def _of_profile(self, node: t.OfResource) -> Form:
        """In units of the greatest common divisor of the demands."""
        resource = node.resource
        held = {
            a: {n: held_of(m, resource) for n, m in self._modes(a).items()} for a in self.windows
        }
        unit = math.gcd(*(amount for each in held.values() for amount in each.values())) or 1
        amounts = {
            name: {n: amount // unit for n, amount in each.items()}
            for name, each in held.items()
            if any(each.values())
        }
        capacity = sum(c.greatest for c in self._project.capacities if c.resource == resource)
        most = min(capacity // unit, sum(max(each.values()) for each in amounts.values()))
        if node.kind == "peak":
            low = min(most, max((min(each.values()) for each in amounts.values()), default=0))
            return self.once(node, lambda: p.Peak(low, most, None, amounts)) * unit
        loads = self.loads(amounts, str(node))
        if node.kind == "overload":
            return Form.sum((1, self.maximum([Form(), x * unit - node.level])) for x in loads)
        _require_few(str(node), most * len(self._periods(amounts)))
        squares = [k * k for k in range(most + 1)]
        return Form.sum((unit * unit, self.lookup(load, squares, inside=True)) for load in loads)

    def _periods(self, amounts: Amounts) -> range:
        windows = [self.windows[name] for name in amounts]
        first = min((window.starts[0] for window in windows), default=0)
        return range(first, max((window.finishes[-1] for window in windows), default=0))

    def loads(self, amounts: Amounts, what: str) -> Iterator[Form]:
        """What is held in each period."""
        periods = self._periods(amounts)
        _require_few(what, len(periods) * len(amounts))
        for period in periods:
            self._checkpoint()
            yield Form.sum((1, self.held(a, each, period)) for a, each in amounts.items())


def _require_few(what: str, terms: int) -> None:
    if terms > limits.PERIOD_TERMS:
        raise TooLarge(
            f"{what} would have {terms:,} terms over its periods, past the limit of "
            f"{limits.PERIOD_TERMS:,}; bound the makespan, or use coarser units"
        )


def in_units(form: Form, offset: Exact, step: Exact) -> Form:
    """The whole number u for which the form is offset + step * u."""
    units = (form - offset) * unit_of([step])[1]
    assert all(simplest(x).denominator == 1 for x in (units.constant, *units.terms.values()))
    return units
