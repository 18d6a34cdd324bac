"""A problem as arrays, for local search over an activity list and a choice of modes.

Everything that is judged is a *total* with an allowance, and a price for each unit beyond it.
A time total adds weight * max(0, finish - date) over the activities; a mode total adds a value
for each chosen mode. The objective's totals have no allowance. A limit is a hard total, whose
price the search adjusts until it is mostly kept.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpsched.analysis.network import priority_order
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.serial import left_shifted
from cpsched.kernels.arrays import (
    MOST_PERIODS,
    Floats,
    Ints,
    all_modes,
    ints,
    lists,
    mode_numbers,
    serial_periods,
)
from cpsched.kernels.demands import words

MOST_WORK = 2 * 10**9  # activities times periods times words, which one move's time may grow with
LARGEST = 2**53  # the totals are floats, which hold whole numbers up to this
CALENDAR_ROOM = 2  # the profile is so many times too long, as a calendar can hold a list up


class Network(NamedTuple):
    """Activity i's predecessors are before[first_before[i] : first_before[i + 1]]."""

    first_before: Ints
    before: Ints
    first_after: Ints
    after: Ints
    release: Ints


class Totals(NamedTuple):
    """The time totals come first in `allowance`, `price` and `hard`."""

    weights: Floats
    dates: Floats
    values: Floats
    allowance: Floats
    price: Floats
    hard: Ints
    factors: Floats
    """The objective's units for one of each total and, last, for a period of the makespan."""
    makespan_price: float
    leeway: float
    """What a move's modes may add in cost that the objective could win back in time."""


class State(NamedTuple):
    order: Ints
    mode: Ints
    finish: Ints


class Extras(NamedTuple):
    """See `annealing/extras.py`. Time total 0 then counts the periods by which lags are broken
    or the profile is overrun."""

    need: Ints
    """A row of words for each mode."""
    guards: Ints
    supply: Ints
    """The words of each period in turn."""
    arcs: Ints
    """Rows (i, j, base, stride): j starts gaps[base + stride * mode[i] + mode[j]] after i."""
    gaps: Ints
    first_entering: Ints
    entering: Ints
    first_leaving: Ints
    leaving: Ints
    """Only the arcs that may be broken."""
    loose: Ints
    hold: Ints
    """No activity starts before this. The search changes it."""
    mix: Floats
    """Row r makes time total 1 + r from the factors of all totals and, last, of the makespan."""


class Work(NamedTuple):
    """The kernel's own arrays. Those named `placed` are of the list before the place that the sweep
    has reached, and those named `trial` are of the move on trial."""

    sums: Floats
    """The state's totals."""
    placed_sums: Floats
    trial_sums: Floats
    placed_free: Ints
    trial_free: Ints
    broken: Floats
    """What each place of the state adds to time total 0."""
    trial_broken: Floats
    trial_finish: Ints
    place: Ints
    """Of each activity in the list."""
    undo: Ints
    """Rows of an activity and the mode that it had before the move."""


def network_of(problem: Problem, following: Sequence[Sequence[int]], backward: bool) -> Network:
    leading: list[list[int]] = [[] for _ in following]
    for i, each in enumerate(following):
        for j in each:
            leading[j].append(i)
    first_before, before = lists(following if backward else leading)
    first_after, after = lists(leading if backward else following)
    return Network(
        first_before=first_before,
        before=before,
        first_after=first_after,
        after=after,
        release=np.zeros(len(problem.names), np.int64) if backward else ints(problem.earliest),
    )


def most_periods(problem: Problem) -> int:
    return min(MOST_PERIODS, MOST_WORK // len(problem.names) // words(problem))


def profile_periods(problem: Problem, known: int) -> int:
    """The length of the kernel's profile. `known` is the makespan of any schedule, or 0.

    If it is below `serial_periods`, or there are calendars, a list may overrun it. That takes
    extras. A far date must not make it long.
    """
    periods, most = serial_periods(problem), most_periods(problem)
    if problem.calendars:
        return min(CALENDAR_ROOM * max(periods, known), problem.horizon + 1, most)
    return min(periods, most)


def state_of(problem: Problem, following: Sequence[Sequence[int]], plan: Plan) -> State:
    return State(
        order=ints(priority_order(following, plan.starts)),
        mode=mode_numbers(problem, plan),
        finish=ints(plan.finishes),
    )


def plan_of(problem: Problem, state: State, backward: bool) -> Plan:
    numbered = all_modes(problem)
    modes = [numbered[m] for m in state.mode]
    if backward:
        return left_shifted(problem, Plan(modes, (state.finish.max() - state.finish).tolist()))
    finishes = zip(state.finish.tolist(), modes, strict=True)
    return Plan(modes, [finish - mode.duration for finish, mode in finishes])


def turned(state: State) -> State:
    """The list for the other direction. Scheduling it never lengthens the plan.

    Valls, Ballestín and Quintanilla (2005), "Justification and RCPSP: a technique that pays",
    European Journal of Operational Research 165, 375-386.
    """
    order = state.order[::-1]
    return state._replace(order=order[np.argsort(-state.finish[order], kind="stable")])
