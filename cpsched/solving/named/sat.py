"""The method `sat`: asks a SAT solver for ever better schedules, until there is none."""

import math

from cpsched.analysis.problem import Problem
from cpsched.analysis.serial import adopted
from cpsched.analysis.windows import lower_bound
from cpsched.domain.clock import monotonic
from cpsched.domain.search import Search
from cpsched.engines.cadical import run as cadical
from cpsched.formulations.clauses.encoding import Encoding
from cpsched.formulations.clauses.limits import Bound
from cpsched.solving import widening
from cpsched.solving.named.preparation import first_schedule

CONFLICTS_PER_SECOND = 2_000  # in repeatable mode


def load() -> None:
    cadical.start_worker()


def _encoded(search: Search, more: list[Bound]) -> Encoding:
    began, bounds = monotonic(), [Bound(*entry) for entry in search.bounds.items()]
    encoding = Encoding(search.project, [*bounds, *more], search.checkpoint)
    search.statistics |= {
        "variables": encoding.formula.variables,
        "constraints": encoding.formula.clauses,
        "horizon": encoding.horizon,
        "build_seconds": search.statistics.get("build_seconds", 0) + monotonic() - began,
    }
    return encoding


def run(search: Search) -> None:
    cadical.require_installed("pysat")
    search.versions["cadical"] = cadical.VERSION
    widening.run(search, _run_within_horizon)


def _run_within_horizon(search: Search) -> None:
    """The stride doubles while schedules are found, and shrinks when none is."""
    problem = Problem.of(search.project, search.criterion, search.bounds)
    measure = problem.objective
    search.known_bound = measure.value(lower_bound(problem))
    if search.options["warm_start"] and (first := first_schedule(problem, search)):
        search.offer(first)
    allowed = math.inf if search.work is None else search.work * CONFLICTS_PER_SECOND
    stride, conflicts = 1, 0
    if problem.texts and search.objective is not None:  # a variant's first schedule may be far off
        stride = max(1, measure.units_within(search.objective))
    while not search.stopped and conflicts < allowed:
        target = None
        if search.objective is not None:
            best = measure.units_within(search.objective)
            least = 0 if search.bound is None else measure.units_within(search.bound)
            target = max(best - stride, (least + best - 1) // 2)
        more = [] if target is None else [Bound(search.criterion, measure.value(target))]
        encoding = _encoded(search, more)
        answer = cadical.solve(
            encoding.formula, search.checkpoint, seed=search.seed, conflicts=allowed - conflicts
        )
        search.statistics["conflicts"] = conflicts = conflicts + answer.conflicts
        if answer.satisfiable:
            search.offer(schedule := encoding.schedule(answer.true))
            if plan := adopted(problem, schedule):  # a model has no reason to start early
                search.offer(problem.schedule(plan))
            stride *= 2
        elif answer.satisfiable is None:
            return
        elif target is None:
            search.prove_infeasible()
        else:
            search.prove(measure.value(target + 1))
            stride = max(1, stride // 4)
