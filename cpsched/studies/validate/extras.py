"""Draws links, calendars and modes' own costs. The first two are fitted to a known schedule."""

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from attrs import evolve

from cpsched.analysis.calendars import stretches
from cpsched.domain import limits
from cpsched.domain.activities import Activity
from cpsched.domain.errors import InputError
from cpsched.domain.links import TYPES, Link
from cpsched.domain.project import Project
from cpsched.domain.resources import (
    CalendarEntry,
    Capacity,
    DoublyConstrained,
    Renewable,
    is_held,
)
from cpsched.domain.schedule import Schedule, profile, with_modes
from cpsched.studies.validate.known import by_rule
from cpsched.studies.validate.recipe import MOST_DEMANDS, Recipe

# A link joins activities that start at most so many places apart in the known schedule.
LINK_REACH = 4


def with_mode_costs(project: Project, rng: random.Random) -> Project:
    """A faster mode costs more. An activity that has costs keeps them."""

    def priced(activity: Activity) -> Activity:
        modes = list(activity.modes)
        costs = sorted((Fraction(rng.randint(1, 100), 2) for _ in modes), reverse=True)
        by_speed = sorted(range(len(modes)), key=lambda m: modes[m].duration)
        for m, cost in zip(by_speed, costs, strict=True):
            modes[m] = evolve(modes[m], cost=cost)
        return evolve(activity, modes=modes)

    activities = [a if any(m.cost for m in a.modes) else priced(a) for a in project.activities]
    return evolve(project, activities=activities)


def with_links(project: Project, recipe: Recipe, known: Schedule, rng: random.Random) -> Project:
    order = sorted(known, key=lambda assignment: assignment.start)
    count = round(recipe.links * len(order)) if len(order) > 1 else 0
    if count + len(project.links) > limits.LINKS:
        raise InputError(f"links × activities is past the limit of {limits.LINKS:,}")
    widest = max(len(activity.modes) for activity in project.activities)
    if count * recipe.lag_matrices * widest**2 > MOST_DEMANDS:
        raise InputError(f"the lags in matrices are past the limit of {MOST_DEMANDS:,}")
    scale = max(1, *(mode.duration for a in project.activities for mode in a.modes))
    play = (scale + 1) // 2

    def link() -> Link:
        i = rng.randrange(len(order) - 1)
        before, after = order[i], order[rng.randint(i + 1, min(i + LINK_REACH, len(order) - 1))]
        ends = rng.choice(TYPES)
        since = before.finish if ends[0] == "F" else before.start
        distance = (after.finish if ends[1] == "F" else after.start) - since
        if not recipe.feasible:
            distance += rng.randint(-play, play)
        negative, capped = rng.random() < recipe.negative_lags, rng.random() < recipe.max_lags
        if distance < 0 and not negative:
            before, after, ends, distance = after, before, ends[::-1], -distance

        def lags(distance: int) -> tuple[int, int]:
            least = -rng.randint(1, scale) if negative else rng.randint(0, scale)
            return min(least, distance), distance + rng.randint(0, play)

        own = lags(distance)
        least: Any = own[0]
        most: Any = own[1]
        if rng.random() < recipe.lag_matrices:
            rows, columns = (project.by_name[a.activity].modes for a in (before, after))
            table = [[lags(distance + rng.randint(0, play)) for _ in columns] for _ in rows]
            table[before.mode - 1][after.mode - 1] = own
            least, most = ([[pair[side] for pair in row] for row in table] for side in (0, 1))
        return Link(
            before.activity, after.activity, ends, lag=least, max_lag=most if capped else None
        )

    return evolve(project, links=[*project.links, *(link() for _ in range(count))])


def with_calendars(
    project: Project, recipe: Recipe, known: Schedule, rng: random.Random
) -> tuple[Project, Schedule]:
    """Also the schedule that is known afterwards. A resource that has a calendar keeps it."""
    calendars = {
        r.name: list(_entries(project, r, recipe, known, rng))
        for r in project.resources
        if is_held(r) and not r.calendar
    }

    def dated() -> Project:
        resources: list[Any] = list(project.resources)
        resources = [
            evolve(r, calendar=calendars[r.name]) if r.name in calendars else r for r in resources
        ]
        return evolve(project, resources=resources)

    drawn = dated()
    if not recipe.feasible:
        return drawn, known
    if found := by_rule(drawn):
        return drawn, found
    for capacity in (c for c in project.capacities if c.resource in calendars):
        load = tuple(dict([(0, 0), *profile(project, known, capacity)]).items())
        entries = calendars[capacity.resource]
        for index, entry in enumerate(entries):
            parts = stretches(load, entry.start, entry.finish or load[-1][0])
            entries[index] = _holding(entry, capacity, max((p[2] for p in parts), default=0))
    return dated(), known


def _holding(entry: CalendarEntry, capacity: Capacity, needed: int) -> CalendarEntry:
    if capacity.unit is None:
        return evolve(entry, capacity=max(entry.capacity or 0, needed))
    return evolve(entry, units=sorted({*(entry.units or ()), capacity.unit})) if needed else entry


def _entries(
    project: Project,
    resource: Renewable | DoublyConstrained,
    recipe: Recipe,
    known: Schedule,
    rng: random.Random,
) -> Iterator[CalendarEntry]:
    """Most are shortages. The last may hold for ever, and then leaves room for each known mode."""
    span = max(2 * recipe.calendars, *(assignment.finish for assignment in known))
    times = sorted(rng.sample(range(span + 1), 2 * recipe.calendars))
    for start, finish in zip(times[::2], times[1::2], strict=True):
        if usual_units := getattr(resource, "units", ()):
            there = rng.sample(usual_units, rng.randrange(len(usual_units)))
            entry = CalendarEntry(start, finish, units=sorted(there))
        else:
            usual = resource.capacity or 0
            higher = min(limits.MAGNITUDE, usual + rng.randint(1, max(1, usual // 2)))
            amount = rng.randrange(usual) if usual and rng.random() < 0.7 else higher
            entry = CalendarEntry(start, finish, capacity=amount)
        if finish == times[-1] and rng.random() < 0.3:
            entry = evolve(entry, finish=None)
            for c in project.capacities if recipe.feasible else ():
                if c.resource == resource.name:
                    held = (c.held_by(mode) for _, mode in with_modes(project, known))
                    entry = _holding(entry, c, max(held))
        yield entry


def with_room_for(project: Project, added: set[str], known: Schedule) -> Project:
    """The added resources give way to a schedule whose activities may have to overlap."""
    activities = dict(project.by_name)
    free_from: dict[tuple[str, str], int] = {}
    for placed, mode in sorted(with_modes(project, known), key=lambda pair: pair[0].start):
        demands = dict(mode.demands)
        for name, units in mode.demands.items():
            if name in added and isinstance(units, tuple) and mode.duration:
                free = tuple(u for u in units if free_from.get((name, u), 0) <= placed.start)
                free_from |= {(name, unit): placed.finish for unit in free}
                demands[name] = free
        modes = list(activities[placed.activity].modes)
        modes[placed.mode - 1] = evolve(mode, demands=demands)
        activities[placed.activity] = evolve(activities[placed.activity], modes=modes)

    def roomy(resource: Any) -> Any:
        if resource.name not in added or getattr(resource, "capacity", None) is None:
            return resource
        load = profile(project, known, Capacity(resource.name, 0))
        return evolve(resource, capacity=max([resource.capacity, *(held for _, held in load)]))

    return evolve(project, resources=map(roomy, project.resources), activities=activities.values())
