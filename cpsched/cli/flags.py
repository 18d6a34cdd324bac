"""The flags that several commands share, each declared once with its default.

A command names those that it takes in `@takes(...)`, and gets their values as one `Flags`.
"""

import inspect
import math
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument, Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.wildcards import expanded
from cpsched.domain.errors import InputError, located, shown
from cpsched.domain.limits import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from cpsched.formats.projects.any_format import Loaded
    from cpsched.formats.tables.options import Reading, TableOptions
    from cpsched.reporting.table import Table
    from cpsched.studies.variant import Variant

Command: TypeAlias = Callable[..., int]
# What every command that runs a method takes.
SOLVING = "bound time_limit workers seed set_ json plugin encoding"
_FOR_DATES = ("start_date", "workdays", "holidays")
_FOR_TABLES = ("column", "capacity", "period", "day_hours", "sheet", *_FOR_DATES)
# What every command that reads a project takes.
READING = " ".join(["rule criterion variant", *_FOR_TABLES])


class TableForm(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"
    LATEX = "latex"


File = Annotated[
    str, Argument(metavar="FILE", help="A project in any format; - is standard input.")
]
Files = Annotated[list[str], Argument(metavar="FILE...", help="Projects in any format.")]


@dataclass(frozen=True)
class Flags:
    method: Annotated[str, Option("--method", "-m", metavar="M", help="See 'cpsched methods'.")] = (
        "auto"
    )
    methods: Annotated[str, Option(metavar="A,B", help="Methods, between commas.")] = ""
    minimize: Annotated[
        str,
        Option(
            metavar="CRITERIA",
            help="In order, between commas: makespan (T), lateness (L), flow_time (F), cost (K), "
            "tardiness, or a weighted sum such as '1.5*makespan + cost'.",
        ),
    ] = "makespan"
    bound: Annotated[
        list[str] | None,
        Option(
            "--bound", metavar="'C<=N'", help="Bound a criterion or a weighted sum. Repeatable."
        ),
    ] = None
    rule: Annotated[
        list[str] | None,
        Option("--rule", metavar="TEXT", help="A condition that a schedule must meet. Repeatable."),
    ] = None
    criterion: Annotated[
        list[str] | None,
        Option(
            "--criterion", metavar="NAME=TEXT", help="Define a criterion of your own. Repeatable."
        ),
    ] = None
    variant: Annotated[
        list[Path] | None,
        Option(
            "--variant",
            metavar="FILE.py",
            help="Change the project by this file's function variant(project). Repeatable.",
        ),
    ] = None
    known: Annotated[
        list[str] | None,
        Option(
            "--known", metavar="FILE", help="Known makespans: CSV or a PSPLIB list. Repeatable."
        ),
    ] = None
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Wall-clock; inf lifts it.")] = (
        DEFAULT_TIME_LIMIT
    )
    workers: Annotated[int | None, Option(metavar="N", help="Cores to use.  [default: all]")] = None
    seed: Annotated[int, Option(metavar="N", help="The random seed.")] = 0
    repeatable: Annotated[
        bool,
        Option("--repeatable", help="One worker and a counted limit: the same schedule twice."),
    ] = False
    set_: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A switch or an engine parameter. Repeatable."),
    ] = None
    json: Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")] = (
        False
    )
    form: Annotated[
        TableForm | None,
        Option("--format", help="[default: by the extension of --output, or table]"),
    ] = None
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Write to this file.")
    ] = None
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw to an SVG, PNG or PDF file.")
    ] = None
    plugin: Annotated[
        list[Path] | None,
        Option(
            "--plugin", metavar="FILE.py", help="Run a file that registers methods. Repeatable."
        ),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Of a file that is not Unicode.")
    ] = None
    column: Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="'HEADING=ROLE'",
            help="What a table's column holds, as in 'Dauer=duration'. Repeatable.",
        ),
    ] = None
    capacity: Annotated[
        list[str] | None,
        Option("--capacity", metavar="NAME=N", help="Of a resource in a table or XML. Repeatable."),
    ] = None
    period: Annotated[
        str | None,
        Option(metavar="LENGTH", help="One period of a table or XML, as in 0.5 or 4h."),
    ] = None
    day_hours: Annotated[
        str | None, Option(metavar="HOURS", help="In a table's working day.  [default: 8]")
    ] = None
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet that holds the project.")
    ] = None
    start_date: Annotated[
        str | None, Option(metavar="DATE", help="The project's first day, as in 2027-01-04.")
    ] = None
    workdays: Annotated[
        str | None, Option(metavar="DAYS", help="As in mon-sat or all.  [default: mon-fri]")
    ] = None
    holidays: Annotated[
        list[str] | None,
        Option(
            "--holidays",
            metavar="DATES",
            help="Dates or ranges FIRST..LAST between commas, or a file of them. Repeatable.",
        ),
    ] = None

    @cached_property
    def bounds(self) -> dict[Any, Any]:
        """With the names as typed, since only a project knows its own criteria."""
        return _bounds_of(self.bound)

    @cached_property
    def variation(self) -> "Variant":
        """What --rule, --criterion and --variant say together. It is false if none is given."""
        from cpsched.studies.variant import Variant

        return Variant.of(self.rule or (), map(_named, self.criterion or ()), self.variant or ())

    @cached_property
    def tables(self) -> "TableOptions":
        from cpsched.formats.tables.options import TableOptions

        columns = _pairs("--column", self.column, "HEADING=ROLE, as in 'Dauer=duration'")
        capacities = _pairs("--capacity", self.capacity, "NAME=N, as in Crew=3")
        dates = self.start_date, self.workdays, self.holidays
        return TableOptions(columns, capacities, self.period, self.day_hours, self.sheet, *dates)

    @cached_property
    def options(self) -> dict[str, bool | int | float | str]:
        return _options_of(self.set_)

    def keywords(self, *more: str) -> dict[str, Any]:
        """For a call that solves: the settings that all such calls take, and `more`."""
        names = ("time_limit", "workers", "seed", "options", *more)
        return {name: getattr(self, name) for name in names}

    def read(self, file: str, dated: bool = False) -> "cpsched.Project":
        """A command is `dated` if it does more with the dates than read the project."""
        return self.read_all([file], dated)[file]

    def read_all(self, files: Iterable[str], dated: bool = False) -> dict[str, "cpsched.Project"]:
        from cpsched.formats.text import label

        loaded = self.load(files, dated)
        return {file: self.varied(each.project, label(file)) for file, each in loaded.items()}

    def load(self, files: Iterable[str], dated: bool = False) -> dict[str, "Loaded"]:
        """The projects as their files have them. It says what was read from a table or XML."""
        from cpsched.formats.projects.any_format import load_file, require_a_table
        from cpsched.formats.text import label

        loaded = {f: load_file(f, self.encoding, self.tables) for f in dict.fromkeys(files)}
        readings = {label(file): each.reading for file, each in loaded.items() if each.reading}
        with located(label(*loaded) if len(loaded) == 1 else ""):
            require_a_table(self.tables, bool(readings))
        say_readings(readings)
        if not dated:
            self.say_undated()
        return loaded

    def say_undated(self) -> None:
        if self._as_typed(*_FOR_DATES):
            out.remark("This command uses the dates only to read the project, and gives periods.")

    def varied(self, project: "cpsched.Project", place: str = "") -> "cpsched.Project":
        if not self.varying:
            return project
        variation = self.variation
        with redirect_stdout(sys.stderr), located(place):  # a variant file may print
            return variation.apply(project)

    @property
    def scripts(self) -> list[Path]:
        """The user's Python files and files of holidays, which are inputs too."""
        lists = map(Path, filter(os.path.isfile, self.holidays or ()))
        return [*(self.plugin or ()), *(self.variant or ()), *lists]

    def require_outputs(
        self, *inputs: str, picture: Path | None = None, plan: Path | None = None
    ) -> None:
        out.require_outputs([*inputs, *self.scripts], self.output, picture or self.plot, plan)

    def load_plugins(self) -> None:
        from cpsched.solving.registry import load_file

        for path in self.plugin or ():
            load_file(path)

    @contextmanager
    def working(self, text: str) -> Iterator[Callable[[str], None]]:
        """A status line, with the plug-ins loaded under it, since they may print."""
        with out.status_line(text) as show:
            self.load_plugins()
            yield show

    def announce(self, document: object, text: str) -> None:
        out.announce(document, text, self.json, self.output)

    def deliver(self, document: object, table: Callable[[str], "Table"]) -> None:
        out.deliver(document, table, self.form, self.json, self.output)

    def explain_hint(self, file: str) -> str:
        words = ["cpsched explain", _quoted(file), self.for_tables, self.varying]
        words.append(self._as_typed("bound", "encoding"))
        if self.plugin:  # its formulation may have rules of its own
            words += [self._as_typed("plugin"), "--method", _quoted(self.method)]
        return f"To see why there is no schedule: {' '.join(filter(None, words))}"

    @property
    def varying(self) -> str:
        """The flags that change the project, as a shell takes them."""
        return self._as_typed("variant", "rule", "criterion")

    @property
    def for_tables(self) -> str:
        """The flags that say how to read a table and give the dates, as a shell takes them."""
        return self._as_typed(*_FOR_TABLES)

    def _as_typed(self, *names: str) -> str:
        words = []
        for name in names:
            given = getattr(self, name) or ()
            for value in [given] if isinstance(given, str) else given:
                words += [f"--{name.replace('_', '-')}", _quoted(str(value))]
        return " ".join(words)


def say_readings(readings: Mapping[str, "Reading"]) -> None:
    from cpsched.formats.projects.any_format import said

    for name, reading in readings.items():
        out.remark(said(name, reading))


def _quoted(word: str) -> str:
    """A rule is full of single quotes, which stay readable between double ones."""
    return (
        f'"{word}"' if "'" in word and not re.search(r'["$`\\]|!(?!=)', word) else shlex.quote(word)
    )


def takes(*names: str, **defaults: object) -> Callable[[Command], Command]:
    """Adds the named flags to a command's own. Keywords name more, with other defaults."""
    wanted = {*" ".join(names).split(), *defaults}
    shared = [
        inspect.Parameter(
            each.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=defaults.get(each.name, each.default),
            annotation=each.type,
        )
        for each in fields(Flags)
        if each.name in wanted
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> int:
            given = expanded(given)
            return command(Flags(**{name: given.pop(name) for name in wanted}), **given)

        _, *own = inspect.signature(command).parameters.values()
        with_flags.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
        return with_flags

    return decorate


def _bounds_of(texts: list[str] | None) -> dict[str, Any]:
    from cpsched.domain.numbers import exact

    bounds: dict[str, Any] = {}
    for text in texts or ():
        parts = re.split("<=|≤", text)
        if len(parts) != 2:
            raise InputError(
                f"--bound {shown(text)}: expected an upper bound, as in 'makespan<=20'"
            )
        name, limit = parts[0].strip(), exact(parts[1])
        if limit is None:
            raise InputError(f"the bound on {name} must be a number, not {shown(parts[1])}")
        bounds[name] = min(limit, bounds.get(name, limit))
    return bounds


def _pairs(flag: str, texts: list[str] | None, expected: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.rpartition("="))  # a heading may hold "="
        if not (name and value):
            raise InputError(f"{flag} {shown(text)}: expected {expected}")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {shown(name)} both {pairs[name]} and {value}")
    return pairs


def _named(text: str) -> tuple[str, str]:
    if not (match := re.fullmatch(r"([^=<>!(]+)=(?!=)(.*)", text, re.DOTALL)):
        raise InputError(
            f"--criterion {shown(text)}: expected NAME=TEXT, as in \"hire=400*peak('crew')\""
        )
    return match[1].strip(), match[2].strip()


def _options_of(texts: list[str] | None) -> dict[str, bool | int | float | str]:
    options = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set {shown(text)}: expected NAME=VALUE, as in reduce=false")
        options[name.strip()] = _typed(value.strip())
    return options


def _typed(text: str) -> bool | int | float | str:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        number = int(text) if re.fullmatch(r"[+-]?[0-9]+", text) else float(text)
    except ValueError:
        return text
    return number if isinstance(number, int) or math.isfinite(number) else text


NOTHING_KNOWN = (
    "warning: --known was not used. A table speaks only of the files that it names, and of their "
    "makespan."
)
