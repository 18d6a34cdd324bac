"""Builds a project from a table whose columns have their roles."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable

from cpsched.domain import limits
from cpsched.domain.activities import Activity
from cpsched.domain.errors import InputError, counted, located, shown
from cpsched.domain.links import Link
from cpsched.domain.project import Project
from cpsched.domain.validity.values import is_text
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables import (
    arcs,
    order,
    outline,
    project_header,
    repeats,
    row_kinds,
    summaries,
)
from cpsched.formats.tables.modes import Modes, Times, day_hours
from cpsched.formats.tables.numbers import is_dash, is_number
from cpsched.formats.tables.options import Reading, TableOptions
from cpsched.formats.tables.order import Tie
from cpsched.formats.tables.predecessors import Names
from cpsched.formats.tables.project_layout import LIMITS, ORDER, RESERVED, TITLE_PREFIX, is_none
from cpsched.formats.tables.reading import describe
from cpsched.formats.tables.resource_columns import Resources
from cpsched.formats.tables.roles import Roles, assign
from cpsched.formats.tables.row_kinds import Entry, own
from cpsched.formats.tables.sheet import Row, folded
from cpsched.formats.tables.table import Table, check_shape, some
from cpsched.formats.tables.vocabulary import ENDS


def read(
    data: bytes, name: str, encoding: str | None, options: TableOptions
) -> tuple[Project, Reading]:
    table = project_header.find(data, encoding, options)
    roles = assign(table, options)
    _check_around(roles)
    roles.require_clear()
    entries = _entries(roles)
    ties = order.ties(roles, entries)
    outline.nest(roles, entries, ties)
    roles.require_clear()
    _check_dated_summaries(roles, ties)
    work = _work(roles, entries, ties)
    require_at_most(len(work), "activities", limits.ACTIVITIES)
    _keep_apart(table, work)
    ties = summaries.passed_on(
        ties, set(work), lambda tie, problem: table.complain(tie.row, tie.column, problem)
    )
    sums = [entry for entry in entries if entry.children]
    times = Times(roles, work, sums, ties)
    resources = Resources(roles, [row for entry in work for row in entry.rows], times.clock.scale())
    modes = Modes(roles, times, resources)
    _check_summaries(roles, sums, modes)
    links, plain = [], defaultdict[Entry, dict[str, None]](dict)
    for tie in ties:
        if tie.is_link:
            links.append(Link(tie.before.name, tie.after.name, tie.type, lag=times.lag(tie)))
        else:
            plain[tie.after][tie.before.name] = None
    require_at_most(len(links), "links", limits.LINKS)
    activities = [
        Activity(
            entry.name,
            modes.of(entry),
            predecessors=list(plain[entry]),
            arc=arcs.arc(table, entry.row),
            **modes.dates(entry),
        )
        for entry in work
    ]
    times.check_whole()
    table.require_sound()
    with located(f"sheet {shown(table.sheet.name)}" if table.sheet.name else ""):
        project = Project(
            name=_title(table) or name,
            resources=resources.all,
            activities=activities,
            links=links,
            dates=times.dates,
        )
        _require_no_lost_order(roles, project)
    return project, describe(project, roles, times.clock)


def _title(table: Table) -> str:
    texts = (cell.text for row in table.above[:1] for cell in row.cells.values() if not cell.fault)
    return " ".join(filter(is_text, texts)).removeprefix(TITLE_PREFIX)


def _check_around(roles: Roles) -> None:
    """What stands above the header, and in the rows of limits."""
    table = roles.table
    above, demands = table.above, {column.number for column in roles.of("demand")}
    table.above = [row for row in above if not day_hours(row)]
    check_shape(table, RESERVED, _may_run_over(roles))
    for row in table.above:
        for column, cell in row.cells.items():
            if is_number(cell) and (column in demands or LIMITS.keys(row)):
                problem = f"a number stands above the header in row {table.header.number}"
                table.complain(row, column, f"{problem}; move it below, or delete it")
    table.above = above
    for row in roles.limit_rows.values():
        for key in table.columns.keys() - {"name", "id", "level", "resources", "quantity"}:
            if (stated := table.cell(row, key)) and not is_dash(stated):
                hint = "; to limit the total cost, bound the criterion cost" * (key == "cost")
                name = own(table, row, "name") or own(table, row, "id")
                problem = f"a row named {name} has values only under resources"
                table.complain(row, table.columns[key], problem + hint)


def _may_run_over(roles: Roles) -> Callable[[Row], bool]:
    """Whether the cells past the last heading are the rest of a list, or of a note."""
    *_, last = roles.columns
    used = next((c for c in reversed(roles.columns) if c.role != "ignore"), last)
    noted = max(roles.table.header.cells) > used.number and used.role in (*ORDER, "duration")
    names = Names(cell.text for key in roles.of("name", "id") for cell in key.cells.values())

    def is_note(row: Row) -> bool:
        # Had a stray delimiter shifted the row, this cell would hold the list or the duration.
        cell = row.cells.get(used.number + 1)
        if not noted or cell is None or is_none(cell) or cell.text[0].isdigit():
            return False
        return not names.mentioned(cell.text[:2000]) and folded(cell.text) not in ENDS.get(
            used.role, ()
        )

    return is_note if last.text or last.role not in ORDER else lambda row: True


def _entries(roles: Roles) -> list[Entry]:
    used = {column.number for column in roles.columns if column.role != "ignore"}
    rows = [
        row for row in roles.rows if any(c in used and not x.merged for c, x in row.cells.items())
    ]
    row_kinds.check_last_row(roles.table, rows)
    return repeats.gathered(roles, row_kinds.entries(roles.table, rows, roles.limit_rows))


def _check_dated_summaries(roles: Roles, ties: list[Tie]) -> None:
    if any(column.heading.kind == "start" for column in roles.of("level")):
        for tie in (tie for tie in ties if tie.before.children or tie.after.children):
            problem = "dates do not settle which rows a summary's link binds; add Outline Level"
            roles.table.complain(tie.row, tie.column, problem)


def _work(roles: Roles, entries: list[Entry], ties: list[Tie]) -> list[Entry]:
    """The entries that are activities: neither summaries, nor titles of sections."""
    table = roles.table
    tied = {x for tie in ties for x in (tie.before, tie.after)}
    tied |= {x for entry in entries if entry in tied for x in entry.leaves() if entry.children}
    labels = {c.number for c in roles.of("name", "id", "level", "parent", "unit", "ignore", *ORDER)}
    labels.add(table.columns.get("name", 0))
    work, titles = list[Entry](), list[Entry]()
    for entry, below in zip(entries, [*entries[1:], None], strict=False):
        cells = entry.row.cells.items()
        is_bare = all(c in labels or x.merged or is_dash(x) for c, x in cells)
        if entry.children:
            continue
        if (
            is_bare
            and len(entry.rows) == 1
            and entry not in tied
            and _is_title(table, entry, below, work, bool(ties))
        ):
            titles.append(entry)
        else:
            work.append(entry)
            code = own(table, entry.row, "id")
            if code and entry is not entries[0] and _lacks_name(table, entry):
                table.complain(
                    entry.row,
                    table.columns["name"],
                    f"has an ID of its own, {shown(code)}, but no name; name the activity, or "
                    "for a further mode leave the ID out",
                )
    if sums := [shown(entry.name) for entry in entries if entry.children]:
        table.remark(
            f"took {counted(len(sums), 'row')} as summaries, whose links bind the work under "
            f"them and whose durations and costs are not counted: {some(sums)}"
        )
    if titles:
        names = some([shown(entry.name) for entry in titles])
        table.remark(f"ignored {counted(len(titles), 'row')} with no duration, as titles: {names}")
    return work


def _lacks_name(table: Table, entry: Entry) -> bool:
    is_work = table.cell(entry.row, "duration") and not table.cell(entry.row, "from")
    return bool(is_work) and "name" in table.columns and not own(table, entry.row, "name")


def _is_title(
    table: Table, entry: Entry, below: Entry | None, work: list[Entry], has_order: bool
) -> bool:
    """Otherwise it is an activity whose duration was forgotten."""
    code, name = own(table, entry.row, "id"), own(table, entry.row, "name")
    if any(table.cell(entry.row, key) for key in ("duration", *ORDER)):
        return False
    if code and not name and "name" in table.columns:
        return True
    if below is None:  # a footnote is set apart
        return bool(work) and entry.row.number > work[-1].rows[-1].number + 1
    codes = (code or "", own(table, below.row, "id") or "")
    shape, other = (re.sub(r"[^\W\d]", "a", re.sub(r"\d+", "0", x)) for x in codes)
    return not code or shape != other or has_order


def _keep_apart(table: Table, work: list[Entry]) -> None:
    """A name that repeats gets its row's ID, or else the name of its summary."""
    counts = Counter(entry.name for entry in work)
    first: dict[str, Entry] = {}
    for entry in work:
        name, arc = entry.name, [own(table, entry.row, key) for key in ("from", "to")]
        tag = own(table, entry.row, "id") or "-".join(filter(None, arc))
        if counts[name] > 1 and (tag := tag or (entry.parent.name if entry.parent else "")):
            entry.name = f"{name} ({tag})"
            if "kept apart" not in next(reversed(table.remarks), ""):
                table.remark(f"kept apart the names that repeat, as in {shown(entry.name)}")
        if (other := first.setdefault(entry.name, entry)) is not entry:
            table.complain(
                entry.row,
                table.columns.get("name") or table.columns.get("id"),
                f"{shown(name)} is in row {other.row.number} too; for a further mode, leave the "
                "name out in the row below the activity, for another activity give each an ID, and "
                "for another predecessor list them all in one cell",
            )


def _check_summaries(roles: Roles, sums: list[Entry], modes: Modes) -> None:
    """What a summary row holds must bind the work under it, or be the sum of that work."""
    table = roles.table
    columns = roles.of("resources", "due", "weight", "demand", "cost", "from", "to")
    for entry in sums:
        for row in entry.rows[1:]:
            table.complain(row, None, "has no name, and a summary row has no further modes")
        for column in columns:
            cell = entry.row.cells.get(column.number)
            if cell is None or cell.merged or is_none(cell) or column in roles.keys:
                continue
            below = [x for leaf in entry.leaves() if (x := leaf.row.cells.get(column.number))]
            if column.role == "cost":
                is_rolled_up = bool(below) or not modes.cost(entry.row, column.number)
            elif column.role in ("demand", "weight", "due") and all(map(is_number, [cell, *below])):
                parts = [modes.cost(x.row, column.number) or 0 for x in entry.leaves()]
                is_rolled_up = modes.cost(entry.row, column.number) in (sum(parts), max(parts))
            else:
                listed = {x.strip() for c in below for x in re.split("[,;]", c.text)}
                is_rolled_up = listed >= {x.strip() for x in re.split("[,;]", cell.text)}
            if not is_rolled_up:
                problem = "a summary row is no activity; move this value to the rows under it"
                table.complain(entry.row, column.number, problem)


def _require_no_lost_order(roles: Roles, project: Project) -> None:
    if roles.options.sheet or roles.of(*ORDER, "from") or project.precedences:
        return
    for sheet in filter(project_header.holds_order, roles.table.other_sheets):
        raise InputError(
            f"no column gives an order, but the sheet {shown(sheet.name)} may; put it in a column "
            f"headed Predecessors, or do without it by --sheet {shown(roles.table.sheet.name)}"
        )
