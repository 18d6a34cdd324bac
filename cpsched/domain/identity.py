"""What makes two projects the same instance, and a digest that names it.

Users publish digests, so the facts below must never change. A new feature gets a new kind of fact,
which leaves the digests of all projects without it as they are.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from attrs import frozen

from cpsched.domain.errors import counted, shown
from cpsched.domain.features import Support
from cpsched.domain.project import Project

Fact: TypeAlias = tuple[Any, ...]

_SUPPORT = Support("a digest", frozenset({"links", "calendars", "mode_costs", "rules", "criteria"}))
# For each kind of fact: how its first entries name its subject, and what the others are.
_KINDS = {
    "resource": ("resource {}", "kind", "capacity", "units", "budget", "cost"),
    "calendar": ("the calendar of {} from {}", "finish", "capacity", "units"),
    "activity": ("activity {}", "release", "due", "deadline", "weight"),
    "mode": ("activity {}, mode {}", "duration", "cost"),
    "demand": ("the demand of activity {}, mode {}, for {}", "amount"),
    "precedence": ("the precedence {} -> {}",),
    "link": ("the link {} -> {} of type {} with lag {} and greatest lag {}",),
    "rule": ("the rule {}",),
    "criterion": ("criterion {}", "text"),
}


def _facts(project: Project) -> Iterator[Fact]:
    _SUPPORT.require(project.features)
    for r in project.resources:
        capacity, units, budget, cost = (getattr(r, key, None) for key in _KINDS["resource"][2:])
        yield "resource", r.name, r.kind, capacity, sorted(units or ()), budget, cost
        for e in getattr(r, "calendar", ()):
            yield "calendar", r.name, e.start, e.finish, e.capacity, sorted(e.units or ())
    for a in project.activities:
        yield "activity", a.name, a.release, a.due, a.deadline, a.weight
        for number, mode in enumerate(a.modes, 1):
            yield "mode", a.name, number, mode.duration, mode.cost
            for name, demand in mode.demands.items():
                if demand:
                    amount = sorted(demand) if isinstance(demand, tuple) else demand
                    yield "demand", a.name, number, name, amount
    yield from (("precedence", *pair) for pair in project.precedences)
    yield from (("link", k.before, k.after, k.type, k.lag, k.max_lag) for k in project.links)
    yield from (("rule", text.replace("\r\n", "\n")) for text in project.rules.values())
    for name, text in project.criteria.items():
        yield "criterion", name, text.replace("\r\n", "\n")


def _ratio(number: Fraction) -> int | str:
    return number.numerator if number.denominator == 1 else str(number)


_json = json.JSONEncoder(separators=(",", ":"), default=_ratio).encode


def digest(project: Project) -> str:
    """The same in every format and release, whatever the title and the order of the lists."""
    lines = sorted({_json(fact) + "\n" for fact in _facts(project)})
    return hashlib.sha256("".join(lines).encode("ascii")).hexdigest()


def differences(projects: Mapping[str, Project]) -> Iterator[str]:
    """Between two projects, each given under its place. None exactly if their digests agree."""
    (here, ours), (there, theirs) = ((k, _by_subject(p)) for k, p in projects.items())
    for subject in {**ours, **theirs}:
        fact = ours.get(subject) or theirs[subject]
        wording, *keys = _KINDS[fact[0]]
        name = wording.format(*map(shown, fact[1:]))
        if subject not in ours or subject not in theirs:
            yield f"{name} is only in {here if subject in ours else there}"
            continue
        for at, key in enumerate(keys, -len(keys)):
            if (one := ours[subject][at]) != (other := theirs[subject][at]):
                yield f"{name}: {key} {_value(one)} in {here}, but {_value(other)} in {there}"


def _by_subject(project: Project) -> dict[Fact, Fact]:
    return {fact[: 1 + _KINDS[fact[0]][0].count("{}")]: fact for fact in _facts(project)}


def _value(value: object) -> str:
    return "none" if value in (None, []) else shown(value)


@frozen
class Identity:
    """A project's size and digest."""

    activities: int
    modes: int
    resources: int
    precedences: int
    links: int
    rules: int
    digest: str

    @classmethod
    def of(cls, project: Project) -> "Identity":
        modes = sum(len(activity.modes) for activity in project.activities)
        others = (project.resources, project.precedences, project.links, project.rules)
        resources, precedences, links, rules = map(len, others)
        count = len(project.activities)
        return cls(count, modes, resources, precedences, links, rules, digest(project))

    @property
    def size(self) -> str:
        nouns = ("mode", "resource", "precedence", "link", "rule")
        counts = [counted(n, noun) for noun in nouns if (n := getattr(self, f"{noun}s"))]
        first = "1 activity" if self.activities == 1 else f"{self.activities} activities"
        return ", ".join([first, *counts])
