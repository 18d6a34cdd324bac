"""What a result document says, and the claims that must be proved for it to be true."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from attrs import frozen

from cpsched.certificates import shape
from cpsched.domain.criteria import evaluate, objective_named
from cpsched.domain.errors import InputError, located, shown, unknown
from cpsched.domain.goal import Goal
from cpsched.domain.kept import Kept
from cpsched.domain.numbers import Exact, approximate, exact, readable
from cpsched.domain.project import Project
from cpsched.domain.result import RESULT_FORMAT, Status
from cpsched.formats.documents import require_format
from cpsched.formats.result_file import Claim, claim_of, table_of
from cpsched.formulations.clauses.encoding import SUPPORT
from cpsched.formulations.clauses.limits import Bound

Bounds = tuple[Bound, ...]
"""A claim is that no schedule keeps these."""
_GAP_ERROR, _LP_ERROR = Fraction(1, 10**6), 1e-4  # both relative


def claim_text(bounds: Bounds) -> str:
    return "no schedule has " + " and ".join(map(str, bounds)) if bounds else "there is no schedule"


@frozen
class Statement:
    project: Project
    status: Status
    goal: Goal
    stated: Claim | None
    """The schedule, with the values stated for it."""
    bound: Exact | None
    entries: dict[str, Any]

    @classmethod
    def of(cls, project: Project, text: str) -> "Statement":
        if "{" not in text:
            raise InputError("expected a result in JSON; a schedule table has no status to prove")
        entries = table_of(document := shape.bare_json(text))
        require_format(entries.get("format", 1), RESULT_FORMAT)
        shape.require_shape(document, shape.RESULT)
        if (status := entries.get("status")) not in list(Status):
            raise InputError(unknown("status", status, map(str, Status)))
        if entries.get("kept") is not None and (kept := Kept.from_dict(entries["kept"])).restricts:
            raise InputError(
                f"a result of keep_until cannot be certified: it holds only given that {kept}, "
                "and a certificate speaks of the whole project"
            )
        goal = Goal.of(
            project, entries.get("minimize", "makespan"), table_of(entries.get("bounds"))
        )
        SUPPORT.require(goal.needs(project), ", so there can be no certificate")
        if len(goal.bounds) < len(table_of(entries.get("bounds"))):
            raise InputError("bounds: a criterion stands twice, under two names")
        entries = {"minimize": "makespan", **entries}
        stated = claim_of(entries, project.criteria) if entries.get("schedule") else None
        with located("exact"):
            entries["exact"] = table_of(entries.get("exact"))
        bound = exact(entries["exact"].get("bound", entries.get("bound")))
        if bound is not None and max(bound, -bound) > shape.LARGEST:
            raise InputError(f"bound must be a number within the limits, not {shown(bound)}")
        return cls(project, Status(status), goal, stated, bound, entries)

    @property
    def unchecked(self) -> tuple[str, ...]:
        """The keys that say something which no proof can show."""
        said = {key for key, value in self.entries.items() if value not in (None, [], {})}
        return tuple(key for key in shape.HISTORY if key in said)

    def faults(self) -> Iterator[str]:
        """Whatever is wrong that takes no proof to see."""
        entries, bound = self.entries, self.bound
        in_full = {key: text for key, text in entries["exact"].items() if key != "bound"}
        if (self.status in (Status.OPTIMAL, Status.FEASIBLE)) != (self.stated is not None):
            has = "a" if self.stated else "no"
            yield f"the status is {self.status}, but there is {has} schedule"
        if entries.get("proved") not in (None, self.status.proved):
            yield f"proved: stated as {shown(entries['proved'])}, but the status is {self.status}"
        if not _spells(rounded := entries.get("bound"), bound):
            yield f"bound: stated as {shown(rounded)}, but under exact as {shown(bound)}"
        if bound is not None and self.status is Status.INFEASIBLE:
            yield "bound: an infeasible result has no optimum to bound"
        if self.stated is None:
            values_stated = any(entries.get(key) is not None for key in ("objective", "gap"))
            if values_stated or entries.get("criteria") or in_full:
                yield "values or a gap are stated, but there is no schedule that has them"
            return
        if wrong := list(self.stated.faults(self.project)):
            yield from wrong
            return
        values = evaluate(self.project, self.stated.schedule)
        for key, criterion, number in self.stated.values:
            if not _spells(number, values[criterion]):
                yield f"{key}: stated as {shown(number)}, which is not the schedule's"
        for key, text in in_full.items():
            with located("exact"):
                if exact(text) != values[objective_named(key, self.project.criteria)]:
                    yield f"{key}: stated exactly as {shown(text)}, which is not the schedule's"
        reached = values[self.goal.minimize[0]]
        if bound is not None and bound > reached:
            yield f"bound: {readable(bound)} is above the schedule's own {readable(reached)}"
        if (gap := entries.get("gap")) is not None and not _is_gap(exact(gap), reached, bound):
            yield f"gap: stated as {shown(gap)}, which the objective and the bound do not give"

    def contradictions(self) -> dict[str, str]:
        """The parts of the history that the schedule or the claims show to be false, by key."""
        first = self.goal.minimize[0]
        reached = evaluate(self.project, self.stated.schedule)[first] if self.stated else math.inf
        proved = reached if self.status.proved else self.bound
        least, most = -math.inf if proved is None else float(proved), float(reached)
        found = {}
        for _, value, bound in filter(None, self.entries.get("trace") or ()):
            if value is not None and float(value) < least:
                found["trace"] = f"it has a schedule of {value}, which the result rules out"
            if bound is not None and float(bound) > most:
                found["trace"] = f"its bound {bound} is above the schedule's own value"
        if (relaxed := self.entries.get("lp_bound")) is not None:
            number = math.inf if relaxed == "infeasible" else float(relaxed)
            if number > most + _LP_ERROR * max(1, abs(most)):
                found["lp_bound"] = f"{shown(relaxed)} would rule out the schedule"
        return found

    def claims(self) -> list[Bounds]:
        """For an optimum, each criterion must be least with those before it at their values."""
        kept = tuple(Bound(*entry) for entry in self.goal.bounds.items())
        if self.status is Status.INFEASIBLE:
            return [kept]
        if self.status is not Status.OPTIMAL:
            first = self.goal.minimize[0]
            return [] if self.bound is None else [(*kept, Bound(first, self.bound, strict=True))]
        assert self.stated
        values, claims = evaluate(self.project, self.stated.schedule), []
        for criterion in self.goal.minimize:
            claims.append((*kept, Bound(criterion, values[criterion], strict=True)))
            kept += (Bound(criterion, values[criterion]),)
        return claims


def _spells(stated: object, true: Exact | None) -> bool:
    """A fraction may be given as the nearest float."""
    if stated is None or true is None:
        return stated is true
    return exact(stated) in (true, exact(approximate(true)))


def _is_gap(stated: Exact | None, reached: Exact, bound: Exact | None) -> bool:
    if stated is None or bound is None:
        return False
    if reached == bound:
        return stated == 0
    apart = Fraction(reached - bound)
    return abs(apart - stated * max(reached, -reached)) <= abs(apart) * _GAP_ERROR
