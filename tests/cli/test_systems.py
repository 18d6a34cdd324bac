"""What differs on Windows: wildcards, redirected streams, open files and Ctrl-C."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cpsched
from tests.support import COMMAND, SAMPLES, WORKSHOP, hard_project, in_process_of_its_own

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


@pytest.fixture
def two_files(cli):
    Path("j[10]").mkdir()
    for name in ("b.mm", "a.mm", "notes.txt"):
        shutil.copy(SAMPLES / "small.mm", Path("j[10]", name))


def test_wildcards_name_files_and_a_star_elsewhere_stays(cli, two_files):
    Path("2 and cost").touch()
    ran = cli("compare", "j[10]/*.mm", "--methods", "balas", "--minimize", "2*cost", "--json")
    assert [Path(run["instance"]).name for run in ran.json["runs"]] == ["a.mm", "b.mm"]
    assert cli("validate", "*/?.mm", "--minimize", "T", "--methods", "balas,auto").status == 0
    assert cli("info", "j[10]/a*").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "*/*.mm"], "*/*.mm matches 2 files, but only one is taken"),
        (["compare", "*/*.mm", "*/*.sm"], "*/*.sm matches no file"),
        (["compare", "*/*.mm", "-o", "j[10]/b.mm"], "would overwrite an input"),
    ],
)
def test_a_wildcard_is_never_taken_in_part(cli, two_files, arguments, message):
    ran = cli(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_redirected_streams_are_utf8_whatever_the_code_page(tmp_path):
    (table := tmp_path / "t.csv").write_text("Task,Duration,Żuraw\nłącze,2,1\n", encoding="utf-8")
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    ran = in_process_of_its_own(
        "convert", table, "--format", "csv", "--capacity=Żuraw=1", env=western
    )
    assert "Żuraw" in ran.stderr.decode()
    assert "łącze" in ran.stdout.decode()
    assert b"\r\r" not in ran.stdout


@pytest.mark.parametrize(
    ("arguments", "status"), [(["--help"], 0), (["info", WORKSHOP], 0), (["info", "absent"], 2)]
)
def test_closed_pipes_leave_the_status_as_it_is(arguments, status):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert subprocess.call([*COMMAND, *arguments], stdout=pipe, stderr=pipe) == status


@on_windows
@pytest.mark.parametrize("flag", [["-o", "plan.xlsx"], ["-o", "r.json"], ["--gantt", "plan.pdf"]])
def test_an_open_file_is_refused_before_the_solve(cli, monkeypatch, flag):
    monkeypatch.setattr(cpsched, "solve", lambda *_, **__: pytest.fail("it solved"))
    with open(flag[1], "w"):
        ran = cli("solve", WORKSHOP, *flag)
    assert ran.status == 2
    assert "has it open" in ran.err


def test_a_file_that_is_opened_during_the_solve_costs_no_result(cli, monkeypatch):
    Path("r.json").write_text("old")
    Path("r.new.json").write_text("other")
    solve, replace, held = cpsched.solve, os.replace, []

    def as_on_windows(source, target):
        if Path(target).name == "r.json":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    def solve_and_open(*arguments, **keywords):
        held.append(open("r.json"))  # noqa: SIM115
        if sys.platform != "win32":
            monkeypatch.setattr(os, "replace", as_on_windows)
        return solve(*arguments, **keywords)

    monkeypatch.setattr(cpsched, "solve", solve_and_open)
    ran = cli("solve", WORKSHOP, "-o", "r.json", "--gantt", "plan.svg")
    held[0].close()
    assert ran.status == 2
    assert "r.new2.json" in ran.err
    assert [Path(name).read_text() for name in ("r.json", "r.new.json")] == ["old", "other"]
    assert cli("check", WORKSHOP, "r.new2.json").status == 0
    assert Path("plan.svg").exists()


# Presses the key in its own console, once its child has been given a job.
PRESSED = """
import ctypes, signal, sys
from cpsched.cli.main import main
from cpsched.engines.processes import Child
ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
keys = {
    "Ctrl-C": lambda: ctypes.windll.kernel32.GenerateConsoleCtrlEvent(0, 0),
    "Ctrl-Break": lambda: signal.raise_signal(signal.SIGBREAK),  # Wine's console drops this key
}
press = keys[sys.argv.pop(1)]
def event(child, seconds, event=Child.event, pressed=[]):
    if child.started.is_set() and not pressed:
        pressed.append(press())
    return event(child, seconds)
Child.event = event
main()
"""


@on_windows
@pytest.mark.parametrize("key", ["Ctrl-C", "Ctrl-Break"])
def test_a_key_in_the_console_spares_the_child_and_the_schedule(key, tmp_path):
    cpsched.write(hard_project(), tmp_path / "hard.json")
    arguments = ["solve", "hard.json", "--method", "sat", "--time-limit", "30", "--json"]
    ran = subprocess.run(
        [sys.executable, "-c", PRESSED, key, *arguments],
        cwd=tmp_path,
        capture_output=True,
        creationflags=subprocess.CREATE_NO_WINDOW,
    )
    assert ran.returncode == 0, ran.stderr
    assert json.loads(ran.stdout)["interrupted"] and json.loads(ran.stdout)["schedule"]


def test_compile_says_where_the_machine_code_is(cli, kernels, monkeypatch):
    ran = cli("compile")
    folder = Path(ran.out.removeprefix("The machine code is in ").removesuffix(".\n"))
    assert list(folder.glob("cpsched-*/kernel.seal"))
    monkeypatch.setattr("numba.config.DISABLE_JIT", True)
    assert cli("compile")[::2] == (2, "error: cannot compile: NUMBA_DISABLE_JIT is set\n")


def test_a_missing_argument_is_named(cli):
    ran = cli("solve")
    assert ran.status == 2
    assert "Missing argument 'FILE'" in ran.err
