"""Each table of exports.txt gives its makespan, as saved or with the flags that are asked for."""

import csv
import io
import re
import shlex
from pathlib import Path

import pytest

from cpsched.formats.tables.options import ROLES
from tests.formats.tables.test_kept_tables import book_of, least, read, refusal, saved

_, *PARTS = re.split("^== ", Path(__file__).with_name("exports.txt").read_text("utf-8"), flags=re.M)


def as_workbook(text):
    delimiter = max(",;|", key=text.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter)
    csv.writer(stream := io.StringIO()).writerows(rows)
    return saved(book_of(stream.getvalue()))


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.partition(" |")[0])
def test_a_table_gives_its_makespan(part):
    heading, _, text = part.split("\n", 2)
    _, size, makespan, *flags = heading.split(" | ")
    options = {"columns": {}, "capacities": {}}
    for flag in flags:
        name, value = flag.split("=")
        is_role = value in ROLES
        assert shlex.quote(flag if is_role else f"{name}=N") in refusal(text, **options)
        options["columns" if is_role else "capacities"][name] = value
    project = read(text, **options)
    assert (len(project.activities), least(project)) == (int(size), int(makespan))
    assert read(as_workbook(text), **options).activities == project.activities
