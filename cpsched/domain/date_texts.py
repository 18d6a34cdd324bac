"""Dates, working days and holidays as people write them. No locale decides what a date means."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import groupby

from cpsched.domain.errors import InputError, located, shown

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_LONGEST_BREAK = 3660
_LARGEST_FILE = 2**20
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?)(?::(\d\d)(?::\d\d(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
_FIELD = re.compile(r"([0-9]+)(?:(?:st|nd|rd|th)\b|[年月日])?|([^\W\d]+)|[-/.,'’() ]|(.)")
_RANGE = re.compile(r" ?(?:\.\.+|–) ?| (?:to|-) ")


def _named(word: str, names: tuple[str, ...], shortest: int) -> int | None:
    found = (n for n, name in enumerate(names) if len(word) >= shortest and name.startswith(word))
    return next(found, None)


def readings(text: str) -> list[datetime]:
    """Each moment that the text may mean. A weekday in it rules out those on another."""
    text, clock = " ".join(text[:100].lower().split()), time()
    if said := _TIME.search(text):
        hour = int(said[1]) % 12 + 12 * (said[3] == "p") if said[3] else int(said[1])
        try:
            text, clock = text[: said.start()], time(hour, int(said[2] or 0))
        except ValueError:
            return []
    numbers, month, weekday = list[str](), None, None
    for digits, word, other in _FIELD.findall(text):
        if digits:
            numbers.append(digits)
        elif month is None and (named := _named(word, _MONTHS, 3)) is not None:
            month = named
        elif weekday is None and (named := _named(word, DAYS, 3)) is not None:
            weekday = named
        elif other or word not in ("", "of"):
            return []
    found = set()
    # The year is last unless it has four digits, or dashes leave that open.
    year_first = bool(numbers) and (len(numbers[0]) == 4 or re.search(r"\d-\d+-\d", text))
    orders = ["dmy", "mdy", *["ymd"] * bool(year_first)]
    for order in orders if month is None else [order.replace("m", "") for order in orders]:
        with suppress(ValueError):
            parts = dict(zip(order, numbers, strict=True))
            if len(parts["y"]) in (2, 4) and len(parts["d"]) <= 2 and len(parts.get("m", "")) <= 2:
                year = int(parts["y"]) + 2000 * (len(parts["y"]) == 2)
                day = date(year, int(parts["m"]) if month is None else month + 1, int(parts["d"]))
                # With points between the numbers, no country puts the month first.
                if order != "mdy" or not re.search(r"\d\. ?\d+\. ?\d", text):
                    found.add(datetime.combine(day, clock))
    return sorted(each for each in found if weekday in (None, each.weekday()))


def moment_of(given: object) -> datetime:
    """A date with no time of day is at midnight."""
    if isinstance(given, date) and given == given:  # pandas has a date that is not a date
        clock = given.time() if isinstance(given, datetime) else time()
        return datetime.combine(date(given.year, given.month, given.day), clock)
    text = str(given)
    found = readings(text)
    if len(found) > 1:
        options = " or ".join(str(each.date()) for each in found)
        raise InputError(f"{shown(text)} is ambiguous: write it year first, as {options}")
    if not found:
        rest = text.strip().partition(" ")[2]
        if readings(rest) and _named(text.split()[0].strip(".,").lower(), DAYS, 3) is not None:
            raise InputError(f"{shown(text)} does not fall on that day of the week")
        raise InputError(f"{shown(given)} is no date; write year, month and day, as in 2027-01-04")
    return found[0]


def start_of(given: object) -> date:
    with located("the start date"):
        return moment_of(given).date()


def _items(given: object) -> list[object]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return list(given) if is_list else [given]  # type: ignore[call-overload]


def workdays_of(given: object) -> frozenset[int]:
    """Monday is 0. A range may run over the end of the week, as sun-thu does."""
    days = set()
    wrong = InputError(
        f"the workdays must be days of the week, as in mon-fri, mon,tue,thu or all, "
        f"not {shown(given)}"
    )
    for item in _items(given):
        if type(item) is int and 0 <= item < 7 and not isinstance(given, int):
            days.add(item)
            continue
        text = re.sub(r"\s*(?:[-–]|\.\.|\bto\b)\s*", "-", str(item).lower())
        for part in re.findall(r"[^,;\s]+", text):
            ends = [_named(word, DAYS, 2) for word in part.replace("all", "mo-su").split("-")]
            first, last = ends[0], ends[-1]
            if first is None or last is None or len(ends) > 2:
                raise wrong
            days |= {(first + n) % 7 for n in range((last - first) % 7 + 1)}
    if not days or isinstance(given, Mapping):
        raise wrong
    return frozenset(days)


def holidays_of(given: object) -> frozenset[date]:
    """Dates, ranges of them, and files that list them."""
    days = set[date]()
    with located("the holidays"):
        for item in () if given is None else _items(given):
            if isinstance(item, str | os.PathLike) and os.path.isfile(item):
                with located(os.fspath(item)):
                    days.update(_in_file(item))
            elif isinstance(item, os.PathLike) or re.search(r"\.[a-z]{3,4}$", str(item)):
                raise InputError(f"{item}: there is no such file")
            else:
                days.update(_listed(item) if isinstance(item, str) else [moment_of(item).date()])
    return frozenset(days)


def _listed(text: str) -> Iterator[date]:
    parts = [part.strip() for part in re.split(r"[,;\n]", text) if part.strip()]
    while parts:
        # A date may hold commas of its own, as in Friday, December 24, 2027.
        count = next((n for n in range(1, 6) if _is_range(", ".join(parts[:n]))), 1)
        yield from _range(", ".join(parts[:count]))
        del parts[:count]


def _is_range(text: str) -> bool:
    return all(map(readings, _RANGE.split(text, maxsplit=1)))


def _range(text: str) -> list[date]:
    ends = [moment_of(end).date() for end in _RANGE.split(text, maxsplit=1)]
    if not 0 <= (length := (ends[-1] - ends[0]).days) <= _LONGEST_BREAK:
        raise InputError(f"{shown(text)} must run forwards, and for at most ten years")
    return [ends[0] + timedelta(n) for n in range(length + 1)]


def _in_file(path: str | os.PathLike[str]) -> Iterator[date]:
    try:
        with open(path, "rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    # Only the dates count, so the encoding of the names beside them does not matter.
    is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    if len(data) > _LARGEST_FILE or "\0" in text:
        raise InputError("expected a text file of up to 1 MB, with one date on each line")
    has_begun = False
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0].replace('"', " ").strip(" \t,;")
        if line and (has_begun or re.search(r"\d\D+\d", line)):  # headings may stand above
            has_begun = True
            with located(f"line {number}"):
                yield from _in_line(line)
    if not has_begun:
        raise InputError("holds no date")


def _in_line(line: str) -> list[date]:
    """A date or a range, with a name before or after it."""
    words = list(re.finditer(r"[^\s,;|]+", line[:300]))[:30]
    for size in range(min(len(words), 12), 0, -1):
        for first, last in zip(words, words[size - 1 :], strict=False):
            if _is_range(text := line[first.start() : last.end()].rstrip(":")):
                rest = f"{line[: first.start()]} {line[last.end() :]}"
                if re.search(r"\d[-/.]\d|^\W*\d\d?\b|^\s*\.\.", rest):
                    raise InputError(
                        f"{shown(line)} may hold more than one date; put each on a line of its "
                        "own, or write a range, as in 2027-12-24..2027-12-31"
                    )
                return _range(text)
    return _range(line)


def _runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    for _, pairs in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        yield run[0], run[-1]


def workdays_text(days: Iterable[int]) -> str:
    """As `workdays_of` takes it."""
    return ",".join("-".join(DAYS[day][:3] for day in sorted(set(run))) for run in _runs(days))


def days_text(days: Iterable[date]) -> str:
    """As `holidays_of` takes it."""
    runs = _runs(day.toordinal() for day in days)
    return ",".join("..".join(str(date.fromordinal(n)) for n in sorted(set(run))) for run in runs)
