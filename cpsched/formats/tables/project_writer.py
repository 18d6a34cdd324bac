"""A project as the rows of a table, or a refusal that names what a table cannot hold."""

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

from attrs import evolve

from cpsched.domain.errors import InputError, shown
from cpsched.domain.features import Support
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.formats.tables import project_reader
from cpsched.formats.tables.options import TableOptions
from cpsched.formats.tables.predecessors import Item, Names
from cpsched.formats.tables.project_layout import LIMITS, RESERVED, TITLE_PREFIX, TOTALS, WRITTEN
from cpsched.formats.tables.sheet import Rows
from cpsched.formats.tables.table import to_bytes
from cpsched.formats.tables.units import Span

_SUPPORT = Support("a table", frozenset({"links", "mode_costs"}))


def write(project: Project, format: str) -> bytes:
    if problems := list(_beyond_a_table(project)):
        held = (f"a table cannot hold {problem}" for problem in dict.fromkeys(problems))
        raise InputError(*held, "write the project as JSON or TOML instead")
    _SUPPORT.require(project.features, "; write the project as JSON or TOML instead")
    project = _without_arcs(project)
    rows = _rows(project)
    title = project.name.strip()
    if title and (title.startswith(TITLE_PREFIX) or not any(c.isalpha() for c in title[:1])):
        title = TITLE_PREFIX + title  # a bare number would not be taken for a title
    top: Rows = [[title, *[None] * (len(rows[0]) - 1)]] if title else []
    data = to_bytes([*top, *rows], format, "Project", header=len(top) + 1)
    back, _ = project_reader.read(data, "", None, TableOptions())
    if _content(back) != _content(project):
        raise InputError("a table cannot hold this project: its names would not read back the same")
    return data


def _content(project: Project) -> object:
    return project.resources, project.activities, sorted(map(repr, project.links))


def _beyond_a_table(project: Project) -> Iterator[str]:
    for resource in project.resources:
        if getattr(resource, "units", ()):
            yield f"the named units of the resource {shown(resource.name)}"
        if getattr(resource, "calendar", ()):
            yield f"the calendar of the resource {shown(resource.name)}"
        if RESERVED.meaning(resource.name):
            yield f"a resource named {shown(resource.name)}, since that heading has a meaning"
    for link in project.links:
        if link.max_lag is not None:
            yield f"the max_lag of the link {link.label}"
        if isinstance(link.lag, tuple):
            yield f"a lag that depends on the modes, as in the link {link.label}"
    names = [resource.name for resource in project.resources]
    for activity in project.activities:
        if LIMITS.meaning(activity.name) or TOTALS.fullmatch(activity.name):
            yield f"an activity named {shown(activity.name)}, since such a row has a meaning"
        names += [activity.name, *(mode.name or "" for mode in activity.modes)]
    yield from (f"the spaces around the name {shown(x)}" for x in names if x != x.strip())


def _without_arcs(project: Project) -> Project:
    if not any(activity.arc for activity in project.activities):
        return project
    before = defaultdict(list)
    for first, second in project.precedences:
        before[second].append(first)
    activities = [evolve(a, arc=None, predecessors=before[a.name]) for a in project.activities]
    return evolve(project, activities=activities)


def _rows(project: Project) -> Rows:
    names = Names(project.by_name)
    items = {a.name: [Item(name) for name in a.predecessors] for a in project.activities}
    for link in project.links:
        items[link.after].append(Item(link.before, link.type, Span(cast(int, link.lag))))
    records: list[dict[str, str | Exact | None]] = []
    for activity in project.activities:
        own: dict[str, str | Exact | None] = {
            "Activity": activity.name,
            "Predecessors": names.spell(items[activity.name]) or None,
            "Release": activity.release or None,
            "Due": activity.due,
            "Deadline": activity.deadline,
            "Weight": None if activity.weight == 1 else activity.weight,
        }
        for mode in activity.modes:
            own |= {"Mode": mode.name, "Duration": mode.duration, "Cost": mode.cost or None}
            records.append(own | cast(dict[str, int], dict(mode.demands)))
            own = {}
    for label, key in (("Capacity", "capacity"), ("Budget", "budget"), ("Unit cost", "cost")):
        values = {r.name: x for r in project.resources if (x := getattr(r, key, None)) is not None}
        records += [{"Activity": label, **values}] if values else []
    optional = ("Cost", "Release", "Due", "Deadline", "Weight")
    headings = list(WRITTEN)
    headings += [key for key in optional if any(r.get(key) is not None for r in records)]
    headings += [resource.name for resource in project.resources]
    return [headings, *([record.get(key) for key in headings] for record in records)]
