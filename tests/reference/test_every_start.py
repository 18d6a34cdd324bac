from itertools import product

import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules

import cpsched
from cpsched import Activity, Assignment, InputError, Mode, Project
from cpsched.domain.criteria import evaluate
from cpsched.studies.validate.families import RULED_FAMILIES, drawn
from tests.support import values

PAIR = Project(activities=[Activity("a", [Mode(2)]), Activity("b", [Mode(1)], predecessors=["a"])])
LATE = evolve(PAIR, criteria={"early": "-start('a')"})


def solve(project, *goal):
    return cpsched.solve(project, *goal, method="brute-force")


@pytest.mark.parametrize("seed", range(24))
def test_it_skips_no_schedule_that_the_checker_passes(seed):
    project = drawn(RULED_FAMILIES[seed % 4], seed, 2)
    placings = [
        [
            Assignment(activity.name, number, start, start + mode.duration)
            for number, mode in enumerate(activity.modes, 1)
            for start in range(10 - mode.duration)
        ]
        for activity in project.activities
    ]
    feasible = [evaluate(project, s) for s in product(*placings) if not cpsched.check(project, s)]
    for order in (["own", "flow_time"], ["makespan", "own"], ["cost + own"]):
        expected = min(([each[c] for c in order] for each in feasible), default=None)
        assert values(solve(project, order, {"makespan": 9})) == expected


def test_the_least_makespan_is_proved_by_widening():
    project = evolve(PAIR, rules={"cure": "start('b') >= finish('a') + 40"})
    assert values(solve(project)) == [43]


def test_without_a_horizon_it_claims_no_more_and_asks_for_one():
    result = solve(LATE, "early")
    assert (result.status, result.bound) == ("feasible", None)
    assert "bound the makespan" in result.notes[0]


def test_a_cheaper_mode_that_fits_only_much_later_is_not_ruled_out():
    project = Project(
        activities=[Activity("a", [Mode(1, cost=5), Mode(1, cost=1)])],
        rules={"sale": "implies(mode('a') == 2, start('a') >= 500)"},
    )
    result = solve(project, "cost")
    assert (result.status, result.bound) == ("feasible", 1)
    assert values(solve(project, "cost", {"makespan": 501})) == [1]


def test_a_deadline_binds_the_predecessors_too():
    a, b = LATE.activities
    assert values(solve(evolve(LATE, activities=[a, evolve(b, deadline=30)]), "early")) == [-27]
    free = evolve(LATE, activities=[evolve(a, deadline=30), b], criteria={"early": "-start('b')"})
    assert solve(free, "early").status == "feasible"


def test_too_many_trials_are_refused(monkeypatch):
    monkeypatch.setattr("cpsched_reference.every_start.MOST_TRIALS", 100)
    with pytest.raises(InputError, match=r"tries at most 100 .* bound the makespan"):
        solve(LATE, "early", {"makespan": 1000})
    with pytest.raises(InputError, match="tries at most 100 "):
        solve(evolve(PAIR, rules={"never": "start('a') > start('b')"}))


def test_early_schedules_are_not_listed_where_a_rule_reads_the_times():
    with pytest.raises(InputError, match="earlier finish can be worse"):
        schedules(evolve(PAIR, rules={"wait": "start('a') >= 3"}))
