"""Energy inequalities: a resource gives at most its capacity in each period.

They stay true if demands are first rounded by a dual feasible function (Fekete and Schepers),
since demands that fit together still do once rounded. Rounding counts the room that a large
demand leaves and nothing can use. What a calendar takes from the peak counts as one more demand.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cpsched.analysis.problem import Problem
from cpsched.domain.features import ANY_VARIANT, nothing, optional_step

MOST_THRESHOLDS = 12
MOST_PARTS = 5


class Energy(NamedTuple):
    """The chosen modes' amounts add up to at most `capacity` times the periods in use."""

    amounts: list[list[int]]
    capacity: int
    shortages: Sequence[tuple[int, int, int]] = ()
    """(begin, end, amount): what a calendar takes from each of these periods."""

    def lost(self, first: int, stop: int) -> int:
        spans = ((min(end, stop) - max(begin, first), less) for begin, end, less in self.shortages)
        return sum(periods * less for periods, less in spans if periods > 0)

    @property
    def least_periods(self) -> float:
        return sum(map(min, self.amounts)) / self.capacity


def roundings(demands: set[int], capacity: int) -> Iterator[tuple[dict[int, int], int]]:
    """Each demand as rounded, and the capacity as rounded. No demand may exceed the capacity."""
    # Beside a demand above capacity - small, only demands below small fit, and those count as 0.
    thresholds = sorted(
        {capacity - d + 1 for d in demands if capacity < 2 * d - 1 and d < capacity}
    )
    for small in thresholds[:: len(thresholds) // MOST_THRESHOLDS + 1]:
        yield {d: capacity if d > capacity - small else d * (d >= small) for d in demands}, capacity
    # At most k demands fit if each is above capacity / (k + 1), so each counts as capacity / k.
    for k in range(1, MOST_PARTS + 1):
        parts = {d: divmod((k + 1) * d, capacity) for d in demands}
        yield {d: n * capacity if rest else k * d for d, (n, rest) in parts.items()}, k * capacity


@optional_step(ANY_VARIANT, otherwise=nothing)
def energies(problem: Problem, rounded: int) -> Iterator[Energy]:
    """For each capacity of a reduced problem: the plain inequality, and the strongest rounded."""
    for k in range(len(problem.capacities)):
        capacity, shortages = problem.shortages(k)
        rows = [[(m.duration, min(m.holds[k], capacity)) for m in each] for each in problem.modes]
        yield Energy([[p * demand for p, demand in row] for row in rows], capacity, shortages)
        if rounded and capacity:
            demands = {d for row in rows for _, d in row} | {less for *_, less in shortages}
            found = [
                Energy(
                    [[p * counts[demand] for p, demand in row] for row in rows],
                    room,
                    [(begin, end, counts[less]) for begin, end, less in shortages],
                )
                for counts, room in roundings(demands, capacity)
            ]
            yield from sorted(found, key=lambda energy: -energy.least_periods)[:rounded]
