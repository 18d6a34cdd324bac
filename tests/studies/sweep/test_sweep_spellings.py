"""One number or one method, written in two ways."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import cpsched
from cpsched import InputError
from cpsched.formats.known_values.lookup import KnownValues
from cpsched.reporting.report.page import analyse
from cpsched.studies.sweep.study import read_study
from tests.support import ROOT, WORKSHOP

RELEASE = ROOT / "tests" / "release" / "fixtures"
STUDY = {"instances": [str(WORKSHOP)]}


@pytest.mark.parametrize(
    "entries",
    [
        {"bounds.makespan": "1,000%"},
        {"bounds.makespan": " 12,500 % "},
        {"bounds.makespan": "optimum+1,000"},
        {"bounds.lateness": "-1,000"},
        {"bounds.cost": "1,000,000"},
        {"bounds.cost": "1,000.5"},
        {"bounds.cost": "1.000,5"},
        {"bounds.cost": "1.000.000%"},
        {"grid": {"resources.steel.budget": ["80%", "1,000%"]}},
        {"resources.steel.cost": "2,500"},
        {"time_limit": "1,000"},
        {"seed": "1,000"},
        {"memory_limit": "2,000"},
        {"options.cpsat.max_number_of_conflicts": "1,000"},
        {"instances": [{"activities": "1,000"}]},
        {"instances": [{"seed": [1, "1,000"]}]},
    ],
)
def test_a_comma_that_could_group_thousands_is_refused(entries):
    with pytest.raises(InputError, match="is ambiguous"):
        read_study(STUDY | entries)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("112,5%", "112.5%"),
        ("0,125%", "0.125%"),
        ("112.125%", "112.125%"),
        ("1000%", "1000%"),
        ("optimum - 1,5", "optimum-1.5"),
        ("1234,567", 1234.567),
        ("1,2345", 1.2345),
    ],
)
def test_any_other_comma_is_a_decimal_mark(text, value):
    assert read_study(STUDY | {"bounds.cost": text}).fixed["bounds.cost"] == value


@pytest.fixture
def old(tmp_path):
    """The release's store, which holds each run of time-start under both spellings."""
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    return tmp_path / "store.sqlite"


def change(store, statement):
    with closing(sqlite3.connect(store)) as connection, connection:
        connection.execute(statement)


def sweep(store, *methods, **settings):
    """The rows of the study, and the number of runs that were made."""
    study = {
        "instances": [(store.parent / "project.json").as_posix()],
        "plugins": [(store.parent / "plugin.py").as_posix()],
        "methods": list(methods),
        "time_limit": 20,
    }
    (store.parent / "one.toml").write_text("\n".join(f"{k} = {v!r}" for k, v in study.items()))
    totals = []
    settings |= {"jobs": 1, "on_run": lambda done, total: totals.append(total)}
    rows = cpsched.sweep(store.parent / "one.toml", store, **settings)
    return [(row["method"], row["status"]) for row in rows], totals[-1]


def test_both_spellings_listed_together_run_once(old):
    listed = ["time-start:highs", "with-cuts", "time-start", "with-cuts:highs", "time-start:scip"]
    study = read_study(STUDY | {"methods": listed, "plugins": [str(RELEASE / "plugin.py")]})
    assert [run.method.name for run in study.runs()] == [listed[0], listed[1], listed[4]]


@pytest.mark.parametrize(
    ("stored", "other"), [("time-start", "time-start:highs"), ("time-start:highs", "time-start")]
)
def test_a_run_is_not_made_again_under_the_other_spelling(old, stored, other):
    assert sweep(old, other) == ([(other, "optimal")], 0)
    change(old, f"UPDATE runs SET status = 'crashed' WHERE method = '{other}'")
    assert sweep(old, other, retry_failed=True) == ([(stored, "optimal")], 0)
    change(old, f"DELETE FROM runs WHERE method = '{other}'")
    assert sweep(old, other) == ([(stored, "optimal")], 0)


def test_a_plug_in_has_two_spellings_too_and_a_retry_replaces_the_failure(old):
    assert sweep(old, "with-cuts:highs") == ([("with-cuts", "optimal")], 0)
    before = len(cpsched.read_runs(old))
    change(old, "UPDATE runs SET status = 'crashed' WHERE method = 'with-cuts'")
    assert sweep(old, "with-cuts:highs", retry_failed=True) == ([("with-cuts:highs", "optimal")], 1)
    assert len(cpsched.read_runs(old)) == before


def runs_of_time_start(store):
    contenders = analyse(store, KnownValues()).contenders
    assert not [name for name in contenders if name.startswith("time-start:")]
    return [run for name, runs in contenders.items() if "time-start" in name for run in runs]


def test_a_report_counts_each_run_once(old, cli):
    assert len(runs_of_time_start(old)) == 2 * 2 * 2  # instances, criteria, warm_start
    assert "Left out: 8 runs made again" in cli("report", old).out
    change(old, "UPDATE runs SET status = 'crashed' WHERE method = 'time-start' AND objective = 4")
    change(old, "DELETE FROM runs WHERE method = 'time-start' AND objective > 50")
    assert [run.row["status"] for run in runs_of_time_start(old)] == ["optimal"] * 8


def test_a_run_that_is_left_out_can_still_disagree(old, cli):
    false = "json_set(result, '$.exact.makespan', '6', '$.exact.bound', '6')"
    change(
        old, f"UPDATE runs SET result = {false} WHERE method = 'time-start:highs' AND objective = 5"
    )
    assert cli("report", old).status == 1
