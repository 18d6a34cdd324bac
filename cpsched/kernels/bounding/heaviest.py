"""The heaviest feasible set, by branch and bound in integers, compiled by Numba."""

import numpy as np
from numba import njit

from cpsched.kernels.arrays import Ints
from cpsched.kernels.bounding.arrays import ROOM, Items, Program, Rows

NODE_WORK = 5  # what a node costs beside the modes that it looks at, in looks at a mode


@njit(inline="always")
def _useful(items: Items, weight: Ints, m: int) -> bool:
    """Not if another mode of its activity weighs as much and holds no more."""
    i, guards = items.activity[m], items.guards
    for other in range(items.first[i], items.first[i + 1]):
        ahead = weight[other] > weight[m] or (weight[other] == weight[m] and other < m)
        if ahead and (guards + items.need[m] - items.need[other]) & guards == guards:
            return False
    return bool(weight[m] > 0)


@njit(inline="always")
def _promises(items: Items, weight: Ints) -> Rows:
    """For an activity and some room, no less than the later activities can add to it in a set.

    It is a knapsack over the sizes, in which only neighbours in the set must not clash.
    """
    n, order = len(items.order), items.order
    after, with_own = np.zeros((n, ROOM + 1), np.int32), np.zeros((n, ROOM + 1), np.int32)
    for p in range(n - 1, -1, -1):
        i = order[p]
        for q in range(p + 1, n):
            j = order[q]
            if not items.clash[i, j]:
                for room in range(ROOM + 1):
                    after[i, room] = max(after[i, room], with_own[j, room])
        for m in range(items.first[i], items.first[i + 1]):
            size, own = items.size[m], weight[m]
            for left in range(ROOM + 1 - size if own else 0):
                whole = np.uint64(left + size)
                with_own[i, whole] = max(with_own[i, whole], own + after[i, left])
    return after


def heaviest(items: Items, weight: Ints, best: int, work: int, program: Program) -> int:
    """The greatest weight of a feasible set, or `best` if that is more; -1 if `work` runs out.

    Each set that beats the best so far goes into the program's pool.
    """
    activity, need, size, guards = items.activity, items.need, items.size, items.guards
    n, after = len(items.order), _promises(items, weight)
    sets, basis = program.sets, len(program.duals)
    # At each depth: the modes that may still join, how many they are, and how many have been tried.
    open_modes = np.empty((n + 1, len(weight) + 1), np.int64)
    count, tried = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    for i in items.order:
        for m in range(items.first[i], items.first[i + 1]):
            open_modes[0, count[0]] = m
            count[0] += _useful(items, weight, m)
    depth, free, room, total = 0, items.all_free, ROOM, 0
    while work > 0:
        if tried[depth] == count[depth]:
            if depth == 0:
                return best
            depth -= 1
            m = open_modes[depth, tried[depth] - 1]
            free, room, total = free + need[m], room + size[m], total - weight[m]
            continue
        m = open_modes[depth, tried[depth]]
        tried[depth], i = tried[depth] + 1, activity[m]
        if total + weight[m] + after[i, room - size[m]] <= best:
            continue
        free, room, total = free - need[m], room - size[m], total + weight[m]
        kept = 0
        for q in range(tried[depth], count[depth]):
            other = np.uint64(open_modes[depth, np.uint64(q)])
            open_modes[depth + 1, np.uint64(kept)] = other
            apart = items.clash[i, np.uint64(activity[other])]
            kept += (apart == 0) & ((free - need[other]) & guards == guards)
        work -= NODE_WORK + count[depth] - tried[depth]
        depth += 1
        count[depth], tried[depth] = kept, 0
        if total > best:
            best, at = total, basis + program.pooled[0] % (len(sets) - basis)
            program.pooled[0] += 1
            sets[at, 0] = depth
            for d in range(depth):
                sets[at, 1 + d] = open_modes[d, tried[d] - 1]
    return -1
