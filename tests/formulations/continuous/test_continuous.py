"""The flow and event programs."""

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched import InputError
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.serial import adopted
from cpsched.analysis.windows import narrow
from cpsched.domain.criteria import value
from cpsched.plugins import Program
from cpsched.solving.registry import formulation_named
from tests.support import (
    CONTINUOUS,
    EXPECTED,
    LINKED,
    NO_HELP,
    assert_optima,
    brute_force,
    case,
    part,
    questions,
    schedules,
    values,
)

ENGINES = ["highs", "scip", "cpsat"]
ACCEPTED = [name for name in EXPECTED | LINKED if "calendars" not in case(name).features]
SMALL = [name for name in ACCEPTED if len(case(name).activities) <= 5]


@pytest.mark.parametrize(
    ("name", "method"), [(n, m) for k, m in enumerate(CONTINUOUS) for n in part(SMALL, k, 2)]
)
def test_the_known_optima_on_each_engine_in_turn(name, method):
    turn = SMALL.index(name) + CONTINUOUS.index(method)
    options = NO_HELP if turn % 2 else {}
    assert_optima(name, f"{method}:{ENGINES[turn % 3]}", share=(turn, 12), options=options)


@settings(max_examples=40)
@given(questions(3), st.sampled_from(CONTINUOUS), st.sampled_from(ENGINES))
def test_the_bare_programs_agree_with_the_brute_force(question, method, engine):
    result = cpsched.solve(*question, method=f"{method}:{engine}", workers=1, options=NO_HELP)
    assert values(result) == brute_force(*question)


@given(questions(), st.sampled_from(CONTINUOUS))
def test_every_schedule_is_a_solution_with_its_own_value(question, method):
    project, (criterion, *_), bounds = question
    try:
        problem = narrow(Problem.of(project, criterion, bounds))
    except Infeasible:
        return
    formulation, program = formulation_named(method), Program()
    encoding = formulation.build(problem, program)
    assert program.matrix.nnz <= formulation.nonzeros(problem) + 40 * len(problem.names)
    for schedule in [s for s in schedules(project) if not cpsched.check(project, s, bounds)][:10]:
        solution = encoding.ones(plan := adopted(problem, schedule))
        assert [program.row_names[row] for row in program.violated(solution)] == []
        limits = enumerate(zip(*program.limits(), strict=True))
        assert all(low <= solution.get(v, 0) <= high for v, (low, high) in limits)
        assert program.objective.at(solution) == problem.units(plan)
        decoded = problem.schedule(encoding.plan(solution))
        assert cpsched.check(project, decoded, bounds) == []
        assert value(project, decoded, criterion) <= value(project, schedule, criterion)


def scaled(project, factor):
    activities = [
        evolve(a, modes=[evolve(m, duration=m.duration * factor) for m in a.modes])
        for a in project.activities
    ]
    return evolve(project, activities=activities)


@pytest.mark.parametrize("method", CONTINUOUS)
def test_long_durations_make_no_larger_program(method):
    project, sizes = cpsched.generate(seed=3, activities=8, doubly=0), []
    for factor in (1, 1000):
        program = Program()
        problem = narrow(Problem.of(scaled(project, factor), cpsched.Criterion.MAKESPAN, {}))
        formulation_named(method).build(problem, program)
        sizes.append((program.size, len(program.senses), program.matrix.nnz))
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("method", CONTINUOUS)
def test_a_large_constant_is_held_to_the_rule_for_floating_point(method):
    project = scaled(case("unequal-machines.json"), 100_003)
    result = cpsched.solve(project, method=f"{method}:scip", workers=1)
    assert values(result) == brute_force(project, ["makespan"], {})
    assert "exact arithmetic" in result.notes[0]


@pytest.mark.parametrize("method", CONTINUOUS)
def test_what_cannot_hold_them_refuses_by_name(method, tmp_path):
    with pytest.raises(InputError, match=f"{method} does not handle calendars"):
        cpsched.solve(case("linked/gone-for-good.json"), method=method)
    with pytest.raises(InputError, match="additive takes only 0-1 variables"):
        cpsched.solve(case("random-0.json"), method=f"{method}:additive")
    with pytest.raises(InputError, match="OPB holds only 0-1 variables"):
        cpsched.export(case("random-0.json"), tmp_path / "m.opb", method=method)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", ["flow:cpsat", "flow:highs", "event-start-end:cpsat"])
def test_a_variable_past_ten_million_keeps_its_range(method):
    project = case("large-numbers/near-capacity-1.json")
    result = cpsched.solve(project, method=method, workers=1, options={"warm_start": False})
    assert values(result) == [8]


def test_a_start_past_ten_million_keeps_its_range():
    late = cpsched.Activity("a", [cpsched.Mode(3)], release=10**9)
    project, settings = cpsched.Project(activities=[late]), {"options": NO_HELP, "workers": 1}
    assert values(cpsched.solve(project, method="flow:cpsat", **settings)) == [10**9 + 3]
