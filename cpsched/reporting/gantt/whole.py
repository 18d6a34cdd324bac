"""The whole chart: a title, the activities, the resources' panels, the time axis and a legend."""

import warnings
from math import ceil

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpsched.analysis.floats import floats
from cpsched.domain.checker import check
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError, MissingFeature, counted, require_type
from cpsched.domain.numbers import readable
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.formats.text import Source
from cpsched.reporting.figures import criterion_label, drawing, shortened
from cpsched.reporting.gantt.activities import draw_activities
from cpsched.reporting.gantt.arrows import draw_arrows
from cpsched.reporting.gantt.lettering import width, wrapped
from cpsched.reporting.gantt.options import Resources, Size, chosen_resources, inches
from cpsched.reporting.gantt.page import MARGIN, Page, lay_out, width_and_font
from cpsched.reporting.gantt.plan import Plan, name_of
from cpsched.reporting.gantt.resources import draw_panel
from cpsched.reporting.gantt.time_axis import draw_time_axis, in_words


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
    plan = Plan(project, schedule, slack, links, resources)
    with drawing(1, path) as figure:
        figure.set_layout_engine("none")
        page = _draw(figure, plan, size, _title(project, result), notes)
    if resources and len(page.panels) < len(plan.panels):
        warnings.warn(f"the chart is too low for all panels: {_left_out(plan, page)}", stacklevel=2)
    return figure


def _draw(
    figure: Figure, plan: Plan, size: tuple[float, float] | None, title: str, notes: list[str]
) -> Page:
    """The legend and the notes depend on the layout, so a second try may have to give them room."""
    across, font = width_and_font(plan, size)
    titles = wrapped(title, across - 2 * MARGIN, 1.12 * font, 2)
    ticks = font * (2.5 if plan.project.dates else 1.4) + 2
    head, below = MARGIN + font * (0.5 + 1.35 * len(titles)), 2.8 * font
    tall = lay_out(plan, size, head + ticks + below).height > 9 * 72
    head += ticks * tall  # a tall chart has its times above as well
    while True:
        page = lay_out(plan, size, head + ticks + below + MARGIN / 2)
        if page.top < 2 * font:
            raise InputError("this size leaves the chart no room beside its title and legend")
        figure.clear()
        figure.set_size_inches(size or (page.width / 72, page.height / 72))
        grid, legend = _draw_panels(figure, plan, page, head)
        label = wrapped(_axis_label(plan, page, notes), across - 2 * MARGIN, 0.9 * font, 3)
        columns = _columns([str(entry.get_label()) for entry in legend], page)
        needed = font * (1.2 * len(label) + 0.3 + 1.3 * ceil(len(legend) / columns))
        if needed <= below + 0.01:
            break
        below = needed
    draw_time_axis(grid, plan.project.dates, page, tall)
    grid[0].set_title(
        "\n".join(titles),
        size=1.12 * font,
        va="top",
        x=(MARGIN - page.left) / page.across,
        y=1 + (head - MARGIN) / page.top,
        pad=0,
    )
    grid[-1].set_xlabel("\n".join(label), size=0.9 * font, color="#444444")
    half = width("\n".join(label), 0.9 * font) / 2
    middle = min(page.left + page.across / 2, across - MARGIN - half)
    spot = middle / across, (below + MARGIN / 2 - 1) / page.height
    grid[-1].xaxis.set_label_coords(*spot, figure.transFigure)
    if legend:
        figure.legend(
            handles=legend,
            loc="lower center",
            bbox_to_anchor=(0.5, MARGIN / 2 / page.height),
            ncols=columns,
            fontsize=0.9 * font,
            columnspacing=1.4,
            handlelength=1.6,
            handletextpad=0.5,
            labelspacing=0.3,
            borderpad=0,
            borderaxespad=0.1,
        )
    return page


def _draw_panels(
    figure: Figure, plan: Plan, page: Page, head: float
) -> tuple[list[Axes], list[Artist]]:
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
    return figure.axes, list({entry.get_label(): entry for entry in legend}.values())


def _columns(labels: list[str], page: Page) -> int:
    """The most that the legend has room for."""
    font = 0.9 * page.font
    for columns in range(len(labels), 1, -1):
        each, longer = divmod(len(labels), columns)
        starts = [n * each + min(n, longer) for n in range(columns + 1)]
        texts = ["\n".join(labels[starts[n] : starts[n + 1]]) for n in range(columns)]
        if sum(width(text, font) + 3.5 * font for text in texts) <= page.width:
            return columns
    return 1


def _left_out(plan: Plan, page: Page) -> str:
    drawn = {id(panel) for panel, _ in page.panels}
    seen = {name_of(panel) for panel, _ in page.panels}
    hidden = dict.fromkeys(name_of(panel) for panel in plan.panels if id(panel) not in drawn)
    names = ", ".join(f"total of {name}" if name in seen else name for name in hidden)
    if len(hidden) > 4 or len(names) > 50:
        return f"{counted(len(hidden), 'more resource' if drawn else 'resource')} not drawn"
    return names and f"not drawn: {names}"


def _axis_label(plan: Plan, page: Page, notes: list[str]) -> str:
    """It says whatever the chart leaves out."""
    said = [*notes, _left_out(plan, page)]
    if page.captioned:
        said.append("activities share rows")
    elif not page.named:
        said.append(f"no room for the names of {len(plan.schedule)} activities")
    remarks = "; ".join(filter(None, said))
    return ("working time" if plan.project.dates else "time") + f" ({remarks})" * bool(remarks)


def _title(project: Project, result: Result) -> str:
    assert result.criteria and result.schedule
    values = ", ".join(
        f"{criterion_label(c)}{'' if isinstance(c, Criterion) else ' ='} "
        f"{readable(result.criteria[c])}"
        for c in result.goal.criteria
    )
    title = f"{shortened(project.name or 'Schedule', 60)}: {values} ({result.status})"
    if project.dates:
        last = project.dates.finish_date(max(a.finish for a in result.schedule))
        title += f", finishing on {in_words(last)}"
    return title
