"""How far each activity of a schedule can slip without lengthening the project.

Modes stay. Each unit of a resource passes from one activity to the next, and those two keep their
order, as in the resource flows of Artigues, Michelon and Reusser (2003), "Insertion techniques for
static and dynamic resource-constrained project scheduling", EJOR 149. With the precedences and the
links this gives a network, and the float is an activity's latest start in it less its start.

Where a calendar lowers a capacity, the absence takes units as a fixed activity would. An activity
may slip past an absence of its units, but not into it. Each unit then has one holder at a time, so
any starts that fit the network and avoid those absences fit every capacity.

`check` and `verify` work a stated float out again, so other handovers would fail saved results.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from attrs import frozen

from cpsched.domain.errors import MissingFeature, shown
from cpsched.domain.features import FEATURES, Support, needs_of
from cpsched.domain.kept import Kept
from cpsched.domain.links import lag_between
from cpsched.domain.project import Project
from cpsched.domain.resources import Capacity
from cpsched.domain.schedule import Schedule, with_modes

Absences: TypeAlias = tuple[tuple[int, int], ...]
"""(start, finish) of each, the latest first."""

# Rules that read no time hold wherever an activity moves, since it keeps its mode.
_SUPPORT = Support("the float", FEATURES | {"rules"})


@frozen
class Floats:
    by_name: Mapping[str, int]
    handovers: tuple[tuple[str, str], ...]
    """Each (before, after) where one passes a resource on to the other."""
    chain: tuple[tuple[str, str], ...]
    """Each (before, after) of critical activities where a slip of the one would push the other."""

    def is_critical(self, name: str) -> bool:
        return not self.by_name[name]


def require_float(project: Project) -> None:
    """Refuses a project whose rules a slip could break."""
    for name, rule in project.parsed_rules.items():
        if rule.reads_time:
            raise MissingFeature(
                f"the float does not handle rules about time, such as {shown(name)}"
            )
    _SUPPORT.require(needs_of(project))


def floats(project: Project, schedule: Schedule, kept: Kept | None = None) -> Floats:
    """Of a valid schedule. What is `kept` has begun, and cannot slip."""
    require_float(project)
    # Ties between handovers go by the project's order, so that the order of the rows is no matter.
    at = {a.activity: a for a in schedule}
    schedule = tuple(at[name] for name in project.by_name)
    network = _Network(project, schedule, kept)
    network.settle()
    handovers = dict.fromkeys(network.hand_over())
    network.settle()
    slack = {a.activity: network.latest[a.activity] - a.start for a in schedule}
    chain = (
        (before, after)
        for before, lags in network.lags.items()
        for after, lag in lags.items()
        if not slack[before] and not slack[after] and before != after
        if network.at[before].start + lag == network.at[after].start
    )
    return Floats(slack, tuple(handovers), tuple(chain))


class _Units(NamedTuple):
    """Units of one resource that have the same future, as seen on the way back through time."""

    free_until: int
    """When the schedule next takes them."""
    next_holder: str | None
    absences: Absences


class _Network:
    def __init__(self, project: Project, schedule: Schedule, kept: Kept | None) -> None:
        self.project, self.schedule = project, schedule
        self.at = {a.activity: a for a in schedule}
        self.length = {a.activity: a.finish - a.start for a in schedule}
        self.makespan = max(a.finish for a in schedule)
        self.absences: dict[str, Absences] = dict.fromkeys(self.at, ())
        self.lags: dict[str, dict[str, int]] = {name: {} for name in self.at}
        """The least time from the start of one activity to the start of another."""
        self.latest = {}
        for name, a in self.at.items():
            deadline = project.by_name[name].deadline
            end = self.makespan if deadline is None else min(deadline, self.makespan)
            self.latest[name] = a.start + (end - a.finish) * (
                not kept or name not in kept.activities
            )
        for before, after in project.precedences:
            self._order(before, after, self.length[before])
        for link in project.links:
            before, after = link.before, link.after
            modes = self.at[before].mode, self.at[after].mode
            ends = self.length[before] * link.from_finish - self.length[after] * link.to_finish
            self._order(before, after, ends + lag_between(link.lag, *modes))
            if link.max_lag is not None:
                self._order(after, before, -ends - lag_between(link.max_lag, *modes))

    def _order(self, before: str, after: str, lag: int) -> None:
        self.lags[before][after] = max(lag, self.lags[before].get(after, lag))

    def _lower(self, name: str) -> bool:
        """Makes room for what follows it. The schedule fits, so none falls below its own start."""
        was = self.latest[name]
        latest = min([was, *(self.latest[after] - lag for after, lag in self.lags[name].items())])
        self.latest[name] = _avoiding(self.absences[name], latest, self.length[name])
        return self.latest[name] < was

    def settle(self) -> None:
        earlier = defaultdict(list)
        for before, lags in self.lags.items():
            for after in lags:
                earlier[after].append(before)
        queue = deque(sorted(self.at, key=lambda name: -self.at[name].start))
        waiting = set(queue)
        while queue:
            waiting.remove(name := queue.popleft())
            if self._lower(name):
                fresh = [before for before in earlier[name] if before not in waiting]
                waiting.update(fresh)
                queue.extend(fresh)

    def hand_over(self) -> Iterator[tuple[str, str]]:
        """Chooses who passes units to whom, from the last finish back to the first.

        Whatever took units before then and still has them runs in the holder's last period, so the
        capacity leaves it enough.
        """
        end, capacities = self.makespan, self.project.capacities
        stocks = [{_Units(end, None, ()): capacity.greatest} for capacity in capacities]
        holders: list[tuple[int, int, str | None, dict[int, int]]] = [
            (finish, start, None, {k: missing})
            for k, capacity in enumerate(capacities)
            for start, finish, missing in _shortfalls(capacity, end)
        ]
        for a, mode in with_modes(self.project, self.schedule):
            held = {k: amount for k, c in enumerate(capacities) if (amount := c.held_by(mode))}
            holders.append((a.finish, a.start, a.activity, held))
        for finish, start, name, held in sorted(holders, key=lambda h: (-h[0], -h[1])):
            if name is not None:
                self._lower(name)
            for k, amount in held.items():
                stock = stocks[k]
                for units, count in self._take(stock, amount, name, finish):
                    if name is None:
                        back = _Units(start, units.next_holder, (*units.absences, (start, finish)))
                    else:
                        back = _Units(start, name, units.absences)
                        both = {*self.absences[name], *units.absences}
                        self.absences[name] = tuple(sorted(both, reverse=True))
                        if units.next_holder is not None:
                            self._order(name, units.next_holder, finish - start)
                            yield name, units.next_holder
                    stock[back] = stock.get(back, 0) + count
                if name is not None:
                    self._lower(name)

    def _take(
        self, stock: dict[_Units, int], amount: int, name: str | None, finish: int
    ) -> list[tuple[_Units, int]]:
        """Units that leave the holder all the room it can have, with the least to spare."""

        def room(units: _Units) -> int:
            """The latest finish that they allow."""
            due = self.makespan if units.next_holder is None else self.latest[units.next_holder]
            if name is None:  # absences gather on the same units, which leaves the others whole
                return min([due, *(start for start, _ in units.absences[-1:])])
            length = self.length[name]
            return _avoiding(units.absences, due - length, length) + length

        rooms = {units: room(units) for units in stock if units.free_until >= finish}
        wanted = finish if name is None else self.latest[name] + self.length[name]
        roomiest, count = sorted(rooms, key=lambda units: -rooms[units]), 0
        for units in roomiest:
            if (count := count + stock[units]) >= amount:
                wanted = min(wanted, rooms[units])
                break
        taken = []
        for units in reversed(roomiest):
            if amount and rooms[units] >= wanted:
                taken.append((units, count := min(amount, stock[units])))
                amount, stock[units] = amount - count, stock[units] - count
                if not stock[units]:
                    del stock[units]
        assert not amount, "the schedule exceeds a capacity"
        return taken


def _shortfalls(capacity: Capacity, end: int) -> Iterator[tuple[int, int, int]]:
    """(start, finish, units missing) wherever a capacity is below its greatest before `end`."""
    greatest = capacity.greatest
    for (start, amount), (finish, _) in pairwise(
        [*(s for s in capacity.steps if s[0] < end), (end, 0)]
    ):
        if amount < greatest:
            yield start, finish, greatest - amount


def _avoiding(absences: Absences, latest: int, length: int) -> int:
    for start, finish in absences:
        if start - length < latest < finish:
            latest = start - length
    return latest
