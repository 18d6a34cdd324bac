"""Projects read from CSV, and written as tables."""

from fractions import Fraction

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, InputError, Link, Mode, Project
from cpsched.formats.projects.any_format import parse
from cpsched.formats.tables import project_table
from tests.formats.tables.kitchen import KITCHEN, TEXT
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the")


def read(text, encoding="utf-8"):
    return parse(text.encode(encoding), "table")


def problems(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return caught.value.problems


@pytest.mark.parametrize("file", ["scenarios/kitchen.csv", "tests/samples/kitchen.xlsx"])
def test_the_kitchen_has_its_three_values(file):
    with pytest.warns(UserWarning, match=r"ignored the text in column G \(Notes\)") as said:
        project = cpsched.read(ROOT / file)
    assert len(said) == 1
    assert project == KITCHEN
    goals = ["makespan", "cost", "200*makespan + cost"]
    assert [cpsched.solve(project, g, method="interval").objective for g in goals] == [
        11,
        2500,
        5100,
    ]


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace(",", ";"),
        "sep=;\n" + TEXT.replace(",", ";").replace("+2;", "+2,").replace(";300;", ";300,00;"),
        TEXT.replace(",", "\t").replace("+2\t", "+2,").replace("\n", "\r\n"),
        TEXT.replace(",", " , ").replace('" ,', '",').replace("Task", "TASK NAME"),
        "".join(f",,{line},\n,,,\n" for line in TEXT.splitlines()),
        TEXT.replace(",,rush,2", "Wiring,Strip out,rush,2"),
        TEXT.replace("Duration", '"Duration\n(days)"'),
        TEXT.replace("two shifts", '"x = [1]\n{two} ""shifts"""'),
        TEXT.replace("1500", '"€1,500.00"').replace("1600", "1 600").replace("1000", "1e3"),
        TEXT.replace("Wiring SS+1", "wiring ss + 1 d").replace("out,,,", "out,-,,"),
        TEXT.replace("Capacity,,,,,2,\n", "").replace("Notes\n", "Notes\nCAPACITY,,,,,2,at most\n"),
        TEXT.replace("Notes\n", "Notes\n,,,days,EUR,people,\n").replace("300", "３００"),
        f"```csv\n{TEXT}```\n",
        TEXT + "Total,,,19,5600,9,\n",
    ],
)
def test_each_way_of_saving_gives_the_same_project(text):
    assert read(text) == KITCHEN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_encodings(encoding):
    assert list(read("Name;Duration\nŁączenie;2\n", encoding).by_name) == ["Łączenie"]


def test_the_rows_of_limits_give_each_kind():
    project = read(
        "name;duration;due;weight;crew;steel;sand;power\n1;2;5;0,5;1;2;3;4\n"
        "Capacity;;;;4;;;5\nBudget;;;;;30;;60\nUnit cost;;;;;;2,5;0.4\n"
    )
    assert project.resources == (
        cpsched.Renewable("crew", 4),
        cpsched.NonRenewable("steel", 30),
        cpsched.NonRenewable("sand", cost=2.5),
        cpsched.DoublyConstrained("power", 5, 60, cost=0.4),
    )
    assert (project.by_name["1"].due, project.by_name["1"].weight) == (5, Fraction(1, 2))


def test_names_that_look_like_lists_or_links():
    text = 'Task;Duration;Predecessors\nA;1\nCut, drill;1\nA SS;1\n3;1\nZ;1;"{}"\n'
    project = read(text.format("Cut, drill, A SS, 3FF-2"))
    assert project.by_name["Z"].predecessors == ("Cut, drill", "A SS")
    assert project.links == (Link("3", "Z", "FF", lag=-2),)
    assert "is ambiguous" in problems(text.format("Cut, drill") + "Cut;1\ndrill;1\n")[0]
    assert "a link has a type" in problems(text.format("A-1"))[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1500", '"1,500"', "row 6, column E (Cost): '1,500' is ambiguous"),
        ("1500", "1.500", "row 6, column E (Cost): '1.500' is ambiguous"),
        ("300", "300,5", "row 4: has 8 cells"),
        ("two shifts", '"two shifts', "line 6: a quotation mark is not closed"),
        ("Kitchen refit", "4,2", "row 1: numbers stand above the header"),
        ("Kitchen refit", "4 2", "row 1: numbers stand above the header"),
        ("Kitchen refit", "Budget,,,,,9", "row 1, column F (Fitters): a number stands above"),
        ("Capacity,,,,,2,", "", "column F (Fitters): holds numbers, so it is a resource"),
        ("Capacity,,,,,2,", "Capacity,,,,,two,", "row 10, column F (Fitters): expected a number"),
        ("Capacity,,,,,2,", "Capacity,,,,,2,\n,,,19,,,", "row 11, column A (Task): has no name"),
        ("Capacity,", "\n,,,19,5600,9,\nCapacity,", "may be a row of totals"),
        ("Capacity,", "Budget,,,,4000,,\nCapacity,", "bound the criterion cost"),
        ("Fitters", "", "column F: holds numbers, but has no heading"),
        ("Notes", "duration", "column G (duration): repeats column D"),
        ("Predecessors", "Ties", "column B (Ties): names other rows"),
        ("Duration", "Size", "--column Size=duration"),
        ("Wiring SS", "Wirng SS", "did you mean 'Wiring'?"),
        (",,rush,2", ",Plaster,rush,2", "row 6, column B (Predecessors): differs from row 5"),
        ("Capacity,", "Plaster,,,1,,,\nCapacity,", "'Plaster' is in row 7 too"),
        ("Strip out,,,2", "Strip out,,,6/2", "expected a number, not '6/2'"),
    ],
)
def test_what_could_be_misread_is_refused(old, new, message):
    assert message in "\n".join(problems(TEXT.replace(old, new)))


def test_mistakes_come_together_in_the_order_of_the_rows():
    found = problems("Task,Duration,Predecessors\nA,,\nB,-1,A\nC,1,D\n")
    assert [problem.split(":")[0] for problem in found] == [
        "row 2, column B (Duration)",
        "row 3, column B (Duration)",
        "row 4, column C (Predecessors)",
    ]


def test_a_project_file_is_no_table():
    toml = '# id,task,duration\n[[activities]]\nname = "a"\nmodes = [{duration = 1}]\n'
    for text in (toml, 'A title, of sorts\n{"x": ["y","name","duration",1]}', "2 1\n4\n0,5 1\n"):
        assert not project_table.recognises(text.encode(), text)


@pytest.mark.parametrize("file", ["lags-two-resources.sch", "small.mm", "small.prb", "small.rcp"])
def test_a_benchmark_file_is_no_table(file):
    text = (ROOT / "tests/samples" / file).read_text()
    assert not project_table.recognises(text.encode(), text)


PIECES = ["a", "A", "1", ",", ";", '"', "'", "=", "-", "+1", " SS", "ż", "#N/A", "none", " b", "|"]
NAMES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map(lambda x: "".join(x).strip())
DECIMALS = st.sampled_from([0, 1, "1.125", "1/3", "0.1234567890123456789", 10**15, "1e-20"])


@pytest.mark.filterwarnings("ignore:.*further mode")
@given(st.lists(NAMES, min_size=3, max_size=5, unique=True), DECIMALS, st.booleans())
def test_what_is_written_reads_back_the_same(names, decimal, workbook):
    first, second, *others = names
    modes = [Mode(0, {first: 0}, name=second, cost=decimal), Mode(2, {second: 1})]
    project = Project(
        name=first,
        resources=[cpsched.NonRenewable(first), cpsched.DoublyConstrained(second, 1, cost=decimal)],
        activities=[
            Activity(first, modes, predecessors=others, due=0, weight=decimal),
            *(Activity(name, modes[:1], release=1) for name in (second, *others)),
        ],
        links=[Link(first, second), Link(others[0], second, "SF", lag=-3)],
    )
    assert parse(project_table.render(project, "xlsx" if workbook else "csv")) == project


def test_convert_refuses_by_name_what_a_table_cannot_hold(cli, tmp_path):
    project = evolve(
        KITCHEN,
        resources=[
            cpsched.Renewable("Fitters", 2, calendar=[cpsched.CalendarEntry(1, 2, capacity=0)]),
            cpsched.Renewable("Weight", units=["old"]),
        ],
        activities=[*KITCHEN.activities, Activity("Budget", [Mode(1, name="x ")])],
        links=[Link("Strip out", "Plaster", lag=[[1]], max_lag=4)],
    )
    cpsched.write(project, "in.json")
    ran = cli("convert", "in.json", "out.csv")
    assert ran.status == 2
    assert not (tmp_path / "out.csv").exists()
    for words in ("calendar", "units", "'Weight'", "'Budget'", "max_lag", "on the modes", "'x '"):
        assert words in ran.err


def test_arcs_become_predecessors(tmp_path):
    project = cpsched.read(ROOT / "tests/cases/arc-network.json")
    with pytest.warns(UserWarning, match="written as predecessors"):
        cpsched.write(project, tmp_path / "arcs.csv")
    assert set(cpsched.read(tmp_path / "arcs.csv").precedences) == set(project.precedences)


def test_the_example_and_convert(cli):
    assert cli("example", "kitchen").status == 0
    assert cli("example", "kitchen", "--output", "k.xlsx").status == 0
    assert cpsched.read("kitchen.csv") == cpsched.read("k.xlsx") == KITCHEN
    assert read(cli("convert", "k.xlsx", "--format", "csv").out) == KITCHEN
    assert "cannot be printed" in cli("convert", "k.xlsx", "--format", "xlsx").err
