"""The whole chart: a title, the activities, the resources' panels, the time axis and a legend."""

import warnings

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpsched.domain.checker import check
from cpsched.domain.errors import InputError, MissingFeature, require_type
from cpsched.domain.floats import floats
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.formats.text import Source
from cpsched.reporting.figures import drawing
from cpsched.reporting.gantt import margins
from cpsched.reporting.gantt.activities import draw_activities
from cpsched.reporting.gantt.arrows import draw_arrows
from cpsched.reporting.gantt.options import Resources, Size, chosen_resources, inches
from cpsched.reporting.gantt.page import MARGIN, Page, lay_out, width_and_font
from cpsched.reporting.gantt.plan import Plan
from cpsched.reporting.gantt.resources import draw_panel
from cpsched.reporting.gantt.time_axis import draw_time_axis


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
    """Draw a result, and save it as SVG, PNG or PDF if a path is given.

    `size` is a width and a height in inches, or a text such as "25x14cm" or "slide". `resources`
    names those that get a panel, or is "all" or "none". `links` draws the arrows. The critical
    chain is marked wherever the float can be worked out, unless `critical` insists or forbids.
    """
    require_type(project, Project, "a Project")
    require_type(result, Result, "a Result")
    require_type(links, bool, "True or False for links")
    require_type(critical, bool | None, "True, False or None for critical")
    size, resources = inches(size), chosen_resources(project, resources)
    if not result.schedule or not result.criteria:
        raise InputError(f"there is no schedule to draw: the result is {result.status}")
    if faults := check(project, result.schedule):
        raise InputError(f"the schedule does not fit this project: {faults[0]}")
    notes = []
    try:
        slack = None if critical is False else floats(project, result.schedule, result.kept)
    except MissingFeature:
        if critical:
            raise
        slack, notes = None, ["no critical chain is marked under these rules"]
    schedule = tuple(sorted(result.schedule, key=lambda a: (a.start, a.finish)))
    plan = Plan(project, schedule, slack, result.kept, links, resources)
    with drawing(1, path) as figure:
        figure.set_layout_engine("none")
        page = _draw(figure, plan, result, size, notes)
    if resources and len(page.panels) < len(plan.panels):
        lacking = margins.left_out(plan, page)
        warnings.warn(f"the chart is too low for all panels: {lacking}", stacklevel=2)
    return figure


def _draw(
    figure: Figure, plan: Plan, result: Result, size: tuple[float, float] | None, notes: list[str]
) -> Page:
    """The legend and the notes depend on the layout, so a second try may have to give them room."""
    across, font = width_and_font(plan, size)
    title = margins.title_lines(plan.project, result, across, font)
    ticks = 2.4 * font + 3 if plan.project.dates else font + 8
    head, foot = MARGIN + font * (0.5 + 1.35 * len(title)), MARGIN / 2 + 2.8 * font
    tall = lay_out(plan, size, head + ticks + foot).height > 9.5 * 72
    head += ticks * tall  # a tall chart has its times above as well
    while True:
        page = lay_out(plan, size, head + ticks + foot)
        if page.top < 2 * font:
            raise InputError("this size leaves the chart no room beside its title and legend")
        figure.clear()
        figure.set_size_inches(size or (page.width / 72, page.height / 72))
        legend = _draw_panels(figure, plan, page, head)
        label = margins.label_lines(plan, page, notes)
        needed = margins.foot_height(label, legend, page)
        if needed <= foot + 0.01:
            break
        foot = needed
    draw_time_axis(figure.axes, plan.project.dates, page, tall)
    margins.draw_title(figure.axes[0], title, page, head)
    margins.draw_foot(figure, label, legend, page, foot)
    return page


def _draw_panels(figure: Figure, plan: Plan, page: Page, head: float) -> list[Artist]:
    """Returns the entries for the legend."""

    def add(foot: float, height: float) -> Axes:
        box = (
            page.left / page.width,
            foot / page.height,
            page.across / page.width,
            height / page.height,
        )
        return figure.add_axes(box, sharex=figure.axes[0] if figure.axes else None)

    foot = page.height - head - page.top
    top = add(foot, page.top)
    legend = draw_activities(top, plan, page)
    if plan.links:
        legend += draw_arrows(top, plan, page)
    for panel, height in page.panels:
        foot, inner = foot - height, height - 0.55 * page.font
        legend += draw_panel(add(foot, inner), plan, page, panel, inner)
    return list({entry.get_label(): entry for entry in legend}.values())
