"""The mean size and LP gap of each formulation, on ten files of J10.

python -m scenarios.benchmarks.sizes
"""

from statistics import mean

import cpsched
from cpsched.plugins import Engine, register

from .public import projects_of

PROGRAMS = ["time-start", "time-finish", "time-active", "time-disaggregated", "time-step"]
PROGRAMS += ["flow", "event-on-off", "event-start-end"]
register(Engine("none", lambda program, search, listener: None, mixed=True))


def row(method: str, optima: list[tuple[cpsched.Project, int]]) -> str:
    linear, sizes, gaps = method in PROGRAMS, [], []
    for project, optimum in optima:
        name = f"{method}:none" if linear else method
        result = cpsched.solve(project, method=name, workers=1, options={"warm_start": False})
        sizes.append(result.statistics)
        if linear:
            gaps.append(100 * (1 - cpsched.lp_bound(project, method=method) / optimum))
    keys = ["variables", "constraints", "nonzeros"][: 2 + linear]
    cells = [f"{mean(size[key] for size in sizes):,.0f}" for key in keys]
    return " | ".join([f"`{method}`", *cells, *([f"{mean(gaps):.1f}"] if linear else ["", ""])])


def main() -> None:
    optima = [(project, entry.known.upper) for entry, project in projects_of("j10-10").items()]
    print("| method | variables | rows | non-zeros | LP gap % |\n| --- |" + " ---: |" * 4)
    for method in ["interval", "interval-compact", *PROGRAMS]:
        print(f"| {row(method, optima)} |", flush=True)


if __name__ == "__main__":
    main()
