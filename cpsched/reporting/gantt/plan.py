"""What a chart shows, whatever its size."""

from collections import defaultdict
from functools import cached_property
from typing import Literal, TypeAlias

from attrs import frozen

from cpsched.domain.floats import Floats
from cpsched.domain.kept import Kept
from cpsched.domain.project import Project
from cpsched.domain.resources import Capacity, DoublyConstrained, NonRenewable, Renewable
from cpsched.domain.schedule import Assignment, Schedule, with_modes
from cpsched.reporting.gantt.rows import by_project, project_of

Panel: TypeAlias = Renewable | Capacity | NonRenewable | DoublyConstrained
"""Named units, a profile, or a running total."""
Kind: TypeAlias = Literal["kept", "critical", "not critical"]

MOST_PANELS_OF_SEVERAL_PROJECTS = 8


def name_of(panel: Panel) -> str:
    return panel.resource if isinstance(panel, Capacity) else panel.name


@frozen
class Plan:
    project: Project
    schedule: Schedule
    """In order of start."""
    floats: Floats | None
    kept: Kept | None
    links: bool
    resources: list[str] | None

    @cached_property
    def end(self) -> int:
        """The makespan, or a due date or deadline soon after it."""
        makespan = max(1, *(a.finish for a in self.schedule))
        dates = [d for a in self.project.activities for d in (a.due, a.deadline) if d is not None]
        return max([makespan, *(date for date in dates if date <= 1.3 * makespan)])

    @cached_property
    def projects(self) -> dict[str, list[Assignment]]:
        return by_project(self.project, self.schedule)

    def kind(self, name: str) -> Kind:
        """What is kept has no float, but only because it has begun."""
        if self.kept and name in self.kept.activities:
            return "kept"
        return "critical" if self.floats and self.floats.is_critical(name) else "not critical"

    def has_choice(self, name: str) -> bool:
        return len(self.project.by_name[name].modes) > 1

    @cached_property
    def panels(self) -> list[Panel]:
        """All that the user wants to see, in order."""
        project = self.project
        named = [r for r in project.resources if isinstance(r, Renewable) and r.units]
        plain = [capacity for capacity in project.capacities if capacity.unit is None]
        every: list[Panel] = [*named, *plain, *project.consumables]
        if self.resources is None:
            return every
        return [panel for name in self.resources for panel in every if name_of(panel) == name]

    @cached_property
    def ranked(self) -> list[Panel]:
        """Those worth drawing, the best first. Unless the user chose, the busiest are the best."""
        if self.resources is not None:
            return self.panels
        chosen = list(with_modes(self.project, self.schedule))
        users: dict[str, set[str]] = defaultdict(set)
        for a, mode in chosen:
            for resource in (name for name, demand in mode.demands.items() if demand):
                users[resource].add(project_of(a.activity))
        panels = self.panels
        if self.projects and len(panels) > MOST_PANELS_OF_SEVERAL_PROJECTS:
            panels = [panel for panel in panels if len(users[name_of(panel)]) > 1]

        def load(panel: Panel) -> float:
            if not isinstance(panel, Capacity):
                return self.end if isinstance(panel, Renewable) else 0
            work = sum(panel.held_by(mode) * mode.duration for _, mode in chosen)
            return work / max(1, panel.greatest)

        return sorted(panels, key=lambda panel: (not users[name_of(panel)], -load(panel)))
