"""A linear formulation on an engine, as a method."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module

from attrs import evolve, frozen

from cpsched.analysis.problem import Infeasible, Plan, Problem
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, MethodError
from cpsched.domain.features import require_features
from cpsched.domain.numbers import Exact
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method, Search
from cpsched.engines import jobs
from cpsched.engines.commercial import backends as commercial
from cpsched.engines.mathopt import mip
from cpsched.formulations.continuous import programs as continuous
from cpsched.formulations.linear.formulation import Encoding, Formulation
from cpsched.formulations.linear.program import Engine, Linear, Program
from cpsched.formulations.stated import STATED
from cpsched.formulations.time_indexed import programs as time_indexed
from cpsched.solving import widening
from cpsched.solving.failures import require_encoding
from cpsched.solving.named import objectives, side_constraints
from cpsched.solving.named.claims import Claims
from cpsched.solving.named.preparation import (
    around,
    is_our_own,
    objection,
    own_rules,
    prepare,
    switches_for,
)

FORMULATIONS: tuple[Formulation[Encoding], ...] = (
    *time_indexed.FORMULATIONS,
    *continuous.FORMULATIONS,
)


@frozen
class Built:
    """A program, and the way from its solutions and bounds back to the search."""

    claims: Claims
    program: Program
    encoding: Encoding

    @property
    def problem(self) -> Problem:
        return self.claims.problem

    @property
    def replaced(self) -> bool:
        if not (stated := STATED.get(self.program)):
            return False
        change = self.program.objective - stated.objective
        costs: Counter[int] = Counter()
        for variable, coefficient in zip(change.variables, change.coefficients, strict=True):
            costs[variable] += coefficient
        return bool(change.constant) or any(costs.values())

    def reporting_to(self, claims: Claims) -> "Built":
        return evolve(self, claims=claims)

    def restore(self) -> None:
        self.program.objective = STATED[self.program].objective

    def broken_rows(self, ones: Collection[int]) -> list[str]:
        return [self.program.row_names[row] for row in self.program.violated(ones)]

    def broken_by(self, plan: Plan) -> list[str]:
        return self.broken_rows(self.encoding.ones(plan))

    def admits(self, plan: Plan) -> bool:
        return not self.broken_by(plan)

    def solution(self, ones: Collection[int]) -> None:
        if broken := self.broken_rows(ones):
            raise MethodError(f"the engine's solution breaks the row {broken[0]!r}")
        plan = self.encoding.plan(ones)
        if (objective := round(self.program.objective.at(ones))) < self.problem.units(plan):
            if self.replaced:
                objectives.require_counted(self.problem, plan, objective)
            raise MethodError(f"the program's objective is not the {self.problem.criterion}")
        self.claims.plan(plan)

    def bound(self, value: int) -> None:
        self.claims.bound(value)

    def infeasible(self) -> None:
        self.claims.bound(math.inf)


def _built(formulation: Formulation[Encoding], claims: Claims, plan: Plan | None = None) -> Built:
    search = claims.search
    formulation.require_buildable(claims.problem)
    began = monotonic()
    program = Program(search.checkpoint)
    encoding = formulation.build(claims.problem, program)
    require_encoding(encoding, formulation.build)
    objectives.require_same_measure(claims.problem, program)
    program.objective = Linear() + program.objective  # a plug-in may give a plain number
    built = Built(claims, program, encoding)
    if start := claims.start(plan, built):
        program.hint = encoding.ones(start)
    search.statistics |= {
        "variables": program.size,
        "constraints": len(program.senses),
        "nonzeros": program.matrix.nnz,
        "build_seconds": monotonic() - began,
    }
    return built


def _within_horizon(formulation: Formulation[Encoding], search: Search) -> Built:
    if formulation.side_constraints:
        return _built(formulation, side_constraints.prepare(search))
    return _built(formulation, *prepare(search, vouched=is_our_own(formulation.build)))


def build(formulation: Formulation[Encoding], search: Search) -> Built:
    """The one program that holds an optimal schedule."""
    require_features(formulation.name, formulation.features, search.needs)
    return _within_horizon(formulation, widening.with_horizon(search, formulation.side_constraints))


def programs(
    formulation: Formulation[Encoding], search: Search
) -> Iterator[tuple[Built, Exact | float]]:
    """One for each longer horizon, with a bound on the better schedules beyond it."""
    require_features(formulation.name, formulation.features, search.needs)
    for stage, beyond in widening.stages(search, formulation.side_constraints):
        with suppress(Infeasible):
            yield _within_horizon(formulation, stage), beyond


def _vet(formulation: Formulation[Encoding], search: Search, schedule: Schedule) -> Schedule | str:
    claims, plan = around(search, schedule)
    built = _built(formulation, claims)
    ones = built.encoding.ones(plan)
    if broken := built.broken_rows(ones):
        return objection(broken)
    return built.problem.schedule(built.encoding.plan(ones))


def run_on(engine: Engine, built: Built) -> None:
    engine.run(built.program, built.claims.search, built)


def _run(formulation: Formulation[Encoding], engine: Engine, search: Search) -> None:
    def solve(search: Search) -> None:
        built = _within_horizon(formulation, search)
        if built.program.domains and not engine.mixed:
            raise InputError(
                f"the engine {engine.name} takes only 0-1 variables, and {formulation.name} has "
                "integer or continuous ones"
            )
        if is_our_own(formulation.build):
            run_on(engine, built)
        else:
            objectives.solve_held(built, partial(run_on, engine))

    if engine in commercial.ENGINES:
        commercial.require_installed(engine.name)  # before a long build
    widening.run(search, solve, formulation.side_constraints)


def _load(engine: Engine, workers: int) -> None:
    import_module("scipy.sparse")
    for backend in (*mip.BACKENDS, *commercial.BACKENDS):
        if backend.name == engine.name:
            jobs.start_worker(backend, workers)


def linear_method(name: str, formulation: Formulation[Encoding], engine: Engine) -> Method:
    run, load = partial(_run, formulation, engine), partial(_load, engine)
    switches = switches_for(formulation.side_constraints)
    return Method(
        name,
        run,
        formulation.summary,
        switches=switches,
        engine=engine.name,
        load=load,
        features=formulation.features,
        own_rules=own_rules(
            formulation.build, formulation.side_constraints, partial(_vet, formulation)
        ),
    )
