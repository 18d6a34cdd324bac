"""A CP-SAT formulation as a method."""

import math
from collections.abc import Sequence

from attrs import evolve, frozen
from ortools.sat.python.cp_model import CpModel

from cpsched.analysis.problem import Plan
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import MethodError
from cpsched.domain.features import require_features
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Search
from cpsched.engines import cpsat
from cpsched.formulations.interval import breaches
from cpsched.formulations.interval.formulation import CpEncoding, CpFormulation
from cpsched.formulations.stated import STATED
from cpsched.solving import widening
from cpsched.solving.failures import require_encoding
from cpsched.solving.named import objectives, side_constraints
from cpsched.solving.named.claims import Claims
from cpsched.solving.named.preparation import (
    around,
    is_our_own,
    objection,
    prepare,
)


@frozen
class Built:
    claims: Claims
    model: CpModel
    encoding: CpEncoding

    @property
    def replaced(self) -> bool:
        if not (stated := STATED.get(self.model)):
            return False
        proto = self.model.proto
        return not proto.has_objective() or str(proto.objective) != str(
            stated.objective.proto.objective
        )

    def reporting_to(self, claims: Claims) -> "Built":
        return evolve(self, claims=claims)

    def restore(self) -> None:
        self.model.proto.objective.copy_from(STATED[self.model].objective.proto.objective)

    def objective_at(self, values: Sequence[int]) -> int:
        objective = self.model.proto.objective
        terms = zip(objective.vars, objective.coeffs, strict=True)
        return round(objective.offset) + sum(c * values[variable] for variable, c in terms)

    def values_of(self, plan: Plan) -> dict[int, int]:
        """By way of the hints, which a running solve no longer reads."""
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        self.encoding.hint(plan)
        hint = self.model.proto.solution_hint
        values = dict(zip(hint.vars, hint.values, strict=True))
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        return values

    def admits(self, plan: Plan) -> bool:
        return breaches.fits(self.model, self.values_of(plan))

    def broken_by(self, plan: Plan) -> list[str]:
        return breaches.broken(self.model, self.values_of(plan))


def _built(
    formulation: CpFormulation[CpEncoding], claims: Claims, plan: Plan | None = None
) -> Built:
    began, search, model = monotonic(), claims.search, CpModel()
    model.checkpoint = search.checkpoint  # type: ignore[attr-defined]
    built = Built(claims, model, formulation.build(claims.problem, model))
    require_encoding(built.encoding, formulation.build)
    proto = model.proto
    scale = proto.objective.scaling_factor if proto.has_objective() else 1
    objectives.require_same_measure(claims.problem, model)
    if proto.has_floating_point_objective() or scale not in (0, 1):
        if built.replaced:
            raise objectives.not_the_criterion(
                claims.problem, "it is not minimised, or not in whole numbers"
            )
        raise MethodError("the model must minimise an objective in whole numbers")
    if start := claims.start(plan, built):
        built.encoding.hint(start)
    search.statistics |= {
        "variables": len(proto.variables),
        "constraints": len(proto.constraints),
        "build_seconds": monotonic() - began,
    }
    return built


def _within_horizon(formulation: CpFormulation[CpEncoding], search: Search) -> Built:
    if formulation.side_constraints:
        return _built(formulation, side_constraints.prepare(search))
    return _built(formulation, *prepare(search, vouched=is_our_own(formulation.build)))


def build(formulation: CpFormulation[CpEncoding], search: Search) -> Built:
    """The one model that holds an optimal schedule."""
    require_features(formulation.name, formulation.features, search.needs)
    return _within_horizon(formulation, widening.with_horizon(search, formulation.side_constraints))


def vet(
    formulation: CpFormulation[CpEncoding], search: Search, schedule: Schedule
) -> Schedule | str:
    """A hint may leave variables free, so only the solution that completes it counts."""
    claims, plan = around(search, schedule)
    built = _built(formulation, claims)
    values, fixed = built.values_of(plan), built.model.clone()
    for index, value in values.items():
        fixed.add(fixed.get_int_var_from_proto_index(index) == value)
    solutions: list[Sequence[int]] = []
    cpsat.run(fixed, search, solutions.append, lambda bound: None, {}, breaches.SECONDS)
    if not solutions:
        return objection(breaches.broken(built.model, values))
    return claims.problem.schedule(built.encoding.plan(solutions[-1]))


def _solve(built: Built) -> None:
    claims, replaced = built.claims, built.replaced

    def on_solution(values: Sequence[int]) -> None:
        plan = built.encoding.plan(values)
        if replaced:
            objectives.require_counted(claims.problem, plan, built.objective_at(values))
        claims.plan(plan)

    # A plug-in's model is looked at while it is being solved, so CP-SAT gets a copy.
    model = built.model if type(claims) is Claims else built.model.clone()
    outcome = cpsat.run(model, claims.search, on_solution, claims.bound)
    claims.search.statistics["nodes"] = outcome.nodes
    if outcome.infeasible:
        claims.bound(math.inf)


def run(formulation: CpFormulation[CpEncoding], search: Search) -> None:
    def solve(search: Search) -> None:
        objectives.solve_held(_within_horizon(formulation, search), _solve)

    widening.run(search, solve, formulation.side_constraints)
