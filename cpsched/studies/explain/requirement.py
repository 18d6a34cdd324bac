"""One thing that the user asks of a schedule, and how it is named."""

from typing import Any, Literal, TypeAlias

from attrs import field, frozen

from cpsched.domain.errors import shown
from cpsched.domain.links import Lag
from cpsched.domain.numbers import Exact, lossless, spelled

Value: TypeAlias = Exact | Lag | str
DROP = "drop"
"""The only change to a rule."""


def _as_json(value: Value) -> Any:
    if isinstance(value, str):
        return value
    return list(map(list, value)) if isinstance(value, tuple) else lossless(value)


def _as_text(value: Value) -> str:
    return str(_as_json(value)) if isinstance(value, tuple | str) else spelled(value)


def moved(value: Value, by: int) -> Value:
    """All the lags of a matrix move together."""
    if isinstance(value, str):
        return DROP
    if isinstance(value, tuple):
        return tuple(tuple(lag + by for lag in row) for row in value)
    return value + by


@frozen
class Requirement:
    """`name` is that of a resource, a named unit, an activity, a link, a criterion or a rule.

    The `value` of a rule is its text.
    """

    kind: Literal[
        "capacity", "budget", "deadline", "release", "bound", "lag", "max_lag", "calendar", "rule"
    ]
    name: str
    value: Value
    link: int = field(default=0, kw_only=True)
    """The number of a lag's link, from 1."""
    periods: tuple[int, int | None] | None = field(default=None, kw_only=True)
    """The start and the finish of a calendar entry."""

    def __str__(self) -> str:
        if self.kind == "bound":
            return f"{self.name} <= {_as_text(self.value)}"
        if self.kind == "rule":
            return f"the rule {shown(self.name)}"
        unit = "capacity " * (self.kind == "calendar")
        return f"{self.subject} ({unit}{_as_text(self.value)})"

    @property
    def subject(self) -> str:
        if self.link:
            return f"the {self.kind} of link {self.link} [{self.name}]"
        if self.periods:
            return f"the calendar of {self.name} {self._when}"
        return f"the {'release date' if self.kind == 'release' else self.kind} of {self.name}"

    @property
    def _when(self) -> str:
        assert self.periods
        start, finish = self.periods
        if finish is None:
            return f"from period {start} on"
        return (
            f"in period {start}" if finish == start + 1 else f"in periods {start} to {finish - 1}"
        )

    def changed_to(self, new: Value) -> str:
        if self.kind == "bound":
            return f"allow {self.name} {_as_text(new)}"
        if self.kind == "rule":
            return f"drop {self}"
        if self.periods:
            return f"give {self.name} a capacity of {new} {self._when}"
        verb = {"deadline": "move", "release": "move", "lag": "lower"}.get(self.kind, "raise")
        subject = f"the {self.kind} of link {self.link}" if self.link else self.subject
        return f"{verb} {subject} to {_as_text(new)}"

    def to_dict(self, **others: Value | None) -> dict[str, Any]:
        """With `others`, which are further values that it might have."""
        named: dict[str, Any] = {"kind": self.kind, "name": self.name}
        if self.link:
            named["link"] = self.link
        if self.periods:
            named["start"], named["finish"] = self.periods
        values = {"value": self.value, **others}
        return named | {key: None if v is None else _as_json(v) for key, v in values.items()}
