"""Dates and float, from `solve` to the commands that read a plan back."""

import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import cpsched
from cpsched import InputError

# The flow time has one optimum. Fence can slip by 3, and Wednesday 2027-01-06 is a holiday.
SHED = "Task,Duration,Predecessors\nDig,2,\nFence,3,\nBuild,4,Dig\n"
DATES = ("--start-date", "2027-01-04", "--holidays", "2027-01-06")
SOLVE = ("solve", "shed.csv", "--method", "balas", "--minimize", "flow_time")
TABLE = (
    "activity,mode,start,finish,mode_name,start_date,finish_date,float,critical\n"
    "Dig,1,0,2,,2027-01-04,2027-01-05,0,yes\n"
    "Fence,1,0,3,,2027-01-04,2027-01-07,3,no\n"
    "Build,1,2,6,,2027-01-07,2027-01-12,0,yes\n"
)
FENCE = {"activity": "Fence", "mode": 1, "start": 0, "finish": 3}
FURTHER = {"start_date": "2027-01-04", "finish_date": "2027-01-07", "float": 3, "critical": False}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def _shed(cli):
    Path("shed.csv").write_text(SHED)


def test_the_print_and_the_table(cli):
    lines = cli(*SOLVE, *DATES, "--float", "-o", "plan.csv").out.splitlines()
    assert "Fence 1 0 3 2027-01-04 2027-01-07 3 no" in [" ".join(x.split()) for x in lines]
    assert "A slip within the float keeps the makespan, but may worsen flow_time." in lines
    assert Path("plan.csv").read_text() == TABLE


def test_the_document_has_only_what_is_asked_for(cli):
    plain, full = cli(*SOLVE, "--json").json, cli(*SOLVE, *DATES, "--float", "--json").json
    assert (plain["schedule"][1], full["schedule"][1]) == (FENCE, FENCE | FURTHER)
    assert full.keys() - plain.keys() == {"dates"}


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_is_read_back_without_a_doubt(cli, plan):
    cli(*SOLVE, *DATES, "--float", "-o", plan)
    checked, again = cli("check", "shed.csv", plan, *DATES), cli(*SOLVE, *DATES, "--start", plan)
    assert "The schedule is valid. It finishes on 2027-01-12." in checked.out
    assert again.status == 0 and "warning" not in checked.err + again.err
    moved = cli("check", "shed.csv", plan, "--start-date", "2027-01-04")
    assert moved.status == 1 and "3 violations" in moved.out


def test_an_edited_date_does_not_pass(cli):
    Path("plan.csv").write_text(TABLE.replace("6,,2027-01-07", "6,,2027-01-08"))
    fault = "Build: its start_date is stated as '2027-01-08', but from 2 to 6 it is 2027-01-07"
    assert cli("check", "shed.csv", "plan.csv", *DATES, "--json").json["violations"] == [fault]
    with pytest.warns(UserWarning, match=fault):
        cli(*SOLVE, *DATES, "--start", "plan.csv")
    assert "dates were not compared" in cli("check", "shed.csv", "plan.csv").err
    with pytest.warns(UserWarning, match="dates were not compared"):
        cli(*SOLVE, "--start", "plan.csv")


def test_a_table_as_a_spreadsheet_saved_it_with_an_old_float(cli):
    Path("plan.csv").write_text(TABLE.replace("2027-01-07", "1/7/2027").replace("3,no", "2,FALSE"))
    ran = cli("check", "shed.csv", "plan.csv", *DATES)
    assert ran.status == 0 and "Fence: its float is stated as '2'" in ran.err


def test_what_is_kept_cannot_slip(cli):
    cli(*SOLVE, "-o", "plan.csv")
    ran = cli(*SOLVE, "--start", "plan.csv", "--keep-until", 1, "--float", "--json", "-o", "r.json")
    assert ran.json["schedule"][1]["float"] == 0
    assert cli("check", "shed.csv", "r.json").status == 0


def test_a_rule_about_time_is_refused_before_the_solve(cli, monkeypatch):
    assert (
        cli(*SOLVE[:2], "--method", "interval", "--float", "--rule", "mode('Dig') == 1").status == 0
    )
    monkeypatch.setattr("cpsched.solving.solve.solve_goal", None)
    ran = cli("solve", "shed.csv", "--float", "--rule", "start('Fence') <= 1")
    assert ran.status == 2 and "rules about time, such as 'added 1'" in ran.err


def test_a_bound_that_a_slip_could_break_is_named():
    result = cpsched.solve(
        cpsched.read("shed.csv"), bounds={"F": 4, "cost": 0}, method="balas", floats=True
    )
    assert result.notes[-1].endswith("may worsen flow_time, even past a bound.")


def test_a_certificate_checks_dates_and_float(cli):
    cli(*SOLVE, *DATES, "--float", "-o", "r.json")
    assert cli("certify", "shed.csv", "r.json", "-o", "proof").status == 0
    assert cli("verify", "proof").status == 0
    saved = Path("proof/result.json")
    text = saved.read_text()
    for old, new, status, message in [
        ('"2027-01-12"', '"2027-01-11"', 1, "finish_date is stated as"),
        ('"2027-01-12"', '"12/01/2027"', 2, "expected a date"),
        ('"2027-01-06"', '"2027-01-05"', 1, "finish_date is stated as"),
        ('"float": 3', '"float": 4', 1, "gives a float of 3"),
        ('"critical": false', '"critical": true', 1, "critical is stated as"),
        (text, json.dumps(json.loads(text) | {"dates": None}), 1, "dates: missing"),
    ]:
        saved.write_text(text.replace(old, new))
        ran = cli("verify", "proof")
        assert ran.status == status and message in ran.out + ran.err, new


def test_a_front_has_dates_and_explain_says_that_it_has_none(cli):
    given = ("shed.csv", "--method", "balas", *DATES)
    lines = cli("pareto", *given, "--format", "csv").out.splitlines()
    assert [line.split(",")[-1] for line in lines] == ["finish_date", "2027-01-12"]
    (point,) = cli("pareto", *given, "--json").json["points"]
    assert point["schedule"][2]["finish_date"] == "2027-01-12"
    assert "only to read the project, and gives periods" in cli("explain", *given).err


def test_from_python():
    project = cpsched.read("shed.csv", start_date="2027-01-04", holidays="2027-01-06")
    result = cpsched.solve(project, "flow_time", method="balas", floats=True)
    assert result.floats == {"Dig": 0, "Fence": 3, "Build": 0}
    row = [datetime(2027, 1, 4), datetime(2027, 1, 7), 3]
    frame = result.to_frame()
    assert list(frame.loc[1, list(FURTHER)]) == [*row, False]
    assert ">2027-01-12</td>" in result._repr_html_()
    for name in ("plan.csv", "plan.xlsx", "plan.json", "plan.xml"):
        cpsched.write_plan(cpsched.read("shed.csv"), result, name)
    assert Path("plan.csv").read_text() == TABLE
    assert [c.value for c in openpyxl.load_workbook("plan.xlsx").active[3][5:]] == [*row, "no"]
    assert json.loads(Path("plan.json").read_text())["schedule"][1] == FENCE | FURTHER
    assert "<Finish>2027-01-12T17:00:00</Finish>" in Path("plan.xml").read_text()
    with pytest.raises(InputError, match="names no plan"):
        cpsched.write_plan(project, result, "plan.txt")
    Path("shed.csv").write_text(SHED.replace("Dig,2", "Dig,3"))
    with pytest.raises(InputError, match="does not fit"):
        cpsched.write_plan(cpsched.read("shed.csv"), result, "plan.csv")
