"""The Gantt chart: activities above each resource's profile and each budget's running total."""

import textwrap
from collections import defaultdict

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from cpsched.domain.checker import check
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError, counted, require_type
from cpsched.domain.numbers import readable
from cpsched.domain.project import Project
from cpsched.domain.resources import Capacity, Renewable
from cpsched.domain.result import Result
from cpsched.formats.text import Source
from cpsched.reporting.figures import criterion_label, drawing, shortened
from cpsched.reporting.gantt_activities import draw_activities, lay_out, project_of
from cpsched.reporting.gantt_options import Resources, Size, chosen_resources, inches
from cpsched.reporting.gantt_resources import (
    AWAY,
    LIMIT,
    MOST_LANES,
    draw_absences,
    draw_profile,
    draw_running_total,
    draw_units,
)

MOST_PANELS = 24
MOST_PANELS_OF_SEVERAL_PROJECTS = 8


def require_chart(project: Project, size: Size | None, resources: Resources | None) -> None:
    """Refuses a size or a choice of panels that `gantt` would refuse."""
    inches(size)
    chosen_resources(project, resources)


def gantt(
    project: Project,
    result: Result,
    path: Source | None = None,
    *,
    size: Size | None = None,
    resources: Resources | None = None,
    links: bool = False,
    critical: bool | None = None,
) -> Figure:
    """Draw a result, and save it as SVG, PNG or PDF if a path is given."""
    require_chart(project, size, resources)
    require_type(result, Result, "a Result")
    if not result.schedule or not result.criteria:
        raise InputError(f"there is no schedule to draw: the result is {result.status}")
    if faults := check(project, result.schedule):
        raise InputError(f"the schedule does not fit this project: {faults[0]}")
    schedule = tuple(sorted(result.schedule, key=lambda a: (a.start, a.finish)))
    named = [r for r in project.resources if isinstance(r, Renewable) and r.units]
    plain = [capacity for capacity in project.capacities if capacity.unit is None]
    everything = [*named, *plain, *project.consumables]
    layout, panels = lay_out(project, schedule), everything
    if layout.bands and len(panels) > MOST_PANELS_OF_SEVERAL_PROJECTS:
        shared = _shared(project)
        panels = [
            p for p in panels if (p.resource if isinstance(p, Capacity) else p.name) in shared
        ]
    panels = panels[:MOST_PANELS]
    heights = [
        0.1 + 0.16 * min(len(p.units), MOST_LANES) if isinstance(p, Renewable) else 0.5
        for p in panels
    ]
    makespan = max(1, *(a.finish for a in schedule))
    dates = [d for a in project.activities for d in (a.due, a.deadline) if d is not None]
    end = max([makespan, *(date for date in dates if date <= 1.3 * makespan)])

    with drawing(layout.inches + sum(heights) + 0.1 * len(panels) + 1, path) as figure:
        grid = figure.subplots(
            len(panels) + 1, sharex=True, squeeze=False, height_ratios=[layout.inches, *heights]
        )
        top, *below = grid[:, 0]
        legend = draw_activities(top, project, schedule, layout, end)
        edge, any_away = 1.02 * end, False
        for axes, panel in zip(below, panels, strict=True):
            if isinstance(panel, Renewable):
                draw_units(axes, project, schedule, panel, end)
                any_away |= draw_absences(axes, panel, edge)
            elif isinstance(panel, Capacity):
                draw_profile(axes, project, schedule, panel, edge)
            else:
                draw_running_total(axes, project, schedule, panel, end)
        figure.align_ylabels(below)
        for axes in grid[:, 0]:
            axes.grid(axis="x")
        if any(getattr(p, "amount", getattr(p, "budget", None)) is not None for p in panels):
            legend.append(Line2D([], [], label="limit", **LIMIT))
        if any_away:
            legend.append(Patch(label="away", **AWAY))
        top.set_xlim(-0.01 * end, edge)
        top.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        hidden = len(everything) - len(panels)
        left_out = f" ({counted(hidden, 'more resource')} not drawn)" if hidden else ""
        grid[-1, 0].set_xlabel("time" + left_out)
        top.set_title(_title(project, result))
        figure.legend(handles=legend, loc="outside lower center", ncols=7, columnspacing=1.2)
    return figure


def _shared(project: Project) -> set[str]:
    """The resources that more than one project may use."""
    users: dict[str, set[str]] = defaultdict(set)
    for activity in project.activities:
        for mode in activity.modes:
            for resource in (name for name, demand in mode.demands.items() if demand):
                users[resource].add(project_of(activity.name))
    return {resource for resource, projects in users.items() if len(projects) > 1}


def _title(project: Project, result: Result) -> str:
    assert result.criteria
    values = ", ".join(
        f"{criterion_label(c)}{'' if isinstance(c, Criterion) else ' ='} "
        f"{readable(result.criteria[c])}"
        for c in result.goal.criteria
    )
    name = shortened(project.name or "Schedule", 40)
    return textwrap.fill(f"{name}: {values} ({result.status})", 75)
