"""The method `cp-optimizer`, within what the free edition takes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version
from importlib.util import find_spec

import psutil
import pytest
from attrs import evolve
from hypothesis import given

import cpsched
from cpsched import Activity, CalendarEntry, InputError, Mode, NonRenewable, Project, Renewable
from cpsched.domain.errors import MissingFeature, TooLarge
from cpsched.engines import processes
from cpsched.engines.cp_optimizer import run
from tests.engines.test_interrupts import SCRIPT
from tests.support import (
    CASES,
    EXPECTED,
    LINKED,
    NO_HELP,
    assert_optima,
    brute_force,
    case,
    examples,
    linked_questions,
    values,
)

pytestmark = pytest.mark.skipif(
    not (find_spec("docplex") and find_spec("cplex")), reason="needs the extra cplex"
)
HARD = cpsched.generate(seed=1, activities=35, renewable=4, tightness=0.9, density=1)
EASY = case("idle-pays.json")


def solve(*question, **given):
    return cpsched.solve(*question, method="cp-optimizer", **{"workers": 1, **given})


def test_it_gives_the_known_optima():
    assert_optima(EXPECTED | LINKED, "cp-optimizer", share=(0, 17))


@examples(20)
@given(linked_questions())
def test_the_bare_model_agrees_with_the_brute_force(question):
    assert values(solve(*question, options=NO_HELP)) == brute_force(*question)


def knapsack(unit):
    """Each slow mode saves a little over `unit`, and the best choices differ by very little."""
    activities = [
        Activity(
            str(i),
            [Mode(1, {"cash": unit + i * i % 7}), Mode(2 + i % 2)],
            predecessors=[str(i - 1)] if i else [],
        )
        for i in range(7)
    ]
    project = Project(resources=[NonRenewable("cash", cost=1)], activities=activities)
    return project, ["cost"], {"makespan": 11}


def test_a_near_miss_is_not_called_optimal():
    question = knapsack(10**7)
    assert values(solve(*question, options=NO_HELP)) == brute_force(*question)


@pytest.mark.parametrize(
    ("bound", "whole"), [(7, 7), (6.2, 7), (7.000001, 7), (6.999999, 7), (1e8 + 0.05, 10**8)]
)
def test_a_rounding_error_does_not_raise_a_bound(bound, whole):
    assert run.whole_bound(bound) == whole


def pair(resource, *modes):
    return Project(resources=[resource], activities=[Activity(name, modes) for name in "ab"])


@pytest.mark.parametrize(
    ("question", "what"),
    [
        (knapsack(10**8)[:2], "cost"),
        ([pair(Renewable("r", 1), Mode(10**8, {"r": 1}))], "a finish time"),
        ([pair(Renewable("r", 10**9), Mode(1, {"r": 10**9 - 1}))], "the demand for 'r'"),
        (
            [pair(NonRenewable("n", 10**9), Mode(1, {"n": 10**9}), Mode(2, {"n": 1}), Mode(3))],
            "the use of 'n'",
        ),
    ],
)
def test_large_numbers_are_refused(question, what):
    with pytest.raises(TooLarge, match=f"{what} can reach .* exact range"):
        solve(*question, options=NO_HELP)


def test_a_huge_capacity_still_keeps_its_calendar():
    """One at a time until period 3, so the second can start at 2 and no sooner."""
    crew = Renewable("r", 10**15, calendar=[CalendarEntry(0, 3, capacity=3)])
    assert values(solve(pair(crew, Mode(2, {"r": 2})), options=NO_HELP)) == [4]


def test_a_project_past_the_free_edition_is_refused_and_the_next_is_solved(capfd):
    with pytest.raises(TooLarge, match="free edition of CP Optimizer"):
        solve(cpsched.generate(seed=1, activities=200), options=NO_HELP, time_limit=5)
    assert solve(EASY, options=NO_HELP).status == "optimal"
    assert capfd.readouterr() == ("", "")


def test_variants_are_refused_by_name():
    with pytest.raises(MissingFeature, match="cp-optimizer does not handle rules"):
        solve(evolve(EASY, rules={"r": f"start('{EASY.activities[0].name}') >= 1"}))


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setattr(run, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"needs the package docplex.*cpsched\[cplex\]"):
        solve(EASY)


def test_a_repeatable_run_reports_progress_and_follows_its_seed():
    first, again, other = (
        solve(HARD, "flow_time", options=NO_HELP, repeatable=True, time_limit=2, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.status == "feasible" and first.schedule == again.schedule != other.schedule
    assert len({step.objective for step in first.trace}) > 2
    assert first.statistics["nodes"] == again.statistics["nodes"] > 0
    assert first.versions["cp-optimizer"].split(".")[0] == version("cplex").split(".")[0]


def test_no_configuration_of_docplex_is_read(tmp_path, monkeypatch):
    (tmp_path / "cpo_config.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("DOCPLEX_CP_CONTEXT", "not a setting")
    processes.end_idle(run.BACKEND.worker)
    assert solve(EASY, options=NO_HELP).status == "optimal"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_ctrl_c_keeps_the_best_and_no_ending_leaves_a_process(ending, tmp_path):
    cpsched.write(HARD, hard := tmp_path / "hard.json")
    script = SCRIPT.replace("read(hard),", "read(hard), 'flow_time',")
    command = [sys.executable, "-c", script, CASES / "idle-pays.json", hard, "cp-optimizer"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            while len(started := psutil.Process(process.pid).children(recursive=True)) < 2:
                assert process.poll() is None
            os.kill(process.pid, getattr(signal, ending))
            output, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    if ending == "SIGINT":
        assert json.loads(output) == ["feasible", True, "optimal"]
    assert all(map(ends, started))


def ends(process):
    """An orphan that has ended stays a zombie where nothing reaps it, as in a container."""
    for _ in range(600):
        with suppress(psutil.TimeoutExpired):
            try:
                if process.status() == psutil.STATUS_ZOMBIE:
                    return True
            except psutil.NoSuchProcess:
                return True
            process.wait(0.05)
    process.kill()
    return False
