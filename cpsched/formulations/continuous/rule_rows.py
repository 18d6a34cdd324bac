"""Rules and criteria of one's own in the flow and event programs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cpsched.analysis.problem import Problem
from cpsched.domain.errors import MissingFeature
from cpsched.domain.rules.tree import OfResource
from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.definitions import Side
from cpsched.formulations.flattening.form import Form, Variable
from cpsched.formulations.linear.program import Linear, Program
from cpsched.formulations.linear.rule_rows import RuleRows


class Leaves(NamedTuple):
    """By the index of an activity."""

    start: Callable[[int], Linear]
    finish: Callable[[int], Linear]
    by_mode: Callable[[int, Sequence[int]], Linear]


class ContinuousRules(RuleRows):
    def __init__(self, problem: Problem, program: Program, leaves: Leaves) -> None:
        for quantity in (quantity for text in problem.texts for quantity in text.quantities):
            if isinstance(quantity, OfResource) and quantity.kind in ("overload", "squares"):
                raise MissingFeature(
                    f"a flow or event program does not handle {quantity}, since it has no periods "
                    "to add over; use a method that does, such as 'auto'"
                )
        super().__init__(problem, program)
        self._leaves = leaves

    def takes(self, variable: Variable, side: Side) -> bool:
        return isinstance(variable, p.Time | p.ByMode)

    def linear(self, form: Form) -> Linear:
        return Linear.sum(int(c) * self._of(x) for x, c in form.terms.items()) + int(form.constant)

    def _of(self, variable: Variable) -> Linear:
        if isinstance(variable, p.Time):
            leaf = self._leaves.finish if variable.is_finish else self._leaves.start
            return leaf(self.index[variable.owner])
        if isinstance(variable, p.ByMode):
            return self._leaves.by_mode(self.index[variable.owner], [*variable.amounts.values()])
        return self.variable(variable)
