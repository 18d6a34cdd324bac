import ctypes
import json
import shutil
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing, suppress

import pandas
import psutil
import pytest

import cpsched
from cpsched import InputError
from cpsched.plugins import Method, register
from cpsched.studies.sweep import task
from cpsched.studies.sweep.study import read_study
from tests.support import CASES, COMMAND, SAMPLES, SCENARIOS

PLUGINS = """
import ctypes, os, sys, time
import cpsched
from cpsched.plugins import Method, register

def slow(search):
    time.sleep(0.1)
    search.offer(cpsched.solve(search.project, method="balas").schedule)

def sleeps(search):
    sys.modules["__main__"].HANG_SECONDS = 0.1  # how long this worker waits for it
    time.sleep(600)

def freezes(search):  # it keeps the GIL
    if sys.platform == "win32":
        ctypes.PyDLL("kernel32").Sleep(600_000)
    ctypes.PyDLL(None).sleep(600)

def greedy(search):
    hoard = b"x" * 600_000_000
    time.sleep(60)

register(Method("slow", slow))
register(Method("crashes", lambda search: os.abort()))
register(Method("raises", lambda search: 1 / 0))
register(Method("sleeps", sleeps))
register(Method("freezes", freezes))
register(Method("greedy", greedy))
register(Method("flaky", lambda search: os.stat(FLAG) and slow(search)))
"""


@pytest.fixture
def folder(tmp_path):
    for name in ("cheap-is-slow.json", "rate-times-duration.json"):
        shutil.copy(CASES / name, tmp_path)
    (tmp_path / "plugins.py").write_text(PLUGINS)
    return tmp_path


def study(folder, text, instances="cheap-is-slow.json"):
    path = folder / "study.toml"
    path.write_text(f'instances = ["{instances}"]\nplugins = ["plugins.py"]\n{text}')
    return path


def stored(path, columns="key, finished, seconds"):
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(path)) as connection:
        return connection.execute(f"SELECT {columns} FROM runs").fetchall()
    return []


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("waited two minutes in vain")


def test_rows_go_into_pandas_with_the_known_optima(folder):
    text = """methods = ["balas", "time-start"]
    minimize = "cost"
    [grid]
    bounds.makespan = [2, 10, "100%", "optimum+14"]"""
    table = pandas.DataFrame(cpsched.sweep(study(folder, text), folder / "runs.db"))
    assert list(table)[:7] == [
        "instance",
        "method",
        "status",
        "objective",
        "bound",
        "seconds",
        "bounds.makespan",
    ]
    found = Counter(zip(table["bounds.makespan"], table["objective"].fillna(-1), strict=True))
    assert found == {(2, -1): 2, (10, 8): 2, ("100%", 16): 2, ("optimum+14", 3): 2}
    assert table[table.method == "time-start"].lp_bound.notna().all()
    _, *documents = max(stored(folder / "runs.db", "status, result, environment"))  # an optimal one
    result, environment = map(json.loads, documents)
    assert result["schedule"] and result["trace"] and environment["versions"]["ortools"]


def test_resources_and_options_are_varied(folder):
    project = cpsched.read(CASES / "priced-without-limit.json")
    price = f"resources.{project.consumables[0].name}.cost"
    grid = {price: ["100%", "250%"], "options.cuts": [True, False]}
    rows = cpsched.sweep(
        {"instances": [project], "methods": ["balas", "interval"], "minimize": "K", "grid": grid},
        folder / "r.db",
    )
    assert Counter((row["method"], row[price], row["objective"]) for row in rows) == {
        ("balas", "100%", 0.2): 2,
        ("balas", "250%", 0.5): 2,
        ("interval", "100%", 0.2): 1,
        ("interval", "250%", 0.5): 1,
    }


def test_only_what_is_missing_or_changed_runs_again(cli, folder):
    def made(text):
        return cli("sweep", study(folder, f'methods = ["balas"]\n{text}'), "--json").json["made"]

    assert made("seed = 1") == 1
    assert made("[grid]\nseed = [1, 2]") == 1
    assert made("time_limit = 5\n[grid]\nseed = [1, 2]") == 2
    path = folder / "cheap-is-slow.json"
    path.write_text(json.dumps(json.loads(path.read_text()), indent=7))
    assert made("seed = 1") == 0
    shutil.copy(CASES / "idle-pays.json", path)
    assert made("seed = 1") == 1


def test_every_way_to_fail_is_an_outcome_and_the_sweep_goes_on(folder, monkeypatch):
    monkeypatch.setattr(task, "HANG_SECONDS", 0.5)
    text = """methods = ["freezes", "sleeps", "crashes", "raises", "balas"]
    time_limit = 0.2"""
    rows = cpsched.sweep(study(folder, text), folder / "runs.db")
    text = 'methods = ["greedy"]\nmemory_limit = 400'
    rows += cpsched.sweep(study(folder, text), folder / "runs.db")
    assert {row["method"]: row["status"] for row in rows} == {
        "freezes": "hung",
        "sleeps": "hung",
        "crashes": "crashed",
        "raises": "error",
        "balas": "optimal",
        "greedy": "out_of_memory",
    }


def test_a_failed_run_is_retried_only_when_asked(folder):
    (folder / "plugins.py").write_text(PLUGINS.replace("FLAG", repr(str(folder / "flag"))))
    path = study(folder, 'methods = ["flaky"]')

    def statuses(**settings):
        return [row["status"] for row in cpsched.sweep(path, folder / "runs.db", **settings)]

    assert statuses() == ["error"]
    (folder / "flag").touch()
    assert statuses() == ["error"]
    assert statuses(retry_failed=True) == ["feasible"]


def test_a_method_registered_by_a_call_reaches_the_workers_which_then_end(new_workers, folder):
    register(Method("gloomy", lambda search: search.prove_infeasible()))
    (row,) = cpsched.sweep(
        {"instances": {"activities": 3}, "methods": ["gloomy"]}, folder / "runs.db"
    )
    assert (row["instance"], row["status"]) == ("generated activities=3 seed=0", "infeasible")
    assert not any(task.WORKER in child.cmdline() for child in psutil.Process().children())


SLOW = f'methods = ["slow"]\n[grid]\nseed = {list(range(30))}'


def assert_each_run_once(path):
    assert sorted(row["seed"] for row in cpsched.read_runs(path)) == list(range(30))
    assert {status for (status,) in stored(path, "status")} == {"feasible"}
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_killed_sweep_resumes_and_leaves_no_worker_behind(folder):
    path, store = study(folder, SLOW), folder / "runs.db"
    with subprocess.Popen([*COMMAND, "sweep", path, "--store", store, "--jobs", "1"]) as process:
        wait_until(lambda: len(stored(store)) >= 3)
        workers = psutil.Process(process.pid).children()
        process.kill()
    before = stored(store)
    assert workers and len(before) < 30
    wait_until(lambda: not any(map(is_alive, workers)))
    cpsched.sweep(path, store)
    assert set(before) < set(stored(store))
    assert_each_run_once(store)


def test_two_sweeps_on_one_store(folder):
    command = [*COMMAND, "sweep", study(folder, SLOW), "--store", folder / "runs.db"]
    processes = [subprocess.Popen(command) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert_each_run_once(folder / "runs.db")


@pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version"),
    reason="Dask waits for the clock to be as coarse as on Windows, and under Wine it never is",
)
def test_a_dask_cluster_that_loses_a_worker(folder, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("cluster")
    dask, info = [sys.executable, "-m", "dask"], elsewhere / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        return subprocess.Popen(
            [*dask, *arguments, *loopback], cwd=elsewhere, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0", "--scheduler-file", info)]
    try:
        wait_until(lambda: info.exists() and info.read_text().endswith("}"))
        address = json.loads(info.read_text())["address"]
        processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        store = folder / "runs.db"
        command = [*COMMAND, "sweep", study(folder, SLOW), "--store", store, "--scheduler", address]
        processes.append(sweep := subprocess.Popen(command))
        wait_until(lambda: psutil.Process(processes[1].pid).children() and stored(store))
        for name in ("plugins.py", "cheap-is-slow.json"):  # a worker must need no file
            (folder / name).unlink()
        assert len(stored(store)) < 30
        processes[1].kill()
        assert sweep.wait(120) == 0
        idle = Method("idle", lambda search: None, switches={"warm_start": True})
        relative = {"instances": {"activities": 3}, "methods": [idle], "bounds.makespan": "100%"}
        (row,) = cpsched.sweep(relative, folder / "relative.db", scheduler=address)
        assert (row["objective"], row["given_start"]) == (row["limit.makespan"], True)
        (variant := folder / "late.py").write_text(
            "from attrs import evolve\n"
            "def variant(project): return evolve(project, rules={'late': 'makespan >= 99'})"
        )
        (row,) = cpsched.sweep(
            {"instances": {"activities": 2}, "methods": "interval", "variant": variant},
            folder / "variant.db",
            scheduler=address,
            on_run=lambda *_: variant.unlink(missing_ok=True),  # first called before any run
        )
        assert (row["status"], row["objective"]) == ("optimal", 99)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert_each_run_once(store)


def test_the_whole_file_is_checked_before_the_first_run(cli, folder):
    (folder / "bad.toml").write_text(
        """instances = ["cheap-is-slow.json", "j10/*.mm"]
        methods = ["intervall"]
        time_limt = 3
        [grid]
        "resources.R9.capacity" = [1]
        "bounds.makespan" = ["soon"]
        sede = [1]
        workers = 2"""
    )
    ran = cli("sweep", "bad.toml")
    assert (ran.status, (folder / "runs.db").exists()) == (2, False)
    for words in (
        "'j10/*.mm' matches no",
        "'interval'?",
        "'time_limit'?",
        "'R9'",
        "'soon'",
        "'seed'?",
        "a list",
    ):
        assert words in ran.err


def test_a_dry_run_counts_and_writes_nothing(cli, folder):
    path = study(
        folder,
        'methods = ["auto", "time-start"]\ntime_limit = 10\n[grid]\nseed = [1, 2, 3]',
        "*.json",
    )
    ran = cli("sweep", path, "--dry-run", "--jobs", 1)
    assert ran.out.startswith("12 runs, 12 to do: at most 0:03:00")  # six have an LP to solve too
    assert not (folder / "runs.db").exists()


def test_jobs_times_workers_keep_to_the_cores(cli, folder):
    path = study(folder, "workers = 1000")
    assert "--oversubscribe" in cli("sweep", path, "--dry-run").err
    assert cli("sweep", path, "--dry-run", "--oversubscribe").status == 0


def test_a_sweep_past_the_limit_is_refused():
    grid = {"seed": list(range(2000)), "bounds.makespan": list(range(2000))}
    with pytest.raises(InputError, match="past the limit"):
        read_study({"instances": {"activities": 2}, "grid": grid})


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("CREATE TABLE notes (text)", "not a cpsched store"),
        (
            "CREATE TABLE t (x); PRAGMA application_id = 1129337667; PRAGMA user_version = 2",
            "newer",
        ),
    ],
)
def test_another_database_is_left_alone(folder, script, message):
    with closing(sqlite3.connect(folder / "other.db")) as connection:
        connection.executescript(script)
    before = (folder / "other.db").read_bytes()
    with pytest.raises(InputError, match=message):
        cpsched.sweep(study(folder, ""), folder / "other.db")
    assert (folder / "other.db").read_bytes() == before


@pytest.mark.parametrize(
    "path", sorted((SCENARIOS / "sweeps").glob("*.toml")), ids=lambda p: p.name
)
def test_the_shipped_sweeps_are_valid(path):
    assert len(list(read_study(path).runs())) >= 10


@pytest.mark.parametrize(
    ("engine", "good", "value"), [("highs", "presolve", "off"), ("scip", "lp/presolving", False)]
)
def test_an_engine_is_asked_about_its_parameters_before_the_first_run(engine, good, value):
    study = {"instances": [{"activities": 3}], "methods": f"time-start:{engine}"}
    assert len(list(read_study({**study, f"options.{engine}.{good}": value}).runs())) == 1
    with pytest.raises(InputError, match=f"{engine} does not take nope=1"):
        read_study({**study, f"options.{engine}.nope": 1})


def test_a_decimal_comma_is_read_unless_it_could_mark_thousands():
    study = {"instances": [{"activities": 3}]}
    assert read_study({**study, "time_limit": "2,5"}).fixed["time_limit"] == 2.5
    with pytest.raises(InputError, match="'1,000'"):
        read_study({**study, "time_limit": "1,000"})


def test_two_paths_to_one_file_are_one_instance(folder, monkeypatch):
    monkeypatch.chdir(folder)
    paths = ["./cheap-is-slow.json", folder / "cheap-is-slow.json"]
    assert [i.name for i in read_study({"instances": paths}).instances] == ["cheap-is-slow.json"]


def test_tables_that_name_no_instance_are_refused():
    with pytest.raises(InputError, match="none of the instances"):
        read_study({"instances": [{"activities": 3}], "known": SAMPLES / "known.csv"})
