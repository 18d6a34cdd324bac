"""The squeeze, by a count of steps and not the clock. The search's checker judges each schedule."""

import numpy as np
import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules
from hypothesis import given, settings
from numba import njit

import cpsched
from cpsched import Activity, Criterion, Link, Mode, Project, Renewable
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.kernels.squeezing.driver import Squeezer
from cpsched.kernels.squeezing.support import SQUEEZE
from cpsched.kernels.squeezing.vectors import (
    if_less,
    last,
    least,
    load,
    most,
    running_sum,
    smallest,
    store,
)
from cpsched.plugins import Search
from tests.support import brute_force, data, linked_projects


def test_vectors_compute_as_numpy_does():
    @njit
    def compute(x, out):
        a, b = load(x, 1), load(x, 20)
        store(out, 0, running_sum(a) + last(b))
        store(out, 16, least(a, b) * 2 - most(a, 7))
        store(out, 32, if_less(a, b, a, -1))
        return smallest(a)

    x, out = np.random.default_rng(0).permutation(40).astype("f4"), np.zeros((3, 16), "f4")
    a, b = x[1:17], x[20:36]
    assert compute(x, out) == a.min()
    expected = a.cumsum() + b[-1], np.minimum(a, b) * 2 - np.maximum(a, 7), np.where(a < b, a, -1)
    assert out.tolist() == np.array(expected).tolist()


def squeezed(kernels, project, start, steps, enough=0, seed=0):
    search = Search(project=project, criterion=Criterion.MAKESPAN, bounds={}, seed=seed)
    problem = reduce(Problem.of(project, Criterion.MAKESPAN, {}))
    search.offer(start or problem.schedule(next(iter(first_plans(problem)))))
    if SQUEEZE.obstacle(problem, search.objective):
        return None
    squeezer = Squeezer(search, problem, kernels.squeeze)
    for _ in range(steps):
        if search.objective <= enough or not squeezer.step():
            break
    return search.objective


@settings(max_examples=100)
@given(linked_projects(4))
def test_the_longest_schedule_of_a_tiny_project_becomes_the_shortest(kernels, project):
    project = evolve(project, links=())
    longest = max(schedules(project), key=lambda each: max(a.finish for a in each), default=None)
    if longest and (reached := squeezed(kernels, project, longest, steps=60)) is not None:
        assert [reached] == brute_force(project, ["makespan"], {})


@pytest.mark.parametrize("seed", range(3))
def test_it_gives_valid_schedules_with_every_feature(kernels, seed):
    project = cpsched.generate(
        seed=seed, activities=40, milestones=0.2, units=2, releases=0.3, calendars=2, longest=25
    )
    assert squeezed(kernels, project, None, steps=60) < squeezed(kernels, project, None, steps=0)


@pytest.mark.parametrize("seed", range(3))
def test_any_path_comes_close_to_a_published_record(kernels, seed):
    project, close = cpsched.read(data("mmlib/mmlib-plus/Jall175_1.mm")), 1.03 * 121
    assert squeezed(kernels, project, None, steps=0) > 1.1 * close
    assert squeezed(kernels, project, None, steps=200, enough=close, seed=seed) <= close


@pytest.mark.parametrize(
    ("duration", "demand", "links"),
    [(2, 2**24, []), (1000, 2, []), (2, 2, [Link("a", "b", lag=1)])],
)
def test_it_does_not_take_what_it_cannot_judge(duration, demand, links):
    activities = [Activity(name, [Mode(duration, {"crew": demand})]) for name in "abc"]
    project = Project(resources=[Renewable("crew", demand + 1)], activities=activities, links=links)
    assert SQUEEZE.obstacle(reduce(Problem.of(project, Criterion.MAKESPAN, {})), 3 * duration)
