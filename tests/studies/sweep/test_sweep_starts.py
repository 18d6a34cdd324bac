"""The schedule that sets a relative bound, as the warm start of the runs under it."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Mode, Project, Renewable
from cpsched.domain.goal import Goal
from cpsched.domain.schedule import Assignment
from cpsched.domain.search import OwnRules
from cpsched.domain.settings import Settings
from cpsched.plugins import TIME_START, Method
from cpsched.solving.named.linear import linear_method
from cpsched.solving.registry import lookup
from cpsched.studies.sweep.study import read_study
from cpsched.studies.sweep.warm_start import solve_from
from cpsched.version import __version__
from tests.support import ROOT

# Side by side they take 2 periods. With one of the crew they take 4.
PAIR = Project(
    name="pair",
    resources=[Renewable("crew", 2)],
    activities=[Activity(name, [Mode(2, {"crew": 1})]) for name in "ab"],
)
AT_ONCE = (Assignment("a", 1, 0, 2), Assignment("b", 1, 0, 2))
# It finds nothing, so any schedule that it ends with was given to it.
IDLE = Method("idle", lambda search: None, switches={"warm_start": True})
STUDY = {"instances": [PAIR], "methods": [IDLE], "bounds.makespan": "100%"}


def sql(store, statement):
    with closing(sqlite3.connect(store)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_only_a_run_that_may_have_the_schedule_gets_it_and_says_so(cli):
    grid = {
        "bounds.makespan": ["100%", "optimum+2", "optimum-1", 2],
        "resources.crew.capacity": [2, 1],
        "options.warm_start": [True, False],
    }
    cold = Method("cold", lambda search: None)
    rows = cpsched.sweep(
        {"instances": [PAIR], "methods": [IDLE, cold], "grid": grid}, "r.db", jobs=1
    )
    given = [row for row in rows if row["given_start"]]
    assert {tuple(row[key] for key in ("method", *grid, "objective")) for row in given} == {
        ("idle", "100%", 2, True, 2),
        ("idle", "optimum+2", 2, True, 2),
    }
    assert {row["status"] for row in given} == {"feasible"}  # the proof is not handed on
    assert {row["status"] for row in rows if not row["given_start"]} == {"unknown"}
    notes = [json.loads(text)["notes"] for (text,) in sql("r.db", "SELECT result FROM runs")]
    assert sum("given to this run" in "".join(own) for own in notes) == 2
    assert "2 runs of idle began from the schedule" in cli("report", "r.db").out
    cpsched.report("r.db", "r.csv", table="summary")
    with open("r.csv") as stream:
        head, *lines = (line.split(",") for line in stream)
    counts = {line[0]: line[head.index("given start")] for line in lines}
    assert counts == {"cold": "0", "idle warm_start=false": "0", "idle warm_start=true": "2"}


def test_which_methods_take_it():
    ruled = evolve(IDLE, name="ruled", own_rules=OwnRules(lambda search, start: start, True))
    methods = ["auto", "interval", "time-start:scip", "sat", "brute-force", ruled]
    study = read_study({**STUDY, "methods": methods, "grid": {"options.warm_start": [False, True]}})
    runs = [run for run in study.runs() if run.wanted_starts]
    assert [run.method.name for run in runs] == methods[:4]
    assert False not in [run.parameters.get("options.warm_start") for run in runs]


def test_of_several_schedules_the_best_that_is_valid_is_given():
    def b_at(start):
        return AT_ONCE[0], Assignment("b", 1, start, start + 2)

    starts = {"cost": b_at(3), "makespan": AT_ONCE, "flow_time": b_at(2)}
    project = evolve(PAIR, resources=[Renewable("crew", 1)])
    settings = Settings.of(60, 1, 0, False, None)
    result = solve_from(starts, project, Goal.of(project, "makespan", None), IDLE, settings)
    assert (result.objective, "least flow_time" in result.notes[0]) == (4, True)


@pytest.mark.parametrize("forbids", [False, True])
def test_a_plug_in_gets_it_only_if_its_rows_admit_it(forbids):
    def build(problem, program):
        encoding = TIME_START.build(problem, program)
        if forbids:  # a start at 0, without declaring it
            program.add([(encoding.start(1) >= 1).named("late")])
        return encoding

    method = linear_method("mine", evolve(TIME_START, name="mine", build=build), lookup("highs"))
    question = PAIR, Goal.of(PAIR, "makespan", {"makespan": 2})
    settings = Settings.of(60, 1, 0, False, None)
    idle = evolve(method, run=lambda search: None)
    result = solve_from({"makespan": AT_ONCE}, *question, idle, settings)
    expected = (None, None) if forbids else (2, 1)
    assert (result.objective, result.statistics.get("given_start")) == expected
    if forbids:
        assert "breaks the row 'late'" in result.notes[0]
        gloomy = evolve(method, run=lambda search: search.prove_infeasible())
        with pytest.raises(cpsched.MethodError, match="side_constraints=True"):
            solve_from({"makespan": AT_ONCE}, *question, gloomy, settings)


def test_a_resumed_sweep_has_the_schedule_or_says_that_it_is_lost(tmp_path):
    def swept(seed):
        steps = []
        (row,) = cpsched.sweep(
            {**STUDY, "seed": seed}, store, jobs=1, on_run=lambda done, total: steps.append(total)
        )
        return steps[0], row["limit.makespan"], row["objective"]

    store = tmp_path / "r.db"
    assert [swept(0), swept(1)] == [(2, 2, 2), (1, 2, 2)]  # the optimum is looked for once
    sql(store, "DROP TABLE starts")
    sql(store, "UPDATE optima SET value = '1'")  # as if a longer search had found it
    with pytest.warns(RuntimeWarning, match="the makespan of pair"):
        assert swept(2) == (2, 1, None)
    assert not sql(store, "SELECT * FROM starts")


def test_a_released_store_gains_runs_of_this_version(cli, tmp_path):
    shutil.copytree(ROOT / "tests/release/fixtures", tmp_path, dirs_exist_ok=True)
    store, path = "store.sqlite", tmp_path / "more.toml"
    path.write_text(
        'instances = [{ files = "project.*", every = 2 }]\nmethods = "interval"\n'
        'minimize = "cost"\n"bounds.makespan" = "100%"'
    )
    runs, optima = (sql(store, f"SELECT * FROM {table}") for table in ("runs", "optima"))
    assert cli("sweep", path, "--store", store, "--dry-run", "--json").json["to_do"] == 1
    for study, made in [(path, 1), (path, 0), ("relative.toml", 0)]:
        assert cli("sweep", study, "--store", store, "--jobs", 1, "--json").json["made"] == made
    assert sql(store, "SELECT * FROM runs")[:-1] == runs
    assert sql(store, "SELECT * FROM optima") == optima
    *old, new = cpsched.read_runs(store)
    assert (new["given_start"], new["cpsched_version"]) == (True, __version__)
    assert {(row["given_start"], row["cpsched_version"]) for row in old} == {(False, "0.1.0")}
