"""Solves a question that has no safe horizon, as questions with ever longer bounds on the makespan.

What holds within a horizon holds for all schedules as far as `Horizons.beyond` says.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from cpsched.analysis.horizons import Horizons
from cpsched.analysis.problem import Infeasible
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError
from cpsched.domain.features import IRREGULAR
from cpsched.domain.goal import tightened
from cpsched.domain.numbers import Exact, exact
from cpsched.domain.search import Search, side_search

# A safe horizon is taken at once if it is at most this many times the one that would be tried.
NEAR = 4


def _horizons(search: Search, side_constraints: bool) -> Horizons | None:
    """None if the usual horizon is safe."""
    if not side_constraints and IRREGULAR not in search.needs:
        return None
    horizons = Horizons(search.project, search.criterion, search.bounds, not side_constraints)
    search.known_bound = horizons.least
    return horizons


def _lengths(search: Search, horizons: Horizons) -> Iterator[int]:
    """They double until there is a schedule. A horizon that holds any better one is then next."""
    tried, length = -1, horizons.usual
    while True:
        safe = horizons.holding(search.objective)
        known = max((assignment.finish for assignment in search.best or ()), default=0)
        if safe is not None and (Criterion.MAKESPAN in search.bounds or safe <= NEAR * length):
            length = safe
        elif safe is None and search.best and tried >= 0:
            return
        if (length := max(length, known)) <= tried:
            return
        yield (tried := length)
        length *= 2


def _within(search: Search, horizon: int) -> Search:
    search.bounds = tightened(search.bounds, Criterion.MAKESPAN, horizon)
    return search


def with_horizon(search: Search, side_constraints: bool = False) -> Search:
    """For one model that holds a best schedule, as an exported one must."""
    if not (horizons := _horizons(search, side_constraints)):
        return search
    if (safe := horizons.holding()) is None:
        what = "a formulation with side constraints" if side_constraints else "this variant"
        raise InputError(f"{what} has no safe horizon; give one as a bound on the makespan")
    return _within(search, safe)


def stages(search: Search, side_constraints: bool) -> Iterator[tuple[Search, Exact | float]]:
    """The question within each horizon, with a bound on whatever better schedule lies beyond."""
    if not (horizons := _horizons(search, side_constraints)):
        yield search, math.inf
        return
    for length in _lengths(search, horizons):
        with side_search(search) as side:
            yield _within(side, length), horizons.beyond(length)


def _relay(search: Search, beyond: Exact | float, side: Search) -> None:
    if side.best and (search.objective is None or side.objective != search.objective):
        search.offer(side.best)
    bound = math.inf if side.infeasible else -math.inf if side.bound is None else side.bound
    if (least := min(bound, beyond)) == math.inf:
        search.prove_infeasible()
    elif (number := exact(least)) is not None:
        search.prove(number)


def _solve_within(
    search: Search, horizon: int, beyond: Exact | float, solve: Callable[[Search], None]
) -> bool:
    """Whether that settled the question within the horizon."""
    with side_search(search) as side:
        _within(side, horizon).statistics = search.statistics
        if search.best:
            side.offer(search.best)
        if search.bound is not None:
            side.prove(search.bound)
        side.on_progress = partial(_relay, search, beyond)
        try:
            if not side.stopped:
                solve(side)
        except Infeasible:
            side.prove_infeasible()
        finally:
            if side.best:  # one that ties may be tidier
                search.offer(side.best)
    side.conclude()
    _relay(search, beyond, side)
    return side.proved or not (search.trusted or side.best)


def run(search: Search, solve: Callable[[Search], None], side_constraints: bool = False) -> None:
    """`solve` is only ever given a question whose usual horizon is safe, or that has a bound."""
    if not (horizons := _horizons(search, side_constraints)):
        solve(search)
        return
    settled: int | None = None
    try:
        for length in _lengths(search, horizons):
            beyond = horizons.beyond(length, search.objective)
            if beyond == math.inf and settled is None:  # this one horizon is all that it takes
                solve(_within(search, length))
                return
            if not _solve_within(search, length, beyond, solve):
                break
            settled, best = length, search.objective
            if best is not None and horizons.beyond(length, best) >= best:
                search.prove(best)
            if search.stopped:
                break
    except InputError as error:
        if settled is None:
            raise
        search.note(f"The horizon cannot be widened further: {error}.")
    finally:
        unsafe = horizons.holding(search.objective) is None
        if (unsafe or settled is not None) and not search.proved and search.trusted:
            known = f"No {'better ' * bool(search.best)}schedule ends by {settled}. "
            cause = "side constraints" if side_constraints else "these rules and criteria"
            search.note(
                f"{known * (settled is not None)}With {cause} a later one may exist; "
                "bound the makespan to get a proof."
            )
