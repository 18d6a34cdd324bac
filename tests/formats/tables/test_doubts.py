"""Tables that could mean two things are refused, and their near neighbours are read."""

import pytest

from cpsched import Activity, Mode, Project
from cpsched.formats.tables import project_table
from tests.formats.tables.test_kept_tables import durations, least, read, refusal

LISTED = "Task,Duration,Predecessors"
REFUSED = {
    "no header": ("Box,3,-\nLid,5,Box\nWax,1,Lid\n", "add a first row that names the columns"),
    "on its side": ("Activity,P,Q\nDuration,3,5\nPredecessors,-,P\n", "transpose the table"),
    "a range": (f"{LISTED}\nA,1,\nB,1,\nC,1,\nD,1,A-C\n", "may be a range or a list"),
    "order in words": ("Task,Duration,Notes\nBox,3,oak\nLid,5,only once the Box is dry\n", "words"),
    "an overlap": (f"{LISTED},Lead\nBox,3,,\nLid,5,Box,2d\n", "minus sign"),
    "a constraint": (f"{LISTED},constraint_date\nBox,3,,\nLid,5,Box,2027-03-09\n", "the order"),
    "a longest path": (f"{LISTED}\nBox,3,\nLid,5,Box\nDuración total,9,\n", "row of totals"),
    "a phase": (f"{LISTED},Type\nChest,8,,Phase\nBox,3,,Task\nLid,5,Box,Task\n", "no work"),
    "two durations": (f"{LISTED}\nA,3,\nB,5,\nC,4,A\nC,6,B\n", "'C' is in row 4 too"),
    "one name, apart": (f"{LISTED}\nA,3,\nTest,1,A\nB,5,A\nTest,1,B\n", "'Test' is in row 3 too"),
    "a list that runs into the notes": (
        f"{LISTED},Notes\nBox,3,,oak\nLid,5,,ash\nWax,1,Box,Lid,twice\n",
        "quotation marks",
    ),
    "a list that runs into another": (
        f"{LISTED},Successors,Notes\nBox,3,,,oak\nLid,5,,,ash\nWax,1,Box,Lid,,twice\n",
        "quotation marks",
    ),
    "two lists and no names": ("Predecessor,Successor,Duration\n1,2,3\n2,3,5\n", "Successor=to"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_doubtful_table_is_refused(case):
    text, advice = REFUSED[case]
    assert advice in refusal(text)


def test_a_note_may_hold_commas():
    text = f"{LISTED},Notes\nBox,3,,oak\nLid,5,Box,ash, elm, or 10,000 pins\nWax,1,Lid,twice\n"
    assert least(read(text)) == 3 + 5 + 1


def test_bold_cells_of_markdown_are_plain_cells():
    project = read("|Task|Duration|After|\n|**Box**|3|-|\n|Lid|**5**|Box|\n")
    assert least(project) == 3 + 5


def test_the_advice_tells_a_letter_from_a_heading():
    text = ",Task,a,m,b\n7,Box,1,2,3\n4,Lid,2,5,6\n"
    assert "'column A=ignore'" in refusal(text, columns={"m": "duration"})
    project = read(text, columns={"m": "duration", "column A": "ignore"})
    assert durations(project) == {"Box": [2], "Lid": [5]}


def test_rows_that_look_like_summaries_may_be_work():
    text = f"{LISTED}\nProject office,8,\nBox,3,\nLid,5,Box\n"
    assert "Task=name" in refusal(text)
    assert len(read(text, columns={"Task": "name"}).activities) == 3


def test_modes_may_still_be_described():
    project = read("Task,Description,Duration,Cost\nBox,by hand,3,10\n,by machine,2,20\n")
    assert durations(project) == {"Box": [3, 2]}


def test_a_written_name_that_begins_with_a_dash_is_no_outline():
    project = Project(activities=[Activity("Box", [Mode(3)]), Activity("- Lid", [Mode(3)])])
    assert read(project_table.render(project, "csv")).activities == project.activities
