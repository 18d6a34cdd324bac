"""Holds a plug-in that has replaced a built-in model's objective to the criterion.

The new objective may be the criterion written another way, or something else. No sample of
schedules can tell, since the two may differ in the best schedule alone. So its bound counts only as
far as the same model confirms it under the built-in objective.
"""

import math
from collections.abc import Callable
from typing import Protocol, Self, TypeVar

from attrs import define

from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import MethodError
from cpsched.domain.numbers import readable
from cpsched.domain.search import side_search
from cpsched.formulations.stated import STATED
from cpsched.solving.named.claims import Claims

OWN_SHARE = 0.7  # of the time; the rest is kept for confirming


class Model(Protocol):
    @property
    def claims(self) -> Claims: ...

    @property
    def replaced(self) -> bool:
        """Whether its objective is no longer the one that a built-in model gave it."""

    def reporting_to(self, claims: Claims) -> Self: ...

    def restore(self) -> None:
        """Puts the built-in objective back."""


M = TypeVar("M", bound=Model)


def not_the_criterion(problem: Problem, evidence: str) -> MethodError:
    return MethodError(
        f"the objective was replaced by one that is not the {problem.criterion}: {evidence}. "
        "A formulation must minimise the criterion that it is asked for"
    )


def require_same_measure(problem: Problem, model: object) -> None:
    if model in STATED and STATED[model].measure != problem.objective:
        raise not_the_criterion(problem, "the built-in model was given another measure")


def require_counted(problem: Problem, plan: Plan, objective: int) -> None:
    """A solution's objective may have slack, but cannot be less than its schedule's value."""
    if objective < (units := problem.units(plan)):
        low, value = (readable(problem.objective.value(each)) for each in (objective, units))
        raise not_the_criterion(problem, f"it gives {low} for a schedule with {value}")


def _require_unbeaten(problem: Problem, claimed: float, units: int) -> None:
    if units < claimed:
        least, value = (readable(problem.objective.value(int(u))) for u in (claimed, units))
        raise not_the_criterion(problem, f"it is never below {least}, but a schedule has {value}")


@define
class _Withheld(Claims):
    """Passes on the schedules, and keeps the bound back."""

    outer: Claims
    claimed: float = 0

    def plan(self, plan: Plan) -> None:
        self.outer.plan(plan)

    def bound(self, units: float) -> None:
        self.claimed = max(self.claimed, units)


@define
class _Confirming(Claims):
    on_plan: Callable[[Plan], None]
    on_bound: Callable[[float], None]
    claimed: float

    def plan(self, plan: Plan) -> None:
        _require_unbeaten(self.problem, self.claimed, self.problem.units(plan))
        self.on_plan(plan)

    def bound(self, units: float) -> None:
        self.on_bound(min(units, self.claimed))
        if units >= self.claimed:
            self.search.stop()


def _confirm(
    built: M,
    solve: Callable[[M], None],
    claimed: float,
    on_plan: Callable[[Plan], None],
    on_bound: Callable[[float], None],
) -> None:
    search, began = built.claims.search, monotonic()
    built.restore()
    with side_search(search) as side:
        problem = built.claims.problem
        solve(built.reporting_to(_Confirming(side, problem, on_plan, on_bound, claimed)))
    search.statistics["confirm_seconds"] = monotonic() - began


def confirms(built: M, solve: Callable[[M], None], claimed: int) -> bool:
    """Whether the model is shown in time to have no schedule with fewer units."""
    bounds: list[float] = [0]
    _confirm(built, solve, claimed, lambda plan: None, bounds.append)
    return max(bounds) >= claimed


def solve_held(built: M, solve: Callable[[M], None]) -> None:
    if not built.replaced:
        solve(built)
        return
    claims, search = built.claims, built.claims.search
    search.note(
        "The formulation replaces the objective, so its bound counts only as far as the same "
        "model confirmed it under the built-in objective."
    )
    with side_search(search, OWN_SHARE) as side:
        side.statistics, own = search.statistics, _Withheld(side, claims.problem, claims)
        solve(built.reporting_to(own))
    if own.claimed == math.inf:  # which holds under any objective
        claims.bound(math.inf)
        return
    if search.objective is not None:
        best = claims.problem.objective.units_within(search.objective)
        _require_unbeaten(claims.problem, own.claimed, best)
    _confirm(built, solve, own.claimed, claims.plan, claims.bound)
