"""The options for a table and the line that says what was read, wherever a project is taken."""

import json
import pickle
import shlex
import sqlite3
import warnings
from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched import InputError
from cpsched.cli import main
from cpsched.formats.projects.any_format import render
from cpsched.formats.tables import workbook
from cpsched.formats.tables.options import TableOptions
from cpsched.studies.sweep.study import read_study

# Two units of Crew let a and b run together, which gives 3 + 1. With one it takes 3 + 2 + 1.
PLAIN = "Task,Duration,Predecessors,Crew\na,3,,1\nb,2,,1\nc,1,a,1\nCapacity,,,2\n"
ODD = "Qq,Ww,Ee,Crew\na,3,,1\nb,2,,1\nc,1,a,1\n"
COLUMNS = {"Qq": "name", "Ww": "duration", "Ee": "predecessors"}
FLAGS = [word for pair in COLUMNS.items() for word in ("--column", "=".join(pair))]
FLAGS += ["--capacity", "Crew=1"]
QUICK = ["--method", "interval", "--workers", "1"]
STUDY = {"methods": ["interval"], "lp": False}
AFRESH = """import cpsched
def variant(project):
    return cpsched.Project(resources=project.resources, activities=project.activities)
"""


@pytest.fixture
def run(cli, monkeypatch):
    Path("plain.csv").write_text(PLAIN)
    Path("odd.csv").write_text(ODD)
    Path("p.json").write_text('{"activities": [{"name": "a", "modes": [{"duration": 1}]}]}')
    Path("afresh.py").write_text(AFRESH)
    commands = main.COMMANDS

    def call(name, *arguments):
        monkeypatch.setattr(main, "COMMANDS", {name: commands[name]})
        return cli(name, *arguments)

    return call


def read_odd():
    with warnings.catch_warnings(action="ignore"):
        return cpsched.read("odd.csv", columns=COLUMNS, capacities={"Crew": 1})


def line():
    return read_odd().reading.removeprefix("odd: ")


def test_the_reading_is_no_part_of_the_project(run):
    project = read_odd()
    bare = evolve(project, reading="")
    assert "3 activities" in project.reading
    assert (project, hash(project), project.features) == (bare, hash(bare), frozenset())
    assert render(project, "json") == render(bare, "json")
    assert pickle.loads(pickle.dumps(project)).reading == project.reading
    Path("q.json").write_text(json.dumps({**json.loads(render(bare, "json")), "reading": "x"}))
    with pytest.raises(InputError, match="unknown key 'reading'"):
        cpsched.read("q.json")


def test_every_answer_in_python_has_the_reading_once(run):
    project, how = read_odd(), {"method": "interval", "workers": 1}
    result, front = cpsched.solve(project, **how), cpsched.pareto(project, "T,F", **how)
    answers = [result, front, *front.points, cpsched.explain(project, **how)]
    answers.append(cpsched.solve(project, start=result, keep_until=1, **how))
    answers.append(cpsched.compare(project, methods="interval", workers=1).runs[0].result)
    assert result.objective == 6
    for answer in answers:
        assert [note for note in answer.notes if project.reading in note] == [project.reading]


def test_the_library_warns_only_of_what_it_ignored_or_assumed(run):
    with warnings.catch_warnings(action="error"):
        cpsched.read("plain.csv")
    Path("notes.csv").write_text("Task,Duration,Predecessors,Notes\na,1,,wet paint\nb,1,a,\n")
    with pytest.warns(UserWarning, match="Notes"):
        cpsched.read("notes.csv")
    Path("weeks.csv").write_text("Task,Duration,Predecessors\na,1 wk,\nb,2 days,a\n")
    with pytest.warns(UserWarning, match="week as 5 days"):
        cpsched.read("weeks.csv")


@pytest.mark.parametrize(
    "arguments",
    [
        ["info"],
        ["convert"],
        ["generate"],
        ["solve", *QUICK],
        ["pareto", *QUICK],
        ["explain", *QUICK],
        ["compare", "p.json", "--methods", "interval,interval-compact", "--workers", "1"],
        ["export", "--output", "m.lp"],
        ["validate", "p.json", "--methods", "interval,interval-compact", "--minimize", "T"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_command_takes_the_flags_and_says_once_what_it_read(run, arguments):
    ran = run(arguments[0], "odd.csv", *arguments[1:], *FLAGS)
    assert (ran.status, ran.err) == (0, f"odd.csv: {line()}\n")
    assert line() not in ran.out


def test_a_saved_result_has_the_line_even_after_a_variant(run):
    ran = run("solve", "odd.csv", *FLAGS, *QUICK, "--variant", "afresh.py", "-o", "r.json")
    saved = json.loads(Path("r.json").read_text())
    assert (ran.status, saved["objective"], saved["notes"][0]) == (0, 6, f"odd: {line()}")
    assert run("check", "odd.csv", "r.json", *FLAGS).status == 0


def test_info_shows_the_roles(run):
    columns = run("info", "odd.csv", *FLAGS, "--json").json["table"]["columns"]
    assert {c["heading"]: c["role"] for c in columns} == {**COLUMNS, "Crew": "demand"}
    rows = [row.split()[:3] for row in run("info", "odd.csv", *FLAGS).out.splitlines()]
    assert ["C", "Ee", "predecessors"] in rows
    assert "table" not in run("info", "p.json", "--json").json


def test_the_hint_keeps_the_flags(run):
    ran = run("solve", "odd.csv", *FLAGS, *QUICK, "--period", "0.5", "--bound", "makespan<=11")
    _, *hint = shlex.split(ran.err.splitlines()[-1].partition(": ")[2])
    assert hint == ["explain", "odd.csv", *FLAGS, "--period", "0.5", "--bound", "makespan<=11"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "p.json", "--period", "2"], "p.json: options for a table are given (period)"),
        (["info", "p.json", "--column", "a=name"], "no project is a table"),
        (["generate", "--sheet", "x"], "no project is a table"),
        (["validate", "--day-hours", "7"], "no project is a table"),
        (["info", "odd.csv", "--column", "Qq"], "expected HEADING=ROLE"),
        (["info", "odd.csv", "--capacity", "Crew=1", "--capacity", "Crew=2"], "both 1 and 2"),
    ],
)
def test_options_that_cannot_apply_are_refused(run, arguments, message):
    ran = run(*arguments)
    assert ran.status == 2
    assert message in ran.err


def test_python_refuses_options_for_another_format(run):
    with pytest.raises(InputError, match=r"p\.json: .*\(capacities\)"):
        cpsched.read("p.json", capacities={"Crew": 1})


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "text", ["Qq,Ww,Ee\n1,3,\n2,2,1\n3,1,2\n", "#,Ww,Ee\n1,3,-\n2,2,1\n3,1,2FS+0\n"]
)
def test_unknown_headings_over_numbers_reach_the_table_reader(run, text, delimiter):
    Path("t.txt").write_text(text.replace(",", delimiter))
    assert "--column" in run("info", "t.txt").err
    roles = ["--column", "A=name", "--column", "Ww=duration", "--column", "Ee=predecessors"]
    assert run("info", "t.txt", *roles, "--json").json["critical_path"] == 6


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("job\tduration\n3\t1\n4\n0\t0\t1\t2\n1\t1\t1\n", None, "tried as Patterson"),
        ("by\tPatterson\n3\t1\n4\n0\t0\t1\t2\n1\t1\t1\n", None, "tried as Patterson"),
        ('{"activities": [\n1, 2,\n3, 4,\n5, 6]}', COLUMNS, "activity no. 1: expected keys"),
        ("[[activities]]\nnom = 'a'\n", COLUMNS, "unknown key 'nom'"),
    ],
)
def test_a_broken_file_of_another_format_keeps_its_error(run, text, columns, message):
    Path("t.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        cpsched.read("t.txt", columns=columns)


def test_an_entry_overrides_the_study_and_a_flag_both(run):
    def capacities(**flags):
        entries = ["odd.csv", {"files": "odd.csv", "capacities": {"Crew": 2}}, "p.json"]
        study = {"instances": entries, "columns": COLUMNS, "capacities": {"Crew": 1}}
        instances = read_study(study, tables=TableOptions(**flags)).instances
        return {i.name: [r.capacity for r in i.read().resources] for i in instances}

    assert capacities() == {"odd.csv": [1], "odd.csv #2": [2], "p.json": []}
    assert capacities(capacities={"Crew": 3}) == {"odd.csv": [3], "p.json": []}


def test_a_sheet_names_its_instance(run):
    Path("b.xlsx").write_bytes(workbook.render([["Task", "Duration"], ["a", 1]], "North", 1))
    (instance,) = read_study({"instances": [{"files": "b.xlsx", "sheet": "North"}]}).instances
    assert instance.name == "b.xlsx sheet=North"


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"instances": "p.json", "period": 2}, "no project is a table"),
        ({"instances": ["plain.csv", {"files": "p.json", "period": 2}]}, "p.json: options for"),
        ({"instances": [{"activities": 3, "sheet": "x"}]}, "generated: options for"),
        ({"instances": "plain.csv", "period": "soon"}, "the period must be"),
        ({"instances": "plain.csv", "grid": {"period": [1, 2]}}, "give each an entry"),
    ],
)
def test_a_study_refuses_options_that_cannot_apply(run, study, message):
    with pytest.raises(InputError, match=message):
        read_study(study)


def test_the_runs_of_a_sweep_follow_the_project_that_was_read(run):
    Path("s.json").write_text(json.dumps({**STUDY, "instances": "odd.csv", "variant": "afresh.py"}))
    ran = run("sweep", "s.json", "--jobs", "1", "--json", *FLAGS)
    assert (ran.json["made"], ran.err.count(line())) == (1, 1)
    with sqlite3.connect("runs.db") as store:
        assert json.dumps(f"odd: {line()}") in "".join(store.iterdump()).replace("''", "'")
    store.close()

    def to_do(*flags):
        return run("sweep", "s.json", "--dry-run", "--json", *FLAGS, *flags).json["to_do"]

    assert (to_do("--column", "Crew=demand"), to_do("--period", "0.5")) == (0, 1)
