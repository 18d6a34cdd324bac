"""Shares out the page between the activities and the panels. Lengths are in points."""

from itertools import accumulate
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.resources import Renewable
from cpsched.domain.schedule import Assignment
from cpsched.reporting.gantt import lettering
from cpsched.reporting.gantt.options import MOST
from cpsched.reporting.gantt.plan import Panel, Plan, name_of
from cpsched.reporting.gantt.rows import Rows, cascading, in_bands

MARGIN, PAD = 7, 8
"""Round the page, and between the frame and the first and last time."""
LEAST_ROW = 6.4
"""That can hold a name."""
MOST_OWN_ROWS = 64
"""That a landscape page of the usual width can hold."""
MOST_OWN_ROWS_OF_SEVERAL_PROJECTS = 130
"""Their activities lose their names by sharing rows, so here the page may grow tall."""
MOST_CAPTIONS, MOST_LANES = 1000, 12


class Page(NamedTuple):
    width: float
    height: float
    font: float
    left: float
    """The room for names."""
    top: float
    """The height of the activities' panel."""
    panels: list[tuple[Panel, float]]
    """Each with its height, which includes the gap above it."""
    rows: Rows
    end: int
    captioned: bool = False
    """Whether activities that share a row have their names beside them."""

    @property
    def across(self) -> float:
        return self.width - self.left - MARGIN

    @property
    def per_period(self) -> float:
        return (self.across - 2 * PAD) / self.end

    @property
    def per_row(self) -> float:
        return self.top / (self.rows.size + 0.2)

    @property
    def half_bar(self) -> float:
        """In rows."""
        return min(0.36, 1.0 * self.font / self.per_row)

    @property
    def row_font(self) -> float:
        return min(self.font, 0.88 * self.per_row)

    @property
    def named(self) -> bool:
        return not self.rows.shared and self.top / self.rows.size >= LEAST_ROW

    def fits(self, text: str, a: Assignment, size: float) -> bool:
        return lettering.width(text, size) + 1.5 <= (a.finish - a.start) * self.per_period

    def side(self, text: str, a: Assignment, size: float) -> int:
        """Where a text goes: 0 in the bar, 1 after it, or -1 before it if only there is room."""
        after = (self.end - a.finish) * self.per_period >= lettering.width(text, size)
        return 0 if self.fits(text, a, size) else 1 if after or a.start < self.end / 2 else -1

    def caption(self, plan: Plan, a: Assignment) -> str:
        """For an activity that has no row to itself."""
        mode = f" ({a.mode})" * plan.has_choice(a.activity)
        room = 0.36 * self.across - lettering.width(mode, self.row_font)
        return lettering.fitted_name(a.activity, plan.project.by_name, room, self.row_font) + mode


def width_and_font(plan: Plan, size: tuple[float, float] | None) -> tuple[float, float]:
    if size is None:
        return (8 * 72, 8) if len(plan.schedule) <= 15 else (10 * 72, 9)
    return 72 * size[0], min(12, max(6.5, 4 + 0.6 * min(size[0], 1.8 * size[1])))


def _height(panel: Panel, font: float) -> float:
    lanes = min(len(panel.units), MOST_LANES) if isinstance(panel, Renewable) else 0
    return font * (0.7 + 1.25 * lanes if lanes else 3)


def _usual_top(plan: Plan) -> float:
    """Rows get lower as they get more, and then the page gets taller."""
    count = len(plan.schedule)
    if count > (MOST_OWN_ROWS_OF_SEVERAL_PROJECTS if plan.projects else MOST_OWN_ROWS):
        return 400
    return max(40, min(16 * count, 310), 7.2 * count)


def _panels(plan: Plan, font: float, room: float) -> list[tuple[Panel, float]]:
    """As many as have room. Those that the user asked for may be squeezed a little."""
    heights = [_height(panel, font) for panel in plan.ranked]
    if plan.resources:
        heights = [h * min(1, max(0.7, room / sum(heights))) for h in heights]
    totals = accumulate(heights)
    kept = {
        id(panel): height
        for panel, height, total in zip(plan.ranked, heights, totals, strict=True)
        if total <= room + 0.01
    }
    return [(panel, kept[id(panel)]) for panel in plan.panels if id(panel) in kept]


def lay_out(plan: Plan, size: tuple[float, float] | None, taken: float) -> Page:
    """The title, the time axis and the legend have `taken` some of the height."""
    page = _shared_out(plan, size, taken)
    if size and plan.resources is None and not (page.named or page.captioned):
        bare = _shared_out(evolve(plan, resources=[]), size, taken)
        if bare.named or bare.captioned:  # names matter more than panels that nobody asked for
            return bare
    return page


def _shared_out(plan: Plan, size: tuple[float, float] | None, taken: float) -> Page:
    width, font = width_and_font(plan, size)
    count = len(plan.schedule)
    if size is None:
        top = _usual_top(plan)
        usual = 160 if count <= 15 else min(top / 2, 12 * font) if count <= 40 else 0.26 * top
        room = 72 * MOST - top - taken if plan.resources else max(usual, 12 * font)
        panels = _panels(plan, font, room)
        height = taken + top + sum(h for _, h in panels)
    else:
        height = 72 * size[1]
        free = height - taken
        spare = free - (LEAST_ROW + 0.6) * count  # names matter more than panels
        room = min(0.33 * free, spare) if free >= LEAST_ROW * count else 0.25 * free
        panels = _panels(plan, font, max(0.6 * free, spare) if plan.resources else room)
        top = free - sum(h for _, h in panels)
    own = Rows({a.activity: y for y, a in enumerate(plan.schedule)}, count, {})
    rows = in_bands(plan.projects, False) if plan.projects else own
    page = Page(width, height, font, 0, top, panels, rows, plan.end)
    if not page.named and plan.projects:
        page = page._replace(rows=in_bands(plan.projects, True))
    page = page._replace(left=_left(page))
    return page if page.named or plan.projects else _captioned(plan, page)


def _left(page: Page) -> float:
    needs = [0.0]
    if page.named:
        needs += [lettering.width(name, page.row_font) + 4 for name in page.rows.of]
    elif page.rows.bands:
        needs += [lettering.width(name, page.font) + 2 * page.font for name in page.rows.bands]
    for panel, _ in page.panels:
        label = lettering.width(f"{name_of(panel)}\nconsumed", 0.9 * page.font)
        needs.append(label + tick_room(page) + 1)
    return MARGIN + min(max(needs), 0.33 * page.width)


def tick_room(page: Page) -> float:
    """Between the panels' names and their frames."""
    texts = [""]
    for panel, _ in page.panels:
        texts += panel.units if isinstance(panel, Renewable) else ["0000"]
    return 8 + min(max(lettering.width(t, 0.8 * page.font) for t in texts), 0.12 * page.width)


def _captioned(plan: Plan, page: Page) -> Page:
    """Lets activities share rows if each can then have its name, in the largest type that does."""
    for height in (1.5 * page.font, 1.15 * page.font, 8, LEAST_ROW):
        most = int(page.top / max(height, LEAST_ROW))
        if not most or len(plan.schedule) > MOST_CAPTIONS:
            break
        trial, spans = page._replace(rows=Rows({}, most, {}, True), captioned=True), {}
        for a in plan.schedule:
            text = trial.caption(plan, a)
            side = trial.side(text, a, trial.row_font)
            length = (lettering.width(text, trial.row_font) + 14) / page.per_period
            spans[a.activity] = a.start - length * (side < 0), a.finish + length * (side > 0)
        if rows := cascading(spans, most):
            return trial._replace(rows=rows)
    return page
