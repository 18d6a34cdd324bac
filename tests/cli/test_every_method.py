"""Every command that takes a method, with every method alone: an answer or a clear refusal.

`cli` runs in this process, so an exception that would end in a traceback fails the test.
"""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import pytest

import cpsched
from cpsched.cli import main
from cpsched.solving import registry
from tests.support import part

ENTRIES = registry.catalogue()
ENGINES = [entry["name"] for entry in ENTRIES if entry["kind"] == "engine"]
METHODS = [entry["name"] for entry in ENTRIES if entry["kind"] != "engine"]
METHODS += [f"time-start:{name}" for name in ENGINES if name != registry.DEFAULT_ENGINE]
EXTRAS = {"sat": "pysat", "time-start:gurobi": "gurobipy", "time-start:cplex": "cplex"}
EXTRAS |= {"cp-optimizer": "docplex"}
MISSING = [method for method, module in EXTRAS.items() if not find_spec(module)]
INSTALLED = [method for method in METHODS if method not in MISSING]
TABLE_FORMATS = ("table", "csv", "markdown", "latex")
MODEL_FORMATS = ("mps", "lp", "opb", "pb", "pbtxt", "cnf")

# One crew does both in turn: in 1 + 2 periods at a cost of 3, or in 2 + 2 at a cost of 1.
TINY = {
    "resources": [
        {"name": "crew", "kind": "renewable", "capacity": 1},
        {"name": "money", "kind": "nonrenewable", "budget": 9, "cost": 1},
    ],
    "activities": [
        {
            "name": "a",
            "modes": [
                {"duration": 1, "demands": {"crew": 1, "money": 3}},
                {"duration": 2, "demands": {"crew": 1, "money": 1}},
            ],
        },
        {"name": "b", "modes": [{"duration": 2, "demands": {"crew": 1}}]},
    ],
}


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


@pytest.fixture
def run(cli, monkeypatch):
    Path("p.json").write_text(json.dumps(TINY))
    commands = main.COMMANDS

    def call(name, *arguments):
        # Declaring the other commands would take most of each call's time.
        monkeypatch.setattr(main, "COMMANDS", {name: commands[name]})
        return cli(name, *arguments)

    return call


def refused(ran):
    """Anything but a refusal in words must be a success."""
    if ran.status == 2:
        assert "error: " in ran.err
    else:
        assert ran.status == 0, ran.err
    return ran.status == 2


def answers(ran, method):
    assert refused(ran) == (method in MISSING), ran.err
    return ran.status == 0


def test_solve(run, method):
    ran = run("solve", "p.json", "-m", method, "--workers", 1, "-o", "r.json")
    if answers(ran, method):
        assert "optimal: makespan 3" in ran.out
        assert json.loads(Path("r.json").read_text())["objective"] == 3


@pytest.mark.parametrize(
    ("command", "flag", "check"),
    [
        ("compare", "--methods", lambda d: [r["objective"] for r in d["runs"]] == [3]),
        ("pareto", "--method", lambda d: d["complete"] and len(d["points"]) == 2),
    ],
    ids=["compare", "pareto"],
)
def test_tables(run, method, command, flag, check, monkeypatch):
    outcomes, compute = [], getattr(cpsched, command)

    def once(*arguments, **keywords):
        """The formats differ only in how the outcome is written."""
        outcomes.append(outcomes[0] if outcomes else compute(*arguments, **keywords))
        return outcomes[0]

    monkeypatch.setattr(cpsched, command, once)
    for form in ("json", *part(TABLE_FORMATS, METHODS.index(method), 4)):
        ran = run(command, "p.json", flag, method, "--workers", 1, "--format", form)
        if answers(ran, method):
            assert check(ran.json) if form == "json" else "3" in ran.out


def test_a_variant(run, method):
    """The rule takes the slow mode, and then b can start no later than 5 - 2."""
    flags = ["--rule", "mode('a') == 2", "--criterion", "wait=-start('b')", "--minimize", "wait"]
    ran = run("solve", "p.json", "-m", method, "--workers", 1, "--json", *flags, "--bound", "T<=5")
    if {"rules", "criteria"} <= registry.method_named(method).features and method not in MISSING:
        assert (ran.json["status"], ran.json["objective"]) == ("optimal", -3)
        assert ran.json["criteria"]["cost"] == 1
    else:
        assert refused(ran)


def test_explain(run, method):
    ran = run("explain", "p.json", "-m", method, "--workers", 1, "-o", "why.json")
    if answers(ran, method):
        assert json.loads(Path("why.json").read_text())["status"] == "optimal"


def test_relax(run, method):
    ran = run("relax", "p.json", "-m", method, "--json")
    if not refused(ran):
        assert 0 <= ran.json["lp_bound"] <= 3 + 1e-6
    assert ran.status == (0 if registry.formulation_named(method) else 2) or method in MISSING


def test_export_and_import(run, method):
    written = []
    for form in MODEL_FORMATS:
        if not refused(run("export", "p.json", "-m", method, "-o", f"model.{form}")):
            written.append(Path(f"model.{form}").stat().st_size)
    assert all(written)
    assert written or not registry.formulation_named(method) or method in MISSING
    assert len(written) == len(list(Path().glob("model.*")))
    # A solution in each solver's style that sets nothing, or names what the model lacks.
    for solution in ("nonesuch 1\n", "s SATISFIABLE\nv -1 0\n", "status: OPTIMAL\nsolution: 0\n"):
        Path("solution").write_text(solution)
        ran = run("import", "p.json", "solution", "-m", method)
        assert ran.out.startswith("Not valid") if ran.status == 1 else refused(ran)


def test_validate(run, method):
    ran = run("validate", "p.json", "--methods", method, "--minimize", "makespan")
    assert answers(ran, method)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """One sweep serves all methods, since a worker is slow to start and each run is apart."""
    folder = tmp_path_factory.mktemp("sweep")
    (folder / "p.json").write_text(json.dumps(TINY))
    (folder / "s.toml").write_text(f'instances = ["p.json"]\nmethods = {INSTALLED}\nlp = true\n')
    path = folder / "runs.db"
    assert main.run(["sweep", str(folder / "s.toml"), "--store", str(path), "--jobs", "1"]) == 0
    return path


def test_sweep_and_report(store, run, method):
    Path("s.toml").write_text(f'instances = ["p.json"]\nmethods = ["{method}"]\nlp = true\n')
    if method in MISSING:
        assert not answers(run("sweep", "s.toml"), method)
        return
    assert run("sweep", "s.toml", "--dry-run").out.startswith("1 run, 1 to do")
    with closing(sqlite3.connect(shutil.copy(store, "alone.db"))) as alone, alone:
        alone.execute("DELETE FROM runs WHERE method != ?", [method])
    for extension in ("txt", "md", "tex", "csv"):
        assert answers(run("report", "alone.db", "-o", f"report.{extension}"), method)
        assert method in Path(f"report.{extension}").read_text("utf-8-sig")
    (row,) = csv.DictReader(Path("report.csv").read_text("utf-8-sig").splitlines())
    assert (row["status"], float(row["objective"])) == ("optimal", 3)
