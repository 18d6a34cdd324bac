"""The flattening, and the models that are built on it, against the evaluator."""

import itertools

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched import Criterion
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.windows import narrow
from cpsched.domain.criteria import OwnCriterion, evaluate
from cpsched.domain.errors import MissingFeature
from cpsched.formulations.flattening.flatten import Flattener
from cpsched.formulations.flattening.form import Values
from cpsched.formulations.linear.program import Program
from cpsched.formulations.windows import windows_of
from cpsched.solving.registry import formulation_named
from tests.support import CONTINUOUS, FORMULATIONS, FULL, NO_HELP, values
from tests.texts import TINY, by_python, conditions, numbers, schedules

HORIZON = 4
BOUNDS = {Criterion.MAKESPAN: HORIZON}
SCHEDULES = schedules(TINY, HORIZON)
WINDOWS = windows_of(narrow(Problem.of(TINY, Criterion.MAKESPAN, BOUNDS)))


@settings(max_examples=150)
@given(numbers() | conditions())
def test_a_form_has_the_value_of_its_text_and_each_variable_lies_within_its_bounds(text):
    project = evolve(TINY, criteria={"x": text})
    form = Flattener(project, WINDOWS)(project.parsed_criteria["x"].tree)
    for schedule in SCHEDULES[::3]:
        at = Values({a.activity: (a.mode, a.start, a.finish) for a in schedule})
        value = form.constant + sum(c * at[x] for x, c in form.terms.items())
        assert value == evaluate(project, schedule)["x"]
        assert all(x.low <= number <= x.high for x, number in at.items())


@pytest.mark.parametrize("method", ["interval", "interval-compact", *FORMULATIONS, *CONTINUOUS])
@settings(max_examples=100 if FULL else 8)
@given(rule=conditions(1), text=numbers(), sign=st.sampled_from("+-"), helped=st.booleans())
def test_each_model_finds_the_least_value_among_all_start_times(method, rule, text, sign, helped):
    project = evolve(TINY, rules={"r": rule}, criteria={"x": (text := f"{sign}({text})")})
    allowed = (s for s in SCHEDULES if by_python(rule, TINY, s))
    best = min(([by_python(text, TINY, s)] for s in allowed), default=None)
    try:
        result = cpsched.solve(
            project, "x", BOUNDS, method=method, workers=1, options={} if helped else NO_HELP
        )
    except MissingFeature as refusal:
        assert method in CONTINUOUS and ("overload(" in str(refusal) or "squares(" in str(refusal))
    else:
        assert values(result) == best


def built(method, project):
    problem = narrow(Problem.of(project, OwnCriterion("x"), BOUNDS))
    return problem, (program := Program()), formulation_named(method).build(problem, program)


@settings(max_examples=30)
@given(st.sampled_from(FORMULATIONS), conditions(1), numbers())
def test_a_plan_is_a_solution_of_a_program_exactly_if_it_keeps_the_rule(method, rule, text):
    problem, program, x = built(method, evolve(TINY, rules={"r": rule}, criteria={"x": text}))
    for schedule in SCHEDULES[::7]:
        placed = [next(a for a in schedule if a.activity == name) for name in problem.names]
        modes = [each[a.mode - 1] for each, a in zip(problem.modes, placed, strict=True)]
        ones = x.ones(Plan(modes, [a.start for a in placed]))
        assert bool(program.violated(ones)) != bool(by_python(rule, TINY, schedule))
        assert problem.objective.value(program.objective.at(ones)) == by_python(
            text, TINY, schedule
        )


@pytest.mark.parametrize("method", FORMULATIONS)
def test_a_function_of_one_activity_needs_no_variable(method):
    text = "abs(finish('a') - 3) + table(start('b'), [4, 0, 9]) + (mode('c') == 1)*start('c')"
    sizes = [built(method, evolve(TINY, criteria={"x": each}))[1].size for each in (text, "cost")]
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("method", ["time-start", "time-step"])
def test_a_choice_of_order_takes_no_big_m(method):
    pairs = itertools.permutations("ab")
    rule = " or ".join(f"finish('{i}') <= start('{j}')" for i, j in pairs)
    _, program, _ = built(method, evolve(TINY, rules={"r": rule}, criteria={"x": "0"}))
    rows = [r for r, name in zip(program.rows(), program.row_names, strict=True) if "rule" in name]
    assert len(rows) > 2 and {c for _, each, *_ in rows for c in each} <= {-1, 1}
