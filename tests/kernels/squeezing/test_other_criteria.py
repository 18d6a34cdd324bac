"""The squeezes of a total and of peaks, by a count of steps. The checker judges each schedule."""

import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules
from hypothesis import assume, given
from hypothesis import strategies as st

from cpsched import Activity, CalendarEntry, Criterion, Mode, Project, Renewable
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.criteria import OwnCriterion, objective_named, value
from cpsched.domain.schedule import Assignment
from cpsched.kernels.incumbent import known_makespan
from cpsched.kernels.squeezing.peaks import PEAK_SQUEEZE, PeakSqueezer
from cpsched.kernels.squeezing.totals import TOTAL_SQUEEZE, TotalSqueezer
from cpsched.plugins import Search
from tests import texts
from tests.support import examples, linked_projects

TOTALS = ["cost", "flow_time", "lateness", "tardiness", "0.1*K + L"]


def started(project, criterion, bounds, schedule):
    search = Search(project=project, criterion=criterion, bounds=bounds)
    search.offer(schedule)
    return search, reduce(Problem.of(project, criterion, bounds))


def squeeze(squeezer, search, enough):
    for _ in range(100):
        if search.objective <= enough or not squeezer.step():
            break


@examples(20)
@given(linked_projects(4), st.sampled_from(TOTALS).map(objective_named))
def test_the_worst_total_of_a_tiny_project_becomes_the_least(kernels, project, criterion):
    """It keeps to little more than the first makespan, so that is the deadline here."""
    project = evolve(project, links=())
    worth = {each: value(project, each, criterion) for each in schedules(project)}
    assume(worth)
    worst = max(worth, key=worth.get)
    end = max(a.finish for a in worst)
    least = min(total for each, total in worth.items() if all(a.finish <= end for a in each))
    search, problem = started(project, criterion, {Criterion.MAKESPAN: end}, worst)
    if not TOTAL_SQUEEZE.obstacle(problem, known_makespan(search)):
        squeeze(TotalSqueezer(search, problem, kernels.squeeze), search, least)
        assert search.objective == least


def test_a_queue_is_put_in_the_order_of_smiths_rule(kernels):
    activities = [Activity(f"a{p}", [Mode(p, {"crew": 1})]) for p in (4, 3, 2, 1)]
    project = Project(resources=[Renewable("crew", 1)], activities=activities)
    worst = [Assignment(f"a{p}", 1, t, t + p) for p, t in ((4, 0), (3, 4), (2, 7), (1, 9))]
    search, problem = started(project, Criterion.FLOW_TIME, {}, worst)
    squeeze(TotalSqueezer(search, problem, kernels.squeeze), search, 0)
    assert search.objective == (1 + 3 + 6 + 10) / 4


def test_a_better_schedule_that_waits_for_a_far_date_does_not_hold_it_up(kernels):
    far, one = 10**12, Mode(1, {"crew": 1}, cost=9)
    project = Project(
        resources=[Renewable("crew", 1, calendar=[CalendarEntry(far, capacity=2)])],
        activities=[
            Activity("a", [one], due=0),
            Activity("b", [one, Mode(1, {"crew": 2})]),
        ],
    )
    first = Assignment("a", 1, 0, 1)
    goal = objective_named("tardiness + cost")
    search, problem = started(project, goal, {}, [first, Assignment("b", 1, 1, 2)])
    squeezer = TotalSqueezer(search, problem, kernels.squeeze)
    search.offer([first, Assignment("b", 2, far, far + 1)])
    assert squeezer.step()


@pytest.mark.parametrize("deadline", [3, 4])
@pytest.mark.parametrize("text", ["peak('crew')", "2.5*peak('crew') + peak('power')"])
def test_the_worst_peaks_of_a_tiny_project_become_the_least(kernels, text, deadline):
    project = evolve(texts.TINY, criteria={"hire": text})
    worth = {s: texts.by_python(text, project, s) for s in texts.schedules(project, deadline)}
    worst, least = max(worth, key=worth.get), min(worth.values())
    search, problem = started(project, OwnCriterion("hire"), {Criterion.MAKESPAN: deadline}, worst)
    assert search.objective > least
    assert not PEAK_SQUEEZE.obstacle(problem)
    squeeze(PeakSqueezer(search, problem, kernels.squeeze), search, least)
    assert search.objective == least
