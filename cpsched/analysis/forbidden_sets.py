"""Forbidden sets: activities that precedence lets run at once, but a capacity may not."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from cpsched.analysis.network import ancestor_bits
from cpsched.analysis.problem import Problem
from cpsched.domain.features import ANY_VARIANT, nothing, optional_step

MOST_EXAMINED = 1_000


class ForbiddenSet(NamedTuple):
    """In some of their modes the activities together exceed each of these capacities."""

    activities: tuple[int, ...]
    capacities: tuple[int, ...]


@optional_step(ANY_VARIANT, otherwise=nothing)
def forbidden_sets(problem: Problem) -> Iterator[ForbiddenSet]:
    """The smallest first. A large project has too many, and only some are given."""
    return (each for each in islice(_examined(problem), MOST_EXAMINED) if each.capacities)


def _examined(problem: Problem) -> Iterator[ForbiddenSet]:
    amounts = [amount for _, amount in problem.capacities]
    holds = [[[m.holds[k] for m in modes] for modes in problem.modes] for k in range(len(amounts))]
    least, most = ([list(map(pick, rows)) for rows in holds] for pick in (min, max))
    ancestors = ancestor_bits(problem.predecessors)

    def exceeded(group: tuple[int, ...], demands: list[list[int]]) -> list[int]:
        return [k for k, row in enumerate(demands) if sum(row[i] for i in group) > amounts[k]]

    users = [i for i in problem.activities if any(row[i] for row in most)]
    # The groups of one size that may run at once. One that cannot needs no larger set.
    possible: dict[tuple[int, ...], None] = {(i,): None for i in users}
    while possible:
        smaller, possible = possible, {}
        for group in ((*g, j) for g in smaller for j in users if j > g[-1]):
            parts = (group[:n] + group[n + 1 :] for n in range(len(group)))
            ordered = any(ancestors[group[-1]] >> i & 1 for i in group)
            if not ordered and all(part in smaller for part in parts):
                shared = (k for k in exceeded(group, most) if all(most[k][i] for i in group))
                yield ForbiddenSet(group, tuple(shared))
                if not exceeded(group, least):
                    possible[group] = None
