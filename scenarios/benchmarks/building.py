"""The time to build the `time-start` program, against its size.

python -m scenarios.benchmarks.building
"""

import cpsched
from cpsched.plugins import Engine, register

from .public import projects_of

register(Engine("none", lambda program, search, listener: None))


def build(project: cpsched.Project, tighten: bool) -> tuple[float, float]:
    options = {"tighten": tighten, "warm_start": False}
    found = cpsched.solve(project, method="time-start:none", options=options).statistics
    return found.get("build_seconds", 0), found.get("nonzeros", 0)


def row(name: str, seconds: float, nonzeros: float) -> None:
    print(f"| {name} | {nonzeros:,} | {seconds:.2f} | {1e6 * seconds / nonzeros:.2f} |", flush=True)


def main() -> None:
    print("| model | non-zeros | seconds | µs per non-zero |\n| --- | ---: | ---: | ---: |")
    build(cpsched.generate(), tighten=False)  # so that no row pays for an import
    for suite in ("j30", "mmlib100"):
        builds = (build(project, True) for project in projects_of(suite).values())
        row(f"slowest of {suite}", *max(builds))
    for activities in (50, 100, 200):
        project = cpsched.generate(activities=activities)
        row(f"{activities} generated activities, `tighten=false`", *build(project, False))


if __name__ == "__main__":
    main()
