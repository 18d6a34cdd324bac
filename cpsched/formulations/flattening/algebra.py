"""Makes the primitives, each only once, and leaves out what their bounds already settle.

Every bound holds in all schedules within the windows. So a comparison that the bounds decide is a
number, and an argument of a maximum that can never exceed another is dropped. Decimals are taken
out in front: max(0.5*x, y) is 0.5 * max(x, 2*y), so that every variable is a whole number.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, cast

from cpsched.domain.numbers import Exact
from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.form import Form, Variable, owner_of, unit_of

TRUE, FALSE = Form(constant=1), Form()


class Window(NamedTuple):
    """What is left open to an activity."""

    starts: range
    finishes: range
    durations: Mapping[int, int]
    """By the number of each mode."""


def _numbers(forms: Iterable[Form]) -> Iterable[Exact]:
    return (number for form in forms for number in (form.constant, *form.terms.values()))


def _shared_max(form: Form) -> list[p.Max]:
    return [x for x in form.terms if isinstance(x, p.Max) and x.owner is None]


class Algebra:
    def __init__(self, windows: Mapping[str, Window]) -> None:
        self.windows = windows
        self._made: dict[Hashable, Form] = {}

    def once(self, key: Hashable, make: Callable[[], Variable]) -> Form:
        if key not in self._made:
            self._made[key] = Form.of(make())
        return self._made[key]

    def start(self, name: str) -> Form:
        starts = self.windows[name].starts
        return self.once(("start", name), lambda: p.Time(starts[0], starts[-1], name, False))

    def finish(self, name: str) -> Form:
        _, finishes, durations = self.windows[name]
        if len(lengths := set(durations.values())) == 1:
            return self.start(name) + lengths.pop()
        return self.once(("finish", name), lambda: p.Time(finishes[0], finishes[-1], name, True))

    def by_mode(self, name: str, values: Mapping[int, Exact]) -> Form:
        least = min(values.values())
        step, scale = unit_of(value - least for value in values.values())
        amounts = {mode: int((value - least) * scale) for mode, value in values.items()}
        key, most = ("mode", name, *amounts.values()), max(amounts.values())
        return self.once(key, lambda: p.ByMode(0, most, name, amounts)) * step + least

    def held(self, name: str, amounts: Mapping[int, int], period: int) -> Form:
        starts, finishes, _ = self.windows[name]
        least = min(amounts.values()) if starts[-1] <= period < finishes[0] else 0
        most = max(amounts.values()) if starts[0] <= period < finishes[-1] else 0
        key = "held", name, period, *amounts.values()
        return self.once(key, lambda: p.Held(least, most, name, amounts, period))

    def holds(self, form: Form) -> Form:
        """The literal for form >= 0."""
        return self._split(form) or self.holds_as_it_is(form)

    def holds_as_it_is(self, form: Form) -> Form:
        if form.low >= 0 or form.high < 0:
            return TRUE if form.low >= 0 else FALSE
        form = form.as_inequality()
        first = min(form.terms, key=lambda variable: variable.serial)
        if form.terms[first] < 0:  # so that a comparison and its opposite share a variable
            return 1 - self.holds_as_it_is(-1 - form)
        if len(form.terms) == 1 and isinstance(first, p.Holds | p.AnyOf):
            return Form.of(first)
        return self.once(("holds", form.key), lambda: p.Holds(0, 1, owner_of([form]), form))

    def _split(self, form: Form) -> Form | None:
        """x >= min(a, b) is x >= a or x >= b, which needs no variable for the minimum."""
        if len(form.terms) > 2 or len(found := _shared_max(form)) != 1:
            return None
        if any(map(_shared_max, found[0].forms)):
            return None
        c = form.terms[found[0]]
        rest = form - Form({found[0]: c})
        return (self.any_of if c > 0 else self.all_of)(
            self.holds(rest + each * c) for each in found[0].forms
        )

    def any_of(self, literals: Iterable[Form]) -> Form:
        distinct = {literal.key: literal for literal in literals if literal.high}
        if any(literal.low for literal in distinct.values()):
            return TRUE
        if len(each := tuple(distinct.values())) < 2:
            return each[0] if each else FALSE
        return self.once(("any", frozenset(distinct)), lambda: p.AnyOf(0, 1, owner_of(each), each))

    def all_of(self, literals: Iterable[Form]) -> Form:
        return 1 - self.any_of(1 - literal for literal in literals)

    def maximum(self, forms: Sequence[Form]) -> Form:
        surest = max(forms, key=lambda form: form.low)
        kept = {form.key: form for form in forms if form is surest or form.high > surest.low}
        if len(kept) == 1:
            return surest
        step, scale = unit_of(_numbers(kept.values()))
        whole = tuple(form * scale for form in kept.values())
        low, high = int(surest.low * scale), int(max(form.high for form in whole))
        key = "max", frozenset(form.key for form in whole)
        return self.once(key, lambda: p.Max(low, high, owner_of(whole), whole)) * step

    def gate(self, literal: Form, form: Form) -> Form:
        if not literal.terms or not form.terms:
            return literal * form.constant if literal.terms else form * literal.constant
        step, scale = unit_of(_numbers([form]))
        whole = form * scale
        low, high, owner = (
            int(min(0, whole.low)),
            int(max(0, whole.high)),
            owner_of([literal, form]),
        )
        key = "gate", literal.key, whole.key
        return self.once(key, lambda: p.Gate(low, high, owner, literal, whole)) * step

    def lookup(self, index: Form, entries: Sequence[Exact], inside: bool = False) -> Form:
        first, last = (max(0, min(len(entries) - 1, cast(int, x))) for x in (index.low, index.high))
        step, scale = unit_of(entries := entries[first : last + 1])
        index, whole = index - first, tuple(int(entry * scale) for entry in entries)
        key, owner = ("lookup", index.key, whole), owner_of([index])
        return (
            self.once(key, lambda: p.Lookup(min(whole), max(whole), owner, index, whole, inside))
            * step
        )
