"""The project file. Its keys are the fields of the domain classes, in JSON or TOML."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import takewhile
from typing import Any

import attrs

from cpsched.domain.activities import Activity, Mode
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.features import Support
from cpsched.domain.links import Link
from cpsched.domain.numbers import lossless
from cpsched.domain.project import Project
from cpsched.domain.resources import CalendarEntry, DoublyConstrained, NonRenewable, Renewable
from cpsched.domain.validity import place
from cpsched.formats.documents import known_keys, repeated_keys, require_format
from cpsched.formats.projects.counts import require_small_document

# The format that brought each feature. A project is written in the oldest one that holds it.
_SINCE = {"links": 2, "calendars": 2, "mode_costs": 2, "rules": 3, "criteria": 3}
PROJECT_FORMAT = max(_SINCE.values())
_MISSING = object()
_KINDS = {kind.kind: kind for kind in (Renewable, NonRenewable, DoublyConstrained)}


def from_document(document: dict[str, Any], name: str = "") -> Project:
    """Mistakes of shape and mistakes of value are reported together."""
    keys = (each.name for each in attrs.fields(Project) if each.eq)
    entries, problems = known_keys(document, ["format", *keys])
    # A later format only adds keys, so a file that has one is read whatever format it states.
    require_format(entries.pop("format", 1), PROJECT_FORMAT)
    require_small_document(*(entries.get(key) for key in ("resources", "activities", "links")))
    reader = _Reader(problems)
    resources = reader.each("resource", entries.get("resources", []), reader.resource)
    activities = reader.each("activity", entries.get("activities", []), reader.activity)
    links = reader.numbered("link", entries.get("links", []), Link, ("before", "after"))
    texts = {key: entries.get(key, {}) for key in ("rules", "criteria")}
    problems += [f"{key}: {each}" for key, table in texts.items() for each in repeated_keys(table)]
    try:
        project = Project(
            name=entries.get("name", name),
            resources=resources,
            activities=activities,
            links=links,
            **texts,
        )
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    return project


@attrs.frozen
class _Reader:
    """Builds what it can, with stand-ins for what it cannot, and notes each mistake."""

    problems: list[str]

    def each(self, kind: str, items: Any, build: Callable[[Any, str], Any], at: str = "") -> Any:
        if not isinstance(items, list):
            return items
        built = []
        for number, item in enumerate(items, 1):
            if isinstance(item, dict):
                name = next((v for key, v in item.items() if key.lower() == "name"), None)
                where = f"{at}: {kind} {number}" if at else place(kind, name, number)
                built.append(build(item, where))
            else:
                where = f"{at}: {kind} {number}" if at else place(kind, None, number)
                self.problems.append(f"{where}: expected keys and values, not {shown(item)}")
        return built

    def fields(
        self, table: dict[str, Any], cls: type, where: str, stand_ins: dict[str, Any], *extra: str
    ) -> dict[str, Any]:
        entries, problems = known_keys(table, [*attrs.fields_dict(cls), *extra])
        problems += [f"{key} is missing" for key in stand_ins if key not in entries]
        problems += [f"demands: {problem}" for problem in repeated_keys(entries.get("demands"))]
        self.problems.extend(f"{where}: {problem}" for problem in problems)
        return {key: value for key, value in {**stand_ins, **entries}.items() if key not in extra}

    def resource(self, table: dict[str, Any], where: str) -> Any:
        entries = {key.strip().lower(): value for key, value in table.items()}
        spelling = re.sub("[-_ ]", "", str(entries.get("kind")).lower())
        cls = next((c for kind, c in _KINDS.items() if kind.replace("_", "") == spelling), None)
        if cls is None:
            missing = f"kind is missing; known: {', '.join(_KINDS)}"
            problem = unknown("kind", entries["kind"], _KINDS) if "kind" in entries else missing
            self.problems.append(f"{where}: {problem}")
            units = entries.get("units", ())
            return Renewable(entries.get("name", where), None if units else 0, units=units)
        stand_ins = {"name": where, "capacity": 0} if cls is DoublyConstrained else {"name": where}
        entries = self.fields(table, cls, where, stand_ins, "kind")
        if "calendar" in entries:
            calendar = entries["calendar"]
            entries["calendar"] = self.numbered(
                "calendar entry", calendar, CalendarEntry, ("start",), where
            )
        return cls(**entries)

    def numbered(
        self, kind: str, items: Any, cls: type, required: tuple[str, ...], at: str = ""
    ) -> Any:
        """Items with no name. Only those before the first incomplete one are kept, since a
        stand-in would be blamed for more, and a gap would shift the numbers in messages."""

        def build(table: dict[str, Any], where: str) -> Any:
            entries = self.fields(table, cls, where, dict.fromkeys(required, _MISSING))
            return None if any(entries[key] is _MISSING for key in required) else cls(**entries)

        built = self.each(kind, items, build, at)
        if not isinstance(items, list):
            return built
        pairs = zip(items, built, strict=False)
        return [each for _, each in takewhile(lambda p: isinstance(p[0], dict) and p[1], pairs)]

    def activity(self, table: dict[str, Any], where: str) -> Activity:
        entries = self.fields(table, Activity, where, {"name": where, "modes": [{"duration": 0}]})
        entries["modes"] = self.each("mode", entries["modes"], self.mode, at=where)
        return Activity(**entries)

    def mode(self, table: dict[str, Any], where: str) -> Mode:
        return Mode(**self.fields(table, Mode, where, {"duration": 0}))


def to_document(project: Project) -> dict[str, Any]:
    Support("a project file", frozenset(_SINCE)).require(project.features)
    return {"format": max(map(_SINCE.__getitem__, project.features), default=1), **_plain(project)}


def _plain(value: Any) -> Any:
    """Plain data, without the fields that have their default."""
    if attrs.has(type(value)):
        stated = (f for f in attrs.fields(type(value)) if f.eq)
        fields = sorted(stated, key=lambda f: (f.name != "name", f.name == "modes"))
        entries = [(f.name, v) for f in fields if (v := getattr(value, f.name)) != f.default]
        if hasattr(value, "kind"):
            entries.insert(1, ("kind", value.kind))
        return {key: _plain(item) for key, item in entries}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return lossless(value) if isinstance(value, Fraction) else value
