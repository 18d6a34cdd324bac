"""Sweeps over weighted sums, and over resources with calendars."""

import csv

import pytest

import cpsched
from cpsched.studies.sweep.parameters import varied_project
from tests.support import SAMPLES

SLAB = SAMPLES / "slab.toml"


@pytest.mark.parametrize(
    ("value", "amounts"), [("90%", [3, 0, 5]), ("200%", [8, 0, 12]), (2, [2, 0, 6])]
)
def test_only_a_percentage_scales_the_calendar(value, amounts):
    project = varied_project(cpsched.read(SLAB), {"resources.crew.capacity": value})
    assert [amount for _, amount in project.capacities[0].steps] == amounts


def test_sums_from_the_study_to_the_report(cli, tmp_path):
    """The slab takes 10 periods at cost 800, or 9 at cost 1250.5."""
    (tmp_path / "known.csv").write_text("problem,optimum\nslab.toml,9\n")
    (tmp_path / "slab.toml").write_text(SLAB.read_text())
    (tmp_path / "study.toml").write_text(
        'instances = ["slab.toml"]\nmethods = "interval"\nminimize = "K + 500*T"\n'
        '[grid]\n"bounds.1.5*T + K" = ["optimum+0", "200%", 814.9]\n'
    )
    rows = cpsched.sweep("study.toml", "runs.db", jobs=1)
    total = "1.5*makespan + cost"
    assert {
        r[f"bounds.{total}"]: (r[f"limit.{total}"], r[total], r["objective"]) for r in rows
    } == {
        "optimum+0": (815, 815, 5800),
        "200%": (1630, 1264, 5750.5),
        814.9: (814.9, None, None),
    }
    for name in ("r.csv", "r.html"):
        assert cli("report", "runs.db", "-o", name).status == 0
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as stream:
        assert {row[total] for row in csv.DictReader(stream)} == {"815", "1264", ""}
    assert (
        f"Best 500*makespan + cost against bound on {total}." in (tmp_path / "r.html").read_text()
    )

    # A table of makespans says nothing of a sum that merely begins with the makespan.
    study = {"instances": ["slab.toml"], "known": "known.csv", "methods": "interval"}
    rows = cpsched.sweep(study | {"grid": {"minimize": ["T", "T + K"]}}, "other.db", jobs=1)
    assert {r["minimize"]: r["best_known"] for r in rows} == {
        "makespan": 9,
        "makespan + cost": None,
    }
    assert cli("report", "other.db").status == 0
