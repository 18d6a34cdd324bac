"""Adds up rows at given prices, and narrows a case by the sum.

Each row is at most 0 in every schedule that keeps the claim's bounds:

    an arc (x, y, lag)        x + lag - y
    a capacity or a cut       the sum of weight * duration, less peak * (makespan - begin)
    a budget or a bound       what is used, less what is allowed

A price may also be a list, with one for each period t from 0, of these rows:

    an arc with no lag        [y <= t] - [x <= t]
    a capacity or a cut       the weight of what runs in t, less the supply of t

No price is negative, so the sum is at most 0 too. It is a constant plus a *bill* for each activity,
which depends only on that activity's mode and start. So the least bills leave a *slack*, and no
activity's bill is more than that above its least.
"""

from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

from cpsched.certificates.lemmas.network import Case, Load, Network, Table
from cpsched.domain.errors import TooLarge, shown
from cpsched.formulations.clauses.limits import Limit

Prices = Mapping[str, int | list[int]]
MOST_CELLS = 10**7  # modes times periods with a price


class Unproved(Exception):
    """A step does not hold, or does not fit the project."""


class Narrowed(NamedTuple):
    case: Case
    excess: list[dict[int, int]]
    """By open mode. In each schedule of the case, these add up to at most the slack."""
    slack: int


class _Sum:
    def __init__(self, network: Network, cuts: Mapping[str, Load], prices: Prices) -> None:
        self._network, self.constant = network, 0
        self._periods = max((len(p) for p in prices.values() if isinstance(p, list)), default=0)
        if self._periods * sum(map(len, network.durations)) > MOST_CELLS:
            raise TooLarge(f"modes times periods with a price are past the limit of {MOST_CELLS:,}")
        points = range(2 * network.end + 2)
        self._per_period = [0 for _ in points]
        self._at_time = [[0] * (self._periods + 1) for _ in points]
        self._per_use: list[tuple[int, Table]] = []
        self._per_work: list[tuple[int, Table]] = []
        self._rents: list[tuple[list[int], Table]] = []
        self._limits: list[tuple[int, Limit]] = []
        for row, price in prices.items():
            load, arc = network.capacities.get(row) or cuts.get(row), network.arcs.get(row)
            if isinstance(price, list):
                self._add_by_period(row, price, load, arc)
            elif arc:
                self._per_period[arc[0]] += price
                self._per_period[arc[1]] -= price
                self.constant += price * arc[2]
            elif load:
                self._per_work.append((price, load.weights))
                self._per_period[2 * network.end] -= price * load.peak
                self.constant += price * load.peak * network.begin
            elif budget := network.budgets.get(row):
                self._per_use.append((price, budget[0]))
                self.constant -= price * budget[1]
            elif limit := network.limits.get(row):
                self._limits.append((price, limit))
                self._per_period[2 * network.end] += price * limit.per_period
                self.constant -= price * limit.most
            else:
                raise Unproved(f"there is no row {shown(row)}")

    def _add_by_period(
        self, row: str, prices: list[int], load: Load | None, arc: tuple[int, int, int] | None
    ) -> None:
        self._network.checkpoint()
        before = [0, *accumulate(prices)]  # the price of all periods before each time
        if len(prices) != self._periods:
            raise Unproved("the lists of prices differ in length")
        if load:
            self._rents.append((before, load.weights))
            self.constant -= sum(price * load.supply(t) for t, price in enumerate(prices))
        elif arc and arc[2] == 0:
            for t, price in enumerate(before):
                self._at_time[arc[0]][t] += price
                self._at_time[arc[1]][t] -= price
        else:
            raise Unproved(f"there is no row {shown(row)} for each period")

    def bills(self, i: int, m: int, first: int, last: int) -> list[tuple[int, int]]:
        """Rising starts, each with its bill. Between two of them, the bill is linear."""
        network, periods, takes = self._network, self._periods, self._network.durations[i][m]
        slope = self._per_period[2 * i] + self._per_period[2 * i + 1]
        fixed, starts = self._per_period[2 * i + 1] * takes, [first, last]
        limits, rents = (self._limits, self._rents) if i < network.end else ([], [])
        if i < network.end:
            for price, uses in self._per_use:
                fixed += price * uses[i][m]
            for price, weights in self._per_work:
                fixed += price * weights[i][m] * takes
        if not (periods or limits):
            return [(first, fixed + slope * first), (last, fixed + slope * last)]
        network.checkpoint()
        if limits and (due := network.project.activities[i].due) is not None:
            starts.append(max(first, min(due - takes, last)))
        found = []
        for t in sorted({*starts, *range(first, min(last, periods) + 1)}):
            start, finish = min(t, periods), min(t + takes, periods)
            bill = (
                fixed + slope * t + self._at_time[2 * i][start] + self._at_time[2 * i + 1][finish]
            )
            for before, weights in rents:
                bill += weights[i][m] * (before[finish] - before[start])
            for price, limit in limits:
                activity = network.project.activities[i]
                bill += price * (
                    limit.of_finish(activity, t + takes) + limit.of_mode(activity.modes[m])
                )
            found.append((t, bill))
        return found


def narrowed(network: Network, cuts: Mapping[str, Load], case: Case, prices: Prices) -> Narrowed:
    """The case keeps every schedule that it had. It is closed if the slack is negative."""
    total = _Sum(network, cuts, prices)
    bills = [
        {m: total.bills(i, m, *starts) for m, starts in modes.items()}
        for i, modes in enumerate(case)
    ]
    by_mode = [{m: min([bill for _, bill in each[m]]) for m in each} for each in bills]
    least = [min(each.values()) for each in by_mode]
    if (slack := -total.constant - sum(least)) < 0:
        return Narrowed([], [], slack)
    kept: Case = [{} for _ in case]
    for i, each in enumerate(bills):
        for m, row in each.items():
            # Every start between two that are too dear is too dear as well.
            if fit := [n for n, (_, bill) in enumerate(row) if bill <= least[i] + slack]:
                first = row[fit[0] - 1][0] + 1 if fit[0] else row[0][0]
                last = row[fit[-1] + 1][0] - 1 if fit[-1] + 1 < len(row) else row[-1][0]
                kept[i][m] = first, last
    excess = [{m: by_mode[i][m] - least[i] for m in modes} for i, modes in enumerate(kept)]
    return Narrowed(network.settled(kept), excess, slack)
