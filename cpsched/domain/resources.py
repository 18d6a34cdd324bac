"""The three kinds of resource, and the limits that hold in every period."""

from bisect import bisect_right
from collections.abc import Iterable
from math import inf
from typing import ClassVar, TypeAlias, TypeGuard, assert_never, cast

from attrs import field, frozen

from cpsched.domain.activities import Mode
from cpsched.domain.converters import as_decimal, as_names, as_whole, as_whole_or_none, tidy
from cpsched.domain.numbers import Exact

Steps: TypeAlias = tuple[tuple[int, int], ...]
"""(time, amount from then on) at time 0 and at each change."""


def amount_at(steps: Steps, period: int) -> int:
    return steps[max(0, bisect_right(steps, (period, inf)) - 1)][1]


def _names_or_none(value: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if value is None else as_names(value)


@frozen
class CalendarEntry:
    """Another `capacity`, or the `units` that are there, in periods start to finish - 1.

    Without a `finish` it holds for ever.
    """

    start: int = field(converter=as_whole)
    finish: int | None = field(default=None, converter=as_whole_or_none)
    capacity: int | None = field(default=None, converter=as_whole_or_none, kw_only=True)
    units: tuple[str, ...] | None = field(default=None, converter=_names_or_none, kw_only=True)


def _calendar(value: Iterable[CalendarEntry]) -> tuple[CalendarEntry, ...]:
    return cast(tuple[CalendarEntry, ...], tidy(value))


@frozen
class Renewable:
    """Limited in every period: to `capacity` alike units, or to the named `units`."""

    kind: ClassVar[str] = "renewable"

    name: str
    capacity: int | None = field(default=None, converter=as_whole_or_none)
    units: tuple[str, ...] = field(default=(), converter=as_names, kw_only=True)
    calendar: tuple[CalendarEntry, ...] = field(default=(), converter=_calendar, kw_only=True)


@frozen
class NonRenewable:
    """Used up. Without a `budget` it is priced but unlimited."""

    kind: ClassVar[str] = "nonrenewable"

    name: str
    budget: int | None = field(default=None, converter=as_whole_or_none)
    cost: Exact = field(default=1, converter=as_decimal, kw_only=True)

    def consumption(self, mode: Mode) -> int:
        return cast(int, mode.demands.get(self.name, 0))


@frozen
class DoublyConstrained:
    """Held like a renewable resource, and used up at that rate for as long as it is held."""

    kind: ClassVar[str] = "doubly_constrained"

    name: str
    capacity: int = field(converter=as_whole)
    budget: int | None = field(default=None, converter=as_whole_or_none)
    cost: Exact = field(default=1, converter=as_decimal, kw_only=True)
    calendar: tuple[CalendarEntry, ...] = field(default=(), converter=_calendar, kw_only=True)

    def consumption(self, mode: Mode) -> int:
        return cast(int, mode.demands.get(self.name, 0)) * mode.duration


Resource: TypeAlias = Renewable | NonRenewable | DoublyConstrained


def _limits(resource: Resource) -> tuple[bool, bool]:
    match resource:
        case Renewable():
            return True, False
        case NonRenewable():
            return False, True
        case DoublyConstrained():
            return True, True
        case _:
            assert_never(resource)


def is_held(resource: Resource) -> TypeGuard[Renewable | DoublyConstrained]:
    """Whether it is limited in every period."""
    return _limits(resource)[0]


def is_consumed(resource: Resource) -> TypeGuard[NonRenewable | DoublyConstrained]:
    return _limits(resource)[1]


@frozen
class Capacity:
    """One limit that holds in every period: a resource's capacity, or one named unit."""

    resource: str
    amount: int
    """The usual one, which holds outside the calendar."""
    unit: str | None = None
    changes: Steps = field(default=(), kw_only=True)
    """Empty if the amount always holds."""

    @classmethod
    def of(cls, resource: Renewable | DoublyConstrained, unit: str | None = None) -> "Capacity":
        usual = 1 if unit is not None else cast(int, resource.capacity)
        amounts = {0: usual}
        for entry in sorted(resource.calendar, key=lambda entry: entry.start):
            there = entry.capacity if unit is None else unit in (entry.units or ())
            amounts[entry.start] = int(there or 0)
            if entry.finish is not None:
                amounts[entry.finish] = usual
        steps: list[tuple[int, int]] = []
        for time, amount in amounts.items():
            if not steps or amount != steps[-1][1]:
                steps.append((time, amount))
        return cls(resource.name, usual, unit, changes=() if steps == [(0, usual)] else (*steps,))

    @property
    def steps(self) -> Steps:
        return self.changes or ((0, self.amount),)

    @property
    def greatest(self) -> int:
        return max(amount for _, amount in self.steps)

    def at(self, period: int) -> int:
        return amount_at(self.steps, period)

    @property
    def label(self) -> str:
        return self.resource if self.unit is None else f"{self.resource} ({self.unit})"

    def held_by(self, mode: Mode) -> int:
        demand = mode.demands.get(self.resource, 0) if mode.duration else 0
        return int(self.unit in demand) if isinstance(demand, tuple) else demand
