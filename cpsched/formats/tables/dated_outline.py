"""Summary rows that only their dates give away, in an export that has lost its outline."""

import re
from datetime import date

from cpsched.formats.tables.roles import Column, Roles
from cpsched.formats.tables.row_kinds import Entry

Spans = dict[Entry, tuple[date, date]]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIELD = re.compile(rf"\d{{1,4}}|\b(?:{'|'.join(_MONTHS)})")


def parents(roles: Roles, start: Column, entries: list[Entry]) -> dict[Entry, Entry]:
    """A row may be a summary if it starts and ends exactly with the rows just below it."""
    spans = _spans(roles, start, entries)
    found = {}
    # From the bottom, so that each row is compared only with those that have no parent yet.
    below: list[Entry] = []
    sums = set()
    for entry in reversed(spans):
        first, last = spans[entry]
        inside = []
        for other in reversed(below[-200:]):
            if not first <= spans[other][0] <= spans[other][1] <= last:
                break
            inside.append(other)
        is_twin = any(spans[x] == spans[entry] and x not in sums for x in inside)
        if (
            inside
            and not is_twin
            and not roles.table.cell(entry.row, "resources")
            and (min(spans[x][0] for x in inside), max(spans[x][1] for x in inside))
            == (first, last)
        ):
            found.update(dict.fromkeys(inside, entry))
            sums.add(entry)
            del below[-len(inside) :]
        below.append(entry)
    return dict(sorted(found.items(), key=lambda pair: pair[0].row.number))


def _spans(roles: Roles, start: Column, entries: list[Entry]) -> Spans:
    """By the order of day, month and year in which the rows take the least time."""
    finish = next((c for c in roles.columns if c.heading.kind == "finish"), None)
    if finish is None:
        return {}
    dated = [e for e in entries if e.row.number in start.cells and e.row.number in finish.cells]
    readings = []
    for order in ("ymd", "mdy", "dmy"):
        try:
            spans = {
                e: (
                    _date(start.cells[e.row.number].text, order),
                    _date(finish.cells[e.row.number].text, order),
                )
                for e in dated
            }
        except ValueError:
            continue
        if all(first <= last for first, last in spans.values()):
            readings.append(spans)
    return min(readings, key=lambda s: sum((b - a).days for a, b in s.values()), default={})


def _date(text: str, order: str) -> date:
    fields = _FIELD.findall(re.sub(r"^\w+\.? (?=\d+[-/.])", "", text[:50].lower()))[:3]
    said = dict(zip(order, fields, strict=True))
    month = _MONTHS.index(said["m"]) + 1 if said["m"] in _MONTHS else int(said["m"])
    return date(2000 + int(said["y"]) % 100, month, int(said["d"]))
