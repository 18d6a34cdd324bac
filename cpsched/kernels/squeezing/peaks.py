"""The squeeze for a sum of peaks, as in resource investment.

Each peak is then one more capacity, whose amount is a *level*. The deadlines stay.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from attrs import evolve

from cpsched.analysis.problem import Limit, Problem
from cpsched.domain.criteria import OwnCriterion
from cpsched.domain.features import IRREGULAR, Support
from cpsched.domain.numbers import Exact
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.value import held_of
from cpsched.domain.search import Search
from cpsched.kernels.squeezing.driver import Squeezer
from cpsched.kernels.squeezing.support import EXACT, SQUEEZE

Levels: TypeAlias = tuple[int, ...]

# Of the calls, these try levels beside the most promising ones. One goes up by at most this share.
EXPLORING, MOST_RAISE = 0.4, 0.1
MEMORY = 0.7  # of the strain at given levels, which is noisy from call to call


def _peak_prices(problem: Problem) -> dict[str, Exact]:
    """Empty unless the objective is a sum of peaks, each with a price above 0, and nothing more."""
    if not (problem.project and isinstance(problem.criterion, OwnCriterion)):
        return {}
    tree = problem.project.parsed_criteria[problem.criterion].tree
    total = tree if isinstance(tree, t.Sum) else t.Sum(((1, tree),))
    prices: dict[str, Exact] = {}
    for price, node in total.terms:
        if not (isinstance(node, t.OfResource) and node.kind == "peak" and price > 0):
            return {}
        prices[node.resource] = prices.get(node.resource, 0) + price
    return {} if total.constant else prices


def _with_peaks_as_capacities(problem: Problem) -> Problem:
    names, project = list(_peak_prices(problem)), problem.project
    assert project
    modes = []
    for name, each in zip(problem.names, problem.modes, strict=True):
        own = project.by_name[name].modes
        held = ([held_of(own[mode.number - 1], resource) for resource in names] for mode in each)
        pairs = zip(each, held, strict=True)
        modes.append(tuple(mode._replace(holds=(*mode.holds, *more)) for mode, more in pairs))
    limits = (Limit(name, 0) for name in names)
    return evolve(problem, modes=tuple(modes), capacities=(*problem.capacities, *limits))


def _peak_limits(problem: Problem) -> str | None:
    if not _peak_prices(problem) or problem.limits:
        return "the question is not a sum of peaks alone"
    return SQUEEZE.limits(_with_peaks_as_capacities(problem), problem.horizon)


PEAK_SQUEEZE = Support(
    "the squeeze of the peaks",
    SQUEEZE.features | {"criteria", IRREGULAR},
    minimizes=(),
    bounds=(),
    limits=_peak_limits,
)


class PeakSqueezer(Squeezer):
    """Many sets of levels are cheap enough. It favours those under which least stays broken."""

    def __init__(
        self, search: Search, problem: Problem, kernel: Callable[..., bool], lane: int = 0
    ) -> None:
        super().__init__(search, problem, kernel, lane)
        self._prices = list(_peak_prices(problem).values())
        self._rows = slice(len(problem.capacities), None)
        need, first = self._model.need[:, self._rows].astype(np.int64), self._model.first[:-1]
        work = np.minimum.reduceat(need * self._model.duration[:, None], first).sum(axis=0)
        alone = np.minimum.reduceat(need, first).max(axis=0)
        self._floors = np.maximum(alone, -(-work // max(1, self._makespan))).tolist()
        self._levels: Levels = ()
        self._strains: dict[Levels, float] = {}

    def _with_limits(self) -> Problem:
        return _with_peaks_as_capacities(self._problem)

    def _first_makespan(self) -> int:
        return self._problem.horizon

    def _price(self, levels: Levels | list[int]) -> Exact:
        return sum(price * level for price, level in zip(self._prices, levels, strict=True))

    def _aim(self, target: int) -> bool:
        most, state = self._problem.objective.value(target), self._state
        if self._price(self._floors) > most:
            return False
        if target != self._target:
            self._strains.clear()
            if not (self._adopt() and self._fit(self._makespan)):
                return False
            near = tuple((state.excess + self._supply)[self._rows].max(axis=1).astype(int).tolist())
        else:
            strain = (state.weight.T / self._model.unit - 1).sum() + state.arc_weight.sum()
            before = self._strains.get(self._levels, strain)
            self._strains[self._levels] = MEMORY * before + (1 - MEMORY) * strain
            near = min(self._strains, key=self._strains.__getitem__)
        is_new = not self._strains or self._random.random() < EXPLORING
        self._levels = self._beside(near, most) if is_new else near
        self._supply[self._rows] = np.array(self._levels)[:, None]
        self._target = target
        self._count()
        return True

    def _beside(self, near: Levels, most: Exact) -> Levels:
        """Levels that cost at most so much, and of which none can then be raised."""
        levels, draw = list(near), self._random
        for k in draw.choices(range(len(levels)), k=draw.randrange(3)):
            levels[k] += draw.randint(1, max(1, round(MOST_RAISE * levels[k])))
        while (over := self._price(levels) - most) > 0:
            k = draw.choice([k for k, floor in enumerate(self._floors) if levels[k] > floor])
            enough = -(-over // self._prices[k])
            levels[k] -= draw.randint(1, min(enough, levels[k] - self._floors[k]))
        for k in draw.sample(range(len(levels)), len(levels)):
            levels[k] += min(EXACT, (most - self._price(levels)) // self._prices[k])
        return tuple(levels)
