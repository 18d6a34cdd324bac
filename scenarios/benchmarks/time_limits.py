"""How far past its time limit the whole `solve` command runs, for each method and engine.

python scenarios/benchmarks/time_limits.py
"""

import os
import subprocess
import sys
import time
from pathlib import Path

FILE = Path(os.environ["CPSCHED_DATA"], "mmlib/mmlib100/J10079_2.mm")
LIMIT = 3
METHODS = [
    *("auto", "interval", "balas"),
    *(f"time-start:{engine}" for engine in ("highs", "scip", "cpsat", "additive")),
    *(f"time-{kind}" for kind in ("finish", "active", "disaggregated", "step")),
]


def main() -> None:
    for method in METHODS:
        arguments = ["solve", FILE, "--method", method, "--time-limit", str(LIMIT)]
        began = time.perf_counter()
        ran = subprocess.run([sys.executable, "-m", "cpsched", *arguments], capture_output=True)
        headline = (ran.stdout or ran.stderr).decode().splitlines()[0]
        print(f"{method}: {time.perf_counter() - began:.2f} s for a limit of {LIMIT}. {headline}")


if __name__ == "__main__":
    main()
