"""The checks of a whole project, its resources and its activities."""

import graphlib
from collections.abc import Collection, Iterator, Mapping
from typing import Protocol, assert_never

from cpsched.domain import limits
from cpsched.domain.activities import Activity, Mode
from cpsched.domain.errors import shown, unknown
from cpsched.domain.links import Link
from cpsched.domain.resources import DoublyConstrained, NonRenewable, Renewable, Resource
from cpsched.domain.validity.calendars import calendar_mistakes
from cpsched.domain.validity.links import link_mistakes, link_place
from cpsched.domain.validity.rules import text_mistakes
from cpsched.domain.validity.values import (
    amount,
    is_text,
    list_of,
    naming,
    place,
    repeats,
    unit_list,
    within,
)


class Draft(Protocol):
    """A project that is not yet known to be valid."""

    @property
    def name(self) -> str: ...
    @property
    def resources(self) -> tuple[Resource, ...]: ...
    @property
    def activities(self) -> tuple[Activity, ...]: ...
    @property
    def links(self) -> tuple[Link, ...]: ...
    @property
    def rules(self) -> Mapping[str, str]: ...
    @property
    def criteria(self) -> Mapping[str, str]: ...
    @property
    def precedences(self) -> tuple[tuple[str, str], ...]: ...


def mistakes(project: Draft) -> Iterator[str]:
    if not is_text(project.name):
        yield f"name must be text on one line, not {shown(project.name)}"
    if shape := [
        *list_of("resources", project.resources, Resource, limits.RESOURCES),
        *list_of("activities", project.activities, Activity, limits.ACTIVITIES),
        *list_of("links", project.links, Link, limits.LINKS),
    ]:
        yield from shape
        return
    if not project.activities:
        yield "the project has no activities"
    resources = {r.name: r for r in project.resources if isinstance(r.name, str)}
    names = {a.name: a for a in project.activities if isinstance(a.name, str)}
    yield from repeats("resource", (r.name for r in project.resources))
    yield from repeats("activity", (a.name for a in project.activities))
    for number, resource in enumerate(project.resources, 1):
        yield from within(place("resource", resource.name, number), _resource(resource))
        yield from within(place("resource", resource.name, number), calendar_mistakes(resource))
    linked = True
    for number, activity in enumerate(project.activities, 1):
        links = [*naming(activity.name), *_predecessors(activity, names)]
        linked = linked and not links
        found = [*links, *_activity(activity, resources)]
        yield from within(place("activity", activity.name, number), found)
    for number, link in enumerate(project.links, 1):
        if found := list(link_mistakes(link, names)):
            yield from within(link_place(link.before, link.after, number), found)
    yield from text_mistakes(project.rules, project.criteria, names, resources)
    if linked:
        yield from _cycle(project)


def _resource(resource: Resource) -> Iterator[str]:
    yield from naming(resource.name)
    match resource:
        case Renewable():
            yield from _capacity_or_units(resource)
        case NonRenewable():
            yield from _budget(resource)
        case DoublyConstrained():
            yield from amount("capacity", resource.capacity)
            yield from _budget(resource)
        case _:
            assert_never(resource)


def _budget(resource: NonRenewable | DoublyConstrained) -> Iterator[str]:
    if resource.budget is not None:
        yield from amount("budget", resource.budget)
    yield from amount("cost", resource.cost, whole=False)


def _capacity_or_units(resource: Renewable) -> Iterator[str]:
    if resource.units == ():
        if resource.capacity is None:
            yield "needs a capacity or units"
        else:
            yield from amount("capacity", resource.capacity)
    elif problems := list(list_of("units", resource.units, str, limits.RESOURCES)):
        yield from problems
    else:
        yield from repeats("unit", resource.units)
        for unit in resource.units:
            yield from within("units", naming(unit))
        if resource.capacity is not None:
            yield "takes a capacity or units, not both"


def _activity(activity: Activity, resources: Mapping[str, Resource]) -> Iterator[str]:
    yield from amount("release", activity.release)
    yield from amount("weight", activity.weight, whole=False)
    for key, date in (("due", activity.due), ("deadline", activity.deadline)):
        if date is not None:
            yield from amount(key, date)
    if problems := list(list_of("modes", activity.modes, Mode, limits.MODES_PER_ACTIVITY)):
        yield from problems
        return
    if not activity.modes:
        yield "needs at least one mode"
    yield from repeats("mode", (mode.name for mode in activity.modes))
    for number, mode in enumerate(activity.modes, 1):
        yield from within(f"mode {number}", _mode(mode, resources))


def _mode(mode: Mode, resources: Mapping[str, Resource]) -> Iterator[str]:
    if mode.name is not None:
        yield from naming(mode.name)
    yield from amount("duration", mode.duration)
    if type(mode.cost) is not int or mode.cost:
        yield from amount("cost", mode.cost, whole=False)
    if not isinstance(mode.demands, Mapping):
        yield f"demands must map resource names to amounts, not {shown(mode.demands)}"
        return
    for name, demand in mode.demands.items():
        resource = resources.get(name)
        if resource is None:
            yield unknown("resource", name, resources)
        elif isinstance(resource, Renewable) and resource.units:
            yield from within(f"demand for {name!r}", unit_list(demand, resource.units))
        elif type(demand) is not int or not 0 <= demand <= limits.MAGNITUDE:
            yield from amount(f"demand for {name!r}", demand)


def _predecessors(activity: Activity, names: Collection[str]) -> Iterator[str]:
    problems = list(list_of("predecessors", activity.predecessors, str, limits.ACTIVITIES))
    yield from problems or (
        unknown("predecessor", name, names) for name in activity.predecessors if name not in names
    )
    arc: object = activity.arc
    if arc is not None and not (
        isinstance(arc, tuple)
        and len(arc) == 2
        and all(type(event) is int or is_text(event) for event in arc)
    ):
        yield f"arc must be two events, such as [1, 2], not {shown(arc)}"


def _cycle(project: Draft) -> Iterator[str]:
    sorter = graphlib.TopologicalSorter[str]()
    for before, after in project.precedences:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        yield "precedence has a cycle: " + " -> ".join(error.args[1])
