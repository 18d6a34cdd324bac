"""Checks a cut: that no feasible set weighs more than its limit.

A feasible set holds modes of different activities, none of which precedes another, that fit every
capacity at its peak. Whatever runs in one period of a schedule is such a set.

The search lists the sets by adding modes in a given order. It drops a set once a knapsack shows
that nothing which may follow can take it past the limit. The order, and the knapsack's blend of the
capacities, decide only how long that takes.

With the limits of `steps` and of a project, no number here comes near the end of 64 bits.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from operator import le, mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.certificates.lemmas.network import Network

Ints = NDArray[np.int64]
MOST_ROOM = 1024  # of the knapsack
PLAIN_WORK, COMPILED_WORK = 100_000, 3_000_000  # looks at a mode, before a pause


class _Items(NamedTuple):
    """The modes, in the order of their activities."""

    activity: Ints
    weight: Ints
    holds: Ints
    size: Ints
    follows: NDArray[np.bool_]
    """For two activities: the second is later in the order, and neither precedes the other."""
    rest: Ints
    """By activity and room, no less than the modes that follow it in a set can weigh."""


def _search(items: _Items, peaks: Ints, room: int, limit: int, pause: int) -> Iterator[int]:
    """Yields 0 at each pause, and the weight of a set that is past the limit if it meets one."""
    activity, weight, holds, size, follows, rest = items
    # At each depth: the modes that may join the set, their number, and how many have been tried.
    joins = np.empty((len(follows) + 1, len(weight) + 1), np.uint32)
    count, tried = np.zeros(len(joins), np.int64), np.zeros(len(joins), np.int64)
    for m in range(len(weight)):
        joins[0, m] = m
    count[0], free, total, depth, work = len(weight), peaks.copy(), 0, 0, 0
    while depth or tried[0] < count[0]:
        if work > pause:
            work = 0
            yield 0
        if tried[depth] == count[depth]:
            depth -= 1
            m, sign = joins[depth, tried[depth] - 1], -1
        else:
            m, sign = joins[depth, tried[depth]], 1
            tried[depth] += 1
            if total + weight[m] + rest[activity[m], room - size[m]] <= limit:
                continue
        total, room = total + sign * weight[m], room - sign * size[m]
        for k in range(len(free)):
            free[k] -= sign * holds[m, k]
        if total > limit:
            yield total
        if sign > 0:
            kept = 0
            for q in range(tried[depth], count[depth]):
                joins[depth + 1, kept] = other = joins[depth, q]
                fits = follows[activity[m], activity[other]]
                for k in range(len(free)):
                    fits &= holds[other, k] <= free[k]
                kept += fits
            work += 1 + count[depth] - tried[depth]
            depth += 1
            count[depth], tried[depth] = kept, 0


@cache
def compiled_search() -> Any:
    from numba import njit

    return njit(_search)


def _useful(weights: Sequence[int], holds: list[list[int]], peaks: list[int]) -> list[int]:
    """Not a mode that does not fit, nor one that another can replace, as heavy and no larger."""
    kept: list[int] = []
    for m in sorted(range(len(weights)), key=lambda m: -weights[m]):
        replaced = any(all(map(le, holds[other], holds[m])) for other in kept)
        if weights[m] and all(map(le, holds[m], peaks)) and not replaced:
            kept.append(m)
    return kept


def heavier_set(
    network: Network,
    weights: dict[int, Sequence[int]],
    limit: int,
    blend: Sequence[int],
    checkpoint: Callable[[], None],
) -> int | None:
    """The weight of some feasible set that is above the limit, or None if there is none."""
    loads, order, above = network.capacities.values(), list(weights), network.ancestors
    peaks, modes = [load.peak for load in loads], []
    # Sizes are rounded down, so those of a feasible set add up to at most the room.
    room = min(whole := sum(map(mul, blend, peaks)), MOST_ROOM)
    for place, i in enumerate(order):
        checkpoint()
        held = [[load.weights[i][m] for load in loads] for m in range(len(weights[i]))]
        for m in _useful(weights[i], held, peaks):
            size = room * sum(map(mul, blend, held[m])) // max(1, whole)
            modes.append((place, weights[i][m], held[m], size))
    if not modes:
        return None
    follows = np.triu([[i not in above[j] and j not in above[i] for j in order] for i in order], 1)
    # This knapsack asks only that each activity may follow the one before it.
    rest, with_own = np.zeros((2, len(order), room + 1), np.int64)
    for place, weight, _, size in reversed(modes):
        checkpoint()
        rest[place] = with_own[follows[place]].max(axis=0, initial=0)
        gained = weight + rest[place, : room + 1 - size]
        with_own[place, size:] = np.maximum(with_own[place, size:], gained)
    activity, own, holds, sizes = (np.array(each, np.int64) for each in zip(*modes, strict=True))
    job = _Items(activity, own, holds, sizes, follows, rest), np.array(peaks, np.int64), room, limit
    # Compiling takes a second, which most cuts do not need.
    if (first := list(islice(_search(*job, PLAIN_WORK), 1))) != [0]:
        return int(first[0]) if first else None
    for found in compiled_search()(*job, COMPILED_WORK):
        if found:
            return int(found)
        checkpoint()
    return None
