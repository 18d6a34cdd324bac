"""The runs in a store, read back: as records for a report, and as flat rows for pandas."""

import math
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from attrs import field, frozen

from cpsched.analysis.properties import PROPERTIES
from cpsched.domain.criteria import Criterion
from cpsched.domain.numbers import Exact, approximate, exact, simplest
from cpsched.formats.known_values.lookup import Known, KnownValues
from cpsched.formats.text import Source
from cpsched.studies.compare.agreement import Answer
from cpsched.studies.sweep import parameters as p
from cpsched.studies.sweep.identity import run_keys
from cpsched.studies.sweep.instances import known_of
from cpsched.studies.sweep.store import Store, opened
from cpsched.studies.sweep.task import FAILURES
from cpsched.studies.sweep.warm_start import GIVEN_START

# They follow the columns of the first release, so that each of those keeps its place.
_ADDED = (
    *("gap", "time_limit", "minimize", "variables", "constraints", "nonzeros", *PROPERTIES),
    *(GIVEN_START, "cpsched_version", "variant"),
)
_NO_CRITERIA = dict.fromkeys(map(str, Criterion))
_OWN = "criteria."
"""Marks an own criterion in a record's row, since its name may be that of another column."""


@frozen(eq=False)
class Record:
    """A run without its schedule and trace. `row` is what pandas and CSV get."""

    row: dict[str, Any]
    parameters: p.Parameters
    answer: Answer
    known: Known | None
    """Only where the table speaks of this very question."""
    environment: dict[str, Any]
    gap: float | None = None
    """Between its own value and bound, as `Result.gap`."""
    properties: Mapping[str, float | None] = field(factory=dict)
    """Of its instance. Empty if the store does not record them."""
    versions: Mapping[str, str] | None = None
    """Of its engines. None if the store does not record them."""
    varied: tuple[str, str] | None = None
    """If its instance is a variant of another, the other's name and the variant's label."""

    @property
    def base(self) -> str:
        return self.varied[0] if self.varied else str(self.row["instance"])

    @property
    def variant(self) -> str | None:
        return self.varied[1] if self.varied else None

    @cached_property
    def criterion(self) -> str:
        return str(self.parameters["minimize"])

    @cached_property
    def value(self) -> float | None:
        """A failed run has none that counts."""
        return None if self.failed else self.row["objective"]

    @cached_property
    def whole_limit(self) -> float:
        """Its time limit, or the time that it took if that is longer or there is no limit."""
        limit = float(self.parameters["time_limit"])
        return max(limit if math.isfinite(limit) else 0.0, float(self.row["seconds"] or 0))

    @cached_property
    def seconds(self) -> float:
        """A failed run counts as if it had taken its whole limit."""
        return self.whole_limit if self.failed else float(self.row["seconds"] or 0)

    @cached_property
    def failed(self) -> bool:
        return self.row["status"] in FAILURES

    @cached_property
    def proved(self) -> bool:
        return self.row["status"] in ("optimal", "infeasible")

    @property
    def given_start(self) -> bool:
        """Whether it began from the schedule that set a relative bound."""
        return bool(self.row.get(GIVEN_START))

    @property
    def release(self) -> str | None:
        """The version of cpsched that made it. None if it never started."""
        return self.environment["versions"].get("cpsched") if self.environment else None


def read_records(
    store: Source, known: KnownValues | None = None, keys: Collection[str] | None = None
) -> tuple[list[Record], list[str]]:
    """The records, and the parameters that were swept or that differ between them."""
    records = []
    with opened(store) as source:
        stored, optima, swept = source.known(), source.optima(), source.swept()
        current, properties, variants = source.current(), source.properties(), source.variants()
        for run in source.runs() if keys is None else _runs_for(source, keys):
            parameters, digest = run["parameters"], run["project_hash"]
            entry = (known and known_of(known, run["instance"])) or stored.get(digest)
            changed = p.group(parameters, "bounds") or p.group(parameters, "resources")
            varied = variants.get(run["instance"])
            if changed or varied or parameters["minimize"].partition(",")[0] != "makespan":
                entry = None
            row = _row(run, entry) | {"outdated": (run["instance"], digest) not in current}
            relative = [c for c, v in p.group(parameters, "bounds").items() if p.is_relative(v)]
            if relative:
                row["optimum_proved"] = all(
                    optima.get((digest, c), (0, False))[1] for c in relative
                )
            result = run["result"]
            facts = result.get("gap"), properties.get(digest, {}), result.get("versions"), varied
            records.append(Record(row, parameters, _answer(run), entry, run["environment"], *facts))
    distinct = {id(record.parameters): record.parameters for record in records}.values()
    values: dict[str, set[str]] = {key: set() for parameters in distinct for key in parameters}
    for parameters in distinct:
        for key, seen in values.items():
            if key in parameters or not key.startswith("options."):
                seen.add(repr(parameters.get(key)))
    varying = [key for key, seen in values.items() if len(seen) > 1]
    return records, [key for key in dict.fromkeys([*swept, *varying]) if key in values]


def _runs_for(source: Store, keys: Collection[str]) -> Iterator[dict[str, Any]]:
    """One run for each key, under whichever spelling of its method `Store.status` takes."""
    chosen: dict[str, tuple[bool, bool, str]] = {}
    for run in source.runs():
        for key in run_keys(run["instance"], run["project_hash"], run["method"], run["parameters"]):
            if key in keys:
                rank = (run["status"] in FAILURES, key != run["key"], run["key"])
                chosen[key] = min(rank, chosen.get(key, rank))
    stored = {key for *_, key in chosen.values()}
    return (run for run in source.runs() if run["key"] in stored)


def _row(run: dict[str, Any], known: Known | None) -> dict[str, Any]:
    result = run["result"]
    return {
        **{key: run[key] for key in ("instance", "method", "status")},
        **{key: result.get(key) for key in ("objective", "bound")},
        "seconds": run["seconds"],
        "lp_bound": run["lp_bound"],
        "best_known": known and known.upper,
        **_NO_CRITERIA,
        **{_column(c): value for c, value in (result.get("criteria") or {}).items()},
        **{f"limit.{c}": approximate(exact(v)) for c, v in result.get("bounds", {}).items()},
        **{key: result.get(key) for key in ("seconds_to_first", "seconds_to_best")},
        **{key: v for key, v in result.get("statistics", {}).items() if key not in run},
        "error": run["error"],
        "project_hash": run["project_hash"],
    }


def _column(criterion: str) -> str:
    """A result has its project's own criteria too, and each sum that is minimised or bounded."""
    is_own = criterion not in _NO_CRITERIA and "+" not in criterion and "*" not in criterion
    return _OWN * is_own + criterion


@lru_cache(maxsize=2**14)
def _number(text: str) -> Exact:
    return simplest(Fraction(text))


def _answer(run: dict[str, Any]) -> Answer:
    criteria, texts = run["parameters"]["minimize"].split(","), run["result"].get("exact", {})
    numbers = {key: _number(texts[key]) for key in ("bound", *criteria) if key in texts}
    return Answer(
        run["method"],
        tuple(numbers[c] for c in criteria) if criteria[0] in numbers else None,
        numbers.get("bound"),
        optimal=run["status"] == "optimal",
        infeasible=run["status"] == "infeasible",
    )


def flat_rows(records: list[Record], swept: list[str]) -> list[dict[str, Any]]:
    """Every row has every key: first the six that all have, then the swept values."""
    keys = list(dict.fromkeys(key for record in records for key in record.row))
    columns = [*keys[:6], *swept, *keys[6:], *_ADDED]
    merged = (
        {"gap": r.gap, **r.properties, **r.row, **r.parameters}
        | {GIVEN_START: r.given_start, "cpsched_version": r.release, "variant": r.variant}
        for r in records
    )
    taken = {*columns, *p.DEFAULTS, "optimum_proved"}
    names = {key: key if (bare := key.removeprefix(_OWN)) in taken else bare for key in columns}
    return [{name: cells.get(key) for key, name in names.items()} for cells in merged]


def read_runs(store: Source) -> list[dict[str, Any]]:
    """One flat row for each run in a store, ready for `pandas.DataFrame`."""
    return flat_rows(*read_records(store))
