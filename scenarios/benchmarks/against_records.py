"""Makespans and bounds against the best known, on the suites and on files outside them.

python against_records.py STORE SECONDS SAMPLE... [--methods auto,pyjobshop] [--without STAGE]

A sample is the name of a suite, or one of those in `samples`. See docs/benchmarks.md.
"""

import argparse
import csv
import math
import os
import random
from pathlib import Path
from statistics import fmean
from typing import Any

import cpsched

DATA = Path(os.environ["CPSCHED_DATA"])
PYJOBSHOP = Path(__file__).with_name("pyjobshop_method.py")
COLUMNS = ["sample", "method", "files", "proved", "makespan %", "bound %", "own gap %", "time s"]


def best_known() -> dict[str, tuple[int, int]]:
    with (DATA / "best-known.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["status"] != "infeasible"]
    return {row["file"]: (int(row["lower"]), int(row["upper"])) for row in rows if row["upper"]}


def samples() -> dict[str, list[str]]:
    found = {suite.stem: suite.read_text().split() for suite in (DATA / "suites").glob("*.txt")}
    free = sorted(best_known().keys() - {file for files in found.values() for file in files})

    def drawn(folder: str, count: int) -> list[str]:
        return random.Random(0).sample([file for file in free if file.startswith(folder)], count)

    found["mmlib-plus-other"] = drawn("mmlib/mmlib-plus/", 20)
    for name, folder in (("j30", "psplib"), ("mmlib50", "mmlib"), ("mmlib100", "mmlib")):
        found[f"{name}-other"] = drawn(f"{folder}/{name}/", 10)
    for name in ("mmlib-plus-100", "j30-hard"):  # tuning used every second file
        found[f"{name}-tuned"], found[f"{name}-other"] = found[name][::2], found[name][1::2]
    found["mmlib-plus-half"] = found["mmlib-plus"][::2]
    return found


def figures(rows: list[dict[str, Any]], known: dict[str, tuple[int, int]]) -> list[str]:
    """The means are over the runs that found a schedule, and the time is shifted by 10 ms."""
    ends = [
        (row["objective"], row["bound"] or 0, *known[Path(row["instance"]).name])
        for row in rows
        if row["objective"] is not None
    ]
    shares = [
        (end / upper - 1, bound / lower - 1, 1 - bound / end) for end, bound, lower, upper in ends
    ]
    seconds = math.exp(fmean(math.log(row["seconds"] + 0.01) for row in rows)) - 0.01
    return [
        str(len(rows)) if len(ends) == len(rows) else f"{len(ends)} of {len(rows)}",
        str(sum(row["status"] == "optimal" for row in rows)),
        *(f"{100 * fmean(each):.2f}" for each in zip(*shares, strict=True)),
        f"{seconds:.3f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    parser.add_argument("seconds", type=float)
    parser.add_argument("samples", nargs="+", choices=sorted(files := samples()), metavar="SAMPLE")
    parser.add_argument("--methods", default="auto")
    parser.add_argument("--plugin", action="append", default=[PYJOBSHOP])
    parser.add_argument("--without", choices=["anneal", "energy", "relax"])
    given = parser.parse_args()
    known = {Path(file).name: values for file, values in best_known().items()}
    print("|", " | ".join(COLUMNS), "|")
    for sample in given.samples:
        study = {
            "instances": [f"$CPSCHED_DATA/{file}" for file in files[sample]],
            "known": DATA / "best-known.csv",
            "methods": given.methods.split(","),
            "plugins": given.plugin,
            "options": {given.without: False} if given.without else {},
            "time_limit": given.seconds,
            "workers": 2,
        }
        rows = cpsched.sweep(study, given.store, jobs=1)
        for method in study["methods"]:
            own = [row for row in rows if row["method"] == method]
            print("|", " | ".join([sample, method, *figures(own, known)]), "|", flush=True)


if __name__ == "__main__":
    main()
