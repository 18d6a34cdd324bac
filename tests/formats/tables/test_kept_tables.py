"""Tables as people keep them: the samples' values, and the edges of each rule."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

import cpsched
from cpsched import Activity, InputError, Link, Mode, Project, Renewable
from cpsched.formats.tables import project_table
from cpsched.formats.tables.options import TableOptions

SAMPLES = Path(__file__).parent / "samples"


def book_of(text):
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([int(x) if x.isdigit() else x or None for x in row])
    return book


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def parse(data, **options):
    data = data.encode() if isinstance(data, str) else data
    return project_table.parse(data, "table", None, TableOptions(**options))


def read(text, **options):
    return parse(text, **options)[0]


def refusal(text, **options):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    assert "delete the column" not in str(caught.value)
    return str(caught.value)


def least(project, goal="makespan"):
    result = cpsched.solve(project, goal, method="interval", workers=1)
    assert result.status == "optimal"
    return result.objective


def durations(project):
    return {a.name: [mode.duration for mode in a.modes] for a in project.activities}


@pytest.fixture(params=["csv", "xlsx"])
def sample(request):
    def data(name):
        text = (SAMPLES / f"{name}.csv").read_text()
        return text if request.param == "csv" else saved(book_of(text))

    return data


MAKESPANS = {
    **dict.fromkeys(["lost-order-codes", "lost-order-placeholder", "lost-order-spaces"], 9),
    **dict.fromkeys(["named-resources", "numeric-order", "codes", "other-heading"], 9),
    **dict.fromkeys(["placeholder", "section-row", "worked-columns"], 5),
    "summary-rows": 10,
    "lag-unit": 26,
    "ids": 11,
    "units": 10,
    "planner-export": 12,
    "arcs": 7,
}


@pytest.mark.parametrize("name", MAKESPANS)
def test_a_sample_has_its_makespan(sample, name):
    assert least(read(sample(name))) == MAKESPANS[name]


@pytest.mark.parametrize("name", ["normal-crash", "normal-crash-plain-heading"])
def test_normal_and_crash_give_the_front(sample, name):
    project, reading = parse(sample(name))
    costs = [
        cpsched.solve(project, "cost", bounds={"makespan": n}, method="interval").objective
        for n in (4, 5, 6, 7)
    ]
    assert costs == [None, 780, 630, 600]
    assert "between them are not tried" in reading.line


def test_the_samples_that_ask_or_assume(sample):
    assert "'Prme'" in refusal(sample("lost-order-typo"))
    assert "--period 0.5" in refusal(sample("halves"))
    assert least(read(sample("halves"), period=0.5)) == 6
    asked = refusal(sample("three-estimates"))
    assert all(x in asked for x in ("Optimistic", "Pessimistic", "--column 'Most Likely=duration'"))
    assert least(read(sample("three-estimates"), columns={"Most Likely": "duration"})) == 5
    assert least(read(sample("summary-rows")), "cost") == 400
    assert "a day as 8 hours" in parse(sample("lag-unit"))[1].line
    assert least(read(sample("lag-unit"), day_hours=10)) == 4 + 20 + 6
    assert least(read(sample("named-resources"), capacities={"Painter": 2})) == 5


@pytest.mark.parametrize(
    "text",
    [
        "Task,Duration,Followed by\nA,1,B C\nB,2,C\nC,3,End\n",
        "Task,Days,Pred 1,Pred 2\nA,1,,\nB,2,A,\nC,3,A,B\n",
        "Task,duration_days,dependsOn\nA,1,[]\nB,2,['A']\nC,3,\"['A', 'B']\"\n",
        "Task,Duration,Predecessors\nA,1\nB,2,A\nC,3,A,B\n",
        "Task,Duration,Predecessors\nA,1,0\nB,2,A\nC,3,AB\n",
        "Task,Duration,Predecessors\nA,1,\nB,2,1\nC,3,1 and 2\n",
        "Nr;Vorgang;Dauer;Vorgänger\n1;A;1 Tag;\n2;B;2 Tage;1.0\n3;C;3 Tage;1|2\n",
        ",ID,Name,Time,After\n0,1,A,1,\n1,2,B,2,1\n2,3,C,3,1;2\n",
        "Handle,Task,Duration,After\nx,A,1,\ny,B,2,x\nz,C,3,x y\n",
    ],
)
def test_ways_to_state_one_order(text):
    project = read(text)
    assert set(project.precedences) == {("A", "B"), ("A", "C"), ("B", "C")}
    assert durations(project) == {"A": [1], "B": [2], "C": [3]}


@pytest.mark.parametrize(
    ("text", "link"),
    [
        ("Predecessors\n1,A,4,\n2,B,2,1SS-1 wk", Link("A", "B", "SS", lag=-5)),
        ("Predecessors\n1,A,4,\n2,B,2,1SS+50%", Link("A", "B", "SS", lag=2)),
        ("Predecessors\n1,A,4,\n2,B,2,1AA+3 Tage", Link("A", "B", "SS", lag=3)),
        ("Predecessors\n1,A,4,\n2,B,2,1-FF=P1D", Link("A", "B", "FF", lag=1)),
        ("Predecessors,Type,Lag\n1,A,4,,,\n2,B,2,1,SS,-1", Link("A", "B", "SS", lag=-1)),
        ("Predecessors,Successors\n1,A,4,,2\n2,B,2,1: SS 3,", Link("A", "B", "SS", lag=3)),
        ("Successors\n1,A,4,2SF+1\n2,B,2,", Link("A", "B", "SF", lag=1)),
    ],
)
def test_ways_to_state_a_link(text, link):
    project = read(f"ID,Task,Duration (days),{text}\n")
    assert (project.links, project.precedences) == ((link,), ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Task,Duration,Edeltäjä\nSand,1,\nOil,2,Sand\nRig,1,Oyl", "Edeltäjä=successors"),
        ("Task,Duration,Before\n1,1,\n2,2,1", "--column Before=predecessors"),
        ("Task,Duration,Notes\nSand it,1,\nOil,2,after Sand it", "names other rows"),
        ("Task,Duration,Ties\nD,1,\nE,2,D", "names other rows"),
        ("Task,Duration,Needs\nA,1,\nB,2,A FF+2 days", "names other rows"),
        ("Task,Duration,Outline Level\nA,1,1\nB,1,2\nC,1,n/a", "must be a whole number"),
        ("Task,Duration,A,B\nA,1,,x\nB,2,,", "about the order"),
        ("Task,Duration,Crew\nA,1,2\nB,2,1", "--capacity Crew=N"),
        ("Task,Duration,After\nA,1,\nB,2,\nC,1,2", "column headed ID"),
        ("ID,Task,Duration,After\n2,1,1,\n3,2,1,\n1,3,1,2", "may name the rows by"),
        ("Task,Duration,After\nA,1,\nB,2,A FS+1 wk", "as in Duration (days)"),
        ("Task,Duration,After\nA,1d,\nB,2d,A FS+2 edays", "elapsed time"),
        ("Task,Duration,After\nHull,,\nA,1,\nB,2,Hull", "duration is missing"),
        ("Task,Start,Finish\nA,2027-01-04,2027-01-08", "add a column headed Duration"),
        ("Task,Start,End,Duration\nA,1,2,5\nB,2,3,4", "--column Start=from"),
        ("WBS,Task,Duration\n1,A,1\n1.1,B,5\n1.2,C,2", "--column WBS=level"),
        ("Task,Duration,Summary\nA,3,Yes\nB,3,No", "no work of its own"),
        ("Task,Duration,Resources\nA,3,Ann\n  B,3,Bo", "a summary row is no activity"),
        ("Task,Duration,After\nA,3,\n  B,3,A", "to its own work"),
        ("Task,Duration,Cost,Crash Time,Crash Cost\nA,4,100,2,30", "Crash Cost=crash-rate"),
    ],
)
def test_a_doubt_is_a_question(text, words):
    assert words in refusal(text)


def test_the_flags_read_a_table_in_any_language():
    text = "Työ;Pituus;Edeltäjä\nHio;2;\nÖljyä;3;Hio\n"
    assert "--column Pituus=duration" in refusal(text)
    project = read(text, columns={"pituus": "duration", "C": "predecessors"})
    assert project.precedences == (("Hio", "Öljyä"),)


def test_one_cause_is_one_message():
    rows = "".join(f"T{n},1.5,X{n}\n" for n in range(326))
    assert len(refusal(f"Task,Duration,Predecessors\n{rows}").splitlines()) == 2


OUTLINE = "Task,Duration,After\nHull,,\n  A,2,\n  B,3,{}\nRig,,{}\n  C,1,\n  D,4,{}\n"


def test_a_link_binds_the_work_under_a_summary_exactly():
    pairs = {(before, after) for before in "AB" for after in "CD"}
    assert set(read(OUTLINE.format("", "Hull", "")).precedences) == pairs
    starts = read(OUTLINE.format("A", "Hull SS+1", "")).links
    assert set(starts) == {Link("A", after, "SS", lag=1) for after in "CD"}
    finishes = read(OUTLINE.format("", "Hull FF", "C")).links
    assert set(finishes) == {Link(before, "D", "FF") for before in "AB"}
    assert "starts first" in refusal(OUTLINE.format("", "Hull SS", ""))
    assert "finishes last" in refusal(OUTLINE.format("", "Hull FF", ""))


def test_an_outline_by_a_cell_s_indent_and_none_by_a_stray_space():
    book = book_of("Task,Duration\nHull,3\nA,2\nB,3\n")
    for cell in ("A3", "A4"):
        book.active[cell].alignment = openpyxl.styles.Alignment(indent=1)
    assert list(read(saved(book)).by_name) == ["A", "B"]
    assert list(read("Task,Duration\nA,2\n B,3\nC,1\n").by_name) == ["A", "B", "C"]


def test_dates_do_not_settle_the_link_of_a_summary():
    text = (
        "Task,Duration,Start,Finish,After\nHull,2,1/3/27,2/3/27,\nA,1,1/3/27,1/3/27,\n"
        "B,1,2/3/27,2/3/27,A\nC,1,3/3/27,3/3/27,Hull\n"
    )
    assert "add Outline Level" in refusal(text, columns={"Start": "level"})
    assert len(read(text, columns={"Start": "ignore"}).activities) == 4


def test_notes_that_share_a_text_are_notes():
    text = "Task,Duration,Predecessors,Owner,Notes\nA,1,,Ann,Bo\nB,2,A,Bo,Ann\n"
    assert read(text).precedences == (("A", "B"),)


def test_resources_by_name():
    project = read("Task,Duration,Resources\nA,1,Crew[200%];Ann[50%]\nB,1,crew[3];Sand[5 t]\n")
    assert project.resources == (Renewable("Crew", 3), Renewable("Ann", 2))
    demands = [dict(a.modes[0].demands) for a in project.activities]
    assert demands == [{"Crew": 2, "Ann": 1}, {"Crew": 3}]


def test_crash_columns_under_a_header_of_two_rows_and_a_rate():
    modes = (Mode(4, cost=100), Mode(2, cost=160))
    stacked = "Activity,Normal,,Crash,\n,Time,Cost,Time,Cost\nA,4,100,2,160\n"
    rated = "Task,Weeks,Cost,Crash Time,Crash Cost per Week\nA,4,100,2,30\n"
    assert read(stacked).by_name["A"].modes == read(rated).by_name["A"].modes == modes


def test_round_sums_show_what_marks_thousands():
    for text in (
        'Task,Duration,Cost\nA,1,"18,000"\nB,1,"9,500"\n',
        "Task;Days;Cost\nA;1;18.000\nB;1;9.500\n",
    ):
        project, reading = parse(text)
        assert [a.modes[0].cost for a in project.activities] == [18_000, 9_500]
        assert "to mark thousands" in reading.line
    assert "ambiguous" in refusal("Task;Days;Cost\nA;1;18.000\nB;1;9.500\nC;1;2.5\n")


def test_a_period_changes_neither_a_budget_nor_a_price():
    text = "Task,Duration (days),Power\nA,3,2\nCapacity,,2\nBudget,,6\nUnit cost,,10\n"
    project = read(text, period="4h")
    assert (least(project), least(project, "cost")) == (6, 3 * 2 * 10)


def test_arcs_in_one_cell():
    assert read("Activity,Time\n1-2,3\n2-3,4\n").precedences == (("1-2", "2-3"),)


def test_a_sheet_is_chosen_and_an_order_on_another_is_not_lost():
    book = book_of("Task,Duration\nA,1\nB,2\n")
    book.create_sheet("Links").append(["Predecessor", "Successor"])
    assert "--sheet 'Sheet'" in refusal(saved(book))
    assert "no precedences" in parse(saved(book), sheet="sheet")[1].line
    assert "unknown sheet" in refusal(saved(book), sheet="Plan")


@pytest.mark.parametrize("name", ["ID", "Days", "After", "To", "Level", "Resources", "ES", "Name2"])
def test_what_is_written_reads_back_whatever_its_names(name):
    names = ["1", "1.1", "1-2", "2-3", "Start", "Available", "Project cost"]
    project = Project(
        name="table",
        resources=[Renewable(name, 8)],
        activities=[Activity(x, [Mode(2, {name: n})]) for n, x in enumerate(names, 1)],
    )
    assert read(project_table.render(project, "csv")) == project
