"""Energy inequalities for a resource that is made up to be as scarce as it can be.

Give each mode a weight, and let `limit` be the most that a feasible set weighs. No period holds
more, so weight times duration adds up to at most `limit` times the makespan. That is true of any
weights. The best are the duals of a linear program: run each feasible set for some time, so that
all activities get done within the budgets, and soonest.

The program is from Mingozzi, Maniezzo, Ricciardelli and Bianco (1998), "An exact algorithm for the
resource-constrained project scheduling problem based on a new mathematical formulation",
Management Science 44, 714-729. For modes and column generation, see Brucker and Knust (2003),
"Lower bounds for resource-constrained project scheduling problems", European Journal of
Operational Research 149, 302-313.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cpsched.analysis.energy import Energy
from cpsched.analysis.problem import Problem
from cpsched.kernels.arrays import Ints, ints
from cpsched.kernels.bounding.arrays import Items, Program, items_of

SCALE = 2**16  # the whole number for a weight of 1, so that rounding loses less than the tolerance
MOST_WEIGHT = 2  # true duals are at most 1; with SCALE, this keeps a proof's sums from overflowing
EXACT = 2**50  # priced uses stay below this, so that a proof's sums are exact in a float
TOLERANCE = 0.0005  # a set must weigh this much more than 1 to enter the basis; less gains little
POOL = 200  # sets kept for later pivots, each of which weighs them all
PIVOTS_PER_CALL = 300  # a call cannot be interrupted
PATIENCE_PER_ACTIVITY = 3  # starts of the local search, before the dearer exact one takes over
WORK_PER_SECOND = 10**8  # of the exact search, roughly
JITTER = 1e-7  # on the right-hand sides, against cycling
DEAR = 10.0  # times the activities: the cost of a first column, so that true sets drive it out
NEVER = 2**62  # longer than any mode


class Rest(NamedTuple):
    """What is still to be scheduled."""

    periods: Ints
    """How long each mode would run, or -1 if it cannot be chosen."""
    running: Ints
    """These modes use no more of the budgets."""
    spare: Ints


class Cut(NamedTuple):
    weight: Ints
    limit: int
    price: Ints
    """Of a unit of each budget. Any prices from 0 are valid."""
    least: Ints
    """For each activity, the least over its modes of weight times duration plus priced use."""

    def least_periods(self, spare: Ints) -> int:
        """For the whole project. The modes use at most `spare`, so its price may be taken off."""
        return -((int(self.price @ spare) - int(self.least.sum())) // self.limit)

    def least_use(self, spare: Ints, periods: int) -> float:
        """Of the last budget, within so many periods and the `spare` of the others."""
        given = self.limit * periods + int(self.price[:-1] @ spare[:-1])
        if (short := int(self.least.sum()) - given) <= 0:
            return 0
        return -(-short // int(self.price[-1])) if self.price[-1] else math.inf

    def energy(self, source: Problem, problem: Problem) -> Energy:
        """For another reduction of the `source` of this cut. That may keep a mode which the source
        dropped as dominated. Such a mode weighs 0, as the others beside it are a feasible set."""
        numbers = ((i, mode.number) for i, each in enumerate(source.modes) for mode in each)
        weight = dict(zip(numbers, self.weight.tolist(), strict=True))
        modes = enumerate(problem.modes)
        amounts = [[weight.get((i, m.number), 0) * m.duration for m in each] for i, each in modes]
        return Energy(amounts, self.limit)


class Cutter:
    """Finds cuts for a reduced problem, or for what a partial schedule leaves of it."""

    def __init__(
        self, problem: Problem, generate: Callable[..., bool], heaviest: Callable[..., int]
    ) -> None:
        self.items: Items = items_of(problem)
        self.whole = Rest(
            periods=self.items.duration,
            running=ints([]),
            spare=ints([b.amount for b in problem.budgets]),
        )
        self._generate, self._heaviest = generate, heaviest
        self._random = random.Random(0)
        use, n = self.items.use, len(problem.names)
        self._period = max(1.0, float(self.items.duration.mean()))
        self._unit = np.maximum(1.0, use.mean(axis=0))
        self._dearest = EXACT // (1 + int(use.sum()))
        rows = n + use.shape[1]
        self._sets, self._pooled = np.zeros((rows + POOL, n + 2), np.int64), np.zeros(1, np.int64)
        self._jitter = JITTER * np.random.default_rng(0).random(rows)

    def cut(
        self, rest: Rest, beyond: float, seconds: float, until: Callable[[], bool]
    ) -> Cut | None:
        """The last cut proved, unless the program's value falls to `beyond`.

        `rest` only steers the search: a cut holds for every schedule. Each exact search, which
        cannot be interrupted, gets about so many `seconds`.
        """
        items, program, found = self.items, self._program(*rest), None
        patience = PATIENCE_PER_ACTIVITY * len(items.order)
        enough, work = round(SCALE * (1 + 2 * TOLERANCE)), int(seconds * WORK_PER_SECOND)
        while not until():
            seed = self._random.getrandbits(32)
            ended = self._generate(items, program, PIVOTS_PER_CALL, 1 + TOLERANCE, patience, seed)
            if not self._period * (program.costs @ program.values) > beyond:
                return None
            if ended:
                weight = (SCALE * np.fmin(np.fmax(program.weight, 0), MOST_WEIGHT)).astype(np.int64)
                limit = self._heaviest(items, weight, enough, work, program)
                if limit > 0:
                    found = self._cut(program, weight, limit)
                if limit <= enough:
                    break
        return found

    def _program(self, periods: Ints, running: Ints, spare: Ints) -> Program:
        """At first each activity is done by a dear column of its own."""
        first, n = self.items.first[:-1], len(self.items.order)
        takes_time = np.minimum.reduceat(np.where(periods < 0, NEVER, periods), first) % NEVER > 0
        usable = (periods > 0) & takes_time[self.items.activity]
        use = self.items.use / self._unit
        use[running] = 0
        costs = np.zeros(n + len(spare))
        costs[:n] = DEAR * n * takes_time
        self._sets[: len(costs), 0] = 0
        return Program(
            rate=usable * self._period / np.maximum(periods, 1),
            use=use,
            inverse=np.eye(len(costs)),
            values=np.concatenate((np.ones(n), spare / self._unit)) + self._jitter,
            costs=costs,
            duals=costs.copy(),
            weight=np.zeros(len(periods)),
            sets=self._sets,
            pooled=self._pooled,
        )

    def _cut(self, program: Program, weight: Ints, limit: int) -> Cut:
        items = self.items
        price = -program.duals[len(items.order) :] * SCALE * self._period / self._unit
        whole = np.fmin(np.fmax(price, 0), self._dearest).astype(np.int64)
        cost = weight * items.duration + items.use @ whole
        return Cut(
            weight=weight,
            limit=limit,
            price=whole,
            least=np.minimum.reduceat(cost, items.first[:-1]),
        )
