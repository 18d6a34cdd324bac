"""Projects whose tables hold dates. 2027-01-04 is a Monday."""

from datetime import date, datetime
from fractions import Fraction

import openpyxl
import pytest

import cpsched
from cpsched import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*assumptions")


@pytest.fixture
def read(tmp_path):
    def call(row, heading="Duration", start_date="2027-01-04", **keywords):
        (tmp_path / "t.csv").write_text(f"Task,{heading},Release,Due,Deadline\nDig,{row}\n")
        return cpsched.read(tmp_path / "t.csv", start_date=start_date, **keywords)

    return call


def times(project):
    (a,) = project.activities
    return a.modes[0].duration, a.release, a.due, a.deadline


@pytest.mark.parametrize(
    ("duration", "keywords", "period", "expected"),
    [
        ("2", {}, 1, (2, 5, 10, 15)),
        ("2", {"holidays": "2027-01-06,2027-01-15"}, 1, (2, 4, 8, 13)),
        ("2", {"workdays": "all"}, 1, (2, 7, 12, 21)),
        ("1.5", {"period": 0.5}, Fraction(1, 2), (3, 10, 20, 30)),
        ("2 days", {"period": "4h"}, Fraction(1, 2), (4, 10, 20, 30)),
        ("3", {"heading": "Duration (hours)"}, Fraction(1, 8), (3, 40, 80, 120)),
        ("3h", {"day_hours": 10}, Fraction(1, 10), (3, 50, 100, 150)),
        ("2 wk", {}, 5, (2, 1, 2, 3)),
        ("2 wk", {"workdays": "mon-sat", "period": "1d"}, 1, (12, 6, 11, 18)),
    ],
)
def test_dates_count_in_the_periods_of_the_table(read, duration, keywords, period, expected):
    project = read(f"{duration},2027-01-11,15 Jan 2027,24.01.2027", **keywords)
    assert (times(project), project.dates.period) == (expected, period)
    assert project.dates.day_minutes == 60 * keywords.get("day_hours", 8)


def test_a_time_of_day_counts_the_hours_worked(read):
    project = read("3h,2027-01-05 08:00,2027-01-05 14:00,1/13/27 5:00 PM")
    assert times(project) == (3, 8, 13, 64)
    assert "8:00-12:00 and 13:00-17:00" in project.reading


def test_periods_may_stand_beside_dates_and_an_early_release_is_0(read):
    project = read("2,2026-12-01,7,2027-01-09")
    assert times(project) == (2, 0, 7, 5)
    assert "took a release before the start date as 0" in project.reading


def test_the_dates_of_a_workbook_and_of_a_summary(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Task", "Outline Level", "Duration", "Release time", "Deadline"])
    book.active.append(["Site", 1, 2, None, date(2027, 4, 3)])
    book.active.append(["Dig", 2, 2, datetime(2027, 3, 4)])
    book.save(tmp_path / "t.xlsx")
    assert times(cpsched.read(tmp_path / "t.xlsx", start_date="2027-03-01")) == (2, 3, None, 25)


@pytest.mark.parametrize(
    ("row", "keywords", "message"),
    [
        ("2,,03/04/2027,", {}, r"row 2, column D \(Due\): '03/04/2027' is ambiguous"),
        ("2,,2027-02-30,", {}, "is no date"),
        ("2,,,2027-01-01", {}, "before the start date"),
        ("2,,46400,", {}, "lost its format"),
        ("2,,20270113,", {}, "lost its format"),
        ("2 wk,,2027-01-13,", {}, "until '2027-01-13' is not a whole.*--period 0.2"),
        ("2,,,", {"heading": "Duration (calendar days)"}, "--workdays all"),
        ("2 edays,,,", {}, "elapsed time"),
        ("2,,2027-01-13,", {"start_date": None}, "--start-date"),
        ("2,,2027-01-13,\nFill,1,,4,\nPave,1,,5,", {"start_date": None}, "row 2.*--start-date"),
    ],
)
def test_refusals(read, row, keywords, message):
    with pytest.raises(InputError, match=message):
        read(row, **keywords)
