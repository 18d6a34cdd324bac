"""When an engine that works in floating point is believed, and what happens when it is not.

Its tolerances are relative. Once a row holds large numbers, one unit is within them, and the
engine can cut off the optimum and prove another. Its solutions can be checked in integers, but
its proofs cannot, so past `TRUSTED_RANGE` an exact engine makes the proof again.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from copy import copy

from attrs import define

from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, MethodError
from cpsched.domain.search import Search
from cpsched.formulations.linear.program import Listener, Program

# docs/limits.md gives the measurement behind the first. Past the second, a program is refused.
TRUSTED_RANGE, FLOAT_RANGE = 10**4, 10**8
OWN_SHARE = 0.8  # of the time, so that a run that does not finish still gets a bound


def largest_number(program: Program) -> int:
    in_rows = int(abs(program.matrix.data).max(initial=0))
    sizes = {variable: max(-d.low, d.high) for variable, d in program.domains.items()}
    costs = (abs(cost) * max(1, sizes.get(v, 1)) for v, cost in enumerate(program.costs()))
    return max([in_rows, *costs, *sizes.values(), *map(abs, program.right_sides)])


@define
class SolutionsOnly:
    program: Program
    listener: Listener
    best: Collection[int] | None

    def solution(self, ones: Collection[int]) -> None:
        if isinstance(ones, Mapping):  # with large numbers, only an exact solution is one
            ones = {variable: round(value) for variable, value in ones.items()}
            if self.program.violated(ones):
                return
        self.listener.solution(ones)
        value = self.program.objective.at
        if self.best is None or value(ones) < value(self.best):
            self.best = ones

    def bound(self, value: int) -> None:
        pass

    def infeasible(self) -> None:
        pass


class EngineFailure(MethodError):
    """The engine itself gave up, or returned what is no solution."""


def run_confirmed(
    name: str,
    run: Callable[[Program, Search, Listener, float], None],
    run_exact: Callable[[Program, Search, Listener], None],
    program: Program,
    search: Search,
    listener: Listener,
) -> None:
    """`run` takes the seconds that it may use."""
    found = SolutionsOnly(program, listener, program.hint)
    if largest_number(program) <= TRUSTED_RANGE or not search.trusted:
        try:
            return run(program, search, listener, search.seconds_left)
        except EngineFailure as failure:
            if not program.domains:  # with continuous variables, rounding alone can do this
                raise
            search.note(f"CP-SAT took over, in exact arithmetic, since {failure}.")
    else:
        search.note(
            f"The program holds numbers above {TRUSTED_RANGE:,}, where {name} can prove what is "
            "false. So its bounds were not used. CP-SAT went on from its best solution, to "
            "confirm or correct it in exact arithmetic."
        )
        with suppress(EngineFailure):
            run(program, search, found, OWN_SHARE * search.seconds_left)
    search.checkpoint()
    began, hinted = monotonic(), copy(program)
    hinted.hint = found.best
    try:
        run_exact(hinted, search, listener)
    except InputError as error:
        search.note(f"CP-SAT could not do so: {error}.")
    finally:
        search.statistics["confirm_seconds"] = monotonic() - began
