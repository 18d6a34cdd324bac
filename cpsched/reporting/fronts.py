"""A front as a table and as a picture."""

import textwrap
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from cpsched.domain.criteria import Objective, WeightedSum, own_parts
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact
from cpsched.reporting.figures import colour, figure_of, panel, shortened
from cpsched.reporting.table import Cell, Table
from cpsched.studies.pareto.front import Front, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LABELS = 20


def _values(front: Front) -> list[list[Exact]]:
    return [[p.criteria[c] for c in front.criteria] for p in front.points if p.criteria]


def front_table(front: Front, form: str) -> Table:
    """With two criteria: what each unit of the first costs in the second, from the next row."""
    values, headers = _values(front), list(map(str, front.criteria))
    rows: list[list[Cell]] = [[*point] for point in values]
    if len(headers) == 2:
        first, second = (f"({c})" if isinstance(c, WeightedSum) else c for c in front.criteria)
        headers.append("marginal" if form == "csv" else f"{second} per unit of {first} saved")
        slopes = [Fraction(y - next_y, next_x - x) for (x, y), (next_x, next_y) in pairwise(values)]
        for row, slope in zip(rows, [*slopes, None], strict=False):
            row.append(slope)
    for row, point in zip(rows, front.points, strict=True):
        row.append("yes" if point.status.proved else "no")
    return Table([*headers, "proved"], rows, [verdict(front), *front.notes])


def _label(criterion: Objective) -> str:
    return str(criterion) if own_parts([criterion]) else criterion.replace("_", " ")


def plot_front(front: Front, title: str = "", ax: "Axes | None" = None) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    def ticks(column: list[float]) -> MaxNLocator:
        whole = all(value.is_integer() for value in column)
        return MaxNLocator("auto", integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1)

    if not front.points:
        raise InputError("the front has no point to draw")
    names = [textwrap.fill(_label(criterion), 45) for criterion in front.criteria]
    columns = [list(map(float, column)) for column in zip(*_values(front), strict=True)]
    with panel(3.6, ax) as axes:
        shades: dict[str, Any] = {}
        if len(columns) == 2:
            axes.step(*columns, where="post", color=colour(0), linewidth=0.9)
            for x, y in zip(*columns, strict=True) if len(front.points) <= MOST_LABELS else ():
                axes.annotate(f"{y:.6g}", (x, y), (4, 4), textcoords="offset points", size=7)
        else:
            shades = {"vmin": min(columns[2]), "vmax": max(columns[2]), "cmap": "viridis"}
        for proved, marker, label in ((True, "o", "proved"), (False, "X", "not proved")):
            picked = [n for n, point in enumerate(front.points) if point.status.proved == proved]
            if picked:
                xs, ys, *z = ([column[n] for n in picked] for column in columns)
                look: dict[str, Any] = (
                    {"c": z[0], **shades} if z else {"color": colour(0 if proved else 1)}
                )
                drawn = axes.scatter(xs, ys, 28, marker=marker, label=label, zorder=3, **look)
        if shades:
            axes.figure.colorbar(drawn, ax=axes, label=names[2], ticks=ticks(columns[2]))
        if not front.complete:
            axes.legend()
        state = "complete" if front.complete else "not complete"
        head = f"{shortened(title, 50)}: non-dominated" if title else "Non-dominated"
        axes.set(
            title=f"{head} schedules ({state})",
            xlabel=names[0],
            ylabel=names[1],
        )
        for axis, column in zip((axes.xaxis, axes.yaxis), columns, strict=False):
            axis.set_major_locator(ticks(column))
        axes.margins(0.07)
        axes.grid(True)
    return figure_of(axes)
