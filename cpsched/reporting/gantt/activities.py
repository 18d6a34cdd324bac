"""The top panel: a bar for each activity, with its float, its mode and its dates."""

from collections import defaultdict
from typing import Any

from attrs import evolve
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from cpsched.domain.activities import Mode
from cpsched.domain.schedule import Assignment, with_modes
from cpsched.reporting.figures import ALERT
from cpsched.reporting.gantt.lettering import fitted, fitted_name, width
from cpsched.reporting.gantt.page import MARGIN, PAD, Page
from cpsched.reporting.gantt.plan import Kind, Plan
from cpsched.reporting.gantt.rows import project_of

# The critical bars are dark and the others pale, so they stay apart in grey.
FILL: dict[Kind, str] = {"kept": "#E4E4E4", "critical": "#B03A1E", "not critical": "#A6CBE6"}
EDGE: dict[Kind, str] = {"kept": "#808080", "critical": "#5E1A0A", "not critical": "#3C7FB1"}
_DATES: dict[str, dict[str, Any]] = {
    "release": {"marker": 5, "color": "#333333"},
    "due": {"marker": "v", "color": "#333333", "markerfacecolor": "white"},
    "deadline": {"marker": 4, "color": ALERT},
}
_SMALLEST_TYPE = 5.5


def corners(row: int, start: float, finish: float, half: float = 0.38) -> list[tuple[float, float]]:
    return [(start, row - half), (finish, row - half), (finish, row + half), (start, row + half)]


def bars(
    axes: Axes, plan: Plan, placed: list[tuple[int, Assignment]], half: float, line: float = 0.5
) -> None:
    kinds = [plan.kind(a.activity) for _, a in placed]
    drawn = PolyCollection(
        [corners(y, a.start, a.finish, half) for y, a in placed],
        facecolors=[FILL[kind] for kind in kinds],
        edgecolors=[EDGE[kind] for kind in kinds],
        linewidths=line,
        zorder=2,
    )
    axes.add_collection(drawn, autolim=False)


def write(
    axes: Axes, plan: Plan, y: int, a: Assignment, text: str, size: float, side: int = 0
) -> None:
    """In the bar, or on one side of it."""
    gap = 7 if plan.links or a.start == a.finish else 3  # to clear an arrow or a diamond
    axes.annotate(
        text,
        ({-1: a.start, 0: (a.start + a.finish) / 2, 1: a.finish}[side], y),
        (gap * side, 0),
        textcoords="offset points",
        ha={-1: "right", 0: "center", 1: "left"}[side],
        va="center_baseline",
        size=size,
        color="white" if not side and plan.kind(a.activity) == "critical" else "black",
        bbox={"facecolor": "white", "linewidth": 0, "pad": 0, "alpha": 0.9} if side else None,
        zorder=4,
    )


def marker_size(page: Page) -> float:
    return min(0.75 * page.font, max(2.5, 0.55 * page.per_row))


def draw_activities(axes: Axes, plan: Plan, page: Page) -> list[Artist]:
    """Returns the entries for the legend."""
    placed = [(page.rows.of[a.activity], a) for a in plan.schedule]
    lasting = [(y, a) for y, a in placed if a.finish > a.start]
    bars(axes, plan, lasting, page.half_bar, min(0.5, max(0.2, page.per_row / 16)))
    axes.set_ylim(page.rows.size - 0.4, -0.6)
    axes.set_yticks([])
    axes.tick_params(axis="y", length=0, pad=3)
    _bands(axes, page)
    legend = _kinds({plan.kind(a.activity) for _, a in lasting}, plan)
    if page.named:
        legend += _floats(axes, plan, page)
    if _names_and_modes(axes, plan, page):
        legend.append(_mode_sample(page))
    legend += _milestones(axes, plan, page)
    legend += _date_marks(axes, plan, page)
    if plan.kept and 0 < plan.kept.until <= page.end:
        legend.append(axes.axvline(plan.kept.until, color="#333333", lw=0.9, label="kept until"))
    return legend


def _kinds(drawn: set[Kind], plan: Plan) -> list[Artist]:
    """Without floats it is not known what is critical."""
    return [
        Patch(facecolor=FILL[kind], edgecolor=EDGE[kind], linewidth=0.5, label=kind)
        for kind in FILL
        if kind in drawn and (plan.floats or kind == "kept")
    ]


def _mode_sample(page: Page) -> Line2D:
    sample = TextPath((0, 0), "(2)" if page.captioned else "2")
    x, y, across, up = sample.get_extents().bounds
    shape = sample.transformed(Affine2D().translate(-x - across / 2, -y - up / 2))
    size = page.font * (1.3 if page.captioned else 0.65)
    return Line2D([], [], ls="", marker=shape, ms=size, mew=0, color="k", label="mode")


def _marker_style(page: Page) -> dict[str, Any]:
    return {"ls": "", "markersize": marker_size(page), "mew": 0.6, "zorder": 5, "clip_on": False}


def _milestones(axes: Axes, plan: Plan, page: Page) -> list[Artist]:
    spots: dict[Kind, list[tuple[int, int]]] = defaultdict(list)
    for a in plan.schedule:
        if a.start == a.finish:
            spots[plan.kind(a.activity)].append((a.start, page.rows.of[a.activity]))
    style = _marker_style(page)
    style.update(marker="D", mec="k", label="milestone")
    for kind, own in spots.items():
        axes.plot(*zip(*own, strict=True), mfc=FILL[kind], **style)
    return [Line2D([], [], mfc="w", **style)] if spots else []


def _date_marks(axes: Axes, plan: Plan, page: Page) -> list[Artist]:
    """A date that all activities share is one line."""
    legend: list[Artist] = []
    every = page.rows.bands if page.rows.shared and page.rows.bands else plan.schedule
    for key, mark in _DATES.items():
        dates = _dates(plan, page, key)
        common = len({getattr(a, key) for a in plan.project.activities}) == 1
        if common and dates and len(every) > 1:
            legend.append(axes.axvline(dates[0][0], color=mark["color"], ls=":", lw=0.9, label=key))
        elif dates and not page.captioned:
            legend += axes.plot(*zip(*dates, strict=True), label=key, **mark, **_marker_style(page))
    return legend


def _floats(axes: Axes, plan: Plan, page: Page) -> list[Artist]:
    """Along the foot of the row, which leaves its middle to arrows and words."""
    lines, half = [], page.half_bar
    for a in plan.schedule:
        if plan.floats and (slack := plan.floats.by_name[a.activity]):
            y, latest = page.rows.of[a.activity], a.finish + slack
            foot = y + half * (a.finish > a.start)
            stop = [(latest, foot - half / 2), (latest, foot + half / 3)]
            lines.append([(a.finish, foot), (latest, foot), *stop])
    if not lines:
        return []
    look: dict[str, Any] = {"color": EDGE["not critical"], "linewidth": 0.6, "label": "float"}
    axes.add_collection(LineCollection(lines, zorder=4.5, **look), autolim=False)
    return [Line2D([], [], **look)]


def _names_and_modes(axes: Axes, plan: Plan, page: Page) -> bool:
    """Whether any mode's number was written."""
    size, numbered = page.row_font, False
    if page.named:
        room = page.left - MARGIN - 3
        names = [fitted_name(name, page.rows.of, room, size) for name in page.rows.of]
        axes.set_yticks(list(page.rows.of.values()), names, size=size)
    for a, mode in with_modes(plan.project, plan.schedule):
        y = page.rows.of[a.activity]
        if page.named:
            numbered |= _describe(axes, plan, page, a, mode)
        elif page.captioned:
            text = page.caption(plan, a)
            write(axes, plan, y, a, text, 0.9 * size, page.side(text, a, size))
            numbered |= plan.has_choice(a.activity)
    return numbered


def _describe(axes: Axes, plan: Plan, page: Page, a: Assignment, mode: Mode) -> bool:
    """The mode and its named units, beside the bar if not in it. True if the number is shown."""
    size = min(page.row_font, max(_SMALLEST_TYPE, 0.85 * page.row_font))
    number = str(a.mode) * plan.has_choice(a.activity)
    label = mode.name or number
    units = ", ".join(u for held in mode.demands.values() if isinstance(held, tuple) for u in held)
    text = label or units
    if label and units and f" {units} " not in f" {mode.name} ":
        text = f"{label} ({units})"
    if text:
        text = fitted(text, max(0.4 * page.across, (a.finish - a.start) * page.per_period), size)
        side = page.side(text, a, size)
        beside = _past_marks(plan, page, a, width(text, size)) if side > 0 else a
        write(axes, plan, page.rows.of[a.activity], beside, text, size, side)
    return bool(number) and not mode.name


def _past_marks(plan: Plan, page: Page, a: Assignment, room: float) -> Assignment:
    """What a text follows: the bar, or the mark of a date that would stand in the text."""
    activity, length = plan.project.by_name[a.activity], (room + 7) / page.per_period
    edge = page.end + PAD / page.per_period
    for date in sorted(d for d in (activity.due, activity.deadline) if d is not None):
        if a.finish <= date <= min(a.finish + length, edge - length):
            a = evolve(a, start=date, finish=date)
    return a


def _bands(axes: Axes, page: Page) -> None:
    """Shades every other project or row, and names the projects if the activities have no names."""
    rows = page.rows
    stripes = [range(y, y + 1) for y in range(rows.size * page.named)]
    if shaded := [(b.start - 0.5, b.stop - 0.5) for b in ([*rows.bands.values()] or stripes)[1::2]]:
        shapes = [[(0, top), (1, top), (1, low), (0, low)] for top, low in shaded]
        across = axes.get_yaxis_transform()
        shade = PolyCollection(shapes, facecolors="#F5F5F5", transform=across, zorder=0)
        axes.add_collection(shade, autolim=False)
    if rows.bands and not page.named:
        middles, names, last = [], [], -float("inf")
        for name, band in rows.bands.items():
            middle = (band.start + band.stop - 1) / 2
            if (middle - last) * page.per_row >= 1.1 * page.font:
                middles.append(last := middle)
                names.append(fitted(name, page.left - MARGIN - 1.9 * page.font, page.font))
        axes.set_yticks(middles, names, size=page.font)
        axes.set_ylabel("project", size=page.font, labelpad=2)


def _dates(plan: Plan, page: Page, key: str) -> list[tuple[int, int]]:
    """The times and rows at which to mark one kind of date."""
    marks: dict[int, set[int]] = defaultdict(set)
    rows = page.rows
    for activity in plan.project.activities:
        time, name = getattr(activity, key), activity.name
        if time is not None and 0 <= time <= page.end and (time or key != "release"):
            row = (
                rows.bands[project_of(name)].start if rows.shared and rows.bands else rows.of[name]
            )
            marks[row].add(time)
    return [(time, row) for row, times in marks.items() for time in sorted(times)]
