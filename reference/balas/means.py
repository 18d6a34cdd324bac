"""The criteria that add up over the activities, times a scale that makes them whole numbers."""

import math
from collections.abc import Sequence
from typing import ClassVar

from attrs import define

from cpsched.domain.activities import Activity
from cpsched.domain.criteria import Criterion, Objective, periods_counted
from cpsched.domain.numbers import Exact


@define
class Mean:
    per_cost: ClassVar[int] = 0
    per_makespan: ClassVar[int] = 0

    criterion: Criterion
    scale: int
    weights: list[int]
    activities: Sequence[Activity]
    limit: float = math.inf

    def term(self, i: int, finish: int) -> int:
        return self.weights[i] * periods_counted(self.criterion, self.activities[i], finish)


@define
class Sum:
    """A weighted sum: the terms of its means, and multiples of the ways' costs and the makespan."""

    scale: int
    means: list[Mean]
    per_cost: int
    per_makespan: int
    limit: float = math.inf

    def term(self, i: int, finish: int) -> int:
        return sum([mean.term(i, finish) for mean in self.means])


def scaled(objective: Objective, activities: Sequence[Activity], cost_scale: int) -> Mean | Sum:
    def mean(criterion: Criterion, weight: Exact, scale: int) -> Mean:
        weights = [int(a.weight * weight * (scale // len(activities))) for a in activities]
        return Mean(criterion, scale, weights, activities)

    scale = len(activities) * math.lcm(*(activity.weight.denominator for activity in activities))
    if isinstance(objective, Criterion):
        return mean(objective, 1, scale)
    weights = dict(objective.terms)
    scale *= cost_scale * math.lcm(*(weight.denominator for weight in weights.values()))
    per_cost = int(weights.pop(Criterion.COST, 0) * (scale // cost_scale))
    per_makespan = int(weights.pop(Criterion.MAKESPAN, 0) * scale)
    means = [mean(Criterion(criterion), weight, scale) for criterion, weight in weights.items()]
    return Sum(scale, means, per_cost, per_makespan)
