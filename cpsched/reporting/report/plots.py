"""The plots of a sweep's report. Each draws on `ax` if one is given, and returns its figure."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cpsched.domain.errors import InputError, counted, unknown
from cpsched.reporting.figures import COLOURS, MARKERS, colour, figure_of, panel
from cpsched.reporting.report.legends import abridged, draw_legend, labels_of
from cpsched.reporting.report.words import (
    axis_words,
    criterion_words,
    key_words,
    value_words,
)
from cpsched.studies.sweep.analysis import Analysis, defines_question, grouped
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import level_order
from cpsched.studies.sweep.trends import Trend, name_order, trend

MOST_STEPS = 400
MOST_TICKS = 16
MOST_LINES = 16
HEIGHT = 2.9


def _style(index: int) -> dict[str, Any]:
    dashes = ["-", "--", ":", "-."][(index + index // len(COLOURS)) % 4]
    return {"color": colour(index), "linestyle": dashes, "linewidth": 1.4}


def _runs(analysis: Analysis, criterion: str | None) -> list[Record]:
    """Criteria are never drawn together."""
    if criterion is None and len(analysis.criteria) != 1:
        raise InputError(f"name one of the store's criteria: {'; '.join(analysis.criteria)}")
    if criterion is not None and criterion not in analysis.criteria:
        raise InputError(unknown("criterion", criterion, list(analysis.criteria)))
    return analysis.criteria[criterion or next(iter(analysis.criteria))]


def _logarithmic_axis(axes: Axes, values: Sequence[float], until: float) -> tuple[float, float]:
    """It reaches at least `until`, and is long enough for ticks even if all values are equal."""
    first = min(values, default=until / 10 if until else 1)
    least = first * (2.1 if len(set(values)) > 1 else 10)
    last = max(1.3 * max(values, default=0), until, least)
    axes.set(xscale="log", xlim=(first / (last / first) ** 0.02, last))
    subs = (1, 1.5, 2, 3, 5, 7) if last < 9 * first else (1, 2, 5) if last < 1000 * first else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=subs))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    return first, last


def _counted(
    every: Mapping[str, Sequence[float]],
    keys: Sequence[str],
    ax: Axes | None,
    *,
    across: str,
    share: bool = False,
    until: float = 0,
) -> Figure:
    """How many of each series' values lie at or below x, or what `share` of them."""
    ranked = sorted(every, key=lambda name: -sum(map(math.isfinite, every[name])))[:MOST_LINES]
    series = {name: every[name] for name in sorted(ranked, key=name_order)}
    title = f"the {MOST_LINES} of {len(every)} with most proofs" * (len(every) > MOST_LINES)
    finite = [value for values in series.values() for value in values if math.isfinite(value)]
    with panel(HEIGHT, ax) as axes:
        first, last = _logarithmic_axis(axes, finite, until)
        lines = []
        for index, values in enumerate(series.values()):
            steps = list(enumerate(sorted(filter(math.isfinite, values)), 1))
            thinned = [*steps[:: 1 + len(steps) // MOST_STEPS], *steps[-1:]]
            steps = [(0, first), *thinned, (len(steps), last)]
            heights = [100 * count / len(values) if share else count for count, _ in steps]
            lines += axes.step([x for _, x in steps], heights, where="post", **_style(index))
        top = 100 if share else max(map(len, series.values()))
        up = "proved, %" if share else "runs proved"
        axes.set(xlabel=across, ylabel=up, ylim=(-0.03 * top, 1.04 * top))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(True)
        if not finite:
            axes.text(0.5, 0.55, "no run was proved", ha="center", transform=axes.transAxes)
        heading, labels = labels_of(list(series), keys)
        entries = [
            (line, label + " (no proofs)" * bool(finite and min(values) == math.inf))
            for line, label, values in zip(lines, labels, series.values(), strict=False)
        ]
        draw_legend(axes, entries, [title, heading], beside=ax is None)
    return figure_of(axes)


def performance_profile(
    analysis: Analysis, *, criterion: str | None = None, ax: Axes | None = None
) -> Figure:
    ratios = analysis.performance_ratios(_runs(analysis, criterion))
    return _counted(ratios, analysis.swept, ax, across="time ÷ the fastest method's", share=True)


def solved_over_time(
    analysis: Analysis, *, criterion: str | None = None, ax: Axes | None = None
) -> Figure:
    every = _runs(analysis, criterion)
    series = {
        name: [max(1e-4, r.seconds) if r.proved else math.inf for r in runs]
        for name, runs in grouped(every, analysis.contender).items()
    }
    longest = max(r.seconds for r in every)
    return _counted(series, analysis.swept, ax, across="seconds", until=longest)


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
    return _trend_plot(
        trend(analysis, parameter, runs), parameter, analysis.swept, runs[0].criterion, ax
    )


def _first_of(criterion: str) -> str:
    return criterion_words(criterion.partition(",")[0])


def _parameter_axis(axes: Axes, found: Trend, key: str) -> list[float]:
    """Returns the place of each value, which is to scale if all are numbers of one sort."""
    levels = found.levels
    ranks = {level_order(level)[0] for level in levels}
    to_scale = len(ranks) == 1 and ranks != {3}
    places = [float(level_order(level)[1]) if to_scale else n for n, level in enumerate(levels)]
    span = (places[-1] - places[0]) or 1
    ticks = [0]
    for n, place in enumerate(places):  # as many as have room
        ticks += [n] * (place - places[ticks[-1]] >= span / MOST_TICKS)
    at, named = [places[n] for n in ticks], [levels[n] for n in ticks]
    axes.set_xticks(at, [abridged(value_words(level), 14) for level in named])
    axes.set_xlabel(abridged(axis_words(key, levels), 70))
    axes.set_xlim(places[0] - span / 25, places[-1] + span / 25)
    if found.infeasible:
        top = axes.secondary_xaxis("top")
        top.set_xticks(at, [str(found.infeasible[level]) for level in named])
        top.set_xlabel(f"infeasible, of {counted(found.scenarios, 'scenario')}")
    return places


def _trend_plot(
    found: Trend, key: str, keys: Sequence[str], criterion: str, ax: Axes | None
) -> Figure:
    shown = dict(list(found.lines.items())[:MOST_LINES])
    with panel(HEIGHT, ax) as axes:
        places = dict(zip(found.levels, _parameter_axis(axes, found, key), strict=True))
        lines = []
        for index, (name, values) in enumerate(shown.items()):
            heights = [values.get(level, math.nan) for level in places]
            marker, xs = MARKERS[index % len(MARKERS)], list(places.values())
            lines += axes.plot(xs, heights, marker=marker, markersize=4, **_style(index))
            if doubted := found.doubted[name]:
                xs, ys = [places[v] for v in doubted], [values[v] for v in doubted]
                axes.scatter(xs, ys, 36, "white", marker=marker, edgecolors=colour(index), zorder=3)
        axes.set_ylabel(textwrap.fill(_first_of(criterion), 36))
        axes.grid(True)
        if all(value % 1 == 0 for values in shown.values() for value in values.values()):
            axes.yaxis.set_major_locator(
                MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
            )
        if not any(shown.values()):
            axes.set_yticks([])
            nothing = "no scenario has a schedule throughout" if found.solved else "no schedule"
            axes.text(0.5, 0.55, nothing, ha="center", transform=axes.transAxes)
        _trend_legend(axes, found, dict(zip(shown, lines, strict=True)), keys, beside=ax is None)
    return figure_of(axes)


def _trend_legend(
    axes: Axes, found: Trend, lines: dict[str, Line2D], keys: Sequence[str], beside: bool
) -> None:
    titles = []
    if found.common and found.scenarios > 1:
        titles.append(f"mean over {found.common} of {found.scenarios} scenarios")
    if len(lines) < len(found.lines):
        titles.append(f"the first {len(lines)} lines")
    heading, labels = labels_of(list(lines), keys)
    entries = [
        (line, label + " (no schedule)" * (name not in found.solved))
        for (name, line), label in zip(lines.items(), labels, strict=False)
    ]
    if any(found.doubted[name] for name in lines):
        hollow = Line2D([], [], linestyle="", marker="o", color="#333333", markerfacecolor="white")
        entries.append((hollow, "not proved optimal"))
    draw_legend(axes, entries, [*titles, heading], beside)


def _trend_caption(found: Trend, key: str, criterion: str) -> str:
    kind = "Best" if defines_question(key) else "Mean"
    caption = f"{kind} {_first_of(criterion)} against {key_words(key)}."
    if found.common is not None and found.scenarios > 1:
        caption += (
            f" A line is the mean over the same scenarios throughout: the {found.common} of "
            f"{found.scenarios} that have a schedule at every point drawn."
        )
    for what, counts in (("Infeasible", found.infeasible), ("No schedule found", found.unsolved)):
        if at := [f"{counts[v]} at {value_words(v)}" for v in found.levels if counts[v]]:
            caption += f" {what}: {', '.join(at)}."
    if found.unproved:
        caption += f" Not proved optimal: {counted(found.unproved, 'best value')}."
    if any(found.doubted.values()):
        caption += " A hollow point rests on a value that is not proved optimal."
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
            yield name, f"Minimising {criterion_words(criterion)}. " * several + caption, figure


def _figures_of(
    analysis: Analysis, criterion: str, runs: Sequence[Record]
) -> Iterator[tuple[str, str, Figure]]:
    for key in _parameters(analysis, runs):
        found = trend(analysis, key, runs)
        figure = _trend_plot(found, key, analysis.swept, criterion, None)
        yield f"against {key}", _trend_caption(found, key, criterion), figure
    caption = "Runs proved optimal or infeasible by a time."
    yield "proofs", caption, solved_over_time(analysis, criterion=criterion)
    if len(set(map(analysis.contender, runs))) > 1:
        caption = "Performance profile: the share of runs proved within a factor of the fastest."
        yield "profile", caption, performance_profile(analysis, criterion=criterion)
