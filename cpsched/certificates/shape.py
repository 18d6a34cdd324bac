"""The keys that a certificate's documents may have, and the kind of value under each.

Other readers skip what they do not know. Here, whatever was skipped could pass for proved.
"""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.numbers import exact
from cpsched.formats.documents import parse_document, repeated_keys


class Kind(NamedTuple):
    words: str
    holds: Callable[[Any], object]


Shape: TypeAlias = "Kind | list[Shape] | dict[str, Shape]"
"""A list holds the shape of its items. Any value may be null, which says nothing."""
ANY_KEY = "*"
LARGEST = 10**100


def _spelled(words: str, pattern: str) -> Kind:
    return Kind(words, lambda value: isinstance(value, str) and re.fullmatch(pattern, value))


def _is_real(value: object) -> bool:
    return type(value) in (int, Decimal) and -LARGEST <= value <= LARGEST  # type: ignore[operator]


def _is_step(step: object) -> bool:
    return (
        isinstance(step, list)
        and len(step) == 3
        and all(value is None or _is_real(value) for value in step)
    )


_TEXT = Kind("text", lambda value: isinstance(value, str))
_NUMBER = Kind("a number within the limits", lambda value: exact(value) is not None)
_FLAG = Kind("true or false", lambda value: isinstance(value, bool))
_SINGLE = Kind("a single value", lambda value: not isinstance(value, dict | list))
_CRITERIA = Kind("a list of criteria", lambda value: isinstance(value, str | list))
_DAY = _spelled("a date such as 2027-01-04", "[0-9]{4}-[0-9]{2}-[0-9]{2}")
_VERSION = r"[0-9]+(\.[0-9]+)*((a|b|rc|\.post|\.dev)[0-9]+)*"

_CHECKED: dict[str, Shape] = {
    "format": _SINGLE,
    "status": _TEXT,
    "minimize": _CRITERIA,
    "bounds": {ANY_KEY: _NUMBER},
    "kept": {"until": _NUMBER, "activities": [{ANY_KEY: _SINGLE}]},
    **dict.fromkeys(("objective", "bound", "gap"), _NUMBER),
    "criteria": {ANY_KEY: _NUMBER},
    "exact": {ANY_KEY: _NUMBER},
    "dates": {
        "start": _DAY,
        "workdays": _TEXT,
        "period": _NUMBER,
        "holidays": [_DAY],
        "extra_days": [_DAY],
    },
    "schedule": [
        {
            "activity": _SINGLE,
            "mode": _NUMBER,
            "start": _NUMBER,
            "finish": _NUMBER,
            "start_date": _DAY,
            "finish_date": _DAY,
            "float": _NUMBER,
            "critical": _FLAG,
        }
    ],
    "proved": _FLAG,  # of a point of a front
}
HISTORY: dict[str, Shape] = {
    "method": _TEXT,
    **dict.fromkeys(("seconds", "seconds_to_first", "seconds_to_best"), _NUMBER),
    "interrupted": _FLAG,
    "notes": [_TEXT],
    "settings": {
        **dict.fromkeys(("time_limit", "workers", "seed"), _NUMBER),
        "repeatable": _FLAG,
        "options": {ANY_KEY: _SINGLE},
    },
    "statistics": {ANY_KEY: _SINGLE},
    "versions": {ANY_KEY: _SINGLE},
    "trace": [Kind("[seconds, objective, bound]", _is_step)],
    # Of a run of a comparison.
    "instance": _TEXT,
    "lp_bound": Kind("a number", lambda value: value == "infeasible" or _is_real(value)),
    "error": _TEXT,
}
"""How a result came about, which no proof can show."""
RESULT = _CHECKED | HISTORY
MANIFEST: dict[str, Shape] = {
    "format": _NUMBER,
    "encoding": _NUMBER,
    "claims": [_TEXT],
    "written_by": _spelled("cpsched and its version", f"cpsched {_VERSION}"),
    "solver": _spelled("CaDiCaL and its version", f"CaDiCaL {_VERSION}"),
}


def bare_json(text: str) -> dict[str, Any]:
    """Unlike other files, it may have no title above it, and may not be TOML, with its comments."""
    if not text.lstrip().startswith("{"):
        first = text.lstrip().partition("\n")[0]
        raise InputError(f"a certificate takes only JSON, with nothing above it: {shown(first)}")
    return parse_document(text)


def require_shape(document: dict[str, Any], shape: Shape) -> None:
    if problems := list(_misfits(document, shape, "")):
        raise InputError(*problems)


def _misfits(value: Any, shape: Shape, at: str) -> Iterator[str]:
    if value is None:
        return
    if isinstance(shape, Kind):
        if not shape.holds(value):
            yield f"{at}expected {shape.words}, not {shown(value)}"
    elif isinstance(value, list) != isinstance(shape, list) or _SINGLE.holds(value):
        wanted = "a list" if isinstance(shape, list) else "names with their values"
        yield f"{at}expected {wanted}, not {shown(value)}"
    elif isinstance(shape, list):
        for number, item in enumerate(value, 1):
            yield from _misfits(item, shape[0], f"{at}row {number}: ")
    else:
        yield from (at + problem for problem in repeated_keys(value))
        seen = set()
        for key, item in value.items():
            name = key.lower() if key.isascii() else key  # the Kelvin sign would become a k
            if ANY_KEY in shape:
                yield from _misfits(item, shape[ANY_KEY], f"{at}{shown(key)}: ")
            elif name in seen:
                yield f"{at}duplicate key {shown(key)}"
            elif name in shape:
                yield from _misfits(item, shape[name], f"{at}{name}: ")
            else:
                odd = "" if key.isascii() else f" (it is spelt {key[:60]!a})"
                yield f"{at}{unknown('key', key, shape)}{odd}"
            seen.add(name)
