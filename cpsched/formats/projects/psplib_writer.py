"""Writes PSPLIB files. Names become numbers; anything else the format cannot hold is refused."""

from collections.abc import Iterable, Iterator

import networkx as nx

from cpsched.domain.activities import Mode
from cpsched.domain.errors import InputError
from cpsched.domain.features import Support
from cpsched.domain.project import Project
from cpsched.domain.resources import (
    DoublyConstrained,
    NonRenewable,
    Renewable,
    is_held,
)

_RULE = "*" * 72
_LETTERS = {Renewable: "R", NonRenewable: "N", DoublyConstrained: "D"}


def render(project: Project) -> str:
    if problems := list(_losses(project)):
        raise InputError(*(f"PSPLIB cannot hold {problem}" for problem in problems))
    Support("PSPLIB").require(project.features)
    return "\n".join(_lines(project)) + "\n"


def _losses(project: Project) -> Iterator[str]:
    if project.links:
        yield f"links, such as {project.links[0].label}"
    for resource in project.resources:
        if is_held(resource) and resource.calendar:
            yield f"the calendar of {resource.name!r}"
        if isinstance(resource, Renewable) and resource.units:
            yield f"the named units of {resource.name!r}"
    for resource in project.consumables:
        if resource.budget is None:
            yield f"{resource.name!r}, which has no budget"
        if resource.cost != 1:
            yield f"the unit cost of {resource.name!r}"
    if len({activity.release for activity in project.activities}) > 1:
        yield "release dates that differ between activities"
    if len({activity.due for activity in project.activities}) > 1:
        yield "due dates that differ between activities"
    for activity in project.activities:
        if activity.deadline is not None:
            yield f"the deadline of {activity.name!r}"
        if activity.weight != 1:
            yield f"the weight of {activity.name!r}"
        if any(mode.cost for mode in activity.modes):
            yield f"the mode costs of {activity.name!r}"


def _row(cells: Iterable[object]) -> str:
    return "".join(f" {cell!s:>7}" for cell in cells)


def _lines(project: Project) -> Iterator[str]:
    position = {name: index for index, name in enumerate(project.by_name)}
    graph: nx.DiGraph[str] = nx.DiGraph(project.precedences)
    graph.add_nodes_from(position)
    order = list(nx.lexicographical_topological_sort(graph, key=position.__getitem__))
    job = {name: number for number, name in enumerate(order, 2)}
    sink = len(order) + 2
    modes = [(Mode(0),), *(project.by_name[name].modes for name in order), (Mode(0),)]
    successors = [
        [job[name] for name in order if not graph.in_degree(name)],
        *(sorted(job[after] for after in graph.successors(name)) or [sink] for name in order),
        [],
    ]
    groups = {
        letter: [r for r in project.resources if isinstance(r, kind)]
        for kind, letter in _LETTERS.items()
    }
    columns = {f"{x} {k}": r for x, group in groups.items() for k, r in enumerate(group, 1)}
    first = project.activities[0]
    horizon = first.release + sum(max(mode.duration for mode in each) for each in modes)
    earliest = [first.release] * (sink + 1)
    for number, (each, following) in enumerate(zip(modes, successors, strict=True), 1):
        for after in following:
            earliest[after] = max(earliest[after], earliest[number] + min(m.duration for m in each))

    yield from (_RULE, "file with basedata            : cpsched")
    yield from ("initial value random generator: 0", _RULE)
    yield "projects                      :  1"
    yield f"jobs (incl. supersource/sink ):  {sink}"
    yield f"horizon                       :  {horizon}"
    yield "RESOURCES"
    for title, letter in (("renewable", "R"), ("nonrenewable", "N"), ("doubly constrained", "D")):
        yield f"  - {title:<26}:  {len(groups[letter])}   {letter}"
    yield from (_RULE, "PROJECT INFORMATION:", "pronr.  #jobs rel.date duedate tardcost  MPM-Time")
    due = "XX" if first.due is None else first.due
    yield _row([1, len(order), first.release, due, 0, earliest[sink]])
    yield from (_RULE, "PRECEDENCE RELATIONS:", "jobnr.    #modes  #successors   successors")
    for number, (each, following) in enumerate(zip(modes, successors, strict=True), 1):
        yield _row([number, len(each), len(following), *following])
    yield from (_RULE, "REQUESTS/DURATIONS:", "jobnr. mode duration    " + _row(columns), "-" * 72)
    for number, each in enumerate(modes, 1):
        for index, mode in enumerate(each, 1):
            demands = (mode.demands.get(resource.name, 0) for resource in columns.values())
            yield _row([number if index == 1 else "", index, mode.duration, *demands])
    available = [
        (title, getattr(resource, key))
        for title, resource in columns.items()
        for key in ("capacity", "budget")
        if hasattr(resource, key)
    ]
    yield from (_RULE, "RESOURCEAVAILABILITIES:", _row(title for title, _ in available))
    yield from (_row(amount for _, amount in available), _RULE)
