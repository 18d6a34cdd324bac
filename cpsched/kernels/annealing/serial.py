"""The serial scheme, compiled by Numba: each activity in turn starts as early as it fits.

Kolisch (1996), "Serial and parallel resource-constrained project scheduling methods revisited:
theory and computation", European Journal of Operational Research 90, 320-333.
"""

import numpy as np

from cpsched.kernels.annealing.arrays import Extras, Network, State, Work
from cpsched.kernels.arrays import Ints
from cpsched.kernels.demands import Modes
from cpsched.kernels.jit import step


@step
def book(free: Ints, start: int, duration: int, need: int) -> None:
    for t in range(start, start + duration):
        free[np.uint64(t)] -= need


@step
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


@step
def place_plainly(
    network: Network, modes: Modes, free: Ints, finish: Ints, i: int, mode: int
) -> int:
    """One step of the serial scheme. Unsigned indices spare the test for a negative one."""
    start = network.release[np.uint64(i)]
    for e in range(network.first_before[np.uint64(i)], network.first_before[np.uint64(i + 1)]):
        start = max(start, finish[np.uint64(network.before[np.uint64(e)])])
    duration, need = modes.duration[np.uint64(mode)], modes.need[np.uint64(mode)]
    start = _first_fit(free, start, duration, need, modes.guards)
    book(free, start, duration, need)
    return int(start + duration)


@step
def arc_start(arcs: Ints, gaps: Ints, duration: Ints, mode: Ints, finish: Ints, a: int) -> int:
    """The earliest start that arc `a` allows at its end."""
    i, j = np.uint64(arcs[a, 0]), np.uint64(arcs[a, 1])
    gap = gaps[np.uint64(arcs[a, 2] + arcs[a, 3] * mode[i] + mode[j])]
    return int(finish[i] - duration[np.uint64(mode[i])] + gap)


@step
def book_words(free: Ints, need: Ints, m: int, start: int, stop: int) -> None:
    words = need.shape[1]
    for w in range(words):
        amount = need[m, w]
        for t in range(start, stop):
            free[np.uint64(t * words + w)] -= amount


@step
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


@step
def place_with_extras(
    network: Network, modes: Modes, extras: Extras, state: State, work: Work, q: int
) -> int:
    """As `place_plainly`, for place `q`. Notes the periods by which it breaks lags or overruns."""
    arcs, gaps, entering, leaving = extras.arcs, extras.gaps, extras.entering, extras.leaving
    duration, mode, finish, i = modes.duration, state.mode, work.trial_finish, state.order[q]
    j = np.uint64(i)
    m, start = mode[j], max(network.release[j], extras.hold[j])
    for e in range(extras.first_entering[j], extras.first_entering[i + 1]):
        if work.place[arcs[entering[e], 0]] < q:
            start = max(start, arc_start(arcs, gaps, duration, mode, finish, entering[e]))
    start = _fit_words(work.trial_free, extras.need, extras.guards, m, start, duration[m])
    done = finish[j] = start + duration[m]
    book_words(work.trial_free, extras.need, m, start, min(done, modes.periods))
    over = max(0, done - modes.periods)
    for e in range(extras.first_leaving[j], extras.first_leaving[i + 1]):
        other = arcs[leaving[e], 1]
        if work.place[other] <= q:
            ready = arc_start(arcs, gaps, duration, mode, finish, leaving[e])
            over += max(0, ready - finish[other] + duration[mode[other]])
    work.trial_broken[q] = over
    work.trial_sums[0] += over
    return int(done)
