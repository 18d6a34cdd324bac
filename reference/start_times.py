"""The brute force under links or calendars: every choice of modes, and for each the start times.

With the modes fixed, no criterion gets worse when a start is earlier. So it is enough to find,
for every feasible vector of starts, a feasible one that is nowhere later. The search begins at
the release dates, and delays an activity only where a link or a capacity leaves no other way.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, product
from math import inf
from operator import le

from cpsched.domain.errors import TooLarge
from cpsched.domain.links import lag_between
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule

MOST_TRIALS = 1_000_000

Starts = tuple[int, ...]


def least_schedules(project: Project, checkpoint: Callable[[], None]) -> Iterator[Schedule]:
    trials = count(1)

    def on_trial() -> None:
        checkpoint()
        if next(trials) > MOST_TRIALS:
            raise TooLarge(
                f"the brute force tries at most {MOST_TRIALS:,} choices of modes and start times, "
                "and this project needs more; use the method 'interval' or 'auto'"
            )

    for numbers in product(*(range(1, len(a.modes) + 1) for a in project.activities)):
        on_trial()
        if within_budgets(project, numbers):
            fixed = FixedModes(project, numbers)
            for starts in fixed.feasible_starts(on_trial):
                rows = zip(project.by_name, numbers, starts, fixed.durations, strict=True)
                yield tuple(Assignment(a, k, s, s + duration) for a, k, s, duration in rows)


def within_budgets(project: Project, numbers: Sequence[int]) -> bool:
    modes = [a.modes[number - 1] for a, number in zip(project.activities, numbers, strict=True)]
    return all(
        resource.budget is None or sum(map(resource.consumption, modes)) <= resource.budget
        for resource in project.consumables
    )


class FixedModes:
    def __init__(self, project: Project, numbers: Sequence[int]) -> None:
        modes = [a.modes[number - 1] for a, number in zip(project.activities, numbers, strict=True)]
        self.releases = [activity.release for activity in project.activities]
        self.durations = durations = [mode.duration for mode in modes]
        self.holders = [
            (c, sorted(((c.held_by(m), i) for i, m in enumerate(modes) if c.held_by(m)))[::-1])
            for c in project.capacities
        ]
        # An arc (i, j, lag) says that j starts at least `lag` after i starts.
        index = {name: i for i, name in enumerate(project.by_name)}
        self.arcs = [(index[a], index[b], durations[index[a]]) for a, b in project.precedences]
        for link in project.links:
            i, j = index[link.before], index[link.after]
            ends = durations[i] * link.from_finish - durations[j] * link.to_finish
            self.arcs.append((i, j, ends + lag_between(link.lag, numbers[i], numbers[j])))
            if link.max_lag is not None:
                self.arcs.append((j, i, -ends - lag_between(link.max_lag, numbers[i], numbers[j])))
        # An activity reaches from its start to the end of its duration or its longest arc. Take a
        # period that none reaches, after the last release date and change of capacity. All that
        # starts later can start one period sooner, so no such period need be left.
        horizon = max([*self.releases, *(c.steps[-1][0] for c in project.capacities)])
        for i, duration in enumerate(durations):
            horizon += max([duration, *(lag for tail, _, lag in self.arcs if tail == i)])
        self.latest = [
            (horizon if a.deadline is None else min(horizon, a.deadline)) - duration
            for a, duration in zip(project.activities, durations, strict=True)
        ]

    def feasible_starts(self, on_trial: Callable[[], None]) -> list[Starts]:
        """Depth first. Nothing need be tried at or after a vector that is fully searched."""
        found: list[Starts] = []
        searched: list[Starts] = []
        stack: list[tuple[Starts, list[list[int]]]] = [((), [list(self.releases)])]
        while stack[0][1] or len(stack) > 1:
            parent, untried = stack[-1]
            if not untried:
                searched = [*(s for s in searched if not all(map(le, parent, s))), parent]
                stack.pop()
                continue
            on_trial()
            starts = self.meeting_arcs(untried.pop(), self.latest)
            if starts is None or any(all(map(le, s, starts)) for s in searched):
                continue
            rivals, until = self._overload(starts)
            if not rivals:
                found = [*(s for s in found if not all(map(le, starts, s))), starts]
            stack.append((starts, [[*starts[:i], until, *starts[i + 1 :]] for i in rivals]))
        return found

    def meeting_arcs(self, starts: list[int], latest: Sequence[float]) -> Starts | None:
        """The least starts from these on that meet every arc; None if there are none in time."""
        for _ in starts:  # still moving after a round for each activity, they would never stop
            moved = False
            for i, j, lag in self.arcs:
                if starts[j] < starts[i] + lag:
                    starts[j], moved = starts[i] + lag, True
            if not moved:
                return tuple(starts) if all(map(le, starts, latest)) else None
        return None

    def _overload(self, starts: Starts) -> tuple[list[int], int]:
        """The fewest activities that overload a period, and a time for which one must wait.

        It is when the first of them finishes or the capacity changes: if all started sooner,
        they would overload the period before it. One that overloads alone waits for the change.
        """
        finishes = [
            start + duration for start, duration in zip(starts, self.durations, strict=True)
        ]
        fewest: tuple[list[int], int] = [], 0
        for capacity, holders in self.holders:
            changes = [time for time, _ in capacity.changes]
            for period in sorted({*changes, *(starts[i] for _, i in holders)}):
                left, rivals = capacity.at(period), []
                for amount, i in holders:
                    if left >= 0 and starts[i] <= period < finishes[i]:
                        left -= amount
                        rivals.append(i)
                if left < 0 and len(rivals) < (len(fewest[0]) or inf):
                    never = max(self.latest) + 1
                    change = next((time for time in changes if time > period), never)
                    if len(rivals) == 1:
                        return rivals, change
                    fewest = rivals, min(change, *(finishes[i] for i in rivals))
        return fewest
