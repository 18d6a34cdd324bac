"""Formulations with rules of their own, declared and not."""

import itertools
import math
import shlex

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Assignment, InputError, MethodError, Mode, NonRenewable, Project
from cpsched.domain.criteria import evaluate
from cpsched.plugins import TIME_START, Formulation, Linear, Method, register
from cpsched.solving.registry import lookup
from tests.support import NO_HELP, SAMPLES, SCENARIOS, projects, values

TWO = cpsched.read(SAMPLES / "two.json")


def with_rows(rows, declared=True):
    def build(problem, program):
        x = TIME_START.build(problem, program)
        program.add(rows(problem, x))
        return x

    return register(Formulation("mine", build, side_constraints=declared)).name


def apart(gap, declared=True):
    return with_rows(lambda _, x: [(x.start(1) >= x.start(0) + gap).named("apart")], declared)


def never_mode_1(problem, x):
    yield (Linear.sum(t.chosen() for t in x[0] if t.mode.number == 1) <= 0).named("not_fast")


@pytest.mark.parametrize("engine", ["highs", "scip", "cpsat", "additive"])
@pytest.mark.parametrize("gap", [2, 6, 50])
def test_the_horizon_widens_until_a_schedule_appears(gap, engine):
    assert values(cpsched.solve(TWO, method=f"{apart(gap)}:{engine}", workers=1)) == [gap + 4]


def test_the_users_bound_is_the_horizon():
    result = cpsched.solve(TWO, "cost", {"makespan": 30}, method=apart(20))
    assert (result.status, result.statistics["horizon"]) == ("optimal", 30)
    assert result.schedule[1].start >= result.schedule[0].start + 20
    assert cpsched.solve(TWO, bounds={"makespan": 9}, method=apart(6)).status == "infeasible"


def test_a_dominated_mode_stays_and_switches_are_not_used():
    project = Project(activities=[Activity("a", [Mode(1), Mode(3)])])
    result = cpsched.solve(project, method=with_rows(never_mode_1), options={"reduce": True})
    assert values(result) == [3]
    assert "Not used" in result.notes[0] and "reduce" in result.notes[0]


def test_no_horizon_proves_a_least_cost_or_that_nothing_exists():
    modes = [Mode(1, {"cash": 1}), Mode(1, {"cash": 5})]
    project = Project(resources=[NonRenewable("cash")], activities=[Activity("a", modes)])
    waits = with_rows(lambda _, x: [x.start(0) >= 40 * x[0][0].chosen()])
    result = cpsched.solve(project, "cost", method=waits)
    assert (result.status, result.objective, result.bound) == ("feasible", 5, 1)
    assert "bound the makespan" in result.notes[0]
    assert values(cpsched.solve(project, "cost", {"makespan": 41}, method=waits)) == [1]
    assert cpsched.lp_bound(project, "cost", method=waits) == 1
    never = with_rows(lambda _, x: [x.start(0) <= -1])
    assert cpsched.solve(project, method=never, time_limit=0.5).status == "unknown"


def test_lp_bounds_and_exports_use_no_unsafe_horizon(tmp_path):
    assert 4 <= cpsched.lp_bound(TWO, method=apart(6)) <= 10
    assert cpsched.lp_bound(TWO, bounds={"makespan": 9}, method=apart(6)) == math.inf
    with pytest.raises(InputError, match="bound on the makespan"):
        cpsched.export(TWO, tmp_path / "m.lp", method=apart(6))
    cpsched.export(TWO, tmp_path / "m.lp", bounds={"makespan": 12}, method=apart(6))
    assert "horizon 12" in (tmp_path / "m.lp").read_text()


@settings(max_examples=25)
@given(projects(2), st.sampled_from(list(cpsched.Criterion)), st.integers(0, 14))
def test_every_claim_holds_among_all_start_times(project, criterion, wait):
    """The rule: the first activity starts no sooner than `wait` if it takes its first mode."""
    ways = [
        [Assignment(a.name, m, s, s + mode.duration) for m, mode in enumerate(a.modes, 1)
         for s in range(21)]
        for a in project.activities
    ]  # fmt: skip
    allowed = (s for s in itertools.product(*ways) if s[0].mode > 1 or s[0].start >= wait)
    valid = (s for s in allowed if not cpsched.check(project, s))
    best = min((evaluate(project, s)[criterion] for s in valid), default=None)
    method = with_rows(
        lambda _, x: [x.start(0) >= wait * t.chosen() for t in x[0] if t.mode.number == 1]
    )
    result = cpsched.solve(project, criterion, method=method, workers=1, time_limit=1)
    if best is None:
        assert result.schedule is None
    else:
        assert result.bound <= best <= result.objective
        assert result.status == "optimal" or criterion != "makespan"
        assert result.schedule[0].mode > 1 or result.schedule[0].start >= wait


@pytest.mark.parametrize("options", [{}, {"warm_start": False}, NO_HELP])
@pytest.mark.parametrize("gap", [2, 6])
def test_an_undeclared_rule_is_named(gap, options):
    with pytest.raises(MethodError, match=r"breaks the row 'apart'.*side_constraints=True"):
        cpsched.solve(TWO, method=apart(gap, declared=False), options=options)
    with pytest.raises(MethodError, match="side_constraints"):
        cpsched.lp_bound(TWO, method=apart(6, declared=False), options=options)


def test_the_sample_plug_in_fails_by_name_and_is_right_once_declared(cli, tmp_path):
    arguments = ["solve", SAMPLES / "two.json", "--method", "apart", "--set", "warm_start=false"]
    ran = cli(*arguments, "--plugin", SAMPLES / "apart.py")
    assert ran.status == 4 and "'apart'" in ran.err and "side_constraints" in ran.err
    code = (SAMPLES / "apart.py").read_text().replace("build))", "build, side_constraints=True))")
    (tmp_path / "declared.py").write_text(code)
    result = cli(*arguments, "--plugin", "declared.py", "--json").json
    assert (result["status"], result["objective"]) == ("optimal", 10)


@pytest.mark.parametrize("criterion", ["makespan", "flow_time", "cost"])
@pytest.mark.parametrize("first", [0, 1])
def test_a_row_that_breaks_symmetry_is_kept_without_a_declaration(first, criterion):
    twins = [Activity(name, [Mode(4, {"m": 1})]) for name in "ab"]
    project = Project(resources=[cpsched.Renewable("m", 1)], activities=twins)
    method = with_rows(lambda _, x: [x.start(first) <= x.start(1 - first)], declared=False)
    result = cpsched.solve(project, criterion, method=method)
    assert values(result) == [{"makespan": 8, "flow_time": 6, "cost": 0}[criterion]]
    assert result.schedule[first].start == 0


def test_idle_time_that_a_row_asks_for_is_not_closed():
    result = cpsched.solve(TWO, "cost", method=apart(2, declared=False))
    assert result.schedule[1].start >= result.schedule[0].start + 2


FAULTY = """from cpsched.plugins import Formulation, register
def build(problem, program):
    return problem.names.index("nobody")
register(Formulation("faulty", build))
"""


@pytest.mark.parametrize(
    "command", [["solve"], ["relax"], ["export", "-o", "m.lp"], ["import", SAMPLES / "known.csv"]]
)
def test_an_error_in_a_plug_in_gives_its_file_and_line(command, cli, tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    name, *rest = command
    ran = cli(name, SAMPLES / "two.json", *rest, "--method", "faulty", "--plugin", "faulty.py")
    assert ran.status == 4 and "faulty.py, line 3: ValueError" in ran.err


@pytest.mark.parametrize("code", ["\n\n1 / 0", "\n\ndef f(:"])
def test_so_does_an_error_while_it_loads(code, cli, tmp_path):
    (tmp_path / "faulty.py").write_text(code)
    assert "faulty.py, line 3" in cli("methods", "--plugin", "faulty.py", "--json").err


def test_so_does_an_error_in_a_method():
    with pytest.raises(MethodError, match=r"test_side_constraints.py, line \d+: ZeroDivision"):
        cpsched.solve(TWO, method=Method("mine", lambda search: 1 / 0))


@pytest.mark.parametrize("name", ["flow", "interval-compact", "sat", "cp-optimizer"])
def test_a_plug_in_keeps_a_name_that_was_built_in_later_and_is_still_checked(name):
    register(evolve(lookup(apart(6, declared=False)), name=name))
    with pytest.raises(MethodError, match="breaks the row 'apart'"):
        cpsched.solve(TWO, method=name)


def test_the_hint_to_explain_keeps_the_rule(cli):
    rule = ["--plugin", SCENARIOS / "one_briefing.py", "--method", "one-briefing"]
    ran = cli("solve", SAMPLES / "two.json", *rule, "--bound", "makespan<=4")
    assert ran.status == 1
    assert "There is no schedule" in cli(*shlex.split(ran.err.split(": cpsched ")[1])).out
