"""What given prices prove, in integers. Any prices from 0 are valid, so they are rounded down.

The bound is the total of each activity's cheapest choice. A schedule with a dearer choice costs at
least that much more, so a cutoff rules out modes and starts too.
"""

import numpy as np
from attrs import evolve

from cpsched.analysis.problem import Infeasible, Plan, Problem
from cpsched.kernels.arrays import Ints
from cpsched.kernels.pricing.arrays import Grid, Prices
from cpsched.kernels.pricing.grid import closed

FINEST, ROOM = 2**30, 2**60  # the scale of a unit, and what no sum may pass


def _scale(grid: Grid, prices: Prices) -> int:
    """0 if not even whole prices are sure to fit."""
    amounts = np.maximum(grid.holds.max(axis=0), grid.supply.max(axis=1, initial=0))
    uses = np.maximum(grid.uses.max(axis=0), grid.budget)
    dearest = prices.held.sum(axis=1) @ amounts + prices.used[:, 0] @ uses + 2 * prices.order.sum()
    total = (len(grid.first) + 1) * (float(dearest) + float(grid.cost.max()) + 1)
    return int(min(FINEST, ROOM / total)) if np.isfinite(total) else 0


def _from_each_time(rows: Ints) -> Ints:
    """With a last column of 0, for all later times."""
    return np.pad(rows[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))


class Priced:
    """`problem` holds a best schedule among those of at most `cutoff` units, if there are any."""

    def __init__(self, problem: Problem, cutoff: int, grid: Grid, prices: Prices) -> None:
        self.problem, self.cutoff, self.grid = problem, cutoff, grid
        if not (scale := _scale(grid, prices)):
            prices, scale = Prices(*(np.zeros_like(each) for each in prices)), 1
        held, order, used = ((np.fmax(each, 0) * scale).astype(np.int64) for each in prices)
        self.held, self.order, self.used = held, order, used
        """The prices, in whole parts of a unit, as are `dearer` and `spare`."""
        n, periods = len(grid.first) - 1, grid.supply.shape[1]
        activity = np.repeat(np.arange(n), np.diff(grid.first))[:, None]
        self._starts = grid.earliest[:, None] + np.arange(periods + 1)
        start = np.minimum(self._starts, periods)
        finish = np.minimum(self._starts + grid.duration[:, None], periods)
        entry, exit_ = np.zeros((2, n, periods + 1), np.int64)
        np.add.at(entry, grid.arcs[:, 1], _from_each_time(order))
        np.add.at(exit_, grid.arcs[:, 0], _from_each_time(order))
        bill = (
            scale * grid.cost + grid.uses @ used + entry[activity, start] - exit_[activity, finish]
        )
        for k, rent in enumerate(_from_each_time(held)):
            bill += grid.holds[:, k, None] * (rent[start] - rent[finish])
        bill[self._starts > grid.last[:, None]] = 2 * ROOM
        cheapest = np.minimum.reduceat(bill.min(axis=1), grid.first[:-1])
        self.dearer, self._scale = bill - cheapest[activity], scale
        self._total = int(cheapest.sum() - (held * grid.supply).sum() - grid.budget @ used[:, 0])

    @property
    def bound(self) -> int:
        """On the schedules of `problem`."""
        return -(-self._total // self._scale)

    def spare(self, cutoff: int) -> int:
        """What a schedule of at most so many units can pay beyond the cheapest choices."""
        return cutoff * self._scale - self._total

    def rows(self, i: int) -> dict[int, int]:
        """Of an activity's modes in the grid, by their numbers."""
        return {mode.number: m for m, mode in enumerate(self.problem.modes[i], self.grid.first[i])}

    def core(self, whole: Problem, width: float) -> tuple[Problem, Plan]:
        """For a search, and no proof. `whole` keeps the modes that are within `width` units of
        their activity's cheapest choice. The plan has those choices, and may break any row."""
        grid, kept, modes, starts = self.grid, [], [], []
        dearer, cheapest = self.dearer.min(axis=1), grid.earliest + self.dearer.argmin(axis=1)
        for i in whole.activities:
            rows = self.rows(i)
            own = {mode: rows[mode.number] for mode in whole.modes[i] if mode.number in rows}
            kept.append(tuple(mode for mode, m in own.items() if dearer[m] <= width * self._scale))
            modes.append(next(mode for mode, m in own.items() if not dearer[m]))
            starts.append(int(cheapest[own[modes[-1]]]))
        return evolve(whole, modes=tuple(kept)), Plan(modes, starts)

    def choices(self, cutoff: int) -> int:
        """The pairs of a mode and a start that are left to a schedule of at most so many units."""
        return int((self.dearer <= min(self.spare(cutoff), ROOM)).sum())

    def narrowed(self, cutoff: int) -> Problem:
        """To what can have at most so many units, which must not be above its own cutoff."""
        if (spare := self.spare(cutoff)) < 0:
            raise Infeasible
        grid, problem = self.grid, closed(self.problem)
        is_open = self.dearer <= min(spare, ROOM)
        firsts = np.where(is_open, self._starts, ROOM).min(axis=1).tolist()
        lasts = np.where(is_open, self._starts, -1).max(axis=1)
        # The last start stands for all later ones.
        ends = np.where(lasts == grid.last, ROOM, lasts + grid.duration).tolist()
        modes, earliest, latest = [], [], []
        for i, each in enumerate(problem.modes):
            kept = {m: mode for m, mode in enumerate(each, grid.first[i]) if lasts[m] >= 0}
            modes.append(tuple(kept.values()))
            earliest.append(min(firsts[m] for m in kept))
            latest.append(min(problem.latest[i], max(ends[m] for m in kept)))
        n, end = len(self.problem.names), latest[-1] if problem.has_sink else problem.horizon
        return evolve(
            self.problem,
            modes=tuple(modes[:n]),
            earliest=tuple(earliest[:n]),
            latest=tuple(min(end, finish) for finish in latest[:n]),
        )
