"""A sweep file, checked whole, and the runs that it describes."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from attrs import frozen

from cpsched.domain import limits
from cpsched.domain.activities import Activity, Mode
from cpsched.domain.errors import InputError, located, shown
from cpsched.domain.project import Project
from cpsched.domain.search import Method, Option
from cpsched.domain.settings import whole_between
from cpsched.engines.commercial.backends import PACKAGES
from cpsched.formats.documents import known_keys, parse_document, repeated_keys, require_format
from cpsched.formats.known_values.lookup import KnownValues
from cpsched.formats.projects.any_format import require_a_table
from cpsched.formats.tables.options import Reading, TableOptions
from cpsched.formats.text import Source, label, read_text
from cpsched.solving import registry
from cpsched.solving.named.preparation import SWITCHES
from cpsched.solving.solve import solve
from cpsched.studies.sweep import parameters as p
from cpsched.studies.sweep.files import TABLE_KEYS, Files, options_of
from cpsched.studies.sweep.identity import plain_name, run_keys
from cpsched.studies.sweep.instances import VARIANT_KEYS, Instance, expanded, known_of
from cpsched.studies.sweep.variants import Step, Variants, steps_of
from cpsched.studies.sweep.warm_start import takes_warm_start
from cpsched.studies.variant import Variant

SWEEP_FORMAT = 1
_KEYS = ["format", "instances", "methods", "grid", "plugins", "known", "lp", "memory_limit"]
_KEYS += [*VARIANT_KEYS, *TABLE_KEYS]
_NOT_FOR_VARIANTS = "The known makespans are those of the plain files, so no variant uses them."


@frozen(slots=False)
class PlannedRun:
    instance: Instance
    method: Method
    parameters: p.Parameters
    """Every setting in force, defaults included."""

    @cached_property
    def keys(self) -> list[str]:
        """Each key under which a store may hold this run."""
        return run_keys(self.instance.name, self.instance.digest, self.method.name, self.parameters)

    @property
    def key(self) -> str:
        return self.keys[0]

    @property
    def relative_bounds(self) -> list[str]:
        return [
            c for c, value in p.group(self.parameters, "bounds").items() if p.is_relative(value)
        ]

    @property
    def wanted_starts(self) -> list[str]:
        """The criteria whose best schedules it may start from."""
        return self.relative_bounds if takes_warm_start(self.method, self.parameters) else []


@frozen(kw_only=True)
class Study:
    instances: list[Instance]
    methods: list[Method]
    fixed: p.Parameters
    grid: Mapping[str, list[Option]]
    known: KnownValues
    lp: bool
    memory_limit: int | None
    """In megabytes, for each run."""
    readings: Mapping[str, Reading]
    """Of the tables among the files, by name."""

    def values(self, key: str) -> list[Option]:
        return self.grid.get(key) or [self.fixed[key]]

    def runs(self) -> Iterator[PlannedRun]:
        """Methods take turns, so that a drift in the machine's speed hits all alike."""
        for instance in self.instances:
            for values in itertools.product(*self.grid.values()):
                point = dict(zip(self.grid, values, strict=True))
                for method in self.methods:
                    foreign = [key for key in {**self.fixed, **point} if not _takes(method, key)]
                    # A method runs once, not once for each value of an option that it lacks.
                    if all(point[key] == self.grid[key][0] for key in foreign if key in point):
                        switches = {f"options.{k}": value for k, value in method.switches.items()}
                        merged = {**switches, **self.fixed, **point}
                        own = {key: value for key, value in merged.items() if key not in foreign}
                        yield PlannedRun(instance, method, own)


def _takes(method: Method, key: str) -> bool:
    return not key.startswith("options.") or registry.takes(method, key.removeprefix("options."))


def read_study(
    source: Source | Mapping[str, Any],
    encoding: str | None = None,
    variant: Variant | None = None,
    tables: TableOptions | None = None,
) -> Study:
    """`variant` is applied to every instance after those of the study, and `tables` likewise."""
    if isinstance(source, Mapping):
        return from_document(dict(source), Path(), encoding, variant, tables)
    with located(label(source)):
        document = parse_document(read_text(source, encoding))
        return from_document(document, Path(source).parent, encoding, variant, tables)


def from_document(
    document: dict[str, Any],
    folder: Path,
    encoding: str | None = None,
    variant: Variant | None = None,
    tables: TableOptions | None = None,
) -> Study:
    dotted = {key: document.pop(key) for key in list(document) if "." in key}
    entries, problems = known_keys(document, [*_KEYS, *p.DEFAULTS, *p.GROUPS])
    require_format(entries.get("format", 1), SWEEP_FORMAT)

    @contextmanager
    def noting(place: str) -> Iterator[None]:
        try:
            with located(place):
                yield
        except InputError as error:
            problems.extend(error.problems)

    methods: list[Method] = []
    with noting("plugins"):
        for plugin in _listed(entries.get("plugins", [])):
            registry.load_file(Path(expanded(plugin, folder)[0]))
    with noting("methods"):
        listed = entries.get("methods", "auto")
        for method in registry.methods_named(
            listed if isinstance(listed, str) else _listed(listed)
        ):
            if all(plain_name(method.name) != plain_name(other.name) for other in methods):
                methods.append(method)
        for engine in filter(registry.is_built_in, PACKAGES):
            if any(method.engine == engine for method in methods):
                _try_out(engine, {})

    if not entries.get("instances"):
        problems.append("instances is missing or empty")
    listed = _listed(entries.get("instances") or [])
    shared: list[Step] = []
    files = Files(encoding, flags=TableOptions() if tables is None else tables)
    try:
        files.study = options_of(entries, folder)
        shared = [*steps_of(entries, folder), *filter(None, [variant])]
    except InputError as error:
        problems += error.problems
        listed = []
    variants = Variants(shared)
    sources = [variants.instances(entry, folder, files) for entry in listed]
    # Settings may name an instance's own criteria, so the first of an entry is read before them.
    own: dict[str, str] | None = None
    for number, entry in enumerate(listed):
        if own is None or isinstance(entry, dict | Project):
            with noting("instances"):
                first = next(sources[number], None)
                sources[number] = itertools.chain(filter(None, [first]), sources[number])
                own = {**(first[1].criteria if first else {}), **(own or {})}

    def checked(table: object, place: str, many: bool) -> dict[str, list[Option]]:
        found: dict[str, list[Option]] = {}
        with noting(place):
            for key, given in _flat(table):
                if own is None and p.names_criteria(key):
                    continue  # no instance could be read, so its criteria are not known
                with noting(f"{place}: {key}" if many else key):
                    if many and key.partition(".")[0] in VARIANT_KEYS:
                        raise InputError("to compare variants, give each an entry of instances")
                    if many and key.partition(".")[0] in TABLE_KEYS:
                        raise InputError("to compare readings, give each an entry of instances")
                    name = p.canonical_key(key, own or ())
                    if name in found or (
                        many and not (isinstance(given, list | tuple | range) and given)
                    ):
                        raise InputError(
                            "stands twice" if name in found else "expected a list of values"
                        )
                    values = (
                        p.canonical_value(name, value, own or ())
                        for value in (given if many else [given])
                    )
                    found[name] = list({repr(value): value for value in values}.values())
                    for value in found[name] if name.startswith("options.") and methods else ():
                        _require_option(methods, name.removeprefix("options."), value)
        return found

    top = checked(
        {**dotted, **{k: v for k, v in entries.items() if k not in _KEYS}}, "settings", False
    )
    grid = checked(entries.get("grid", {}), "grid", True)
    problems += [f"{key} stands both at the top and in the grid" for key in top if key in grid]
    settings = {**{key: [value] for key, value in p.DEFAULTS.items()}, **top, **grid}
    if True in settings["repeatable"] and settings["workers"] != [1]:
        problems.append("a repeatable run takes one worker")
    per_instance = max(1, len(methods)) * math.prod(map(len, grid.values()))

    instances: dict[str, Instance] = {}
    for entry, source in zip(listed, sources, strict=True):
        with noting("instances"):
            _require_size(per_instance * _announced(entry))
            for instance, project in source:
                if instances.setdefault(instance.name, instance).digest != instance.digest:
                    raise InputError(f"two different projects are named {instance.name!r}")
                _require_size(per_instance * len(instances))
                for key, values in settings.items():
                    with noting(f"{key}: {instance.name}"):
                        for value in values:
                            p.require_applicable(key, value, project)

    known, memory = KnownValues(), None
    with noting("known"):
        paths = [expanded(path, folder)[0] for path in _listed(entries.get("known", []))]
        known = KnownValues.read(paths, encoding)
        tabled = [i for i in instances.values() if known_of(known, i.base or i.name)]
        if paths and instances and not tabled:
            raise InputError("none of the instances stands in these tables")
        if any(instance.variant for instance in tabled):
            warnings.warn(_NOT_FOR_VARIANTS, RuntimeWarning, stacklevel=1)
    if "memory_limit" in entries:
        with noting("in megabytes"):
            p.require_unambiguous(entries["memory_limit"])
            memory = whole_between("memory_limit", entries["memory_limit"], 1, 10**9)
    if not isinstance(lp := entries.get("lp", True), bool):
        problems.append(f"lp must be true or false, not {shown(lp)}")
    if problems:
        raise InputError(*problems)
    require_a_table(files.study or files.flags, bool(files.readings))
    return Study(
        instances=list(instances.values()),
        methods=methods,
        fixed={key: values[0] for key, values in settings.items() if key not in grid},
        grid=grid,
        known=known,
        lp=lp,
        memory_limit=memory,
        readings=files.readings,
    )


def _require_option(methods: list[Method], name: str, value: Option) -> None:
    if not any(isinstance(method.switches.get(name), str) for method in methods):
        p.require_unambiguous(value)
    registry.share_options(methods, {name: value})
    engine = name.partition(".")[0]
    if engine in ("highs", "scip", *PACKAGES) and registry.is_built_in(engine):
        _try_out(engine, {name: value})


def _try_out(engine: str, options: Mapping[str, Option]) -> None:
    """An engine tells of a bad parameter or a missing licence only when it runs."""
    project = Project(resources=[], activities=[Activity("a", [Mode(1)])])
    options = {**dict.fromkeys(SWITCHES, False), **options}
    solve(project, method=f"time-start:{engine}", workers=1, options=options)


def _listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _announced(entry: object) -> int:
    count = entry.get("count") if isinstance(entry, dict) else None
    return count if isinstance(count, int) else 1


def _require_size(runs: int) -> None:
    if runs > limits.SWEEP_RUNS:
        raise InputError(f"{shown(runs)} runs or more are past the limit of {limits.SWEEP_RUNS:,}")


def _flat(table: object, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted `bounds.makespan` as a table within a table."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected keys and values, not {shown(table)}")
    if problems := repeated_keys(table):
        raise InputError(*problems)
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
