"""A claim's project in numbers, and the cases into which a proof divides its schedules."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from cpsched.domain.criteria import own_parts
from cpsched.domain.errors import TooLarge
from cpsched.domain.project import Project
from cpsched.formulations.clauses.encoding import ancestors_of
from cpsched.formulations.clauses.limits import Bound, Limit
from cpsched.formulations.clauses.windows import distances, windows

MOST_ACTIVITIES, MOST_MODES = 2_000, 10_000

Case: TypeAlias = list[dict[int, tuple[int, int]]]
"""For each activity, the modes that are still open, each with its first and its last start.

A schedule is *in* a case if each activity has such a mode and start. An empty list is a case that
is *closed*: no schedule that keeps the claim's bounds is in it.
"""
Table: TypeAlias = Sequence[Sequence[int]]
"""A number for each mode of each activity."""


class Load(NamedTuple):
    """The weights of the modes that run in a period add up to at most its supply."""

    weights: Table
    peak: int
    supply: Callable[[int], int]


class Network:
    """Activities and modes count from 0. Activity i starts at point 2i, and finishes at 2i + 1.

    One more activity, the `end`, takes no time and starts at the makespan. The rules and the own
    criteria only give the horizon. Whatever holds without them holds with them too.
    """

    def __init__(
        self, project: Project, bounds: Sequence[Bound], checkpoint: Callable[[], None]
    ) -> None:
        activities = project.activities
        if len(activities) > MOST_ACTIVITIES or sum(len(a.modes) for a in activities) > MOST_MODES:
            raise TooLarge(
                f"lemmas take at most {MOST_ACTIVITIES:,} activities and {MOST_MODES:,} modes"
            )
        self.project, self.checkpoint, self.end = project, checkpoint, len(activities)
        self.index = index = {a.name: i for i, a in enumerate(activities)}
        self.durations = [[m.duration for m in a.modes] for a in activities] + [[0]]
        ancestors = ancestors_of(project)
        self.ancestors = {index[a]: {index[b] for b in each} for a, each in ancestors.items()}
        self.order = [*self.ancestors, self.end]

        # The rows, by the names that a sum gives them.
        arcs = [
            (2 * index[a] + from_finish, 2 * index[b] + to_finish, min(lags.values()))
            for (a, from_finish), (b, to_finish), lags in distances(project)
        ]
        last = set(index) - {before for before, _ in project.precedences}
        arcs += [(2 * index[a] + 1, 2 * self.end, 0) for a in index if a in last]
        self.arcs = {f"arc {n}": arc for n, arc in enumerate(arcs, 1)}
        """(x, y, lag): the point y is at least `lag` later than x."""
        self.capacities = {
            f"capacity {n}": Load(
                [list(map(c.held_by, a.modes)) for a in activities], c.greatest, c.at
            )
            for n, c in enumerate(project.capacities, 1)
        }
        self.budgets = {
            f"budget {n}": ([list(map(r.consumption, a.modes)) for a in activities], r.budget)
            for n, r in enumerate(project.consumables, 1)
            if r.budget is not None
        }
        self.limits = {
            f"bound {n}": Limit(project, bound)
            for n, bound in enumerate(bounds, 1)
            if bound.criterion.regular
        }

        own = own_parts(bound.criterion for bound in bounds)
        self.windows = found = windows(project, list(self.limits.values()), own, checkpoint)
        spans = [found[a.name, is_finish] for a in activities for is_finish in (False, True)]
        spans += [range(max(s.start for s in spans), max(s.stop for s in spans))] * 2
        self._soonest, self._latest = [s.start for s in spans], [s.stop - 1 for s in spans]
        self.begin = min(self._soonest)
        self._before: list[list[tuple[int, int]]] = [[] for _ in spans]
        self._after: list[list[tuple[int, int]]] = [[] for _ in spans]
        for x, y, lag in arcs:
            self._before[y].append((x, lag))
            self._after[x].append((y, lag))
        self.whole = self.settled(
            [
                dict.fromkeys(self._fitting(i), (spans[2 * i].start, spans[2 * i].stop - 1))
                for i in range(self.end + 1)
            ]
        )
        """If any schedule keeps the bounds, one is in this case, by the argument of `windows`."""

    def _fitting(self, i: int) -> list[int]:
        loads = self.capacities.values() if i < self.end else ()
        modes = range(len(self.durations[i]))
        return [m for m in modes if all(load.weights[i][m] <= load.peak for load in loads)]

    def settled(self, case: Case) -> Case:
        """With the same schedules. First starts are passed forward, and last starts back."""
        case, soonest, latest = list(case), list(self._soonest), list(self._latest)
        for i in self.order:
            start, finish = (
                max([soonest[y], *[soonest[x] + lag for x, lag in self._before[y]]])
                for y in (2 * i, 2 * i + 1)
            )
            takes = self.durations[i]
            case[i] = {m: (max(a, start, finish - takes[m]), b) for m, (a, b) in case[i].items()}
            if not case[i]:
                return []
            soonest[2 * i] = min([a for a, _ in case[i].values()])
            soonest[2 * i + 1] = min([a + takes[m] for m, (a, _) in case[i].items()])
        for i in reversed(self.order):
            start, finish = (
                min([latest[x], *[latest[y] - lag for y, lag in self._after[x]]])
                for x in (2 * i, 2 * i + 1)
            )
            takes = self.durations[i]
            starts = [(m, a, min(b, start, finish - takes[m])) for m, (a, b) in case[i].items()]
            case[i] = {m: (a, b) for m, a, b in starts if a <= b}
            if not case[i]:
                return []
            latest[2 * i] = max([b for _, b in case[i].values()])
            latest[2 * i + 1] = max([b + takes[m] for m, (_, b) in case[i].items()])
        return case

    def part(self, case: Case, i: int, modes: Sequence[int], inside: bool) -> Case:
        """Where activity i has one of the modes, or where it has none of them."""
        kept = {m: starts for m, starts in case[i].items() if (m in modes) == inside}
        return self.settled([*case[:i], kept, *case[i + 1 :]])
