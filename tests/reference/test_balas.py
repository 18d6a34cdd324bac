import itertools
import random
import sys

import pytest
from cpsched_reference.balas.instance import prepare, resource_pressure
from cpsched_reference.balas.method import SWITCHES
from hypothesis import given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Criterion, InputError, Mode, NonRenewable, Project, Renewable
from cpsched.domain.links import Link
from cpsched.domain.resources import CalendarEntry
from tests.reference.linked_projects import goal, linked_project
from tests.support import (
    LINKED,
    SMALL_CASES,
    assert_optima,
    brute_force,
    case,
    examples,
    part,
    questions,
    values,
)

FLAGS = [name for name, default in SWITCHES.items() if default is True]
COMBINATIONS = [
    dict(zip(FLAGS, states, strict=True))
    for states in itertools.product([True, False], repeat=len(FLAGS))
]


@pytest.mark.parametrize("turn", range(len(COMBINATIONS)))
def test_every_combination_of_switches(turn):
    assert_optima(SMALL_CASES, "balas", (turn, 127), options=COMBINATIONS[turn], time_limit=600)


@examples(100)
@given(questions(), st.sampled_from(COMBINATIONS))
def test_each_rule_against_the_brute_force(question, options):
    result = cpsched.solve(*question, method="balas", options=options)
    assert values(result) == brute_force(*question)


@pytest.mark.parametrize("name", LINKED)
def test_the_known_optima_with_links_and_calendars(name):
    assert_optima(name, "balas", (len(name), 4))


@pytest.mark.parametrize("turn", range(len(COMBINATIONS)))
def test_each_rule_under_links_calendars_and_sums(turn):
    options, rng = COMBINATIONS[turn], random.Random(turn)
    for seed in part(range(4 * turn, 4 * turn + 4), turn, 2):
        project = linked_project(seed, 4 if options["cuts"] and options["left_shift"] else 3)
        for question in (project, *goal(project, rng)), (project, *goal(project, rng)):
            result = cpsched.solve(*question, method="balas", options=options)
            assert values(result) == brute_force(*question), (seed, question[1:])


@pytest.mark.parametrize("method", ["balas", "brute-force"])
def test_a_cut_respects_greatest_lags(method):
    """Only a late pour is in reach of the strip, though an early one leaves no less free."""
    activities = [Activity("pour", [Mode(1)]), Activity("strip", [Mode(1, {"crew": 1})])]
    crew = Renewable("crew", 1, calendar=[CalendarEntry(0, 6, capacity=0)])
    links = [Link("pour", "strip", max_lag=2)]
    project = Project(resources=[crew], activities=activities, links=links)
    options = {"look_ahead": False} if method == "balas" else {}
    result = cpsched.solve(project, "flow_time", method=method, options=options)
    assert [assignment.start for assignment in result.schedule] == [3, 6]


def test_an_activity_may_wait_for_a_capacity_to_rise():
    """The short one starts at 3, beside the long one, though nothing finishes then."""
    crew = Renewable("crew", 1, calendar=[CalendarEntry(3, capacity=2)])
    activities = [Activity(f"a{length}", [Mode(length, {"crew": 1})]) for length in (2, 10)]
    project = Project(resources=[crew], activities=activities)
    result = cpsched.solve(project, method="balas", options={"order_activities": False})
    assert values(result) == [10]


def test_a_cut_respects_the_makespan_in_a_sum():
    """The free mode comes first and leaves as much to the other activity, but it ends late."""
    modes = [Mode(9), Mode(2, cost=1), Mode(1, cost=20)]
    project = Project(activities=[Activity("a", modes), Activity("b", [Mode(1)])])
    options = {"order_activities": False, "order_modes": False}
    result = cpsched.solve(project, "makespan + cost", method="balas", options=options)
    assert values(result) == [2 + 1]


@pytest.mark.parametrize(
    ("modes", "lag", "cause"), [(1, 10**6, "period by period"), (1000, 0, "pair of linked modes")]
)
def test_links_past_its_limits_are_refused(modes, lag, cause):
    activities = [Activity(name, [Mode(1)] * modes) for name in "ab"]
    links = [Link("a", "b", lag=lag), Link("a", "b", "SS")]
    with pytest.raises(InputError, match=cause):
        cpsched.solve(Project(activities=activities, links=links), method="balas")


@pytest.mark.parametrize("name", SMALL_CASES)
def test_the_additive_algorithm(name):
    assert_optima(name, "time-start:additive", (len(name), 3))


@given(questions(3))
def test_the_additive_algorithm_without_choice_rows(question):
    options = {"additive.choice_rows": False, "warm_start": False}
    result = cpsched.solve(*question, method="time-start:additive", options=options)
    assert values(result) == brute_force(*question)


@pytest.mark.parametrize("name", [name for name in SMALL_CASES if len(case(name).activities) < 5])
def test_the_brute_force_itself(name):
    assert_optima(name, "brute-force", (0, 3))


def test_the_three_orderings():
    slow, fast = Mode(5, {"small": 1, "cash": 1}), Mode(2, {"large": 9, "cash": 3})
    project = Project(
        resources=[Renewable("large", 10), Renewable("small", 2), NonRenewable("cash")],
        activities=[Activity("slack", [slow, fast]), Activity("critical", [Mode(9, {"small": 2})])],
    )
    by_time, by_cost = (prepare(project, Criterion(c), {}, SWITCHES) for c in ("makespan", "cost"))
    assert [activity.name for activity in by_time.activities] == ["critical", "slack"]
    assert list(resource_pressure(project).values()) == [2, 5 + 9]
    assert by_time.capacities == [2, 10]
    assert [[way.number for way in each.ways[1]] for each in (by_time, by_cost)] == [[2, 1], [1, 2]]
    plain = prepare(project, Criterion.MAKESPAN, {}, dict.fromkeys(SWITCHES, False))
    assert (plain.activities[0].name, plain.capacities, plain.ways[0][0].number) == (
        "slack",
        [10, 2],
        1,
    )


def test_cuts_save_nodes_and_keep_to_their_memory():
    def statistics(**options):
        return cpsched.solve(case("random-101.json"), method="balas", options=options).statistics

    cut, capped, uncut = statistics(), statistics(cut_megabytes=0.002), statistics(cuts=False)
    assert cut["pruned_by_cut"] > 0 == uncut["pruned_by_cut"] == uncut["stored_cuts"]
    assert cut["nodes"] < uncut["nodes"]
    assert 0 < capped["stored_cuts"] < cut["stored_cuts"]


def test_a_project_deeper_than_the_recursion_limit():
    """Without a first schedule, the search must go to the full depth."""
    first = Activity("0", [Mode(1), Mode(2)])
    chain = [Activity(str(i + 1), [Mode(1)], predecessors=[str(i)]) for i in range(300)]
    project = Project(activities=[first, *chain])
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(200)
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                "cpsched_reference.balas.method._Enumeration.first_schedule", lambda _: None
            )
            result = cpsched.solve(project, method="balas")
    finally:
        sys.setrecursionlimit(limit)
    assert values(result) == [301]
    assert result.statistics["nodes"] >= 301
