"""Links, calendars and mode costs in the project file."""

import copy
import json
import tomllib
from contextlib import suppress

import pytest
import tomli_w

import cpsched
from cpsched import InputError
from cpsched.domain import limits
from cpsched.formats.projects import any_format, project_file
from cpsched.formats.projects.any_format import parse, render
from tests.support import LINKED, SAMPLES, WORKSHOP, case

SLAB = cpsched.read(SAMPLES / "slab.toml")
DOCUMENT = tomllib.loads((SAMPLES / "slab.toml").read_text())
LINK, ENTRY = ("links", 0), ("resources", 0, "calendar", 0)
UNITS, MODE = ("resources", 1, "calendar", 0), ("activities", 0, "modes", 0)


def changed(path, value):
    """The sample with one value replaced, or with `...` removed."""
    table = document = copy.deepcopy(DOCUMENT)
    for key in path[:-1]:
        table = table[key]
    table[path[-1]] = value
    if value is ...:
        del table[path[-1]]
    return json.dumps(document).encode()


@pytest.mark.parametrize("form", ["json", "toml"])
def test_round_trips(form):
    for project in (SLAB, cpsched.read(SAMPLES / "lags-by-mode.sch"), *map(case, LINKED)):
        assert parse(render(project, form).encode()) == project


def test_the_format_written_is_the_oldest_that_holds_the_project():
    assert json.loads(render(SLAB, "json")) == DOCUMENT
    document = json.loads(WORKSHOP.read_text()) | {"format": 2, "links": []}
    written = render(parse(json.dumps(document).encode()), "json")
    assert written == render(cpsched.read(WORKSHOP), "json")
    assert json.loads(written)["format"] == 1
    assert "links" not in written


@pytest.mark.parametrize("stated", [1, ...])
def test_a_file_that_has_gained_new_keys_is_read_whole(stated):
    assert parse(changed(["format"], stated)) == SLAB


def test_psplib_refuses_each_by_name():
    with pytest.raises(InputError) as error:
        render(SLAB, "psplib")
    assert {
        "PSPLIB cannot hold links, such as pour -> strip (FS)",
        "PSPLIB cannot hold the calendar of 'crew'",
        "PSPLIB cannot hold the mode costs of 'pour'",
    } <= set(error.value.problems)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ((*LINK, "after"), "strp", "after: unknown activity 'strp'; did you mean 'strip'?"),
        ((*LINK, "after"), ..., "link no. 1: after is missing"),
        ((*LINK, "type"), "XS", "link no. 1 ('pour' -> 'strip'): unknown type 'XS'"),
        ((*LINK, "lag"), [[5, 2]], "lag must be a number or a matrix of 2 × 1"),
        ((*LINK, "max_lag"), [9, 9], "max_lag must be a number or a matrix of 2 × 1"),
        ((*LINK, "max_lag"), 4, "max_lag (4) is below lag (5) for modes 1 and 1"),
        ((*LINK, "maxlag"), 4, "link no. 1: unknown key 'maxlag'; did you mean 'max_lag'?"),
        ((*ENTRY, "finish"), 8, "resource 'crew': calendar entries 1 and 2 overlap in period 7"),
        ((*ENTRY, "finish"), ..., "calendar entries 1 and 2 overlap in period 7"),
        ((*ENTRY, "finish"), 5, "calendar entry 1: finish (5) must be after start (5)"),
        ((*ENTRY, "capacity"), -1, "calendar entry 1: capacity must not be negative"),
        (("resources", 0, "calendar", 1, "start"), ..., "calendar entry 2: start is missing"),
        ((*UNITS, "units"), ["olde"], "resource 'pump': calendar entry 1: units: unknown unit"),
        ((*UNITS, "capacity"), 1, "list the units that are there"),
        ((*MODE, "cost"), -1, "activity 'pour': mode 1: cost must not be negative"),
        (("format",), 4, "format 4 is not one this release reads"),
    ],
)
def test_a_mistake_gets_one_line_with_its_place(cli, tmp_path, path, value, message):
    (tmp_path / "p.json").write_bytes(changed(path, value))
    ran = cli("info", "p.json")
    assert (ran.status, len(ran.err.splitlines())) == (2, 1)
    assert message in ran.err


JUNK = [True, False, "x", "", -0.5, 1e30, [None], [[1.5], ["x"]], [[[1]], [[1]]], {}, {"a": 1}]


@pytest.mark.parametrize(
    "path",
    [
        *(LINK, LINK[:1], ENTRY, ENTRY[:3], (*UNITS, "units"), (*MODE, "cost")),
        *((*LINK, key) for key in ("before", "after", "type", "lag", "max_lag")),
        *((*ENTRY, key) for key in ("start", "finish", "capacity", "units")),
        *(("resources", 1, "units"), ("activities", 0, "modes"), ("activities", 0, "name")),
    ],
)
def test_junk_of_every_type_in_every_key(path):
    for junk in JUNK:
        with pytest.raises(InputError):
            parse(changed(path, junk))
    for value in (None, [], 0, ...):  # valid in some keys, and never another exception
        with suppress(InputError):
            parse(changed(path, value))


@pytest.mark.parametrize("dumps", [json.dumps, tomli_w.dumps])
def test_links_are_counted_before_parsing(dumps, monkeypatch):
    document = DOCUMENT | {
        "name": """ "before": "a", before = 'b' """,
        "links": DOCUMENT["links"] * 3,
    }
    monkeypatch.setattr(limits, "LINKS", 3)
    assert len(parse(dumps(document).encode()).links) == 3
    monkeypatch.setattr(limits, "LINKS", 2)
    monkeypatch.setattr(any_format, "parse_document", None)
    with pytest.raises(InputError, match="3 links are past the limit of 2"):
        parse(dumps(document).encode())


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"links": [{}] * 500_001}, "500,001 links"),
        ({"resources": [{"name": "r", "calendar": [{}] * 10_001}]}, "'r': 10,001 calendar entries"),
    ],
)
def test_counts_are_refused_before_anything_is_built(document, message, monkeypatch):
    monkeypatch.setattr(project_file, "_Reader", None)
    with pytest.raises(InputError, match=message):
        project_file.from_document(document)
