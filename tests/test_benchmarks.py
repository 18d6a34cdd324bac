"""The manual's tables are those of the kept runs, and the samples are what they claim to be."""

import csv
import shutil

import pytest
from cpsched_scenarios.benchmarks import __main__ as command
from cpsched_scenarios.benchmarks import runs, tables
from cpsched_scenarios.benchmarks.runs import Run

import cpsched
from cpsched.domain.identity import digest
from cpsched.formats.known_values.entry import Known
from cpsched.formats.samples.listing import read_sample, shipped
from tests.support import ROOT, data, part

KEPT = runs.read(runs.KEPT)
PAGES = [(ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/benchmarks.md")]
ENTRIES = {entry.file: entry for name in shipped() for entry in read_sample(name).entries}


def test_the_tables_of_the_manual_are_those_of_the_runs():
    assert [command.rewritten(page, KEPT, list(tables.TABLES)) for page in PAGES] == PAGES
    shown = [place[2] for page in PAGES for place in command.PLACE.finditer(page)]
    assert sorted(shown) == sorted(tables.TABLES)


def test_the_kept_runs_are_those_of_the_tables_and_had_the_cores_to_themselves():
    assert sorted(KEPT) == tables.keys_of(tables.TABLES)
    assert not any(run.disturbed for run in KEPT.values())


def test_no_kept_run_contradicts_a_published_value():
    as_published = ("makespan", "investment", "timing")
    for key, run in KEPT.items():
        if key.file in ENTRIES and key.question in as_published:
            known = ENTRIES[key.file].known
            assert run.value is None or (run.value >= (known.lower or 0) and not known.infeasible)
            if known.upper is not None:
                assert run.status != "infeasible" and (run.bound or 0) <= known.upper, key


def test_the_figures_of_a_table():
    def case(lower, upper, status, value, bound, seconds):
        run = Run(status, value, bound, seconds, None, 30, None, 0)
        return tables.Case("", Known(lower, upper), run)

    own = [
        case(100, 100, "optimal", 100, 100, 0.09),
        case(80, 88, "feasible", 110, 66, 9.99),
        case(50, 60, "unknown", None, 10, 0.99),
    ]
    expected = {"files": 3, "with a schedule": 2, "proved": 1, "time s": "0.990"}
    expected |= {"makespan %": "12.50", "bound %": "−8.75", "own gap %": "20.00"}
    figures = tables._figures(own, *expected)
    assert figures == expected


def test_the_files_held_back_are_in_no_other_sample_that_was_tuned_on():
    def files(names):
        return {entry.file for name in names for entry in read_sample(name).entries}

    suites = [name for name, path in shipped().items() if "was tuned" in path.read_text("utf-8")]
    assert {"j30", "j30-hard", "mmlib50", "mmlib100", "mmlib-plus"} <= set(suites)
    assert not files(suites) & files(tables.HELD_OUT)


def test_the_samples_have_the_published_bounds_and_the_digests_of_the_public_files():
    with data("best-known.csv").open() as stream:
        listed = [row for row in csv.DictReader(stream) if row["file"] in ENTRIES]
    for row in listed:
        lower, upper = (int(row[key]) if row[key] else None for key in ("lower", "upper"))
        assert ENTRIES[row["file"]].known == Known(lower, upper, row["status"] == "infeasible")
    for row in part(listed, 0, 10):
        assert digest(cpsched.read(data(row["file"]))) == ENTRIES[row["file"]].digest


def test_measure_goes_on_from_a_file_of_runs(tmp_path, capsys):
    key = next(k for k in tables.keys_of(["readme"]) if "/j30/" in k.file and KEPT[k].seconds < 0.1)
    runs.write(path := tmp_path / "runs.csv", {k: run for k, run in KEPT.items() if k != key})
    arguments = ["measure", "readme", "--runs", str(path), "--data", str(tmp_path)]
    for failing, message in ((["tables", *arguments[1:4]], "lacks 1 of"), (arguments, "psplib")):
        with pytest.raises(SystemExit):
            command.main(failing)
        assert message in capsys.readouterr().err
    shutil.copy(data(key.file), tmp_path)
    command.main(arguments)
    assert runs.read(path)[key][:2] == ("optimal", ENTRIES[key.file].known.upper)
    assert tables.markdown("readme", KEPT.__getitem__) in capsys.readouterr().out
