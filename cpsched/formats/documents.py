"""JSON and TOML text to plain data, with decimals kept exact and duplicate keys refused."""

import json
import re
import tomllib
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from cpsched.domain import limits
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.formats.text import without_title

_TOO_DEEP = f"nested deeper than the limit of {limits.NESTING} levels"
_LONG_DOTTED_KEY = re.compile(
    rf"""^[ \t\[]*(?:(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\.[ \t]*){{{limits.NESTING}}}""",
    re.M,
)


class Table(dict[str, Any]):
    """A JSON object that remembers its repeated keys, to be reported with their place."""

    __slots__ = ("repeated",)

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        self.repeated: tuple[str, ...] = ()
        for key, value in pairs:
            if key in self and key not in self.repeated:
                self.repeated += (key,)
            self[key] = value


def parse_document(text: str) -> dict[str, Any]:
    # Parsed, an item takes a hundred times the few bytes that it needs in a file.
    if sum(map(text.count, ",[{=")) > limits.DOCUMENT_ITEMS:
        raise InputError(f"more than the limit of {limits.DOCUMENT_ITEMS:,} entries")
    text = without_title(text)
    is_json = re.match(r'\s*(\{|\[\s*[\[{\]"\d]\s*[^\w])', text)
    try:
        if is_json:
            document = json.loads(text, parse_float=Decimal, object_pairs_hook=Table)
        elif _LONG_DOTTED_KEY.search(text):  # tomllib takes quadratic memory in a key's parts
            raise InputError(_TOO_DEEP)
        else:
            document = tomllib.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cut = "; the file may be cut off" if error.pos >= len(text.rstrip()) else ""
        raise InputError(f"{place}: not valid JSON: {error.msg}{cut}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError(f"a number is past the limit of {limits.MAGNITUDE:.0e}") from None
    _require_shallow(document)
    if not isinstance(document, dict):
        raise InputError("expected an object with keys at the top, not a list")
    return document


def _require_shallow(document: object) -> None:
    level = [document]
    for _ in range(limits.NESTING):
        level = [
            item
            for parent in level
            for item in (parent.values() if isinstance(parent, dict) else parent)  # type: ignore[attr-defined]
            if isinstance(item, dict | list)
        ]
    if level:
        raise InputError(_TOO_DEEP)


def repeated_keys(table: object) -> list[str]:
    return [f"duplicate key {shown(key)}" for key in getattr(table, "repeated", ())]


def known_keys(table: dict[str, Any], known: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    """The entries whose keys are known, in any letter case, and what is wrong with the rest."""
    entries: dict[str, Any] = {}
    problems = repeated_keys(table)
    for key, value in table.items():
        folded = key.strip().lower()
        if folded not in known:
            problems.append(unknown("key", key, known))
        elif folded in entries:
            problems.append(f"duplicate key {shown(key)}")
        else:
            entries[folded] = value
    return entries, problems


def require_format(version: object, newest: int) -> None:
    if isinstance(version, str):
        raise InputError(f"format must be a number, not the text {shown(version)}")
    if isinstance(version, bool) or version not in range(1, newest + 1):
        raise InputError(
            f"format {shown(version)} is not one this release reads (the newest is {newest})"
        )


def json_text(document: object, indent: str = "") -> str:
    """JSON for people too: whatever fits on a line stands on one."""
    flat = json.dumps(document, ensure_ascii=False, allow_nan=False)
    if len(flat) + len(indent) <= 100 or not isinstance(document, dict | list):
        return flat
    inner = indent + "  "
    if isinstance(document, list):
        return "[\n" + ",\n".join(inner + json_text(v, inner) for v in document) + f"\n{indent}]"
    entries = (f"{inner}{json_text(k)}: {json_text(v, inner)}" for k, v in document.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
