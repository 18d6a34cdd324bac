"""The enumeration of partial schedules, against the brute force and published optima."""

import itertools

import pytest

import cpsched
from cpsched import (
    Activity,
    Assignment,
    CalendarEntry,
    Criterion,
    Link,
    Mode,
    NonRenewable,
    Project,
    Renewable,
)
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.reduction import reduce
from cpsched.kernels.bounding import enumeration
from cpsched.kernels.bounding.enumeration import Verdict
from cpsched.kernels.bounding.support import ENUMERATION
from cpsched.plugins import Search
from cpsched.solving.auto.makespan_bounds import MakespanBounder
from cpsched.solving.auto.proving import FROM_BELOW, Prover
from tests.support import data


def bounder_of(project, kernels):
    search = Search(project=project, criterion=Criterion.MAKESPAN, bounds={})
    bounder = MakespanBounder(
        Prover(search, reduce(Problem.of(project, search.criterion, {}))), kernels
    )
    bounder.cut(10)
    return search, bounder


@pytest.fixture
def hard_file():
    """Its published optimum is 33."""
    return cpsched.read(data("psplib/j30/j3029_4.mm"))


def test_it_goes_on_from_where_it_was_stopped(kernels, hard_file):
    way, calls, stops = bounder_of(hard_file, kernels)[1].ways[0], itertools.count(1), 0
    while (found := way.decide(32, lambda: next(calls) % 7 == 0)) is Verdict.STOPPED:
        stops += 1
    assert stops
    assert found is Verdict.REFUTED
    assert isinstance(way.decide(33, lambda: False), Plan)


@pytest.mark.parametrize(
    "limit", ["MOST_CANDIDATES", "MOST_IN_LAYER", "MOST_IN_ALL", "MOST_SETS", "MOST_RUNNING"]
)
def test_running_out_of_room_proves_nothing(kernels, hard_file, monkeypatch, limit):
    monkeypatch.setattr(enumeration, limit, 2)
    search, bounder = bounder_of(hard_file, kernels)
    assert [way.decide(33, lambda: False) for way in bounder.ways] == [Verdict.TOO_LARGE] * 2
    bounder.enumerate(lambda: False)
    assert search.bound <= 33
    assert not search.infeasible


@pytest.mark.parametrize(
    ("calendar", "links", "bounds"),
    [
        ([CalendarEntry(1, 3, capacity=0)], [], {}),
        ([], [Link("a", "b", lag=2)], {}),
        ([], [], {Criterion.FLOW_TIME: 4}),
    ],
)
def test_it_does_not_take_what_its_rows_cannot_hold(calendar, links, bounds):
    activities = [Activity(name, [Mode(2, {"crew": 2})]) for name in "abc"]
    crew = Renewable("crew", 3, calendar=calendar)
    project = Project(resources=[crew], activities=activities, links=links)
    assert ENUMERATION.obstacle(reduce(Problem.of(project, Criterion.MAKESPAN, bounds)))


def test_a_cut_past_the_horizon_proves_that_there_is_no_schedule(kernels):
    activities = [Activity(name, [Mode(2, {"crew": 2})]) for name in "abc"]
    project = Project(resources=[Renewable("crew", 3)], activities=activities)
    search = Search(project=project, criterion=Criterion.MAKESPAN, bounds={Criterion.MAKESPAN: 5})
    problem = reduce(Problem.of(project, search.criterion, search.bounds))
    MakespanBounder(Prover(search, problem), kernels).cut(10)
    assert search.infeasible


def test_a_cut_serves_a_reduction_that_keeps_other_modes(kernels):
    """Below 16 only the second mode of "a" is kept, and below 9 only the first."""
    activities = [
        Activity("a", [Mode(1, {"y": 1}), Mode(1, {"x": 1})]),
        Activity("b", [Mode(1, {"crew": 2}), Mode(20, {"x": 1}), Mode(10, {"y": 1})]),
        *(Activity(name, [Mode(2, {"crew": 2})]) for name in "cd"),
    ]
    resources = [Renewable("crew", 3), NonRenewable("x", 1), NonRenewable("y", 1)]
    project = Project(resources=resources, activities=activities)
    search = Search(project=project, criterion=Criterion.MAKESPAN, bounds={})
    search.options = {"energy": True}
    prover = Prover(search, reduce(Problem.of(project, search.criterion, {})))
    early = [Assignment("a", 1, 0, 1), Assignment("b", 1, 0, 1), Assignment("c", 1, 1, 3)]
    search.offer([*early, Assignment("d", 1, 14, 16)])
    MakespanBounder(prover, kernels).cut(10)
    search.offer([*early, Assignment("d", 1, 7, 9)])
    prover.refute(FROM_BELOW, 1, lambda: False)
    assert prover.cuts
    assert search.objective == search.bound == 1 + 2 + 2
