"""What the annealing minimises: the objective, a price on each broken limit, and two guides.

The makespan alone is a poor guide, as most moves leave it unchanged. So work that ends late is
priced too, and so is energy near what a resource can give in the time aimed at. Guides only
steer the search: no bound and no proof comes from them.
"""

from typing import NamedTuple

import numpy as np

from cpsched.analysis.calendars import stretches
from cpsched.analysis.measure import Measure
from cpsched.analysis.priority import load
from cpsched.analysis.problem import Problem
from cpsched.analysis.windows import earliest_starts, latest_finishes
from cpsched.domain.criteria import Criterion, Objective
from cpsched.kernels.annealing.arrays import LARGEST, Totals
from cpsched.kernels.arrays import Floats, all_modes

# Of a typical step past a limit, in periods of makespan. They are only a start: the kernel adjusts
# them. A time total adds up many activities, so its steps are the cheapest.
FIRST_TIME_PRICE, FIRST_BUDGET_PRICE, FIRST_LAG_PRICE = 0.1, 0.6, 1.0
GUIDES_BEGIN = 0.9  # as a share of the target, so that they pull before the target is missed
TAIL_SHARE = 0.5  # of the path after an activity, by which it is late sooner: others wait for it
LEAST_LOAD = 1e-9  # keeps the mean load above 0
# The prices of late work and of energy. Under a deadline they only help to find a schedule.
GUIDE_PRICES: dict[Objective, tuple[float, float]] = {
    Criterion.MAKESPAN: (0.35, 2.0),
    Criterion.COST: (0.1, 0.5),
}


class _Total(NamedTuple):
    amounts: Floats
    """By activity for a time total, by mode for a mode total."""
    allowance: float
    price: float
    hard: bool = False
    dates: Floats | None = None
    part_of: Measure | None = None
    factor: int = 0


def _floats(values: object) -> Floats:
    return np.array(values, dtype=np.float64)


def _columns(arrays: list[Floats], rows: int) -> Floats:
    return _floats(arrays).reshape(len(arrays), rows).T.copy()


def _unit_price(amounts: Floats) -> float:
    """Makes a typical step of any total about as large as a period of makespan."""
    return 1 / float(amounts[amounts > 0].mean()) if amounts.any() else 1.0


class Penalties:
    """With extras, the broken lags and the bounded sums come first. The guides come last."""

    def __init__(self, problem: Problem, with_extras: bool) -> None:
        self._problem = problem
        n, objective = len(problem.names), problem.objective
        self._guide_prices = GUIDE_PRICES.get(problem.criterion)
        if problem.criterion is Criterion.COST and not problem.has_deadlines:
            self._guide_prices = None
        self._sums = [(measure, most) for measure, most in problem.limits if measure.summands]
        self._scale = self._unit_price(objective)
        by_time, by_mode = self._time_totals(with_extras), self._mode_totals()
        every = by_time + by_mode

        def factors(whole: Measure) -> list[float]:
            return [*(t.factor * (t.part_of is whole) for t in every), whole.per_period]

        self.mix = _floats([factors(m) for m, _ in self._sums]).reshape(-1, len(every) + 1)
        dearest = max(map(max, objective.costs), default=0)
        self._forward = Totals(
            weights=_columns([total.amounts for total in by_time], n),
            dates=_columns([total.dates for total in by_time if total.dates is not None], n),
            values=_columns([total.amounts for total in by_mode], sum(map(len, problem.modes))),
            allowance=_floats([total.allowance for total in every]),
            price=_floats([total.price for total in every]),
            hard=np.array([total.hard for total in every], dtype=np.int64),
            factors=_floats(factors(objective)),
            makespan_price=self._scale * objective.per_period,
            leeway=0.0 if objective.ignores_time else self._scale * dearest,
        )
        self._backward = self._forward._replace(dates=self._forward.dates.copy())
        self._tails = -_floats(latest_finishes(problem, problem.shortest, [0] * n))
        self._heads = _floats(earliest_starts(problem, problem.shortest))
        if problem.has_deadlines:
            self._backward.dates[:, self._deadlines] = problem.horizon - self._heads

    def totals(self, backward: bool) -> Totals:
        """Backward only if no date but the makespan is judged. The two share their prices."""
        return self._backward if backward else self._forward

    def aim(self, makespan: int) -> None:
        if not self._guide_prices:
            return
        problem, totals = self._problem, self._forward
        for each, tails in ((totals, self._tails), (self._backward, self._heads)):
            each.dates[:, -1] = GUIDES_BEGIN * makespan - TAIL_SHARE * tails
        at_once = max(1.0, sum(problem.shortest) / max(1, makespan))
        totals.price[totals.dates.shape[1] - 1] = self._guide_prices[0] / at_once
        first = len(totals.price) - len(problem.capacities)
        totals.allowance[first:] = GUIDES_BEGIN * makespan
        for k, steps in problem.calendars.items():
            given = sum((end - begin) * each for begin, end, each in stretches(steps, 0, makespan))
            totals.allowance[first + k] = GUIDES_BEGIN * given / problem.capacities[k].amount

    def _amounts(self, part: Measure) -> Floats:
        if not part.costs:
            return _floats(part.weights)
        modes = enumerate(self._problem.modes)
        return _floats([part.term(i, mode.number, 0) for i, each in modes for mode in each])

    def _unit_price(self, whole: Measure) -> float:
        """Of a sum, by the part that takes the largest steps."""
        return min((_unit_price(self._amounts(part)) / f for f, part in whole.parts), default=1.0)

    def _parts(self, by_time: bool) -> list[_Total]:
        """Those of the objective are priced. Those of a bounded sum are only counted."""
        wholes = [(self._problem.objective, self._scale), *((m, 0.0) for m, _ in self._sums)]
        return [
            _Total(
                self._amounts(part),
                allowance=0,
                price=scale * f,
                dates=_floats(part.free_until),
                part_of=whole,
                factor=f,
            )
            for whole, scale in wholes
            for f, part in whole.parts
            if (part.weights if by_time else part.costs)
        ]

    def _time_totals(self, with_extras: bool) -> list[_Total]:
        problem, totals = self._problem, []
        if with_extras:  # the kernel works these out, so they have no weights
            none = np.zeros(len(problem.names))
            totals.append(_Total(none, allowance=0, price=FIRST_LAG_PRICE, hard=True, dates=none))
            for measure, most in self._sums:
                price = FIRST_TIME_PRICE * self._unit_price(measure)
                allowance = min(most, LARGEST)
                totals.append(_Total(none, allowance=allowance, price=price, hard=True, dates=none))
        totals += self._parts(by_time=True)
        if problem.has_deadlines:
            self._deadlines, latest = len(totals), _floats(problem.latest)
            ones, price = np.ones_like(latest), FIRST_TIME_PRICE
            totals.append(_Total(ones, allowance=0, price=price, hard=True, dates=latest))
        for measure, most in problem.limits:
            if measure.weights:
                weights, dates = _floats(measure.weights), _floats(measure.free_until)
                price = FIRST_TIME_PRICE * _unit_price(weights)
                totals.append(_Total(weights, allowance=most, price=price, hard=True, dates=dates))
        if self._guide_prices:
            loads = _floats([min(load(problem, m) for m in each) for each in problem.modes])
            loads += LEAST_LOAD
            loads /= loads.mean()
            totals.append(_Total(loads, allowance=0, price=0, dates=np.zeros_like(loads)))
        return totals

    def _mode_totals(self) -> list[_Total]:
        problem, totals = self._problem, self._parts(by_time=False)
        modes = all_modes(problem)
        for k, (_, budget) in enumerate(problem.budgets):
            uses = _floats([mode.uses[k] for mode in modes])
            price = FIRST_BUDGET_PRICE * _unit_price(uses)
            totals.append(_Total(uses, allowance=budget, price=price, hard=True))
        if self._guide_prices:
            for k, (_, capacity) in enumerate(problem.capacities):
                periods = _floats([mode.duration * mode.holds[k] / capacity for mode in modes])
                price = self._guide_prices[1] / len(problem.capacities)
                totals.append(_Total(periods, allowance=0, price=price))
        return totals
