"""A project: resources and activities that have been checked together."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import cast

from attrs import evolve, field, fields, frozen
from immutabledict import immutabledict

from cpsched.domain.activities import Activity, Mode, precedences_of
from cpsched.domain.converters import tidy
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, counted, require_type, shown
from cpsched.domain.links import Link
from cpsched.domain.numbers import Exact
from cpsched.domain.resources import (
    Capacity,
    DoublyConstrained,
    NonRenewable,
    Renewable,
    Resource,
    is_consumed,
    is_held,
)
from cpsched.domain.rules.parser import parse
from cpsched.domain.rules.tree import Parsed
from cpsched.domain.validity import mistakes


def _resources(value: Iterable[Resource]) -> tuple[Resource, ...]:
    return cast(tuple[Resource, ...], tidy(value))


def _activities(value: Iterable[Activity]) -> tuple[Activity, ...]:
    return cast(tuple[Activity, ...], tidy(value))


def _links(value: Iterable[Link]) -> tuple[Link, ...]:
    return cast(tuple[Link, ...], tidy(value))


def _texts(value: Mapping[str, str]) -> Mapping[str, str]:
    return immutabledict(value) if isinstance(value, Mapping) else value


@frozen(kw_only=True, repr=False)
class Project:
    """Always valid once built: the constructor raises `InputError` with every mistake."""

    name: str = ""
    resources: tuple[Resource, ...] = field(default=(), converter=_resources)
    activities: tuple[Activity, ...] = field(converter=_activities)
    links: tuple[Link, ...] = field(default=(), converter=_links)
    rules: Mapping[str, str] = field(default=immutabledict(), converter=_texts)
    """By name, the conditions that every schedule must make true."""
    criteria: Mapping[str, str] = field(default=immutabledict(), converter=_texts)
    """By name, what can be minimised or bounded beside the built-in criteria."""
    reading: str = field(default="", eq=False)
    """If it came from a table, what was read. Results repeat it; it is no part of the problem."""
    dates: Dates | None = field(default=None, eq=False)
    """How its periods are shown as dates. They are no part of the problem either."""

    def __attrs_post_init__(self) -> None:
        require_type(self.reading, str, "text as the reading")
        require_type(self.dates, Dates | None, "Dates, such as cpsched.Dates('2027-01-04')")
        if problems := list(mistakes(self)):
            raise InputError(*problems)

    def __repr__(self) -> str:
        sizes = {
            "mode": sum(len(activity.modes) for activity in self.activities),
            "resource": len(self.resources),
            "precedence": len(self.precedences),
            "link": len(self.links),
            "rule": len(self.rules),
        }
        count = len(self.activities)
        facts = [f"{count} {'activity' if count == 1 else 'activities'}"]
        facts += [counted(size, noun) for noun, size in sizes.items() if size]
        facts += [f"criteria {', '.join(self.criteria)}"] * bool(self.criteria)
        return f"<Project{f' {shown(self.name)}' if self.name else ''}: {', '.join(facts)}>"

    @cached_property
    def by_name(self) -> Mapping[str, Activity]:
        return {activity.name: activity for activity in self.activities}

    @cached_property
    def precedences(self) -> tuple[tuple[str, str], ...]:
        """Each (before, after) pair of names once, from predecessors and arcs together."""
        return precedences_of(self.activities)

    @cached_property
    def capacities(self) -> tuple[Capacity, ...]:
        found: list[Capacity] = []
        for resource in self.resources:
            if isinstance(resource, Renewable) and resource.units:
                found += [Capacity.of(resource, unit) for unit in resource.units]
            elif is_held(resource):
                found.append(Capacity.of(resource))
        return tuple(found)

    @cached_property
    def consumables(self) -> tuple[NonRenewable | DoublyConstrained, ...]:
        return tuple(r for r in self.resources if is_consumed(r))

    @cached_property
    def parsed_rules(self) -> Mapping[str, Parsed]:
        return {name: parse(text) for name, text in self.rules.items()}

    @cached_property
    def parsed_criteria(self) -> Mapping[str, Parsed]:
        return {name: parse(text) for name, text in self.criteria.items()}

    @cached_property
    def rules_read_time(self) -> bool:
        return any(rule.reads_time for rule in self.parsed_rules.values())

    @property
    def has_due_dates(self) -> bool:
        return any(activity.due is not None for activity in self.activities)

    def cost_of(self, mode: Mode) -> Exact:
        return mode.cost + sum(r.cost * r.consumption(mode) for r in self.consumables)

    @cached_property
    def features(self) -> frozenset[str]:
        """What it uses beyond the paper's problem. Each further field is a feature by its name."""
        stated = {each.name for each in fields(type(self)) if each.eq}
        further = stated - {"name", "resources", "activities"}
        used = {
            **{name: getattr(self, name) for name in further},
            "calendars": any(getattr(resource, "calendar", ()) for resource in self.resources),
            "mode_costs": any(mode.cost for a in self.activities for mode in a.modes),
        }
        return frozenset(name for name, is_used in used.items() if is_used)


def plain(project: Project) -> Project:
    """Without its own rules and criteria. It has every schedule that the project has."""
    return evolve(project, rules={}, criteria={}) if project.rules or project.criteria else project


def derived(project: Project, original: Project) -> Project:
    """With the reading and the dates of the project it was made from, even if built afresh."""
    reading, dates = project.reading or original.reading, project.dates or original.dates
    is_whole = (reading, dates) == (project.reading, project.dates)
    return project if is_whole else evolve(project, reading=reading, dates=dates)


def require_project(value: object) -> None:
    require_type(value, Project, "a Project, such as cpsched.read gives")
