"""Simulated annealing over an activity list and modes, compiled by Numba.

A sweep walks along the list. At each place it tries moves that leave the list before that place
alone, so only the rest is scheduled again, and only until the move is seen to be too costly.
`annealing/arrays.py` describes the arrays. Numba compiles `anneal` twice, and leaves all that
concerns `extras` out of the version that gets None for them.
"""

import math

import numpy as np
from numba import njit

from cpsched.kernels.annealing.arrays import Extras, Floats, Ints, Modes, Network, State, Totals

REACH = 15  # the most places that an activity moves in the list
MOST_CHANGES = 3  # of modes, in one move
SAMPLES = 4
HOLD_SHARE = 0.3  # of the moves of an activity at which a loose lag ends
HOPELESS = 20  # temperatures: modes that add this much are not worth scheduling
RAISE, LOWER = 1.02, 0.99  # the price of a limit after a sweep that ends past it, or within it


@njit(inline="always")
def _below(count: int) -> int:
    return int(np.random.random() * count)


@njit(inline="always")
def _excess(sums: Floats, allowance: Floats, price: Floats, first: int, stop: int) -> float:
    total = 0.0
    for k in range(first, stop):
        total += price[k] * max(0.0, sums[k] - allowance[k])
    return total


@njit(inline="always")
def _book(free: Ints, start: int, duration: int, need: int) -> None:
    for t in range(start, start + duration):
        free[np.uint64(t)] -= need


@njit(inline="always")
def _first_fit(free: Ints, start: int, duration: int, need: int, guards: int) -> int:
    """Looks from the end of the span, so that one short period skips all before it."""
    checked, t = start, start + duration - 1
    while t >= checked:
        if (free[np.uint64(t)] - need) & guards == guards:
            t -= 1
        else:
            checked, start = start + duration, t + 1
            t = start + duration - 1
    return start


@njit(inline="always")
def _shift(order: Ints, place: Ints, source: int, target: int) -> None:
    activity, step = order[source], 1 if target > source else -1
    for q in range(source, target, step):
        order[q] = order[q + step]
        place[order[q]] = q
    order[target] = activity
    place[activity] = target


@njit(inline="always")
def _pick_shift(network: Network, order: Ints, place: Ints, at: int) -> tuple[int, int]:
    """Places to move from and to, one of them `at`, that keep the precedences."""
    reach = min(REACH, len(order) - 1 - at)
    if np.random.random() < 0.5:
        i = order[at]
        for e in range(network.first_after[i], network.first_after[i + 1]):
            reach = min(reach, place[network.after[e]] - 1 - at)
        return at, at + 1 + _below(reach) if reach else at
    source = at
    for _ in range(SAMPLES if reach else 0):
        source = at + 1 + _below(reach)
        j = order[source]
        for e in range(network.first_before[j], network.first_before[j + 1]):
            if place[network.before[e]] >= at:
                source = at
        if source > at:
            break
    return source, at


@njit(inline="always")
def _change_modes(
    first: Ints, totals: Totals, state: State, at: int, sums: Floats, undo: Ints
) -> int:
    """Give the activity at `at` another mode, and perhaps later ones modes that make up for it.

    Returns how many changed. `undo` gets each activity and its old mode.
    """
    values, timed, mode = totals.values, totals.weights.shape[1], state.mode
    i = state.order[at]
    m = first[i] + _below(first[i + 1] - first[i] - 1)
    m += m >= mode[i]
    wanted = 1 + (np.random.random() < 0.5) + (np.random.random() < 0.1)
    changes = 0
    while m >= 0:
        for k in range(timed, len(sums)):
            sums[k] += values[m, k - timed] - values[mode[i], k - timed]
        undo[changes, 0], undo[changes, 1], mode[i] = i, mode[i], m
        changes, m, least = changes + 1, -1, math.inf
        for _ in range(SAMPLES if changes < wanted else 0):
            j = state.order[at + _below(len(mode) - at)]
            other = first[j] + _below(first[j + 1] - first[j])
            if other != mode[j] and j != state.order[at]:
                cost = 0.0
                for k in range(timed, len(sums)):
                    total = sums[k] + values[other, k - timed] - values[mode[j], k - timed]
                    cost += totals.price[k] * max(0.0, total - totals.allowance[k])
                if cost < least:
                    least, i, m = cost, j, other
    return changes


@njit(inline="always")
def _place(network: Network, modes: Modes, free: Ints, finish: Ints, i: int, mode: int) -> int:
    """One step of the serial scheme. Unsigned indices spare the test for a negative one."""
    start = network.release[np.uint64(i)]
    for e in range(network.first_before[np.uint64(i)], network.first_before[np.uint64(i + 1)]):
        start = max(start, finish[np.uint64(network.before[np.uint64(e)])])
    duration, need = modes.duration[np.uint64(mode)], modes.need[np.uint64(mode)]
    start = _first_fit(free, start, duration, need, modes.guards)
    _book(free, start, duration, need)
    return int(start + duration)


@njit(inline="always")
def _reach(arcs: Ints, gaps: Ints, duration: Ints, mode: Ints, finish: Ints, a: int) -> int:
    """The earliest start that arc `a` allows at its end."""
    i, j = np.uint64(arcs[a, 0]), np.uint64(arcs[a, 1])
    gap = gaps[np.uint64(arcs[a, 2] + arcs[a, 3] * mode[i] + mode[j])]
    return int(finish[i] - duration[np.uint64(mode[i])] + gap)


@njit(inline="always")
def _book_words(free: Ints, need: Ints, m: int, start: int, stop: int) -> None:
    words = need.shape[1]
    for w in range(words):
        amount = need[m, w]
        for t in range(start, stop):
            free[np.uint64(t * words + w)] -= amount


@njit(inline="always")
def _fit_words(free: Ints, need: Ints, guards: Ints, m: int, start: int, duration: int) -> int:
    """As `_first_fit`. Past the end of the profile everything fits."""
    words = len(guards)
    periods = len(free) // words
    checked, t = start, min(periods, start + duration) - 1
    while t >= checked:
        short = 0
        for w in range(words):
            short |= ~(free[np.uint64(t * words + w)] - need[m, w]) & guards[w]
        if short:
            checked, start = start + duration, t + 1
            t = min(periods, start + duration) - 1
        else:
            t -= 1
    return start


@njit(inline="always")
def _new_hold(extras: Extras, duration: Ints, mode: Ints, finish: Ints, i: int) -> int:
    """Mostly the start that the lags into `i` now ask for; else one nearby, or none."""
    draw, hold = np.random.random(), 0
    if draw < 0.6:
        for e in range(extras.first_entering[i], extras.first_entering[i + 1]):
            a = extras.entering[e]
            hold = max(hold, _reach(extras.arcs, extras.gaps, duration, mode, finish, a))
    elif draw < 0.85:
        hold = finish[i] - duration[mode[i]] + _below(9) - 4
    return hold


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
    weights, dates, values, allowance, price, hard, factors, makespan_price, leeway = totals
    order, mode, finish = state
    n, timed, count = len(order), weights.shape[1], len(price)
    # Each comes in three: for the state, for the list before `at`, and for the move on trial.
    sums, placed_sums, trial_sums = np.zeros(count), np.zeros(count), np.zeros(count)
    periods, words, held, lengths = modes.periods, 1, 0, modes.duration
    if extras is not None:
        need, guards, supply, arcs, gaps = extras[:5]
        first_entering, entering, first_leaving, leaving, loose, hold, mix = extras[5:]
        words = len(guards)
    placed_free, free = np.empty(periods * words, np.int64), np.empty(periods * words, np.int64)
    broken, trial_broken = np.zeros(n), np.zeros(n)  # what each place adds to time total 0
    place, trial = np.empty(n, np.int64), np.empty(n, np.int64)
    undo = np.empty((MOST_CHANGES, 2), np.int64)
    for q in range(n):
        place[order[q]] = q
        for k in range(timed, count):
            sums[k] += values[mode[q], k - timed]
    placed_end = dirty = modes.periods
    now, tried, uphill = math.inf, 0, 0  # the first move is none, and schedules the list as given
    for _sweep in range(sweeps):
        if extras is None:
            for t in range(placed_end):
                placed_free[t] = modes.all_free
        else:
            for t in range(min(placed_end, periods) * words):
                placed_free[t] = supply[t]
        placed_end = 0
        for k in range(timed):
            placed_sums[k] = 0.0
        for at in range(n):
            for _attempt in range(2):
                if share < 1 and now < math.inf and np.random.random() >= share:
                    continue
                for k in range(count):
                    trial_sums[k] = placed_sums[k] if k < timed else sums[k]
                source, target, changes, i = at, at, 0, order[at]
                holding = False
                if extras is not None:
                    held = hold[i]
                    if loose[i] and now < math.inf and np.random.random() < HOLD_SHARE:
                        holding, hold[i] = True, _new_hold(extras, lengths, mode, finish, i)
                if now < math.inf and not holding:
                    if modes.first[i + 1] - modes.first[i] > 1 and np.random.random() < 0.5:
                        changes = _change_modes(modes.first, totals, state, at, trial_sums, undo)
                    if not changes or np.random.random() < 0.2:
                        source, target = _pick_shift(network, order, place, at)
                        _shift(order, place, source, target)
                    if not changes and source == target:
                        continue
                rise = -temperature * math.log(1.0 - np.random.random())
                value = fixed = _excess(trial_sums, allowance, price, timed, count)
                end, same = placed_end, not changes and now < math.inf
                if fixed - _excess(sums, allowance, price, timed, count) > (
                    rise + HOPELESS * temperature + leeway
                ):
                    value = math.inf
                else:
                    stale = max(dirty, placed_end)
                    if extras is not None:
                        stale = min(stale, periods) * words
                    for t in range(stale):
                        free[t] = placed_free[t]
                    for q in range(at, n):
                        j = np.uint64(order[q])
                        if extras is None:
                            done = trial[j] = _place(network, modes, free, trial, order[q], mode[j])
                        else:
                            m, start = mode[j], max(network.release[j], hold[j])
                            for e in range(first_entering[j], first_entering[order[q] + 1]):
                                if place[arcs[entering[e], 0]] < q:
                                    ready = _reach(arcs, gaps, lengths, mode, trial, entering[e])
                                    start = max(start, ready)
                            start = _fit_words(free, need, guards, m, start, lengths[m])
                            done = trial[j] = start + lengths[m]
                            _book_words(free, need, m, start, min(done, periods))
                            over = max(0, done - periods)
                            for e in range(first_leaving[j], first_leaving[order[q] + 1]):
                                other = arcs[leaving[e], 1]
                                if place[other] <= q:
                                    ready = _reach(arcs, gaps, lengths, mode, trial, leaving[e])
                                    over += max(0, ready - trial[other] + lengths[mode[other]])
                            trial_broken[q] = over
                            trial_sums[0] += over
                        dirty = end = max(end, done)
                        same = same and done == finish[j]
                        value = fixed + makespan_price * end
                        for k in range(timed):
                            trial_sums[k] += weights[j, k] * max(0.0, done - dates[j, k])
                            value += price[k] * max(0.0, trial_sums[k] - allowance[k])
                        if extras is not None:
                            for r in range(len(mix)):
                                total = mix[r, count] * end
                                for k in range(1 + len(mix), count):
                                    total += mix[r, k] * trial_sums[k]
                                trial_sums[1 + r] = total
                            if len(mix):
                                value = _excess(trial_sums, allowance, price, 0, timed)
                                value += fixed + makespan_price * end
                        if q == max(source, target) if same else value > now + rise:
                            break
                    if same:  # another list for the same schedule, which is kept for variety
                        if extras is not None:
                            for q in range(at, max(source, target) + 1):
                                broken[q] = trial_broken[q]
                        continue
                    tried += 1
                if value > now + rise:
                    _shift(order, place, target, source)
                    for c in range(changes - 1, -1, -1):
                        mode[undo[c, 0]] = undo[c, 1]
                    if extras is not None:
                        hold[i] = held
                    continue
                uphill += value > now + 1e-9
                now, feasible = value, True
                for q in range(at, n):
                    finish[order[q]] = trial[order[q]]
                    if extras is not None:
                        broken[q] = trial_broken[q]
                reached = factors[count] * end
                for k in range(count):
                    sums[k] = trial_sums[k]
                    reached += factors[k] * sums[k]
                    feasible = feasible and not (hard[k] and sums[k] > allowance[k])
                if feasible and reached < record:
                    record = reached
                    for q in range(n):
                        best.order[q], best.mode[q], best.finish[q] = order[q], mode[q], finish[q]
            i = order[at]
            trial[i], duration = finish[i], modes.duration[mode[i]]
            if extras is None:
                _book(placed_free, finish[i] - duration, duration, modes.need[mode[i]])
            else:
                stop = min(finish[i], periods)
                _book_words(placed_free, need, mode[i], finish[i] - duration, stop)
                placed_sums[0] += broken[at]
            placed_end = max(placed_end, finish[i])
            for k in range(timed):
                placed_sums[k] += weights[i, k] * max(0.0, finish[i] - dates[i, k])
        for k in range(count):
            if hard[k]:
                price[k] *= RAISE if sums[k] > allowance[k] else LOWER
                price[k] = min(1e9, max(1e-6, price[k]))
        now = _excess(sums, allowance, price, 0, count) + makespan_price * placed_end
    return record, tried, uphill
