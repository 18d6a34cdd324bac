"""How far past its time limit the whole `solve` command runs, for each method and engine.

python -m scenarios.benchmarks.time_limits
"""

import subprocess
import sys
import time

from cpsched.formats.projects.any_format import render

from .public import projects_of

LIMIT = 3
METHODS = [
    *("auto", "interval", "balas"),
    *(f"time-start:{engine}" for engine in ("highs", "scip", "cpsat", "additive")),
    *(f"time-{kind}" for kind in ("finish", "active", "disaggregated", "step")),
]


def main() -> None:
    (project,) = (render(each, "json").encode() for each in projects_of("one-hard-file").values())
    for method in METHODS:
        arguments = ["solve", "-", "--method", method, "--time-limit", str(LIMIT)]
        began = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, "-m", "cpsched", *arguments], input=project, capture_output=True
        )
        headline = (ran.stdout or ran.stderr).decode().splitlines()[0]
        print(f"{method}: {time.perf_counter() - began:.2f} s for a limit of {LIMIT}. {headline}")


if __name__ == "__main__":
    main()
