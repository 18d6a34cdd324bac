"""The variables that every text is flattened into. Their forms are in whole numbers."""

from collections.abc import Mapping

from attrs import define

from cpsched.formulations.flattening.form import Form, Values, Variable


@define(eq=False)
class Time(Variable):
    """The owner's start or finish."""

    owner: str
    is_finish: bool

    def value(self, values: Values) -> int:
        return values.placed[self.owner][1 + self.is_finish]


@define(eq=False)
class ByMode(Variable):
    """The amount that belongs to the owner's mode."""

    owner: str
    amounts: Mapping[int, int]
    """By the mode's number."""

    def value(self, values: Values) -> int:
        return self.amounts[values.placed[self.owner][0]]


@define(eq=False)
class Held(Variable):
    """The same while the owner runs in a period, and else 0."""

    owner: str
    amounts: Mapping[int, int]
    period: int

    def value(self, values: Values) -> int:
        mode, start, finish = values.placed[self.owner]
        return self.amounts[mode] if start <= self.period < finish else 0


@define(eq=False)
class Holds(Variable):
    """A condition: 1 if the form is at least 0."""

    form: Form

    def value(self, values: Values) -> int:
        return int(self.form.at(values) >= 0)


@define(eq=False)
class AnyOf(Variable):
    """A condition: 1 if any of the literals is."""

    literals: tuple[Form, ...]

    def value(self, values: Values) -> int:
        return int(any(literal.at(values) for literal in self.literals))


@define(eq=False)
class Max(Variable):
    forms: tuple[Form, ...]

    def value(self, values: Values) -> int:
        return max([form.at(values) for form in self.forms])


@define(eq=False)
class Gate(Variable):
    """The form if the literal is 1, and else 0."""

    literal: Form
    form: Form

    def value(self, values: Values) -> int:
        return self.form.at(values) if self.literal.at(values) else 0


@define(eq=False)
class Lookup(Variable):
    """The entry at the index, from 0, or at the nearer end."""

    index: Form
    entries: tuple[int, ...]
    inside: bool
    """Whether it is known that no feasible schedule has an index past either end."""

    def value(self, values: Values) -> int:
        return self.entries[max(0, min(len(self.entries) - 1, self.index.at(values)))]


@define(eq=False)
class Peak(Variable):
    """The most that is held in any period."""

    amounts: Mapping[str, Mapping[int, int]]
    """By activity and mode."""

    def value(self, values: Values) -> int:
        changes = []
        for name, amounts in self.amounts.items():
            mode, start, finish = values.placed[name]
            changes += [(start, amounts[mode]), (finish, -amounts[mode])]
        held = most = 0
        for _, change in sorted(changes):  # at one time, what ends comes first
            most = max(most, held := held + change)
        return most
