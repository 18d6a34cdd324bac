"""Mends a schedule that breaks capacities, precedences and budgets, compiled by Numba.

A move takes one activity out, and puts it back in the mode and at the start that break least, by
weight and with a little noise. A pass moves all the activities that break something, and a few
others. Then whatever is still broken gains weight, and everything else loses some.

Weights on what stays broken go back to Morris (1993), "The breakout method for escaping from local
minima", Proceedings of AAAI-93, 40-45.
"""

import numpy as np
from numba import njit

from cpsched.kernels.squeezing.arrays import (
    EARLY,
    LATE,
    NOISES,
    OVERLAPS,
    OVERLOADS,
    QUEUE,
    SUMS,
    Model,
    State,
)
from cpsched.kernels.squeezing.vectors import (
    LANES,
    filled,
    if_less,
    last,
    least,
    load,
    most,
    running_sum,
    smallest,
    store,
)

REACH = 4  # the most periods by which a move may overlap two activities in order; more judges more
# The share of the activities that move although they break nothing, which makes room for the rest.
# It falls past so many activities, or else something would always be broken somewhere.
OTHERS, OTHERS_UP_TO = 0.15, 100
# Costs are in units of a typical demand in excess for a period. The noise is far below that, so it
# only decides between near ties. Staying put costs a little, so that a tie leads somewhere new.
START_NOISE, MODE_NOISE, STAYING = 0.055, 0.09, 0.07
HOLDING = 0.055  # what a unit held weighs beside a unit in excess, which favours frugal modes
# Weights rise fast and fade slowly, so that a fault does not return as soon as it is mended.
GAIN, LOSS = 0.4, 0.05  # of a capacity in a period
ARC_WEIGHT, ARC_GAIN, ARC_LOSS = 0.6, 0.5, 0.017  # of a period of overlap: the least, and likewise
LEAST_ARC_WEIGHT = 1e-6  # less counts as 0, as floats near 0 are slow
RAISE, LOWER = 1.03, 0.983  # of a budget's price, so that about two passes in three keep it
USUAL_BUDGETS = 4  # with more, prices fall more slowly, or no pass would keep all at once
LEAST_PRICE, MOST_PRICE = 1e-12, 1e4  # a price must be able to come back from either end
OVERSPENDING = 0.055  # the surcharge on use past a budget; small, so that modes can be traded
NEVER = 1e30  # above any cost, and within a float32

_u = np.uint64  # an unsigned index spares the test for a negative one


@njit(inline="always")
def _next(random: np.uint64) -> np.uint64:
    """Knuth's linear congruential generator for MMIX. Its low bits are poor, so callers shift."""
    return random * _u(6364136223846793005) + _u(1442695040888963407)


@njit(inline="always")
def _book(model: Model, state: State, i: int, sign: int) -> None:
    m, periods, ramp = _u(state.mode[_u(i)]), state.excess.shape[1], load(model.ramp, 0)
    for t in range(state.start[_u(i)], state.finish[_u(i)], LANES):
        running = if_less(ramp, state.finish[_u(i)] - t, sign, 0)
        for k in range(len(model.unit)):
            at = k * periods + t
            store(state.excess, at, load(state.excess, at) + running * model.need[m, k])
    for b in range(len(state.price)):
        state.overspent[b] += sign * model.use[m, b]
    if model.rate[_u(i)]:
        late = max(0, state.finish[_u(i)] - model.date[_u(i)])
        state.overspent[-1] += sign * model.rate[_u(i)] * late


@njit(inline="always")
def _cost_overlaps(
    model: Model, state: State, i: int, low: int, span: int, ready: int, due: int, fading: float
) -> None:
    """Of each start against the predecessors, and of each finish against successors and date."""
    for t in range(0, span + 1, LANES):
        time, early, late = load(model.ramp, 0) + (low + t), filled(0), filled(0)
        if low + t < ready:
            for e in range(model.first_before[_u(i)], model.first_before[_u(i + 1)]):
                weight = ARC_WEIGHT + fading * state.arc_weight[_u(model.arc_from_before[_u(e)])]
                early += most(state.finish[_u(model.before[_u(e)])] - time, 0) * weight
        if low + t + LANES > due:
            for e in range(model.first_after[_u(i)], model.first_after[_u(i + 1)]):
                weight = ARC_WEIGHT + fading * state.arc_weight[_u(e)]
                late += most(time - state.start[_u(model.after[_u(e)])], 0) * weight
        if model.rate[_u(i)]:
            use = most(time - model.date[_u(i)], 0) * model.rate[_u(i)]
            late += (use + most(use + state.overspent[-1], 0) * OVERSPENDING) * state.price[-1]
        store(state.scratch, EARLY * state.excess.shape[1] + t, early)
        store(state.scratch, LATE * state.excess.shape[1] + t, late)


@njit(inline="always")
def _cost_periods(model: Model, state: State, m: int, low: int, span: int, row: int) -> None:
    total, periods = filled(0), state.excess.shape[1]
    for t in range(0, span, LANES):
        cost = filled(0)
        for k in range(len(model.unit)):
            at, need = k * periods + low + t, model.need[_u(m), k]
            added = least(most(load(state.excess, at) + need, 0), need)
            cost += load(state.weight, at) * (added + np.float32(HOLDING) * need)
        total = running_sum(cost) + last(total)
        store(state.scratch, row + t + 1, total)


@njit(inline="always")
def _move(
    model: Model, state: State, i: int, heat: float, fading: float, random: np.uint64
) -> None:
    scratch, periods, ramp = state.scratch, state.excess.shape[1], load(model.ramp, 0)
    ready, due = 0, periods
    for e in range(model.first_before[_u(i)], model.first_before[_u(i + 1)]):
        ready = max(ready, state.finish[_u(model.before[_u(e)])])
    for e in range(model.first_after[_u(i)], model.first_after[_u(i + 1)]):
        due = min(due, state.start[_u(model.after[_u(e)])])
    low = min(state.start[_u(i)], max(model.earliest[_u(i)], ready - REACH))
    span = max(state.finish[_u(i)], min(model.latest[_u(i)], due + REACH)) - low
    _book(model, state, i, -1)
    _cost_overlaps(model, state, i, low, span, ready, due, fading)
    first, stop = model.first[_u(i)], model.first[_u(i + 1)]
    for m in range(first, stop):
        if model.duration[_u(m)] <= span:
            _cost_periods(model, state, m, low, span, (SUMS + m - first) * periods)
    # A place is a mode and a start, as an index into `scratch`.
    present = (SUMS + state.mode[_u(i)] - first) * periods + state.start[_u(i)] - low
    best, best_place = filled(NEVER), filled(present)
    for m in range(first, stop):
        random, row, duration = _next(random), (SUMS + m - first) * periods, model.duration[_u(m)]
        own = heat * MODE_NOISE * model.noise[(random >> _u(40)) % _u(NOISES)]
        for b in range(len(state.price)):
            use = model.use[_u(m), b]
            own += state.price[b] * (use + OVERSPENDING * max(0.0, state.overspent[b] + use))
        for t in range(0, span - duration + 1, LANES):
            noise = load(model.noise, ((random >> _u(52)) + _u(t)) % _u(NOISES))
            cost = load(scratch, row + t + duration) - load(scratch, row + t) + own
            cost += load(scratch, EARLY * periods + t)
            cost += load(scratch, LATE * periods + t + duration)
            place = ramp + (row + t)
            distance = (place - present) * (place - present)
            cost += noise * (heat * START_NOISE) + if_less(distance, 0.5, STAYING, 0)
            cost = if_less(ramp, span - duration + 1 - t, cost, NEVER)
            best_place, best = if_less(cost, best, place, best_place), least(cost, best)
    chosen = np.uint32(smallest(if_less(smallest(best), best, NEVER, best_place)))
    state.mode[_u(i)] = m = first + np.int64(chosen // np.uint32(periods)) - SUMS
    state.start[_u(i)] = start = low + np.int64(chosen % np.uint32(periods))
    state.finish[_u(i)] = finish = start + model.duration[_u(m)]
    state.marks[OVERLAPS, _u(i)] = (start < ready) | (finish > due)
    _book(model, state, i, 1)


@njit(inline="always")
def _weigh_periods(model: Model, state: State, makespan: int) -> bool:
    """Whether the capacities hold. Leaves the running count of the periods in which they do not."""
    total, periods = filled(0), state.excess.shape[1]
    for t in range(0, makespan, LANES):
        broken = filled(0)
        for k in range(len(model.unit)):
            at, unit = k * periods + t, model.unit[k]
            excess, weight = load(state.excess, at), load(state.weight, at)
            lighter = weight + (unit - weight) * LOSS
            store(state.weight, at, if_less(0, excess, weight + np.float32(GAIN) * unit, lighter))
            broken = if_less(0, excess, 1, broken)
        total = running_sum(broken) + last(total)
        store(state.scratch, OVERLOADS * periods + t + 1, total)
    return bool(state.scratch[OVERLOADS, makespan] == 0)


@njit(inline="always")
def _weigh_arcs(model: Model, state: State, gain: float) -> bool:
    """Whether the precedences hold. Of two activities that overlap, the last to move has bit 0 of
    its mark set. Both then get bit 1."""
    kept, marks = True, state.marks
    for i in range(len(state.mode)):
        if marks[OVERLAPS, i] & 1:
            for e in range(model.first_after[i], model.first_after[i + 1]):
                j = _u(model.after[_u(e)])
                if state.finish[i] > state.start[j]:
                    state.arc_weight[_u(e)] += gain
                    marks[OVERLAPS, i] |= 2
                    marks[OVERLAPS, j] |= 2
                    kept = False
            for e in range(model.first_before[i], model.first_before[i + 1]):
                j = _u(model.before[_u(e)])
                if state.finish[j] > state.start[i] and not marks[OVERLAPS, j] & 1:
                    state.arc_weight[_u(model.arc_from_before[_u(e)])] += gain
                    marks[OVERLAPS, i] |= 2
                    marks[OVERLAPS, j] |= 2
                    kept = False
    return kept


@njit(inline="always")
def _weigh_budgets(state: State) -> bool:
    kept, lower = True, 1 - (1 - LOWER) * USUAL_BUDGETS / max(USUAL_BUDGETS, len(state.price))
    for b in range(len(state.price)):
        over = state.overspent[b] > 0
        price = state.price[b] * (RAISE if over else lower)
        state.price[b] = min(MOST_PRICE, max(LEAST_PRICE, price))
        kept = kept and not over
    return kept


@njit(inline="always")
def _queue(model: Model, state: State, others: float, random: np.uint64) -> int:
    """Lists the activities to move, in a random order, and returns how many they are."""
    marks, overloads, count = state.marks, state.scratch[OVERLOADS], 0
    for i in range(len(state.mode)):
        random = _next(random)
        marks[OVERLAPS, i] >>= 1
        inside = overloads[_u(state.finish[i])] > overloads[_u(state.start[i])]
        marks[QUEUE, _u(count)] = i
        inside |= (model.rate[i] > 0) & (state.finish[i] > model.date[i])
        count += inside | (marks[OVERLAPS, i] > 0) | (np.int64(random >> _u(40)) < others * 2**24)
    for q in range(1, count):
        random = _next(random)
        r = (random >> _u(32)) * _u(q + 1) >> _u(32)
        marks[QUEUE, q], marks[QUEUE, r] = marks[QUEUE, r], marks[QUEUE, q]
    return count


def squeeze(model: Model, state: State, makespan: int, passes: int, heat: float, seed: int) -> bool:
    """Whether it has reached a state that breaks nothing. `heat` scales the noise."""
    random, count, mended = _u(seed), 0, False
    others = OTHERS * min(1.0, OTHERS_UP_TO / len(state.mode))
    fading = 1.0  # of all the arcs' weights, which so need no pass of their own
    for _ in range(passes):
        for q in range(count):
            random = _next(random) ^ random >> _u(29)
            _move(model, state, state.marks[QUEUE, q], heat, fading, random)
        fading *= 1 - ARC_LOSS
        mended = _weigh_periods(model, state, makespan) & _weigh_budgets(state)
        mended &= _weigh_arcs(model, state, ARC_GAIN / fading)
        random = _next(random) ^ random >> _u(29)
        count = _queue(model, state, others, random)
        if mended:
            break
    for e in range(len(state.arc_weight)):
        weight = state.arc_weight[e] * fading
        state.arc_weight[e] = weight if weight > LEAST_ARC_WEIGHT else 0.0
    return mended
