"""A problem as arrays, for local search over an activity list and a choice of modes.

Everything that is judged is a *total* with an allowance, and a price for each unit beyond it.
A time total adds weight * max(0, finish - date) over the activities; a mode total adds a value
for each chosen mode. The objective's totals have no allowance. A limit is a hard total, whose
price the search adjusts until it is mostly kept.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.analysis.network import priority_order
from cpsched.analysis.problem import Plan, Problem, safe_horizon
from cpsched.analysis.serial import left_shifted

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

# The kernel keeps words of free capacity for each period, and its totals are floats. A project
# past these limits is left to CP-SAT.
MOST_PERIODS = 200_000
MOST_WORK = 2 * 10**9  # activities times periods times words, which one move's time may grow with
LARGEST = 2**53
WORD_BITS = 63


class Network(NamedTuple):
    """Activity i's predecessors are before[first_before[i] : first_before[i + 1]]."""

    first_before: Ints
    before: Ints
    first_after: Ints
    after: Ints
    release: Ints


class Modes(NamedTuple):
    """Numbered through all activities. Demands share one word, a guarded field each."""

    first: Ints
    duration: Ints
    need: Ints
    guards: int
    all_free: int
    periods: int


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


def ints(values: Sequence[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def lists(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    firsts = list(accumulate(map(len, rows), initial=0))
    return ints(firsts), ints([i for each in rows for i in each])


def network_of(problem: Problem, following: Sequence[Sequence[int]], backward: bool) -> Network:
    leading: list[list[int]] = [[] for _ in following]
    for i, each in enumerate(following):
        for j in each:
            leading[j].append(i)
    before, after = lists(leading), lists(following)
    if backward:
        return Network(*after, *before, np.zeros(len(problem.names), np.int64))
    return Network(*before, *after, ints(problem.earliest))


def fields(problem: Problem) -> list[tuple[int, int, int]]:
    """The word, the shift and the width of each capacity. Its top bit is its guard."""
    found, word, shift = [], 0, 0
    for _, amount in problem.capacities:
        width = amount.bit_length() + 1
        if shift + width > WORD_BITS:
            word, shift = word + 1, 0
        found.append((word, shift, width))
        shift += width
    return found


def words(problem: Problem) -> int:
    return 1 + max((word for word, _, _ in fields(problem)), default=0)


def serial_periods(problem: Problem) -> int:
    """Enough for the activities one after another, unless a calendar holds them up."""
    return safe_horizon(problem.earliest, problem.modes, problem.lags, {}) + 1


def most_periods(problem: Problem) -> int:
    return min(MOST_PERIODS, MOST_WORK // len(problem.names) // words(problem))


def lower_makespan(problem: Problem) -> int:
    return max(map(int.__add__, problem.earliest, problem.shortest))


def profile_periods(problem: Problem, known: int) -> int:
    """The length of the kernel's profile. `known` is the makespan of any schedule, or 0.

    If it is below `serial_periods`, or there are calendars, a list may overrun it. That takes
    extras. A far date must not make it long.
    """
    periods, most = serial_periods(problem), most_periods(problem)
    if problem.calendars:
        return min(2 * max(periods, known), problem.horizon + 1, most)
    return min(periods, most)


def obstacle(problem: Problem, known: int = 0) -> str | None:
    """Why the kernel cannot take the problem, if it cannot. `known` is as above."""
    most = most_periods(problem)
    if serial_periods(problem) > most and (known or lower_makespan(problem)) > most:
        return "the schedule spans too many periods"
    largest = [sum(sum(mode.uses) for each in problem.modes for mode in each)]
    largest += [amount // 2**9 for _, amount in problem.capacities]  # each must fit a word
    largest += [max(map(abs, lag.gaps(problem.modes))) for lag in problem.lags]
    periods = serial_periods(problem) + (most if problem.calendars else 0)
    largest.append(periods)
    for measure in problem.measures:
        weight = measure.per_period + sum(f * sum(part.weights) for f, part in measure.parts)
        largest.append(weight * periods + sum(map(max, measure.costs)))
    return "the numbers are too large" if max(largest) >= LARGEST else None


def first_modes(problem: Problem) -> list[int]:
    return list(accumulate(map(len, problem.modes), initial=0))


def modes_of(problem: Problem, periods: int) -> Modes:
    """For a reduced problem, in which each mode fits the capacities alone. Of the first word."""
    first_word = [(shift, width) for word, shift, width in fields(problem) if not word]
    shifts = [shift for shift, _ in first_word]
    modes = [mode for each in problem.modes for mode in each]
    guards = sum(1 << shift + width - 1 for shift, width in first_word)
    return Modes(
        ints(first_modes(problem)),
        ints([mode.duration for mode in modes]),
        ints([sum(map(int.__lshift__, mode.holds, shifts)) for mode in modes]),
        guards,
        guards + sum(map(int.__lshift__, (c.amount for c in problem.capacities), shifts)),
        periods,
    )


def state_of(problem: Problem, following: Sequence[Sequence[int]], plan: Plan) -> State:
    picks = zip(first_modes(problem), problem.modes, plan.modes, strict=False)
    return State(
        ints(priority_order(following, plan.starts)),
        ints([number + each.index(mode) for number, each, mode in picks]),
        ints(plan.finishes),
    )


def plan_of(problem: Problem, state: State, backward: bool) -> Plan:
    numbered = [mode for each in problem.modes for mode in each]
    modes = [numbered[m] for m in state.mode]
    if backward:
        return left_shifted(problem, Plan(modes, (state.finish.max() - state.finish).tolist()))
    finishes = zip(state.finish.tolist(), modes, strict=True)
    return Plan(modes, [finish - mode.duration for finish, mode in finishes])


def turned(state: State) -> State:
    """The list for the other direction. Scheduling it never lengthens the plan."""
    order = state.order[::-1]
    return state._replace(order=order[np.argsort(-state.finish[order], kind="stable")])
