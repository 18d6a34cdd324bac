import itertools
from fractions import Fraction

import pytest

import cpsched
from cpsched import Activity, Criterion, Mode, Project
from cpsched.analysis.windows import narrow
from cpsched.plugins import Problem, Program
from cpsched.solving.registry import formulation_named
from tests.support import EXPECTED, FORMULATIONS, NO_HELP, case, part, published

TOLERANCE = 1e-6


def build(name, project, criterion, bounds):
    problem = narrow(Problem.of(project, Criterion(criterion), bounds))
    program = Program()
    return problem, program, formulation_named(name).build(problem, program)


@pytest.mark.parametrize("name", FORMULATIONS)
def test_solutions_are_exactly_the_schedules(name):
    """So one mode is chosen, nothing is interrupted, and a zero duration is placed."""
    project = Project(activities=[Activity("a", [Mode(0), Mode(2), Mode(3)], release=1, due=3)])
    problem, program, encoding = build(name, project, "tardiness", {Criterion.MAKESPAN: 4})
    variables = range(program.size)
    subsets = (set(s) for n in variables for s in itertools.combinations(variables, n + 1))
    solutions = [ones for ones in subsets if not program.violated(ones)]
    plans = [encoding.plan(ones) for ones in solutions]
    placed = sorted((plan.modes[0].duration, plan.starts[0]) for plan in plans)
    assert placed == [(0, 1), (0, 2), (0, 3), (0, 4), (2, 1), (2, 2), (3, 1)]
    for ones, plan in zip(solutions, plans, strict=True):
        assert encoding.ones(plan) == ones
        assert program.objective.at(ones) == max(0, plan.finishes[0] - 3) == problem.units(plan)


@pytest.mark.parametrize("name", FORMULATIONS)
@pytest.mark.parametrize("criterion", ["makespan", "flow_time"])
def test_the_size_estimate_is_a_little_above_the_size(name, criterion):
    problem, program, _ = build(name, cpsched.generate(seed=2, activities=12), criterion, {})
    assert 1 <= formulation_named(name).nonzeros(problem) / program.matrix.nnz < 1.25


def lp_bounds(project, criterion, options):
    return [cpsched.lp_bound(project, criterion, method=m, options=options) for m in FORMULATIONS]


@pytest.mark.parametrize("name", part(list(EXPECTED)[::2], 0, 2))
def test_lp_bounds_are_ordered_as_theory_says(name):
    for optimum in (o for o in EXPECTED[name]["optima"][:5:2] if o["values"]):
        start, finish, active, disaggregated, step = lp_bounds(case(name), optimum["minimize"], {})
        assert start == pytest.approx(finish, abs=TOLERANCE)
        assert disaggregated == pytest.approx(step, abs=TOLERANCE)
        assert start <= disaggregated + TOLERANCE
        assert max(step, active) <= Fraction(optimum["values"][0]) + TOLERANCE


def test_disaggregation_can_be_strictly_stronger():
    start, _, _, disaggregated, _ = lp_bounds(case("random-100.json"), "makespan", NO_HELP)
    assert start + 0.01 < disaggregated


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_published_optimum_on_each_engine_in_turn(name):
    path, _, makespan = published("psplib/j10/")[turn := FORMULATIONS.index(name)]
    for engine in part(["highs", "scip", "cpsat"], turn + 1, 3):
        result = cpsched.solve(cpsched.read(path), method=f"{name}:{engine}", workers=1)
        assert (result.status, result.objective) == ("optimal", makespan)
