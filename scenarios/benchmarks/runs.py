"""The file of runs: a CSV table with a row for each solve."""

import csv
from pathlib import Path
from typing import NamedTuple

from cpsched.formats.text import replacing

KEPT = Path(__file__).with_name("runs.csv")
GENERATED = "generated/"
"""Before a number of activities, it names a project that needs no download."""


class Key(NamedTuple):
    file: str
    question: str
    method: str
    limit: int
    without: str
    """A switch of `auto` that is turned off."""


class Run(NamedTuple):
    status: str
    value: float | None
    bound: float | None
    seconds: float
    first_seconds: float | None
    activities: int
    megabytes: int | None
    """The peak of its process, if it had one to itself."""
    disturbed: int
    """1 if other programs took a part of its cores in every attempt."""

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


def _number(text: str) -> float | None:
    return (int(text) if text.lstrip("-").isdigit() else float(text)) if text else None


def read(path: Path) -> dict[Key, Run]:
    with path.open(newline="", encoding="utf-8") as stream:
        header, *rows = [*csv.reader(stream)] or [[]]
    if header != [*Key._fields, *Run._fields]:
        raise ValueError(f"{path} is not a file of runs")
    return {
        Key(file, question, method, int(limit), without): Run(status, *map(_number, numbers))
        for file, question, method, limit, without, status, *numbers in rows
    }


def write(path: Path, runs: dict[Key, Run]) -> None:
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*Key._fields, *Run._fields])
        writer.writerows([*key, *runs[key]] for key in sorted(runs))
