"""Plug-ins that replace the objective of a built-in model."""

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, MethodError, Mode, Project, Renewable
from cpsched.plugins import INTERVAL, TIME_START, CpFormulation, Formulation, Linear, register
from tests.support import NO_HELP, values

ONE = Project(activities=[Activity("a", [Mode(4)])])
QUEUE = Project(
    resources=[Renewable("crew", 1)],
    activities=[Activity(name, [Mode(p, {"crew": 1})]) for name, p in (("a", 4), ("b", 3))],
)
# Each is a function of the finish.
OTHERS = {
    "late": lambda t: 30 - t,
    "near 20": lambda t: abs(t - 20),
    "twice": lambda t: 2 * t,
    "one more": lambda t: t + 1,
    "less": lambda t: t - 1,
    "constant": lambda t: 15,
    "wrong only at the optimum": lambda t: 9 if t == 4 else t,
}


def linear(f, declared):
    def build(problem, program):
        x = TIME_START.build(problem, program)
        program.objective = Linear.sum(y.of_start(lambda start: f(start + 4)) for y in x[0])
        return x

    return register(Formulation("mine", build, side_constraints=declared)).name


def cp(f, declared):
    def build(problem, model):
        x = INTERVAL.build(problem, model)
        value = model.new_int_var(-99, 99, "value")
        model.add_element(x.finish[0], [f(t) for t in range(problem.horizon + 1)], value)
        model.minimize(value)
        return x

    return register(CpFormulation("mine", build, side_constraints=declared)).name


@pytest.mark.parametrize("kind", [linear, cp])
@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("name", OTHERS)
def test_another_objective_is_an_error(kind, declared, name):
    method = kind(OTHERS[name], declared)
    with pytest.raises(MethodError, match="objective was replaced"):
        cpsched.solve(ONE, bounds={"makespan": 15}, method=method, workers=1, options=NO_HELP)


@pytest.mark.parametrize("kind", [linear, cp])
@pytest.mark.parametrize("declared", [True, False])
def test_the_same_criterion_may_be_written_another_way(kind, declared):
    result = cpsched.solve(ONE, method=kind(int, declared), workers=1, options=NO_HELP)
    assert values(result) == [4]
    assert "replaces the objective" in str(result)


def test_a_proof_that_takes_a_search_is_confirmed():
    def build(problem, model):
        x = INTERVAL.build(problem, model)
        model.add(x.start[0] >= 1)
        model.add(x.start[1] >= 2)
        end = model.new_int_var(0, problem.horizon, "end")
        model.add_max_equality(end, x.finish)
        model.minimize(end)
        return x

    register(CpFormulation("mine", build, side_constraints=True))
    assert values(cpsched.solve(QUEUE, method="mine", workers=1)) == [1 + 4 + 3]
    assert values(cpsched.solve(QUEUE, bounds={"makespan": 7}, method="mine")) is None


@pytest.mark.parametrize("change", ["maximise", "clear", "other measure"])
def test_other_ways_to_replace_it(change):
    def build(problem, model):
        if change == "other measure":
            return INTERVAL.build(evolve(problem, objective=problem.limits[0][0]), model)
        x = INTERVAL.build(problem, model)
        model.maximize(x.finish[0]) if change == "maximise" else model.clear_objective()
        return x

    register(CpFormulation("mine", build, side_constraints=True))
    with pytest.raises(MethodError, match="objective was replaced"):
        cpsched.solve(QUEUE, bounds={"makespan": 15, "flow_time": 9}, method="mine", workers=1)


def test_an_objective_that_is_changed_in_place():
    def build(problem, model):
        x = INTERVAL.build(problem, model)
        x.objective += 30 - 2 * x.finish[0]
        model.minimize(x.objective)
        return x

    register(CpFormulation("mine", build, side_constraints=True, features={"sums", "mode_costs"}))
    project = Project(activities=[Activity("a", [Mode(4, cost=1), Mode(5)])])
    with pytest.raises(MethodError, match="objective was replaced"):
        cpsched.solve(project, "makespan + cost", {"makespan": 15}, method="mine", workers=1)


def test_the_lp_bound_and_the_export_are_held_too(tmp_path):
    question = ONE, "makespan", {"makespan": 15}
    assert cpsched.lp_bound(*question, method=linear(int, True)) == pytest.approx(4)
    with pytest.raises(MethodError, match="objective was replaced"):
        cpsched.lp_bound(*question, method=linear(OTHERS["late"], True))
    cpsched.export(ONE, tmp_path / "m.lp", *question[1:], method="mine")
    text = (tmp_path / "m.lp").read_text()
    assert "objective was replaced" in text and "makespan = " not in text
