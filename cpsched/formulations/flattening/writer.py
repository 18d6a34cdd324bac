"""Writes rules and criteria into a model, with only as much of each definition as they need.

In a row f >= 0, a variable with a positive coefficient does harm only by being too large, so it
needs only its side `AT_MOST`. One with a negative coefficient needs only `AT_LEAST`, and so does an
objective. The true values satisfy every row, so no schedule is lost. And by induction over the
definitions, a solution's schedule keeps every rule, and is worth no more than its objective.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Mapping

from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.formulations.flattening.algebra import Window
from cpsched.formulations.flattening.definitions import Side, definition, rows_for
from cpsched.formulations.flattening.flatten import Flattener, in_units
from cpsched.formulations.flattening.form import Form, Row, Variable


class Writer(ABC):
    by_period = False
    """Whether the model has variables for each period."""

    def __init__(
        self, project: Project, windows: Mapping[str, Window], checkpoint: Callable[[], None]
    ) -> None:
        self.project, self.flat = project, Flattener(project, windows, checkpoint)
        self._checkpoint = checkpoint
        self._units: dict[tuple[str, Exact, Exact], Form] = {}
        self._defined: set[tuple[Variable, Side]] = set()

    @abstractmethod
    def takes(self, variable: Variable, side: Side) -> bool:
        """Whether the model holds that side by its own means. It is asked once for each."""

    @abstractmethod
    def write(self, row: Row, name: str) -> None:
        """`name` is that of the rule or criterion that first needed the row."""

    def add_rules(self) -> None:
        for name, rule in self.project.parsed_rules.items():
            self.add(rows_for(self.flat(rule.tree)), f"rule_{name}")

    def units(self, criterion: str, offset: Exact, step: Exact) -> Form:
        """A criterion of the project's own in whole steps, to be minimised or bounded above."""
        if (key := (criterion, offset, step)) not in self._units:
            form = self.flat(self.project.parsed_criteria[criterion].tree)
            self._units[key] = in_units(form, offset, step)
            self.define(-form, f"criterion_{criterion}")
            if (form := self._units[key]).low < 0:  # true of every schedule, and solvers rely on it
                self.write(Row(form), f"criterion_{criterion}")
        return self._units[key]

    def add(self, rows: Iterable[Row], name: str) -> None:
        for row in filter(_can_fail, rows):
            self.define(row.form, name)
            self.write(row, name)

    def define(self, form: Form, name: str) -> None:
        """So that the form's value in a solution is no more than its true value."""
        waiting = deque(self._undefined(form))
        while waiting:
            variable, side = waiting.popleft()
            self._checkpoint()
            if self.takes(variable, side):
                continue
            for row in filter(_can_fail, definition(variable, side, self.flat, self.by_period)):
                waiting += (
                    *self._undefined(row.form, variable),
                    *self._undefined(row.unless, variable),
                )
                self.write(row, name)

    def _undefined(self, form: Form, but: Variable | None = None) -> list[tuple[Variable, Side]]:
        sides = ((x, Side.AT_MOST if c > 0 else Side.AT_LEAST) for x, c in form.terms.items())
        new = [side for side in sides if side[0] is not but and side not in self._defined]
        self._defined.update(new)
        return new


def _can_fail(row: Row) -> bool:
    return row.form.low < 0 and not row.unless.low
