"""The LP relaxation of a linear formulation."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial

from cpsched.analysis.problem import Infeasible
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError
from cpsched.domain.goal import Goal
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.numbers import Number
from cpsched.domain.project import Project
from cpsched.domain.search import Option, Search
from cpsched.domain.settings import Settings
from cpsched.engines.mathopt import lp, mip
from cpsched.engines.parameters import voids_proof
from cpsched.formulations.linear.formulation import Encoding, Formulation
from cpsched.formulations.linear.program import Engine
from cpsched.solving.failures import blamed
from cpsched.solving.named import linear
from cpsched.solving.named.objectives import confirms
from cpsched.solving.registry import formulation_named, method_named, resolve_options
from cpsched.solving.supervision import supervise

_EXACT = Engine("cpsat", mip.run_exact, mixed=True)


def lp_bound(
    project: Project,
    minimize: str | Iterable[str] = "makespan",
    bounds: Mapping[str, Number] | None = None,
    *,
    method: str = "time-start",
    time_limit: float = DEFAULT_TIME_LIMIT,
    options: Mapping[str, Option] | None = None,
) -> float | None:
    """The LP bound on the first criterion: inf if the LP is infeasible, None if time ran out."""
    goal = Goal.of(project, minimize, bounds)
    chosen = resolve_options(method_named(method), options or {})
    formulation = formulation_named(method)
    if formulation is None:
        raise InputError(f"{method} is not a linear formulation, so it has no LP relaxation")
    if doubts := voids_proof("highs", chosen):
        raise InputError(*doubts, "So there would be no LP bound to report.")
    return relax(project, goal, formulation, Settings.of(time_limit, options=chosen))


def relax(
    project: Project, goal: Goal, formulation: Formulation[Encoding], settings: Settings
) -> float | None:
    if voids_proof("highs", settings.options):
        return None
    search = Search(
        project=project,
        criterion=goal.minimize[0],
        bounds=goal.bounds,
        options=settings.options,
        workers=settings.workers,
        deadline=monotonic() + settings.time_limit,
    )
    found: list[float] = []

    def run(search: Search) -> None:
        with suppress(Infeasible):
            for built, beyond in linear.programs(formulation, search):
                if (units := lp.relax(built.program, search)) is None:
                    return
                if units < math.inf and built.replaced:
                    claimed = math.ceil(units - 1e-6 * max(1, abs(units)))
                    if not confirms(built, partial(linear.run_on, _EXACT), claimed):
                        return
                valid, measure = built.claims.lp_bound(units), built.problem.objective
                if units < math.inf:
                    if beyond == -math.inf:
                        raise InputError(
                            "the criterion has no least value here; bound the makespan"
                        )
                    within = float(measure.offset) + float(measure.step) * valid
                    found.append(min(within, float(beyond)))
                    return
        found.append(math.inf)

    with blamed(formulation.name):
        if supervise(run, search):
            raise KeyboardInterrupt
    return found[0] if found else None
