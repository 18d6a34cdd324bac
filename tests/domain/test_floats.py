"""The float, held to the checker: an activity is moved, and what follows it makes way."""

from itertools import product

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Assignment, CalendarEntry, InputError, Link, Mode, Project, Renewable
from cpsched.domain.floats import floats
from cpsched.domain.kept import Kept
from cpsched.studies.validate.families import drawn
from tests.support import FULL


def placed(project, **starts):
    return tuple(
        Assignment(a.name, 1, starts[a.name], starts[a.name] + a.modes[0].duration)
        for a in project.activities
    )


def slack(project, **starts):
    schedule = placed(project, **starts)
    assert not cpsched.check(project, schedule)
    return floats(project, schedule).by_name


def crew(capacity, *calendar, **durations):
    return Project(
        resources=[Renewable("crew", capacity, calendar=calendar)],
        activities=[
            Activity("long", [Mode(10)]),
            *(Activity(name, [Mode(length, {"crew": 1})]) for name, length in durations.items()),
        ],
    )


def test_without_resources_it_is_the_total_float_of_the_critical_path_method():
    for seed in range(10):
        project = cpsched.generate(seed=seed, activities=15, modes=1)
        bare = [
            Activity(a.name, [Mode(a.modes[0].duration)], predecessors=a.predecessors)
            for a in project.activities
        ]
        project = Project(activities=bare)
        length = {a.name: a.modes[0].duration for a in bare}
        head, tail = dict.fromkeys(length, 0), dict(length)
        for _ in length:
            for before, after in project.precedences:
                head[after] = max(head[after], head[before] + length[before])
                tail[before] = max(tail[before], length[before] + tail[after])
        end = max(tail.values())
        expected = {name: end - tail[name] - head[name] for name in length}
        assert floats(project, cpsched.solve(project, workers=1).schedule).by_name == expected


def test_a_resource_orders_only_those_that_must_share_a_unit():
    assert slack(crew(1, a=2, b=3), long=0, a=0, b=2) == {"long": 0, "a": 5, "b": 5}
    assert slack(crew(2, a=2, b=3), long=0, a=0, b=2) == {"long": 0, "a": 8, "b": 5}


def test_an_activity_may_slip_past_an_absence_but_not_into_it():
    assert slack(crew(1, CalendarEntry(3, 6, capacity=0), a=2), long=0, a=0)["a"] == 8
    assert slack(crew(1, CalendarEntry(3, 9, capacity=0), a=2), long=0, a=0)["a"] == 1
    assert slack(crew(2, CalendarEntry(3, 9, capacity=1), a=2), long=0, a=0)["a"] == 8


def test_deadlines_and_greatest_lags_limit_it():
    project = Project(
        activities=[
            Activity("long", [Mode(10)]),
            Activity("a", [Mode(2)], deadline=5),
            Activity("b", [Mode(1)]),
        ],
        links=[Link("a", "b", max_lag=1)],
    )
    assert slack(project, long=0, a=0, b=2) == {"long": 0, "a": 3, "b": 4}


def test_what_has_begun_cannot_slip():
    project = crew(1, a=2, b=3)
    found = floats(project, placed(project, long=0, a=0, b=2), Kept(1, {"a": (1, 0)}))
    assert found.by_name == {"long": 0, "a": 0, "b": 5}


def test_the_chain_follows_a_resource_from_one_critical_activity_to_the_next():
    project = crew(1, a=4, b=6)
    assert floats(project, placed(project, long=0, a=0, b=4)).chain == (("a", "b"),)


def test_only_rules_about_time_are_refused():
    project = crew(1, a=2)
    assert slack(evolve(project, rules={"one": "mode('a') == 1"}), long=0, a=0)["a"] == 8
    with pytest.raises(InputError, match="rules about time, such as 'early'"):
        slack(evolve(project, rules={"early": "start('a') <= 3"}), long=0, a=0)


def furthest(project, schedule, handovers):
    """Each activity's greatest slip, over all valid schedules that are no longer and keep order."""
    end, most = max(a.finish for a in schedule), {a.activity: 0 for a in schedule}
    for slips in product(*(range(end - a.finish + 1) for a in schedule)):
        moved = {
            a.activity: evolve(a, start=a.start + slip, finish=a.finish + slip)
            for a, slip in zip(schedule, slips, strict=True)
        }
        if all(moved[a].finish <= moved[b].start for a, b in (*handovers, *project.precedences)):
            further = {n: slip for n, slip in zip(most, slips, strict=True) if slip > most[n]}
            if further and not cpsched.check(project, tuple(moved.values())):
                most |= further
    return most


@pytest.mark.parametrize(
    "family", ["small", "zero-durations", "links", "calendars", "links-and-calendars"]
)
def test_every_slip_is_tried_on_the_checker(family):
    tried = 0
    for seed in range(400 if FULL else 12):
        project = drawn(family, seed, 4)
        schedule = cpsched.solve(project, method="interval", workers=1).schedule
        if not schedule or max(a.finish for a in schedule) > 16:
            continue
        found, tried = floats(project, schedule), tried + 1
        most = furthest(project, schedule, found.handovers)
        if any(c.changes and c.greatest > 1 for c in project.capacities):
            # Which units are away is a choice too, and the search above does not keep to it.
            assert all(0 <= found.by_name[name] <= most[name] for name in most), seed
        else:
            assert found.by_name == most, seed
    assert tried >= 4


@pytest.mark.parametrize("seed", range(20 if FULL else 2))
def test_pushing_only_what_follows_keeps_every_capacity(seed):
    project = cpsched.generate(seed=seed, activities=25, renewable=3)
    schedule = cpsched.solve(project, time_limit=0.2, workers=1).schedule
    found, end = floats(project, schedule), max(a.finish for a in schedule)

    def pushed(name, slip):
        moved = {a.activity: a for a in schedule}
        due = [(name, moved[name].start + slip)]
        while due:
            name, start = due.pop()
            if (late := start - moved[name].start) > 0:
                moved[name] = a = evolve(moved[name], start=start, finish=moved[name].finish + late)
                pairs = (*project.precedences, *found.handovers)
                due += [(after, a.finish) for before, after in pairs if before == name]
        return tuple(moved.values())

    assert any(found.by_name.values())
    for name, most in found.by_name.items():
        for slip in {most, most // 2}:
            assert not cpsched.check(project, pushed(name, slip), {"makespan": end})
        assert cpsched.check(project, pushed(name, most + 1), {"makespan": end})
