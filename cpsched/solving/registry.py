"""Finds methods, formulations and engines by name: built in, registered, or installed."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

from cpsched.domain.errors import InputError, require_type, shown, unknown
from cpsched.domain.features import FEATURES, WITH_VARIANTS
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method, Option, Search
from cpsched.engines.commercial import backends as commercial
from cpsched.engines.cp_optimizer import run as cp_optimizer
from cpsched.engines.mathopt import mip
from cpsched.engines.parameters import engine_parameters, sat_parameters
from cpsched.formulations.interval import formulation as cp
from cpsched.formulations.interval.formulation import CpEncoding, CpFormulation
from cpsched.formulations.linear.formulation import Encoding, Formulation
from cpsched.formulations.linear.program import Engine
from cpsched.solving.failures import described
from cpsched.solving.named.linear import FORMULATIONS, linear_method
from cpsched.solving.named.preparation import own_rules, switches_for

Plugin: TypeAlias = Method | Formulation[Encoding] | CpFormulation[CpEncoding] | Engine
P = TypeVar("P", bound=Plugin)

ENTRY_POINT_GROUP = "cpsched.methods"
DEFAULT_ENGINE = "highs"
AUTO_SWITCHES = {"energy": True, "relax": True, "anneal": True}


# CP-SAT takes a while to import, so its methods are imported when they first run.
_AUTO, _CP = "cpsched.solving.auto.method", "cpsched.solving.named.interval"
_SAT, _CP_OPTIMIZER = "cpsched.solving.named.sat", "cpsched.solving.named.cp_optimizer"


def _run_module(module: str, *arguments: object) -> None:
    import_module(module).run(*arguments)


def _load_module(module: str, workers: int) -> None:
    getattr(import_module(module), "load", lambda: None)()


def _vet_cp(
    formulation: CpFormulation[CpEncoding], search: Search, schedule: Schedule
) -> Schedule | str:
    from cpsched.solving.named.interval import vet

    return vet(formulation, search, schedule)


def _cp_method(formulation: CpFormulation[CpEncoding]) -> Method:
    return Method(
        formulation.name,
        partial(_run_module, _CP, formulation),
        formulation.summary,
        switches=switches_for(formulation.side_constraints),
        engine="cpsat",
        load=partial(_load_module, _CP),
        features=formulation.features,
        own_rules=own_rules(
            formulation.build, formulation.side_constraints, partial(_vet_cp, formulation)
        ),
    )


AUTO = Method(
    "auto",
    partial(_run_module, _AUTO),
    "the fastest way we know to the best schedule and bound",
    switches=AUTO_SWITCHES,
    engine="cpsat",
    load=partial(_load_module, _AUTO),
    features=WITH_VARIANTS,
)
SAT = Method(
    "sat",
    partial(_run_module, _SAT),
    "clauses for the SAT solver CaDiCaL",
    switches={"warm_start": True},
    load=partial(_load_module, _SAT),
    features=WITH_VARIANTS,
)
CP_OPTIMIZER = Method(
    "cp-optimizer",
    partial(_run_module, _CP_OPTIMIZER),
    "IBM's CP Optimizer, with the extra cpsched[cplex]",
    switches=switches_for(side_constraints=False),
    load=cp_optimizer.start_worker,
    features=FEATURES,
)
_PLUGINS: tuple[Plugin, ...] = (
    AUTO,
    *cp.FORMULATIONS,
    CP_OPTIMIZER,
    SAT,
    *FORMULATIONS,
    *mip.ENGINES,
    *commercial.ENGINES,
)
_BUILT_IN = {plugin.name: plugin for plugin in _PLUGINS}
# Plug-ins could have these names before they were built in, and keep them.
_YIELDING = frozenset(
    {*commercial.PACKAGES, "flow", "event-on-off", "event-start-end", "interval-compact", "sat"}
    | {"cp-optimizer"}
)
_registered: dict[str, Plugin] = {}


def register(plugin: P) -> P:
    """Make a method, a formulation or an engine known by its name in this process."""
    require_type(
        plugin,
        Method | Formulation | CpFormulation | Engine,
        "a Method, Formulation, CpFormulation or Engine",
    )
    if not re.fullmatch(r"[^\s:,]+", plugin.name):
        raise InputError(f"the name {plugin.name!r} must hold no space, colon or comma")
    if plugin.name in _BUILT_IN and plugin.name not in _YIELDING:
        raise InputError(f"the name {plugin.name!r} is built in")
    _registered[plugin.name] = plugin
    return plugin


def load_file(path: Path) -> None:
    """Run a Python file for the plug-ins that it registers."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such plug-in file")
    run_source(path.read_bytes(), path, "plug-in")


def run_source(source: bytes, path: Path, kind: str) -> ModuleType:
    """Run a user's Python file, which need not be at `path` any more."""
    # Taken out of sys.modules again, so that its functions go to a sweep's workers by value.
    module = ModuleType(f"cpsched_plugin_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look for it while it runs
    try:
        exec(compile(source, path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"the {kind} {path} cannot be loaded: {described(error)}") from error
    finally:
        sys.modules.pop(module.__name__, None)  # another thread may have run the same file
    return module


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def names() -> list[str]:
    return list(dict.fromkeys([*_BUILT_IN, *_registered, *_installed()]))


def is_built_in(name: str | None) -> bool:
    taken = name in _YIELDING and (name in _registered or name in _installed())
    return name in _BUILT_IN and not taken


def lookup(name: str) -> Plugin | None:
    if known := _BUILT_IN[name] if is_built_in(name) else _registered.get(name):
        return known
    if name not in _installed():
        return None
    try:
        loaded = _installed()[name].load()
    except Exception as error:
        raise InputError(f"the plug-in {name!r} cannot be loaded: {described(error)}") from error
    if not isinstance(loaded, Method | Formulation | CpFormulation | Engine):
        raise InputError(
            f"the plug-in {name!r} is not a Method, Formulation, CpFormulation or Engine"
        )
    return loaded


def _runnable(plugin: Plugin | None) -> Plugin | None:
    """A CP-SAT formulation takes no engine, so it is a method by itself."""
    return _cp_method(plugin) if isinstance(plugin, CpFormulation) else plugin


def catalogue() -> list[dict[str, Any]]:
    """Everything that can be named. A plug-in that cannot be loaded is listed as broken."""
    entries = []
    for name in names():
        try:
            plugin = _runnable(lookup(name))
            kind, summary = type(plugin).__name__.lower(), getattr(plugin, "summary", "")
        except InputError as error:
            plugin, kind, summary = None, "broken", str(error)
        switches = getattr(plugin, "switches", {})
        if isinstance(plugin, Formulation):
            switches = switches_for(plugin.side_constraints)
        entries.append({"name": name, "kind": kind, "summary": summary, "switches": dict(switches)})
        if isinstance(plugin, Method | Formulation):
            entries[-1]["features"] = sorted(plugin.features)
    return sorted(entries, key=lambda entry: entry["kind"], reverse=True)


def method_named(name: str | Method) -> Method:
    if isinstance(name, Method):
        return name
    base, colon, engine_name = str(name).strip().partition(":")
    plugin = _runnable(lookup(base))
    if isinstance(plugin, Engine):
        raise InputError(f"{base!r} is an engine; name a formulation too, as in time-start:{base}")
    if plugin is None:
        known = (each for each in names() if not isinstance(_BUILT_IN.get(each), Engine))
        raise InputError(unknown("method", base, known))
    if isinstance(plugin, Method):
        if colon:
            raise InputError(f"the method {base!r} takes no engine")
        return plugin
    assert isinstance(plugin, Formulation)
    engine = lookup(engine_name if colon else DEFAULT_ENGINE)
    if not isinstance(engine, Engine):
        raise InputError(unknown("engine", engine_name, _engine_names()))
    return linear_method(f"{base}{colon}{engine_name}", plugin, engine)


def methods_named(listed: str | Iterable[str | Method]) -> list[Method]:
    """From a list, or from names between commas."""
    methods = list(map(method_named, listed.split(",") if isinstance(listed, str) else listed))
    if not methods or len({method.name for method in methods}) < len(methods):
        raise InputError("expected one or more methods, each named once")
    return methods


def _engine_names() -> Iterator[str]:
    return (name for name in names() if isinstance(lookup(name), Engine))


def formulation_named(name: str) -> Formulation[Encoding] | None:
    """The linear formulation behind a method's name, if it has one."""
    plugin = lookup(name.partition(":")[0])
    return plugin if isinstance(plugin, Formulation) else None


def cp_formulation_named(name: str) -> CpFormulation[CpEncoding] | None:
    plugin = lookup(name.strip())
    return plugin if isinstance(plugin, CpFormulation) else None


def takes(method: Method, option: str) -> bool:
    return option in method.switches or (
        method.engine is not None and option.startswith(f"{method.engine}.")
    )


def resolve_options(method: Method, options: Mapping[str, Option]) -> dict[str, Option]:
    """The method's switches with the user's values in place, then its engine's parameters."""
    for key, value in options.items():
        if not takes(method, str(key)):
            prefix = [f"{method.engine}.NAME"] if method.engine else []
            raise InputError(
                f"{method.name}: {unknown('option', key, [*method.switches, *prefix])}"
            )
        default = method.switches.get(key, value)
        kinds = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        widened = type(default) is float and type(value) is int
        if type(value) not in kinds or (type(value) is not type(default) and not widened):
            wanted = kinds.get(type(default), "a number, text, true or false")
            raise InputError(f"the option {key} must be {wanted}, not {shown(value)}")
    if (passed := engine_parameters(method.engine or "", options)) and method.engine == "cpsat":
        sat_parameters(passed)
    return {**method.switches, **options}


def share_options(methods: list[Method], options: Mapping[str, Option]) -> list[dict[str, Option]]:
    """Each method gets the options that it takes. One that none takes is an error."""
    for key in options:
        if not any(takes(method, key) for method in methods):
            known = dict.fromkeys(switch for method in methods for switch in method.switches)
            raise InputError(unknown("option", key, known))
    return [
        resolve_options(method, {key: v for key, v in options.items() if takes(method, key)})
        for method in methods
    ]
