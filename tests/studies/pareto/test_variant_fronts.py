"""Fronts under rules, and of a project's own criteria."""

import json
import random
from fractions import Fraction
from operator import le

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Mode, Project
from cpsched.domain.errors import MissingFeature
from cpsched.reporting.fronts import front_table, plot_front
from tests.studies.pareto.test_pareto import assert_front, points
from tests.support import CASES, CONTINUOUS, FORMULATIONS, case
from tests.varied import CRITERIA, END, FULL, every, variant

FRONTS = [
    (f"ruled/{entry['file']}", front)
    for entry in map(json.loads, (CASES / "ruled" / "expected.jsonl").read_text().splitlines())
    for front in entry["fronts"]
]
METHODS = ["auto", "interval", "interval-compact", *FORMULATIONS, *CONTINUOUS, "sat", "brute-force"]
ONE = Project(
    activities=[Activity("a", [Mode(2)])],
    criteria={"wait_gain": "-1.5*start('a')", "miss": "abs(finish('a') - 5) - 10"},
)


@pytest.mark.parametrize("method", METHODS)
def test_the_fronts_of_the_cases(method):
    if method == "sat":
        pytest.importorskip("pysat")
    step = 1 if FULL else 16 if method in ("auto", "interval") else len(FRONTS)
    for name, known in FRONTS[METHODS.index(method) % step :: step]:
        criteria, bounds = known["criteria"], known["bounds"]
        try:
            front = cpsched.pareto(case(name), criteria, bounds, method=method, time_limit=600)
        except MissingFeature:
            assert method in CONTINUOUS
            continue
        assert_front(case(name), front, [list(map(Fraction, p)) for p in known["points"]], bounds)


@pytest.mark.parametrize("seed", range(100 if FULL else 6))
def test_negative_criteria_and_their_sums_against_the_enumeration(seed):
    rng, project = random.Random(seed), variant(seed)
    names = [*CRITERIA, "makespan", "flow_time", "makespan + 0.5*hire"]
    criteria, bounds = rng.sample(names, 2 + seed % 2), {"makespan": END}
    bounds |= {"hire": -4} if seed % 3 == 0 else {}
    vectors = {tuple(values[c] for c in criteria) for _, values in every(project, bounds)}
    best = [list(v) for v in vectors if not any(w != v and all(map(le, w, v)) for w in vectors)]
    front = cpsched.pareto(project, criteria, bounds)
    assert_front(project, front, best, bounds)
    assert all(point.bound == point.objective for point in front.points)


def test_a_front_without_a_bound_is_complete_where_a_horizon_can_be_argued():
    front = cpsched.pareto(ONE, "makespan,miss")
    assert_front(ONE, front, [[2, -7], [3, -8], [4, -9], [5, -10]])
    assert not front.notes


@pytest.mark.parametrize("criteria", ["makespan,wait_gain", "wait_gain,flow_time"])
def test_an_endless_front_is_not_complete_and_says_why(criteria):
    front = cpsched.pareto(ONE, criteria, time_limit=float("inf"), workers=1)
    assert front.points and not front.complete
    assert [note for note in front.notes if "Bound the makespan" in note] == list(front.notes)
    assert front_table(front, "table").notes[0].startswith("No horizon was proved, so")
    assert all(p.status.proved for p in front.points) or "makespan" not in criteria
    assert all(p.bound is None or p.bound <= p.objective for p in front.points)


def test_no_point_is_proved_while_a_later_schedule_dominates_it():
    project = evolve(ONE, criteria={"gain": "-start('a')", "twice": "-2*finish('a')"})
    front = cpsched.pareto(project, "gain,twice", time_limit=0.5)
    assert not front.complete
    assert {(point.status, point.bound) for point in front.points} == {("feasible", None)}


def test_the_table_and_the_plot_keep_own_names_and_negative_values():
    front = cpsched.pareto(ONE, "makespan,wait_gain", {"makespan": 4})
    assert points(front) == [[2, 0], [3, -1.5], [4, -3]]
    assert front_table(front, "csv").csv().splitlines()[:3] == [
        "makespan,wait_gain,marginal,proved",
        "2,0,1.5,yes",
        "3,-1.5,1.5,yes",
    ]
    assert plot_front(front).axes[0].get_ylabel() == "wait_gain"
