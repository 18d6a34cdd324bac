"""What is asked of a schedule: criteria to minimise in order, under upper bounds on any."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

from attrs import frozen

from cpsched.domain.criteria import Objective, objective_named, own_parts
from cpsched.domain.errors import InputError, shown
from cpsched.domain.features import Needs, needs_of
from cpsched.domain.numbers import Exact, Number, exact, spelled
from cpsched.domain.project import Project, require_project

Bounds: TypeAlias = Mapping[Objective, Exact]


@frozen
class Goal:
    minimize: tuple[Objective, ...]
    bounds: Bounds

    @classmethod
    def of(
        cls, project: Project, minimize: str | Iterable[str], bounds: Mapping[str, Number] | None
    ) -> "Goal":
        """The goal that a user's words name, if the project can be asked it."""
        require_project(project)
        own = project.criteria
        goal = cls(parse_criteria(minimize, own), parse_bounds(bounds, own))
        for name in own_parts(goal.criteria):  # it may have come from another project's result
            objective_named(str(name), own)
        for criterion in goal.criteria:
            if not criterion.applies_to(project):
                raise InputError(f"{criterion} needs due dates, but no activity has one")
        return goal

    @property
    def criteria(self) -> tuple[Objective, ...]:
        """Each that is minimised or bounded, once."""
        return tuple(dict.fromkeys([*self.minimize, *self.bounds]))

    def needs(self, project: Project) -> Needs:
        return needs_of(project, self.minimize, self.bounds)

    def __str__(self) -> str:
        bounds = ", ".join(f"{c} <= {spelled(limit)}" for c, limit in self.bounds.items())
        return f"minimise {', then '.join(self.minimize)}" + (bounds and f" subject to {bounds}")


def parse_criteria(names: str | Iterable[str], own: Collection[str] = ()) -> tuple[Objective, ...]:
    listed = names.split(",") if isinstance(names, str) else names
    listed = listed if isinstance(listed, Iterable) else ()
    if not (criteria := tuple(objective_named(name, own) for name in listed)):
        raise InputError(f"expected one or more criteria, not {shown(names)}")
    if len(set(criteria)) < len(criteria):
        raise InputError(f"a criterion stands twice in {', '.join(criteria)}")
    return criteria


def parse_bounds(
    bounds: Mapping[str, Number] | None, own: Collection[str] = ()
) -> dict[Objective, Exact]:
    if bounds is not None and not isinstance(bounds, Mapping):
        raise InputError(f"bounds must map criteria to numbers, not {shown(bounds)}")
    parsed: dict[Objective, Exact] = {}
    for name, value in (bounds or {}).items():
        criterion, limit = objective_named(name, own), exact(value)
        if limit is None:
            raise InputError(f"the bound on {criterion} must be a number, not {shown(value)}")
        parsed = tightened(parsed, criterion, limit)
    return parsed


def tightened(bounds: Bounds, criterion: Objective, limit: Exact) -> dict[Objective, Exact]:
    return {**bounds, criterion: min(limit, bounds.get(criterion, limit))}
