"""`pareto` against a loop of one fresh solve for each makespan, on J20 files at a unit cost of 1.

python -m scenarios.benchmarks.fronts
"""

import time

import cpsched

from .public import projects_of

LIMIT = 300


def plain_loop(project: cpsched.Project) -> list[tuple[object, object]]:
    """From the least makespan up, until the cost is the least there is."""
    makespan = cpsched.solve(project, "makespan", time_limit=LIMIT).objective
    cheapest = cpsched.solve(project, "cost", time_limit=LIMIT).objective
    points: list[tuple[object, object]] = []
    while not points or points[-1][1] != cheapest:
        cost = cpsched.solve(project, "cost", {"makespan": makespan}, time_limit=LIMIT).objective
        if not points or cost != points[-1][1]:
            points.append((makespan, cost))
        makespan += 1
    return points


def main() -> None:
    cpsched.compare(cpsched.generate(activities=3), methods="auto")  # loads the libraries
    ours = theirs = 0.0
    for project in list(projects_of("j20").values())[::5]:
        began = time.perf_counter()
        points = plain_loop(project)
        loop = time.perf_counter() - began
        front = cpsched.pareto(project, time_limit=LIMIT)
        same = points == [(p.criteria["makespan"], p.criteria["cost"]) for p in front.points]
        print(
            f"{project.name}: {len(points)} points, {'the same' if same else 'DIFFERENT'}; "
            f"pareto {front.seconds:.2f} s, loop {loop:.2f} s",
            flush=True,
        )
        ours, theirs = ours + front.seconds, theirs + loop
    print(f"in all: pareto {ours:.1f} s, loop {theirs:.1f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
