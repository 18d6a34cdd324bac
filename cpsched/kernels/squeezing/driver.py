"""Drives the squeezing kernel: the makespan aimed at, the noise, and the best schedule."""

import random
from collections.abc import Callable

import numpy as np

from cpsched.analysis.calendars import stretches
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.serial import adopted, left_shifted
from cpsched.domain.clock import monotonic
from cpsched.domain.search import Search
from cpsched.kernels.arrays import all_modes, latest_within, mode_numbers
from cpsched.kernels.incumbent import best_units
from cpsched.kernels.squeezing import arrays
from cpsched.kernels.squeezing.support import MOST_PERIODS

PASSES_PER_CALL = 500  # enough to outweigh the cost of a call, which cannot be interrupted
# No one level of noise suits all projects, so it falls from hot to cold again and again.
HOT, COLD, CALLS_PER_CYCLE = 1.5, 0.6, 40


class Squeezer:
    """Shortens the best schedule of a search, if `SQUEEZE` supports it. It proves nothing."""

    def __init__(
        self, search: Search, problem: Problem, kernel: Callable[..., bool], lane: int = 0
    ) -> None:
        self._search, self._problem, self._kernel = search, problem, kernel
        self._random = random.Random(f"{search.seed} {lane}")
        self._modes, limited = all_modes(problem), self._with_limits()
        self._model = arrays.model_of(limited, self._random.getrandbits(32))
        self._makespan = self._first_makespan()
        self._state = arrays.state_of(self._model, self._makespan)
        self._supply = np.zeros_like(self._state.excess)
        for k, row in enumerate(self._supply):
            for begin, end, amount in stretches(limited.steps(k), 0, len(row)):
                row[begin:end] = amount
        self._budgets = [budget.amount for budget in limited.budgets]
        self._target: int | None = None
        self._calls = self._reached = 0

    def _with_limits(self) -> Problem:
        """The problem with any further budgets and capacities, by which the objective is held."""
        return self._problem

    def _first_makespan(self) -> int:
        return self._best

    @property
    def _best(self) -> int:
        best = best_units(self._search, self._problem)
        assert best is not None
        return best

    def run(self, seconds: float) -> None:
        end = monotonic() + seconds
        while monotonic() < end and not self._search.stopped and self.step():
            pass

    def step(self) -> bool:
        """False if there is nothing that it can try."""
        if not self._aim(self._best - 1):
            return False
        heat = HOT * (COLD / HOT) ** (self._calls % CALLS_PER_CYCLE / CALLS_PER_CYCLE)
        seed, state = self._random.getrandbits(62), self._state
        self._calls += 1
        if self._kernel(self._model, state, self._makespan, PASSES_PER_CALL, heat, seed):
            plan = Plan([self._modes[m] for m in state.mode], state.start.tolist())
            plan = left_shifted(self._problem, plan)
            self._search.offer(self._problem.schedule(plan))
            self._reached = self._best
        return True

    def _aim(self, target: int) -> bool:
        """Sets the limits so that a state which keeps them has at most so many units."""
        # For variety it keeps its own state, unless another search has got well ahead.
        if (self._target is None or target < self._target - 1) and not self._adopt():
            return False
        if target != self._target:
            if not self._fit(target):
                return False
            self._target = target
        return True

    def _adopt(self) -> bool:
        problem, state = self._problem, self._state
        if not (self._search.best and (plan := adopted(problem, self._search.best))):
            return False
        self._reached, state.mode[:] = self._best, mode_numbers(problem, plan)
        state.start[:], state.finish[:] = plan.starts, plan.finishes
        return True

    def _fit(self, makespan: int) -> bool:
        """Takes periods out of the schedule at random, and pushes each activity into its window."""
        problem, model, state = self._problem, self._model, self._state
        latest = latest_within(problem, makespan)
        if (latest - model.earliest < problem.shortest).any():
            return False
        self._makespan, model.latest[:] = makespan, latest
        # Under another criterion, a better schedule may wait for a far date in a calendar.
        for end in range(min(state.finish.max(), MOST_PERIODS), makespan, -1):
            state.start[:] -= state.start > self._random.randrange(end)
        for i in np.flatnonzero(model.duration[state.mode] > latest - model.earliest):
            durations = model.duration[model.first[i] : model.first[i + 1]]
            state.mode[i] = model.first[i] + durations.argmin()
        duration = model.duration[state.mode]
        state.start[:] = np.clip(state.start, model.earliest, latest - duration)
        state.finish[:] = state.start + duration
        state.marks[:] = 1  # any two may overlap now
        self._count()
        return True

    def _count(self) -> None:
        """By how much the state passes the supply and the budgets."""
        model, state = self._model, self._state
        change = np.zeros_like(state.excess.T)
        np.add.at(change, state.start, model.need[state.mode])
        np.subtract.at(change, state.finish, model.need[state.mode])
        state.excess[:] = change.cumsum(axis=0).T - self._supply
        state.overspent[:] = model.use[state.mode].sum(axis=0) - self._budgets
        state.overspent[-1:] += model.rate @ np.maximum(0, state.finish - model.date)
