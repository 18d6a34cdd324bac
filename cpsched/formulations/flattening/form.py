"""Linear forms over bounded integer variables, and the one kind of row that every model takes."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple, TypeAlias

from attrs import define, field

from cpsched.domain.numbers import Exact, common_step, simplest

Placed: TypeAlias = Mapping[str, tuple[int, int, int]]
"""For each activity, the number of its mode, its start and its finish."""


@define(eq=False)
class Variable:
    """A whole number that is a function of the schedule, and lies from `low` to `high`."""

    low: int
    high: int
    owner: str | None
    """The activity on whose mode and start alone it depends, if there is one."""
    serial: int = field(init=False, factory=count().__next__)

    def value(self, values: "Values") -> int:
        raise NotImplementedError


class Values(dict[Variable, int]):
    """What the variables are worth where the activities are so placed."""

    def __init__(self, placed: Placed) -> None:
        self.placed = placed

    def __missing__(self, variable: Variable) -> int:
        self[variable] = found = variable.value(self)
        return found


class Form:
    """constant + Σ coefficient * variable. It is never changed."""

    def __init__(self, terms: Mapping[Variable, Exact] | None = None, constant: Exact = 0) -> None:
        self.terms, self.constant = terms or {}, constant

    @classmethod
    def of(cls, variable: Variable) -> "Form":
        return cls(constant=variable.low) if variable.low == variable.high else cls({variable: 1})

    @classmethod
    def sum(cls, parts: Iterable[tuple[Exact, "Form"]], constant: Exact = 0) -> "Form":
        terms: dict[Variable, Exact] = {}
        for factor, form in parts:
            if form.constant:
                constant += factor * form.constant
            for variable, c in form.terms.items():
                c = factor if c == 1 else factor * c
                terms[variable] = terms[variable] + c if variable in terms else c
        return cls({x: simplest(c) for x, c in terms.items() if c}, simplest(constant))

    def __add__(self, other: "Form | Exact") -> "Form":
        if isinstance(other, Form):
            return Form.sum([(1, self), (1, other)])
        return Form(self.terms, simplest(self.constant + other))

    def __sub__(self, other: "Form | Exact") -> "Form":
        return Form.sum([(1, self), (-1, other)]) if isinstance(other, Form) else self + -other

    def __rsub__(self, other: Exact) -> "Form":
        return Form.sum([(-1, self)], other)

    def __mul__(self, factor: Exact) -> "Form":
        return self if factor == 1 else Form.sum([(factor, self)])

    def __neg__(self) -> "Form":
        return self * -1

    @cached_property
    def low(self) -> Exact:
        return self.constant + sum(c * (x.low if c > 0 else x.high) for x, c in self.terms.items())

    @cached_property
    def high(self) -> Exact:
        return self.constant + sum(c * (x.high if c > 0 else x.low) for x, c in self.terms.items())

    @property
    def key(self) -> tuple[Exact, tuple[tuple[int, Exact], ...]]:
        """Equal for equal forms."""
        return self.constant, tuple(sorted((x.serial, c) for x, c in self.terms.items()))

    def at(self, values: Values) -> int:
        """For a form in whole numbers."""
        return int(self.constant + sum([c * values[x] for x, c in self.terms.items()]))

    def by_owner(self) -> dict[str | None, "Form"]:
        """The terms, by the activity on which each depends."""
        groups: dict[str | None, dict[Variable, Exact]] = {}
        for variable, c in self.terms.items():
            groups.setdefault(variable.owner, {})[variable] = c
        return {owner: Form(terms) for owner, terms in groups.items()}

    def as_inequality(self) -> "Form":
        """The form in the smallest whole numbers that is at least 0 exactly where this one is."""
        scaled = self * unit_of(self.terms.values())[1]
        return Form(scaled.terms, scaled.constant // 1)


def unit_of(numbers: Iterable[Exact]) -> tuple[Exact, Exact]:
    """Their greatest common divisor, and its inverse."""
    step = common_step(numbers)
    return simplest(step), simplest(Fraction(step.denominator, step.numerator))


def owner_of(forms: Iterable[Form]) -> str | None:
    owners = {variable.owner for form in forms for variable in form.terms}
    return owners.pop() if len(owners) == 1 else None


class Row(NamedTuple):
    """form >= 0, unless a literal is 1. Its numbers are whole.

    A *literal* is a form that is 0, 1, a condition's variable, or 1 less such a variable.
    """

    form: Form
    unless: Form = Form()
