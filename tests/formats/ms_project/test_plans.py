"""A written plan reads back as its problem, and says what it leaves out."""

import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules
from hypothesis import assume, given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Assignment, Dates, InputError, Link, Mode, Project
from cpsched.formats.ms_project import write_plan
from cpsched.formats.ms_project.writer import render
from tests.formats.ms_project.exports import parsed
from tests.support import SCENARIOS, WORKSHOP, examples, linked_projects

DATES = st.builds(
    Dates,
    st.sampled_from(["2027-01-04", "2027-01-09"]),
    st.sampled_from(["mon-fri", "all", "sun-thu"]),
    st.sampled_from([None, "2027-01-05,2027-01-11..2027-01-12"]),
    period=st.sampled_from([1, 2, Fraction(1, 2), Fraction(3, 8), Fraction(1, 480)]),
    extra_days=st.sampled_from([None, "2027-01-09"]),
    shifts=st.sampled_from([((480, 720), (780, 1020)), ((0, 1440),)]),
)
TWO = Project(
    activities=[Activity("a", [Mode(2)]), Activity("b", [Mode(1)])], dates=Dates("2027-01-04")
)
LATE = Assignment("a", 1, 0, 2), Assignment("b", 1, 3, 4)


@examples(80)
@given(linked_projects(), DATES)
def test_a_plan_reads_back_as_its_problem(project, dates):
    project = evolve(project, dates=dates)
    schedule = next(iter(schedules(project)), None)
    assume(schedule)
    text, losses = render(project, schedule)
    back = parsed(text)
    assert (back.dates.period, back.dates.shifts) == (dates.period, dates.shifts)
    assert [*map(back.dates.day, range(12))] == [*map(dates.day, range(12))]
    assert cpsched.check(back, [evolve(a, mode=1) for a in schedule]) == []
    theirs = {capacity.label: capacity for capacity in back.capacities}
    for at in schedule:
        old, new = project.by_name[at.activity], back.by_name[at.activity]
        mode, (only,) = old.modes[at.mode - 1], new.modes
        assert evolve(old, modes=[only], predecessors=new.predecessors) == new
        assert (only.duration, only.cost) == (mode.duration, mode.cost)
        assert back.cost_of(only) == project.cost_of(mode)
        for capacity in (c for c in project.capacities if c.held_by(mode)):
            assert theirs[capacity.label].held_by(only) == capacity.held_by(mode)
            assert theirs[capacity.label].steps == capacity.steps
    budgets = {resource.name: resource.budget for resource in project.consumables}
    assert all(resource.budget == budgets[resource.name] for resource in back.consumables)
    if "link" not in losses:
        modes = {a.activity: a.mode - 1 for a in schedule}
        assert ties(back, modes) == ties(project, modes)


def ties(project, modes):
    links = [*(Link(*pair) for pair in project.precedences), *project.links]
    lags = (x.lag if type(x.lag) is int else x.lag[modes[x.before]][modes[x.after]] for x in links)
    return {(x.before, x.after, x.type, lag) for x, lag in zip(links, lags, strict=True)}


def test_a_pin_is_no_part_of_the_problem_until_a_planner_moves_it():
    text, _ = render(TWO, LATE)
    assert parsed(text).by_name["b"].release == 0
    moved = text.replace("<ConstraintDate>2027-01-07", "<ConstraintDate>2027-01-08")
    assert parsed(moved).by_name["b"].release == 4


def test_what_a_plan_cannot_hold_is_warned_of(tmp_path):
    links = [Link("a", "b", max_lag=4), Link("b", "a", "SS", lag=-9)]
    project = evolve(TWO, links=links, rules={"r": "start('b') >= 3"})
    with pytest.warns(UserWarning, match="maximum lag of 'a' -> 'b'.*close a cycle.*the rule 'r'"):
        write_plan(project, LATE, tmp_path / "plan.xml")


def test_from_the_command_and_from_python(cli):
    clinic, flags = SCENARIOS / "clinic.xml", ["--method", "interval", "--workers", 1]
    assert cli("solve", clinic, *flags, "--ms-project", "plan.xml").status == 0
    with warnings.catch_warnings(action="error"):
        project = cpsched.read(clinic)
        cpsched.write_plan(project, cpsched.solve(project, method="interval"), "again.xml")
        for back in map(cpsched.read, ["plan.xml", "again.xml"]):
            assert (back, back.dates) == (project, project.dates)


def test_a_plan_needs_dates_and_a_schedule(cli):
    assert "--start-date" in cli("solve", WORKSHOP, "--ms-project", "plan.xml").err
    assert "not as a schedule" in cli("check", WORKSHOP, SCENARIOS / "clinic.xml").err
    assert "solve --ms-project" in cli("convert", WORKSHOP, "plan.xml").err
    nothing = cpsched.solve(TWO, bounds={"makespan": 1}, method="interval")
    for result, cause in [
        (nothing, "the result is infeasible"),
        (evolve(nothing, schedule=LATE[:1]), "does not fit"),
        (LATE, "expected a Result"),
    ]:
        with pytest.raises(InputError, match=cause):
            cpsched.write_plan(TWO, result, "plan.xml")
    assert not list(Path().iterdir())
