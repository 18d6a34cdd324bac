"""Finds claims about one question that cannot all be true."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from attrs import evolve, frozen

from cpsched.domain.criteria import Criterion
from cpsched.domain.goal import Goal
from cpsched.domain.numbers import Exact, readable
from cpsched.domain.project import Project
from cpsched.domain.result import Result, Status
from cpsched.formats.known_values.lookup import Known


@frozen
class Answer:
    """What one source says: values reached for the criteria in order, and what it has proved."""

    source: str
    values: tuple[Exact, ...] | None = None
    bound: Exact | None = None
    optimal: bool = False
    infeasible: bool = False

    @classmethod
    def of(cls, result: Result) -> "Answer":
        criteria = result.criteria
        return cls(
            result.method,
            tuple(criteria[c] for c in result.goal.minimize) if criteria else None,
            result.bound,
            result.status is Status.OPTIMAL,
            result.status is Status.INFEASIBLE,
        )


def disagreements(answers: Sequence[Answer]) -> Iterator[str]:
    """Each proof that another source's schedule refutes."""
    for prover, finder in permutations(answers, 2):
        if finder.values is None:
            continue
        found = ", ".join(map(readable, finder.values))
        if prover.infeasible:
            yield f"{prover.source} says infeasible, but {finder.source} reaches {found}"
        elif (
            prover.optimal and prover.values and finder.values < prover.values[: len(finder.values)]
        ):
            # A source that gives fewer criteria is compared on those alone.
            claimed = ", ".join(map(readable, prover.values))
            yield f"{prover.source} says {claimed} is optimal, but {finder.source} reaches {found}"
        elif prover.bound is not None and prover.bound > finder.values[0]:
            bound = readable(prover.bound)
            yield f"{prover.source} has the bound {bound}, but {finder.source} reaches {found}"


def known_answers(known: Known | None, project: Project, goal: Goal) -> list[Answer]:
    """What a table of least makespans says of a question."""
    if known and project.rules:  # they may forbid the table's schedule, but allow no shorter one
        known = evolve(known, upper=None) if known.infeasible or known.lower is not None else None
    if known is None:
        return []
    asked = not goal.bounds and goal.minimize[0] is Criterion.MAKESPAN
    return [table_answer(known)] if asked or known.infeasible else []


def table_answer(known: Known) -> Answer:
    values = None if known.upper is None else (known.upper,)
    return Answer("the table", values, known.lower, infeasible=known.infeasible)
