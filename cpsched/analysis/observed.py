"""What a question's rules and criteria can see of an activity's mode."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import assert_never

from cpsched.analysis.problem import Problem
from cpsched.domain.activities import Mode
from cpsched.domain.project import Project
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.value import demand_of, held_of


def observer(problem: Problem) -> Callable[[int, int], Hashable]:
    """Takes an activity and a mode's number. If it gives the same for two modes, every text has
    the same value whichever of them starts at a given time."""
    project = problem.project
    if project is None or not problem.texts:
        return lambda i, number: None
    seen: dict[str | None, set[t.Quantity]] = defaultdict(set)
    for text in problem.texts:
        for quantity in text.quantities:
            seen[getattr(quantity, "activity", None)].add(quantity)

    def observe(i: int, number: int) -> Hashable:
        name = problem.names[i]
        mode = project.by_name[name].modes[number - 1]
        return tuple(_seen(project, each, mode, number) for each in (*seen[name], *seen[None]))

    return observe


def _seen(project: Project, quantity: t.Quantity, mode: Mode, number: int) -> Hashable:
    match quantity:
        case t.OfActivity(kind):
            return {"start": None, "mode": number}.get(kind, mode.duration)
        case t.Demand(_, resource):
            return demand_of(mode, resource)
        case t.BuiltIn(criterion):
            return project.cost_of(mode) if criterion == "cost" else mode.duration
        case t.OfResource("consumption", name):
            return next(r for r in project.consumables if r.name == name).consumption(mode)
        case t.OfResource(_, name):
            return (held, mode.duration) if (held := held_of(mode, name)) else None
        case _:
            assert_never(quantity)
