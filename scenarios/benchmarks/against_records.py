"""Makespans and bounds against the best known, on the suites and on files outside them.

python against_records.py STORE SECONDS SAMPLE... [--methods auto,pyjobshop] [--without STAGE]

A sample is the name of a suite, or one of those in `samples`. See docs/benchmarks.md.
"""

import argparse
import os
import random
from pathlib import Path
from statistics import fmean

import cpsched
from cpsched.formats.known_values.lookup import parse
from cpsched.studies.sweep.analysis import mean_seconds
from cpsched.studies.sweep.records import Record, read_records
from cpsched.studies.sweep.study import read_study

DATA = Path(os.environ["CPSCHED_DATA"])
BEST_KNOWN = DATA / "best-known.csv"
PYJOBSHOP = Path(__file__).with_name("pyjobshop_method.py")
COLUMNS = ["sample", "method", "files", "proved", "makespan %", "bound %", "own gap %", "time s"]


def samples() -> dict[str, list[str]]:
    found = {suite.stem: suite.read_text().split() for suite in (DATA / "suites").glob("*.txt")}
    solvable = {file for file, known in parse(BEST_KNOWN.read_text()) if known.upper is not None}
    free = sorted(solvable - {file for files in found.values() for file in files})

    def drawn(folder: str, count: int) -> list[str]:
        return random.Random(0).sample([file for file in free if file.startswith(folder)], count)

    found["mmlib-plus-other"] = drawn("mmlib/mmlib-plus/", 20)
    for name, folder in (("j30", "psplib"), ("mmlib50", "mmlib"), ("mmlib100", "mmlib")):
        found[f"{name}-other"] = drawn(f"{folder}/{name}/", 10)
    for name in ("mmlib-plus-100", "j30-hard"):  # tuning used every second file
        found[f"{name}-tuned"], found[f"{name}-other"] = found[name][::2], found[name][1::2]
    found["mmlib-plus-half"] = found["mmlib-plus"][::2]
    return found


def figures(runs: list[Record]) -> list[str]:
    """The shares are means over the runs that found a schedule. The time is that of a report."""
    ends = [
        (run.value, run.row["bound"] or 0, run.known.lower, run.known.upper)
        for run in runs
        if run.value is not None
    ]
    shares = [
        (end / upper - 1, bound / lower - 1, 1 - bound / end) for end, bound, lower, upper in ends
    ]
    return [
        str(len(runs)) if len(ends) == len(runs) else f"{len(ends)} of {len(runs)}",
        str(sum(run.row["status"] == "optimal" for run in runs)),
        *(f"{100 * fmean(each):.2f}" for each in zip(*shares, strict=True)),
        f"{mean_seconds(runs):.3f}",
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
    print("|", " | ".join(COLUMNS), "|")
    for sample in given.samples:
        study = {
            "instances": [f"$CPSCHED_DATA/{file}" for file in files[sample]],
            "known": BEST_KNOWN,
            "methods": given.methods.split(","),
            "plugins": given.plugin,
            "options": {given.without: False} if given.without else {},
            "time_limit": given.seconds,
            "workers": 2,
        }
        cpsched.sweep(study, given.store, jobs=1)
        runs, _ = read_records(given.store, keys={run.key for run in read_study(study).runs()})
        for method in study["methods"]:
            own = [run for run in runs if run.row["method"] == method]
            print("|", " | ".join([sample, method, *figures(own)]), "|", flush=True)


if __name__ == "__main__":
    main()
