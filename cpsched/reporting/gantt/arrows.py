"""Arrows for precedences and links, and for the handovers of resources on the critical chain."""

from collections import defaultdict
from collections.abc import Iterator
from math import hypot
from typing import Any, TypeAlias

import networkx as nx
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from cpsched.domain.links import Link
from cpsched.domain.schedule import Assignment
from cpsched.reporting.gantt.activities import marker_size
from cpsched.reporting.gantt.page import Page
from cpsched.reporting.gantt.plan import Plan

Route: TypeAlias = list[tuple[float, float]]

_LOOKS: dict[str, dict[str, Any]] = {
    "link": {"color": "#777777", "linewidth": 0.5},
    "critical link": {"color": "#111111", "linewidth": 0.9},
    "resource passed on": {"color": "#111111", "linewidth": 0.9, "linestyle": (0, (1.5, 1.2))},
}


def _arrows(plan: Plan, at: dict[str, Assignment]) -> Iterator[tuple[str, Link]]:
    chain = set(plan.floats.chain if plan.floats else ())
    links = [*(Link(*pair) for pair in plan.project.precedences), *plan.project.links]
    for link in links:
        yield "critical link" if (link.before, link.after) in chain else "link", link
    linked = nx.DiGraph(chain & {(link.before, link.after) for link in links})
    linked.add_nodes_from(at)
    for before, after in plan.floats.handovers if plan.floats else ():
        tight = (before, after) in chain and at[before].finish == at[after].start
        if tight and not nx.has_path(linked, before, after):  # or the links show it already
            yield "resource passed on", Link(before, after)


def _route(link: Link, before: Assignment, after: Assignment, page: Page) -> Route:
    """At right angles, from the end of one bar that the link names to that of the other."""
    out, back = (1 if finish else -1 for finish in (link.from_finish, link.to_finish))
    x0, y0 = before.finish if link.from_finish else before.start, page.rows.of[link.before]
    x1, y1 = after.finish if link.to_finish else after.start, page.rows.of[link.after]
    point, down = 1 / page.per_period, 1 if y1 > y0 else -1
    diamond = 0.71 * marker_size(page) * (after.start == after.finish)
    tip = x1 + back * diamond * point
    if out > 0 > back and x1 >= x0:
        if y0 == y1:
            return [(x0, y0), (tip, y1)]
        x = x1 + min(3 * point, (after.finish - after.start) / 2)
        return [(x0, y0), (x, y0), (x, y1 - down * (diamond / page.per_row or page.half_bar))]
    leave, enter = x0 + out * 4 * point, x1 + back * max(6, diamond + 3.5) * point
    if y0 != y1 and (out == back or out * (enter - leave) >= 0):
        x = out * max(out * leave, out * enter)
        return [(x0, y0), (x, y0), (x, y1), (tip, y1)]
    gutter = y1 - down / 2
    return [(x0, y0), (leave, y0), (leave, gutter), (enter, gutter), (enter, y1), (tip, y1)]


def _head(route: Route, page: Page) -> Route:
    (x0, y0), (x1, y1) = route[-2:]
    dx, dy = (x1 - x0) * page.per_period, (y1 - y0) * page.per_row
    scale = min(3.8, max(1.5, 0.36 * page.per_row)) / (hypot(dx, dy) or 1)
    wings = [(-dx + side * dy, -dy - side * dx) for side in (0.5, -0.5)]
    return [
        (x1, y1),
        *((x1 + scale * x / page.per_period, y1 + scale * y / page.per_row) for x, y in wings),
    ]


def draw_arrows(axes: Axes, plan: Plan, page: Page) -> list[Artist]:
    """They pass behind the bars. Returns the entries for the legend."""
    at = {a.activity: a for a in plan.schedule}
    routes: dict[str, list[Route]] = defaultdict(list)
    for kind, link in _arrows(plan, at):
        routes[kind].append(_route(link, at[link.before], at[link.after], page))
    legend: list[Artist] = []
    for kind, look in _LOOKS.items():
        if routes[kind]:
            lines = LineCollection(routes[kind], label=kind, zorder=1.8, **look)
            shapes = [_head(route, page) for route in routes[kind]]
            heads = PolyCollection(shapes, facecolors=look["color"], linewidths=0, zorder=2.5)
            for drawn in (lines, heads):
                axes.add_collection(drawn, autolim=False)
            legend.append(Line2D([], [], label=kind, **look))
    return legend
