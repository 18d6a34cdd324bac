"""The checks of a project's own rules and criteria."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice

from attrs import frozen

from cpsched.domain import limits
from cpsched.domain.activities import Activity
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.resources import Resource, is_consumed, is_held
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.parser import parse
from cpsched.domain.rules.ranges import Range, Ranges
from cpsched.domain.rules.tokens import at_place
from cpsched.domain.validity.values import is_text, within

# A criterion's name stands in sums, in lists between commas, and beside "bound" in a result.
_NAME = re.compile(r"[^\W\d]([\w -]{0,98}\w)?")
_TAKEN = ("makespan", "lateness", "flow_time", "tardiness", "cost", "t", "l", "f", "k", "bound")
_NEVER_WHOLE = Fraction(1, 10**15 + 37)  # a prime past the limit, so no factor cancels it
_MOST_PER_TEXT = 5  # mistakes; to look for the nearest name takes time


def criterion_key(name: object) -> str:
    """Names with the same key mean the same criterion."""
    return str(name).strip().lower().replace("-", "_").replace(" ", "_")


def text_mistakes(
    rules: object,
    criteria: object,
    activities: Mapping[str, Activity],
    resources: Mapping[str, Resource],
) -> Iterator[str]:
    if not (isinstance(rules, Mapping) and isinstance(criteria, Mapping)):
        for key, table in (("rules", rules), ("criteria", criteria)):
            if not isinstance(table, Mapping):
                yield f"{key} must map names to texts, not {shown(table)}"
        return
    if too_much := list(_sizes(rules, criteria)):
        yield from too_much
        return
    context = _Context(activities, resources)
    for kind, table in (("rule", rules), ("criterion", criteria)):
        for name, text in table.items():
            found = islice(context.mistakes(text, kind == "rule"), _MOST_PER_TEXT)
            yield from within(f"{kind} {shown(name)}", [*_name(kind, name), *found])
    for key, count in Counter(map(criterion_key, criteria)).items():
        if count > 1:
            yield f"two criteria are both called {shown(key)}, but for case, spaces or hyphens"


def _sizes(rules: Mapping[object, object], criteria: Mapping[object, object]) -> Iterator[str]:
    length = sum(len(x) for x in (*rules.values(), *criteria.values()) if isinstance(x, str))
    for count, what, most in (
        (len(rules), "rules", limits.RULES),
        (len(criteria), "criteria", limits.OWN_CRITERIA),
        (length, "characters of rules and criteria", limits.TEXT_CHARACTERS),
    ):
        if count > most:
            yield f"{count:,} {what} are past the limit of {most:,}"


def _name(kind: str, name: object) -> Iterator[str]:
    if not (is_text(name) and name):
        yield "its name must be text on one line"
    elif kind == "criterion" and not _NAME.fullmatch(str(name)):
        yield (
            "its name must begin with a letter, and hold up to 100 letters, digits, underscores "
            "and inner spaces or hyphens"
        )
    elif kind == "criterion" and criterion_key(name) in _TAKEN:
        yield "that name has a meaning already; choose another"


@frozen
class _Context:
    """What the texts may name. It is not yet known to be valid itself."""

    activities: Mapping[str, Activity]
    resources: Mapping[str, Resource]

    def mistakes(self, text: object, is_rule: bool) -> Iterator[str]:
        if not isinstance(text, str):
            yield f"must be a text in quotes, not {shown(text)}"
            return
        try:
            parsed = parse(text)
        except InputError as error:
            yield from error.problems
            return
        if is_rule and not isinstance(parsed.tree, t.Condition):
            yield at_place(text, 0, "a rule must be a condition, such as x <= y, not a number")
        for quantity, place in parsed.quantities.items():
            yield from (at_place(text, place, problem) for problem in self._of(quantity))
        ranges = Ranges(self._unit)
        for index, place in parsed.indices:
            if ranges(index).step.denominator != 1:
                yield at_place(text, place, "the index of a table must be a whole number")
        roots = (parsed.tree, *parsed.compared, *(index for index, _ in parsed.indices))
        if any(max(r.size, r.step.denominator) > limits.TEXT_FACTOR for r in map(ranges, roots)):
            yield f"multiplied out, its numbers are past the limit of {limits.TEXT_FACTOR:.0e}"

    def _of(self, quantity: t.Quantity) -> Iterator[str]:
        activities, resources = self.activities, self.resources
        if isinstance(quantity, t.OfActivity | t.Demand) and quantity.activity not in activities:
            yield unknown("activity", quantity.activity, activities)
        if isinstance(quantity, t.OfResource | t.Demand) and quantity.resource not in resources:
            yield unknown("resource", quantity.resource, resources)
        elif isinstance(quantity, t.OfResource):
            resource = resources[quantity.resource]
            if quantity.kind == "consumption" and not is_consumed(resource):
                yield f"{shown(resource.name)} is renewable, so it has no consumption"
            if quantity.kind != "consumption" and not is_held(resource):
                yield f"{shown(resource.name)} is non-renewable, so it has no {quantity.kind}"
            if quantity.level < 0:
                yield "the level of an overload must not be negative"
        if quantity in (t.BuiltIn("lateness"), t.BuiltIn("tardiness")) and not self._has_due_dates:
            yield f"{quantity} needs due dates, but no activity has one"

    @cached_property
    def _has_due_dates(self) -> bool:
        return any(activity.due is not None for activity in self.activities.values())

    @cached_property
    def _has_whole_costs(self) -> bool:
        each = (a.modes for a in self.activities.values() if isinstance(a.modes, tuple))
        priced = chain(self.resources.values(), *each)
        return not any(isinstance(getattr(x, "cost", 0), Fraction) for x in priced)

    def _unit(self, quantity: t.Quantity) -> Range:
        """It stands for the quantity's factor, with a step that is whole only if its values are."""
        match quantity:
            case t.BuiltIn("cost"):
                whole = self._has_whole_costs
            case t.BuiltIn(criterion):
                whole = criterion == "makespan"
            case _:
                whole = not isinstance(quantity, t.OfResource) or quantity.level.denominator == 1
        return Range(-1, 1, 1 if whole else _NEVER_WHOLE)
