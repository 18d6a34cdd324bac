"""MPLIB, MPSPLIB and MISTA files."""

import io
import sys

import pytest

import cpsched
from cpsched import Activity, Criterion, InputError, Mode, NonRenewable, Renewable
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Problem
from cpsched.domain import limits
from cpsched.formats.projects.any_format import parse
from cpsched.studies.sweep.files import Files
from cpsched.studies.sweep.instances import entries_of
from tests.formats.test_robustness import SAVED, refusals
from tests.support import SAMPLES, data

MPLIB = (SAMPLES / "two-projects.rcmp").read_text()
MISTA = "2\n0\n3\nparts/one job.mm\n1\n3\nparts\\one job.mm\n2\n3\t-1\t"
ONE_JOB = """jobs (incl. supersource/sink ): 3
- renewable : 1 R
- nonrenewable : 1 N
PROJECT INFORMATION:
pronr. #jobs rel.date duedate
1 1 0 99
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 1 2
2 1 1 3
3 1 0
REQUESTS/DURATIONS:
jobnr. mode duration R 1 N 1
1 1 0 0 0
2 1 3 2 5
3 1 0 0 0
RESOURCEAVAILABILITIES:
R 1 N 1
9 5
"""


@pytest.fixture
def mista(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "one job.mm").write_text(ONE_JOB)
    (tmp_path / "pair.txt").write_text(MISTA)
    return tmp_path / "pair.txt"


def test_mplib():
    project = cpsched.read(SAMPLES / "two-projects.rcmp")
    assert project.resources == (Renewable("R1", 3),)
    assert project.activities == (
        Activity("1:2", [Mode(4, {"R1": 2})]),
        Activity("2:2", [Mode(3, {"R1": 2})], release=1),
    )
    result = cpsched.solve(project, method="interval", workers=1)
    assert (result.status, result.objective) == ("optimal", 7)


def test_a_dummy_tied_to_another_project_passes_on_its_release_date():
    text = "2\n0\n2 0\n4 0\n0 0\n2 5\n0 1 1:1\n1 0\n"
    result = cpsched.solve(parse(text.encode()), method="interval", workers=1)
    assert result.objective == 5 + 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1:3", "1:4", "line 9: there is no job 1:4"),
        ("1:3", "3:1", "line 9: there is no job 3:1"),
        ("1:3", "2:0", "line 9: there is no job 2:0"),
        ("1:3", "3", "line 9: .* must be written as project:job"),
        ("0\n   1\n", "0\n   0\n", "line 9: job 1:2 needs R1, which its project is said not"),
        ("   2\n", "   3\n", "cut off before project 3's number of jobs"),
        ("   2\n", "   1\n", "line 12: more follows"),
        ("3    0", "999999 0", "past the limit of 100,000"),
    ],
)
def test_faults_in_mplib(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(MPLIB.replace(old, new, 1).encode())


def test_mista(mista):
    project = cpsched.read(mista)
    own = [NonRenewable(f"{number}:N1", 5) for number in (1, 2)]
    assert project.resources == (Renewable("R1", 3), *own)
    assert project.activities[2:] == (
        Activity("2:2", [Mode(3, {"R1": 2, "2:N1": 5})], release=1),
        Activity("2:3", [Mode(0)], predecessors=["2:2"], release=1, due=4),
    )
    # The jobs cannot overlap, so the second ends at 6, two periods late.
    assert cpsched.solve(project, "tardiness", method="interval").objective * 4 == 2


def test_mista_on_standard_input_names_files_from_the_current_folder(mista, monkeypatch):
    def piped():
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(mista.read_bytes())))
        return cpsched.read("-")

    with pytest.raises(InputError, match=r"line 4: .*there is no file .*standard input"):
        piped()
    monkeypatch.chdir(mista.parent)
    assert piped().activities == cpsched.read(mista).activities


def test_mista_travels_in_a_sweep_without_its_files(mista):
    ((instance, project),) = entries_of("pair.txt", mista.parent, Files())
    (mista.parent / "parts" / "one job.mm").unlink()
    assert instance.read() == project


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_table_is_an_instance_of_a_sweep(form, tmp_path):
    original = cpsched.read(SAMPLES / "two-projects.rcmp")
    cpsched.write(original, tmp_path / f"plan.{form}")
    ((instance, _),) = entries_of(f"plan.{form}", tmp_path, Files())
    assert instance.read().activities == original.activities


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("parts/one job.mm", "pair.txt", "line 4: pair.txt: not a PSPLIB file"),
        ("parts/one job.mm", "parts", "there is no file"),
        ("2\n3\t-1", "1\n3", "it has 2 resources, but the MISTA file announces 1"),
        ("-1", "-2", "line 9: the shared capacity of resource 2, unless it is -1,"),
        ("-1", "", "cut off"),
    ],
)
def test_faults_in_mista(mista, old, new, message):
    mista.write_text(MISTA.replace(old, new))
    with pytest.raises(InputError, match=message):
        cpsched.read(mista)


def test_the_limits_hold_for_the_projects_together(mista, monkeypatch):
    monkeypatch.setattr(limits, "ACTIVITIES", 3)
    with pytest.raises(InputError, match=r"line 7: .*4 activities are past the limit of 3"):
        cpsched.read(mista)


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_project(mista, way):
    for text in (MPLIB, MISTA):
        mista.write_text(text)
        plain = cpsched.read(mista)
        mista.write_bytes(SAVED[way](text))
        assert cpsched.read(mista) == plain


def test_a_mutated_file_reads_or_raises_the_documented_error(mista, monkeypatch):
    monkeypatch.chdir(mista.parent)
    for text in (MPLIB, MISTA):
        assert 0 < refusals(parse, text.encode()) < 400


def test_every_public_file_reads_and_gets_a_checked_schedule():
    paths = sorted(data("multi-project").glob("*/*"))
    assert paths
    for path in paths:
        project = cpsched.read(path)
        assert len(project.activities) == {"mplib": 24 * 60, "mpsplib": 2 * 30}[path.parent.name]
        problem = Problem.of(project, Criterion.MAKESPAN, {})
        assert not cpsched.check(project, problem.schedule(next(first_plans(problem))))


def test_the_first_instance_of_the_challenge():
    path = data("multi-project").parent.parent / "inputs" / "mista" / "A-1.txt"
    if not path.exists():
        pytest.skip("the instances of MISTA 2013 are not beside the data")
    project = cpsched.read(path)
    result = cpsched.solve(project, ["tardiness", "makespan"], method="interval", workers=1)
    delay = result.criteria["tardiness"] * len(project.activities)
    assert (result.status, delay, result.criteria["makespan"]) == ("optimal", 1, 23)
