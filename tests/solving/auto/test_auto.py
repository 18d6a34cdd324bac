"""Each stage of `auto` alone, against the brute force."""

import itertools

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, CalendarEntry, Criterion, Mode, Project, Renewable
from cpsched.analysis.energy import energies, roundings
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.criteria import value
from cpsched.kernels.annealing import arrays
from cpsched.kernels.annealing.driver import Annealer
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.plugins import Method, Search
from cpsched.solving.auto.proving import (
    FOR_CYCLES,
    FROM_BELOW,
    WITH_CUTS,
    WITH_LP,
    WITHOUT_LP,
    Prover,
)
from tests.support import brute_force, examples, hard_project, linked_questions, questions, values


def prover_of(search):
    return Prover(search, reduce(Problem.of(search.project, search.criterion, search.bounds)))


@pytest.mark.parametrize("capacity", range(1, 14))
def test_demands_that_fit_together_still_do_once_rounded(capacity):
    for counts, room in roundings(set(range(capacity + 1)), capacity):
        most = [0]  # by the capacity used: an unbounded knapsack
        for used in range(1, capacity + 1):
            most.append(max(most[used - d] + counts[d] for d in range(1, used + 1)))
        assert counts[0] == 0
        assert most[capacity] <= room


def test_rounding_sees_that_large_demands_cannot_overlap():
    activities = [Activity(name, [Mode(4, {"crew": 6})]) for name in "abc"]
    project = Project(resources=[Renewable("crew", 10)], activities=activities)
    plain, rounded = energies(reduce(Problem.of(project, Criterion.MAKESPAN, {})), rounded=1)
    assert (plain.least_periods, rounded.least_periods) == (7.2, 12)


@pytest.mark.parametrize("proof", [WITH_LP, WITHOUT_LP, WITH_CUTS, FOR_CYCLES, FROM_BELOW])
@examples(20)
@given(question=questions())
def test_each_proof_alone_finds_the_optimum(proof, question):
    def run(search):
        prover = prover_of(search)
        prover.relax(1)
        prover.refute(proof, 1, until=lambda: False)

    method = Method("proof", run, switches={"energy": True})
    assert values(cpsched.solve(*question, method=method)) == brute_force(*question)


@examples(80)
@given(questions(), st.sampled_from([1, 2, 5]), st.tuples(*[st.booleans()] * 3))
def test_auto_agrees_with_the_brute_force_whatever_its_switches(kernels, question, workers, on):
    options = dict(zip(("energy", "relax", "anneal"), on, strict=True))
    result = cpsched.solve(*question, workers=workers, options=options)
    assert values(result) == brute_force(*question)


def anneal(kernels, project, criterion, bounds, steps, problem=None):
    """By a count of steps, not the clock. The search's checker judges every record."""
    search = Search(project=project, criterion=criterion, bounds=bounds)
    annealer = Annealer(
        search, problem or reduce(Problem.of(project, criterion, bounds)), kernels.anneal
    )
    for step in range(steps):
        annealer._aim()
        annealer._step(0.3 if step % 40 < 20 else 0.01)
        annealer._offer()
        if search.best:
            claimed = annealer._problem.objective.value(int(annealer._record))
            assert value(project, search.best, criterion) <= claimed
    return search.objective


@examples(60)
@given(questions())
def test_the_annealing_alone_reaches_the_optimum_of_a_tiny_project(kernels, question):
    project, (criterion, *_), bounds = question
    optimum = brute_force(project, [criterion], bounds)
    try:
        reached = anneal(kernels, project, criterion, bounds, steps=200)
    except Infeasible:
        reached = None
    assert reached == (optimum and optimum[0])


@pytest.mark.parametrize(("criterion", "dated"), list(itertools.product(Criterion, [0, 0.3])))
def test_the_annealing_gives_valid_schedules_with_every_feature(kernels, criterion, dated):
    project = cpsched.generate(
        seed=2, activities=25, milestones=0.2, units=2, due=0.5, releases=dated, prices=True
    )
    shortest = anneal(kernels, project, Criterion.MAKESPAN, {}, steps=60)
    bounds = {Criterion.MAKESPAN: shortest + 10}
    assert anneal(kernels, project, criterion, bounds, steps=200) is not None


@given(questions())
def test_the_annealing_reaches_the_optimum_when_demands_take_several_words(kernels, question):
    project, (criterion, *_), bounds = question
    optimum = brute_force(project, [criterion], bounds)
    try:
        problem = reduce(Problem.of(project, criterion, bounds))
    except Infeasible:
        return
    factor = 2**40  # of all demands and capacities alike, which changes no schedule
    problem = evolve(
        problem,
        capacities=tuple(c._replace(amount=c.amount * factor) for c in problem.capacities),
        modes=tuple(
            tuple(m._replace(holds=tuple(h * factor for h in m.holds)) for m in each)
            for each in problem.modes
        ),
    )
    assert arrays.words(problem) == max(1, len(problem.capacities))
    assert not ANNEALING.obstacle(problem)
    assert anneal(kernels, project, criterion, bounds, 200, problem) == (optimum and optimum[0])


@examples(100)
@given(linked_questions())
def test_the_annealing_reaches_the_optimum_under_lags_calendars_and_sums(kernels, question):
    project, (criterion, *_), bounds = question
    optimum = brute_force(project, [criterion], bounds)
    try:
        reached = anneal(kernels, project, criterion, bounds, steps=200)
    except Infeasible:
        reached = None
    assert reached == (optimum and optimum[0])


@examples(60)
@given(linked_questions(), st.sampled_from([1, 2, 5]))
def test_auto_agrees_with_the_brute_force_under_lags_calendars_and_sums(kernels, question, workers):
    assert values(cpsched.solve(*question, workers=workers)) == brute_force(*question)


def crew_project(calendar, release=0):
    activities = [Activity(name, [Mode(2, {"crew": 2})], release=release) for name in "abc"]
    return Project(resources=[Renewable("crew", 3, calendar=calendar)], activities=activities)


def test_a_far_calendar_entry_does_not_lengthen_the_profile(kernels):
    project = crew_project([CalendarEntry(1, 3, capacity=0), CalendarEntry(10**8, capacity=9)])
    search = Search(project=project, criterion=Criterion.MAKESPAN, bounds={})
    assert Annealer(search, prover_of(search).problem, kernels.anneal)._modes.periods < 100
    assert anneal(kernels, project, Criterion.MAKESPAN, {}, steps=5) == 9


def test_a_note_says_when_the_schedule_is_too_long_to_anneal(kernels):
    result = cpsched.solve(crew_project([CalendarEntry(0, 10**8, capacity=0)]))
    assert values(result) == [10**8 + 6]
    assert any("too many periods" in note for note in result.notes)


def test_a_fault_in_a_lane_is_reported(kernels, monkeypatch):
    monkeypatch.setattr(Annealer, "cool", lambda self, seconds: 1 / 0)
    with pytest.raises(cpsched.MethodError, match="ZeroDivisionError"):
        cpsched.solve(hard_project(), workers=2)
