import pytest

import cpsched
from cpsched import DoublyConstrained, InputError, Mode, NonRenewable, Renewable
from cpsched.domain import limits
from cpsched.domain.links import Link
from cpsched.formats.projects.any_format import parse
from tests.support import SAMPLES, data

TEXT = (SAMPLES / "lags-by-mode.sch").read_text()


def test_a_last_line_of_two_numbers_is_not_a_patterson_header():
    result = cpsched.solve(cpsched.read(SAMPLES / "lags-two-resources.sch"), method="interval")
    assert (result.status, result.objective) == ("optimal", 5)


def test_a_multi_mode_file():
    project = parse(TEXT.encode())
    assert project.resources == (Renewable("R1", 2), NonRenewable("N1", 8))
    facts = [(a.name, a.weight, a.deadline) for a in project.activities]
    assert facts == [("0", 0, 0), ("1", 1, None), ("2", 1, None), ("3", 0, None)]
    assert project.by_name["1"].modes == (Mode(2, {"R1": 1, "N1": 4}), Mode(1, {"R1": 2, "N1": 6}))
    assert project.links[1:4] == (
        Link("1", "2", "SS", lag=[[1, 2, 3], [4, 5, 6]]),
        Link("1", "3", "SS", lag=[[2], [1]]),
        Link("2", "1", "SS", lag=-7),
    )


def test_a_doubly_constrained_resource_has_two_availabilities():
    text = TEXT.replace("2 1 1 0", "2 1 0 1")
    assert parse(text.replace("\n2 8", "\n2 8 30").encode()).resources[1] == DoublyConstrained(
        "D1", 8, 30
    )
    with pytest.raises(InputError, match=r"line 13: expected 3 availabilities, not 2; .* a budget"):
        parse(text.encode())


def test_as_people_save_it():
    text = "Two jobs\n\n" + TEXT.replace(" ", "\t").replace("\n", " \r\n\r\n").replace("-", "−")
    assert parse(text.encode("utf-16")) == parse(TEXT.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1 2 3 4 5 6]", "[1 2 3]", "line 3: from job 1 to job 2 .* 6 in all, not 3"),
        (" [2 1]", "", "line 3: job 1 announces 2 successors, but lists 2 and has 1 bracket"),
        ("[2 1]", "[2 1", "line 3: job 1's lags must stand in brackets"),
        ("[2 1]", "[2 1.5]", "line 3: a lag of job 1 must be a whole number, not '1.5'"),
        ("[2 1]", f"[2 -{10**16}]", "line 3: a lag of job 1 is past the limit"),
        ("1 2 2 2 3", "1 2 2 2 4", "line 3: there is no job 4"),
        ("1 2 2 2 3", "1 0 2 2 3", "line 3: job 1 needs at least one mode"),
        ("2 3 2 1 3", "5 3 2 1 3", "line 4: expected job 2, not 5"),
        ("  2 1 2 6\n", "", "line 8: expected mode 2 of job 1"),
        ("  2 1 2 6", "  3 1 2 6", "line 8: expected mode 2, not 3"),
        ("  2 1 2 6", "  2 -1 2 6", "line 8: a duration of job 1 must be a whole number"),
        ("\n2 8", "\n2 8\n7", "line 14: more follows"),
        ("2 1 1 0", "200000 1 1 0", "line 1: 200,002 jobs are past the limit"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(TEXT.replace(old, new).encode())


def test_a_file_cut_off_anywhere_is_refused():
    for length in range(len("2 1 1 0"), len(TEXT) - 1):
        with pytest.raises(InputError, match=r"line \d+: .*tried as ProGen/max"):
            parse(TEXT[:length].encode())


def test_the_limit_on_links(monkeypatch):
    monkeypatch.setattr(limits, "LINKS", 4)
    with pytest.raises(InputError, match="5 links are past the limit of 4"):
        parse(TEXT.encode())


@pytest.mark.parametrize(("name", "jobs"), [("j10/PSP1.SCH", 10), ("mm30/psp3.sch", 30)])
def test_public_files(name, jobs):
    path = data("time-lags") / name
    project = cpsched.read(path)
    assert len(project.activities) == jobs + 2
    assert len(project.links) == path.read_text().count("[")


INVESTMENT = (SAMPLES / "investment.sch").read_text()


@pytest.mark.parametrize(("deadline", "least"), [(5, 21), (6, 21), (7, 14), (3, None)])
def test_resource_investment(deadline, least):
    """Jobs of 3 and 4 periods hold 2 units and 1, at 7 a unit."""
    project = parse(INVESTMENT.replace("0 0 5", f"0 0 {deadline}").encode())
    result = cpsched.solve(project, "investment", method="interval", workers=1)
    assert (result.status, result.objective) == ("optimal" if least else "infeasible", least)


def test_investment_with_several_resources_and_modes():
    text = TEXT.replace("2 1 1 0", "2 2 0 0 9").replace(" ", "\t").replace("\n", "\r\n")
    project, lagged = parse(text.encode()), parse(TEXT.encode())
    assert project.criteria == {"investment": "2*peak('R1') + 8*peak('R2')"}
    assert [a.deadline for a in project.activities] == [0, 9, 9, 9]
    assert project.links == lagged.links
    for resource in project.resources:
        most = (max(m.demands.get(resource.name, 0) for m in a.modes) for a in project.activities)
        assert resource.capacity == sum(most) > 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 0 0 5", "2 0 1 0 5", "line 1: .* not renewable it might hold a budget"),
        ("2 1 0 0 5", "2 1 0 0 -1", "line 1: the deadline must be a whole number"),
        ("\n7", "\n7 7", "line 10: expected 1 unit cost, not 2"),
        ("\n7", "\n7.5", "line 10: the unit cost of R1 must be a whole number"),
        ("\n7", "\n7\n3", "line 11: more follows"),
        ("\n7", "", "cut off before the unit costs"),
    ],
)
def test_a_doubtful_investment_file_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(INVESTMENT.replace(old, new).encode())
