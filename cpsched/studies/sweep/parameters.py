"""What a sweep can set or vary, as flat keys such as `resources.R1.capacity`."""

import math
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from attrs import evolve

from cpsched.domain.criteria import objective_named
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.goal import Goal, parse_criteria
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.numbers import Exact, exact, lossless
from cpsched.domain.project import Project
from cpsched.domain.search import Option
from cpsched.domain.settings import (
    LARGEST_SEED,
    MOST_WORKERS,
    Settings,
    positive_seconds,
    whole_between,
)

Parameters: TypeAlias = Mapping[str, Option]

DEFAULTS: Parameters = {
    "minimize": "makespan",
    "time_limit": DEFAULT_TIME_LIMIT,
    "workers": 1,
    "seed": 0,
    "repeatable": False,
}
GROUPS = ("bounds", "resources", "options")
_RESOURCE_KEYS = ("capacity", "budget", "cost")
_RELATIVE = re.compile(r"(?P<percent>[0-9.]+)\s*%|opt(?:imum)?\s*(?P<shift>[+-]\s*[0-9.]+)?", re.I)
_WRITTEN = re.compile(r"\s*(?:opt(?:imum)?\s*)?[+-]?\s*(?P<digits>[0-9.,]+)\s*%?\s*", re.I)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3}|[.,][0-9]{3}([.,][0-9]+)+)")


def require_unambiguous(value: object) -> None:
    """A comma is a decimal mark unless it could be grouping thousands. A lone point always is."""
    written = _WRITTEN.fullmatch(value) if isinstance(value, str) else None
    if written and _GROUPED.fullmatch(written["digits"]):
        raise InputError(
            f"{shown(value)} is ambiguous: write it without a thousands separator, "
            "and with a point before any decimals"
        )


def canonical_key(key: str, own: Collection[str] = ()) -> str:
    """`own` names the instances' own criteria."""
    group, dot, rest = key.strip().partition(".")
    group = group.lower()
    if group in DEFAULTS and not dot:
        return group
    if group == "bounds" and rest:
        return f"bounds.{objective_named(rest, own)}"
    if group == "options" and rest:
        return f"options.{rest}"
    name, _, attribute = rest.rpartition(".")
    if group == "resources" and name:
        if attribute.lower() not in _RESOURCE_KEYS:
            raise InputError(unknown("key", attribute, _RESOURCE_KEYS))
        return f"resources.{name}.{attribute.lower()}"
    examples = [*DEFAULTS, "bounds.CRITERION", "resources.NAME.capacity", "options.NAME"]
    raise InputError(unknown("key", key, examples))


def canonical_value(key: str, value: Any, own: Collection[str] = ()) -> Option:
    """One spelling for each value, so that 20 and 20.0 are the same run."""
    if isinstance(value, str) and not key.startswith("options.") and _WRITTEN.fullmatch(value):
        require_unambiguous(value)
        value = value.replace(",", ".") if value.count(",") == 1 else value
    number = None if isinstance(value, str) and key.startswith("options.") else exact(value)
    if key == "minimize":
        return ",".join(parse_criteria(value, own))
    if key == "time_limit":
        endless = str(value).lower() in ("inf", "infinity")
        seconds = math.inf if endless else positive_seconds(value if number is None else number)
        return seconds if math.isfinite(seconds) else "inf"
    if key in ("workers", "seed"):
        least, most = (1, MOST_WORKERS) if key == "workers" else (0, LARGEST_SEED)
        return whole_between(key, value if number is None else number, least, most)
    if key == "repeatable" or key.startswith("options."):
        option = float(value) if isinstance(value, Decimal) and number is not None else value
        if not isinstance(option, bool if key == "repeatable" else Option):
            raise InputError(f"{shown(value)} is not a value for it")
        return option
    is_bound = key.startswith("bounds.")
    if number is not None:
        if not is_bound and (number < 0 or not (isinstance(number, int) or key.endswith(".cost"))):
            raise InputError(f"{shown(value)} is not a valid {key.rpartition('.')[2]}")
        return lossless(number)
    match = _RELATIVE.fullmatch(value.strip()) if isinstance(value, str) else None
    if match and (is_bound or match["percent"]):
        text = match["percent"] or match["shift"] or "0"
        if (amount := exact(text.replace(" ", ""))) is not None:
            return (
                f"{lossless(amount)}%"
                if match["percent"]
                else f"optimum{'+' * (amount >= 0)}{lossless(amount)}"
            )
    forms = 'a number, "110%" or "optimum+2"' if is_bound else 'a number or "80%"'
    raise InputError(f"expected {forms}, not {shown(value)}")


def is_relative(value: Option) -> bool:
    return exact(value) is None


def _resolved(value: Option, base: Exact | None) -> Exact:
    if (number := exact(value)) is not None:
        return number
    assert base is not None
    amount = exact(str(value).removesuffix("%").removeprefix("optimum")) or 0
    if str(value).endswith("%"):  # by the size, so that over 100% loosens a negative optimum too
        return base + max(base, -base) * Fraction(amount - 100, 100)
    return base + amount


def group(parameters: Parameters, name: str) -> dict[str, Option]:
    prefix = f"{name}."
    return {key.removeprefix(prefix): v for key, v in parameters.items() if key.startswith(prefix)}


def names_criteria(key: str) -> bool:
    return key.strip().lower().partition(".")[0] in ("minimize", "bounds")


def require_applicable(key: str, value: Option, project: Project) -> None:
    if names_criteria(key):
        asked = str(value) if key == "minimize" else key.removeprefix("bounds.")
        if (own := ",".join(Goal.of(project, asked, None).minimize)) != asked:
            raise InputError(f"it spells {asked!r} as {own!r}; spell it alike in every instance")
    elif key.startswith("resources.") and (project.rules or project.criteria):
        varied_project(project, {key: value})  # a price can make a table's index fractional
    elif key.startswith("resources."):
        _changed_resources(project, {key: value})


def _changed_resources(project: Project, parameters: Parameters) -> list[Any]:
    resources: dict[str, Any] = {resource.name: resource for resource in project.resources}
    for key, value in group(parameters, "resources").items():
        name, _, attribute = key.rpartition(".")
        if name not in resources:
            raise InputError(unknown("resource", name, resources))
        resource = resources[name]
        base = getattr(resource, attribute, None)
        if not hasattr(resource, attribute) or (
            base is None and (attribute == "capacity" or is_relative(value))
        ):
            raise InputError(f"the resource {name!r} has no {attribute} to set to {shown(value)}")
        amount = _resolved(value, base)
        changes: dict[str, Any] = {attribute: amount if attribute == "cost" else math.floor(amount)}
        if attribute == "capacity" and is_relative(value):
            changes["calendar"] = [
                evolve(entry, capacity=math.floor(_resolved(value, entry.capacity)))
                for entry in resource.calendar
            ]
        resources[name] = evolve(resource, **changes)
    return list(resources.values())


def varied_project(project: Project, parameters: Parameters) -> Project:
    """A percentage of a capacity or budget is rounded down. It scales a calendar too,
    whereas a number sets only the capacity that holds outside the calendar."""
    if not group(parameters, "resources"):
        return project
    return evolve(project, resources=_changed_resources(project, parameters))


def goal_of(project: Project, parameters: Parameters, optima: Mapping[str, Exact]) -> Goal:
    bounds = {
        c: _resolved(value, optima.get(c)) for c, value in group(parameters, "bounds").items()
    }
    return Goal.of(project, str(parameters["minimize"]), bounds)


def settings_of(parameters: Parameters) -> Settings:
    return Settings.of(
        float(parameters["time_limit"]),
        int(parameters["workers"]),
        int(parameters["seed"]),
        bool(parameters["repeatable"]),
        group(parameters, "options"),
    )
