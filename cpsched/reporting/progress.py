"""A comparison of methods as a picture: the best value and the bound over time."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from cpsched.domain.errors import InputError, unknown
from cpsched.domain.result import Progress, Result
from cpsched.reporting.figures import colour, criterion_label, drawing, figure_of, panel, shortened
from cpsched.studies.compare.comparison import Comparison

MOST_PANELS = 24
EARLIEST = 1e-4  # a logarithmic axis has no 0


def plot_progress(
    comparison: Comparison, instance: str | None = None, ax: Axes | None = None
) -> Figure:
    """A panel for each instance, or for the one named."""
    results: dict[str, list[Result]] = {}
    for run in comparison.runs:
        results.setdefault(run.instance, []).append(run.result)
    if instance is not None:
        if instance not in results:
            raise InputError(unknown("instance", instance, results))
        results = {instance: results[instance]}
    methods = list(dict.fromkeys(run.result.method for run in comparison.runs))
    if ax is not None:
        if len(results) != 1:
            raise InputError(f"ax holds one instance, not {len(results)}: name one with which=")
        with panel(0, ax):
            _draw_instance(ax, *results.popitem(), methods)
            ax.legend(*_legend(methods), fontsize="small")
        return figure_of(ax)
    shown = list(results)[:MOST_PANELS]
    columns = 1 if len(shown) == 1 else 2
    rows = max(1, math.ceil(len(shown) / columns))
    with drawing(0.8 + (3 if columns == 1 else 2.1) * rows) as figure:
        for number, name in enumerate(shown, 1):
            _draw_instance(figure.add_subplot(rows, columns, number), name, results[name], methods)
        if len(shown) < len(results):
            figure.suptitle(f"The first {len(shown)} of {len(results)} instances")
        figure.legend(*_legend(methods), loc="outside lower center", ncols=4)
    return figure


def _legend(methods: Sequence[str]) -> tuple[list[Line2D], list[str]]:
    handles = [Line2D([], [], color=colour(index)) for index in range(len(methods))]
    handles += [
        Line2D([], [], color="k"),
        Line2D([], [], color="k", linestyle="--", marker="^", markersize=4),
        Line2D([], [], color="k", linestyle="", marker="o"),
    ]
    return handles, [*map(shortened, methods), "best schedule", "lower bound", "proved"]


def _draw_instance(axes: Axes, name: str, results: list[Result], methods: list[str]) -> None:
    """The axis holds every bound: a proof often lifts a weak one only at the very end."""
    for result in results:
        _draw_run(axes, result, methods.index(result.method), len(methods))
    axes.set_title(shortened(name.rpartition("/")[2], 50))
    axes.set(xlabel="seconds", ylabel=shortened(criterion_label(results[0].goal.minimize[0]), 40))
    axes.grid(True)
    if not any(result.objective is not None or result.bound is not None for result in results):
        proved = any(result.status.proved for result in results)
        verdict = "infeasible" if proved else "no schedule and no bound"
        axes.set_title(f"{shortened(name.rpartition('/')[2], 30)}: {verdict}")
    if not axes.lines:
        axes.set(xticks=[], yticks=[])
        return
    axes.set_xscale("log")
    first, last = axes.get_xlim()
    axes.set_xlim(min(first, last / 10), last)  # in less, the ticks' labels run together
    if axes.dataLim.height == 0:
        axes.set_ylim(axes.dataLim.y0 - 1, axes.dataLim.y0 + 1)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 100 * first else (1,)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))


def _draw_run(axes: Axes, result: Result, index: int, count: int) -> None:
    trace = [*result.trace, Progress(result.seconds, result.objective, result.bound)]
    width = 1 + 2 * (count - 1 - index) / count  # a later line must not hide an equal earlier one
    size = 3 + 2 * width
    for key, style, end in (("objective", "-", "|"), ("bound", "--", "^")):
        known = [(p.seconds, value) for p in trace if (value := getattr(p, key)) is not None]
        if not known:
            continue
        times = [*(max(EARLIEST, seconds) for seconds, _ in known), max(EARLIEST, result.seconds)]
        values = [float(value) for _, value in (*known, known[-1])]
        if result.status.proved:
            end = "o" if key == "objective" else ""
        axes.step(
            times,
            values,
            where="post",
            color=colour(index),
            linestyle=style,
            linewidth=width,
            marker=end,
            markersize=size,
            markevery=[len(times) - 1],
        )
