"""MPXJ reads our plans and the files that we read, and works their dates out again."""

import json
import subprocess
import sys
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path

import pytest

import cpsched
from cpsched import Activity, Assignment, Dates, Link, Mode, NonRenewable, Project, Renewable
from cpsched.formats.ms_project import write_plan
from tests.formats.ms_project.exports import (
    DAY,
    FF,
    FS,
    SS,
    USUAL,
    exception,
    export,
    jan,
    link,
    parsed,
    period,
    standard,
    task,
    week,
    xml,
)
from tests.support import SCENARIOS

PROJECT = Project(
    resources=[Renewable("crew", 3), Renewable("lathe", units=["old"]), NonRenewable("steel")],
    activities=[
        Activity("cut & <trim>", [Mode(3, {"crew": 2, "steel": 8})]),
        Activity("turn", [Mode(2, {"lathe": ["old"]})], predecessors=["cut & <trim>"]),
        Activity("żuraw", [Mode(2, {"crew": 3})]),
        Activity("weld", [Mode(4)]),
        Activity("paint", [Mode(1)], release=6),
        Activity("done", [Mode(0)], predecessors=["weld"]),
    ],
    links=[
        Link("turn", "weld", "SS", lag=1),
        Link("weld", "paint", "FF", lag=-1),
        Link("cut & <trim>", "żuraw", "SF", lag=2),
    ],
    dates=Dates("2027-01-04", holidays="2027-01-06"),
)
STARTS = [0, 3, 3, 4, 6, 8]
WHOLE = "2027-01-04", "2029-03-01"
CALENDARS = {
    "a range": exception("2027-02-01", "2027-02-09", Type=1),
    "every third day": exception("2027-02-01", "2027-03-01", Type=7, Period=3),
    "yearly": exception("2027-05-03", WHOLE[1], Type=2, Month=4, MonthDay=3),
    "last Monday of May": exception(*WHOLE, Type=3, Month=4, MonthItem=4, MonthPosition=4),
    "monthly": exception(*WHOLE, Type=4, Period=2, MonthDay=31),
    "second Friday": exception(*WHOLE, Type=5, Period=3, MonthItem=8, MonthPosition=1),
    "fortnightly": exception(*WHOLE, Type=6, Period=2, DaysOfWeek=2 + 32),
    "a Saturday worked": exception("2027-01-09", times=DAY, Type=1),
    "a work week": xml(
        "WorkWeeks",
        xml(
            "WorkWeek", period("2027-07-01", "2027-08-31"), week(**USUAL | {"fri": (), "sat": DAY})
        ),
    ),
}
NETWORK = export(
    standard(exception("2027-01-12", Type=1)),
    task(1, 4),
    task(2, 2, link(1, FS, 50, 19)),
    task(3, 3, link(1, SS, 25, 19)),
    task(4, 1.5, link(2, FF, 2400, 5)),
    task(5, 2, link(4, FS, -4800)),
    task(6, 3, ConstraintType=6, ConstraintDate=jan(14, "17:00")),
    task(7, 2, ConstraintType=3, ConstraintDate=jan(13, "12:00")),
    task(8, 2, ConstraintType=2, ConstraintDate=jan(11)),
)


@pytest.fixture(scope="module")
def mpxj(tmp_path_factory):
    if not (find_spec("jpype") and find_spec("mpxj")):
        pytest.skip("MPXJ is not installed")
    folder = tmp_path_factory.mktemp("mpxj")
    schedule = [
        Assignment(a.name, 1, start, start + a.modes[0].duration)
        for a, start in zip(PROJECT.activities, STARTS, strict=True)
    ]
    write_plan(PROJECT, tuple(schedule), folder / "plan")
    texts = {name: export(standard(part), task(1)) for name, part in CALENDARS.items()}
    texts |= {"network": NETWORK, "clinic": (SCENARIOS / "clinic.xml").read_text()}
    for name, text in texts.items():
        (folder / name).write_text(text)
    names = ["plan", *texts]
    command = [sys.executable, Path(__file__).with_name("mpxj_reader.py"), *names]
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    if ran.returncode == 77:
        pytest.skip("MPXJ needs Java, and there is none")
    assert ran.returncode == 0, ran.stderr
    found = json.loads(ran.stdout.splitlines()[-1])
    return dict(zip(names, found, strict=True)), texts


# One test, so that one JVM starts however the tests are spread over processes.
def test_mpxj_agrees(mpxj):
    found, texts = mpxj
    reads_our_plan(found["plan"])
    days = [date(2027, 1, 4) + timedelta(n) for n in range(800)]
    for name in CALENDARS:
        dates = parsed(texts[name]).dates
        assert dates.holidays | dates.extra_days, name
        assert [str(d) for d in days if not dates.is_worked(d)] == found[name]["days off"], name
    for name in ("network", "clinic"):
        has_our_earliest_dates(parsed(texts[name]), found[name])
    assert found["clinic"]["dates"] == found["clinic"]["recalculated"]


def reads_our_plan(plan):
    # Wednesday the 6th is a holiday. Only a pin keeps the crane from starting on the 4th.
    days = {"cut & <trim>": (4, 7), "turn": (8, 11), "żuraw": (8, 11), "weld": (11, 14)}
    days["paint"] = 13, 13
    dates = {name: [jan(a)[:-3], jan(b, "17:00")[:-3]] for name, (a, b) in days.items()}
    dates["done"] = [jan(14, "17:00")[:-3]] * 2
    assert plan["dates"] == plan["recalculated"] == dates
    assert sorted(plan["links"]) == [
        ["cut & <trim>", "turn", "FS", 0],
        ["cut & <trim>", "żuraw", "SF", 960],
        ["turn", "weld", "SS", 480],
        ["weld", "done", "FS", 0],
        ["weld", "paint", "FF", -480],
    ]
    assert plan["assignments"] == [
        ["cut & <trim>", "crew", 2],
        ["cut & <trim>", "steel", 8],
        ["turn", "lathe (old)", 1],
        ["żuraw", "crew", 3],
    ]


def has_our_earliest_dates(project, theirs):
    resources = [Renewable(r.name, 99) if r.kind == "renewable" else r for r in project.resources]
    free = Project(resources=resources, activities=project.activities, links=project.links)
    result = cpsched.solve(free, "flow_time", method="interval", workers=1)
    ours = {a.activity: [*map(str, project.dates.span(a.start, a.finish))] for a in result.schedule}
    assert ours == {name: [a[:10], b[:10]] for name, (a, b) in theirs["recalculated"].items()}
    minutes = [a.modes[0].duration * project.dates.period * 480 for a in project.activities]
    assert minutes == theirs["minutes"]
    demands = [[a.name, *each] for a in project.activities for each in a.modes[0].demands.items()]
    assert demands == theirs["assignments"]
