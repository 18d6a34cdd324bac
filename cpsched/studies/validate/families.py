"""Small seeded projects for `validate`, in families that each press on one weakness of solvers."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from attrs import evolve

from cpsched.domain.activities import Activity, Mode
from cpsched.domain.errors import InputError, unknown
from cpsched.domain.links import TYPES, Link
from cpsched.domain.project import Project
from cpsched.domain.resources import (
    CalendarEntry,
    DoublyConstrained,
    NonRenewable,
    Renewable,
    Resource,
)
from cpsched.studies.validate.generate import generate, varied
from cpsched.studies.validate.random_texts import OnGaps, OnModes, Texts

_Draw = Callable[[random.Random, int, int], Project]

# The last leaves room for a few units more within the range of HiGHS and SCIP.
LARGE_LIMITS = (10**4, 4 * 10**5, 4 * 10**6, 2 * 10**7, 4 * 10**7, 8 * 10**7, 10**8 - 100)
LONG_UNITS = (10**3, 10**4, 10**5, 10**6)
MOST_RULED = 4  # activities, so that the brute force can try every start time


def _size(rng: random.Random, most: int) -> int:
    """Activities must be several before they compete."""
    return rng.randint(min(4, most), most)


def _activities(rng: random.Random, count: int, mode: Callable[[], Mode]) -> list[Activity]:
    return [
        Activity(
            f"a{i + 1}",
            [mode() for _ in range(rng.choice([1, 2, 2, 3, 3]))],
            predecessors=[f"a{j + 1}" for j in range(i) if rng.random() < 0.12],
        )
        for i in range(count)
    ]


def _dated(rng: random.Random, activities: Sequence[Activity]) -> list[Activity]:
    """Half the projects have due dates, and half of those have hard dates too."""
    if rng.random() < 0.5:
        return list(activities)
    span, hard = sum(a.modes[0].duration for a in activities), rng.choice([0, 0.25])
    return [
        evolve(
            a,
            release=rng.randint(0, span // 4) if rng.random() < hard else 0,
            due=rng.randint(0, span // 2) if rng.random() < 0.8 else None,
            deadline=rng.randint(span // 2, span) if rng.random() < hard else None,
        )
        for a in activities
    ]


def _used(
    rng: random.Random, activities: Sequence[Activity], resource: NonRenewable | DoublyConstrained
) -> int:
    """What one choice of modes uses up."""
    return sum(resource.consumption(rng.choice(a.modes)) for a in activities)


def _near_capacity(rng: random.Random, seed: int, most: int) -> Project:
    """Each demand is a simple share of the limit and up to 3 units, which decide what fits."""
    count, limit = _size(rng, most), rng.choice(LARGE_LIMITS)
    parts = rng.choice([4, 4, 4, 5])
    shares = {"R1": limit // parts, "R2": limit // parts}
    resources: list[Resource] = [Renewable(name, limit + rng.randint(0, 7)) for name in shares]
    consumed: list[NonRenewable | DoublyConstrained] = []
    if (kind := rng.random()) < 0.3:
        shares["N1"] = limit // (parts * count)
        consumed.append(NonRenewable("N1"))
    elif kind < 0.45:
        shares["D1"] = limit // (4 * parts * count)
        consumed.append(DoublyConstrained("D1", parts * shares["D1"] + rng.randint(0, 7)))

    def mode() -> Mode:
        least = {name: int(name != "R2") for name in shares}
        demands = {
            name: share * rng.randint(least[name], parts - 1) + rng.randint(0, 3)
            for name, share in shares.items()
        }
        return Mode(rng.randint(1, 4), demands)

    activities = _activities(rng, count, mode)
    for resource in consumed:
        budget = max(0, _used(rng, activities, resource) + rng.randint(-2, 2))
        resources.append(evolve(resource, budget=budget))
    return Project(resources=resources, activities=_dated(rng, activities))


def _long(rng: random.Random, seed: int, most: int) -> Project:
    """Durations with no common factor: near multiples of a large unit, or anywhere between."""
    unit = rng.choice(LONG_UNITS)
    spread = rng.choice([3, 3, unit])
    consumed = NonRenewable("N1") if rng.random() < 0.7 else DoublyConstrained("D1", 6)

    def mode() -> Mode:
        duration = unit * rng.randint(1, 4) + rng.randint(0, spread)
        return Mode(duration, {"R1": rng.randint(10, 36), consumed.name: rng.randint(0, 3)})

    activities = _activities(rng, _size(rng, most), mode)
    if math.gcd(*(m.duration for a in activities for m in a.modes)) > 1:
        first = activities[0].modes[0]
        longer = evolve(first, duration=first.duration + 1)
        activities[0] = evolve(activities[0], modes=[*activities[0].modes, longer])
    if rng.random() < 0.3:
        activities = [evolve(a, weight=rng.randint(0, 5)) for a in activities]
    resources = [
        Renewable("R1", rng.randint(36, 60)),
        evolve(consumed, budget=_used(rng, activities, consumed)),
    ]
    return Project(resources=resources, activities=_dated(rng, activities))


def _weights(rng: random.Random, seed: int, most: int) -> Project:
    """Large weights and prices that differ in their last digits, beside a few small ones."""
    project, unit = varied(seed, most), rng.choice([10**3, 10**4, 10**5, 10**5, 10**6, 10**8])
    step = Fraction(1, rng.choice([1, 1, 1, 10]))

    def large() -> Fraction:
        return step * (unit * rng.choice([0, 1, 1, 1, 2, 3]) + rng.randint(0, 3))

    return evolve(
        project,
        resources=[
            r if isinstance(r, Renewable) else evolve(r, cost=large()) for r in project.resources
        ],
        activities=[evolve(a, weight=large()) for a in project.activities],
    )


def _zero_durations(rng: random.Random, seed: int, most: int) -> Project:
    """A mode of no duration holds nothing, whatever it demands, but it still uses up a budget."""
    project, share = varied(seed, most), rng.choice([0.3, 0.5, 0.5, 0.8, 1])

    def instant(mode: Mode) -> Mode:
        factor = rng.choice([1, 1, 3])
        demands = {k: v * factor if isinstance(v, int) else v for k, v in mode.demands.items()}
        return Mode(0, demands)

    activities = [
        evolve(a, modes=[instant(mode) if rng.random() < share else mode for mode in a.modes])
        for a in project.activities
    ]
    return evolve(project, activities=activities)


def _ties(rng: random.Random, seed: int, most: int) -> Project:
    """Equal modes and equal activities, of which a rule of dominance must keep one."""
    pool = [
        Mode(rng.randint(1, 3), {"R1": rng.randint(1, 2), "N1": rng.randint(0, 2)})
        for _ in range(3)
    ]
    count = _size(rng, most)
    kinds = _dated(rng, _activities(rng, count, lambda: rng.choice(pool)))
    activities: list[Activity] = []
    for fresh in kinds:
        twin = activities and rng.random() < 0.6
        activities.append(evolve(rng.choice(activities), name=fresh.name) if twin else fresh)
    budget = _used(rng, activities, NonRenewable("N1"))
    resources: list[Resource] = [Renewable("R1", rng.randint(2, 4)), NonRenewable("N1", budget)]
    return Project(resources=resources, activities=activities)


def _short(rng: random.Random, seed: int, most: int, **more: Any) -> Project:
    """Few periods and modes, since lags and calendars make the brute force try start times."""
    return generate(
        seed=seed,
        activities=rng.randint(min(2, most), most),
        modes=rng.choice([1, 2, 2]),
        density=rng.choice([0, 0.5, 1]),
        longest=rng.choice([2, 3, 4]),
        milestones=rng.choice([0, 0, 0.4]),
        renewable=rng.randint(1, 2),
        nonrenewable=rng.randint(0, 1),
        doubly=rng.randint(0, 1),
        units=rng.choice([0, 0, 2]),
        tightness=rng.choice([0.3, 0.6, 1.0]),
        budget_tightness=rng.choice([0.0, 0.3, 0.6]),
        releases=rng.choice([0, 0.4]),
        due=rng.choice([0, 0.6, 1]),
        deadlines=rng.choice([0, 0, 0.3]),
        weights=rng.random() < 0.5,
        prices=rng.random() < 0.5,
        mode_costs=rng.random() < 0.5,
        feasible=rng.random() < 0.85,
        **more,
    )


def _links(rng: random.Random, seed: int, most: int, calendars: int = 0) -> Project:
    """Some links heed no schedule: they may close a cycle, or tie an activity to itself."""
    project = _short(
        rng,
        seed,
        most,
        calendars=calendars,
        links=rng.choice([0.5, 0.8, 1.2]),
        max_lags=rng.choice([0, 0.5, 1]),
        negative_lags=rng.choice([0, 0.4]),
        lag_matrices=rng.choice([0, 0.5]),
    )

    def link() -> Link:
        before, after = rng.choices(project.activities, k=2)
        least, room = rng.randint(-4, 2), rng.choice([None, None, 0, 3, 6])
        most = None if room is None else least + room
        by_mode = [[least - rng.randint(0, 3) for _ in after.modes] for _ in before.modes]
        ends = rng.choice(TYPES)
        if rng.random() < 0.3:
            return Link(before.name, after.name, ends, lag=by_mode, max_lag=most)
        return Link(before.name, after.name, ends, lag=least, max_lag=most)

    count = rng.choice([0, 0, 1, 2]) if project.links else 1
    return evolve(project, links=[*project.links, *(link() for _ in range(count))])


def _with_peak(rng: random.Random, project: Project) -> Project:
    """Now and then the usual capacity holds only for a while, so some modes fit only then."""
    first, *others = project.resources
    assert isinstance(first, Renewable)
    if rng.random() < 0.7 or not first.capacity:
        return project
    start = rng.randint(0, 4)
    peak = CalendarEntry(start, start + rng.randint(2, 8), capacity=first.capacity)
    usual = max(0, first.capacity - rng.randint(1, 4))
    return evolve(project, resources=[evolve(first, capacity=usual, calendar=[peak]), *others])


def _calendars(rng: random.Random, seed: int, most: int) -> Project:
    return _with_peak(rng, _short(rng, seed, most, calendars=rng.randint(1, 3)))


def _links_and_calendars(rng: random.Random, seed: int, most: int) -> Project:
    return _with_peak(rng, _links(rng, seed, most, calendars=rng.randint(1, 2)))


def _ruled(texts: type[Texts], *bases: _Draw) -> _Draw:
    def draw(rng: random.Random, seed: int, most: int) -> Project:
        return texts(rng.choice(bases)(rng, seed, min(most, MOST_RULED)), rng).varied()

    return draw


_PLAIN: dict[str, _Draw] = {
    "small": lambda rng, seed, most: varied(seed, most),
    "near-capacity": _near_capacity,
    "long": _long,
    "weights": _weights,
    "zero-durations": _zero_durations,
    "ties": _ties,
    "links": _links,
    "calendars": _calendars,
    "links-and-calendars": _links_and_calendars,
}
_RULED = {
    "rules": _ruled(Texts, _short),
    "rules-and-links": _ruled(Texts, _links, _calendars, _links_and_calendars),
    "mode-rules": _ruled(OnModes, _short, _short, _links_and_calendars),
    "gap-rules": _ruled(OnGaps, _short, _short, _links, _calendars),
}
_DRAW = _PLAIN | _RULED
PLAIN_FAMILIES, RULED_FAMILIES, FAMILIES = tuple(_PLAIN), tuple(_RULED), tuple(_DRAW)


def _require_family(name: str) -> None:
    if name not in FAMILIES:
        raise InputError(unknown("family", name, FAMILIES))


def drawn(family: str, seed: int, most_activities: int) -> Project:
    _require_family(family)
    project = _DRAW[family](random.Random(f"{family} {seed}"), seed, most_activities)
    return evolve(project, name=f"{family}-{seed}")


def in_turn(
    families: Sequence[str], seeds: Iterable[int], most_activities: int
) -> Iterator[Project]:
    """The seed picks the family, so that a long validation can be run in parts."""
    for family in families:
        _require_family(family)
    return (drawn(families[seed % len(families)], seed, most_activities) for seed in seeds)
