"""A file past a limit on counts is refused before anything is built, which is what takes time."""

import json

import pytest
import tomli_w

from cpsched import InputError
from cpsched.domain import limits
from cpsched.formats.projects import any_format, jobs, project_file
from tests.support import SAMPLES


def activities(count, **keys):
    return [{"name": f"a{i}", "modes": [{"duration": 1}], **keys} for i in range(count)]


@pytest.fixture
def unbuilt(monkeypatch):
    for module in (jobs, project_file):
        monkeypatch.setattr(module, "Mode", None)


@pytest.mark.parametrize(
    "text",
    [
        lambda n: json.dumps({"activities": activities(n)}),
        lambda n: '[[activities]]\nname = "a"\n[[activities.modes]]\nduration = 1\n' * n,
        lambda n: "activities = [" + '{ name = "a", modes = [{ duration = 1 }] },\n' * n + "]",
    ],
)
def test_activities_are_counted_before_parsing(text, monkeypatch):
    monkeypatch.setattr(any_format, "parse_document", None)
    monkeypatch.setattr(limits, "ACTIVITIES", 1000)
    with pytest.raises(InputError, match="1,001 activities are past the limit of 1,000"):
        any_format.parse(text(1001).encode())


@pytest.mark.parametrize("render", [json.dumps, tomli_w.dumps])
def test_names_that_look_like_activities_are_not_counted(render, monkeypatch):
    monkeypatch.setattr(limits, "ACTIVITIES", 3)
    name = """it's "modes": [{ [[activities]] modes = [{ """ * 4
    document = {"name": name, "activities": activities(3)}
    assert len(any_format.parse(render(document).encode()).activities) == 3


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"activities": [{}] * 100_001}, "100,001 activities"),
        ({"resources": [{}] * 1001, "activities": activities(1)}, "1,001 resources"),
        ({"resources": [{"units": ["u"] * 1001}], "activities": activities(1)}, "1,001 units"),
        ({"activities": activities(2, modes=[{}] * 1001)}, "activity 'a0': 1,001 modes"),
        ({"activities": activities(21, predecessors=["a"] * 100_000)}, "precedence pairs"),
        ({"activities": activities(1500, arc=[1, 2]) + activities(1500, arc=[2, 3])}, "pairs"),
    ],
)
def test_the_counts_of_a_project_file(document, message, unbuilt):
    with pytest.raises(InputError, match=message):
        project_file.from_document(document)


@pytest.mark.parametrize("name", ["small.mm", "small.rcp", "small.prb"])
@pytest.mark.parametrize("limit", ["ACTIVITIES", "PRECEDENCES", "MODES_PER_ACTIVITY"])
def test_the_counts_of_a_benchmark_file(name, limit, monkeypatch):
    project = any_format.read(SAMPLES / name)
    count = {
        "ACTIVITIES": len(project.activities),
        "PRECEDENCES": len(project.precedences),
        "MODES_PER_ACTIVITY": max(len(activity.modes) for activity in project.activities),
    }[limit]
    monkeypatch.setattr(limits, limit, count)
    assert any_format.read(SAMPLES / name) == project
    if count > 1:
        monkeypatch.setattr(limits, limit, count - 1)
        monkeypatch.setattr(jobs, "Mode", None)
        with pytest.raises(InputError, match=f"limit of {count - 1}"):
            any_format.read(SAMPLES / name)
