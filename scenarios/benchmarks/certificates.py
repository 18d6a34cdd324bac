"""Solves, certifies and verifies samples of the public sets. Needs CPSCHED_DATA.

    python -m scenarios.benchmarks.certificates FOLDER solve mmlib50 mmlib-plus
    python -m scenarios.benchmarks.certificates FOLDER certify mmlib50 mmlib-plus
    python -m scenarios.benchmarks.certificates FOLDER report mmlib50 mmlib-plus

FOLDER keeps each result and each measurement, so a run goes on where the last one ended. Of MMLIB+,
every bound is certified, and of the other sets every proved result.
"""

import argparse
import json
import math
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import cpsched
from cpsched.formats.samples.listing import Entry, read_sample
from cpsched.kernels.loading.loader import load

from .public import projects_of

SOLVING_SECONDS = 10


def kept(folder: Path, file: str, kind: str) -> Path:
    return folder / f"{Path(file).stem}.{kind}.json"


def solve(folder: Path, end: float, entry: Entry, project: cpsched.Project) -> None:
    file = entry.file
    if not (target := kept(folder, file, "result")).exists() and time.time() < end:
        load()
        result = cpsched.solve(project, time_limit=SOLVING_SECONDS, workers=2)
        target.write_text(json.dumps(result.to_dict()))
        print(file, result, flush=True)


def certify(folder: Path, end: float, entry: Entry, project: cpsched.Project) -> None:
    """If the time runs out, it takes the lower bound that the verdict names."""
    file, known = entry.file, entry.known
    source, target = kept(folder, file, "result"), kept(folder, file, "certified")
    if target.exists() or time.time() > end:
        return
    result = json.loads(source.read_text())
    if result["status"] not in ("optimal", "infeasible") and "plus" not in file:
        return
    row: dict[str, Any] = {"claimed": result["bound"], "optimal": result["status"] == "optimal"}
    with tempfile.TemporaryDirectory() as scratch:
        made = cpsched.certify(project, source, proof := Path(scratch, "proof"))
        row |= {"in_full": bool(made), "bound": result["bound"] if made else 0}
        if weaker := made.provable:
            made = cpsched.certify(project, source, proof, lower_bound=weaker.lower_bound)
            row["bound"] = weaker.lower_bound if made else 0
        if made.status == "rejected" or (made and not (checked := cpsched.verify(proof))):
            raise RuntimeError(f"{file}: {checked if made else made}")
        if made:
            row |= {"certify": made.seconds, "verify": checked.seconds}
            row["megabytes"] = sum(each.stat().st_size for each in proof.iterdir()) / 1e6
            row["by"] = sorted({each.suffix for each in proof.iterdir()} & {".jsonl", ".drat"})
    too_high = (row["bound"] or 0) > (known.upper or 0)
    if too_high or (result["status"] == "infeasible") != known.infeasible:
        raise RuntimeError(f"{file}: {row} contradicts the table")
    target.write_text(json.dumps(row))
    print(file, row, flush=True)


def report(folder: Path, names: list[str]) -> None:
    print("set, claims, in full, by lemmas alone; median and most of: certify s, verify s, MB")
    notes = []
    for name in names:
        lowers = {entry.file: entry.known.lower or 0 for entry in read_sample(name).entries}
        paths = {file: kept(folder, file, "certified") for file in lowers}
        rows = {file: json.loads(path.read_text()) for file, path in paths.items() if path.exists()}
        made = [row for row in rows.values() if "by" in row]
        columns = ([row[key] for row in made] or [0] for key in ("certify", "verify", "megabytes"))
        figures = (f"{f(each):.2f}" for each in columns for f in (statistics.median, max))
        alone = sum(row["by"] == [".jsonl"] for row in made)
        print(name, len(rows), sum(row["in_full"] for row in rows.values()), alone, *figures)
        for file, row in rows.items():
            if not row["in_full"]:
                notes.append(f"short: {file} {row['bound']} of {row['claimed']}")
            if (row["bound"] or 0) > (listed := lowers[file]):
                notes.append(f"beats the table: | {Path(file).stem} | {listed} | {row['bound']} |")
    print(*sorted(notes), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("stage", choices=["solve", "certify", "report"])
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--jobs", type=int, default=1, help="files to certify at a time")
    parser.add_argument("--seconds", type=float, default=math.inf, help="begin no file after that")
    given = parser.parse_args()
    given.folder.mkdir(exist_ok=True)
    if given.stage == "report":
        return report(given.folder, given.sets)
    stage, jobs = (solve, 1) if given.stage == "solve" else (certify, given.jobs)
    projects = {entry: p for name in given.sets for entry, p in projects_of(name).items()}
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        list(
            pool.map(
                partial(stage, given.folder, time.time() + given.seconds),
                projects,
                projects.values(),
            )
        )
    return None


if __name__ == "__main__":
    main()
