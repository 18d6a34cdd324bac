"""Each compiled search leaves out what it has not been taught."""

import pytest
from attrs import evolve

from cpsched import Activity, Criterion, Mode, Project, Renewable
from cpsched.analysis.problem import Problem
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.kernels.bounding.support import CUT, ENUMERATION
from cpsched.kernels.squeezing.support import SQUEEZE

FACTS = {ANNEALING: (), SQUEEZE: (6,), CUT: (), ENUMERATION: ()}


def problem_of(activities=3, duration=2, criterion=Criterion.MAKESPAN):
    modes = [Mode(duration, {"crew": 2})]
    project = Project(
        resources=[Renewable("crew", 3)],
        activities=[Activity(f"a{i}", modes) for i in range(activities)],
    )
    return Problem.of(project, criterion, {})


@pytest.mark.parametrize("support", FACTS, ids=lambda support: support.name)
def test_an_invented_feature_leaves_it_out(support):
    problem = problem_of()
    assert support.obstacle(problem, *FACTS[support]) is None
    invented = evolve(problem, features=frozenset({"moon_phases"}))
    assert support.obstacle(invented, *FACTS[support]) == "it does not handle moon_phases"


@pytest.mark.parametrize("support", FACTS, ids=lambda support: support.name)
def test_only_the_annealing_takes_another_criterion(support):
    obstacle = support.obstacle(problem_of(criterion=Criterion.FLOW_TIME), *FACTS[support])
    assert (obstacle is None) == (support is ANNEALING)


def test_the_bounds_leave_out_what_is_too_large():
    assert "too many periods" in CUT.obstacle(problem_of(duration=10**5))
    assert "too large" in ENUMERATION.obstacle(problem_of(duration=2**18))
    for support, most in ((CUT, 150), (ENUMERATION, 62)):
        assert support.obstacle(problem_of(most)) is None
        assert "too many activities" in support.obstacle(problem_of(most + 1))
