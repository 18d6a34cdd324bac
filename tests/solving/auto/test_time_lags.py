"""Greatest lags: the orders that they force, and the published answers."""

import random
from itertools import permutations

import pytest
from cpsched_reference.brute_force import schedules

import cpsched
from cpsched import Activity, Criterion, Link, Mode, Project, Renewable
from cpsched.analysis.disjunctions import with_forced_orders
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.kernels.loading import loader
from tests.support import FULL, brute_force, data, part, published, values


def tight_project(seed):
    """Most pairs cannot overlap, and the links leave them little room."""
    rng = random.Random(seed)

    def modes():
        count = rng.choice([1, 1, 1, 2])
        return [Mode(rng.randint(0, 3), {"crew": rng.randint(1, 3)}) for _ in range(count)]

    links = [
        Link(
            i,
            j,
            rng.choice(["SS", "FF"]),
            lag=(lag := rng.randint(-2, 1)),
            max_lag=lag + rng.randint(1, 4),
        )
        for i, j in rng.sample(list(permutations("abc", 2)), 2)
    ]
    activities = [Activity(name, modes()) for name in "abc"]
    return Project(resources=[Renewable("crew", 3)], activities=activities, links=links)


def test_every_schedule_keeps_the_forced_orders():
    forced = refuted = 0
    for seed in range(3000 if FULL else 150):
        project = tight_project(seed)
        problem = Problem.of(project, Criterion.MAKESPAN, {})
        try:
            orders = with_forced_orders(problem).lags[len(problem.lags) :]
        except Infeasible:
            refuted += 1
            assert not schedules(project), seed
            continue
        forced += len(orders)
        for schedule in schedules(project):
            placed = {assignment.activity: assignment for assignment in schedule}
            for order in orders:
                first, second = (placed[problem.names[i]] for i in (order.before, order.after))
                assert first.finish <= second.start, seed
    assert min(forced, refuted) > 10


def test_pairs_alone_refute_what_the_lags_allow():
    """b starts within a period of a, and both need the crew for two."""
    project = Project(
        resources=[Renewable("crew", 1)],
        activities=[Activity(name, [Mode(2, {"crew": 1})]) for name in "ab"],
        links=[Link("a", "b", "SS", lag=-1, max_lag=1)],
    )
    problem = reduce(Problem.of(project, Criterion.MAKESPAN, {}))
    with pytest.raises(Infeasible):
        with_forced_orders(problem)


@pytest.mark.parametrize("workers", [1, 2])
def test_auto_agrees_with_the_brute_force_under_tight_lags(workers):
    loader.load()
    for seed in range(1000 if FULL else 40):
        question = tight_project(seed), [list(Criterion)[seed % 2 * 2]], {}
        assert values(cpsched.solve(*question, workers=workers)) == brute_force(*question), seed


@pytest.mark.parametrize("method", ["auto", "interval"])
def test_the_published_answers_of_j10_are_proved(method):
    answers = published("time-lags/j10/")
    assert len(answers) == 270
    for path, status, makespan in answers[:: 1 if FULL else 9]:
        result = cpsched.solve(cpsched.read(path), method=method, workers=2)
        assert values(result) == (None if status == "infeasible" else [makespan]), path


@pytest.mark.parametrize("method", part(["auto", "interval"], 0, 2))
def test_the_published_multi_mode_optimum_is_proved(method):
    project = cpsched.read(data("time-lags/mm30/psp3.sch"))
    assert values(cpsched.solve(project, method=method, workers=2)) == [46]
