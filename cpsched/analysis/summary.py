"""What can be said of a project without solving it."""

from typing import Any

from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.properties import properties
from cpsched.analysis.reduction import reduce
from cpsched.analysis.windows import lower_bound
from cpsched.domain.criteria import Criterion
from cpsched.domain.identity import digest
from cpsched.domain.numbers import approximate
from cpsched.domain.project import Project, plain
from cpsched.domain.resources import (
    CalendarEntry,
    Capacity,
    DoublyConstrained,
    Renewable,
    Resource,
    is_held,
)


def summarize(project: Project) -> dict[str, Any]:
    """Rules only forbid schedules, so the plain project's bounds hold for a variant too.

    Its reduction and horizon need not, so for a variant they stand under `plain_project`.
    """
    problem = Problem.of(plain(project), Criterion.MAKESPAN, {})
    try:
        reduced = reduce(problem)
        useful, bound = sum(map(len, reduced.modes)), lower_bound(reduced)
    except Infeasible:
        useful, bound = 0, None
    shortcuts: dict[str, Any] = {"modes_after_reduction": useful, "safe_horizon": problem.horizon}
    if project.rules or project.criteria:
        shortcuts = dict.fromkeys(shortcuts) | {
            "plain_project": shortcuts,
            "rules": dict(project.rules),
            "criteria": dict(project.criteria),
        }
    return {
        "name": project.name,
        "digest": digest(project),
        "activities": len(project.activities),
        "modes": sum(len(activity.modes) for activity in project.activities),
        "precedences": len(project.precedences),
        "links": len(project.links),
        "calendar_entries": sum(len(getattr(r, "calendar", ())) for r in project.resources),
        "release_dates": sum(activity.release > 0 for activity in project.activities),
        "due_dates": sum(activity.due is not None for activity in project.activities),
        "deadlines": sum(activity.deadline is not None for activity in project.activities),
        **properties(project, problem),
        "makespan_bound": bound,
        **shortcuts,
        "resources": [_resource(project, resource) for resource in project.resources],
    }


def _capacity_range(resource: Renewable | DoublyConstrained) -> dict[str, int]:
    """Named units are counted."""
    if isinstance(resource, Renewable) and resource.units:
        counted = [
            CalendarEntry(entry.start, entry.finish, capacity=len(entry.units or ()))
            for entry in resource.calendar
        ]
        resource = Renewable(resource.name, len(resource.units), calendar=counted)
    amounts = [amount for _, amount in Capacity.of(resource).steps]
    return {"least_capacity": min(amounts), "greatest_capacity": max(amounts)}


def _resource(project: Project, resource: Resource) -> dict[str, Any]:
    facts: dict[str, Any] = {"name": resource.name, "kind": resource.kind}
    facts["capacity"] = len(getattr(resource, "units", ())) or getattr(resource, "capacity", None)
    if is_held(resource) and resource.calendar:
        facts |= _capacity_range(resource)
    if isinstance(resource, Renewable):
        return facts | {"units": list(resource.units)}
    uses = [[resource.consumption(mode) for mode in a.modes] for a in project.activities]
    return facts | {
        "budget": resource.budget,
        "cost": approximate(resource.cost),
        "least_consumption": sum(map(min, uses)),
        "most_consumption": sum(map(max, uses)),
    }
