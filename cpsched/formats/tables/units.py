"""Lengths of time as people write them, and their conversion to whole periods."""

import re
from collections.abc import Iterable
from fractions import Fraction

from attrs import define, evolve, field, frozen

from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact, common_step, simplest, spelled
from cpsched.formats.tables.numbers import number
from cpsched.formats.tables.sheet import Cell, plain

_WORDS = {
    "second": "sec secs second seconds",
    "minute": "min mins minute minutes minuten minutos minuti minut мин минут 分钟 分",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur godz "
    "godzin godziny jam saat ч час часа часов часы 小时 工时 時間 시간",
    "day": "d dy dys day days wd workday workdays t tag tage tagen j jr jrs jour jours dia dias g "
    "giorno giorni dag dagen dagar dzien dni den dny hari gun ngay д дн день дня дней дни днях "
    "天 日 工作日 个工作日 일",
    "week": "w wk wks week weeks woche wochen sem semaine semaines semana semanas settimana "
    "settimane weken tydz tydzien tygodnie tygodni minggu hafta tuan "
    "нед неделя недели недель 周 週",
    "month": "mo mon mons mth mths month months monat monate monaten mois mes meses mese mesi "
    "bulan мес месяц месяца месяцев 月 个月",
    "year": "yr yrs year years",
    "m": "m",  # minutes or months, so it converts to nothing else
    "elapsed hour": "eh ehr ehrs ehour ehours",
    "elapsed day": "ed eday edays",
    "elapsed week": "ew ewk ewks eweek eweeks",
    "elapsed month": "emo emon emons emonth emonths",
}
_UNITS = {plain(word): unit for unit, words in _WORDS.items() for word in words.split()}
_LADDER = ("second", "minute", "hour", "day", "week", "month", "year")
WORKING = re.compile(r"\b(?:working|work|business) ")
_HOURS_AND_MINUTES = re.compile(r"([0-9]{1,9}) ?h(?:rs?|ours?)? ?([0-9]{1,2}) ?m(?:in\w*)?", re.I)
_SPAN = re.compile(r"~? ?(.*[0-9]) ?([^\W\d][^0-9.?]*)?\.? ?\??")


def unit_named(word: str) -> str | None:
    return _UNITS.get(WORKING.sub("", plain(word).replace("(s)", "")))


@frozen
class Span:
    size: Exact
    unit: str = ""
    """Empty for a bare number, and "%" for a share of a predecessor's duration."""

    def __str__(self) -> str:
        return f"{spelled(self.size)} {self.unit}".strip()


def span(cell: Cell, delimiter: str, unit: str = "") -> Span:
    """`unit` is the heading's. An estimate may be marked, as in 1 day? or ~1 day."""
    if both := _HOURS_AND_MINUTES.fullmatch(cell.text):
        return Span(60 * int(both[1]) + int(both[2]), "minute")
    parts = None if cell.stored or cell.fault else _SPAN.fullmatch(cell.text[:200])
    own = parts and parts[2] and unit_named(parts[2])
    if parts and (own or not parts[2]):
        return Span(number(evolve(cell, raw=parts[1]), delimiter), own or unit)
    return Span(number(cell, delimiter), unit)


@define
class Clock:
    day_hours: Exact = 8
    week_days: int = 5
    bare: str = ""
    """The unit of a number that has none."""
    period: Span = Span(1)
    assumed: dict[str, None] = field(factory=dict)
    _unit: str = ""
    _fractions: set[Exact] = field(factory=set)

    @staticmethod
    def knows(unit: str) -> bool:
        return unit in _WORDS

    def settle(
        self, heading: str, durations: Iterable[Span], others: Iterable[Span], period: Span | None
    ) -> None:
        """A period is the heading's unit, or else the smallest that a duration states."""
        own = {x.unit for x in durations if x.size}
        stated = (own | {x.unit for x in others if x.size}) - {"", "%"}
        self.bare = heading
        if not heading and len(own) == 1 and "" not in own:
            (self.bare,) = own
        elif not heading and (stated == {"day"} or own == {"day", "week"}):
            self.bare = "day"
            self.assumed["took numbers without a unit as days"] = None
        self._unit = self.bare if heading or "" in own else min(own, key=_rung, default="")
        if period and period.unit and not self._unit:
            raise InputError(
                f"a period is to be {period}, but the table gives its durations no unit; "
                "give the period in the table's own numbers, as in --period 0.5, or put the "
                "unit in the heading, as in Duration (days)"
            )
        self.period = Span(period.size if period else 1, (period and period.unit) or self._unit)

    def measure(self, length: Span) -> Exact:
        """In periods, perhaps with a fraction."""
        if not length.size:
            return 0
        ratio = self._ratio(length.unit or self.bare, self.period.unit)
        return (
            length.size
            if ratio == self.period.size
            else simplest(Fraction(length.size * ratio, self.period.size))
        )

    def scale(self) -> Exact:
        """The length of a period in the table's own unit."""
        return simplest(1 / Fraction(self.measure(Span(1, self._unit))))

    def whole(self, periods: Exact) -> int:
        """A fraction is kept for `finer`."""
        if periods.denominator != 1:
            self._fractions.add(periods)
        return int(periods)

    def finer(self) -> str | None:
        """The longest period that makes every time so far whole, if this one does not."""
        if not self._fractions:
            return None
        size = simplest(common_step([1, *self._fractions]) * self.period.size)
        return spelled(size) + ("" if self.period.unit == self._unit else self.period.unit)

    def _ratio(self, unit: str, other: str) -> Exact:
        if unit == other:
            return 1
        if "elapsed" in unit + other:
            raise InputError(
                "elapsed time runs through nights and weekends, which periods do not count; "
                "write every time as working time"
            )
        if unit not in _LADDER or other not in _LADDER:
            one, two = (shown(x) if x else "numbers without a unit" for x in (unit, other))
            raise InputError(
                f"cannot tell how {one} and {two} compare; spell out the unit of the durations "
                "in their heading, as in Duration (days)"
            )
        steps = (60, 60, self.day_hours, self.week_days, 4, 12)
        low, high = sorted((_rung(unit), _rung(other)))
        ratio = Fraction(1)
        for rung in range(low, high):
            ratio *= steps[rung]
            if 2 <= rung <= 4:
                large, small = _LADDER[rung + 1], _LADDER[rung]
                self.assumed[f"took a {large} as {spelled(steps[rung])} {small}s"] = None
        return ratio if _rung(unit) == high else 1 / ratio


def _rung(unit: str) -> int:
    return _LADDER.index(unit) if unit in _LADDER else len(_LADDER) + len(unit)
