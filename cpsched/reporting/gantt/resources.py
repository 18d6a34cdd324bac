"""The lower panels of the Gantt chart: named units, profiles, and running totals."""

from collections import defaultdict
from itertools import accumulate, pairwise
from math import ceil
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter

from cpsched.domain.resources import Capacity, DoublyConstrained, NonRenewable, Renewable
from cpsched.domain.schedule import profile, with_modes
from cpsched.reporting.figures import ALERT
from cpsched.reporting.gantt.activities import bars, corners, write
from cpsched.reporting.gantt.lettering import fitted
from cpsched.reporting.gantt.page import MARGIN, PAD, Page, tick_room
from cpsched.reporting.gantt.plan import Panel, Plan, name_of

LIMIT: dict[str, Any] = {"color": ALERT, "linestyle": (0, (4, 2)), "linewidth": 0.8}
AWAY: dict[str, Any] = {"facecolor": "none", "edgecolor": ALERT, "hatch": "////", "linewidth": 0}


def draw_panel(axes: Axes, plan: Plan, page: Page, panel: Panel, height: float) -> list[Artist]:
    """Returns the entries for the legend."""
    edge, size = page.end + PAD / page.per_period, 0.9 * page.font
    legend: list[Artist] = []
    lines = [fitted(name_of(panel), page.left - MARGIN - tick_room(page), size)]
    axes.tick_params(axis="y", labelsize=0.8 * page.font, length=2, pad=2)
    if isinstance(panel, Renewable):
        _draw_units(axes, plan, page, panel, height)
        legend += [Patch(label="away", **AWAY)] * _draw_absences(axes, panel, edge)
    else:
        if isinstance(panel, Capacity):
            lines.append("held")
            top, limited = _draw_profile(axes, plan, panel, edge), True
        else:
            lines.append("consumed")
            top, limited = _draw_running_total(axes, plan, page, panel), panel.budget is not None
        axes.set_ylim(0, 1.12 * max(1, top))
        axes.set_yticks([max(1, top)], [_brief(max(1, top))])
        legend += [Line2D([], [], label="limit", **LIMIT)] * limited
    axes.set_ylabel("\n".join(lines), rotation=0, ha="right", va="center", size=size, linespacing=1)
    axes.yaxis.set_label_coords(-tick_room(page) / page.across, 0.5)
    return legend


def _brief(amount: int) -> str:
    """In about four digits' room."""
    return str(amount) if amount < 10_000 else EngFormatter(sep="")(float(f"{amount:.3g}"))


def _draw_units(axes: Axes, plan: Plan, page: Page, resource: Renewable, height: float) -> None:
    lanes = [Capacity(resource.name, 1, unit) for unit in resource.units]
    chosen = list(with_modes(plan.project, plan.schedule))
    placed = [(y, a) for y, lane in enumerate(lanes) for a, mode in chosen if lane.held_by(mode)]
    bars(axes, plan, placed, 0.38)
    per_lane, size = height / len(lanes), 0.75 * page.font
    for y, a in placed:
        if per_lane >= 1.1 * size and page.fits(name := " ".join(a.activity.split()), a, size):
            write(axes, plan, y, a, name, size)
    axes.set_ylim(len(lanes) - 0.4, -0.6)
    named = range(0, len(lanes), ceil(size / per_lane))
    axes.set_yticks(named, [fitted(resource.units[y], tick_room(page) - 7, size) for y in named])
    axes.tick_params(axis="y", length=0, pad=3, labelsize=size)


def _stretches(capacity: Capacity, edge: float) -> tuple[list[int], list[float]]:
    """The amounts up to the chart's right edge, and the times that bound them."""
    steps = [step for step in capacity.steps if step[0] < edge]
    return [amount for _, amount in steps], [*(time for time, _ in steps), edge]


def _draw_absences(axes: Axes, resource: Renewable, edge: float) -> bool:
    """Hatches each lane while its unit is away. False if none is."""
    shapes = []
    for y, unit in enumerate(resource.units):
        amounts, times = _stretches(Capacity.of(resource, unit), edge)
        spans = (span for span, there in zip(pairwise(times), amounts, strict=True) if not there)
        shapes += [corners(y, *span) for span in spans]
    if shapes:
        axes.add_collection(PolyCollection(shapes, label="away", **AWAY), autolim=False)
    return bool(shapes)


def _draw_profile(axes: Axes, plan: Plan, capacity: Capacity, edge: float) -> int:
    """Returns the greatest amount drawn."""
    steps = profile(plan.project, plan.schedule, capacity)
    levels, times = [level for _, level in steps[:-1]], [time for time, _ in steps]
    if steps:
        axes.stairs(levels, times, fill=True, facecolor="#D5D9DE", edgecolor="#555555", lw=0.5)
    if not capacity.changes:
        axes.axhline(capacity.amount, **LIMIT)
        return capacity.amount
    amounts, bounds = _stretches(capacity, edge)
    # Above the frame and unclipped, or the axis would hide a capacity of 0.
    axes.stairs(amounts, bounds, baseline=None, label="limit", zorder=3, clip_on=False, **LIMIT)
    return max(amounts)


def _draw_running_total(
    axes: Axes, plan: Plan, page: Page, resource: NonRenewable | DoublyConstrained
) -> int:
    """A non-renewable resource is drawn as used at the start, the other kind as it is held."""
    project, schedule, end = plan.project, plan.schedule, page.end
    if isinstance(resource, DoublyConstrained):
        steps = profile(project, schedule, Capacity(resource.name, resource.capacity))
        used = (level * (until - since) for (since, level), (until, _) in pairwise(steps))
        points = list(zip((time for time, _ in steps), accumulate(used, initial=0), strict=False))
    else:
        taken: dict[int, int] = defaultdict(int)
        for assignment, mode in with_modes(project, schedule):
            taken[assignment.start] += resource.consumption(mode)
        totals = pairwise(accumulate(taken.values(), initial=0))
        points = [(time, total) for time, pair in zip(taken, totals, strict=True) for total in pair]
    total = points[-1][1] if points else 0
    axes.plot(*zip((0, 0), *points, (end, total), strict=True), color="#333333", linewidth=1)
    top = max(total, resource.budget or 0)
    below = total > top / 2
    axes.annotate(
        str(total),
        (end, total),
        (0, -2 if below else 1),
        textcoords="offset points",
        ha="right",
        va="top" if below else "bottom",
        size=0.8 * page.font,
    )
    if resource.budget is not None:
        axes.axhline(resource.budget, **LIMIT)
    return top
