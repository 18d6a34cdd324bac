"""Explains each infeasible file of J30.

python scenarios/benchmarks/explanations.py
"""

import csv
import os
import time
from pathlib import Path

import cpsched

DATA = Path(os.environ["CPSCHED_DATA"])


def main() -> None:
    with (DATA / "best-known.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["status"] == "infeasible"]
    for file in (row["file"] for row in rows if row["file"].startswith("psplib/j30/")):
        began = time.perf_counter()
        found = cpsched.explain(cpsched.read(DATA / file), time_limit=10)
        proved = found.minimal and all(remedy.proved for remedy in found.conflict)
        verdict = "all proved" if proved else "NOT all proved"
        print(
            f"{file}: {time.perf_counter() - began:.2f} s, {verdict}. {str(found).splitlines()[-1]}"
        )


if __name__ == "__main__":
    main()
