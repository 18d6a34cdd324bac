"""A bound on a criterion or a sum, and a regular one multiplied out to whole numbers."""

import math
from fractions import Fraction

from attrs import frozen

from cpsched.domain.activities import Activity, Mode
from cpsched.domain.criteria import Criterion, Objective, periods_counted
from cpsched.domain.numbers import Exact, spelled
from cpsched.domain.project import Project


@frozen
class Bound:
    criterion: Objective
    value: Exact
    strict: bool = False

    def __str__(self) -> str:
        return f"{self.criterion} {'<' if self.strict else '<='} {spelled(self.value)}"


class Limit:
    """per_period * makespan + Σ of_finish(a, finish) + Σ of_mode(mode) <= most.

    The left side is the criterion times a scale. No part of it falls as a finish gets later.
    """

    def __init__(self, project: Project, bound: Bound) -> None:
        weights = {Criterion(part): weight for part, weight in bound.criterion.terms}
        span, price = weights.pop(Criterion.MAKESPAN, 0), weights.pop(Criterion.COST, 0)
        n = len(project.activities)
        means = {
            a.name: [(mean, Fraction(weight * a.weight, n)) for mean, weight in weights.items()]
            for a in project.activities
        }
        costs = {m: price * project.cost_of(m) for a in project.activities for m in a.modes}
        numbers = [span, *costs.values(), *(w for each in means.values() for _, w in each)]
        self.scale = scale = math.lcm(*(number.denominator for number in numbers))
        self.per_period = int(span * scale)
        self._means = {a: [(c, int(w * scale)) for c, w in each] for a, each in means.items()}
        self._costs = {mode: int(cost * scale) for mode, cost in costs.items()}
        scaled = bound.value * scale
        self.most = math.ceil(scaled) - 1 if bound.strict else math.floor(scaled)

    def of_finish(self, activity: Activity, finish: int) -> int:
        return sum(w * periods_counted(c, activity, finish) for c, w in self._means[activity.name])

    def of_mode(self, mode: Mode) -> int:
        return self._costs[mode]

    def cheapest(self, activity: Activity) -> int:
        return min(map(self.of_mode, activity.modes))

    def spare(self, project: Project, soonest: dict[str, int]) -> int:
        """What is left if every activity finishes at its soonest, in its cheapest mode."""
        least = (self.of_finish(a, soonest[a.name]) + self.cheapest(a) for a in project.activities)
        return self.most - sum(least) - self.per_period * max(soonest.values())
