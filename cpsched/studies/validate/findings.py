"""What a validation has found: its counts, and each disagreement."""

from typing import TYPE_CHECKING, Any

from attrs import define, field, frozen

from cpsched.domain.display import Rows, as_frame, as_html
from cpsched.domain.errors import counted
from cpsched.domain.goal import Goal
from cpsched.domain.numbers import lossless
from cpsched.domain.project import Project
from cpsched.formats.projects.project_file import to_document

if TYPE_CHECKING:
    from pandas import DataFrame


@frozen
class Finding:
    """Something is wrong. `project` and `goal` are the smallest question found that shows it."""

    instance: str
    faults: tuple[str, ...]
    project: Project
    goal: Goal
    shrunk: bool

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "faults": list(self.faults),
            "minimize": list(map(str, self.goal.minimize)),
            "bounds": {str(c): lossless(limit) for c, limit in self.goal.bounds.items()},
            "project": to_document(self.project),
        }


@define
class Validation:
    """A question is agreed only if every method proved its answer and nothing clashes.

    On a generated project, or a sum that `validate` made up, a method may instead refuse for
    size or for a feature that it lacks. If fewer than two are left, the question is skipped.
    A made-up question on a variant may have no horizon. Without all proofs it is `left_open`.
    """

    projects: int = 0
    agreed: int = 0
    undecided: list[str] = field(factory=list)
    findings: list[Finding] = field(factory=list)
    with_known_value: int = 0
    proved: dict[str, int] = field(factory=dict)
    longest_seconds: dict[str, float] = field(factory=dict)
    interrupted: bool = False
    refused: dict[str, int] = field(factory=dict)
    skipped: int = 0
    left_open: int = 0

    @property
    def questions(self) -> int:
        return self.agreed + len(self.undecided) + len(self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "projects": self.projects,
            "questions": self.questions,
            "agreed": self.agreed,
            "undecided": self.undecided,
            "disagreements": [finding.to_dict() for finding in self.findings],
            "with_known_value": self.with_known_value,
            "proved": self.proved,
            "refused": self.refused,
            "skipped": self.skipped,
            "left_open": self.left_open,
            "longest_seconds": self.longest_seconds,
            "interrupted": self.interrupted,
        }

    def to_frame(self) -> "DataFrame":
        """A row for each method."""
        return as_frame(*self._table())

    def _repr_html_(self) -> str:
        faults = [
            f"DISAGREEMENT in {finding.instance}: {finding.goal}: {fault}"
            for finding in self.findings
            for fault in finding.faults
        ]
        undecided = [f"undecided: {each}" for each in self.undecided]
        return as_html([*tally(self), *faults, *undecided], *self._table())

    def _table(self) -> tuple[list[str], Rows]:
        rows = [
            [method, count, self.refused.get(method, 0), self.longest_seconds.get(method)]
            for method, count in self.proved.items()
        ]
        return ["method", "proved", "refused", "longest_seconds"], rows


def tally(validation: Validation) -> list[str]:
    notes = [
        f"{counted(validation.projects, 'project')}, {counted(validation.questions, 'question')}: "
        f"{validation.agreed} agreed, {len(validation.undecided)} undecided, "
        f"{len(validation.findings)} in disagreement."
    ]
    if validation.refused:
        notes.append("Refused: too large for the method, or in need of a feature that it lacks.")
    if validation.skipped:
        skipped = counted(validation.skipped, "more question")
        notes.append(f"Skipped: {skipped}, which fewer than two of the methods take.")
    if validation.left_open:
        notes.append(
            f"Left open: {counted(validation.left_open, 'more question')} with no bound on the "
            "makespan. Not every method gave a proof, but no claims clash."
        )
    if validation.with_known_value:
        notes.append(f"Also checked against a known value: {validation.with_known_value}.")
    if validation.interrupted:
        notes.append("Interrupted: the remaining questions were not asked.")
    return notes
