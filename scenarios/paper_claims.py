"""Tests the paper's claims for its procedure, and prints the tables of docs/reference.md.

python scenarios/paper_claims.py
"""

import random
import statistics
import tracemalloc

from attrs import evolve

import cpsched

LIMIT = 3.0
SEEDS = range(12)
PAPER = {"look_ahead": False, "left_shift": False}
ORDERINGS = ("order_activities", "order_resources", "order_modes")


def projects(**recipe: float) -> list[cpsched.Project]:
    """With shuffled modes, since the generator lists them in the order that step 4 would give."""
    rng = random.Random(0)
    made = [cpsched.generate(seed=seed, **{"activities": 8, **recipe}) for seed in SEEDS]
    return [
        evolve(p, activities=[evolve(a, modes=rng.sample(a.modes, 3)) for a in p.activities])
        for p in made
    ]


def measure(sample: list[cpsched.Project], method: str, options: dict[str, bool]) -> list[str]:
    """Geometric means. A run that timed out counts with the time and nodes that it took."""
    results = [cpsched.solve(p, method=method, options=options, time_limit=LIMIT) for p in sample]

    def mean(key: str) -> str:
        counts = [result.statistics.get(key, 0) + 1 for result in results]
        return f"{statistics.geometric_mean(counts) - 1:,.0f}"

    milliseconds = 1000 * statistics.geometric_mean(result.seconds for result in results)
    proved = sum(result.status.proved for result in results)
    return [
        f"{proved}/{len(sample)}",
        f"{milliseconds:.1f}",
        mean("nodes"),
        mean("capacity_checks"),
    ]


def peak_kilobytes(sample: list[cpsched.Project], method: str, options: dict[str, bool]) -> str:
    """In runs of their own, since tracing slows Python down."""
    peaks = []
    for project in sample:
        tracemalloc.start()
        cpsched.solve(project, method=method, options=options, time_limit=LIMIT)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1000)
        tracemalloc.stop()
    return f"{statistics.median(peaks):,.0f} | {max(peaks):,.0f}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))


def main() -> None:
    sample = projects()
    for method in ("balas", "time-start:additive"):  # so that no run pays for an import
        cpsched.solve(cpsched.generate(activities=3), method=method)

    heading("procedure", "proved", "ms", "nodes", "median peak kB", "largest peak kB")
    for name, method, options in (
        ("the paper's", "balas", PAPER),
        ("`balas`, with its two further rules", "balas", {}),
        ("additive, standard", "time-start:additive", {"additive.choice_rows": False}),
        ("additive, with choice rows", "time-start:additive", {}),
    ):
        row(name, *measure(sample, method, options)[:3], peak_kilobytes(sample, method, options))

    heading("the paper's procedure", "proved", "ms", "nodes", "capacity checks")
    row("whole", *measure(sample, "balas", PAPER))
    for switch in (*ORDERINGS, "cuts"):
        row(f"without `{switch}`", *measure(sample, "balas", {**PAPER, switch: False}))
    for switch in PAPER:
        row(f"with `{switch}`", *measure(sample, "balas", {**PAPER, switch: True}))
    loose = projects(budget_tightness=0)
    row("whole, with ample budgets", *measure(loose, "balas", PAPER))
    row(
        "likewise, without `order_modes`", *measure(loose, "balas", {**PAPER, "order_modes": False})
    )

    heading("renewable resources, tightness", "proved", "ms", "nodes")
    for count, tightness in ((1, 0.6), (2, 0.6), (4, 0.6), (8, 0.6), (2, 0), (2, 0.3), (2, 1)):
        varied = projects(renewable=count, doubly=0, tightness=tightness)
        row(f"{count}, {tightness}", *measure(varied, "balas", PAPER)[:3])


if __name__ == "__main__":
    main()
