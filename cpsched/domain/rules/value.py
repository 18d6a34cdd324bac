"""What a tree is worth in a schedule, in exact arithmetic. The checker rests on this alone."""

import operator
from collections.abc import Callable
from itertools import pairwise
from typing import assert_never

from cpsched.domain.activities import Mode
from cpsched.domain.numbers import Exact, simplest
from cpsched.domain.project import Project
from cpsched.domain.resources import Capacity
from cpsched.domain.rules import tree as t
from cpsched.domain.schedule import Schedule, consumption, profile

_COMPARE: dict[t.Operator, Callable[[Exact, Exact], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def demand_of(mode: Mode, resource: str) -> int:
    """As it is written. Named units are counted."""
    demand = mode.demands.get(resource, 0)
    return len(demand) if isinstance(demand, tuple) else demand


def held_of(mode: Mode, resource: str) -> int:
    return demand_of(mode, resource) if mode.duration else 0


class _Total(Capacity):
    """All of a resource's units together."""

    def held_by(self, mode: Mode) -> int:
        return held_of(mode, self.resource)


class Valuation:
    """The schedule must hold all that a tree reads. `built_in` gives a criterion by its name."""

    def __init__(
        self, project: Project, schedule: Schedule, built_in: Callable[[str], Exact]
    ) -> None:
        self._project, self._schedule, self._built_in = project, schedule, built_in
        self._placed = {assignment.activity: assignment for assignment in schedule}
        self._totals: dict[t.Quantity, Exact] = {}

    def __call__(self, node: t.Node) -> Exact:
        match node:
            case t.OfActivity():
                placed = self._placed[node.activity]
                if node.kind == "duration":
                    return self._mode(node.activity).duration
                number: int = getattr(placed, node.kind)
                return number
            case t.Sum():
                return simplest(node.constant + sum([f * self(term) for f, term in node.terms]))
            case t.Comparison(operands=(left, right), operators=(sign,)):
                return int(_COMPARE[sign](self(left), self(right)))
            case t.Comparison():
                pairs = zip(node.operators, pairwise(map(self, node.operands)), strict=True)
                return int(all(_COMPARE[sign](x, y) for sign, (x, y) in pairs))
            case t.Junction():
                return int((all if node.kind == "and" else any)(map(self, node.conditions)))
            case t.Not():
                return 1 - self(node.condition)
            case t.Product():
                return self(node.factor) if self(node.condition) else 0
            case t.Extreme():
                return (max if node.kind == "max" else min)(map(self, node.arguments))
            case t.Abs():
                return max(inner := self(node.argument), -inner)
            case t.Table():
                return node.entries[max(0, min(len(node.entries) - 1, int(self(node.index))))]
            case t.Demand():
                return demand_of(self._mode(node.activity), node.resource)
            case t.OfResource() | t.BuiltIn():
                if node not in self._totals:
                    self._totals[node] = self._total(node)
                return self._totals[node]
            case _:
                assert_never(node)

    def _mode(self, activity: str) -> Mode:
        return self._project.by_name[activity].modes[self._placed[activity].mode - 1]

    def _total(self, node: t.OfResource | t.BuiltIn) -> Exact:
        if isinstance(node, t.BuiltIn):
            return self._built_in(node.criterion)
        project, schedule = self._project, self._schedule
        if node.kind == "consumption":
            resource = next(r for r in project.consumables if r.name == node.resource)
            return consumption(project, schedule, resource)
        steps = pairwise(profile(project, schedule, _Total(node.resource, 0)))
        stretches = [(held, end - begin) for (begin, held), (end, _) in steps]
        match node.kind:
            case "peak":
                return max((held for held, _ in stretches), default=0)
            case "overload":
                return simplest(sum(max(0, held - node.level) * n for held, n in stretches))
            case "squares":
                return sum(held * held * n for held, n in stretches)
            case _:
                assert_never(node.kind)
