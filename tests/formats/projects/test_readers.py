import json
from itertools import groupby

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, DoublyConstrained, InputError, Mode, NonRenewable, Project, Renewable
from cpsched.formats.projects.any_format import parse, render
from tests.support import EXPECTED, SAMPLES, WORKSHOP, case, data, part

PSPLIB = (SAMPLES / "small.mm").read_text()


def test_psplib_with_a_doubly_constrained_resource():
    dates = {"release": 1, "due": 9}
    fast, slow = Mode(2, {"R1": 3, "N1": 5, "D1": 4}), Mode(4, {"R1": 1, "N1": 2, "D1": 1})
    assert cpsched.read(SAMPLES / "small.mm") == Project(
        name="small",
        resources=[Renewable("R1", 4), NonRenewable("N1", 9), DoublyConstrained("D1", 5, 12)],
        activities=[
            Activity("2", [fast, slow], **dates),
            Activity("3", [Mode(3, {"R1": 2, "D1": 2})], **dates),
            Activity("4", [Mode(3, {"R1": 2, "N1": 4})], predecessors=["2"], **dates),
        ],
    )


def test_patterson():
    project = cpsched.read(SAMPLES / "small.rcp")
    assert project.resources == (Renewable("R1", 3), Renewable("R2", 2))
    assert project.activities == (
        Activity("2", [Mode(4, {"R1": 2, "R2": 1})]),
        Activity("3", [Mode(2, {"R1": 2})]),
        Activity("4", [Mode(3, {"R1": 1, "R2": 2})], predecessors=["2"]),
    )


def test_boctor():
    project = cpsched.read(SAMPLES / "small.prb")
    assert project.resources == (Renewable("R1", 4),)
    assert project.by_name["3"] == Activity(
        "3", [Mode(1, {"R1": 4}), Mode(2, {"R1": 2})], predecessors=["1", "2"]
    )


def test_a_dropped_last_job_still_passes_on_its_precedence():
    project = parse(b"3 1\n5\n2 1 1 3\n4 1 0\n0 0 1 2\n")
    assert project.precedences == (("1", "2"),)


@pytest.mark.parametrize("form", ["json", "toml"])
def test_project_files_round_trip(form):
    third = Project(name="ż", activities=[Activity('"a"', [Mode(1)], weight="1/3")])
    for project in (*map(case, EXPECTED), third):
        assert parse(render(project, form).encode()) == project


def test_psplib_round_trips():
    project = cpsched.read(SAMPLES / "small.mm")
    undated = evolve(project, activities=[evolve(a, due=None) for a in project.activities])
    for each in (project, undated):
        assert parse(render(each, "psplib").encode(), "small") == each


def test_psplib_refuses_what_it_cannot_hold_and_keeps_the_old_file(tmp_path):
    target = tmp_path / "old.mm"
    target.write_text("precious")
    with pytest.raises(InputError) as error:
        cpsched.write(cpsched.read(WORKSHOP), target)
    for loss in ("named units", "unit cost", "release dates", "due dates", "deadline", "weight"):
        assert loss in str(error.value)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_placeholder_is_read_as_absent():
    assert not parse(PSPLIB.replace("1        9 ", "1       XX ").encode()).has_due_dates


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PSPLIB + "TIMEDEPRESOURCEAVAILABILITIES:\n1 2\n", "line 39: 'TIMEDEPRESOURCEAVAIL"),
        (PSPLIB.replace("RESOURCES\n", "RESOURCES\nSETUPTIMES:\n"), "'SETUPTIMES:' is not part"),
        (PSPLIB + PSPLIB, "a second project"),
        (PSPLIB.replace(":  1\njobs", ":  2\njobs"), "has 2 projects"),
        (PSPLIB.replace("2   3\n", "2   3  [0] [1]\n"), "time lags"),
        ("3 1 0 0\n0 1 1 1 [0]\n", "line 2: the file is cut off before the successors of job 1"),
        (PSPLIB[: PSPLIB.index("RESOURCEAVAIL")], "cut off"),
        (PSPLIB[: PSPLIB.index("5   12") + 5], "cut off"),
        (PSPLIB.replace("):  5", "):  6"), "says 6 jobs"),
        (PSPLIB.replace("   2        2 ", "   2        3 "), "expected job 2, mode 3 of 3"),
        (PSPLIB.replace("2           2   3", "3           2   3"), "announces 3 successors"),
        (PSPLIB.replace(":  1   R", ":  2   R"), "disagree with the header"),
        (PSPLIB.replace("D 1  D 1", "D 1"), "each D twice"),
        (PSPLIB.replace("2     4 ", "2   2.5 "), "line 30: .* not '2.5'"),
        ("5 2\n3 2\n0 0 0 2 2 3\n4 2", "cut off before job 2's demand for R2"),
        ("1 1\n3\n1 1 0\n7", "line 4: more follows"),
        ("", "empty"),
        ("hello", "not a project file"),
        ('{"format": "1"}', "format must be a number, not the text '1'"),
        ('{"format": 4}', "format 4 is not one this release reads"),
        ('{"activities": [}', "line 1, column 17: not valid JSON"),
        ("activities = [", "not valid TOML"),
        ('{"name": "a", "name": "b"}', "duplicate key 'name'"),
        ('{"a":' * 100_000, "nested deeper"),
        ("a." * 100_000 + "a = 1", "nested deeper"),
        ('{"activities": [{"name": "a", "modes": [{"duration": 1e999999999}]}]}', "duration"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_cannot_be_read_faithfully_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text.encode())


def test_mistakes_of_shape_and_of_value_come_together(tmp_path):
    document = json.loads(WORKSHOP.read_text())
    document["resources"][0]["kind"] = "renewble"
    document["activities"][0]["modes"][0]["duration"] = 2.5
    document["activities"][1]["wieght"] = 1
    del document["activities"][2]["modes"]
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError) as error:
        cpsched.read(path)
    assert sorted(error.value.problems) == [
        f"{path}: activity 'cut': mode 1: duration must be a whole number, not 2.5",
        f"{path}: activity 'frame': modes is missing",
        f"{path}: activity 'turn': unknown key 'wieght'; did you mean 'weight'?",
        f"{path}: resource 'crew': unknown kind 'renewble'; did you mean 'renewable'?",
    ]


def test_every_public_instance_reads():
    sizes = {"j10": {10}, "mmlib100": {100}, "j120": {120}, "rg300": {300}, "boctor": {50, 100}}
    paths = [p for p in data().rglob("*") if p.suffix in (".mm", ".sm", ".rcp", ".prb")]
    assert paths
    for folder, files in groupby(sorted(paths), lambda path: path.parent.name):
        for path in part(files, 0, 12):
            assert len(cpsched.read(path).activities) in sizes.get(folder, range(1, 101)), path


def test_one_polish_name_is_enough_unless_it_could_be_french():
    text = '{"activities": [{"name": "NAME", "modes": [{"duration": 1}]}]}'
    for name in ("część", "Malowanie ścian"):
        assert parse(text.replace("NAME", name).encode("cp1250")).activities[0].name == name
    with pytest.raises(InputError, match="ambiguous"):
        parse(text.replace("NAME", "gros œuvre").encode("cp1252"))


def test_bad_amounts_in_a_benchmark_file_are_reported_together():
    patterson = "3 1\n4\n0 0 1 2\n2.5 -5 1 3\n0 0 0\n"
    head, title, rows = PSPLIB.partition("REQUESTS/DURATIONS")
    lines = rows.split("\n")
    lines[4], lines[5] = f"{lines[4][:-1]}2.5", f"{lines[5][:-1]}-5"
    for text in (patterson, head + title + "\n".join(lines)):
        with pytest.raises(InputError) as raised:
            parse(text.encode())
        first, second = raised.value.problems
        assert "'2.5'" in first and "'-5'" in second
