"""A sample's files are found among downloads of any layout, and only if they are the right ones."""

import gzip
import io
import json
import zipfile

import pytest
from attrs import evolve

import cpsched
from cpsched import InputError
from cpsched.domain.identity import digest
from cpsched.formats.samples.finding import find
from cpsched.formats.samples.listing import read_sample, shipped
from tests.support import SAMPLES

FIRST, SECOND = ((SAMPLES / name).read_bytes() for name in ("small.mm", "small.rcp"))
DIGESTS = [digest(cpsched.read(SAMPLES / name)) for name in ("small.mm", "small.rcp")]


def listing(tmp_path, bounds="lower = 1, upper = 99", more=""):
    (path := tmp_path / "two.toml").write_text(
        f'set = "the tiny set"\ndownload = "its home page"\n{more}\n[files]\n'
        f'"tiny/J1_1.mm" = {{ {bounds}, digest = "{DIGESTS[0]}" }}\n'
        f'"tiny/J1_2.txt" = {{ digest = "{DIGESTS[1]}" }}\n'
    )
    return path


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def downloads(tmp_path, files):
    for name, content in files.items():
        (path := tmp_path / "downloads" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return tmp_path / "downloads"


BOTH = {"J1_1.mm": FIRST, "J1_2.txt": SECOND}
LAYOUTS = {
    "flat": BOTH,
    "other names": {"a/b/j1_1.MM": FIRST.replace(b"\n", b"\r\n"), "c/J1_2.rcp": SECOND},
    "gzip": {"J1_1.mm.gz": gzip.compress(FIRST), "J1_2.txt": SECOND},
    "namesakes first": {"a/J1_1.sm": SECOND, "a/J1_2.pdf": b"%PDF\0", "z.zip": zipped(BOTH)},
    "nested": {"all.ZIP": zipped({"sets/in.zip": zipped({"x\\J1_1.mm": FIRST})}), "J1_2": SECOND},
    "beside a damaged archive": {"a.zip": zipped(BOTH)[:-30], "b.zip": zipped(BOTH)},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_files_are_found_in_any_layout(layout, tmp_path):
    found = find(read_sample(listing(tmp_path)), downloads(tmp_path, LAYOUTS[layout]))
    assert [entry.file for entry in found] == ["tiny/J1_1.mm", "tiny/J1_2.txt"]
    assert [evolve(project, name="small") for project in found.values()] == [
        cpsched.read(SAMPLES / name) for name in ("small.mm", "small.rcp")
    ]


def test_the_error_names_what_is_missing_and_where_to_get_it(tmp_path):
    folder = downloads(tmp_path, {"J1_1.mm": SECOND, "set.rar": b"Rar!", "cut.zip": b"PK"})
    with pytest.raises(InputError) as error:
        find(read_sample(listing(tmp_path)), folder)
    missing, namesake, damaged, unread, advice = error.value.problems
    assert missing.endswith("lacks 2 of 2 files: J1_1.mm, J1_2.txt")
    assert "J1_1.mm: has the name, but is another project" in namesake
    assert "cut.zip was not searched" in damaged
    assert "set.rar was not searched" in unread
    assert advice == "get the tiny set from its home page"


def test_a_member_past_the_limit_of_size_is_not_unpacked(tmp_path, monkeypatch):
    sample = read_sample(listing(tmp_path))
    monkeypatch.setattr("cpsched.domain.limits.FILE_BYTES", len(FIRST) - 1)
    with pytest.raises(InputError, match=r"J1_1.mm: .*larger than the limit"):
        find(sample, downloads(tmp_path, {"a.zip": zipped(BOTH)}) / "a.zip")


@pytest.mark.parametrize(
    ("bounds", "more", "message"),
    [
        ("lower = 5, upper = 4", "", "J1_1.mm: lower .5. is above upper"),
        ("infeasible = true, upper = 4", "", "infeasible, yet"),
        ("uper = 4", "", "did you mean 'upper'"),
        ("upper = 4.5", "", "whole number"),
        ("upper = 4", "format = 2", "format 2"),
    ],
)
def test_a_mistake_in_a_sample_is_named(bounds, more, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_sample(listing(tmp_path, bounds, more))


def sweep(tmp_path, cli, **entry):
    downloads(tmp_path, {"a.zip": zipped(BOTH)})
    study = {"instances": [{"sample": "two.toml", **entry}], "methods": "balas"}
    (tmp_path / "study.json").write_text(json.dumps(study))
    return cli("sweep", "study.json", "--jobs", 1)


@pytest.mark.parametrize(("criterion", "status"), [("makespan", 1), ("cost", 0)])
def test_a_study_holds_its_runs_to_the_bounds_on_the_makespan(criterion, status, cli, tmp_path):
    """The critical path is 6, so no schedule meets the listed value."""
    listing(tmp_path, "upper = 5", f'criterion = "{criterion}"')
    assert sweep(tmp_path, cli, folder="downloads/a.zip").status == 0
    names = [row["instance"] for row in cpsched.read_runs("runs.db")]
    assert sorted(names) == ["tiny/J1_1.mm", "tiny/J1_2.txt"]
    assert cli("report", "runs.db").status == status


def test_a_misspelt_criterion_does_not_drop_the_bounds_in_silence(cli, tmp_path):
    listing(tmp_path, more='criterion = "makspan"')
    assert "did you mean 'makespan'" in sweep(tmp_path, cli, folder="downloads").err


def test_a_changed_project_loses_the_bounds(cli, tmp_path, monkeypatch):
    listing(tmp_path, "upper = 5")
    monkeypatch.setenv("CPSCHED_DATA", str(tmp_path / "downloads" / "a.zip"))
    assert "1 run in" in sweep(tmp_path, cli, every=2, due=1).out
    assert cli("report", "runs.db").status == 0


def test_a_study_says_what_it_lacks(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("CPSCHED_DATA", raising=False)
    assert "CPSCHED_DATA" in sweep(tmp_path, cli, sample="j30").err
    assert "did you mean 'j30-other'" in sweep(tmp_path, cli, sample="j30-othr").err
    ran = sweep(tmp_path, cli, sample="j30-other", folder="downloads")
    assert ran.status == 2
    assert "lacks 10 of 10 files" in ran.err and "psplib/data.html" in ran.err


@pytest.mark.parametrize("name", shipped())
def test_a_shipped_sample_names_its_set_and_its_sources(name):
    sample = read_sample(name)
    assert sample.set and sample.source and sample.download.startswith("https://")
