"""From one layer of partial schedules to the next, compiled by Numba. See `enumeration`.

A partial schedule is one row of int32. Its layer knows which activities it has placed, so the row
holds only what matters to the rest. An activity is written as time << MODE_BITS | mode, which is
4096 * time + mode, so that to compare two entries is to compare their times.

Suppose that there is one budget of 10, and that three activities were placed in this order:

    period       0  1  2  3  4  5  6
    mode 1      [=======]                 uses 2
    mode 4      [===================]     uses 3
    mode 6               [====]           uses 1

If the first two are row 17 of the layer before, the row is:

      PARENT     PLACED      SPARE      still running, the last to finish first
    +--------+-----------+-----------+------------+------------+---+- - - -
    |   17   |   12294   |     4     |   28676    |   20486    | 0 | unused
    +--------+-----------+-----------+------------+------------+---+- - - -
               start 3,    10-2-3-1    finish 7,    finish 5,   end
               mode 6                  mode 4       mode 6

Mode 1 is gone, as it has finished by the last start and nothing may start before that. Each budget
has a column from SPARE on, cut to the most that the activities left could use. The schedule itself
is read back through the parents.
"""

import numpy as np
from numba import njit

from cpsched.kernels.arrays import Floats, Ints
from cpsched.kernels.bounding.arrays import (
    MODE_BITS,
    MODE_MASK,
    PARENT,
    PLACED,
    ROOM,
    SPARE,
    Cuts,
    Frame,
    Items,
    Layer,
    Rows,
)
from cpsched.kernels.jit import uncounted

INDEX_BITS = 20  # of a candidate, below the key that it is sorted by; they hold MOST_CANDIDATES
# A summary is a word of bytes, each a value up to TOP below a guard, as in `demands`. The eighth
# byte would reach the sign.
FIELDS, TOP, BYTE_GUARDS = 7, 127, 0x80808080808080
BLOCK = 64  # summaries compared at once, which is enough to vectorise and little to waste
MOST_COMPARED = 8192  # kept rows for each candidate, or the time would grow with the square
SET_EFFORT = 20  # what a set costs beside its rows, in rows
KEY, LOADS, WAITS, KEPT, KEPT_LOADS, KEPT_WAITS = range(6)  # the rows of `scratch`


@njit(inline="always")
def _least_work(cuts: Cuts, placed: int, work: Floats) -> None:
    """Of the activities outside the set `placed`, for each cut."""
    for c in range(len(work)):
        work[c] = 0.0
    for i in range(len(cuts.least)):
        if not placed >> i & 1:
            for c in range(len(work)):
                work[c] += cuts.least[i, c]


@njit(inline="always")
def _refuted(cuts: Cuts, work: Floats, rows: Rows, a: int, makespan: int, excess: Floats) -> bool:
    """Whether some cut has more work left than the periods after the last start can hold."""
    now, budgets = rows[a, PLACED] >> MODE_BITS, len(cuts.price)
    amount = float(makespan - now)
    for c in range(len(work)):
        excess[c] = work[c] - amount * cuts.limit[c]
    for b in range(budgets):
        amount = float(rows[a, SPARE + b])
        for c in range(len(work)):
            excess[c] -= amount * cuts.price[b, c]
    r = SPARE + budgets
    while rows[a, r]:
        amount, m = float((rows[a, r] >> MODE_BITS) - now), rows[a, r] & MODE_MASK
        for c in range(len(work)):
            excess[c] += amount * cuts.weight[m, c]
        r += 1
    broken = 0
    for c in range(len(work)):
        broken += excess[c] > 0
    return broken > 0


@njit(inline="always")
def _earliest(items: Items, frame: Frame, rows: Rows, a: int, m: int) -> int:
    """From the last start on, the load only falls. So a mode that fits at its start fits."""
    j, r = items.activity[m], SPARE + items.use.shape[1]
    start, free = max(rows[a, PLACED] >> MODE_BITS, frame.earliest[j]), items.all_free
    free -= items.need[m]
    while rows[a, r]:
        running = rows[a, r] & MODE_MASK
        free -= items.need[running]
        if free & items.guards != items.guards or frame.ancestors[j] >> items.activity[running] & 1:
            return int(max(start, rows[a, r] >> MODE_BITS))
        r += 1
    return int(start)


@njit(inline="always")
def _dominates(items: Items, frame: Frame, rows: Rows, a: int, b: int) -> bool:
    """Whether whatever completes row `b` also completes row `a`.

    Its last start must be no later, and it must leave as much of each budget. After the last
    start of `b`, it must hold no more in any period, and keep no activity waiting for longer.

    This is akin to the cutset rule of Demeulemeester and Herroelen (1992), "A branch-and-bound
    procedure for the multiple resource-constrained project scheduling problem", Management
    Science 38, 1803-1818.
    """
    now, r = rows[b, PLACED] >> MODE_BITS, SPARE + items.use.shape[1]
    if rows[a, PLACED] >> MODE_BITS > now:
        return False
    for k in range(SPARE, r):
        if rows[a, k] < rows[b, k]:
            return False
    s, left, waiting = r, items.guards, 0
    while rows[a, r] >> MODE_BITS > now:
        while rows[b, s] >> MODE_BITS >= rows[a, r] >> MODE_BITS:
            m, s = rows[b, s] & MODE_MASK, s + 1
            left, waiting = left + items.need[m], waiting | frame.descendants[items.activity[m]]
        m, r = rows[a, r] & MODE_MASK, r + 1
        left -= items.need[m]
        if left & items.guards != items.guards or frame.descendants[items.activity[m]] & ~waiting:
            return False
    return True


@njit(inline="always")
def _set_running(old: Rows, a: int, trial: Rows, c: int, first: int, own: int) -> bool:
    """Merges the new activity into those still running. False if they are too many."""
    now, other = trial[c, PLACED] >> MODE_BITS, 1
    for s in range(first, trial.shape[1]):
        other = old[a, s] if other else 0
        trial[c, s], own = max(own, other), min(own, other)
        if trial[c, s] >> MODE_BITS <= now:
            trial[c, s] = 0
            return True
    return False


@uncounted
def _children(
    items: Items, frame: Frame, cuts: Cuts, old: Layer, placed: int, trial: Rows, sums: Floats
) -> int:
    """Puts those of the set `placed` into `trial`, and counts them; -1 if they overflow."""
    budgets, work, excess, most = items.use.shape[1], sums[0], sums[1], frame.still_usable
    last_start, count = frame.makespan, 0
    _least_work(cuts, placed, work)
    for b in range(budgets):
        most[b] = 0
    for j in range(len(items.order)):
        if not placed >> j & 1:
            last_start = min(last_start, frame.last_start[j])
            for b in range(budgets):
                most[b] += frame.most_use[j, b]
    for j in range(len(items.order)):
        h = np.searchsorted(old.sets, placed ^ 1 << j)
        if not placed >> j & 1 or h == len(old.sets) or old.sets[h] != placed ^ 1 << j:
            continue
        for a in range(old.first[h], old.first[h + 1]):
            for m in range(items.first[j], items.first[j + 1]):
                start = _earliest(items, frame, old.rows, a, m)
                finish = start + items.duration[m]
                fits = start <= last_start and finish <= frame.latest[j]
                for b in range(budgets):  # to spare more than can be used is no better
                    spare = min(most[b], old.rows[a, SPARE + b] - items.use[m, b])
                    trial[count, SPARE + b], fits = spare, fits and spare >= 0
                if not fits:
                    continue
                trial[count, PARENT], trial[count, PLACED] = a, start << MODE_BITS | m
                own = finish << MODE_BITS | m
                if not _set_running(old.rows, a, trial, count, SPARE + budgets, own):
                    return -1
                count += not _refuted(cuts, work, trial, count, frame.makespan, excess)
                if count == len(trial):
                    return -1
    return count


@uncounted
def _summarise(
    items: Items, frame: Frame, placed: int, trial: Rows, scratch: Ints, count: int
) -> None:
    """Gives each row a key and two words of small fields, which all but never fall from a row to
    one that it dominates. They only choose the pairs that are compared."""
    keys, loads, waits, budgets = scratch[KEY], scratch[LOADS], scratch[WAITS], items.use.shape[1]
    step, fields = frame.makespan // (TOP + 1) + 1, 0
    for c in range(count):
        now, r = trial[c, PLACED] >> MODE_BITS, SPARE + budgets
        area = now * ROOM
        while trial[c, r]:
            area += items.size[trial[c, r] & MODE_MASK] * ((trial[c, r] >> MODE_BITS) - now)
            r += 1
        keys[c], waits[c] = (area + now << INDEX_BITS) + c, 0
        loads[c] = now // step << 8 | area * TOP // (ROOM * frame.makespan + 1)
    for b in range(budgets):
        highest = 0
        for c in range(count):
            highest = max(highest, trial[c, SPARE + b])
        for c in range(count):
            used = highest - trial[c, SPARE + b]
            keys[c] += used << INDEX_BITS
            if b < FIELDS - 2:
                loads[c] = loads[c] << 8 | used * TOP // (highest + 1)
    for j in range(len(items.order)):  # when some of the activities that may come next can start
        if fields < FIELDS and placed & (frame.ancestors[j] | 1 << j) == frame.ancestors[j]:
            fields += 1
            m = items.first[j] + fields % (items.first[j + 1] - items.first[j])
            for c in range(count):
                waits[c] = waits[c] << 8 | _earliest(items, frame, trial, c, m) // step & TOP


@uncounted
def _undominated(items: Items, frame: Frame, trial: Rows, keys: Ints, scratch: Ints) -> int:
    """Lists them in `scratch`, and counts them. The `keys` are sorted."""
    kept, kept_loads, kept_waits, size = scratch[KEPT], scratch[KEPT_LOADS], scratch[KEPT_WAITS], 0
    for key in keys:
        c = key & (1 << INDEX_BITS) - 1
        loads, waits = scratch[LOADS, c] | BYTE_GUARDS, scratch[WAITS, c] | BYTE_GUARDS
        dominated, stop = False, size
        while stop > max(0, size - MOST_COMPARED) and not dominated:
            begin, likely = max(0, stop - BLOCK), 0
            for k in range(begin, stop):  # with no early exit, so that it is vectorised
                fits = (loads - kept_loads[np.uint64(k)]) & (waits - kept_waits[np.uint64(k)])
                likely += fits & BYTE_GUARDS == BYTE_GUARDS
            for k in range(begin, stop * (likely > 0)):
                fits = (loads - kept_loads[np.uint64(k)]) & (waits - kept_waits[np.uint64(k)])
                if fits & BYTE_GUARDS == BYTE_GUARDS and not dominated:
                    dominated = _dominates(items, frame, trial, kept[k], c)
            stop = begin
        if not dominated:
            kept[size], kept_loads[size], kept_waits[size] = c, scratch[LOADS, c], scratch[WAITS, c]
            size += 1
    return size


def extend(
    items: Items, frame: Frame, cuts: Cuts, old: Layer, new: Layer, trial: Rows, g: int, effort: int
) -> int:
    """Fills in the sets of `new` from number `g` on, until it has looked at `effort` rows.

    Returns the next set to do, or -1 if `trial` or `new` is too small.
    """
    sums = np.empty((2, len(cuts.limit)))
    scratch = np.empty((KEPT_WAITS + 1, len(trial)), np.int64)
    while g < len(new.sets) and effort > 0:
        count = _children(items, frame, cuts, old, new.sets[g], trial, sums)
        if count < 0:
            return -1
        _summarise(items, frame, new.sets[g], trial, scratch, count)
        size = _undominated(items, frame, trial, np.sort(scratch[KEY, :count]), scratch)
        at = new.first[g]
        if at + size > len(new.rows):
            return -1
        for k in range(size):
            for s in range(trial.shape[1]):
                new.rows[at + k, s] = trial[scratch[KEPT, k], s]
        g, effort = g + 1, effort - count - SET_EFFORT
        new.first[g] = at + size
    return g


@uncounted
def _sift(cuts: Cuts, layer: Layer, makespan: int, sums: Floats) -> None:
    rows, work, excess = layer.rows, sums[0], sums[1]
    begin = size = 0
    for g in range(len(layer.sets)):
        end = layer.first[g + 1]
        if begin < end:
            _least_work(cuts, layer.sets[g], work)
        for a in range(begin, end):
            if not _refuted(cuts, work, rows, a, makespan, excess):
                for s in range(rows.shape[1]):
                    rows[size, s] = rows[a, s]
                size += 1
        begin, layer.first[g + 1] = end, size


def sift(cuts: Cuts, layer: Layer, makespan: int) -> None:
    """Drops the rows that a cut refutes, and moves the others up."""
    _sift(cuts, layer, makespan, np.empty((2, len(cuts.limit))))
