"""The parts into which a report divides the runs: by criterion always, and by what is asked."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from cpsched.analysis.properties import INDICATORS
from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import exact
from cpsched.domain.settings import option_text
from cpsched.studies.sweep.analysis import Analysis, grouped
from cpsched.studies.sweep.records import Record

MOST_LEVELS = 25
STEP = 0.25
"""Rounding to it keeps apart the levels of PSPLIB and MMLIB, which instances meet only roughly."""
NONE = "none"
_GENERATED = re.compile(r"(.*?)((?: \w+=\S+)* seed=\d+)")


class Part(NamedTuple):
    labels: tuple[str, ...]
    contenders: dict[str, list[Record]]


class Split(NamedTuple):
    headers: list[str]
    parts: list[Part]


@lru_cache(maxsize=1024)
def _origin(instance: str) -> tuple[str, dict[str, str]]:
    """Its folder and, if it was generated, the settings that its name spells."""
    match = _GENERATED.fullmatch(instance)
    name, settings = match.groups() if match else (instance, "")
    folder = name.rpartition("/")[0] or (name if match and name == "generated" else ".")
    return folder, dict(setting.split("=", 1) for setting in settings.split())


def level_order(value: object) -> tuple[int, Any]:
    """Numbers, then percentages, then shifts from the optimum, then words."""
    text = str(value)
    numbers = (text.partition(" to ")[0], text.removesuffix("%"), text.removeprefix("optimum"))
    for rank, number in enumerate(numbers):
        if (parsed := exact(number)) is not None:
            return rank, parsed
    return 3, [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text)]


def _key_named(analysis: Analysis, name: str) -> str:
    records = analysis.records
    parameters = dict.fromkeys(key for record in records for key in record.parameters)
    generated = dict.fromkeys(key for r in records for key in _origin(r.base)[1])
    keys = ["set", "variant", "size", *INDICATORS, *parameters, *generated]
    for key in (name, f"options.{name}", re.sub("[ -]", "_", name.lower())):
        if key in keys:
            if key in ("size", *INDICATORS) and not any(r.properties for r in records):
                raise InputError(
                    f"the store does not record the {key.replace('_', ' ')} of its instances; "
                    "run its sweep again, which adds it and repeats no run"
                )
            return key
    offered = dict.fromkeys(["set", "size", *INDICATORS, "variant", *analysis.swept, *generated])
    raise InputError(f"cannot split by {shown(name)}; choose from {', '.join(offered)}")


def _level(records: Sequence[Record], key: str) -> Callable[[Record], str]:
    sizes = key == "size" and len({r.properties.get(key) for r in records}) > MOST_LEVELS

    def of(record: Record) -> str:
        if key == "set":
            return _origin(record.base)[0]
        if key == "variant":
            return record.variant or NONE
        if key in record.parameters:
            return option_text(record.parameters[key])
        if key != "size" and key not in INDICATORS:
            return _origin(record.base)[1].get(key, NONE)
        if (value := record.properties.get(key)) is None:
            return NONE if record.properties else "not recorded"
        if key != "size":
            return f"{math.floor(value / STEP + 0.5) * STEP:.2f}"
        low = 2 ** int(value).bit_length() // 2
        return f"{low} to {2 * low - 1}" if sizes and low > 1 else str(value)

    return of


def split(analysis: Analysis, by: Sequence[str]) -> Split:
    """Without `by`, by set and variant if there are a few. A last part, "all", has every run."""
    keys = list(dict.fromkeys(_key_named(analysis, name) for name in by))
    for key in () if by else ("set", "variant"):
        keys += [key] * (1 < len(set(map(_level((), key), analysis.records))) <= MOST_LEVELS)
    several = len(analysis.criteria) > 1 or "minimize" in keys
    keys = [key for key in keys if key != "minimize"]
    levels = [_level(analysis.records, key) for key in keys]
    parts = []
    for criterion, records in analysis.criteria.items():
        groups = grouped(records, lambda record: tuple(level(record) for level in levels))
        ordered = sorted(groups.items(), key=lambda item: list(map(level_order, item[0])))
        if len(groups) > 1 and not set(keys) & set(analysis.settings):
            ordered.append((("all",) * len(keys), records))
        for labels, runs in ordered:
            contenders = grouped(runs, lambda record: analysis.contender(record, keys))
            parts.append(Part((criterion,) * several + labels, dict(sorted(contenders.items()))))
    headers = [k.replace("_", " ") if k in INDICATORS else k.removeprefix("options.") for k in keys]
    return Split(["criterion"] * several + headers, parts)
