"""Drives the annealing kernel: cooling, the direction of time, and the best schedule."""

import math
import random
import time
from collections.abc import Callable
from copy import deepcopy
from typing import TypeAlias

from cpsched.analysis.network import priority_order
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.serial import adopted, serial_plan
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Search
from cpsched.kernels.annealing import arrays, extras
from cpsched.kernels.annealing.penalties import Penalties
from cpsched.kernels.demands import modes_of
from cpsched.kernels.incumbent import best_units, known_makespan

Kernel: TypeAlias = Callable[..., tuple[float, int, int]]

# No one temperature suits all projects, so it is steered by the share of moves that go uphill.
# A cycle takes that share from hot to cold. Most moves change a mean a little, so it starts hotter.
HOT, HOT_FOR_MEANS, COLD = 0.02, 0.06, 0.0015
STEERING = 0.15  # the most that a call changes the temperature's logarithm, as its counts are noisy
DAMPING = 2  # moves added to those counts, so that a call with hardly any steers little
FIRST_TEMPERATURE = 0.3  # in periods of makespan: a period more is then taken now and again
TEMPERATURES = 1e-6, 1e6  # the steering must be able to come back from either end
# An annealing first spends this share of its own time to find its prices and its temperature.
CALIBRATING = 0.05
PLACES_PER_CALL = 120  # a small project gets several sweeps, to outweigh the cost of the call
# A call cannot be interrupted, and a sweep's time grows faster than the square of the activities.
# So the share of its moves that are made is steered, to make a call last about this long.
CALL_SECONDS, FIRST_WORK, LEAST_PLACES = 0.05, 3 * 10**7, 2
MOST_GROWTH = 2  # of that share in one call, whose time may have been short by chance
# Checking a schedule costs as much as many moves, so records are passed on at most this often.
# On a huge project, the pause is this many times what the last check took.
OFFER_SECONDS, OFFER_PAUSE = 0.02, 3
LAST_OFFER = 2  # so many checks' time before the limit, as a check may take longer than the last


class Annealer:
    """Improves the best schedule of a search. It proves nothing."""

    def __init__(self, search: Search, problem: Problem, kernel: Kernel, lane: int = 0) -> None:
        self._search, self._problem, self._kernel = search, problem, kernel
        self._random = random.Random(f"{search.seed} {lane}")
        self._following, loose = extras.listing_of(problem)
        periods = arrays.profile_periods(problem, known_makespan(search))
        with_extras = extras.needs_extras(problem, periods)
        self._modes = modes_of(problem, periods)
        self._penalties = Penalties(problem, with_extras)
        self._means = any(part.weights for _, part in problem.objective.parts)
        one_way = problem.has_dates or problem.limits or problem.lags or problem.calendars
        self._turns = not (one_way or self._means)
        ways = (False, True) if self._turns else (False,)
        self._networks = [arrays.network_of(problem, self._following, back) for back in ways]
        mix = self._penalties.mix
        self._extras = [
            extras.extras_of(problem, loose, periods, mix, back) if with_extras else None
            for back in ways
        ]
        self._backward = False
        self._adopted: tuple[Schedule | None, Plan | None] = None, None
        modes = [each[0] for each in problem.modes]
        if problem.lags or problem.calendars:
            any_plan = Plan(modes, problem.earliest)  # the kernel takes only its list
        else:
            any_plan = self._best_plan() or serial_plan(problem, modes, problem.activities)
        self._state = arrays.state_of(problem, self._following, any_plan)
        self._best = deepcopy(self._state)
        self._unoffered: bool | None = None  # the direction of a record not yet passed on
        self._record = math.inf
        self._temperature = FIRST_TEMPERATURE
        self._offer_seconds = 0.0
        self._least_share = min(1.0, LEAST_PLACES / len(modes))
        self._share = 1.0 if len(modes) * periods <= FIRST_WORK else self._least_share

    def cool(self, seconds: float, start: Plan | None = None) -> None:
        """One cycle from hot to cold, from the modes and the order of `start`, or else from the
        best schedule if there is one."""
        search, problem = self._search, self._problem
        if seconds <= 0 or search.stopped:
            return
        if start and self._turns:  # a list is turned by its finishes, which must keep the order
            order = priority_order(problem.successors, start.starts)
            start = serial_plan(problem, start.modes, order)
        if plan := start or self._best_plan():
            self._state, self._backward = arrays.state_of(problem, self._following, plan), False
            if self._extras[0]:
                extras.hold_to(self._extras[0], plan)
        hot = HOT_FOR_MEANS if self._means else HOT
        self._aim()
        began, offer_at = (now := monotonic()), self._next_offer()
        while now < began + seconds and not search.stopped:
            self._step(hot * (COLD / hot) ** ((now - began) / seconds))
            now, bound = monotonic(), search.bound
            ends = bound is not None and self._record <= problem.objective.units_within(bound)
            if ends or now > offer_at:
                self._offer()
                self._aim()
                offer_at = self._next_offer()
        self._offer()

    def _best_plan(self) -> Plan | None:
        if (best := self._search.best) and best is not self._adopted[0]:
            self._adopted = best, adopted(self._problem, best)
        return self._adopted[1]

    def _next_offer(self) -> float:
        """Early enough, near the time limit, for the check to end before it."""
        in_time = self._search.seconds_left - LAST_OFFER * self._offer_seconds
        pause = max(OFFER_SECONDS, min(OFFER_PAUSE * self._offer_seconds, in_time))
        return monotonic() + pause

    def _step(self, uphill_share: float) -> None:
        if self._turns:
            self._state, self._backward = arrays.turned(self._state), not self._backward
        began = time.thread_time()
        record, tried, uphill = self._kernel(
            self._networks[self._backward],
            self._modes,
            self._penalties.totals(self._backward),
            self._state,
            self._best,
            self._record,
            self._temperature,
            max(1, PLACES_PER_CALL // len(self._state.order)),
            self._share,
            self._random.getrandbits(32),
            self._extras[self._backward],
        )
        growth = CALL_SECONDS / max(time.thread_time() - began, CALL_SECONDS / MOST_GROWTH)
        self._share = min(1.0, max(self._least_share, self._share * growth))
        if record < self._record:
            self._record, self._unoffered = record, self._backward
        wanted = uphill_share * tried
        change = math.exp(STEERING * (wanted - uphill) / (wanted + uphill + DAMPING))
        self._temperature = min(TEMPERATURES[1], max(TEMPERATURES[0], self._temperature * change))

    def _offer(self) -> None:
        if self._unoffered is not None:
            began = monotonic()
            plan = arrays.plan_of(self._problem, self._best, self._unoffered)
            self._search.offer(self._problem.schedule(plan))
            self._unoffered, self._offer_seconds = None, monotonic() - began

    def _aim(self) -> None:
        """Take up the search's best value, which another lane may have found."""
        problem, best = self._problem, best_units(self._search, self._problem)
        if best is not None:
            self._record = min(self._record, float(best))
        target = problem.horizon
        if problem.criterion is Criterion.MAKESPAN:
            reached = self._state.finish.max() if best is None else self._record - 1
            target = min(target, int(reached))
        self._penalties.aim(target)
