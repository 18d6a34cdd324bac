"""Files that Microsoft Project itself saved, held to the dates and costs that stand in them."""

import re
from datetime import date
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import cpsched
from cpsched import InputError
from tests.formats.ms_project.exports import assign, parsed, task
from tests.support import data


def sample(name):
    return data(f"ms-project/{name}.xml").read_text(encoding="utf-8")


def saved_dates(text):
    tasks = ElementTree.fromstring(text).iterfind("{*}Tasks/{*}Task")
    work = [t for t in tasks if "1" not in (t.findtext("{*}Summary"), t.findtext("{*}IsNull"))]
    return [
        tuple(date.fromisoformat(t.findtext("{*}" + end)[:10]) for end in ("Start", "Finish"))
        for t in work
    ]


def solved_dates(project):
    result = cpsched.solve(project, "flow_time", method="interval", workers=1)
    placed = {a.activity: project.dates.span(a.start, a.finish) for a in result.schedule}
    return [placed[name] for name in project.by_name]


@pytest.mark.parametrize("name", ["task-links-project2010-mspdi", "mspdinulltasks"])
def test_the_least_flow_time_gives_the_saved_dates(name):
    assert solved_dates(parsed(sample(name))) == saved_dates(sample(name))


def test_the_links_alone_give_the_saved_dates():
    text = sample("task-links-project2010-mspdi")
    free = parsed(text.replace("<ConstraintType>4<", "<ConstraintType>0<"))
    assert not any(activity.release for activity in free.activities)
    assert solved_dates(free) == saved_dates(text)


def test_a_start_within_the_day_keeps_its_hour():
    project = parsed(sample("mspdinulltasks"))  # 75 hours from 9:00, in days that begin at 8:00
    assert project.dates.period == Fraction(1, 8)
    assert {(a.release, a.modes[0].duration) for a in project.activities} == {(1, 75)}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("SuccessorCalendar", "this is Primavera XML"),
        ("mspdiavailability", "no active tasks"),
        ("resource-type-project2016-mspdi", "no active tasks"),
        ("sample", "'Night Shift' has working times that the project's lacks.*'Second Resource'"),
    ],
)
def test_the_others_are_refused_with_their_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        parsed(sample(name))


def test_without_its_night_shift_the_sample_has_its_saved_cost_and_dates():
    text = sample("sample").replace("<BaseCalendarUID>2<", "<BaseCalendarUID>1<")
    text = text.replace("PT800H", "PT400H")  # the day's and the night's hours were added up
    for each in (text, re.sub("<Cost>[^<]*</Cost>", "", text)):
        project = parsed(each)
        assert sum(project.cost_of(a.modes[0]) for a in project.activities) == Fraction("3526.25")
    assert project.activities[0].modes[0].demands == {"First Resource": 50, "Second Resource": 75}
    ours, saved = solved_dates(project), saved_dates(text)
    # The first task ended with a night, and the last at 8:00 on the day after its last work.
    assert ours[1:-1] == saved[1:-1]
    assert ours[-1] == (date(2003, 1, 7), date(2003, 1, 7))


def with_a_task(name, *uids):
    text = re.sub(r"<Assignments\s*/>|<Assignments>\s*</Assignments>", "", sample(name))
    used = "".join(assign(1, uid, Cost=700) for uid in uids)
    text = text.replace("</Project>", f"<Assignments>{used}</Assignments></Project>")
    return parsed(text.replace("</Tasks>", f"{task(1)}</Tasks>"))


def test_the_periods_of_availability():
    # From 11 June 2009 there are 15 working days to 2 July, 37 to 2 August, and 50 to the 20th.
    (capacity,) = with_a_task("mspdiavailability", 2).capacities
    assert capacity.steps == ((0, 100), (15, 60), (37, 0), (50, 75), (57, 0))


def test_the_kinds_of_resource():
    project = with_a_task("resource-type-project2016-mspdi", 1, 6, 11)
    kinds = {resource.name: resource.kind for resource in project.resources}
    assert kinds == {"Material Resource 1": "nonrenewable", "Work Resource 1": "renewable"}
    assert project.cost_of(project.activities[0].modes[0]) == 21
