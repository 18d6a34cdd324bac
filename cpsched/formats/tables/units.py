"""Units of time."""

from attrs import frozen

from cpsched.domain.numbers import Exact, spelled


def unit_named(word: str) -> str | None:
    return {"h": "hour", "d": "day", "w": "week"}.get(word[:1].lower())


@frozen
class Span:
    size: Exact
    unit: str = ""

    def __str__(self) -> str:
        return f"{spelled(self.size)} {self.unit}".strip()
