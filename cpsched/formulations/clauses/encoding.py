"""The order encoding of a project under bounds.

Each mode has a variable, and each start and finish has one for "it is t or later" for each t in
its window. Give all variables the values that they have in a schedule, and every clause below is
true if the schedule is feasible and keeps the bounds. So if the clauses have no model, there is
no such schedule within the windows, and by the argument of `windows` there is none at all.
"""

import graphlib
import heapq
from collections.abc import Callable, Collection, Sequence
from itertools import combinations, groupby

from cpsched.domain import limits as sizes
from cpsched.domain.criteria import own_parts
from cpsched.domain.features import ANY_VARIANT, Support, needs_of
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.formulations.clauses.formula import FALSE, Formula, Term, Time, too_large
from cpsched.formulations.clauses.limits import Bound, Limit
from cpsched.formulations.clauses.rule_clauses import RuleClauses
from cpsched.formulations.clauses.windows import End, distances, windows

ENCODING = 1
SUPPORT = Support("the clause encoding", ANY_VARIANT)


class Encoding:
    def __init__(
        self,
        project: Project,
        bounds: Sequence[Bound],
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        SUPPORT.require(needs_of(project, bounded=(bound.criterion for bound in bounds)))
        self.project, self.formula = project, Formula(checkpoint)
        # A criterion of one's own may fall as a finish gets later, so it gives no `Limit`.
        irregular = [bound for bound in bounds if not bound.criterion.regular]
        limits = [Limit(project, bound) for bound in bounds if bound.criterion.regular]
        own = own_parts(bound.criterion for bound in irregular)
        self.windows = windows(project, limits, own, checkpoint)
        self.horizon = max(window.stop - 1 for window in self.windows.values())
        if any(window.start >= window.stop for window in self.windows.values()):
            self.formula.add(FALSE)
            return
        if (estimate := self._estimate()) > sizes.CLAUSES:
            raise too_large(f"about {estimate:,}")
        self.mode = {a.name: self.formula.new(len(a.modes)) for a in project.activities}
        self.time = {end: Time(self.formula, window) for end, window in self.windows.items()}
        if project.rules or irregular:
            RuleClauses(project, self.formula, self.mode, self.time, checkpoint).state(irregular)
        self._modes()
        self._lags()
        self._capacities()
        self._budgets()
        for limit in limits:
            self._bound(limit)

    def _estimate(self) -> int:
        """A diagram for a capacity has a few nodes for each activity, and more if it is large."""
        project, total = self.project, 0
        periods = {
            a: self.windows[a, True].stop - self.windows[a, False].start for a in project.by_name
        }
        for a in project.activities:
            held = [c for c in project.capacities if any(map(c.held_by, a.modes))]
            nodes = sum(min(capacity.greatest, len(periods)) for capacity in held) // 4
            total += periods[a.name] * len(a.modes) * (3 + nodes)
        return total + sum(periods[first[0]] for first, _, _ in distances(project))

    def _apart(self, first: End, second: End, lag: int, *conditions: int) -> None:
        """If the conditions hold, `second` is at least `lag` later than `first`."""
        unless, one, other = [-x for x in conditions], self.time[first], self.time[second]
        for t in one.window:
            self.formula.add(*unless, -one.at_least(t), other.at_least(t + lag))

    def _modes(self) -> None:
        """Each activity has one mode, and finishes that mode's duration after its start."""
        for a in self.project.activities:
            start, finish, chosen = (a.name, False), (a.name, True), self.mode[a.name]
            self.formula.add(*chosen)
            for one, other in combinations(chosen, 2):
                self.formula.add(-one, -other)
            self._apart(start, finish, min(mode.duration for mode in a.modes))
            for mode, x in zip(a.modes, chosen, strict=True):
                self._apart(start, finish, mode.duration, x)
                self._apart(finish, start, -mode.duration, x)

    def _lags(self) -> None:
        for first, second, lags in distances(self.project):
            self._apart(first, second, least := min(lags.values()))
            for (m, n), lag in lags.items():
                if lag > least:
                    self._apart(first, second, lag, self.mode[first[0]][m], self.mode[second[0]][n])

    def _capacities(self) -> None:
        """In each period, each chain of predecessors holds only what one of its modes does."""
        project, ancestors = self.project, ancestors_of(self.project)
        users = [
            a
            for a in map(project.by_name.__getitem__, ancestors)
            if any(capacity.held_by(mode) for capacity in project.capacities for mode in a.modes)
        ]
        spans = {
            a.name: range(self.windows[a.name, False].start, self.windows[a.name, True][-1])
            for a in users
        }
        for t, _ in groupby(heapq.merge(*spans.values())):
            present = [a for a in users if t in spans[a.name]]
            running = {
                a.name: [self._running(a.name, m, t) for m in range(len(a.modes))] for a in present
            }
            for capacity in project.capacities:
                chains: dict[str, list[tuple[int, int]]] = {}  # by the name of each one's last
                for a in present:
                    held = list(zip(map(capacity.held_by, a.modes), running[a.name], strict=True))
                    if any(amount for amount, _ in held):
                        last = next((name for name in chains if name in ancestors[a.name]), None)
                        chains[a.name] = (chains.pop(last) if last else []) + held
                self.formula.at_most(list(chains.values()), capacity.at(t))

    def _running(self, name: str, m: int, t: int) -> int:
        """A literal that is true if the activity runs in that mode in period t."""
        start, duration = self.time[name, False], self.project.by_name[name].modes[m].duration
        conditions = self.mode[name][m], start.at_least(t - duration + 1), -start.at_least(t + 1)
        if not duration or FALSE in conditions:
            return FALSE
        self.formula.add(*(-x for x in conditions), running := self.formula.new(1)[0])
        return running

    def _by_mode(self, amounts: Sequence[Sequence[int]]) -> list[Term]:
        """A term for each activity: what its mode takes beyond the least of its modes."""
        rows = zip(amounts, self.mode.values(), strict=True)
        return [[(a - min(row), x) for a, x in zip(row, xs, strict=True)] for row, xs in rows]

    def _budgets(self) -> None:
        for resource in self.project.consumables:
            if resource.budget is not None:
                uses = [list(map(resource.consumption, a.modes)) for a in self.project.activities]
                self.formula.at_most(self._by_mode(uses), resource.budget - sum(map(min, uses)))

    def _bound(self, limit: Limit) -> None:
        """Each term is what one finish or one mode adds to the least value of the criterion."""
        activities = self.project.activities
        finishes = {a.name: self.time[a.name, True] for a in activities}
        soonest = {name: finish.window.start for name, finish in finishes.items()}
        terms = self._by_mode([list(map(limit.of_mode, a.modes)) for a in activities])
        for a, finish in zip(activities, finishes.values(), strict=True):
            least = limit.of_finish(a, finish.window.start)
            terms.append(
                [(limit.of_finish(a, t) - least, finish.at_least(t)) for t in finish.window]
            )
        if limit.per_period:
            end = Time(
                self.formula,
                range(max(soonest.values()), max(f.window.stop for f in finishes.values())),
            )
            for finish in finishes.values():
                for t in finish.window:
                    self.formula.add(-finish.at_least(t), end.at_least(t))
            terms.append(
                [(limit.per_period * n, end.at_least(t)) for n, t in enumerate(end.window)]
            )
        self.formula.at_most(terms, limit.spare(self.project, soonest))

    def schedule(self, true: Collection[int]) -> Schedule:
        """From the variables that are true in a model."""
        return tuple(
            Assignment(
                name,
                next((m for m, x in enumerate(chosen, 1) if x in true), 0),
                self.time[name, False].value(true),
                self.time[name, True].value(true),
            )
            for name, chosen in self.mode.items()
        )


def ancestors_of(project: Project) -> dict[str, set[str]]:
    """All that precedes each activity. An activity stands after its ancestors."""
    before: dict[str, list[str]] = {name: [] for name in project.by_name}
    for first, second in project.precedences:
        before[second].append(first)
    found: dict[str, set[str]] = {}
    for name in graphlib.TopologicalSorter(before).static_order():
        found[name] = set(before[name]).union(*(found[other] for other in before[name]))
    return {name: found[name] for name in sorted(before, key=lambda name: len(found[name]))}
