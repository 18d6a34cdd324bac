"""Dates against a walk through the calendar, and dates as people write them."""

from datetime import date, datetime, timedelta
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpsched import Dates, InputError
from cpsched.domain.date_texts import holidays_of, moment_of, workdays_of

NEAR = st.dates(date(2027, 12, 15), date(2028, 3, 15))
CHRISTMAS = {date(2027, 12, day) for day in (24, 25, 26)}


@given(NEAR, st.sets(st.integers(0, 6), min_size=1), st.sets(NEAR), st.sets(NEAR, max_size=4))
def test_working_days_are_those_of_a_walk(start, workdays, holidays, extra):
    dates = Dates(start, workdays, holidays, extra_days=extra)
    worked = []
    for day in (start + timedelta(n) for n in range(100)):
        assert dates.time_of(day) == len(worked)
        if day in extra or (day.weekday() in workdays and day not in holidays):
            worked.append(day)
        assert dates.time_of(day, end=True) == len(worked)
    assert [dates.span(n, n + 1) for n in range(len(worked))] == [(day, day) for day in worked]
    assert Dates.from_dict(dates.to_dict()) == dates


@pytest.mark.parametrize(
    ("period", "start", "finish", "days"),
    [
        (1, 0, 5, (4, 8)),
        (1, 4, 6, (8, 11)),
        (1, 0, 0, (4, 4)),
        (1, 5, 5, (8, 8)),
        (0.5, 1, 3, (4, 5)),
        (0.5, 9, 10, (8, 8)),
        (Fraction(3, 8), 2, 3, (4, 5)),
        (5, 1, 3, (11, 22)),
    ],
)
def test_the_first_and_the_last_day_worked(period, start, finish, days):
    span = Dates("2027-01-04", period=period).span(start, finish)
    assert span == tuple(date(2027, 1, day) for day in days)


def test_the_words_say_what_was_taken():
    assert str(Dates("2027-01-03", "mon-sat", "2027-01-04,2027-01-10", period=0.5)) == (
        "Work begins on 2027-01-05, since 2027-01-03 is not worked. A period is 4 hours of a day "
        "of 8. The working days are mon-sat, less 1 holiday."
    )


def test_the_calendar_ends():
    assert Dates("9999-12-30").start_date(1) == date(9999, 12, 31)
    with pytest.raises(InputError, match="outside the years"):
        Dates("9999-12-30").start_date(2)


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-04", "2027/3/4", "4.3.2027", "04.03.27", "4 March 2027", "March 4th, 2027"),
        *("4-Mar-27", "Thu 3/4/27", "Thu 4/3/27", "2027年3月4日", "2027-03-04T00:00:00"),
    ],
)
def test_ways_to_write_a_date(text):
    assert moment_of(text) == datetime(2027, 3, 4)


@pytest.mark.parametrize(("text", "hour"), [("17:00", 17), ("5:00 PM", 17), ("12:00 am", 0)])
def test_a_time_of_day(text, hour):
    assert moment_of(f"1/13/2027 {text}") == datetime(2027, 1, 13, hour)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("03/04/2027", "ambiguous.*2027-03-04 or 2027-04-03"),
        ("27-03-04", "ambiguous"),
        ("Mon 2027-03-04", "does not fall on that day"),
        *((text, "is no date") for text in ("2027-02-30", "4 March", "46391", "tomorrow", "")),
    ],
)
def test_a_doubtful_date_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        moment_of(text)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon to Wed", {0, 1, 2}),
        ("sun-thu", {6, 0, 1, 2, 3}),
        ("mon, thursday", {0, 3}),
        ("all", set(range(7))),
        (["sat", 0], {5, 0}),
    ],
)
def test_workdays(text, days):
    assert workdays_of(text) == days


@pytest.mark.parametrize("wrong", [5, "5", "", "t", "mon-wed-fri", [7]])
def test_wrong_workdays(wrong):
    with pytest.raises(InputError, match="days of the week"):
        workdays_of(wrong)


@pytest.mark.parametrize(
    "text", ["2027-12-24..2027-12-26", "Friday, December 24, 2027, 25.12.2027 to 26.12.2027"]
)
def test_holidays(text):
    assert holidays_of(text) == CHRISTMAS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_a_file_of_holidays(tmp_path, encoding):
    text = "Holidays 2027\nDate;Name\n24.12.2027;Wigilia\n\nŚwięta: 2027-12-25..2027-12-26 # both\n"
    (tmp_path / "days").write_text(text, encoding)
    assert holidays_of(tmp_path / "days") == CHRISTMAS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2027-12-24,2027-12-31\n", "line 1.*more than one date"),
        ("2027-12-24\n01/05/2028\n", "line 2.*ambiguous"),
        ("2027-12-24\nEaster\n", "line 2.*no date"),
        ("2027-12-26..2027-12-24\n", "must run forwards"),
        ("Date\n", "holds no date"),
    ],
)
def test_a_doubtful_file_of_holidays_is_refused(tmp_path, text, message):
    (tmp_path / "days").write_text(text)
    with pytest.raises(InputError, match=message):
        holidays_of(tmp_path / "days")
