"""Reads back what a result document or a schedule table claims, so that it can be checked."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any

from attrs import frozen

from cpsched.domain.checker import violations
from cpsched.domain.columns import DATE_COLUMNS, FLOAT_COLUMNS
from cpsched.domain.criteria import Objective, evaluate, objective_named
from cpsched.domain.dates import Dates
from cpsched.domain.errors import InputError, located, shown
from cpsched.domain.goal import Bounds, parse_bounds, parse_criteria
from cpsched.domain.kept import Kept
from cpsched.domain.numbers import Exact, exact, readable
from cpsched.domain.project import Project
from cpsched.domain.result import RESULT_FORMAT
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.formats.documents import parse_document, repeated_keys, require_format
from cpsched.formats.ms_project import document as ms_project_xml
from cpsched.formats.stated import Stated, wrong_dates, wrong_floats
from cpsched.formats.tables import schedule_table, workbook
from cpsched.formats.text import Source, decode, label, read_bytes


@frozen
class Claim:
    """A schedule, the bounds it is said to meet and the values it is said to have."""

    schedule: Schedule
    bounds: Bounds
    values: tuple[tuple[str, Objective, Exact], ...]
    stale: tuple[str, ...] = ()
    """A sentence for each finish that a table states wrongly. `schedule` has the right one."""
    kept: Kept | None = None
    further: tuple[Stated, ...] = ()
    dates: Dates | None = None
    is_table: bool = False
    """A table records neither how its dates were counted, nor what was kept."""

    def faults(self, project: Project) -> Iterator[str]:
        wrong = [*self.stale, *violations(project, self.schedule, self.bounds)]
        yield from wrong
        yield from self.misdated(project)
        if wrong:
            return
        if not self.is_table:
            yield from wrong_floats(self.further, project, self.schedule, self.kept)
            if self._has_dates and not self.dates:
                yield "dates: missing, so the schedule's dates cannot be checked"
        actual = evaluate(project, self.schedule)
        for key, criterion, stated in self.values:
            true = actual[criterion]
            if stated not in (true, exact(float(true))):
                yield f"{key}: stated as {readable(stated)}; the schedule gives {readable(true)}"

    def misdated(self, project: Project) -> list[str]:
        """By its own dates and by the project's."""
        calendars = filter(None, (self.dates, project.dates))
        return list(dict.fromkeys(x for each in calendars for x in wrong_dates(self.further, each)))

    def doubts(self, project: Project) -> Iterator[str]:
        """What a table with a valid schedule says that may be untrue."""
        if self.is_table:
            yield from self.undated(project)
            for wrong in islice(wrong_floats(self.further, project, self.schedule, None), 1):
                yield f"the table's float is out of date, unless part of a plan was kept ({wrong})"

    def undated(self, project: Project) -> Iterator[str]:
        if self._has_dates and not (self.dates or project.dates):
            yield (
                "the plan's dates were not compared with its periods, which alone count; "
                "to compare them, give --start-date and the other flags for dates"
            )

    @property
    def _has_dates(self) -> bool:
        return any(stated.column in DATE_COLUMNS for stated in self.further)


def read_claim(
    source: Source,
    encoding: str | None = None,
    project: Project | None = None,
    keys: Collection[str] = (),
) -> Claim:
    """With the project, a table may name its modes and leave out its finishes. Of a result, only
    the `keys` are read, if any are given."""
    with located(label(source)):
        data = read_bytes(source)
        if ms_project_xml.recognises(data):
            raise InputError(
                "Microsoft Project XML is read as a project, and not as a schedule; give a result "
                "as JSON, or a schedule table"
            )
        text = None if workbook.is_zip(data) else decode(data, encoding)
        if text is not None and not schedule_table.LAYOUT.recognises(text):
            entries = {k: v for k, v in result_entries(text).items() if not keys or k in keys}
            return claim_of(entries, project.criteria if project else ())
        schedule, stale, further = schedule_table.read_schedule(data, encoding, project)
        return Claim(schedule, parse_bounds(None), (), stale, further=further, is_table=True)


def read_plan(source: Source, encoding: str | None, project: Project) -> Schedule:
    """Only the schedule, so a result may name criteria that the project does not have."""
    claim = read_claim(source, encoding, project, keys=("schedule", "dates"))
    doubts = list(claim.undated(project))
    if wrong := claim.misdated(project):
        more = f"; and {len(wrong) - 1} more" * (len(wrong) > 1)
        doubts.append(
            f"the plan's periods count, but its dates differ from them ({wrong[0]}{more})"
        )
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return claim.schedule


def result_entries(text: str) -> dict[str, Any]:
    document = table_of(parse_document(text))
    require_format(document.get("format", 1), RESULT_FORMAT)
    return document


def claim_of(document: Mapping[str, Any], own: Collection[str] = ()) -> Claim:
    """`own` names the project's own criteria."""
    rows = document.get("schedule")
    if not rows or not isinstance(rows, list):
        raise InputError("holds no schedule to check")
    schedule = tuple(_assignment(row, number) for number, row in enumerate(rows, 1))
    values = []
    with located("criteria"):
        for key, number in table_of(document.get("criteria")).items():
            values.append(
                (str(criterion := objective_named(key, own)), criterion, _number(key, number))
            )
    if "minimize" in document and document.get("objective") is not None:
        first = parse_criteria(document["minimize"], own)[0]
        values.append(("objective", first, _number("objective", document["objective"])))
    kept = None if document.get("kept") is None else Kept.from_dict(document["kept"])
    with located("bounds"):
        bounds = parse_bounds(table_of(document.get("bounds")), own)
    dates = None if document.get("dates") is None else Dates.from_dict(document["dates"])
    further = tuple(
        Stated(a, key, str(value))
        for a, row in zip(schedule, rows, strict=True)
        for key, value in table_of(row).items()
        if key in (*DATE_COLUMNS, *FLOAT_COLUMNS) and value is not None
    )
    return Claim(schedule, bounds, tuple(values), kept=kept, further=further, dates=dates)


def table_of(value: object) -> dict[str, Any]:
    """With its keys in lower case. A repeated key could show a reader what is not checked."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise InputError(f"expected names with their values, not {shown(value)}")
    counts = Counter(key.lower() for key in value)
    problems = [f"duplicate key {shown(key)}" for key, count in counts.items() if count > 1]
    if problems := repeated_keys(value) + problems:
        raise InputError(*problems)
    return {key.lower(): item for key, item in value.items()}


def _number(key: str, value: object) -> Exact:
    if (number := exact(value)) is None:
        raise InputError(f"{key} must be a number, not {shown(value)}")
    return number


def _assignment(row: object, number: int) -> Assignment:
    with located(f"schedule, row {number}"):
        if not isinstance(row, dict):
            raise InputError(f"expected activity, mode, start and finish, not {shown(row)}")
        entries = table_of(row)
        name = entries.get("activity")
        if type(name) not in (str, int):
            raise InputError(f"activity must be a name, not {shown(name)}")
        numbers = []
        for key in ("mode", "start", "finish"):
            if not isinstance(value := exact(entries.get(key)), int):
                raise InputError(f"{key} must be a whole number, not {shown(entries.get(key))}")
            numbers.append(value)
        return Assignment(str(name), *numbers)
