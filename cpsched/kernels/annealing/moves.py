"""The annealing's moves, compiled by Numba. Each leaves the list before its place alone."""

import math
from typing import NamedTuple

import numpy as np

from cpsched.kernels.annealing.arrays import Extras, Network, State, Totals, Work
from cpsched.kernels.annealing.serial import arc_start
from cpsched.kernels.arrays import Floats, Ints
from cpsched.kernels.demands import Modes
from cpsched.kernels.jit import step

REACH = 15  # the most places that an activity moves in the list; a precedence mostly ends it sooner
SAMPLES = 4  # draws for a partner or a shift, which cost far less than scheduling a poor move
MODE_SHARE, LATER_SHARE = 0.5, 0.5  # neither kind of move, and neither direction, is preferred
ALSO_SHIFT_SHARE = 0.2  # of the changes of modes, as a new mode may fit better elsewhere
# Under a tight budget one mode can seldom change alone. These are the chances of one more change.
SECOND_SHARE, THIRD_SHARE, MOST_CHANGES = 0.5, 0.1, 3
HOLD_SHARE = 0.3  # of the moves of an activity at which a loose lag ends, as only a hold mends it
# Most new holds mend the lags, and some move the start by a few periods to make room. The rest
# let go, or the schedule could only grow. The shares are cumulative.
MENDING_SHARE, HOLDING_SHARE, HOLD_REACH = 0.6, 0.85, 4


class Move(NamedTuple):
    """What it takes to undo one."""

    source: int
    target: int
    """The places between which an activity has been shifted."""
    changes: int
    """The rows of `Work.undo` in use."""
    activity: int
    held: int
    """The activity's hold before the move."""
    empty: bool


@step
def _below(count: int) -> int:
    return int(np.random.random() * count)


@step
def _shift(order: Ints, place: Ints, source: int, target: int) -> None:
    activity, step = order[source], 1 if target > source else -1
    for q in range(source, target, step):
        order[q] = order[q + step]
        place[order[q]] = q
    order[target] = activity
    place[activity] = target


@step
def _pick_shift(network: Network, order: Ints, place: Ints, at: int) -> tuple[int, int]:
    """Places to move from and to, one of them `at`, that keep the precedences."""
    reach = min(REACH, len(order) - 1 - at)
    if np.random.random() < LATER_SHARE:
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


@step
def _change_modes(
    first: Ints, totals: Totals, state: State, at: int, sums: Floats, old: Ints
) -> int:
    """Give the activity at `at` another mode, and perhaps later ones modes that make up for it.

    Returns how many changed. `old` gets each activity and its old mode.
    """
    values, timed, mode = totals.values, totals.weights.shape[1], state.mode
    i = state.order[at]
    m = first[i] + _below(first[i + 1] - first[i] - 1)
    m += m >= mode[i]
    wanted = 1 + (np.random.random() < SECOND_SHARE) + (np.random.random() < THIRD_SHARE)
    changes = 0
    while m >= 0:
        for k in range(timed, len(sums)):
            sums[k] += values[m, k - timed] - values[mode[i], k - timed]
        old[changes, 0], old[changes, 1], mode[i] = i, mode[i], m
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


@step
def _new_hold(extras: Extras, duration: Ints, mode: Ints, finish: Ints, i: int) -> int:
    """Mostly the start that the lags into `i` now ask for; else one nearby, or none."""
    draw, hold = np.random.random(), 0
    if draw < MENDING_SHARE:
        for e in range(extras.first_entering[i], extras.first_entering[i + 1]):
            a = extras.entering[e]
            hold = max(hold, arc_start(extras.arcs, extras.gaps, duration, mode, finish, a))
    elif draw < HOLDING_SHARE:
        hold = finish[i] - duration[mode[i]] + _below(2 * HOLD_REACH + 1) - HOLD_REACH
    return hold


@step
def propose(
    network: Network,
    modes: Modes,
    totals: Totals,
    extras: Extras | None,
    state: State,
    work: Work,
    at: int,
    idle: bool,
) -> Move:
    """Makes a move at place `at`, or if `idle` one that changes nothing but is still scheduled."""
    for k in range(len(work.sums)):
        work.trial_sums[k] = work.placed_sums[k] if k < totals.weights.shape[1] else work.sums[k]
    source, target, changes, i, held = at, at, 0, state.order[at], 0
    made = idle
    if extras is not None:
        held = extras.hold[i]
        if extras.loose[i] and not made and np.random.random() < HOLD_SHARE:
            extras.hold[i] = _new_hold(extras, modes.duration, state.mode, state.finish, i)
            made = True
    if not made:
        if modes.first[i + 1] - modes.first[i] > 1 and np.random.random() < MODE_SHARE:
            changes = _change_modes(modes.first, totals, state, at, work.trial_sums, work.undo)
        if not changes or np.random.random() < ALSO_SHIFT_SHARE:
            source, target = _pick_shift(network, state.order, work.place, at)
            _shift(state.order, work.place, source, target)
        made = changes > 0 or source != target
    return Move(
        source=source, target=target, changes=changes, activity=i, held=held, empty=not made
    )


@step
def undo(extras: Extras | None, state: State, work: Work, move: Move) -> None:
    _shift(state.order, work.place, move.target, move.source)
    for c in range(move.changes - 1, -1, -1):
        state.mode[work.undo[c, 0]] = work.undo[c, 1]
    if extras is not None:
        extras.hold[move.activity] = move.held
