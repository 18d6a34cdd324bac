"""The form of a file of lemmas, which has one step on each line, in JSON."""

from collections.abc import Callable
from typing import Any, TypeAlias

from cpsched.certificates.shape import bare_json
from cpsched.domain.errors import InputError, shown
from cpsched.formats.documents import repeated_keys

Step: TypeAlias = dict[str, Any]
_Test: TypeAlias = Callable[[Any], bool]
MOST_WEIGHT, MOST_PRICE, MOST_LEVELS = 10**12, 10**100, 10**4


def _whole(least: int, most: int) -> _Test:
    return lambda value: type(value) is int and least <= value <= most


def _list(holds: _Test) -> _Test:
    return lambda value: isinstance(value, list) and all(map(holds, value))


def _table(holds: _Test) -> _Test:
    return lambda value: (
        isinstance(value, dict) and not repeated_keys(value) and all(map(holds, value.values()))
    )


_weight, _price = _whole(0, MOST_WEIGHT), _whole(0, MOST_PRICE)
_WEIGHTS = "whole numbers from 0 to 10^12"
_VALUES: dict[str, tuple[_Test, str]] = {
    "cut": (_whole(1, MOST_WEIGHT), "a whole number from 1 to 10^12"),
    "weights": (_table(_list(_weight)), f"activities, each once, with lists of {_WEIGHTS}"),
    "limit": (_weight, "a whole number from 0 to 10^12"),
    "blend": (_list(_weight), f"a list of {_WEIGHTS}"),
    "sum": (
        _table(lambda value: _price(value) or _list(_price)(value)),
        "rows, each once, with whole numbers from 0 to 10^100 or lists of them",
    ),
    "join": (_whole(1, MOST_LEVELS), f"a whole number from 1 to {MOST_LEVELS:,}"),
    "split": (lambda value: isinstance(value, str), "the name of an activity"),
    "modes": (_list(_whole(1, MOST_WEIGHT)), "a list of numbers of modes"),
    "leave": (lambda value: value == "clauses", "'clauses'"),
}
_KINDS = [
    {"cut", "weights", "limit", "blend"},
    {"sum"},
    {"sum", "join"},
    {"split", "modes"},
    {"leave"},
]


def step_of(line: str) -> Step:
    """Nothing is skipped, since whatever was skipped could pass for proved."""
    step = bare_json(line)
    if repeated := repeated_keys(step):
        raise InputError(*repeated)
    if set(step) not in _KINDS:
        raise InputError(f"no kind of step has just the keys {shown(', '.join(step))}")
    for key, value in step.items():
        holds, words = _VALUES[key]
        if not holds(value):
            raise InputError(f"{key}: expected {words}")
    return step
