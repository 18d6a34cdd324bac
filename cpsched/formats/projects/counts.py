"""The limits on counts, checked before a project is built, since building takes far longer."""

import re
from collections import Counter
from typing import Any

from cpsched.domain import limits
from cpsched.domain.errors import InputError, located
from cpsched.domain.validity import place

# Only an activity has a list of tables under "modes". TOML may give it a header instead.
_JSON_ACTIVITY = re.compile(r'"modes"\s*+:\s*+\[\s*+\{', re.I)
_TOML_ACTIVITY = re.compile(r"modes\s*+=\s*+\[\s*+\{|\[\[\s*+activities\s*+\]\]", re.I)
# Only a link has text under "before". A resource of that name has a number or a list.
_JSON_LINK = re.compile(r'"before"\s*+:\s*+"', re.I)
_TOML_LINK = re.compile(r"""before[ \t]*+=[ \t]*+["']""", re.I)
_TOML_TEXT = re.compile(r""""[^"\n]*+"|'[^'\n]*+'|#.*""")


def require_at_most(count: int, things: str, most: int, where: str = "") -> None:
    if count > most:
        with located(where):
            raise InputError(f"{count:,} {things} are past the limit of {most:,}")


def require_few_pairs(count: int) -> None:
    if count > limits.PRECEDENCES:
        raise InputError(f"more than the limit of {limits.PRECEDENCES:,} precedence pairs")


def require_small_text(text: str) -> None:
    """Counts a project file's activities and links without parsing it, and never too many."""
    _require_few_activities(text)
    if _is_json(text):
        require_at_most(len(_JSON_LINK.findall(text)), "links", limits.LINKS)
    elif len(_TOML_LINK.findall(text)) > limits.LINKS:
        require_at_most(len(_TOML_LINK.findall(_texts_as('""', text))), "links", limits.LINKS)


def _texts_as(filler: str, toml: str) -> str:
    """With `filler` for each string and comment. Escapes go first, so that any quote ends one."""
    return _TOML_TEXT.sub(filler, toml.replace("\\\\", "_").replace('\\"', "_"))


def _is_json(text: str) -> bool:
    return re.match(r"[^=\[{]*+\{", text) is not None


def _require_few_activities(text: str) -> None:
    if len(_JSON_ACTIVITY.findall(text)) + len(_TOML_ACTIVITY.findall(text)) <= limits.ACTIVITIES:
        return
    if _is_json(text):
        count = len(_JSON_ACTIVITY.findall(text))
    else:
        marks = Counter(mark[0] == "[" for mark in _TOML_ACTIVITY.findall(_texts_as("", text)))
        count = max(marks.values(), default=0)
    require_at_most(count, "activities", limits.ACTIVITIES)


def require_small_document(resources: object, activities: object, links: object) -> None:
    """Whatever has the wrong shape is passed over, and reported when the project is built."""
    require_at_most(len(_listed(links)), "links", limits.LINKS)
    per_resource = {"units": limits.RESOURCES, "calendar": limits.CALENDAR_ENTRIES}
    for kind, things, tables, most, lists in (
        ("resource", "resources", resources, limits.RESOURCES, per_resource),
        (
            "activity",
            "activities",
            activities,
            limits.ACTIVITIES,
            {"modes": limits.MODES_PER_ACTIVITY, "predecessors": limits.ACTIVITIES},
        ),
    ):
        require_at_most(len(_listed(tables)), things, most)
        for number, table in enumerate(map(_folded, _listed(tables)), 1):
            for key, longest in lists.items():
                if (count := len(_listed(table.get(key)))) > longest:
                    items = "calendar entries" if key == "calendar" else key
                    require_at_most(count, items, longest, place(kind, table.get("name"), number))
    require_few_pairs(_pairs([_folded(table) for table in _listed(activities)]))


def _pairs(activities: list[dict[str, Any]]) -> int:
    arcs = [arc for table in activities if len(arc := _listed(table.get("arc"))) == 2]
    ending = Counter(repr(head) for _, head in arcs)
    named = sum(len(_listed(table.get("predecessors"))) for table in activities)
    return named + sum(ending[repr(tail)] for tail, _ in arcs)


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def _folded(table: object) -> dict[str, Any]:
    return {k.strip().lower(): v for k, v in table.items()} if isinstance(table, dict) else {}
