"""What is read, what is listed as left out, and what is refused."""

import gzip
import io
import re
import sys
from datetime import date
from fractions import Fraction

import pytest

import cpsched
from cpsched import InputError, Link, NonRenewable
from cpsched.domain import limits
from cpsched.studies.sweep.files import Files
from cpsched.studies.sweep.instances import entries_of
from tests.formats.ms_project.exports import (
    DAY,
    FF,
    FS,
    SF,
    SS,
    USUAL,
    assign,
    calendar,
    exception,
    export,
    hours,
    jan,
    link,
    parsed,
    period,
    read,
    resource,
    standard,
    task,
    under,
    week,
    xml,
)
from tests.support import SAMPLES, SCENARIOS

CREW = resource(1, "Crew"), assign(1, 1)
OWN_CREW = resource(1, "Crew", CalendarUID=2), assign(1, 1)
HOLIDAY = standard(exception("2027-01-06"))
CLINIC = SCENARIOS / "clinic.xml"


def windows(project):
    return [(a.release, a.deadline, a.due) for a in project.activities]


def total_cost(project):
    return sum(project.cost_of(a.modes[0]) for a in project.activities)


def availability(*periods):
    keys = "AvailableFrom", "AvailableTo", "AvailableUnits"
    each = (xml("AvailabilityPeriod", **dict(zip(keys, x, strict=True))) for x in periods)
    return xml("AvailabilityPeriods", *each)


def worked(first, last, value):
    return xml("TimephasedData", Type=1, Start=jan(first), Finish=jan(last), Value=value)


@pytest.mark.parametrize(
    ("kind", "time", "window"),
    [
        (2, "08:00", (4, 6)),
        (3, "17:00", (3, 5)),
        (4, "08:00", (4, None)),
        (4, "17:00", (5, None)),
        (5, "08:00", (0, 6)),
        (6, "17:00", (3, None)),
        (7, "17:00", (0, 5)),
        (7, "00:00", (0, 4)),
    ],
)
def test_a_constraint_on_the_fifth_working_day(kind, time, window):
    project = read(HOLIDAY, task(1, 2, ConstraintType=kind, ConstraintDate=jan(11, time)))
    assert windows(project) == [(*window, None)]


def test_a_summary_binds_the_work_under_it():
    project = read(
        task(1),
        task(2, 9, link(1), ConstraintType=7, ConstraintDate=jan(15, "17:00"), FixedCost=500),
        under(3, 1, Deadline=jan(8, "17:00")),
        under(4, 9, link(3), ConstraintType=4, ConstraintDate=jan(6)),
        task(5, 2, OutlineLevel=3),
        task(6, 1, link(2, SS, 4800), link(2, FF)),
        resource(1, "Crew", StandardRate=10),
        assign(2, 1, Work="PT72H0M0S"),
    )
    assert set(project.precedences) == {("A", "C"), ("A", "E"), ("C", "E")}
    assert {*project.links} == {
        Link("C", "F", "SS", lag=1),
        Link("C", "F", "FF"),
        Link("E", "F", "FF"),
    }
    assert windows(project) == [(0, None, None), (0, 10, 5), (2, 10, None), (0, None, None)]
    assert [a.name for a in project.activities if a.modes[0].demands] == ["C", "E"]
    assert total_cost(project) == 5 + 720
    assert "each activity under 'B' takes that summary's resources" in project.reading


def test_the_outline_follows_the_ids_and_passes_over_blank_rows():
    project = read(under(3), task(4, 1, link(1)), task(1), task(2, IsNull=1))
    assert project.precedences == (("C", "D"),)


def test_names_are_kept_apart():
    names = ["Dig", "Dig", "Dig (2)", None, " Two\nlines "]
    project = read(*(task(n, Name=name) for n, name in enumerate(names, 1)))
    assert [*project.by_name] == ["Dig (1)", "Dig (2) (2)", "Dig (2)", "Task (4)", "Two lines"]


def test_inactive_tasks_go_with_their_links():
    project = read(task(1, Active=0), under(2), task(3, 1, link(2)), task(4, Active="false"), *CREW)
    assert [*project.by_name] == ["C"] and not project.precedences and not project.resources
    assert "ignored the inactive tasks 'B', 'D', with their links" in project.reading


@pytest.mark.parametrize(
    ("days", "lag", "form", "periods"),
    [
        ({}, -9600, 7, -2),
        ({}, 75, 19, 3),
        ({}, 14 * 14400, 8, 10),
        ({"sat": DAY, "sun": DAY}, 3 * 14400, 40, 3),
    ],
)
def test_lags(days, lag, form, periods):
    project = read(standard(**days), task(1, 4), task(2, 1, link(1, SF, lag, form)))
    assert project.links == (Link("A", "B", "SF", lag=periods),)


def test_elapsed_time_is_working_time_around_the_clock():
    always = standard(**dict.fromkeys(USUAL, (0, 0)))
    project = read(always, task(1, Duration="PT36H", DurationFormat=6), start_date="2027-01-04")
    assert (project.activities[0].modes[0].duration, project.dates.period) == (3, Fraction(1, 2))


def test_the_period_is_the_longest_that_fits_unless_one_is_given():
    parts = task(1, 2), task(2, 4, link(1, FS, 2400))
    for given, duration, length in [(None, 4, "1/2"), ("2h", 8, "1/4"), (0.125, 16, "1/8")]:
        project = read(*parts, period=given)
        assert project.activities[0].modes[0].duration == duration
        assert project.dates.period == Fraction(length)
    with pytest.raises(InputError, match=r"none is rounded.*--period 240min"):
        read(*parts, period="1d")
    assert read(*parts, period="240min") == read(*parts)


def test_flags_change_the_calendar_and_constraints_keep_their_dates():
    parts = HOLIDAY, task(1, ConstraintType=4, ConstraintDate=jan(12)), calendar(2), *OWN_CREW
    for options, release in [
        ({}, 5),
        ({"start_date": "2027-01-07"}, 3),
        ({"holidays": "2027-01-08"}, 4),
        ({"workdays": "mon-sat"}, 6),
        ({"workdays": "mon-thu"}, 4),
    ]:
        project = read(*parts, **options)
        assert project.activities[0].release == release
        assert project.dates.day(release) == date(2027, 1, 12)
        assert project.capacities[0].steps == ((0, 1),)


def test_uneven_days_are_refused_with_a_flag_that_works():
    for odd, flag, value in [
        (standard(fri=(8, 12)), "workdays", "mon-fri"),
        (standard(exception("2027-01-08", times=(8, 12))), "holidays", "2027-01-08"),
    ]:
        with pytest.raises(InputError, match=f"--{flag} {value}"):
            read(odd, task(1))
        assert read(odd, task(1), **{flag: value}).dates.day_minutes == 480


def test_holidays_in_the_older_form():
    day = xml("WeekDay", period("2027-01-05", "2027-01-06"), hours(), DayType=0)
    assert read(standard(xml("WeekDays", day)), task(1)).dates.day(1) == date(2027, 1, 7)


def test_a_start_in_the_evening_is_the_next_morning():
    project = parsed(export(task(1), StartDate=jan(8, "17:00")))
    assert (project.dates.day(0), project.activities[0].release) == (date(2027, 1, 11), 0)


def test_availability_less_time_off():
    periods = availability(
        (jan(5, "00:00"), jan(12, "23:59"), 2), (jan(13, "00:00"), "2049-12-31T23:59:00", 3)
    )
    parts = (
        HOLIDAY,
        calendar(2, exception("2027-01-08", "2027-01-11")),
        task(1),
        resource(1, "Crew", periods, CalendarUID=2, MaxUnits=2),
        assign(1, 1, 0.5),
    )
    assert read(*parts).capacities[0].steps == ((0, 0), (1, 200), (3, 0), (5, 200), (6, 300))
    assert read(*parts, capacities={"Crew": 4}).capacities[0].steps == ((0, 400), (3, 0), (5, 400))


def test_a_shorter_week():
    project = read(calendar(2, week(wed=())), task(1, 3), task(2, 4), *OWN_CREW, assign(2, 1))
    result = cpsched.solve(project, method="interval", workers=1)
    assert result.objective == 11  # Thursday to Tuesday, and then Thursday to Monday


def test_a_shorter_week_outlasts_a_long_leave():
    project = read(
        calendar(2, week(wed=()), exception("2027-01-04", "2027-03-28")), task(1), *OWN_CREW
    )
    assert cpsched.solve(project, method="interval", workers=1).objective == 12 * 5 + 1


def test_three_thirds_fit_one_unit():
    project = read(task(1), resource(1, "Crew"), assign(1, 1, 0.333333333333333))
    assert 3 * project.activities[0].modes[0].demands["Crew"] <= project.resources[0].capacity


def test_materials_and_costs():
    project = read(
        task(1, 2, FixedCost=1050),
        task(2, Cost=300),
        resource(1, "Sand", Type=0, StandardRate=20, CostPerUse=700),
        resource(2, "Fuel", Type=0, StandardRate=2),
        resource(3, "Travel", Type=0, IsCostResource=1),
        resource(4, "Crew", StandardRate=10, MaxUnits=2),
        resource(5, "Paint", Type=0, StandardRate=9),
        assign(1, 1, 1.5),
        assign(1, 2, 3, HasFixedRateUnits=0, RateScale=3, Work="PT6H0M0S"),
        assign(1, 3, Cost=9900),
        assign(1, 4, 2),
        assign(1, 5, 2, Cost=400),  # by a cheaper table of rates
    )
    assert project.resources[:2] == (NonRenewable("Sand", cost=0.2), NonRenewable("Fuel", cost=2))
    assert project.activities[0].modes[0].demands == {"Sand": 150, "Fuel": 6, "Crew": 2, "Paint": 2}
    assert total_cost(project) == Fraction("10.5") + 3 + (30 + 7) + 12 + 99 + 320 + 4


def test_a_manual_task_starts_no_earlier():
    project = read(task(1, Manual=1, Start=jan(7)), task(2, Manual=0, Start=jan(7)))
    assert [a.release for a in project.activities] == [3, 0]
    assert "assumptions: took the manual start of 'A' as its earliest" in project.reading


GAP = worked(4, 5, "PT8H0M0S"), worked(5, 6, "PT0H0M0S"), worked(6, 7, "PT8H0M0S")
RATES = xml("Rates", xml("Rate", RatesFrom=jan(1)), xml("Rate", RatesFrom=jan(9)))
LEFT_OUT = {
    "the split or pause in 'A'": [task(1, 2, Start=jan(4), Finish=jan(6, "17:00"))],
    "the split or pause in 'B'": [task(2, 3), assign(2, -65535, 1, *GAP)],
    "the saved dates of 'A'": [task(1, 2, Start=jan(4), Finish=jan(4, "17:00"))],
    "'as late as possible' on 'A'": [task(1, ConstraintType=1)],
    "the progress of 'A', 'B'": [task(1, PercentComplete=40), task(2, ActualStart=jan(4))],
    "the levelling delay of 'A'": [task(1, LevelingDelay=4800)],
    "the priority of 'A'": [task(1, Priority=1000)],
    "the exemption of 'A'": [task(1, IgnoreResourceCalendar=1)],
    "the calendar of the summary 'A'": [calendar(2), task(1, CalendarUID=2), under(2)],
    "the work contour of 'A'": [task(1), CREW[0], assign(1, 1, WorkContour=3)],
    "the assignment delay of 'A'": [task(1), CREW[0], assign(1, 1, Delay=2400)],
    "the stated work of 'A'": [task(1), CREW[0], assign(1, 1, Work="PT4H0M0S")],
    "the resources 'Crew', which no task uses": [task(1), CREW[0]],
    "the budget 'Fund'": [task(1), resource(1, "Fund", IsBudget=1), CREW[1]],
    "the changes in the rates of 'Crew'": [task(1), resource(1, "Crew", RATES), CREW[1]],
    "the times that 'Crew' works": [
        calendar(2, exception("2027-01-09", times=DAY)),
        task(1),
        *OWN_CREW,
    ],
}


@pytest.mark.parametrize("what", LEFT_OUT)
def test_what_is_left_out_is_listed(what, tmp_path):
    (path := tmp_path / "p.xml").write_text(export(*LEFT_OUT[what]))
    with pytest.warns(UserWarning, match=f"; ignored {what}") as caught:
        cpsched.read(path)
    assert str(caught[0].message).count("ignored") == 1


def test_scheduling_from_the_finish_is_listed():
    assert (
        "ignored the scheduling from the f" in parsed(export(task(1), ScheduleFromStart=0)).reading
    )


REFUSED = {
    "a calendar of its own, as 'A' has": [calendar(2, week(sat=DAY)), task(1, CalendarUID=2)],
    "the duration of 'A' is in elapsed time": [task(1, 9, DurationFormat=8)],
    "the lag of 'A' -> 'B' is in elapsed time": [task(1), task(2, 1, link(1, FS, 14400, 8))],
    "the lag of 'A' -> 'C' is in elapsed": [HOLIDAY, task(1), task(3, 1, link(1, FS, 100800, 10))],
    "the lag of 'A' -> 'D' is in elapsed": [task(1), task(4, 1, link(1, FS, 50, 20))],
    "a predecessor of 'B' is in another project": [task(1), task(2, 1, link(1, CrossProject=1))],
    "a predecessor of 'A' is in another project or is missing": [task(1, 1, link(7))],
    "another project's file holds 'A', 'B'": [task(1, ExternalTask=1), task(2, IsSubproject=1)],
    "the summary 'A' has no tasks": [task(1, Summary=1), task(2)],
    "under 'A' starts first": [task(1), under(2), under(3), task(4, 1, link(1, SS))],
    "no fixed duration to take a share of": [task(1), under(2), task(3, 1, link(1, FS, 50, 19))],
    "to its own work": [task(1), under(2, 1, link(1))],
    "on the summary 'A' binds just one": [task(1, ConstraintType=2), under(2)],
    "'A' finish before the project starts": [
        task(1, ConstraintType=7, ConstraintDate="2026-12-01T17:00:00")
    ],
    "working times that the project's lacks": [calendar(2, week(sat=DAY)), task(1), *OWN_CREW],
    "'A' would have to pause": [calendar(2, week(wed=())), task(1, 5), *OWN_CREW],
    "task 'A': Duration must be hours.*not '3 days'": [task(1, Duration="3 days")],
    "task 'A': Duration must be .* missing": [task(1, Duration=None)],
    "Duration is given twice": [task(1, 1, "<Duration>PT1H0M0S</Duration>")],
    "ConstraintDate must be a date": [task(1, ConstraintType=4, ConstraintDate="01/02/2027")],
    "ConstraintType must be from": [task(1, ConstraintType=8)],
    "Units must be a number": [task(1), CREW[0], assign(1, 1, "1,5")],
    "Active must be 0 or 1": [task(1, Active="no")],
    "UID must be unique": [task(1), task(1)],
    "ResourceUID must be that of a resource": [task(1), CREW[1]],
    "TaskUID must be that of a task": [task(2), *CREW],
    "calendar 5 is missing": [task(1, CalendarUID=5)],
    "periods that do not overlap": [
        task(1),
        resource(1, "Crew", availability((jan(4), jan(8), 1), (jan(6), jan(12), 2))),
        CREW[1],
    ],
    "cycle": [task(1, 1, link(2)), task(2, 1, link(1))],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_held_is_refused(cause):
    with pytest.raises(InputError, match=cause):
        read(*REFUSED[cause])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"A": "name"}}, "leave out --column"),
        ({"sheet": "Tasks", "day_hours": 7}, "leave out --day-hours and --sheet"),
        ({"capacities": {"Crw": 2}}, "did you mean 'Crew'"),
        ({"period": "1 month"}, "minutes, hours, days or weeks"),
    ],
)
def test_options_that_make_no_sense(options, cause):
    with pytest.raises(InputError, match=cause):
        read(task(1), *CREW, **options)


def test_a_bare_file_needs_a_start_date():
    with pytest.raises(InputError, match="--start-date"):
        cpsched.read(SAMPLES / "one-task.xml")
    with pytest.warns(UserWarning, match="for lack of a calendar"):
        project = cpsched.read(SAMPLES / "one-task.xml", start_date="2027-01-04")
    assert project.by_name["Dig"].modes[0].duration == 2


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("UTF-8", "utf-8-sig", "Żuraw"),
        ("UTF-16", "utf-16", "Żuraw"),
        ("UTF-16", "utf-16-be", "Żuraw"),
        ("UTF-16", "utf-8", "Żuraw"),
        ("UTF-32", "utf-32", "Żuraw"),
        ("windows-1251", "cp1251", "Кран"),
        ("Shift_JIS", "shift_jis", "基礎"),
    ],
)
def test_encodings(declared, encoding, name):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n{export(task(1, Name=name))}'
    assert [*parsed(text.encode(encoding)).by_name] == [name]


def test_a_prefix_for_the_namespace():
    text = re.sub("<(/?)", r"<\1p:", export(task(1, 2))).replace("xmlns", "xmlns:p")
    assert parsed(text) == read(task(1, 2))


def test_entities_damage_and_size_are_refused(monkeypatch):
    text = export(task(1, Name="&a;"))
    for bad, cause in [
        (f'<!DOCTYPE Project [<!ENTITY a "Dig">]>{text}', "DOCTYPE"),
        (export(task(1))[:-20], "cut off"),
        (export(task(1, 1, "<a>" * 40 + "</a>" * 40)), "levels of nesting"),
    ]:
        with pytest.raises(InputError, match=cause):
            parsed(bad)
    for limit, cause in [("ACTIVITIES", "2 activities"), ("DOCUMENT_ITEMS", "XML elements")]:
        monkeypatch.setattr(limits, limit, 1)
        with pytest.raises(InputError, match=cause):
            read(task(1), task(2))


def test_the_command_takes_it_packed_on_standard_input(cli, monkeypatch):
    packed = io.BytesIO(gzip.compress(CLINIC.read_bytes()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    ran = cli("info", "-", "--capacity", "Builders=4")
    assert ran.status == 0 and "Builders (capacity 4)" in ran.err and "heading" not in ran.out


def test_an_instance_of_a_sweep_keeps_its_dates():
    entry = {"files": "clinic.xml", "holidays": "2027-04-01"}
    ((instance, _),) = entries_of(entry, SCENARIOS, Files())
    assert instance.read() == cpsched.read(CLINIC, holidays="2027-04-01")
    assert instance.read().dates.holidays == {
        date(2027, 3, 26),
        date(2027, 3, 29),
        date(2027, 4, 1),
    }
