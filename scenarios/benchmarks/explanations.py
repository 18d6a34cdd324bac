"""Explains each infeasible file of J30.

python -m scenarios.benchmarks.explanations
"""

import time

import cpsched

from .public import projects_of


def main() -> None:
    for project in projects_of("j30-infeasible").values():
        began = time.perf_counter()
        found = cpsched.explain(project, time_limit=10)
        proved = found.minimal and all(remedy.proved for remedy in found.conflict)
        verdict = "all proved" if proved else "NOT all proved"
        seconds, last = time.perf_counter() - began, str(found).splitlines()[-1]
        print(f"{project.name}: {seconds:.2f} s, {verdict}. {last}")


if __name__ == "__main__":
    main()
