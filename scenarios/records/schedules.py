"""Schedules that are shorter than the table of best known values. See docs/benchmarks.md.

add STORE...   keeps each run of those sweeps that beats the value in a sample
show FILE      prints the schedule for that file, as a table that `cpsched check` reads
"""

import csv
import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import cpsched
from cpsched.formats.samples.listing import read_sample, shipped

KEPT = Path(__file__).with_name("makespans.csv")
COLUMNS = ["file", "listed", "makespan", "modes", "starts"]


def kept() -> dict[str, dict[str, str]]:
    """The modes and the starts are in the order of the file's activities."""
    with KEPT.open(newline="") as table:
        return {row["file"]: row for row in csv.DictReader(table)}


def placed(row: dict[str, str], project) -> list[tuple[str, int, int, int]]:
    """Each activity's name, mode, start and finish."""
    picks = zip(project.activities, row["modes"].split(), row["starts"].split(), strict=True)
    return [
        (a.name, int(mode), int(start), int(start) + a.modes[int(mode) - 1].duration)
        for a, mode, start in picks
    ]


def add(stores: list[str]) -> None:
    samples = (sample for sample in map(read_sample, shipped()) if sample.criterion == "makespan")
    known = {Path(e.file).name: (e.file, e.known.upper) for s in samples for e in s.entries}
    rows = kept()
    for store in stores:
        with closing(
            sqlite3.connect(f"{Path(store).resolve().as_uri()}?mode=ro", uri=True)
        ) as runs:
            found = runs.execute("SELECT instance, result FROM runs").fetchall()
        for instance, result in found:
            file, listed = known.get(Path(instance).name, (None, None))
            if not (listed and result and (schedule := json.loads(result)["schedule"])):
                continue
            makespan = max(each["finish"] for each in schedule)
            if makespan < int(rows[file]["makespan"] if file in rows else listed):
                lists = (" ".join(str(each[key]) for each in schedule) for key in ("mode", "start"))
                values = (file, str(listed), str(makespan), *lists)
                rows[file] = dict(zip(COLUMNS, values, strict=True))
    with KEPT.open("w", newline="") as table:
        writer = csv.DictWriter(table, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[file] for file in sorted(rows))


def show(file: str) -> None:
    by_name = {Path(name).stem.lower(): row for name, row in kept().items()}
    if (row := by_name.get(Path(file).stem.lower())) is None:
        sys.exit(f"{KEPT.name} has no schedule for {file}")
    try:
        rows = placed(row, cpsched.read(file))
    except cpsched.InputError as error:
        sys.exit(f"error: {error}")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows([["Activity", "Mode", "Start", "Finish"], *rows])


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["add", *stores]:
            add(stores)
        case ["show", file]:
            show(file)
        case _:
            sys.exit(__doc__)
