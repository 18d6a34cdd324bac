"""The resources that tasks use: work as renewable, and materials as non-renewable."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import floor

from attrs import frozen

from cpsched.domain import limits
from cpsched.domain.errors import InputError, unknown
from cpsched.domain.numbers import Exact
from cpsched.domain.resources import (
    CalendarEntry,
    DoublyConstrained,
    NonRenewable,
    Renewable,
    Resource,
)
from cpsched.formats.ms_project import codes, marks
from cpsched.formats.ms_project.assignments import Use, is_money, is_work, read_uses
from cpsched.formats.ms_project.availability import (
    Levels,
    available,
    less_time_off,
    longest_stretch,
)
from cpsched.formats.ms_project.document import Node
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.tasks import Task, by_uid, kept_apart
from cpsched.formats.ms_project.working_time import WorkingTime
from cpsched.formats.projects.counts import require_at_most

_PARTS = {1: "", 100: "hundredths", 10_000: "ten-thousandths, rounded down"}


@frozen
class Supply:
    """A resource before the period is known."""

    node: Node
    name: str
    uses: list[Use]
    levels: Levels
    """Empty for a material."""
    scale: int
    """The parts in which one unit is counted, so that every amount is whole."""
    rate: Exact | None
    """The price of a unit, or of its hour. What it does not explain is an activity's own cost."""

    def whole(self, amount: Exact) -> int:
        return floor(amount * self.scale)

    def priced(self, use: Use) -> Exact:
        hours = Fraction(use.activity.duration, 60) if self.levels else 1
        return (self.rate or 0) * Fraction(self.whole(use.amount), self.scale) * hours

    def resource(self, period: Exact, written: Exact) -> Resource:
        """A budget counts in the periods in which it was `written`."""
        own, price = marks.of(self.node), Fraction(self.rate or 0, self.scale)
        share = Fraction(written, period) if self.levels else 1
        budget = self.whole(own.number("budget") * share) if own.text("budget") else None
        if not self.levels:
            return NonRenewable(self.name, budget, cost=price)
        amounts = [self.whole(units) for _, units in self.levels]
        stated = self.whole(self.node.number("MaxUnits", 1))
        usual = stated if stated and stated in amounts else max(amounts)
        times = [int(time // period) for time, _ in self.levels]
        calendar = [
            CalendarEntry(start, finish, capacity=amount)
            for start, finish, amount in zip(times, [*times[1:], None], amounts, strict=True)
            if amount != usual
        ]
        if self.rate is None:
            return Renewable(self.name, usual, calendar=calendar)
        cost = price * period / 60
        return DoublyConstrained(self.name, usual, budget, cost=cost, calendar=calendar)


def read_supplies(
    root: Node,
    tasks: dict[int, Task],
    time: WorkingTime,
    capacities: Mapping[str, int],
    room: Exact,
    found: Findings,
) -> Iterator[Supply]:
    """It adds to the activities' costs. `room` is enough time for all the work, one by one."""
    nodes = {uid: x for uid, x in by_uid(root, "Resources/Resource").items() if uid or x.name}
    uses = read_uses(root, tasks, nodes, time.saved, found)
    for node in nodes.values():
        if node not in uses and not node.flag("IsBudget"):
            found.ignored.add("the resources {}, which no task uses", node.name or node.tag)
        elif node in uses and is_money(node):
            for use in uses.pop(node):
                use.activity.cost += use.cost
    used = [node for node in nodes.values() if node in uses]
    require_at_most(len(used), "resources", limits.RESOURCES)
    names = dict(zip(used, kept_apart(used, found), strict=True))
    workers = {name: node for node, name in names.items() if is_work(node)}
    if strangers := [name for name in capacities if name not in workers]:
        raise InputError(
            *(f"--capacity: {unknown('work resource', x, workers)}" for x in strangers)
        )
    levels: dict[Node, Levels] = {
        node: [(0, capacities[name])] if name in capacities else available(node, time.clock)
        for name, node in workers.items()
    }
    usual, calendars = time.clock.calendar, map(time.calendar_of, levels)
    leave = {day for own in calendars for day in own.odd_days if own.on(day) != usual.on(day)}
    horizon = room + max((each[-1][0] for each in levels.values()), default=0)
    horizon += len(leave) * time.clock.dates.day_minutes
    for node, name in names.items():
        left = Levels()
        if node in levels:
            left, is_weekly = less_time_off(levels[node], node, name, time, horizon, found)
            _note_misfits(name, uses[node], left, is_weekly, found)
        if len({rate.text("RatesFrom") for rate in node.all("Rates/Rate")}) > 1:
            found.ignored.add("the changes in the rates of {}, so its costs are as saved", name)
        yield _priced(node, name, uses[node], left, found)


def _note_misfits(
    name: str, uses: list[Use], levels: Levels, is_weekly: bool, found: Findings
) -> None:
    most, longest = max(units for _, units in levels), longest_stretch(levels)
    for use in (use for use in uses if use.activity.duration and use.amount):
        if use.amount > most:
            text = f"there is too little of {name!r} for {{}}, which --capacity would change"
            found.noted.add(text, use.activity.name)
        elif is_weekly and use.activity.duration > longest:
            found.refused.add(
                f"{{}} would have to pause for the weekly time off of {name!r}, and activities run "
                "without a break; divide the task, or give the resource the project's calendar",
                use.activity.name,
            )


def _priced(node: Node, name: str, uses: list[Use], levels: Levels, found: Findings) -> Supply:
    amounts = [*(use.amount for use in uses), *(units for _, units in levels)]
    fitting = (n for n in _PARTS if all((n * amount).denominator == 1 for amount in amounts))
    if (scale := next(fitting, max(_PARTS))) > 1:
        found.noted.add(f"counted {{}} in {_PARTS[scale]}", name)
    # Work has a price of its own only where cpsched wrote it as doubly constrained.
    is_priced = not levels or marks.of(node).text("rate")
    rate = marks.refined(node, "rate", node.number("StandardRate", 0)) if is_priced else None
    supply = Supply(node, name, uses, levels, scale, rate)
    if rate and any(supply.priced(use) > use.cost + codes.CENT for use in uses):
        supply = Supply(node, name, uses, levels, scale, 0)
    for use in uses:
        rest = use.cost - supply.priced(use)
        use.activity.cost += 0 if supply.rate and rest < codes.CENT else rest  # less is rounding
    return supply
