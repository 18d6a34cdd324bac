"""Tables laid out as planning tools and textbooks do, each with a value worked out by hand."""

import csv
import io

import openpyxl
import pytest

import cpsched
from cpsched import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Each has its text, its number of activities and its least makespan.
READ = {
    # Dig 0-3, Pour 4-9. Walls waits for all of Groundwork, 9-19, and Roof runs 17-21.
    "microsoft project": (
        """ID,Active,Task Mode,Task_Name,Duration,Start,Predecessors,Outline_Level,Notes
0,Yes,Auto Scheduled,Barn,21 days,Mon 3/1/27,,0,
1,Yes,Auto Scheduled,Groundwork,9 days,Mon 3/1/27,,1,
2,Yes,Auto Scheduled,Dig,3 days,Mon 3/1/27,,2,
3,Yes,Auto Scheduled,Pour,1 wk,Fri 3/5/27,2FS+1 day,2,
4,Yes,Auto Scheduled,Walls,2 wks,Fri 3/12/27,1,1,
5,Yes,Auto Scheduled,Roof,4 days?,Wed 3/24/27,4FS-2 days,1,
6,Yes,Auto Scheduled,Done,0 days,Mon 3/29/27,5,1,
""",
        5,
        21,
    ),
    # Draft 0-4. Ann then has Edit and Index to do in turn, 4-9, and Print runs 9-10.
    "ganttproject": (
        """ID,Name,Begin date,Duration,Completion,Predecessors,Outline number,Resources,Web Link
7,Book,2027-03-01,7,0,,1,,
2,  Draft,2027-03-01,4,0,,1.1,Bo,
0,  Edit,2027-03-05,3,0,2,1.2,Ann,
12,  Index,2027-03-05,2,0,2,1.3,Ann,
3,Print,2027-03-10,1,0,0;12,2,,
""",
        4,
        10,
    ),
    # Form 0-5, Steel 2-6, and Pour 7-8.
    "primavera": (
        """Activity ID,Activity Name,Original Duration,Predecessors,Successors,Total Float
A1000,Form,5,,"A1010 SS+2, A1020",0
A1010,Steel,4,A1000 SS+2,A1020 FS+1,0
A1020,Pour,1,"A1000, A1010 FS+1",,0
""",
        3,
        8,
    ),
    # The paths take 3 + 4 + 2 and 3 + 6 + 2.
    "letters beside descriptions": (
        """Activity,Description,Immediate Predecessor(s),Time (weeks)
A,Choose a site,—,3
B,Hire staff,A,4
C,Build,A,6
D,Open,"B, C",2
""",
        4,
        11,
    ),
    # Job 1 is the source, and the longest path is 1, 3, 4, 5 with 5 + 2.
    "successors by number": (
        "Job #,Duration,Successors\n1,0,2 3\n2,3,4\n3,5,4\n4,2,5\n5,0,\n",
        5,
        7,
    ),
    # The dummy puts 3-4 after 1-2, which gives 6 + 4.
    "arcs with no names": ("i,j,Duration\n1,2,6\n1,3,2\n2,3,0\n2,4,1\n3,4,4\n", 5, 10),
    # With everything crashed, A and C take 2 + 3, and B and C take 4 + 3.
    "crashing with a slope": (
        """Activity,Predecessor,Normal Time,Crash Time,Normal Cost,Crash Cost,Crash Cost per Week
A,-,4,2,"$1,000","$1,600",$300
B,-,4,4,$800,$800,-
C,"A,B",6,3,"$2,000","$3,500",$500
""",
        3,
        7,
    ),
    # The expected times are 3 and 5, in a chain.
    "estimates beside a duration": (
        """Task,Predecessors,Optimistic,Most Likely,Pessimistic,Duration,Variance
Plan,,1,2,9,3,1.78
Do,Plan,2,5,8,5,1
""",
        2,
        8,
    ),
    # Test waits for 1.1 and 1.2 together, and Ship for all of 2: 2 + 3 + 4 + 1.
    "wbs numbers as ids": (
        """WBS,Task,Days,Depends on
1,Build,,
1.1,Code,2,
1.2,Review,3,1.1
2,Check,,1
2.1,Test,4,
2.2,Review,1,
3,Ship,1,2
""",
        5,
        10,
    ),
    # Start is a row here, and it takes time: 1 + 2 + 4.
    "a row named start": ("Task,Duration,After\nStart,1,\nMix,2,Start\nBake,4,Mix\n", 3, 7),
    # D waits for the longer of B and C, which is in the second column: 1 + 5 + 2.
    "a column for each predecessor": (
        "Activity,Duration,Predecessor 1,Predecessor 2\nA,1,,\nB,2,A,\nC,5,A,\nD,2,B,C\n",
        4,
        8,
    ),
}

# Each has its text, the flag that a refusal names, the options that settle it, and the makespan.
ASKED = {
    # Either direction gives a chain of 2 + 3 + 4, but only the user knows which is meant.
    "order under an unknown heading": (
        "Task,Duration,Kytkös\nSand,2,\nPrime,3,Sand\nVarnish,4,Prime\n",
        "--column '?Kytkös=predecessors",
        {"columns": {"Kytkös": "predecessors"}},
        9,
    ),
    # The most likely times are 2 and 5.
    "estimates alone": (
        "Task,Predecessors,Optimistic,Most Likely,Pessimistic\nPlan,,1,2,9\nDo,Plan,2,5,8\n",
        "--column 'Most Likely=duration'",
        {"columns": {"Most Likely": "duration"}},
        7,
    ),
    # A chain of 1.25 and 0.5 is seven quarters.
    "quarters": (
        "Task,Duration,Predecessors\nMix,1.25,\nBake,0.5,Mix\n",
        "--period 0.25",
        {"period": 0.25},
        7,
    ),
    # Three welders cannot do both jobs at once, so they take 2 + 3.
    "demands with no capacity": (
        "Task,Duration,Predecessors,Welders\nKeel,2,,2\nRibs,3,,2\n",
        "--capacity '?Welders=",
        {"capacities": {"Welders": 3}},
        5,
    ),
}

# Each has its text and makespan. It may be refused, but a careless reading gives another value.
TRAPS = {
    # D waits for C too: 1 + 5 + 2.
    "a list without quotes": ("id,duration,predecessors\nA,1,\nB,2,A\nC,5,A\nD,2,B,C\n", 8),
    "letters run together": ("Activity,Duration,Predecessors\nA,1,\nB,2,A\nC,5,A\nD,2,BC\n", 8),
    "a row for each link": ("Task,Duration,Predecessor\nA,1,\nB,2,A\nC,5,A\nD,2,B\nD,2,C\n", 8),
    # Pour runs 5-7 after a lag of 2, and Cure starts with it and ends at 9.
    "type and lag in their own columns": (
        "Task,Duration,Predecessor,Type,Lag\nDig,3,,,\nPour,2,Dig,FS,2\nCure,4,Pour,SS,0\n",
        9,
    ),
    # Both start at 0.
    "a type in its own column": (
        "Task,Duration,Predecessor,Relationship\nDig,3,,\nPour,2,Dig,SS\n",
        3,
    ),
    # Two weeks and three days are 13 days.
    "units in their own column": (
        "Task,Duration,Unit,Predecessors\nDig,2,weeks,\nPour,3,days,Dig\n",
        13,
    ),
    # Smartsheet numbers the rows without showing it. Pour runs 5-7, and Cure 7-11.
    "row numbers": (
        "Task Name,Duration,Predecessors\nDig,3d,\nPour,2d,1FS +2d\nCure,4d,2\n",
        11,
    ),
    # Predecessors go by ID, so the path is 5 + 1. By Unique ID it would be 2 + 1 beside 5.
    "two kinds of id": (
        "Unique ID,ID,Name,Duration,Predecessors\n2,1,Dig,5,\n1,2,Fence,2,\n3,3,Pour,1,1\n",
        6,
    ),
    # Half of Dig is 2 days, so Pour runs 6-8.
    "a lag as a share": ("ID,Name,Duration,Predecessors\n1,Dig,4d,\n2,Pour,2d,1FS+50%\n", 8),
    # The path 1-2-4 takes 6 + 3, and 1-3-4 takes 2 + 4.
    "arcs in one cell": ("Activity,Duration\n1-2,6\n1-3,2\n2-4,3\n3-4,4\n", 9),
    # The total is no work, so the chain takes 2 + 3 beside 4.
    "a total": ("Task,Duration,Predecessors\nSand,2,\nPrime,3,Sand\nRig,4,\nTotal,9,\n", 5),
    # Hull stands for its two parts, which run side by side. Launch then runs 3-4.
    "summaries by parent": (
        "ID,Task,Duration,Parent,Predecessors\n1,Hull,5,,\n2,Sand,2,1,\n3,Rig,3,1,\n4,Launch,1,,1\n",
        4,
    ),
}


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    def save(text):
        path = tmp_path / f"plan.{request.param}"
        if request.param == "csv":
            path.write_text(text, encoding="utf-8")
            return path
        book = openpyxl.Workbook()
        for row in csv.reader(io.StringIO(text)):
            book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row])
        book.save(path)
        return path

    return save


def least_makespan(project):
    result = cpsched.solve(project, method="interval", workers=1)
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("layout", READ)
def test_a_layout_is_read_as_it_was_saved(saved, layout):
    text, size, makespan = READ[layout]
    project = cpsched.read(saved(text))
    assert (len(project.activities), least_makespan(project)) == (size, makespan)


@pytest.mark.parametrize("layout", ASKED)
def test_a_refusal_names_the_flag_that_settles_it(saved, layout):
    text, flag, options, makespan = ASKED[layout]
    with pytest.raises(InputError, match=flag) as refusal:
        cpsched.read(saved(text))
    assert "delete" not in str(refusal.value).lower()
    assert least_makespan(cpsched.read(saved(text), **options)) == makespan


@pytest.mark.parametrize("layout", TRAPS)
def test_a_misleading_layout_gives_no_wrong_value(saved, layout):
    text, makespan = TRAPS[layout]
    try:
        project = cpsched.read(saved(text))
    except InputError:
        return
    assert least_makespan(project) == makespan
