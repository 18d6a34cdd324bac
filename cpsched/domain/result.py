"""What a solve returns."""

from collections.abc import Mapping
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from attrs import asdict, field, frozen

from cpsched.domain.columns import further_cells, further_columns
from cpsched.domain.criteria import Objective
from cpsched.domain.dates import Dates
from cpsched.domain.display import Rows, as_frame, as_html
from cpsched.domain.goal import Goal
from cpsched.domain.kept import Kept
from cpsched.domain.numbers import Exact, approximate, lossless, readable
from cpsched.domain.schedule import Schedule
from cpsched.domain.settings import Settings

if TYPE_CHECKING:
    from pandas import DataFrame

RESULT_FORMAT = 1


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    def __repr__(self) -> str:
        return repr(self.value)

    @property
    def proved(self) -> bool:
        return self in (Status.OPTIMAL, Status.INFEASIBLE)


@frozen
class Progress:
    """The best value and bound of the first criterion, `seconds` into a solve."""

    seconds: float
    objective: Exact | None
    bound: Exact | None


@frozen(kw_only=True, repr=False)
class Result:
    """`objective` and `bound` are those of the first criterion. Values are int or Fraction."""

    status: Status
    method: str
    goal: Goal
    settings: Settings
    objective: Exact | None = None
    bound: Exact | None = None
    seconds: float = 0.0
    schedule: Schedule | None = None
    criteria: Mapping[Objective, Exact] | None = None
    interrupted: bool = False
    statistics: Mapping[str, int | float] = field(factory=dict)
    trace: tuple[Progress, ...] = ()
    notes: tuple[str, ...] = ()
    """What a reader of the result should know, such as which engine made the proof."""
    versions: Mapping[str, str] = field(factory=dict)
    """The version of each engine, by its name."""
    kept: Kept | None = None
    """What was kept of an earlier plan. The status and the bound hold given that."""
    dates: Dates | None = None
    """How the periods of the schedule are shown as dates."""
    floats: Mapping[str, int] | None = None
    """Each activity's float in periods, by its name, if that was asked for."""

    @property
    def gap(self) -> float | None:
        """(objective - bound) / |objective|, where that is defined."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == self.bound:
            return 0.0
        size = abs(float(self.objective))
        return float(self.objective - self.bound) / size if size else None

    @property
    def seconds_to_first(self) -> float | None:
        return next((p.seconds for p in self.trace if p.objective is not None), None)

    @property
    def seconds_to_best(self) -> float | None:
        if self.objective is None:
            return None
        return next((p.seconds for p in self.trace if p.objective == self.objective), None)

    def to_dict(self) -> dict[str, Any]:
        """The result document. Its numbers are the nearest floats; `exact` has them whole."""
        values = self.criteria or {}
        rows = [
            {key: str(cell) if isinstance(cell, date) else cell for key, cell in row.items()}
            for row in self._rows()
        ]
        return {
            "format": RESULT_FORMAT,
            "status": str(self.status),
            "method": self.method,
            "minimize": [str(criterion) for criterion in self.goal.minimize],
            "bounds": {str(c): lossless(limit) for c, limit in self.goal.bounds.items()},
            **({"kept": self.kept.to_dict()} if self.kept else {}),
            "objective": approximate(self.objective),
            "bound": approximate(self.bound),
            "seconds": round(self.seconds, 6),
            "seconds_to_first": self.seconds_to_first,
            "seconds_to_best": self.seconds_to_best,
            "gap": self.gap,
            "criteria": {str(c): approximate(v) for c, v in values.items()} or None,
            "exact": {
                str(key): str(number)
                for key, number in [("bound", self.bound), *values.items()]
                if number is not None
            },
            **({"dates": self.dates.to_dict()} if self.dates else {}),
            "schedule": rows or None,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            "settings": self.settings.to_dict(),
            "statistics": dict(self.statistics),
            "versions": dict(self.versions),
            "trace": [
                [round(p.seconds, 6), approximate(p.objective), approximate(p.bound)]
                for p in self.trace
            ],
        }

    def to_frame(self) -> "DataFrame":
        """A row for each activity of the schedule."""
        return as_frame(*self._table())

    def _repr_html_(self) -> str:
        values = self.criteria or {}
        later = [f"{c} {readable(values[c])}" for c in self.goal.minimize[1:] if c in values]
        head, *notes = str(self).splitlines()
        then = [f"Then {', then '.join(later)}."] * bool(later)
        stopped = ["Interrupted."] * self.interrupted
        dated = [str(self.dates)] if self.dates else []
        return as_html([head, *then, *stopped, *notes, *dated], *self._table())

    def _rows(self) -> list[dict[str, Any]]:
        return [asdict(a) | further_cells(a, self.dates, self.floats) for a in self.schedule or ()]

    def _table(self) -> tuple[list[str], Rows]:
        columns = ["activity", "mode", "start", "finish", *further_columns(self.dates, self.floats)]
        return columns, [list(row.values()) for row in self._rows()]

    def __str__(self) -> str:
        given = [f"This holds given that {self.kept}."] if self.kept else []
        return "\n".join([self._headline(), *given, *self.notes])

    def _headline(self) -> str:
        facts = []
        if self.objective is not None:
            facts.append(f"{self.goal.minimize[0]} {readable(self.objective)}")
        if self.bound is not None and self.status is not Status.OPTIMAL:
            facts.append(f"bound {readable(self.bound)}")
        head = f"{self.status}: {', '.join(facts)}" if facts else str(self.status)
        kept = f", kept until {self.kept.until}" if self.kept else ""
        return f"{head} ({self.method}{kept}, {self.seconds:.2f} s)"

    def __repr__(self) -> str:
        return f"<Result {self._headline()}>"
