"""Gives each column of a project's table one role, by its heading and its content, or asks."""

import re
import shlex
from collections import defaultdict
from collections.abc import Callable

from attrs import define, evolve, field

from cpsched.domain.errors import InputError, shown, unknown
from cpsched.formats.tables import arcs
from cpsched.formats.tables.numbers import is_dash, is_number
from cpsched.formats.tables.options import ROLES, ColumnRole, TableOptions
from cpsched.formats.tables.predecessors import Names
from cpsched.formats.tables.project_layout import ORDER, Heading, heading, is_none
from cpsched.formats.tables.row_kinds import sort_rows
from cpsched.formats.tables.sheet import Cell, folded, letters, plain
from cpsched.formats.tables.table import Table, some
from cpsched.formats.tables.units import unit_named

_SINGLE = (
    "name",
    "duration",
    "unit",
    "mode",
    "cost",
    "crash-rate",
    "link-type",
    "lag",
    "from",
    "to",
)
_SINGLE += ("level", "parent", "release", "due", "deadline", "weight")
_MOST_KEYS = 6
_DATE = re.compile(r"\d[-/.]\d{1,2}[-/.]\d|\d:\d\d|\d{1,2}[- ][^\W\d]{3}|[^\W\d]{3} \d{1,2}\b")
_ABOUT_ORDER = re.compile(
    r"pred[ei]?[cs]|\bpred\b|preced|depend|prereq|suc+es+or|vorganger|\blags?\b|\bbefore\b|\bafter\b"
    r"|constraint (?:type|date)|предшеств|前置|紧前"
)
_NO_CONSTRAINT = ("as soon as possible", "asap")
_NUMBERS = re.compile(r"[\[(]?\d+(?:[,; ]+\d+)+[\])]?|.*\d ?(?:FS|SS|FF|SF)\b.*")
_LINK_TYPE = re.compile(r"\b([fs])(?:inish|tart)?(?:[- ]?to[- ]?|-)?([fs])(?:inish|tart)?\b", re.I)
_WHY_IGNORED = {
    "estimate": "an estimate beside the duration",
    "start": "dates, which do not bind the schedule",
    "finish": "dates, which do not bind the schedule",
    "window": "worked out from the rest",
    "worked": "worked out from the rest, or no part of the problem",
    "count": "a count of what another column lists",
}


def link_types(text: str) -> list[str]:
    """FS, SS, FF or SF for each type in a text that holds nothing else."""
    only = not _LINK_TYPE.sub("", text).strip(",;() ")
    return [(a + b).upper() for a, b in _LINK_TYPE.findall(text)] if only else []


@define
class Column:
    number: int
    text: str
    heading: Heading
    given: bool = False
    """The user gave it its role."""
    role: str = ""
    why: str = ""
    cells: dict[int, Cell] = field(factory=dict)
    """By the number of the row, for the rows of work."""

    @property
    def values(self) -> list[Cell]:
        return [cell for cell in self.cells.values() if not is_none(cell)]

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        cells = [cell for cell in self.cells.values() if is_number(cell) or not is_none(cell)]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def is_date(cell: Cell) -> bool:
    is_length = unit_named(cell.text.lstrip("0123456789., ").rstrip("?."))  # 3 days, unlike 3 May
    return "a date" in cell.fault or (bool(_DATE.search(cell.text)) and not is_length)


class Roles:
    """The columns with their roles, and the rows sorted by kind."""

    def __init__(self, table: Table, options: TableOptions) -> None:
        self.table, self.options = table, options
        filled = {c for row in table.body for c, cell in row.cells.items() if not cell.merged}
        texts = {column: cell.text for column, cell in table.header.cells.items()}
        self.columns = [
            Column(c, texts.get(c, ""), heading(texts.get(c, "")))
            for c in sorted({*texts, *filled})
        ]
        self.doubts: list[str] = []
        self.keys: list[Column] = []
        """Those that tell the rows apart, so that another cell may name a row by them."""
        self._take_given()
        self._sort_rows()
        self._by_limits()
        self._by_heading()
        self._name_rows()
        self._by_content()
        self._check_set()
        self._publish()

    def of(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def listing(self) -> tuple[ColumnRole, ...]:
        return tuple(ColumnRole(letters(c.number), c.text, c.role, c.why) for c in self.columns)

    def ask(self, columns: list[Column], doubt: str, *roles: str) -> None:
        flags = " or ".join(self.table.flag(columns[0].number, role) for role in roles)
        names = some([self.table.column_name(column.number) for column in columns], 12)
        each = " for each" * (len(columns) > 1)
        self.doubts.append(f"{names}: {doubt}; say which{each}, as in {flags}")
        for column in columns:
            column.role = "unclear"

    def require_clear(self) -> None:
        if self.doubts:
            place = f"sheet {shown(self.table.sheet.name)}, " if self.table.sheet.name else ""
            read = some([f"{c.letter} {shown(c.heading)}: {c.role}" for c in self.listing()], 60)
            raise InputError(
                *(place + doubt for doubt in self.doubts),
                *self.table.messages(),
                f"the columns of row {self.table.header.number} were taken as {read}",
            )

    def _open(self, *kinds: str) -> list[Column]:
        """Those without a role, the surest headings first."""
        found = (c for c in self.columns if not c.role and (not kinds or c.heading.kind in kinds))
        return sorted(found, key=lambda column: column.heading.rank if kinds else 0)

    def _take_given(self) -> None:
        for text, role in self.options.columns.items():
            found = (
                [c for c in self.columns if c.text == text]
                or [c for c in self.columns if folded(c.text) == folded(text)]
                or [c for c in self.columns if letters(c.number) == text.upper()]
            )
            if not found:
                raise InputError(unknown("column", text, (c.text for c in self.columns if c.text)))
            if len(found) > 1 and role in _SINGLE:
                raise InputError(
                    f"{len(found)} columns are headed {shown(text)}; give the letter of one, "
                    f"as in {self.table.flag(found[0].number, role)}"
                )
            for column in found:
                column.role, column.why, column.given = role, "as you said", True

    def _publish(self) -> None:
        self.table.columns = {}
        for column in sorted(self.columns, key=lambda c: (not c.given, c.heading.rank)):
            if column.role not in ("", "demand", "ignore", "unclear"):
                self.table.columns.setdefault(column.role, column.number)
        for column in self.of("level", "from"):  # it may hold the names or IDs as well
            if column.heading.kind in ("name", "id") and column in self.keys:
                self.table.columns.setdefault(column.heading.kind, column.number)

    def _sort_rows(self) -> None:
        """Rows are told apart by the likeliest columns, before any role is final."""
        table = self.table
        for key in ("name", "id", "duration", "predecessors"):
            if likely := self.of(key) or self._open(key):
                table.columns[key] = likely[0].number
        table.columns.setdefault("name", self.columns[0].number)
        self.rows, self.limit_rows, units = sort_rows(table)
        by_number = {column.number: column for column in self.columns}
        for row in self.rows:
            for number in row.cells.keys() & by_number.keys():
                by_number[number].cells[row.number] = row.cells[number]
        for number, cell in units.cells.items() if units else ():
            if (unit := unit_named(cell.text.strip("()[]"))) and number in by_number:
                by_number[number].heading = evolve(by_number[number].heading, unit=unit)

    def _by_limits(self) -> None:
        capacities = set(map(folded, self.options.capacities))
        for column in self._open():
            if (
                column.heading.kind
                and column.heading.rank <= 0
                and (column.heading.kind != "name" or column.number == self.table.columns["name"])
            ):
                continue
            stated = [row.cells.get(column.number) for row in self.limit_rows.values()]
            cells = [cell for cell in stated if cell and not is_dash(cell)]
            if column.heading.kind == "id" and not column.mostly(is_number):
                continue
            # Such as "2 men": a mistake to report, since ignoring it would lift a limit.
            counts = all(c.text[:1].isdigit() or c.fault for c in (*cells, *column.values))
            if any(map(is_number, cells)) or (cells and (counts or column.mostly(is_number))):
                if not self._numbers_rows(column):
                    column.role, column.why = "demand", "a row gives its limit or price"
            elif folded(column.text) in capacities and (counts or column.mostly(is_number)):
                column.role, column.why = "demand", "you gave its capacity"

    def _numbers_rows(self, column: Column) -> bool:
        """An ID that runs on through the rows of limits is no capacity."""
        texts = [
            row.cells[column.number].text for row in self.table.body if column.number in row.cells
        ]
        counting = texts == [str(n) for n in range(1, len(self.table.body) + 1)]
        return counting and column.heading.kind == "id" and column is self.columns[0]

    def _by_heading(self) -> None:
        if {"tm", "tp"} <= {folded(column.text) for column in self.columns}:
            for column in self._open("to"):
                column.heading = Heading("estimate", 2)
        for role in (role for role in ROLES if role not in ("from", "to")):
            found = [column for column in self._open(role) if self._fits(column)]
            if role in _SINGLE and found:
                best = [c for c in found if c.heading.rank == found[0].heading.rank]
                found = [] if self.of(role) else best[:1]
                if found and len(best) > 1 and (role != "name" or best[0].heading.rank <= 0):
                    repeated = self.table.column_name(best[0].number)
                    self.ask(
                        best[1:],
                        f"repeats {repeated}, and only one can be the {role}",
                        role,
                        "ignore",
                    )
            for column in found:
                column.role, column.why = role, "by its heading"
        for column in self.of("release", "due", "deadline"):
            if not column.given and column.mostly(is_date):
                doubt = "holds dates, but times are counted in periods from 0; write them so, or"
                self.doubts.append(
                    f"{self.table.column_name(column.number)}: {doubt} leave them out with "
                    + self.table.flag(column.number, "ignore")
                )
        self._find_arcs()

    def _fits(self, column: Column) -> bool:
        """Whether the content bears out a heading that has other uses too."""
        kind, rank = column.heading.kind, column.heading.rank
        if rank <= 0 or kind in ORDER:
            return True
        if kind == "resources":
            return not column.mostly(is_number) and (rank == 1 or not self.of(kind))
        if kind == "id":
            return self._is_key(column) or (rank == 1 and not self._open("name") + self.of("name"))
        if kind == "name":
            return bool(column.values) and not (self.of("id") and column.mostly(is_number))
        if kind == "mode":  # as text, it may well be a note
            return column.mostly(is_number)
        if kind == "parent":
            return bool(column.values)
        if kind == "level":
            return column.mostly(is_number)
        timed = column.mostly(lambda cell: re.search(r"\d", cell.text) and not is_date(cell))
        return column.mostly(is_number) or (timed and "cost" not in kind) or not column.values

    def _is_key(self, column: Column) -> bool:
        texts = [cell.text for cell in column.cells.values() if not cell.merged]
        if column.heading.kind == "id":  # it may be repeated for the modes, or by mistake
            return bool(texts) and (column.heading.rank == 1 or 2 * len(set(texts)) > len(texts))
        named = self.of("name")[0].cells if self.of("name") else self.rows
        return len(set(texts)) == len(texts) and 2 * len(texts) > len(named)

    def _find_arcs(self) -> None:
        tails, heads = (self.of(role) or self._open(role)[:1] for role in ("from", "to"))
        timed = self.of("duration")
        if not (tails and heads) and not self.of(*ORDER):
            tails, heads = tails or self._open("start")[:1], heads or self._open("finish")[:1]
        if not (tails and heads and timed):
            return
        pair = tail, head = tails[0], heads[0]
        if not (
            tail.given or head.given or (tail.heading.rank == 1 and tail.heading.kind == "from")
        ):
            numeric = all(column.mostly(is_number) for column in pair)
            are_times = numeric and arcs.are_times(tail.cells, head.cells, timed[0].cells)
            if tail.mostly(is_date) or not arcs.connect(tail.cells, head.cells):
                return
            if tail.heading.kind == "start" and (are_times or not numeric):
                return
            if are_times or self.of(*ORDER) or tail.heading.kind == "start":
                if numeric:
                    self.ask([*pair], "may hold the events of arcs, or times", "from", "ignore")
                    self.doubts[-1] += f", with {self.table.flag(head.number, 'to')} for arcs"
                return
            names = {cell.text for column in self.of("name", "id") for cell in column.values}
            if not numeric and tail.mostly(lambda cell: cell.text in names):
                return  # they name rows, which is asked about later
        for column, role in zip(pair, ("from", "to"), strict=True):
            column.role, column.why = role, column.why or "by its heading"

    def _name_rows(self) -> None:
        first = self.columns[0]
        if not first.role and not first.heading.kind and not (first.text and self.of("id")):
            texts = [cell.text for cell in first.cells.values()]
            if len(texts) > 1 and any(
                texts == [str(n + i) for i in range(len(texts))] for n in (0, 1)
            ):
                first.role, first.why = "ignore" if self.of("id") else "id", "it numbers the rows"
        both = [c for c in self.of("level", "from") if c.heading.kind in ("name", "id")]
        if (
            not self.of("name", "id", "from") + both
            and self.of("duration")
            and not first.role
            and first.text
            and self._is_key(first)
        ):
            first.role, first.why = "name", "it comes first, and tells the rows apart"
        spare = [c for c in self._open("", "name") if self._is_key(c) and not c.mostly(is_number)]
        self.keys = [*self.of("id"), *self.of("name"), *both, *spare][:_MOST_KEYS]
        if not self.of(*ORDER, "from"):
            for column in (c for c in self.keys if arcs.are_pairs(c.cells)):
                column.heading = evolve(column.heading, kind=column.role)
                column.role, column.why = "from", "each cell names the two events of an arc"
                break

    def _by_content(self) -> None:
        names = [(key, Names(cell.text for cell in key.cells.values())) for key in self.keys]
        asked = defaultdict(list)
        for column in self._open():
            column.role, column.why = "ignore", self._why_ignored(column)
            if column.why:
                continue
            if self.of(*ORDER) and column.mostly(lambda cell: link_types(cell.text)):
                column.role, column.why = "link-type", "it holds the types of links"
            elif self._holds_units(column):
                column.role, column.why = "unit", "it holds units of time"
            elif (last := self._runs_over(column)) and (
                column.mostly(is_number) or self._names_rows(column, names)
            ):
                column.role, column.why = last.role, "the list before it runs over"
            elif self._names_rows(column, names):
                asked["rows"].append(column)
            elif column.mostly(is_number):
                asked["numbers"].append(column)
            elif self._hints_at_order(column, names):
                asked["order"].append(column)
            else:
                column.why = "text"
        if columns := asked["rows"]:
            doubt = "names other rows, which may come before, come after or contain each row"
            self.ask(columns, doubt, *ORDER, "parent", "ignore")
        if columns := asked["order"]:
            self.ask(columns, "may be about the order of the rows", *ORDER, "ignore")
        if columns := asked["numbers"]:
            self._ask_about_numbers(columns)

    def _holds_units(self, column: Column) -> bool:
        beside = any(c.number + 1 == column.number for c in self.of("duration"))
        said = re.search("dur|time", folded(column.text)) or (beside and not column.heading.kind)
        return bool(said) and all(unit_named(cell.text) for cell in column.values)

    def _runs_over(self, column: Column) -> Column | None:
        """A list that is not quoted goes on past the last heading."""
        last = max(self.table.header.cells)
        listed = (c for c in self.of(*ORDER) if c.number == last < column.number)
        return next((c for c in listed if column.cells.keys() <= c.cells.keys()), None)

    def _why_ignored(self, column: Column) -> str:
        kind = column.heading.kind
        if not column.values:
            return "empty"
        if kind == "count" and not self.of(*ORDER):
            return ""
        if kind == "window" and not any(c.heading.kind == "worked" for c in self.columns):
            return ""  # alone, it may be a release or a deadline
        if (
            kind == "estimate"
            and column.heading.rank > 1
            and sum(c.heading.kind == kind for c in self.columns) < 3
        ):
            return ""
        if (
            kind in ("start", "finish", "worked")
            and not self.of(*ORDER)
            and not column.mostly(lambda cell: is_number(cell) or is_date(cell))
        ):
            return ""  # a Start may be "after Sand"
        return _WHY_IGNORED.get(kind, "")

    def _names_rows(self, column: Column, names: list[tuple[Column, Names]]) -> bool:
        cells = {n: cell for n, cell in column.cells.items() if not is_none(cell)}
        if column.mostly(is_number) or column.mostly(is_date):
            return False
        idle = set()
        if column.heading.kind == "group" and self.of("duration"):  # a section's title is no work
            timed = self.of("duration")[0].cells
            idle = {c.text for key, _ in names for n, c in key.cells.items() if n not in timed}
        for key, known in (pair for pair in names if pair[0] is not column):
            count = 0
            for number, cell in cells.items():
                found = set(known.mentioned(cell.text[:2000])) - idle
                count += bool(found) and (
                    number not in key.cells or key.cells[number].text not in found
                )
            if 2 * count >= len(cells) - (len(cells) > 2 and not self.of(*ORDER)) and count:
                return True
        return False

    def _hints_at_order(self, column: Column, names: list[tuple[Column, Names]]) -> bool:
        if all(folded(cell.text) in _NO_CONSTRAINT for cell in column.values):
            return False
        if _ABOUT_ORDER.search(plain(column.text)) or column.mostly(lambda c: link_types(c.text)):
            return True
        if any(column.values for column in self.of(*ORDER, "from")):
            return False
        is_matrix = any(known.find(column.text) for key, known in names if key is not column)
        listed = column.mostly(lambda cell: is_number(cell) or _NUMBERS.fullmatch(cell.text[:200]))
        return listed or (is_matrix and column.mostly(lambda cell: len(cell.text) < 4))

    def _ask_about_numbers(self, columns: list[Column]) -> None:
        if not self.of("duration"):
            for column in columns:
                column.role = "unclear"
            return  # one of them is the duration, which is asked first
        first = columns[0]
        if not first.text:
            self.ask(columns, "holds numbers, but has no heading", "id", *ORDER, "ignore")
            return
        roles = [] if self.of(*ORDER, "from") else [*ORDER]
        roles += ["release", "deadline"] * (first.heading.kind == "window")
        roles += ["crash-duration", "crash-cost"] * ("crash" in folded(first.text))
        roles += ["duration"] * (first.heading.kind == "duration")
        doubt = (
            "holds numbers, so it is a resource or has some other role, but no row named "
            "Capacity, Budget or Unit cost gives it a limit or a price"
        )
        self.ask(columns, doubt, *roles, "ignore")
        self.doubts[-1] += f", or for a resource --capacity {shlex.quote(first.text + '=N')}"

    def _check_set(self) -> None:
        """Roles that are missing, or that need another."""
        flag = self.table.flag
        for role in _SINGLE:
            if len(columns := self.of(role)) > 1:
                self.ask(columns, f"only one can be the {role}", "ignore")
        if not self.of("duration"):
            self._ask_for_duration()
        if not self.of("name", "id", "from") and not any(c.role == "level" for c in self.keys):
            likely = next((c for c in self.of("ignore", "unclear") if c.values), self.columns[0])
            hint = flag(likely.number, "name")
            self.doubts.append(
                f"no column is known to name the activities; say which, as in {hint}"
            )
        tails, heads = self.of("from"), self.of("to")
        if len(tails) != len(heads) and (heads or not arcs.are_pairs(tails[0].cells, sure=True)):
            doubt = "an arc needs one column with the role from, and one with the role to"
            self.ask(tails + heads, doubt, *ORDER, "ignore")
        self._check_crash()
        if (
            columns := [c for c in self.of("lag", "link-type") if c.values]
            and len(self.of(*ORDER)) != 1
            and not self.doubts
        ):
            self.ask(columns, "belongs to no one column of predecessors or successors", "ignore")
        for column in self.of("demand"):
            if not column.text:
                self.table.complain(
                    self.table.header, column.number, "holds numbers, but has no heading"
                )

    def _ask_for_duration(self) -> None:
        estimates = [c for c in self.columns if c.heading.kind == "estimate" and not c.given]
        if len(estimates) > 1:
            likely = [c for c in estimates if re.search("^t?ml?$|likely|prob|prov", plain(c.text))]
            first = (likely or estimates[len(estimates) // 2 :])[0]
            names = some([self.table.column_name(column.number) for column in estimates])
            self.doubts.append(
                f"{names}: these are estimates, and an activity has one duration; say which to "
                f"take, as in {self.table.flag(first.number, 'duration')}"
            )
            return
        timed = (c for c in self.of("unclear", "ignore") if not c.mostly(is_date))
        likely = [c for c in timed if c.mostly(lambda cell: cell.text[0].isdigit())]
        likely.sort(key=lambda column: (column.role != "unclear", -len(column.cells)))
        advice = "add a column headed Duration, since dates do not tell which days are worked"
        if likely:
            advice = f"say which, as in {self.table.flag(likely[0].number, 'duration')}"
        elif not any(column.mostly(is_date) for column in self.columns):
            advice = "add a column headed Duration"
        self.doubts.append(f"no column is known to hold the durations; {advice}")

    def _check_crash(self) -> None:
        times, costs = self.of("crash-duration"), self.of("crash-cost")
        for column in self.of("crash-rate") if costs else ():
            if column.given:
                self.ask([column], "the crash cost is given in full too", "ignore")
            else:
                column.role, column.why = "ignore", _WHY_IGNORED["window"]
        costs = costs or self.of("crash-rate")
        if len(times) != len(costs) and (costs or self.of("cost")) and not self.doubts:
            doubt = "each further mode needs one column for its duration and one for its cost"
            self.ask(times + costs, doubt, "ignore")
