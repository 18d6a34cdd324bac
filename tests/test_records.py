"""The schedules in scenarios/records, against the public files and the table that they beat."""

import pytest
from cpsched_scenarios.records import schedules

import cpsched
from cpsched import Assignment
from cpsched.domain.checker import violations
from tests.support import ROOT, data, published

KEPT = schedules.kept()


@pytest.mark.parametrize("file", KEPT)
def test_a_record_is_a_schedule_that_beats_the_table(file):
    row, project = KEPT[file], cpsched.read(data(file))
    schedule = tuple(Assignment(*each) for each in schedules.placed(row, project))
    assert not list(violations(project, schedule, {}))
    [(_, status, listed)] = published(file)
    assert max(each.finish for each in schedule) == int(row["makespan"]) < int(row["listed"])
    assert (status, listed) == ("open", int(row["listed"]))


def test_the_manual_lists_them_all():
    lines = (ROOT / "docs" / "benchmarks.md").read_text().splitlines()
    cells = [line.replace(",", "").strip("| ").split(" | ") for line in lines]
    shown = {each[0]: each[1:3] for each in cells if each[0].endswith((".mm", ".txt"))}
    assert KEPT
    assert shown == {f.rpartition("/")[2]: [r["listed"], r["makespan"]] for f, r in KEPT.items()}


def test_a_record_is_shown_as_a_table_that_passes_the_check(cli, capsys, tmp_path):
    file = next(iter(KEPT))
    schedules.show(data(file))
    (tmp_path / "record.csv").write_text(capsys.readouterr().out)
    assert cli("check", data(file), "record.csv").status == 0
