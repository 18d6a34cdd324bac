"""Each compiled search leaves out what it has not been taught."""

import pytest
from attrs import evolve

from cpsched import Activity, Criterion, Link, Mode, Project, Renewable
from cpsched.analysis.problem import Problem
from cpsched.domain.criteria import objective_named
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.kernels.bounding.support import CUT, ENUMERATION
from cpsched.kernels.pricing.driver import PRICING
from cpsched.kernels.squeezing.peaks import PEAK_SQUEEZE
from cpsched.kernels.squeezing.support import SQUEEZE
from cpsched.kernels.squeezing.totals import TOTAL_SQUEEZE
from cpsched.solving.auto.cost_bounds import COST_CUT

CRITERIA = ["makespan", "flow_time", "cost", "makespan + cost", "hire"]
# The facts that each is told, and which of those criteria it takes under a deadline.
TAUGHT = {
    ANNEALING: ((), CRITERIA[:4]),
    SQUEEZE: ((6,), ["makespan"]),
    CUT: ((), ["makespan"]),
    ENUMERATION: ((), ["makespan"]),
    PRICING: ((6,), CRITERIA[1:4]),
    TOTAL_SQUEEZE: ((6,), ["flow_time", "cost"]),
    COST_CUT: ((), ["cost"]),
    PEAK_SQUEEZE: ((), ["hire"]),
}
each_support = pytest.mark.parametrize("support", TAUGHT, ids=lambda support: support.name)


def problem_of(activities=3, duration=2, criterion="makespan", deadline=None, **changes):
    modes = [Mode(duration, {"crew": 2})]
    project = Project(
        resources=[Renewable("crew", 3)],
        activities=[Activity(f"a{i}", modes) for i in range(activities)],
        **{"criteria": {"hire": "peak('crew')"}, **changes},
    )
    bounds = {} if deadline is None else {Criterion.MAKESPAN: deadline}
    return Problem.of(project, objective_named(criterion, ["hire"]), bounds)


@each_support
def test_an_invented_feature_leaves_it_out(support):
    facts, criteria = TAUGHT[support]
    problem = problem_of(criterion=criteria[0], deadline=5)
    assert support.obstacle(problem, *facts) is None
    invented = evolve(problem, features=frozenset({"moon_phases"}))
    assert support.obstacle(invented, *facts) == "it does not handle moon_phases"


@each_support
def test_each_takes_only_its_own_criteria(support):
    facts, criteria = TAUGHT[support]
    problems = {name: problem_of(criterion=name, deadline=5) for name in CRITERIA}
    assert [name for name in CRITERIA if not support.obstacle(problems[name], *facts)] == criteria


@pytest.mark.parametrize("support", [TOTAL_SQUEEZE, PEAK_SQUEEZE], ids=lambda each: each.name)
@pytest.mark.parametrize(
    "more", [{"links": [Link("a0", "a1", lag=1)]}, {"rules": {"r": "start('a0') >= 1"}}]
)
def test_the_squeezes_take_no_links_and_no_rules(support, more):
    facts, criteria = TAUGHT[support]
    problem = problem_of(criterion=criteria[0], deadline=5, **more)
    assert support.obstacle(problem, *facts).startswith("it does not handle")


@pytest.mark.parametrize("text", ["-peak('crew')", "peak('crew') + 1", "peak('crew') + makespan"])
def test_the_squeeze_of_the_peaks_takes_nothing_beside_them(text):
    problem = problem_of(criterion="hire", deadline=5, criteria={"hire": text})
    assert "not a sum of peaks" in PEAK_SQUEEZE.obstacle(problem)


def test_the_stages_for_the_cost_need_a_deadline():
    assert "no deadline" in COST_CUT.obstacle(problem_of(criterion="cost"))
    assert "no deadline" in TOTAL_SQUEEZE.obstacle(problem_of(criterion="cost"), 6)


def test_the_bounds_leave_out_what_is_too_large():
    assert "too many periods" in CUT.obstacle(problem_of(duration=10**5))
    assert "too large" in ENUMERATION.obstacle(problem_of(duration=2**18))
    long = problem_of(duration=10**6, criterion="flow_time")
    assert "too many periods" in PRICING.obstacle(long, long.horizon)
    for support, most in ((CUT, 150), (ENUMERATION, 62)):
        assert support.obstacle(problem_of(most)) is None
        assert "too many activities" in support.obstacle(problem_of(most + 1))
