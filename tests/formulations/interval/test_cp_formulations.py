"""`interval-compact`, and CP-SAT models as plug-ins."""

import pytest
from hypothesis import given
from ortools.sat.python import cp_model

import cpsched
from cpsched import InputError, MethodError
from cpsched.plugins import INTERVAL, CpFormulation, Plan, register
from tests.formulations.continuous.test_continuous import scaled
from tests.support import (
    EXPECTED,
    LINKED,
    NO_HELP,
    SAMPLES,
    SCENARIOS,
    assert_optima,
    brute_force,
    case,
    linked_questions,
    values,
)

TWO = cpsched.read(SAMPLES / "two.json")


@pytest.mark.parametrize("name", EXPECTED | LINKED)
def test_the_compact_model_gives_the_known_optima(name):
    assert_optima(name, "interval-compact", share=(len(name), 8))


@given(linked_questions())
def test_the_bare_compact_model_agrees_with_the_brute_force(question):
    result = cpsched.solve(*question, method="interval-compact", workers=1, options=NO_HELP)
    assert values(result) == brute_force(*question)


def test_the_compact_model_does_not_grow_with_the_durations():
    project = cpsched.generate(seed=3, activities=5, doubly=0)
    settings = {"method": "interval-compact", "options": NO_HELP, "workers": 1}
    short, long = (cpsched.solve(scaled(project, f), "cost", **settings) for f in (1, 1000))
    assert all(
        short.statistics[key] == long.statistics[key] for key in ("variables", "constraints")
    )


def apart(gap, declared, name="apart"):
    def build(problem, model):
        x = INTERVAL.build(problem, model)
        model.add(x.start[1] >= x.start[0] + gap).with_name(name)
        return x

    return register(CpFormulation("mine", build, side_constraints=declared)).name


@pytest.mark.parametrize("gap", [2, 6, 50])
def test_side_constraints(gap):
    result = cpsched.solve(TWO, method=apart(gap, True))
    assert values(result) == [gap + 4]
    assert {"variables", "constraints", "build_seconds", "nodes"} <= set(result.statistics)


@pytest.mark.parametrize("options", [{}, {"warm_start": False}, NO_HELP])
@pytest.mark.parametrize(("name", "words"), [("apart", "'apart'"), ("", "on start_a, start_b")])
def test_an_undeclared_rule_is_named(name, words, options):
    with pytest.raises(MethodError, match=f"{words}.*side_constraints=True"):
        cpsched.solve(TWO, method=apart(2, False, name), options=options)


def test_no_schedule_breaks_an_undeclared_rule():
    result = cpsched.solve(TWO, "cost", method=apart(2, False))
    assert result.schedule[1].start >= result.schedule[0].start + 2


def test_a_model_from_nothing():
    class Starts(list):
        def plan(self, values):
            return Plan([modes[0] for modes in self.problem.modes], [values[s.index] for s in self])

        def hint(self, plan):
            for start, value in zip(self, plan.starts, strict=True):
                self.model.add_hint(start, value)

    def build(problem, model):
        x = Starts(model.new_int_var(0, problem.horizon - 4, name) for name in problem.names)
        x.problem, x.model = problem, model
        model.minimize(x[0] + x[1] + 8)
        return x

    register(CpFormulation("mine", build))
    assert values(cpsched.solve(TWO, "flow_time", method="mine")) == [4]
    with pytest.raises(InputError, match="does not handle links"):
        cpsched.solve(case("linked/lags-by-mode.json"), method="mine")


@pytest.mark.parametrize("method", ["interval-compact", "mine"])
def test_export_and_import(method, tmp_path):
    apart(6, True)
    question = {"bounds": {"makespan": 12}, "method": method}
    cpsched.export(TWO, tmp_path / "m.pbtxt", **question)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format((tmp_path / "m.pbtxt").read_text())
    solver.parameters.catch_sigint_signal = False
    solver.solve(model)
    (tmp_path / "s.txt").write_text(str(solver.response_proto))
    result = cpsched.import_solution(TWO, tmp_path / "s.txt", **question)
    assert result.objective == (10 if method == "mine" else 4)
    apart(7, True)
    if method == "mine":
        with pytest.raises(InputError, match="breaks the model's constraint apart"):
            cpsched.import_solution(TWO, tmp_path / "s.txt", **question)


def test_the_example(cli):
    example = SCENARIOS / "one_briefing.py"
    assert len(example.read_text().splitlines()) < 30
    ran = cli("solve", SAMPLES / "two.json", "--plugin", example, "-m", "one-briefing", "--json")
    assert (ran.json["status"], ran.json["objective"]) == ("optimal", 5)
