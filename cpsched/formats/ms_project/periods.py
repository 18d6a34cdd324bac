"""The length of a period: the longest that makes every time whole, unless the user gives one."""

from collections.abc import Collection
from fractions import Fraction

from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact, common_step, simplest, spelled
from cpsched.formats.tables.units import Span


def choose(times: Collection[Exact], usual: Exact, wanted: Span | None, dates: Dates) -> Exact:
    """In minutes. Without a wish it divides the `usual` one."""
    if wanted is None:
        return simplest(common_step([usual, *times]))
    day = dates.day_minutes
    sizes = {"minute": 1, "hour": 60, "": day, "day": day, "week": day * len(dates.workdays)}
    if wanted.unit not in sizes:
        raise InputError(
            f"the period must be in minutes, hours, days or weeks, not {shown(str(wanted))}"
        )
    period = wanted.size * sizes[wanted.unit]
    if (step := common_step([period, *times])) != period:
        raise InputError(
            f"not every duration, lag and date is a whole number of periods of "
            f"{in_words(period, dates)}, and none is rounded; leave --period out, or give "
            f"--period {spelled(step)}min"
        )
    return simplest(period)


def in_words(minutes: Exact, dates: Dates) -> str:
    units = (("working day", dates.day_minutes), ("hour", 60))
    unit, size = next((pair for pair in units if minutes % pair[1] == 0), ("minute", 1))
    return f"{spelled(Fraction(minutes, size))} {unit}{'s' * (minutes != size)}"
