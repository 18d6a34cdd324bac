"""Certificates for projects with rules and criteria of their own."""

import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, InputError, Mode, Project, Renewable
from tests.certificates.test_certificates import edit

# The crew does one at a time, and b starts at least 2 after a ends. The finishes 4 and 8 are best.
# They are worth 1 + 0 - 13/3 - 1, which is negative and is no float.
OWN = "Früh-Spät 2"
PROJECT = Project(
    resources=[Renewable("crew", 2)],
    activities=[
        Activity("a", [Mode(2, {"crew": 2}), Mode(3, {"crew": 1})]),
        Activity("b", [Mode(2, {"crew": 2})]),
        Activity("c", [Mode(1)], deadline=1),
    ],
    rules={"set-up": "finish('a') + 2 <= start('b')"},
    criteria={OWN: "abs(finish('a') - 5) + 3*abs(finish('b') - 8) - flow_time - 1"},
)
BOUNDS = {"makespan": 8}
BEST = 1 - Fraction(4 + 8 + 1, 3) - 1


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("variant") / "proof"
    result = cpsched.solve(PROJECT, [OWN, f"cost + 2*{OWN}"], {**BOUNDS, OWN: 0}, method="interval")
    assert result.objective == BEST
    assert cpsched.certify(PROJECT, result, folder)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "proof")


def test_another_process_derives_the_same_clauses(original):
    command = [sys.executable, "-m", "cpsched", "verify", original, "--json"]
    ran = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    first, _ = json.loads(ran.stdout)["claims"]
    assert first["claim"] == f"no schedule has makespan <= 8 and {OWN} <= 0 and {OWN} < -13/3"


@pytest.mark.parametrize(
    ("table", "old", "new", "fault"),
    [
        ("rules", "+ 2", "+ 1", "not the clauses"),
        ("rules", "+ 2", "+ 3", "set-up"),
        ("criteria", "3*abs", "0.1*abs", "not the clauses"),  # the schedule is worth the same
        ("criteria", "- 1", "- 2", "stated as"),
    ],
)
def test_an_edited_text_is_rejected(folder, table, old, new, fault):
    def change(document):
        document[table] = {name: text.replace(old, new) for name, text in document[table].items()}

    edit(folder / "project.json", change)
    assert fault in cpsched.verify(folder).faults[0]


def test_a_dropped_rule_is_rejected(folder):
    edit(folder / "project.json", lambda document: document.pop("rules"))
    assert "not the clauses" in cpsched.verify(folder).faults[0]


@pytest.mark.parametrize("table", ["criteria", "exact"])
def test_an_edited_value_is_rejected(folder, table):
    edit(folder / "result.json", lambda document: document[table].update({OWN: -5}))
    assert "stated" in cpsched.verify(folder).faults[0]


def test_a_false_optimum_is_refuted_by_a_better_schedule(tmp_path):
    short = cpsched.solve(PROJECT, OWN, {"makespan": 7}, method="sat")
    false = evolve(short, goal=evolve(short.goal, bounds={cpsched.Criterion.MAKESPAN: 8}))
    better = cpsched.certify(PROJECT, false, tmp_path / "c").counterexample
    assert cpsched.check(PROJECT, better) == [] and max(a.finish for a in better) == 8


def test_what_holds_only_within_a_horizon_is_not_certified(tmp_path):
    (claim := tmp_path / "r.json").write_text('{"status": "infeasible"}')
    argued = evolve(PROJECT, rules={"waits": "start('b') >= finish('a') + 40"})
    assert cpsched.certify(argued, claim, tmp_path / "c").counterexample
    unargued = evolve(PROJECT, rules={"waits": "start('b') >= 20*finish('a')"})
    with pytest.raises(InputError, match="bound on the makespan"):
        cpsched.certify(unargued, claim, tmp_path / "c")
    never = evolve(PROJECT, rules={"both": "start('a') == start('b')"})
    assert cpsched.certify(never, claim, tmp_path / "c")
