"""A criterion as a whole number from 0, which is what solvers minimise."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import assert_never

from attrs import frozen

from cpsched.domain.activities import Activity
from cpsched.domain.criteria import Criterion, Objective, OwnCriterion, WeightedSum
from cpsched.domain.numbers import Exact, common_step, simplest
from cpsched.domain.project import Project
from cpsched.domain.rules.quantities import RangesWithin


@frozen
class Measure:
    """The criterion's value is offset + step * units.

    makespan: units = the last finish
    cost:     units = sum of costs[i][mode - 1], the excess over each activity's cheapest mode
    a mean:   units = sum of weights[i] * max(0, finish[i] - free_until[i])
    own:      units = its steps above the least value within the horizon; `term` has none of it
    a sum:    units = sum of factor * units, over its `parts`; `costs` has its factor in it
    """

    criterion: Objective
    step: Fraction = Fraction(1)
    offset: Exact = 0
    weights: tuple[int, ...] = ()
    free_until: tuple[int, ...] = ()
    costs: tuple[tuple[int, ...], ...] = ()
    summands: tuple[tuple[int, "Measure"], ...] = ()

    @classmethod
    def of(
        cls,
        project: Project,
        activities: Sequence[Activity],
        criterion: Objective,
        horizon: int | None = None,
    ) -> "Measure":
        """Without a horizon, a criterion of the project's own can have negative units."""
        match criterion:
            case WeightedSum():
                return cls._sum(project, activities, criterion, horizon)
            case OwnCriterion():
                tree = project.parsed_criteria[criterion].tree
                least, _, step = RangesWithin(project, horizon or 0)(tree)
                unit = Fraction(step or 1)
                return cls(criterion, unit, 0 if horizon is None else least // unit * unit)
            case Criterion.MAKESPAN:
                return cls(criterion)
            case Criterion.COST:
                return cls._cost(project, activities)
            case Criterion.FLOW_TIME:
                return cls._mean(criterion, activities, [a.release for a in activities], True)
            case Criterion.LATENESS:
                return cls._mean(criterion, activities, [a.due for a in activities], True)
            case Criterion.TARDINESS:
                return cls._mean(criterion, activities, [a.due for a in activities], False)
            case _:
                assert_never(criterion)

    @classmethod
    def _mean(
        cls,
        criterion: Criterion,
        activities: Sequence[Activity],
        since: Sequence[int | None],
        signed: bool,
    ) -> "Measure":
        """Of the periods from each date to the finish. An activity with no date adds nothing."""
        n, dates = len(activities), tuple(date or 0 for date in since)
        weights = [0 if d is None else a.weight for a, d in zip(activities, since, strict=True)]
        unit = common_step(weights)
        whole = {weight: int(weight / unit) for weight in set(weights)}
        scaled = tuple(whole[weight] for weight in weights)
        if not signed:
            return cls(criterion, unit / n, 0, scaled, dates)
        offset = -unit / n * sum(w * date for w, date in zip(scaled, dates, strict=True))
        return cls(criterion, unit / n, offset, scaled, (0,) * n)

    @classmethod
    def _cost(cls, project: Project, activities: Sequence[Activity]) -> "Measure":
        own = {mode.cost for a in activities for mode in a.modes}
        unit = common_step([*own, *(resource.cost for resource in project.consumables)])
        whole = {cost: int(cost / unit) for cost in own}
        prices = [(resource, int(resource.cost / unit)) for resource in project.consumables]
        costs = [
            [whole[m.cost] + sum(price * r.consumption(m) for r, price in prices) for m in a.modes]
            for a in activities
        ]
        least = [min(row) for row in costs]
        excess = [[cost - low for cost in row] for row, low in zip(costs, least, strict=True)]
        divisor = math.gcd(*(cost for row in excess for cost in row)) or 1
        scaled = tuple(tuple(cost // divisor for cost in row) for row in excess)
        return cls(Criterion.COST, unit * divisor, unit * sum(least), costs=scaled)

    @classmethod
    def _sum(
        cls, project: Project, activities: Sequence[Activity], of: WeightedSum, horizon: int | None
    ) -> "Measure":
        terms = [
            (weight, cls.of(project, activities, criterion, horizon))
            for criterion, weight in of.terms
        ]
        offset = sum(weight * part.offset for weight, part in terms)
        # A part that is the same for all schedules would only make the step finer.
        terms = [(weight, part) for weight, part in terms if weight and part._varies]
        step = common_step(weight * part.step for weight, part in terms)
        summands = tuple((int(weight * part.step / step), part) for weight, part in terms)
        costs = tuple(tuple(f * c for c in row) for f, part in summands for row in part.costs)
        return cls(of, step, offset, costs=costs, summands=summands)

    @property
    def _varies(self) -> bool:
        return (
            bool(self.per_period or self.own_parts)
            or any(self.weights)
            or any(map(any, self.costs))
        )

    @property
    def parts(self) -> tuple[tuple[int, "Measure"], ...]:
        """Single criteria, each with its factor."""
        return self.summands if isinstance(self.criterion, WeightedSum) else ((1, self),)

    @property
    def own_parts(self) -> list[tuple[int, "Measure"]]:
        """Those of them that are the project's own."""
        return [each for each in self.parts if isinstance(each[1].criterion, OwnCriterion)]

    @property
    def per_period(self) -> int:
        """The units for each period of the makespan."""
        return sum(factor for factor, part in self.parts if part.criterion is Criterion.MAKESPAN)

    @property
    def ignores_time(self) -> bool:
        return all(part.costs for _, part in self.parts)

    def term(self, i: int, mode_number: int, finish: int) -> int:
        """What activity i adds, apart from any share of the makespan."""
        if self.weights:
            return self.weights[i] * max(0, finish - self.free_until[i])
        if self.summands:
            return sum(factor * part.term(i, mode_number, finish) for factor, part in self.summands)
        return self.costs[i][mode_number - 1] if self.costs else 0

    def value(self, units: int) -> Exact:
        return simplest(self.offset + self.step * units)

    def units_below(self, value: Exact) -> int:
        """The most units that fall short of `value`."""
        return math.ceil((value - self.offset) / self.step) - 1

    def units_within(self, value: Exact) -> int:
        """The most units that do not exceed `value`."""
        return math.floor((value - self.offset) / self.step)
