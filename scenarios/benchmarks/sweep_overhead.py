"""What a sweep adds to each run, its memory, and what a second job gains.

python -m scenarios.benchmarks.sweep_overhead
"""

import tempfile
import time
from pathlib import Path

import psutil

import cpsched

TRIVIAL_RUNS = 2000


def megabytes() -> int:
    process = psutil.Process()
    return sum(p.memory_info().rss for p in (process, *process.children(recursive=True))) // 10**6


def overhead(folder: Path) -> None:
    memory = {}

    def watch(done: int, total: int) -> None:
        if done in (total // 10, total):
            memory[done] = megabytes()

    study = {"instances": {"activities": 1}, "grid": {"seed": range(TRIVIAL_RUNS)}}
    began = time.perf_counter()
    rows = cpsched.sweep(study, folder / "trivial.db", jobs=1, on_run=watch)
    extra = time.perf_counter() - began - sum(row["seconds"] for row in rows)
    print(f"overhead: {1000 * extra / len(rows):.1f} ms a run, start-up included")
    print("memory with the worker:", ", ".join(f"{mb} MB at run {n}" for n, mb in memory.items()))


def throughput(folder: Path) -> None:
    # Repeatable runs do the same work however busy the machine is.
    study = {
        "instances": {"activities": 25, "tightness": 0.8, "count": 40},
        "methods": "interval",
        "repeatable": True,
        "time_limit": 4,
    }
    seconds = []
    for jobs in (1, 2):
        began = time.perf_counter()
        cpsched.sweep(study, folder / f"{jobs}.db", jobs=jobs)
        seconds.append(time.perf_counter() - began)
    one, two = seconds
    print(f"one job {one:.1f} s, two jobs {two:.1f} s: {one / two:.2f} times the throughput")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=".") as scratch:
        overhead(Path(scratch))
        throughput(Path(scratch))
