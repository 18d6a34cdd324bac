"""Draws rules and criteria for a project, from the whole language or from a part of it."""

import random
from collections.abc import Callable

from attrs import evolve

from cpsched.domain.criteria import Criterion, valuation
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.domain.resources import is_held
from cpsched.domain.rules.parser import parse
from cpsched.domain.schedule import Schedule
from cpsched.studies.validate.known import by_rule

OPERATORS = ("<", "<=", "<=", "==", "!=", ">=", ">=", ">")
FACTORS = ("2", "3", "-1", "-1", "-2", "0.5", "1.5", "-0.25", "0.1")
KEPT_TRUE = 0.93  # the share of rules that the known schedule is made to meet


class Texts:
    """Over the whole language. Comparisons are drawn to be close in one known schedule."""

    def __init__(self, project: Project, rng: random.Random) -> None:
        self.project, self.rng = project, rng
        # With a delay, the rules that are fitted to it can forbid every early schedule.
        known, delay = by_rule(project) or (), rng.choice([0, 0, 1, 2, 3])
        if "calendars" in project.features or any(a.deadline for a in project.activities):
            delay = 0
        self._known: Schedule = tuple(
            evolve(a, start=a.start + delay, finish=a.finish + delay) for a in known
        )

    def varied(self) -> Project:
        rules = {f"rule {k + 1}": self.rule() for k in range(self.rng.choice([1, 1, 2, 2, 3]))}
        names = ("own", "own 2")[: self.rng.choice([1, 1, 2])]
        return evolve(self.project, rules=rules, criteria={n: self.criterion() for n in names})

    def rule(self) -> str:
        text = self.condition(2)
        is_false = self._known and not self._worth(text)
        return f"not ({text})" if is_false and self.rng.random() < KEPT_TRUE else text

    def criterion(self) -> str:
        terms = (self._times(self.number(2)) for _ in range(self.rng.randint(1, 3)))
        return " + ".join(terms)

    def _worth(self, text: str) -> Exact:
        return valuation(self.project, self._known)(parse(text).tree) if self._known else 3

    def _one(self, *choices: Callable[[], str]) -> str:
        return self.rng.choice(choices)()

    def _times(self, text: str) -> str:
        return f"{self.rng.choice(FACTORS)}*{text}" if self.rng.random() < 0.6 else text

    def _of_activity(self, *kinds: str) -> str:
        return f"{self.rng.choice(kinds)}({self.rng.choice(self.project.activities).name!r})"

    def time(self) -> str:
        return self._of_activity("start", "finish")

    def timeless(self, whole: bool = False) -> str:
        project, rng = self.project, self.rng
        name = rng.choice(project.activities).name
        return rng.choice(
            [
                *(self._of_activity("mode", "mode", "duration") for _ in range(4)),
                *(f"demand({name!r}, {r.name!r})" for r in project.resources),
                *(f"consumption({r.name!r})" for r in project.consumables),
                *["cost"] * (not whole),
            ]
        )

    def overall(self, whole: bool) -> str:
        project, rng = self.project, self.rng
        found = ["makespan", *(c for c in Criterion if c.applies_to(project) and not whole)]
        for name in (repr(r.name) for r in project.resources if is_held(r)):
            level = rng.choice([0, 1, 3, 5, 8, 2 if whole else 2.5])
            found += [*[f"peak({name})"] * 2, f"overload({name}, {level})", f"squares({name})"]
        return str(rng.choice(found))

    def quantity(self, whole: bool) -> str:
        return self._one(
            self.time, self.time, lambda: self.timeless(whole), lambda: self.overall(whole)
        )

    def number(self, depth: int, whole: bool = False) -> str:
        """It can stand as a factor without further brackets."""
        rng = self.rng
        if not depth or rng.random() < 0.35:
            return self.quantity(whole)

        def inner() -> str:
            return self.number(depth - 1, whole)

        def from_near() -> str:
            text = inner()
            near = int(self._worth(text)) + rng.randint(-2, 2)
            return rng.choice([f"{text} - {near}", f"{near} - {text}"])

        def table() -> str:
            step = 1 if whole else rng.choice([1, 1, 0.5])
            entries = [rng.randint(-6, 9) * step for _ in range(rng.randint(1, 8))]
            return f"table({self.number(depth - 1, True)} - {rng.randint(0, 2)}, {entries})"

        def extreme() -> str:
            arguments = ", ".join(inner() for _ in range(rng.choice([2, 2, 3])))
            return f"{rng.choice(['max', 'min'])}({arguments})"

        return self._one(
            lambda: f"({inner()} {rng.choice('+-')} {inner() if whole else self._times(inner())})",
            lambda: f"{rng.choice(['max', 'max', 'min'])}(0, {from_near()})",
            lambda: f"abs({from_near()})",
            lambda: f"({self.condition(depth - 1)})",
            lambda: f"(({self.condition(depth - 1)})*{inner()})",
            extreme,
            table,
        )

    def comparison(self, depth: int) -> str:
        rng = self.rng
        operands = [self.number(depth)]
        for _ in range(rng.choice([1, 1, 1, 1, 2])):
            other = self.number(0) if rng.random() < 0.6 else "0"
            gap = int(self._worth(operands[-1]) - self._worth(other)) + rng.randint(-2, 2)
            number = gap + rng.choice([0, 0, 0, 0.5])
            operands.append(str(number) if other == "0" else f"{other} + {number}")
        return self._chained(operands)

    def _chained(self, operands: list[str]) -> str:
        return operands[0] + "".join(f" {self.rng.choice(OPERATORS)} {x}" for x in operands[1:])

    def condition(self, depth: int) -> str:
        if not depth or self.rng.random() < 0.55:
            return self.comparison(depth)
        p, q = self.condition(depth - 1), self.condition(depth - 1)
        either = f"({p}) or ({q})"
        return self.rng.choice(
            [either, either, f"({p}) and ({q})", f"implies({p}, {q})", f"not ({either})"]
        )


class OnModes(Texts):
    """No rule reads a time, so most reductions stay on, but no mode may be dropped as worse."""

    def quantity(self, whole: bool) -> str:
        return self.timeless(whole)

    def criterion(self) -> str:
        return f"{super().criterion()} + {self.rng.choice(['0', 'makespan', self.time()])}"


class OnGaps(Texts):
    """Rules compare a time with a number or another time, so an argument gives a horizon."""

    def comparison(self, depth: int) -> str:
        rng = self.rng
        if rng.random() < 0.15:
            return f"{self._of_activity('mode')} == {self._of_activity('mode')}"
        left = self.time()
        if rng.random() < 0.2:
            left = f"{rng.choice(['max', 'min'])}({left}, {self.time()})"
        right = self.time() if rng.random() < 0.75 else "0"
        return self._chained([left, f"{right} + {rng.randint(-2, 7)}"])

    def rule(self) -> str:
        """The known schedule has no long waits, so it has no say."""
        return self.condition(2)
