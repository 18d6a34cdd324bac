import csv
import io
import subprocess
import sys

import pytest

import cpsched
from cpsched.plugins import Method, register
from tests.support import CASES, FORMULATIONS, FULL, SCENARIOS, case

FILE = CASES / "random-100.json"
SMALL = CASES / "unequal-machines.json"
EXAMPLE = SCENARIOS / "exclusive_modes.py"


def test_all_formulations_get_the_same_terms(cli):
    ran = cli("compare", FILE, "--methods", ",".join(["interval", *FORMULATIONS]), "--json")
    interval, *programs = runs = ran.json["runs"]
    assert ran.status == 0
    for key in ("horizon", "modes"):
        assert len({run["statistics"][key] for run in runs}) == 1
    assert all(
        run["settings"] == interval["settings"] and run["instance"] == str(FILE) for run in runs
    )
    assert interval["lp_bound"] is None
    assert "nonzeros" not in interval["statistics"]
    assert all(run["lp_bound"] <= run["objective"] + 1e-6 for run in programs)


def test_what_an_engine_does_not_report_is_missing(cli):
    ran = cli("compare", FILE, "--methods", "time-start:cpsat,time-start:scip", "--format", "csv")
    on_cpsat, on_scip = csv.DictReader(io.StringIO(ran.out))
    assert (on_cpsat["nodes"], on_cpsat["reduce"]) == ("", "True")
    assert on_scip["nodes"].isdigit()


@pytest.mark.parametrize(
    ("name", "mark"), [("t.tex", r"\toprule"), ("t.md", "| ---"), ("t.json", '"runs"')]
)
def test_output_files_and_the_plot(cli, tmp_path, name, mark):
    assert cli("compare", SMALL, "--output", name, "--plot", "p.svg", "--no-lp").status == 0
    assert mark in (tmp_path / name).read_text()
    assert "best schedule" in (tmp_path / "p.svg").read_text()


def test_a_disagreement_is_flagged(cli):
    register(Method("gloomy", lambda search: search.prove_infeasible()))
    ran = cli("compare", SMALL, "--methods", "auto,gloomy")
    assert ran.status == 1
    assert "gloomy says infeasible" in ran.out


def test_a_refused_method_does_not_stop_the_others(cli):
    ran = cli("compare", FILE, "--methods", "brute-force,auto", "--json")
    assert ran.status == 2
    assert [run["status"] for run in ran.json["runs"]] == ["unknown", "optimal"]


def test_the_example_plugin(cli):
    assert len(EXAMPLE.read_text().splitlines()) < 80
    assert "time-cliques" in cli("methods", "--plugin", EXAMPLE).out
    methods = "balas,time-cliques,time-cliques:scip"
    validation = cli("validate", "--generate", 5 if FULL else 2, "--methods", methods)
    assert validation.status == 0
    plain, strong = (
        cpsched.lp_bound(case("random-100.json"), "F", method=m)
        for m in ("time-start", "time-cliques")
    )
    assert plain + 0.01 < strong


def test_a_plugin_by_entry_point(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from cpsched.plugins import TIME_START, Formulation\n"
        "MINE = Formulation('mine', TIME_START.build)\n"
    )
    info = tmp_path / "mine-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[cpsched.methods]\nmine = mine:MINE\n")
    command = [
        sys.executable,
        "-m",
        "cpsched",
        "solve",
        CASES / "unequal-machines.json",
        "-m",
        "mine:scip",
    ]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "optimal: makespan 7 (mine:scip" in output.stdout
