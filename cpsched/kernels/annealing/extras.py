"""What the kernel needs for lags, calendars, several words of demands, and bounds on sums.

The list follows the lags that form no cycle, so the serial scheme keeps those. A *loose* lag may
point back along the list. It can then be broken, at a price, and the search mends it by holding
back the activity at its end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from cpsched.analysis.calendars import stretches
from cpsched.analysis.network import priority_order
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.windows import earliest_starts
from cpsched.kernels import arrays, demands
from cpsched.kernels.annealing.arrays import Extras
from cpsched.kernels.arrays import Floats, Ints


class Listing(NamedTuple):
    following: Sequence[Sequence[int]]
    """For each activity, those that stay behind it in the list."""
    loose: list[int]
    """The activities at which a loose lag ends."""


def listing_of(problem: Problem) -> Listing:
    if not problem.lags:
        return Listing(following=problem.successors, loose=[])
    lags = [(lag.before, lag.after, min(lag.gaps(problem.modes))) for lag in problem.lags]
    graph = nx.DiGraph([*problem.precedences, *((i, j) for i, j, _ in lags)])
    cycle = {i: c for c, each in enumerate(nx.strongly_connected_components(graph)) for i in each}
    heads = earliest_starts(problem, problem.shortest)  # so no cycle is positive
    following = [set(each) for each in problem.successors]
    for i, j, gap in lags:
        if gap > 0 or cycle[i] != cycle[j]:
            following[i].add(j)
    place = {i: q for q, i in enumerate(priority_order([*map(sorted, following)], heads))}
    for i, j, gap in lags:
        if gap == 0 and place[i] < place[j]:
            following[i].add(j)
    loose = {j for i, j, _ in lags if j not in following[i]}
    return Listing(following=[*map(sorted, following)], loose=sorted(loose))


def needs_extras(problem: Problem, periods: int) -> bool:
    """Without them, the kernel never looks for the end of its profile of so many periods."""
    if periods < arrays.serial_periods(problem):
        return True
    sums = any(measure.summands for measure, _ in problem.limits)
    return bool(problem.lags or problem.calendars) or sums or demands.words(problem) > 1


def extras_of(
    problem: Problem, loose: Sequence[int], periods: int, mix: Floats, backward: bool
) -> Extras:
    """Backward only for a problem with no lags and no calendars."""
    fields, words, n = demands.fields(problem), demands.words(problem), len(problem.names)
    holds = [mode.holds for each in problem.modes for mode in each]
    need = np.zeros((len(holds), words), np.int64)
    guards, supply = np.zeros(words, np.int64), np.zeros((periods, words), np.int64)
    for k, (word, shift, width) in enumerate(fields):
        need[:, word] += arrays.ints([row[k] << shift for row in holds])
        guards[word] += 1 << shift + width - 1
        for begin, end, amount in stretches(problem.steps(k), 0, periods):
            supply[begin:end, word] += amount << shift
    arcs, gaps = _arcs(problem, backward)
    entering: list[list[int]] = [[] for _ in range(n)]
    leaving: list[list[int]] = [[] for _ in range(n)]
    is_loose = np.zeros(n, np.int64)
    is_loose[list(loose)] = 1
    for a, (i, j, _, _) in enumerate(arcs.tolist()):
        entering[j].append(a)
        if is_loose[j]:
            leaving[i].append(a)
    first_entering, all_entering = arrays.lists(entering)
    first_leaving, all_leaving = arrays.lists(leaving)
    return Extras(
        need=need,
        guards=guards,
        supply=(supply + guards).ravel(),
        arcs=arcs,
        gaps=gaps,
        first_entering=first_entering,
        entering=all_entering,
        first_leaving=first_leaving,
        leaving=all_leaving,
        loose=is_loose,
        hold=np.zeros(n, np.int64),
        mix=mix,
    )


def _arcs(problem: Problem, backward: bool) -> tuple[Ints, Ints]:
    first = arrays.first_modes(problem)
    arcs, gaps = [], list[int]()
    for i, j in problem.precedences:
        i, j = (j, i) if backward else (i, j)
        stride = len(problem.modes[j])
        arcs.append((i, j, len(gaps) - first[i] * stride - first[j], stride))
        gaps += [mode.duration for mode in problem.modes[i] for _ in range(stride)]
    for lag in problem.lags:
        i, j, stride = lag.before, lag.after, len(problem.modes[lag.after])
        arcs.append((i, j, len(gaps) - first[i] * stride - first[j], stride))
        gaps += lag.gaps(problem.modes)
    return np.array(arcs, np.int64).reshape(len(arcs), 4), arrays.ints(gaps)


def hold_to(extras: Extras, plan: Plan) -> None:
    """So that the plan's list gives the plan again, and not one with broken lags."""
    extras.hold[:] = extras.loose * arrays.ints(plan.starts)
