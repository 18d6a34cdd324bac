"""Simulated annealing over an activity list and modes, compiled by Numba.

A sweep walks along the list. At each place it tries moves that leave the list before that place
alone, so only the rest is scheduled again, and only until the move is seen to be too costly.
`annealing/arrays.py` describes the arrays. Numba compiles `anneal` twice, and leaves all that
concerns `extras` out of the version that gets None for them.

Kirkpatrick, Gelatt and Vecchi (1983), "Optimization by simulated annealing", Science 220, 671-680.
"""

import math

import numpy as np
from numba import njit

from cpsched.kernels.annealing.arrays import Extras, Network, State, Totals, Work
from cpsched.kernels.annealing.moves import MOST_CHANGES, Move, propose, undo
from cpsched.kernels.annealing.serial import book, book_words, place_plainly, place_with_extras
from cpsched.kernels.arrays import Floats
from cpsched.kernels.demands import Modes
from cpsched.kernels.jit import step

ATTEMPTS = 2  # moves at each place, which share the cost of booking the list before it
HOPELESS = 20  # temperatures: modes that add this much are not worth scheduling
ROUNDING = 1e-9  # a rise below this is an error of the floats, and no move uphill
# The price of a limit after a sweep that ends past it, or within it. It rises twice as fast as it
# falls, so about two sweeps in three keep the limit.
RAISE, LOWER = 1.02, 0.99
USUAL_LIMITS = 5  # with more, prices fall more slowly, or no sweep would keep all at once
LEAST_PRICE, MOST_PRICE = 1e-6, 1e9  # a price must be able to come back from either end


@step
def _excess(sums: Floats, allowance: Floats, price: Floats, first: int, stop: int) -> float:
    total = 0.0
    for k in range(first, stop):
        total += price[k] * max(0.0, sums[k] - allowance[k])
    return total


@njit(error_model="numpy")
def _work_for(totals: Totals, state: State, profile: int) -> Work:
    n, timed, count = len(state.order), totals.weights.shape[1], len(totals.price)
    sums, place = np.zeros(count), np.empty(n, np.int64)
    for q in range(n):
        place[state.order[q]] = q
        for k in range(timed, count):
            sums[k] += totals.values[state.mode[q], k - timed]
    return Work(
        sums=sums,
        placed_sums=np.zeros(count),
        trial_sums=np.zeros(count),
        placed_free=np.empty(profile, np.int64),
        trial_free=np.empty(profile, np.int64),
        broken=np.zeros(n),
        trial_broken=np.zeros(n),
        trial_finish=np.empty(n, np.int64),
        place=place,
        undo=np.empty((MOST_CHANGES, 2), np.int64),
    )


@step
def _begin_sweep(modes: Modes, extras: Extras | None, work: Work, placed_end: int) -> None:
    if extras is None:
        for t in range(placed_end):
            work.placed_free[t] = modes.all_free
    else:
        for t in range(min(placed_end, modes.periods) * len(extras.guards)):
            work.placed_free[t] = extras.supply[t]
    for k in range(len(work.placed_sums)):
        work.placed_sums[k] = 0.0


@step
def _begin_trial(modes: Modes, extras: Extras | None, work: Work, stale: int) -> None:
    """The two profiles differ only in the first `stale` periods."""
    if extras is not None:
        stale = min(stale, modes.periods) * len(extras.guards)
    for t in range(stale):
        work.trial_free[t] = work.placed_free[t]


@step
def _mix_sums(mix: Floats, sums: Floats, end: int) -> None:
    """Works out the bounded sums from their parts."""
    for r in range(len(mix)):
        total = mix[r, len(sums)] * end
        for k in range(1 + len(mix), len(sums)):
            total += mix[r, k] * sums[k]
        sums[1 + r] = total


@step
def _schedule_rest(
    network: Network,
    modes: Modes,
    totals: Totals,
    extras: Extras | None,
    state: State,
    work: Work,
    move: Move,
    at: int,
    end: int,
    fixed: float,
    most: float,
) -> tuple[float, int, bool]:
    """From place `at`, until the value passes `most` or the schedule is seen to be the same.

    The list before `at` finishes at `end`, and the modes cost `fixed`. Returns the value, the last
    finish so far, and whether the schedule is the same.
    """
    sums, finish, timed = work.trial_sums, work.trial_finish, totals.weights.shape[1]
    value, same = fixed, not move.changes and most < math.inf
    for q in range(at, len(state.order)):
        i, j = state.order[q], np.uint64(state.order[q])
        if extras is None:
            done = place_plainly(network, modes, work.trial_free, finish, i, state.mode[j])
            finish[j] = done
        else:
            done = place_with_extras(network, modes, extras, state, work, q)
        end, same = max(end, done), same and done == state.finish[j]
        value = fixed + totals.makespan_price * end
        for k in range(timed):
            sums[k] += totals.weights[j, k] * max(0.0, done - totals.dates[j, k])
            value += totals.price[k] * max(0.0, sums[k] - totals.allowance[k])
        if extras is not None:  # noqa: SIM102 (Numba drops the branch only if it stands alone)
            if len(extras.mix):
                _mix_sums(extras.mix, sums, end)
                value = _excess(sums, totals.allowance, totals.price, 0, timed)
                value += fixed + totals.makespan_price * end
        if q == max(move.source, move.target) if same else value > most:
            break
    return value, end, same


@step
def _keep_places(extras: Extras | None, state: State, work: Work, first: int, stop: int) -> None:
    for q in range(first, stop):
        state.finish[state.order[q]] = work.trial_finish[state.order[q]]
        if extras is not None:
            work.broken[q] = work.trial_broken[q]


@step
def _keep_totals(totals: Totals, work: Work, end: int) -> float:
    """Returns the objective, which is infinite if a limit is broken."""
    reached, feasible = totals.factors[len(work.sums)] * end, True
    for k in range(len(work.sums)):
        work.sums[k] = work.trial_sums[k]
        reached += totals.factors[k] * work.sums[k]
        feasible = feasible and not (totals.hard[k] and work.sums[k] > totals.allowance[k])
    return float(reached) if feasible else math.inf


@step
def _keep_record(state: State, best: State, reached: float, record: float) -> float:
    if not reached < record:
        return record
    for q in range(len(state.order)):
        best.order[q], best.mode[q], best.finish[q] = state.order[q], state.mode[q], state.finish[q]
    return reached


@step
def _settle(
    modes: Modes, totals: Totals, extras: Extras | None, state: State, work: Work, at: int
) -> int:
    """Adds the activity at place `at` to those placed, and returns its finish."""
    i = state.order[at]
    m, finish = state.mode[i], state.finish[i]
    work.trial_finish[i], start = finish, finish - modes.duration[m]
    if extras is None:
        book(work.placed_free, start, modes.duration[m], modes.need[m])
    else:
        book_words(work.placed_free, extras.need, m, start, min(finish, modes.periods))
        work.placed_sums[0] += work.broken[at]
    for k in range(totals.weights.shape[1]):
        work.placed_sums[k] += totals.weights[i, k] * max(0.0, finish - totals.dates[i, k])
    return int(finish)


@step
def _reprice(totals: Totals, sums: Floats, makespan: int) -> float:
    """Returns the state's value at the new prices."""
    price, allowance = totals.price, totals.allowance
    limits = 0
    for k in range(len(sums)):
        limits += totals.hard[k]
    lower = 1 - (1 - LOWER) * USUAL_LIMITS / max(USUAL_LIMITS, limits)
    for k in range(len(sums)):
        if totals.hard[k]:
            price[k] *= RAISE if sums[k] > allowance[k] else lower
            price[k] = min(MOST_PRICE, max(LEAST_PRICE, price[k]))
    return _excess(sums, allowance, price, 0, len(sums)) + totals.makespan_price * makespan


@step
def _modes_cost(totals: Totals, sums: Floats) -> float:
    return _excess(sums, totals.allowance, totals.price, totals.weights.shape[1], len(sums))


def anneal(
    network: Network,
    modes: Modes,
    totals: Totals,
    state: State,
    best: State,
    record: float,
    temperature: float,
    sweeps: int,
    share: float,
    seed: int,
    extras: Extras | None,
) -> tuple[float, int, int]:
    """Changes `state`, and puts a feasible one into `best` if its objective is below `record`.

    A sweep makes only a `share` of its moves, at random places.
    Returns the record, the moves that changed the schedule, and those uphill that were taken.
    """
    np.random.seed(seed)
    n, words = len(state.order), 1 if extras is None else len(extras.guards)
    work = _work_for(totals, state, modes.periods * words)
    placed_end = end = modes.periods  # the last periods in use in the two profiles
    now, tried, uphill = math.inf, 0, 0  # the first move is idle, and schedules the list as given
    for _sweep in range(sweeps):
        _begin_sweep(modes, extras, work, placed_end)
        placed_end = 0
        for at in range(n):
            for _attempt in range(ATTEMPTS):
                if share < 1 and now < math.inf and np.random.random() >= share:
                    continue
                move = propose(network, modes, totals, extras, state, work, at, now == math.inf)
                if move.empty:
                    continue
                rise = -temperature * math.log(1.0 - np.random.random())
                fixed, hope = _modes_cost(totals, work.trial_sums), rise + HOPELESS * temperature
                if fixed - _modes_cost(totals, work.sums) > hope + totals.leeway:
                    undo(extras, state, work, move)
                    continue
                _begin_trial(modes, extras, work, max(end, placed_end))
                most = now + rise
                value, end, same = _schedule_rest(
                    network, modes, totals, extras, state, work, move, at, placed_end, fixed, most
                )
                if same:  # another list for the same schedule, which is kept for variety
                    _keep_places(extras, state, work, at, max(move.source, move.target) + 1)
                elif value > most:
                    undo(extras, state, work, move)
                else:
                    now, uphill = value, uphill + (value > now + ROUNDING)
                    _keep_places(extras, state, work, at, n)
                    record = _keep_record(state, best, _keep_totals(totals, work, end), record)
                tried += not same
            placed_end = max(placed_end, _settle(modes, totals, extras, state, work, at))
        now = _reprice(totals, work.sums, placed_end)
    return record, tried, uphill
