"""Gurobi and CPLEX themselves, in editions that take small programs without a licence."""

import itertools
import json
import random
import signal
import subprocess
import sys
from importlib import metadata

import pytest

import cpsched
from cpsched import InputError
from cpsched.domain.errors import TooLarge
from cpsched.engines.commercial.backends import PACKAGES
from cpsched.engines.processes import end_idle
from cpsched.plugins import Engine, Linear, Program, register
from tests.engines.mathopt.test_floating import NEAR_CAPACITY
from tests.engines.mathopt.test_mathopt import knapsack, run
from tests.engines.test_interrupts import SCRIPT
from tests.support import (
    CASES,
    CONTINUOUS,
    NO_HELP,
    SMALL_CASES,
    WORKSHOP,
    assert_optima,
    brute_force,
    case,
    hard_project,
    values,
)

# No priority rule finds its least flow time, and no bound without an engine reaches it.
PROJECT = cpsched.generate(seed=0, activities=7, modes=2, longest=5, weights=True, tightness=0.8)
# Its flow program fits both editions, and neither proves its flow time in seconds.
HARD = cpsched.generate(seed=1, activities=16, modes=2, tightness=0.8, weights=True, density=1)


@pytest.fixture(params=PACKAGES)
def engine(request):
    pytest.importorskip(PACKAGES[request.param], reason=f"needs cpsched[{request.param}]")
    return request.param


@pytest.fixture(scope="module")
def optimum():
    return brute_force(PROJECT, ["flow_time"], {})[0]


@pytest.fixture
def fresh_children():
    end_idle()
    yield
    end_idle()


def solve(engine, options, **settings):
    settings = {"method": f"time-start:{engine}", "workers": 1, **settings}
    return cpsched.solve(PROJECT, "flow_time", options=options, **settings)


@pytest.mark.parametrize("method", ["time-start", "time-step", *CONTINUOUS])
def test_a_sample_of_the_known_optima(engine, method):
    names = [name for name in SMALL_CASES if len(case(name).activities) <= 4]
    for some, options in ((names[::2], {}), (names[1::2], NO_HELP)):
        assert_optima(some, f"{method}:{engine}", share=(len(method), 17), options=options)


@pytest.mark.parametrize(("number", "criterion", "method", "least"), NEAR_CAPACITY)
def test_on_large_numbers_cpsat_makes_the_proof(engine, number, criterion, method, least):
    project = case(f"large-numbers/near-capacity-{number}.json")
    method = f"{method.partition(':')[0]}:{engine}"
    result = cpsched.solve(project, criterion, method=method, workers=1)
    assert values(result) == [least]
    assert "exact arithmetic" in result.notes[0]
    assert set(result.versions) == {engine, "cpsat"}


def test_any_program_is_solved_exactly(engine):
    for program in (knapsack(seed, 9) for seed in range(6)):
        subsets = (set(s) for n in range(10) for s in itertools.combinations(range(9), n))
        feasible = [program.objective.at(ones) for ones in subsets if not program.violated(ones)]
        reported = run(engine, program, trusted=False)  # so that CP-SAT does not step in
        assert reported.is_infeasible == (not feasible)
        if feasible:
            assert min(map(program.objective.at, reported.solutions)) == min(feasible)
            assert max(reported.bounds) == min(feasible)


def test_a_program_without_integers(engine):
    program = Program()
    program.objective = x = program.continuous("x", 2, 5)
    program.add([x >= 3])
    assert max(run(engine, program).bounds) == 3
    program.add([Linear() >= 1])
    assert run(engine, program).is_infeasible


def test_solutions_and_bounds_arrive_during_the_run(engine):
    rng, program = random.Random(0), Program()
    x = program.variables("x", range(50))
    program.objective = Linear(x, [-rng.randint(50, 100) for _ in x])
    program.add(Linear(x, [rng.randint(1, 100) for _ in x]) <= 700 for _ in range(5))
    reported = run(engine, program)
    assert len(set(map(program.objective.at, reported.solutions))) > 1
    assert len(set(reported.bounds)) > 1


def test_the_engine_starts_from_the_hint(engine):
    program = Program()
    x = program.variables("x", range(40))
    rng = random.Random(0)
    program.hint = set(rng.sample(x, 20))
    rows = (Linear(x, [rng.randrange(100) for _ in x]) for _ in range(6))
    program.add(row == row.at(program.hint) for row in rows)  # a market split: hard to find
    name = {"gurobi": "gurobi.NodeLimit", "cplex": "cplex.mip.limits.nodes"}[engine]
    assert run(engine, program, options={name: 1}).solutions[-1] == program.hint


def test_a_run_is_silent_and_gives_its_version(engine, optimum, tmp_path, monkeypatch, capfd):
    (stray := tmp_path / "gurobi.env").write_text("Cutoff 0\n")
    monkeypatch.chdir(tmp_path)
    result = solve(engine, NO_HELP, workers=3, seed=2**31 - 1)  # a child for three threads is new
    assert values(result) == [optimum] and "nodes" in result.statistics
    version = result.to_dict()["versions"][engine]
    assert version.split(".")[:3] == metadata.version(PACKAGES[engine]).split(".")[:3]
    assert list(tmp_path.iterdir()) == [stray] and capfd.readouterr() == ("", "")


def test_a_repeatable_run_repeats(engine):
    settings = {"method": f"flow:{engine}", "time_limit": 4, "repeatable": True}
    first, second = (cpsched.solve(HARD, "flow_time", **settings) for _ in range(2))
    assert first.status == "feasible"
    assert (first.schedule, first.bound) == (second.schedule, second.bound)
    assert first.statistics["nodes"] == second.statistics["nodes"]


def test_a_front_side_by_side(engine):
    fronts = (
        cpsched.pareto(case("cheap-is-slow.json"), method=method, workers=2)
        for method in (f"flow:{engine}", "brute-force")
    )
    ours, true = ([(p.criteria["makespan"], p.criteria["cost"]) for p in f.points] for f in fronts)
    assert ours == true


HARMLESS = {"gurobi": {"mipfocus": 2, "Cuts": 0}, "cplex": {"emphasis.mip": 2}}
EARLY = {"gurobi": {"MIPGap": 0.5}, "cplex": {"mip.tolerances.mipgap": 0.5}}
CUTOFFS = {"gurobi": {"Cutoff": 1}, "cplex": {"mip.tolerances.uppercutoff": 1}}
BAD = {
    "gurobi": [("MIPFocuss", 1), ("MIPFocus", 9), ("MIPFocus", 1.5), ("Cut*", 1), ("Cuts", "x")],
    "cplex": [("emphasis.mipp", 1), ("emphasis.mip", 99), ("threads", 1.5), ("mip", 1)],
}


def test_what_parameters_do_to_the_proof(engine, optimum):
    harmless, early, cut_off = (
        solve(engine, {f"{engine}.{name}": value for name, value in table[engine].items()})
        for table in (HARMLESS, EARLY, CUTOFFS)
    )
    assert values(harmless) == [optimum]
    assert early.bound <= optimum <= early.objective and not early.notes
    assert cut_off.status == "feasible" and cut_off.bound < optimum
    assert "cuts off solutions" in cut_off.notes[0]


def test_a_bad_parameter_is_named(engine, tmp_path):
    for name, value in BAD[engine]:
        with pytest.raises(InputError, match="parameter") as caught:
            solve(engine, {f"{engine}.{name}": value})
        assert name in str(caught.value)
    study = {"instances": [str(WORKSHOP)], "methods": [f"flow:{engine}"]}
    with pytest.raises(InputError, match="did you mean"):
        cpsched.sweep({**study, f"options.{engine}.{BAD[engine][0][0]}": 1}, tmp_path / "store")
    assert not list(tmp_path.iterdir())


def test_a_program_past_the_edition_is_refused(engine):
    try:
        cpsched.solve(hard_project(), method=f"time-start:{engine}", time_limit=10, workers=1)
    except TooLarge as error:
        assert "this edition" in str(error)
    else:
        pytest.skip("this licence takes large programs")


def test_a_missing_package_is_named(monkeypatch):
    for engine, package in PACKAGES.items():
        monkeypatch.setitem(sys.modules, package, None)
        with pytest.raises(InputError, match=rf"pip install 'cpsched\[{engine}\]'"):
            solve(engine, {})


def test_a_junk_gurobi_licence(fresh_children, tmp_path, monkeypatch):
    pytest.importorskip("gurobipy", reason="needs cpsched[gurobi]")
    (tmp_path / "junk.lic").write_text("junk\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "junk.lic"))
    with pytest.raises(InputError, match="Gurobi has no valid licence"):
        solve("gurobi", {})
    with pytest.raises(InputError, match="Gurobi has no valid licence"):
        cpsched.sweep({"instances": [str(WORKSHOP)], "methods": "flow:gurobi"}, tmp_path / "store")


EXPIRED = """
class exceptions:
    class CplexSolverError(Exception): ...
def Cplex():
    raise exceptions.CplexSolverError("CPLEX Error 32201: the license has expired", None, 32201)
"""


def test_an_expired_cplex_licence(fresh_children, tmp_path, monkeypatch):
    (tmp_path / "cplex.py").write_text(EXPIRED)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=r"CPLEX has no valid licence.*expired"):
        solve("cplex", {})


def test_they_are_listed_without_being_imported():
    script = (
        "import sys; from cpsched.solving.registry import catalogue\n"
        "assert {'gurobi', 'cplex'} <= {entry['name'] for entry in catalogue()}\n"
        "assert not {'gurobipy', 'cplex'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_plug_in_keeps_the_name_that_it_had_first():
    register(Engine("gurobi", lambda program, search, listener: search.note("mine")))
    assert solve("gurobi", {"gurobi.own": 1}).notes == ("mine",)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_returns_the_best_schedule_so_far(engine, tmp_path):
    cpsched.write(HARD, hard := tmp_path / "hard.json")
    script = SCRIPT.replace("read(hard),", "read(hard), 'flow_time',")
    command = [sys.executable, "-c", script, CASES / "idle-pays.json", hard, f"flow:{engine}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert json.loads(output) == ["feasible", True, "optimal"]


def solve_file(engine, model, solution):
    if engine == "gurobi":
        import gurobipy

        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(model, env) as read:
            read.optimize()
            read.write(solution)
    else:
        import cplex

        with cplex.Cplex(model) as read:
            read.solve()
            read.solution.write(solution)


@pytest.mark.parametrize("form", ["mps", "lp"])
@pytest.mark.parametrize("method", ["time-start", *CONTINUOUS])
def test_the_solver_reads_our_file_and_we_read_its(engine, method, form, tmp_path):
    project = cpsched.generate(seed=2, activities=4, modes=2, longest=5, weights=True)
    model, solution = str(tmp_path / f"model.{form}"), str(tmp_path / "model.sol")
    cpsched.export(project, model, method=method, options=NO_HELP)
    solve_file(engine, model, solution)
    result = cpsched.import_solution(project, solution, method=method, options=NO_HELP)
    assert [result.objective] == brute_force(project, ["makespan"], {})
