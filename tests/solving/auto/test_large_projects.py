"""The local searches on projects whose activities would take very long one after another."""

import random

import pytest
from hypothesis import given, settings

import cpsched
from cpsched import Activity, Criterion, Mode, Project, Renewable
from cpsched.analysis.priority import first_plans
from cpsched.kernels.annealing import arrays, driver
from cpsched.kernels.annealing.driver import Annealer
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.kernels.incumbent import known_makespan
from cpsched.plugins import Search
from cpsched.solving.auto import lanes
from tests.solving.auto.test_auto import prover_of
from tests.support import brute_force, questions, values


def started(project, criterion):
    search = Search(project=project, criterion=criterion, bounds={})
    prover = prover_of(search)
    prover.offer([next(first_plans(prover.problem))])
    return search, prover.problem


def improves(kernels, search, problem):
    assert not ANNEALING.obstacle(problem, known_makespan(search))
    first, annealer = search.objective, Annealer(search, problem, kernels.anneal)
    assert annealer._modes.periods <= arrays.MOST_PERIODS
    for _ in range(300):
        annealer._aim()
        annealer._step(driver.COLD)
        if annealer._unoffered is not None:
            annealer._offer()
            return search.objective < first
    return False


def chains(count, width, longest):
    rng = random.Random(0)
    activities = [
        Activity(
            f"a{i}",
            [Mode(rng.randint(1, longest), {"crew": rng.randint(1, 9)})],
            predecessors=[f"a{i - width}"] * (i >= width),
            due=0,
        )
        for i in range(count)
    ]
    return Project(resources=[Renewable("crew", 2 * width)], activities=activities)


def test_ten_thousand_activities_are_annealed(kernels):
    search, problem = started(chains(10_000, 20, 60), Criterion.MAKESPAN)
    assert arrays.serial_periods(problem) > arrays.MOST_PERIODS
    assert improves(kernels, search, problem)


@pytest.mark.parametrize("criterion", sorted(set(Criterion) - {Criterion.COST}))
def test_it_is_the_schedule_that_must_fit_the_profile(kernels, criterion):
    search, problem = started(chains(100, 20, 6000), criterion)
    assert arrays.serial_periods(problem) > arrays.MOST_PERIODS
    assert improves(kernels, search, problem)
    assert "too many periods" in ANNEALING.obstacle(problem, arrays.MOST_PERIODS + 1)


@settings(max_examples=40)
@given(questions())
def test_the_optimum_stands_when_a_list_can_overrun_the_profile(kernels, question):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "MOST_PERIODS", 6)
        patch.setattr(lanes, "VAST_ACTIVITIES", 0)
        patch.setattr(lanes, "VAST_OPENING", 0.001)
        patch.setattr(lanes, "NARROW_GAP", 10**6)
        patch.setattr(lanes, "NARROW_UNITS", 10**6)
        assert values(cpsched.solve(*question, workers=1)) == brute_force(*question)
