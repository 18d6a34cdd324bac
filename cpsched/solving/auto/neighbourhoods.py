"""A large-neighbourhood search on CP-SAT, for any rules and criteria. It proves nothing.

Each move frees a few activities of the best schedule. The others keep their modes, and either
their starts or only their order. CP-SAT then looks for the best schedule that is left.
"""

import math
import random
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, product

from cpsched.analysis.problem import Plan
from cpsched.analysis.serial import adopted
from cpsched.domain.clock import monotonic
from cpsched.domain.features import ANY_VARIANT, Support
from cpsched.engines import cpsat
from cpsched.solving.auto.proving import LIGHT_PRESOLVE
from cpsched.solving.auto.shared_model import SharedModel

NEIGHBOURHOODS = Support("the neighbourhood search", ANY_VARIANT)
# Many quick moves do better than a few thorough ones. A large model needs time to be loaded.
MOVE_SECONDS, SECONDS_PER_VARIABLE = 0.1, 4e-5
# A neighbourhood grows by this factor when CP-SAT exhausts it, and else shrinks by it.
FIRST_SIZE, GROWTH = 8, 1.1
# The other moves may land on another schedule that ties, which leads out of a plateau.
HINTED_SHARE = 0.5
# A kind of move that has lately paid is tried more often, and none is ever given up.
MEMORY, LEAST_GAIN = 0.8, 0.05
PARAMETERS = {**LIGHT_PRESOLVE, "num_workers": 1, "cut_level": 0}


def _order(plan: Plan, kept: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The pairs in which one ends before the other starts, and no third lies between them."""
    starts, finishes = plan.starts, plan.finishes
    by_finish = sorted(kept, key=finishes.__getitem__)
    ends = [finishes[i] for i in by_finish]
    last_start = list(accumulate((starts[i] for i in by_finish), max))
    for j in kept:
        if stop := bisect_right(ends, starts[j]):
            first = min(bisect_right(ends, last_start[stop - 1] - 1), stop - 1)
            yield from ((i, j) for i in by_finish[first:stop] if i != j)


class Neighbourhoods:
    def __init__(self, shared: SharedModel) -> None:
        self._shared, self._random = shared, random.Random(shared.prover.search.seed)
        # By whether the freed activities are close in time, whether the others keep their starts,
        # and whether CP-SAT uses its LP.
        self._sizes = dict.fromkeys(product((True, False), repeat=3), float(FIRST_SIZE))
        self._weights = dict.fromkeys(self._sizes, 1.0)

    def run(self, seconds: float) -> bool:
        """Says whether it still found better schedules in the second half of the time."""
        search, problem = self._shared.prover.search, self._shared.x.problem
        end, last_gain = monotonic() + seconds, -math.inf
        while not (search.stopped or monotonic() > end or NEIGHBOURHOODS.obstacle(problem)):
            if not (search.best and (plan := adopted(problem, search.best))):
                break
            if self._move(plan):
                last_gain = monotonic()
        return last_gain > end - seconds / 2

    def _freed(self, plan: Plan, size: int, is_close: bool) -> set[int]:
        activities = range(len(plan.starts))
        if not is_close:
            return set(self._random.sample(activities, size))
        middle = self._random.choice(plan.starts)
        distances = [
            max(start - middle, middle - finish, 0) + self._random.random()
            for start, finish in zip(plan.starts, plan.finishes, strict=True)
        ]
        return set(sorted(activities, key=distances.__getitem__)[:size])

    def _move(self, plan: Plan) -> bool:
        shared, x = self._shared, self._shared.x
        search, problem = shared.prover.search, x.problem
        (kind,) = self._random.choices(list(self._weights), list(self._weights.values()))
        is_close, keeps_starts, with_lp = kind
        freed = self._freed(plan, min(len(plan.starts), round(self._sizes[kind])), is_close)
        kept = [i for i in problem.activities if i not in freed]
        model = shared.copy(plan if self._random.random() < HINTED_SHARE else None)
        model.add(x.objective <= (units := problem.units(plan)))
        for i in kept:
            model.add(x.chosen[i][problem.modes[i].index(plan.modes[i])] == 1)
            if keeps_starts:
                model.add(x.start[i] == plan.starts[i])
        for i, j in () if keeps_starts else _order(plan, kept):
            model.add(x.start[j] >= x.finish[i])

        solutions: list[Sequence[int]] = []
        bounds: list[int] = []
        seconds = MOVE_SECONDS + SECONDS_PER_VARIABLE * shared.variables
        parameters = PARAMETERS | {"linearization_level": int(with_lp)}
        parameters["random_seed"] = self._random.getrandbits(30)
        cpsat.run(model, search, solutions.append, bounds.append, parameters, seconds)
        reached = shared.offer(solutions[-1]) if solutions else units
        size = self._sizes[kind] * (GROWTH if max(bounds, default=0) >= reached else 1 / GROWTH)
        self._sizes[kind] = max(2, min(len(plan.starts), size))
        self._weights[kind] = MEMORY * self._weights[kind] + LEAST_GAIN + (reached < units)
        return reached < units
