"""Runs a CP-SAT model within a search's limits."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ortools.sat.python import cp_model

from cpsched.domain.errors import InputError
from cpsched.domain.search import Option, Search
from cpsched.engines.parameters import SAT_SAFEGUARDS, engine_parameters, sat_parameters

# CP-SAT's deterministic time runs several times slower than the clock on scheduling models.
WORK_PER_SECOND = 0.05
_POLL_SECONDS = 0.01


class Outcome(NamedTuple):
    infeasible: bool = False
    nodes: int = 0


class _Relay(cp_model.CpSolverSolutionCallback):
    """Passes on what CP-SAT reports. An exception must not unwind through its threads."""

    def __init__(self, solver: cp_model.CpSolver, on_solution: Callable[[Sequence[int]], object]):
        super().__init__()
        self.error: BaseException | None = None
        self._solver = solver
        self._on_solution = on_solution

    def guarded(self, action: Callable[[], object]) -> None:
        try:
            action()
        except BaseException as error:
            self.error = self.error or error
            self._solver.stop_search()

    def on_solution_callback(self) -> None:
        self.guarded(lambda: self._on_solution(list(self.response_proto.solution)))


@contextmanager
def _watched(solver: cp_model.CpSolver, until: Callable[[], bool] | None) -> Iterator[None]:
    done = threading.Event()

    def watch(is_over: Callable[[], bool]) -> None:
        while not done.wait(_POLL_SECONDS):
            if is_over():
                solver.stop_search()

    if until:
        threading.Thread(target=watch, args=[until], daemon=True).start()
    try:
        yield
    finally:
        done.set()


def run(
    model: cp_model.CpModel,
    search: Search,
    on_solution: Callable[[Sequence[int]], object],
    on_bound: Callable[[int], None],
    parameters: Mapping[str, Option] | None = None,
    seconds: float = math.inf,
    until: Callable[[], bool] | None = None,
) -> Outcome:
    """The model's objective must be a whole number from 0. The user's parameters come last.

    `until` is asked often, from another thread, whether to stop early.
    """
    if search.stopped:
        return Outcome()
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = search.workers
    settings.random_seed = search.seed
    settings.catch_sigint_signal = False  # else the process loses its own handler for good
    if search.work is None:
        settings.max_time_in_seconds = min(seconds, search.seconds_left)
    else:
        settings.max_time_in_seconds = search.seconds_left
        settings.max_deterministic_time = min(seconds, search.work) * WORK_PER_SECOND
    chosen = {**SAT_SAFEGUARDS, **(parameters or {}), **engine_parameters("cpsat", search.options)}
    settings.merge_text_format(sat_parameters(chosen))

    def report(bound: float) -> None:
        if math.isfinite(bound):
            on_bound(round(bound))

    relay = _Relay(solver, on_solution)
    solver.best_bound_callback = lambda bound: relay.guarded(lambda: report(bound))
    with search.on_stop(solver.stop_search), _watched(solver, until):
        status = solver.solve(model, relay)
    if relay.error:
        raise relay.error
    if status == cp_model.MODEL_INVALID:
        reason = (solver.solution_info() or model.validate()).splitlines()[0]
        raise InputError(f"CP-SAT refuses the model or its parameters: {reason[:200]}")
    if status != cp_model.INFEASIBLE:
        report(solver.best_objective_bound)
    return Outcome(status == cp_model.INFEASIBLE, solver.num_branches)
