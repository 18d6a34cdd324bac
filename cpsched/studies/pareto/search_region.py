"""Where a non-dominated point may still be, after Klamroth, Lacour and Vanderpooten.

Criteria are counted in whole units. A *box* is everything at or below its corner. The *zones*
are the largest boxes that no known point dominates or equals; a front is complete once every
zone lies in a box that has been proved empty.
"""

import math
from collections.abc import Iterator
from operator import le
from typing import Generic, TypeAlias, TypeVar

Corner: TypeAlias = tuple[float, ...]
T = TypeVar("T")


def within(inner: Corner, outer: Corner) -> bool:
    return all(map(le, inner, outer))


def replaced(corner: Corner, axis: int, value: float) -> Corner:
    return (*corner[:axis], value, *corner[axis + 1 :])


class SearchRegion(Generic[T]):
    def __init__(self, limits: Corner, floors: Corner) -> None:
        """No point lies below a floor. A floor or a limit may be infinite."""
        self.floors = floors
        self.points: dict[Corner, T] = {}
        self.zones = {limits}
        """Only those that are not yet known to be empty."""
        self._empty: list[Corner] = []

    def add_point(self, point: Corner, item: T) -> bool:
        """False if a known point is as good in every criterion."""
        if any(within(known, point) for known in self.points):
            return False
        self.points = {known: v for known, v in self.points.items() if not within(point, known)}
        self.points[point] = item
        hit = {zone for zone in self.zones if within(point, zone)}
        parts = {replaced(zone, k, value - 1) for zone in hit for k, value in enumerate(point)}
        others = (self.zones - hit) | parts
        self.zones = (self.zones - hit) | {
            part
            for part in parts
            if not self.is_empty(part) and not any(within(part, z) for z in others - {part})
        }
        return True

    def add_empty(self, box: Corner) -> None:
        self._empty = [*(other for other in self._empty if not within(other, box)), box]
        self.zones = {zone for zone in self.zones if not within(zone, box)}

    def is_empty(self, box: Corner) -> bool:
        return not within(self.floors, box) or any(within(box, empty) for empty in self._empty)

    def is_proved(self, point: Corner) -> bool:
        """Whether nothing can dominate it."""
        return all(self.is_empty(replaced(point, k, value - 1)) for k, value in enumerate(point))

    def inside(self, box: Corner) -> Iterator[Corner]:
        return (point for point in self.points if within(point, box))

    def lower_bound(self, box: Corner, axis: int) -> float:
        """The least that criterion `axis` can be, with the others inside the box."""
        rest = replaced(box, axis, -math.inf)
        proved = (empty[axis] + 1 for empty in self._empty if within(rest, empty))
        return max([self.floors[axis], *proved])
