"""What stands round the panels: the title, the label of the time axis, and the legend."""

from math import ceil

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import counted
from cpsched.domain.numbers import Exact, spelled
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.reporting.figures import criterion_label, shortened
from cpsched.reporting.gantt.lettering import width, wrapped
from cpsched.reporting.gantt.page import MARGIN, Page
from cpsched.reporting.gantt.plan import Plan, name_of
from cpsched.reporting.gantt.time_axis import in_words

_LARGE, _SMALL = 1.12, 0.9
"""The type of the title and of the foot, as shares of the page's."""


def _short(value: Exact) -> str:
    """A fraction such as 170/13 would crowd a slide."""
    return f"{float(value):.2f}" if "/" in (text := spelled(value)) else text


def title_lines(project: Project, result: Result, across: float, font: float) -> list[str]:
    assert result.criteria and result.schedule
    values = ", ".join(
        f"{criterion_label(c)}{'' if isinstance(c, Criterion) else ' ='} "
        f"{_short(result.criteria[c])}"
        for c in result.goal.criteria
    )
    title = f"{shortened(project.name or 'Schedule', 60)}: {values} ({result.status})"
    room, size = across - 2 * MARGIN, _LARGE * font
    if not project.dates:
        return wrapped(title, room, size, 2)
    last = project.dates.finish_date(max(a.finish for a in result.schedule))
    *lines, line = wrapped(f"{title},", room, size, 2)
    ending = f"finishing on {in_words(last)}"
    if width(f"{line} {ending}", size) <= room:
        return [*lines, f"{line} {ending}"]
    return [*lines, line, ending]


def draw_title(top: Axes, lines: list[str], page: Page, head: float) -> None:
    """In the page's corner, which is `head` above the activities."""
    x, y = (MARGIN - page.left) / page.across, 1 + (head - MARGIN) / page.top
    top.set_title("\n".join(lines), size=_LARGE * page.font, va="top", x=x, y=y, pad=0)


def left_out(plan: Plan, page: Page) -> str:
    drawn = {id(panel) for panel, _ in page.panels}
    seen = {name_of(panel) for panel, _ in page.panels}
    hidden = dict.fromkeys(name_of(panel) for panel in plan.panels if id(panel) not in drawn)
    names = ", ".join(f"total of {name}" if name in seen else name for name in hidden)
    if len(hidden) > 4 or len(names) > 50:
        return f"{counted(len(hidden), 'more resource' if drawn else 'resource')} not drawn"
    return names and f"not drawn: {names}"


def label_lines(plan: Plan, page: Page, notes: list[str]) -> list[str]:
    """The label of the time axis says whatever the chart leaves out."""
    said = [*notes, left_out(plan, page)]
    if page.captioned:
        said.append("activities share rows")
    elif not page.named:
        said.append(f"no room for the names of {len(plan.schedule)} activities")
    remarks = "; ".join(filter(None, said))
    label = ("working time" if plan.project.dates else "time") + f" ({remarks})" * bool(remarks)
    return wrapped(label, page.width - 2 * MARGIN, _SMALL * page.font, 3)


def foot_height(label: list[str], legend: list[Artist], page: Page) -> float:
    rows = ceil(len(legend) / _columns(legend, page))
    return MARGIN / 2 + page.font * (1.2 * len(label) + 0.3 + 1.3 * rows)


def draw_foot(
    figure: Figure, label: list[str], legend: list[Artist], page: Page, foot: float
) -> None:
    last, text, size = figure.axes[-1], "\n".join(label), _SMALL * page.font
    last.set_xlabel(text, size=size, color="#444444")
    middle = min(page.left + page.across / 2, page.width - MARGIN - width(text, size) / 2)
    last.xaxis.set_label_coords(middle / page.width, (foot - 1) / page.height, figure.transFigure)
    if legend:
        figure.legend(
            handles=legend,
            loc="lower center",
            bbox_to_anchor=(0.5, MARGIN / 2 / page.height),
            ncols=_columns(legend, page),
            fontsize=size,
            columnspacing=1.4,
            handlelength=1.6,
            handletextpad=0.5,
            labelspacing=0.3,
            borderpad=0,
            borderaxespad=0.1,
        )


def _columns(legend: list[Artist], page: Page) -> int:
    """The most that the legend has room for."""
    labels, font = [str(entry.get_label()) for entry in legend], _SMALL * page.font
    for columns in range(len(labels), 1, -1):
        each, longer = divmod(len(labels), columns)
        starts = [n * each + min(n, longer) for n in range(columns + 1)]
        texts = ["\n".join(labels[starts[n] : starts[n + 1]]) for n in range(columns)]
        if sum(width(text, font) + 3.5 * font for text in texts) <= page.width:
            return columns
    return 1
