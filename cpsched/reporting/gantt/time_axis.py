"""The time axis. It counts periods even if it shows dates, so days off take no room."""

from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction
from itertools import groupby
from math import ceil
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from cpsched.domain.dates import Dates
from cpsched.reporting.gantt.lettering import width
from cpsched.reporting.gantt.page import PAD, Page

# Not strftime's, which follow the locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class _Tick(NamedTuple):
    days: Fraction | int
    """Working days from the start."""
    label: str
    context: str
    """The rest of the date, which is written wherever it changes."""


def in_words(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def _hours(dates: Dates, days: int, step: int) -> Iterator[_Tick]:
    minutes = [minute for start, finish in dates.shifts for minute in range(start, finish)]
    for number in range(days):
        for worked in range(0, len(minutes), 60 * step):
            hour, minute = divmod(minutes[worked], 60)
            at = number + Fraction(worked, len(minutes))
            yield _Tick(at, f"{hour % 24:02}:{minute:02}", in_words(dates.day(number)))


def _days(dates: Dates, days: int, named: bool) -> Iterator[_Tick]:
    for number in range(days):
        day = dates.day(number)
        label = f"{_DAYS[day.weekday()]} " * named + str(day.day)
        yield _Tick(number, label, in_words(day).partition(" ")[2])


def _weeks(dates: Dates, days: int, step: int) -> Iterator[_Tick]:
    """The first day worked in each. A week begins after its days off."""
    begins = min((d for d in dates.workdays if (d - 1) % 7 not in dates.workdays), default=0)
    first, last = dates.day(0), dates.day(days - 1)
    since = first.toordinal() - (first.weekday() - begins) % 7
    for ordinal in range(since, last.toordinal() + 1, 7 * step):
        number = dates.days_before(date.fromordinal(max(ordinal, first.toordinal())))
        label, _, year = in_words(dates.day(number)).rpartition(" ")
        yield _Tick(number, label, year)


def _months(dates: Dates, days: int, step: int) -> Iterator[_Tick]:
    first, last = (12 * day.year + day.month - 1 for day in (dates.day(0), dates.day(days - 1)))
    for count in (first, *range(first - first % step + step, last + 1, step)):
        year, month = divmod(count, 12)
        number = max(0, dates.days_before(date(year, month + 1, 1)))
        yield _Tick(number, *((_MONTHS[month], str(year)) if step < 12 else (str(year), "")))


def _finest(dates: Dates, span: Fraction, per_day: float, font: float) -> Iterable[_Tick]:
    """The finest ticks whose labels have room."""

    def has_room(days: float, sample: str) -> bool:
        return days * per_day >= width(sample, font) + 0.8 * font

    days, week = ceil(span), max(1, len(dates.workdays))
    hours = sum(finish - start for start, finish in dates.shifts) / 60
    for step in (1, 2, 4):
        if dates.period < 1 and step < hours and has_room(step / hours, "28 May 2000"):
            return _hours(dates, days, step)
    if dates.period < week and has_room(1, "28"):
        return _days(dates, days, named=has_room(1, "Wed 28"))
    for step in (1, 2):
        if has_room(step * week, "28 May") and span <= 22 * week:
            return _weeks(dates, days, step)
    steps = (1, 3, 6, *(12 * n * 10**power for power in range(4) for n in (1, 2, 5)))
    return _months(dates, days, next((s for s in steps if has_room(4.2 * week * s, "2000")), 12**5))


def date_ticks(dates: Dates, end: int, per_period: float, font: float) -> list[tuple[float, str]]:
    """Times and their labels. A label stands to the right of its tick, over the days it names."""
    span = Fraction(end * dates.period)
    per_day = per_period / float(dates.period)
    ticks = [tick for tick in _finest(dates, span, per_day, font) if tick.days < span]
    # The last label may reach into the frame's padding.
    ends = [*(float(tick.days) for tick in ticks[1:]), float(span) + PAD / per_day]

    def fits(text: str, tick: _Tick, until: float) -> bool:
        return width(text, font) + 4 <= (until - tick.days) * per_day

    found = []
    for context, group in groupby(zip(ticks, ends, strict=True), lambda pair: pair[0].context):
        run, said = list(group), not context
        for tick, until in run:
            # A holiday or an end of the chart may leave too little room.
            label, below = tick.label if fits(tick.label, tick, until) else "", ""
            if label and not said:  # it may run on under the labels that it holds for
                forms = (context, context.rpartition(" ")[0])
                below = next((form for form in forms if fits(form, tick, run[-1][1])), "")
                said = bool(below)
            found.append((float(tick.days / dates.period), f"{label}\n{below}" if said else ""))
    return found


def draw_time_axis(grid: list[Axes], dates: Dates | None, page: Page, on_top: bool) -> None:
    pad, font, last = PAD / page.per_period, 0.9 * page.font, grid[-1]
    last.set_xlim(-pad, page.end + pad)
    for axes in grid:
        axes.grid(axis="x")
        axes.tick_params(axis="x", which="both", labelsize=font, bottom=axes is last)
        axes.tick_params(axis="x", labelbottom=axes is last)
    grid[0].tick_params(axis="x", labeltop=on_top)
    if dates is None:
        half = width(str(page.end), font) / 2
        most = max(1, min(14, int(page.across / (2 * half + 2.5 * font))))
        times = MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]).tick_values(0, page.end)
        times = [t for t in times if 0 <= t <= page.end + min(0, 2 * PAD - half) / page.per_period]
        last.set_xticks(times, [f"{time:.0f}" for time in times])
        return
    ticks = date_ticks(dates, page.end, page.per_period, font)
    last.set_xticks([time for time, _ in ticks], [label for _, label in ticks])
    last.tick_params(axis="x", length=1.3 * font, pad=3.5 - 1.3 * font, color="#999999", width=0.6)
    if (step := max(1, 1 / dates.period)) * page.per_period >= 4:
        last.set_xticks([float(n * step) for n in range(int(page.end / step) + 1)], minor=True)
        last.tick_params(axis="x", which="minor", length=1.8, width=0.4, color="#999999")
    shift = ScaledTranslation(2 / 72, 0, last.figure.dpi_scale_trans)
    for label in (label for axes in grid for label in axes.get_xticklabels()):
        label.set_horizontalalignment("left")
        label.set_transform(label.get_transform() + shift)
