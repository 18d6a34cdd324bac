"""What a linear formulation is, whether built in or a plug-in."""

from collections.abc import Callable, Collection
from typing import Generic, Protocol, TypeVar

from attrs import field, frozen

from cpsched.analysis.problem import Plan, Problem
from cpsched.domain import limits
from cpsched.domain.features import as_features
from cpsched.formulations.linear.program import Linear, Program, too_large
from cpsched.formulations.stated import STATED, Stated


class Encoding(Protocol):
    """Translates between plans and the solutions of a `Program`."""

    def plan(self, ones: Collection[int]) -> Plan: ...

    def ones(self, plan: Plan) -> Collection[int]: ...


def minimize(problem: Problem, program: Program, objective: Linear) -> None:
    program.objective = objective
    STATED[program] = Stated(problem.objective, Linear.sum([objective]))


E = TypeVar("E", bound=Encoding, covariant=True)


@frozen
class Formulation(Generic[E]):
    """`build` fills an empty program, whose objective must be in `problem.objective`'s units."""

    name: str
    build: Callable[[Problem, Program], E]
    summary: str = ""
    nonzeros: Callable[[Problem], int] | None = field(default=None, kw_only=True)
    """A quick estimate, by which a program too large to build is refused at once."""
    side_constraints: bool = field(default=False, kw_only=True)
    """Whether it has rows that forbid schedules of the project, beyond breaking symmetry."""
    features: frozenset[str] = field(default=frozenset(), converter=as_features, kw_only=True)
    """What it handles beyond the paper's problem. It is never given a question that needs more."""

    def require_buildable(self, problem: Problem) -> None:
        if self.nonzeros and (estimate := self.nonzeros(problem)) > limits.NONZEROS:
            raise too_large(f"about {estimate:,}")
