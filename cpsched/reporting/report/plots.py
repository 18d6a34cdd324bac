"""The plots of a sweep's report. Each draws on `ax` if one is given, and returns its figure."""

import math
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cpsched.domain.errors import InputError, counted, unknown
from cpsched.domain.settings import option_text
from cpsched.reporting.figures import COLOURS, MARKERS, colour, figure_of, panel
from cpsched.studies.sweep.analysis import Analysis, defines_question, grouped
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import level_order
from cpsched.studies.sweep.trends import Trend, trend

MOST_STEPS = 400
MOST_TICKS = 16
MOST_LINES = 16
HEIGHT = 2.9


def _style(index: int) -> dict[str, Any]:
    dashes = ["-", "--", ":", "-."][(index + index // len(COLOURS)) % 4]
    return {"color": colour(index), "linestyle": dashes, "linewidth": 1.4}


def _label(text: str, most: int) -> str:
    """Names that are alike differ at one end or the other."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def _legend(axes: Axes, lines: list[Line2D], names: Sequence[str], title: str, own: bool) -> None:
    axes.grid(True)
    # Given outright, since Matplotlib drops a label that starts with an underscore.
    labels = [_label(name, 44) for name in names]
    if len(set(labels)) < len(labels):  # they differ in the middle, as by a variant
        shared = os.path.commonprefix(list(names)).rfind(" ") + 1  # noqa: RUF071 (no paths)
        labels = [textwrap.fill(name[shared:], 44) for name in names]
    if lines:
        place: Any = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)} if own else {}
        axes.legend(lines, labels, title=title or None, alignment="left", **place)


def _runs(analysis: Analysis, criterion: str | None) -> list[Record]:
    """Criteria are never drawn together."""
    if criterion is None and len(analysis.criteria) != 1:
        raise InputError(f"name one of the store's criteria: {'; '.join(analysis.criteria)}")
    if criterion is not None and criterion not in analysis.criteria:
        raise InputError(unknown("criterion", criterion, list(analysis.criteria)))
    return analysis.criteria[criterion or next(iter(analysis.criteria))]


def _counted(
    every: Mapping[str, Sequence[float]], across: str, up: str, share: bool, ax: Axes | None
) -> Figure:
    """How many of each series' values lie at or below x."""
    ranked = sorted(every, key=lambda name: -sum(map(math.isfinite, every[name])))[:MOST_LINES]
    series = {name: every[name] for name in sorted(ranked)}
    title = f"the {MOST_LINES} of {len(every)} with most proofs" * (len(every) > MOST_LINES)
    finite = [value for values in series.values() for value in values if math.isfinite(value)]
    first, last = min(finite, default=1), 1.3 * max(finite, default=1)
    with panel(HEIGHT, ax) as axes:
        lines = []
        for index, values in enumerate(series.values()):
            steps = list(enumerate(sorted(filter(math.isfinite, values)), 1))
            thinned = [*steps[:: 1 + len(steps) // MOST_STEPS], *steps[-1:]]
            steps = [(0, first), *thinned, (len(steps), last)]
            heights = [100 * count / len(values) if share else count for count, _ in steps]
            lines += axes.step([x for _, x in steps], heights, where="post", **_style(index))
        top = 100 if share else max(map(len, series.values()))
        axes.set(
            xscale="log", xlabel=across, ylabel=up, ylim=(0, 1.04 * top), xlim=(first / 1.03, last)
        )
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 1000 * first else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        _legend(axes, lines, list(series), title, ax is None)
    return figure_of(axes)


def performance_profile(
    analysis: Analysis, *, criterion: str | None = None, ax: Axes | None = None
) -> Figure:
    ratios = analysis.performance_ratios(_runs(analysis, criterion))
    return _counted(ratios, "time ÷ the fastest method's", "proved, %", True, ax)


def solved_over_time(
    analysis: Analysis, *, criterion: str | None = None, ax: Axes | None = None
) -> Figure:
    series = {
        name: [max(1e-4, r.seconds) if r.proved else math.inf for r in runs]
        for name, runs in grouped(_runs(analysis, criterion), analysis.contender).items()
    }
    return _counted(series, "seconds", "runs proved", False, ax)


def _parameters(analysis: Analysis, runs: Sequence[Record]) -> list[str]:
    """Those that vary. A seed is a repetition, and has no order."""
    keys = (key for key in analysis.swept if key != "seed")
    return [k for k in keys if len({r.parameters[k] for r in runs if k in r.parameters}) > 1]


def against(
    analysis: Analysis, parameter: str, *, criterion: str | None = None, ax: Axes | None = None
) -> Figure:
    """The criterion against a swept parameter."""
    runs = _runs(analysis, criterion)
    if parameter not in (keys := _parameters(analysis, runs)):
        raise InputError(unknown("swept parameter", parameter, keys))
    return _trend_plot(trend(analysis, parameter, runs), parameter, runs[0].criterion, ax)


def _first_of(criterion: str) -> str:
    return criterion.partition(",")[0].replace("_", " ")


def _trend_plot(found: Trend, key: str, criterion: str, ax: Axes | None) -> Figure:
    levels, shown = found.levels, dict(list(found.lines.items())[:MOST_LINES])
    ranks = {level_order(level)[0] for level in levels}
    to_scale = len(ranks) == 1 and ranks != {3}
    places = [float(level_order(level)[1]) if to_scale else n for n, level in enumerate(levels)]
    with panel(HEIGHT, ax) as axes:
        lines = []
        for index, values in enumerate(shown.values()):
            heights = [values.get(level, math.nan) for level in levels]
            marker = MARKERS[index % len(MARKERS)]
            lines += axes.plot(places, heights, marker=marker, markersize=4, **_style(index))
        span = (places[-1] - places[0]) or 1
        ticks = [0]
        for n, place in enumerate(places):  # as many as have room
            ticks += [n] * (place - places[ticks[-1]] >= span / MOST_TICKS)
        at, named = [places[n] for n in ticks], [levels[n] for n in ticks]
        axes.set_xticks(at, [_label(option_text(level), 14) for level in named])
        axes.set(xlabel=_label(key, 60), ylabel=textwrap.fill(_first_of(criterion), 36))
        axes.set_xlim(places[0] - span / 25, places[-1] + span / 25)
        if found.infeasible:
            top = axes.secondary_xaxis("top")
            top.set_xticks(at, [str(found.infeasible[level]) for level in named])
            top.set_xlabel(f"infeasible, of {found.scenarios}")
        titles = [f"{found.common} of {found.scenarios} scenarios"] * (found.common is not None)
        titles += [f"the first {MOST_LINES} lines"] * (len(found.lines) > MOST_LINES)
        _legend(axes, lines, list(shown), ", ".join(titles), ax is None)
    return figure_of(axes)


def _trend_caption(found: Trend, key: str, criterion: str) -> str:
    caption = f"{'Best' if defines_question(key) else 'Mean'} {_first_of(criterion)} against {key}."
    if found.common is not None:
        caption += (
            f" A line is the mean over the same scenarios throughout: the {found.common} of "
            f"{found.scenarios} that have a schedule at every point drawn."
        )
    for what, counts in (("Infeasible", found.infeasible), ("No schedule found", found.unsolved)):
        if at := [f"{counts[v]} at {option_text(v)}" for v in found.levels if counts[v]]:
            caption += f" {what}: {', '.join(at)}."
    if found.unproved:
        caption += f" Not proved optimal: {counted(found.unproved, 'best value')}."
    return caption


def figures(analysis: Analysis) -> Iterator[tuple[str, str, Figure]]:
    """Each figure of the report, with a name for its file and a caption."""
    taken: set[str] = set()
    for criterion, runs in analysis.criteria.items():
        several = len(analysis.criteria) > 1
        for name, caption, figure in _figures_of(analysis, criterion, runs):
            name = re.sub(r"[\W_]+", "-", f"{criterion * several} {name}".lower()).strip("-")[:60]
            name += f"-{len(taken)}" * (name in taken)
            taken.add(name)
            yield name, f"Minimising {criterion}. " * several + caption, figure


def _figures_of(
    analysis: Analysis, criterion: str, runs: Sequence[Record]
) -> Iterator[tuple[str, str, Figure]]:
    for key in _parameters(analysis, runs):
        found = trend(analysis, key, runs)
        figure = _trend_plot(found, key, criterion, None)
        yield f"against {key}", _trend_caption(found, key, criterion), figure
    caption = "Runs proved optimal or infeasible by a time."
    yield "proofs", caption, solved_over_time(analysis, criterion=criterion)
    if len(set(map(analysis.contender, runs))) > 1:
        caption = "Performance profile: the share of runs proved within a factor of the fastest."
        yield "profile", caption, performance_profile(analysis, criterion=criterion)
