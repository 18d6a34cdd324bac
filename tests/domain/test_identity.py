"""A digest names an instance: it follows all of the problem, and nothing of its presentation."""

import copy
import hashlib

import pytest
from attrs import evolve

import cpsched
from cpsched.domain.identity import differences, digest
from cpsched.formats.projects.project_file import from_document
from tests.support import SAMPLES, SCENARIOS

DOCUMENT = {
    "resources": [
        {
            "name": "crew",
            "kind": "renewable",
            "capacity": 3,
            "calendar": [{"start": 2, "finish": 4, "capacity": 1}],
        },
        {
            "name": "crane",
            "kind": "renewable",
            "units": ["y", "x"],
            "calendar": [{"start": 7, "units": ["x"]}],
        },
        {"name": "cash", "kind": "nonrenewable", "budget": 9, "cost": 0.1},
    ],
    "activities": [
        {
            "name": "Tür",
            "release": 1,
            "due": 5,
            "deadline": 20,
            "weight": "1/3",
            "modes": [
                {"duration": 2, "demands": {"crew": 2, "cash": 0}, "cost": 4},
                {"duration": 3, "demands": {"crane": ["y", "x"], "cash": 5}},
            ],
        },
        {"name": "b", "predecessors": ["Tür"], "modes": [{"duration": 1}]},
    ],
    "links": [{"before": "Tür", "after": "b", "type": "SS", "lag": [[1], [2]], "max_lag": 8}],
    "rules": {"late": "start('b') >= 4"},
    "criteria": {"wait": "start('b')"},
}
# Written from the definition in the manual. Digests are published, so this must never change.
FACTS = r"""["activity","T\u00fcr",1,5,20,"1/3"]
["activity","b",0,null,null,1]
["calendar","crane",7,null,null,["x"]]
["calendar","crew",2,4,1,[]]
["criterion","wait","start('b')"]
["demand","T\u00fcr",1,"crew",2]
["demand","T\u00fcr",2,"cash",5]
["demand","T\u00fcr",2,"crane",["x","y"]]
["link","T\u00fcr","b","SS",[[1],[2]],8]
["mode","T\u00fcr",1,2,4]
["mode","T\u00fcr",2,3,0]
["mode","b",1,1,0]
["precedence","T\u00fcr","b"]
["resource","cash","nonrenewable",null,[],9,"1/10"]
["resource","crane","renewable",null,["x","y"],null,null]
["resource","crew","renewable",3,[],null,null]
["rule","start('b') >= 4"]
"""


def test_the_digest_is_pinned():
    assert digest(from_document(DOCUMENT)) == hashlib.sha256(FACTS.encode()).hexdigest()
    assert digest(from_document(DOCUMENT)) == (
        "a53cee3b2f08e7cde23c536fd7e4ad79fd283576443b8548bd30f3e81410987f"
    )


def changed(value):
    """The document with each of its numbers raised in turn."""
    if isinstance(value, int | float):
        yield value + 1
    elif isinstance(value, list | dict):
        for key in value if isinstance(value, dict) else range(len(value)):
            for other in changed(value[key]):
                twin = copy.copy(value)
                twin[key] = other
                yield twin


def test_every_number_and_text_counts():
    project = from_document(DOCUMENT)
    others = [from_document(document) for document in changed(DOCUMENT)]
    first, second = project.activities
    others += [
        evolve(project, rules={}),
        evolve(project, criteria={"wait": "finish('b')"}),
        evolve(project, links=[evolve(project.links[0], type="FF")]),
        evolve(project, activities=[evolve(first, modes=first.modes[::-1]), second]),
        evolve(project, activities=[evolve(first, weight=1), second]),
        evolve(project, activities=[first, evolve(second, predecessors=[])]),
    ]
    assert len({digest(each) for each in (project, *others)}) == len(others) + 1 > 25
    assert all(list(differences({"A": project, "B": other})) for other in others)


def test_the_title_and_the_order_do_not_count():
    project = from_document(DOCUMENT)
    other = evolve(
        project,
        name="another title",
        activities=project.activities[::-1],
        resources=project.resources[::-1],
        rules={"renamed": project.rules["late"]},
    )
    assert digest(other) == digest(project)
    assert list(differences({"A": project, "B": other})) == []


@pytest.mark.parametrize(
    ("source", "suffix"),
    [(SAMPLES / "small.mm", suffix) for suffix in ("mm", "json", "toml", "csv", "xlsx")]
    + [(SCENARIOS / "pump-station.toml", suffix) for suffix in ("json", "toml")],
)
def test_the_format_and_the_line_endings_do_not_count(source, suffix, tmp_path):
    project, file = cpsched.read(source), tmp_path / f"other.{suffix}"
    cpsched.write(project, file)
    if suffix != "xlsx":
        file.write_bytes(b"\r\n".join(file.read_bytes().splitlines()) + b"\r\n")
    assert digest(cpsched.read(file)) == digest(project)


def test_info_shows_it(cli):
    expected = digest(cpsched.read(SAMPLES / "small.mm"))
    assert cli("info", SAMPLES / "small.mm", "--json").json["digest"] == expected
    assert f"Digest: {expected}" in cli("info", SAMPLES / "small.mm").out
