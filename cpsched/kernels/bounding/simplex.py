"""Column generation for the program of `cuts`, compiled by Numba. No proof rests on it.

The program has a row for each activity and each budget, so its whole inverse is kept. A set may
enter the basis if it weighs more than 1. A local search from the basic sets looks for those.
"""

import numpy as np
from numba import njit

from cpsched.kernels.arrays import Floats, Ints
from cpsched.kernels.bounding.arrays import Items, Program
from cpsched.kernels.jit import uncounted

BATCH = 10  # of sets from one round of the local search, as the duals change with each pivot
ENOUGH_STARTS = 3 * BATCH  # after these, one set will do
KICK_SHARE = 0.7  # of its starts force one more mode into the set, to leave its local optimum
# Below these, a gain or a pivot, and a dual of the wrong sign, are errors of rounding.
TINY, TINY_DUAL = 1e-9, 1e-7
# Modes are ranked by one integer that holds the weight, in these steps, and the mode's number.
RANK_STEPS, MOST_RANKED = 1e6, 1e3
ENDLESS = 1e18  # longer than any step


@uncounted
def _improve(items: Items, weight: Floats, ranked: Ints, found: Ints, clashes: Ints) -> float:
    """Adds a mode to `found`, or swaps one, for as long as that gains weight."""
    activity, need, clash, guards = items.activity, items.need, items.clash, items.guards
    free, total = items.all_free, 0.0
    for j in range(len(clashes)):
        clashes[j] = 0
    for q in range(1, found[0] + 1):
        free, total, i = free - need[found[q]], total + weight[found[q]], activity[found[q]]
        for j in range(len(clashes)):
            clashes[j] += clash[i, j]
    while True:
        gain, entering, place = TINY, -1, 0
        for m in ranked:
            i = activity[m]
            if weight[m] <= gain:
                break
            if clashes[i] == 0 and (free - need[m]) & guards == guards:
                gain, entering, place = weight[m], m, found[0] + 1
                break
            if clashes[i] > 1:
                continue
            for q in range(1, found[0] + 1):
                out = found[q]
                fits = (free + need[out] - need[m]) & guards == guards
                alone = clashes[i] == clash[activity[out], i]
                if fits & alone & (weight[m] - weight[out] > gain):
                    gain, entering, place = weight[m] - weight[out], m, q
        if entering < 0:
            return total
        if place <= found[0]:
            free, i = free + need[found[place]], activity[found[place]]
            for j in range(len(clashes)):
                clashes[j] -= clash[i, j]
        found[0], found[place], i = max(found[0], place), entering, activity[entering]
        free, total = free - need[entering], total + gain
        for j in range(len(clashes)):
            clashes[j] += clash[i, j]


@njit(error_model="numpy")
def _search(items: Items, program: Program, enough: float, patience: int) -> bool:
    """Whether it has put sets that weigh more than `enough` into the pool."""
    weight, sets, rows, modes = program.weight, program.sets, len(program.duals), len(program.rate)
    ranked, count = np.empty(modes, np.int64), 0
    for m in range(modes):
        if weight[m] > 0:
            rank = int(min(weight[m], MOST_RANKED) * RANK_STEPS)
            ranked[count], count = m - rank * modes, count + 1
    ranked = np.sort(ranked[:count])
    for q in range(count):
        ranked[q] %= modes
    found, clashes = np.empty(sets.shape[1], np.int64), np.empty(len(items.clash), np.int64)
    kept = 0
    for attempt in range(patience * (count > 0)):
        source, kick = np.random.randint(rows), ranked[np.random.randint(count)]
        found[0], found[1] = np.random.random() < KICK_SHARE, kick
        kicked, free = found[0], items.all_free - found[0] * items.need[kick]
        for q in range(sets[source, 0]):
            m = sets[source, 1 + (q + attempt) % sets[source, 0]]
            clashing = kicked and items.clash[items.activity[kick], items.activity[m]]
            if weight[m] > 0 and (free - items.need[m]) & items.guards == items.guards:
                found[found[0] + 1] = m
                found[0] += not clashing
                free -= 0 if clashing else items.need[m]
        if _improve(items, weight, ranked, found, clashes) > enough:
            at = rows + program.pooled[0] % (len(sets) - rows)
            program.pooled[0], kept = program.pooled[0] + 1, kept + 1
            for q in range(found[0] + 1):
                sets[at, q] = found[q]
        if kept >= BATCH or (kept and attempt > ENOUGH_STARTS):
            break
    return kept > 0


@njit(error_model="numpy")
def _pivot(program: Program, column: Floats, cost: float) -> int:
    """Returns the row of the basis that the column takes, or -1 if rounding has left none."""
    inverse, values, costs, duals = program.inverse, program.values, program.costs, program.duals
    rows = len(values)
    direction = np.zeros(rows)
    for j in range(rows):
        amount = column[j]
        if amount:
            for i in range(rows):
                direction[i] += amount * inverse[j, i]
    step, out, reduced = ENDLESS, -1, cost
    for i in range(rows):
        reduced -= costs[i] * direction[i]
        if direction[i] > TINY and values[i] < step * direction[i]:
            step, out = values[i] / direction[i], i
    if out >= 0:
        for j in range(rows):
            values[j] -= step * direction[j]
            share = inverse[j, out] / direction[out]
            for i in range(rows):
                inverse[j, i] -= share * direction[i]
            inverse[j, out] = share
            duals[j] += reduced * share
        values[out], costs[out] = step, cost
    return out


def generate(
    items: Items, program: Program, pivots: int, enough: float, patience: int, seed: int
) -> bool:
    """Whether, within so many pivots, it has run out of sets that weigh more than `enough`."""
    np.random.seed(seed)
    rate, use, duals, weight = program.rate, program.use, program.duals, program.weight
    sets, n, rows = program.sets, len(items.clash), len(duals)
    for _ in range(pivots):
        column, entering, slack = np.zeros(rows), -1, False
        for j in range(rows):
            sign = -1.0 if j < n else 1.0
            if not slack and sign * duals[j] > TINY_DUAL:
                column[j], slack = sign, True
        if not slack:
            for m in range(len(rate)):
                paid = duals[items.activity[m]]
                for b in range(rows - n):
                    paid += duals[n + b] * use[m, b]
                weight[m] = paid * rate[m]
            heaviest = enough
            for s in range(rows, len(sets)):
                total = 0.0
                for q in range(1, sets[s, 0] + 1):
                    total += weight[np.uint64(sets[s, q])]
                if total > heaviest:
                    heaviest, entering = total, s
            if entering < 0:
                if not _search(items, program, enough, patience):
                    return True
                continue
            for q in range(1, sets[entering, 0] + 1):
                m = sets[entering, q]
                column[items.activity[m]] = rate[m]
                for b in range(rows - n):
                    column[n + b] += rate[m] * use[m, b]
        out = _pivot(program, column, 0.0 if slack else 1.0)
        if out < 0:
            return True
        sets[out, 0] = 0 if slack else sets[entering, 0]
        for q in range(1, sets[out, 0] + 1):
            sets[out, q] = sets[entering, q]
    return False
