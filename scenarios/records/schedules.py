"""Schedules that are shorter than the table of best known values. See docs/benchmarks.md.

python schedules.py add STORE...   keeps each run of those sweeps that beats the table
python schedules.py show FILE      prints one as a table that `cpsched check` reads
"""

import csv
import json
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import cpsched
from cpsched.formats.known_values.lookup import parse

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


def add(data: Path, stores: list[str]) -> None:
    table = parse((data / "best-known.csv").read_text())
    known = {Path(file).name: (file, entry.upper) for file, entry in table}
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


def show(data: Path, name: str) -> None:
    rows = {Path(file).name: row for file, row in kept().items()}
    if (row := rows.get(Path(name).name)) is None:
        sys.exit(f"{KEPT.name} has no schedule for {name}")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["Activity", "Mode", "Start", "Finish"])
    writer.writerows(placed(row, cpsched.read(data / row["file"])))


if __name__ == "__main__":
    match sys.argv[1:], os.environ.get("CPSCHED_DATA"):
        case ["add", *stores], str(folder):
            add(Path(folder), stores)
        case ["show", name], str(folder):
            show(Path(folder), name)
        case _:
            sys.exit(f"{__doc__}\nCPSCHED_DATA must name the folder of the public sets.")
