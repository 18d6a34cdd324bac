"""What `explain` returns, and how it reads."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from attrs import frozen

from cpsched.domain.display import as_frame, as_html
from cpsched.domain.numbers import Exact, approximate, readable
from cpsched.domain.result import RESULT_FORMAT, Result, Status
from cpsched.studies.explain.requirement import Requirement, Value

if TYPE_CHECKING:
    from pandas import DataFrame


@frozen
class Remedy:
    """The smallest change to one requirement alone that makes the whole request feasible.

    `value` is None if none does. If not `proved`, a value works but a nearer one might too,
    and None means only that none was found. For a rule, the value that works is "drop".
    """

    requirement: Requirement
    value: Value | None
    proved: bool


@frozen
class Gain:
    """What one more unit of a capacity or budget gains: surely `gain`, and `at_most` so much.

    `objective` is the best found with that unit. `at_most` is None if nothing bounds the gain.
    If the capacity `has_calendar`, the unit is added to each entry too. A rule is dropped instead.
    """

    requirement: Requirement
    objective: Exact
    gain: Exact
    at_most: Exact | None
    has_calendar: bool = False

    @classmethod
    def between(cls, requirement: Requirement, base: Result, raised: Result) -> "Gain":
        """From bounds, since two unproved values may differ by the luck of the search alone."""
        assert base.objective is not None and raised.objective is not None
        least = 0 if base.bound is None else max(0, base.bound - raised.objective)
        most = None if raised.bound is None else base.objective - raised.bound
        return cls(requirement, raised.objective, least, most)

    @property
    def proved(self) -> bool:
        return self.gain == self.at_most


@frozen(kw_only=True)
class Explanation:
    status: Status
    causes: tuple[str, ...] = ()
    conflict: tuple[Remedy, ...] = ()
    minimal: bool = False
    """Whether it is proved that the conflict needs every one of its requirements."""
    result: Result | None = None
    gains: tuple[Gain, ...] = ()
    interrupted: bool = False
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "status": str(self.status),
            "text": str(self),
            "causes": list(self.causes),
            "conflict": [
                r.requirement.to_dict(change_to=r.value) | {"proved": r.proved}
                for r in self.conflict
            ],
            "minimal": self.minimal if self.conflict else None,
            "result": self.result.to_dict() if self.result else None,
            "gains": [
                g.requirement.to_dict()
                | {
                    "objective": approximate(g.objective),
                    "gain": approximate(g.gain),
                    "at_most": None if g.at_most is None else approximate(g.at_most),
                    "proved": g.proved,
                }
                for g in self.gains
            ],
            "interrupted": self.interrupted,
            "notes": list(self.notes),
        }

    def to_frame(self) -> "DataFrame":
        """A row for each gain if there is a schedule, and else for each member of the conflict."""
        rows: list[list[object]]
        if self.result:
            columns = ["objective", "gain", "at_most", "proved"]
            rows = [
                [*_named(g.requirement), g.objective, g.gain, g.at_most, g.proved]
                for g in self.gains
            ]
        else:
            columns = ["change_to", "proved"]
            rows = [[*_named(r.requirement), r.value, r.proved] for r in self.conflict]
        return as_frame(["requirement", "kind", "name", "value", *columns], rows)

    def _repr_html_(self) -> str:
        return as_html(str(self).splitlines())

    def __str__(self) -> str:
        if self.status is Status.UNKNOWN:
            lines = ["No schedule was found in time, and none was proved impossible."]
        else:
            lines = list(self._gains() if self.result else self._conflict())
        return "\n".join([*lines, *self.notes])

    def _gains(self) -> Iterator[str]:
        assert self.result
        criterion = self.result.goal.minimize[0]
        yield f"There is a schedule. {self.result}"
        for gain in self.gains:
            if not gain.proved:
                most = "or more" if gain.at_most is None else f"to {readable(gain.at_most)}"
                effect = f"{readable(gain.gain)} {most} (not settled in time)"
            elif gain.gain:
                effect = f"{readable(gain.gain)}, for {criterion} {readable(gain.objective)}"
            else:
                effect = "nothing"
            when = ", in every period of its calendar too," * gain.has_calendar
            change = "Dropping" if gain.requirement.kind == "rule" else "One more unit of"
            yield f"{change} {gain.requirement}{when} gains {effect}."

    def _conflict(self) -> Iterator[str]:
        yield "There is no schedule."
        yield from self.causes
        members = _listed([str(remedy.requirement) for remedy in self.conflict], "and")
        yield members + (" conflict." if len(self.conflict) > 1 else " cannot be met.")
        if not self.minimal:
            yield "It is not proved that all of these are needed for the conflict."
        if cures := [
            r.requirement.changed_to(r.value) + ("" if r.proved else " (less may do: not proved)")
            for r in self.conflict
            if r.value is not None
        ]:
            yield f"{'Either' if len(cures) > 1 else 'To get a schedule,'} {_listed(cures, 'or')}."
        for proved, verdict in ((True, "is enough"), (False, "was found in time (not proved)")):
            if rest := [
                str(r.requirement) for r in self.conflict if r.value is None and r.proved == proved
            ]:
                yield f"No change to {_listed(rest, 'or')} alone {verdict}."


def _named(requirement: Requirement) -> list[object]:
    return [str(requirement), requirement.kind, requirement.name, requirement.value]


def _listed(items: Sequence[str], word: str) -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else items[0]
