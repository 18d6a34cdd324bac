"""What was read from a table, as the first note of each answer about its project."""

from typing import Any, TypeVar, cast

from attrs import evolve

Noted = TypeVar("Noted")
"""An attrs class with `notes`: a result, a front or an explanation."""


def with_reading(answer: Noted, reading: str) -> Noted:
    return cast(Noted, _changed(answer, reading, (reading,))) if reading else answer


def without_reading(answer: Noted, reading: str) -> Noted:
    """For a command's text, since the command has said it already."""
    return cast(Noted, _changed(answer, reading, ())) if reading else answer


def _changed(answer: Any, reading: str, first: tuple[str, ...]) -> Any:
    return evolve(answer, notes=(*first, *(note for note in answer.notes if note != reading)))
