"""The days on which an exception to a calendar falls, such as the last Monday of each May."""

from calendar import monthrange
from collections.abc import Callable
from datetime import date

from cpsched.formats.ms_project.document import Node

_YEARLY, _YEARLY_BY_PLACE, _MONTHLY, _MONTHLY_BY_PLACE, _WEEKLY, _DAILY, _WEEKDAYS = range(2, 9)
# By MonthItem: any day, a weekday, a day of the weekend, and then Sunday to Saturday.
_ITEMS = (range(7), range(5), (5, 6), (6,), *((day,) for day in range(6)))
_LAST = 4


def pattern(node: Node, first: date) -> Callable[[date], bool]:
    kind, every = node.whole("Type", 1, range(10)), max(1, node.whole("Period", 1))
    if kind == _WEEKLY:
        mask, week = node.whole("DaysOfWeek"), first.toordinal() // 7  # both count from Sunday
        return lambda day: (
            bool(mask >> day.toordinal() % 7 & 1) and (day.toordinal() // 7 - week) % every == 0
        )
    if kind == _WEEKDAYS:
        if every > 1:
            node.refuse("Period", "1 in an exception that counts weekdays")
        return lambda day: day.weekday() < 5
    if not _YEARLY <= kind <= _MONTHLY_BY_PLACE:
        return lambda day: (day - first).days % every == 0
    month = 12 * first.year + first.month
    if kind in (_YEARLY, _YEARLY_BY_PLACE):
        month, every = node.whole("Month", among=range(12)) + 1, 12
    within = _by_number(node) if kind in (_YEARLY, _MONTHLY) else _by_place(node)
    return lambda day: (12 * day.year + day.month - month) % every == 0 and within(day)


def _by_number(node: Node) -> Callable[[date], bool]:
    number = node.whole("MonthDay", among=range(1, 32))
    return lambda day: day.day == min(number, monthrange(day.year, day.month)[1])


def _by_place(node: Node) -> Callable[[date], bool]:
    weekdays = _ITEMS[node.whole("MonthItem", among=range(len(_ITEMS)))]
    place = node.whole("MonthPosition", among=range(_LAST + 1))

    def fits(day: date) -> bool:
        first, length = monthrange(day.year, day.month)
        days = [n + 1 for n in range(length) if (first + n) % 7 in weekdays]
        return day.day == days[-1 if place == _LAST else place]

    return fits
