"""`auto` for a variant: a project with rules, or a question with a criterion of its own.

Nothing tells in advance which proof or search suits a variant. So the stages take turns, each
twice as long as its last, and a free worker takes the one that has had least time for its worth.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from attrs import define, evolve

from cpsched.analysis.observed import observer
from cpsched.analysis.problem import Infeasible
from cpsched.analysis.serial import adopted
from cpsched.domain.checker import violations
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion, own_parts
from cpsched.domain.features import WITH_VARIANTS, Support
from cpsched.domain.project import plain
from cpsched.domain.search import Search, side_search
from cpsched.kernels.annealing.driver import Annealer
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.kernels.incumbent import known_makespan
from cpsched.kernels.loading import loader
from cpsched.kernels.squeezing.peaks import PEAK_SQUEEZE, PeakSqueezer
from cpsched.solving.auto.neighbourhoods import Neighbourhoods
from cpsched.solving.auto.proving import BY_CORES, FROM_BELOW, WITH_LP, WITHOUT_LP, Prover
from cpsched.solving.auto.rounds import Round, run_rounds
from cpsched.solving.auto.shared_model import SharedModel

# The first turn of a stage. A large model must have the time to be presolved.
FIRST_TURN_SECONDS, SECONDS_PER_VARIABLE = 0.2, 5e-4
# A stage whose last turn made progress is worth this many of the others.
WORTH_OF_PROGRESS = 3
# Where the squeeze applies, it finds far better schedules than the other stages.
SQUEEZE_SHARE = 5
# The plain project's bound comes early or not at all.
PLAIN_SHARE, MOST_PLAIN_SECONDS = 0.15, 10.0
# These are this module's own lanes. CP-SAT's portfolio has any other workers.
LANES = 2

# Rules that read no time hold wherever the activities are moved to.
RESCHEDULING = Support("the annealing under rules", WITH_VARIANTS - {"criteria"})


def bound_by_plain(search: Search, solve: Callable[[Search], None], workers: int) -> None:
    """Rules only take schedules away. So what `solve` proves without them holds with them."""
    if own_parts([search.criterion]) or not search.options["relax"]:
        return

    def relay(side: Search) -> None:
        if side.best and not any(violations(search.project, side.best, search.bounds)):
            search.offer(side.best)
        if side.infeasible:
            search.prove_infeasible()
        elif side.bound is not None:
            search.prove(side.bound)

    bounds = {c: limit for c, limit in search.bounds.items() if not own_parts([c])}
    changes: dict[str, Any] = {
        "project": plain(search.project),
        "bounds": bounds,
        "workers": workers,
    }
    with side_search(search, PLAIN_SHARE, MOST_PLAIN_SECONDS, **changes) as side:
        side.notes, side.on_progress = [], relay
        if search.best:
            side.offer(search.best)
        try:
            solve(side)
        except Infeasible:
            search.prove_infeasible()


def _anneal(prover: Prover, seconds: float) -> bool:
    """Among the modes that the rules cannot tell from those of the best schedule."""
    search, problem = prover.search, prover.problem
    if not (search.best and (plan := adopted(problem, search.best))):
        return False
    observe = observer(problem)
    modes = tuple(
        tuple(mode for mode in each if observe(i, mode.number) == observe(i, plan.modes[i].number))
        for i, each in enumerate(problem.modes)
    )
    free = evolve(problem, modes=modes, features=problem.features - {"rules"}, project=None)
    if (kernels := loader.kernels()) and not ANNEALING.obstacle(free, known_makespan(search)):
        search.statistics["annealed"] = 1
        Annealer(search, free, kernels.anneal, round(1000 * seconds)).cool(seconds)
    return prover.best != problem.units(plan)


def _squeezing(prover: Prover) -> Callable[[float], bool]:
    """For a problem that `PEAK_SQUEEZE` takes. It keeps its state from turn to turn."""
    squeezers: list[PeakSqueezer] = []

    def run(seconds: float) -> bool:
        before = prover.best
        if not squeezers and (kernels := loader.kernels()):
            prover.search.statistics["annealed"] = 1
            squeezers.append(PeakSqueezer(prover.search, prover.problem, kernels.squeeze))
        for squeezer in squeezers:
            squeezer.run(seconds)
        return prover.best != before

    return run


@define
class _Stage:
    run: Callable[[float], object]
    """For so many seconds. It says whether it made progress."""
    needs_a_schedule: bool = False
    once: bool = False
    share: float = 1
    """Of the time, against the others."""
    spent: float = 0
    worth: float = 1
    is_running: bool = False


class _Turns:
    def __init__(self, prover: Prover, stages: list[_Stage], first: float) -> None:
        self._prover, self._stages, self._lock = prover, stages, threading.Lock()
        self._first = first

    def _next(self) -> _Stage:
        with self._lock:
            has_schedule = self._prover.best is not None
            ready = (s for s in self._stages if has_schedule or not s.needs_a_schedule)
            free = (s for s in ready if not s.is_running)
            stage = min(free, key=lambda s: s.spent / (s.worth * s.share))
            stage.is_running = True
            return stage

    def lane(self, this: Round) -> None:
        while not self._prover.search.stopped:
            stage, began = self._next(), monotonic()
            stage.worth = (
                WORTH_OF_PROGRESS if stage.run(seconds := max(self._first, stage.spent)) else 1
            )
            stage.spent += max(seconds / 2, monotonic() - began)
            stage.is_running = stage.once


def run(prover: Prover, solve_plain: Callable[[Search], None]) -> None:
    search, problem = prover.search, prover.problem
    # The turns go by the clock, so they cannot be repeated.
    if search.work is not None or not search.options["anneal"]:
        bound_by_plain(search, solve_plain, search.workers)
        prover.improve(until=None)
        return

    shared = SharedModel(prover)
    is_makespan = problem.criterion is Criterion.MAKESPAN
    proofs = [FROM_BELOW, WITHOUT_LP, WITH_LP] if is_makespan else [WITH_LP, BY_CORES, WITHOUT_LP]
    stages = [_Stage(partial(shared.refute, proof, 1)) for proof in proofs]
    stages.append(_Stage(Neighbourhoods(shared).run, needs_a_schedule=True))
    if not RESCHEDULING.obstacle(problem):
        stages.append(_Stage(partial(_anneal, prover), needs_a_schedule=True))
    if not PEAK_SQUEEZE.obstacle(problem):
        stages.insert(0, _Stage(_squeezing(prover), needs_a_schedule=True, share=SQUEEZE_SHARE))
    stages.append(_Stage(lambda _: bound_by_plain(search, solve_plain, 1), once=True))

    def portfolio(this: Round) -> None:
        while not search.stopped:
            shared.refute(WITH_LP, search.workers - LANES, max(this.seconds, -this.left()))

    lane = _Turns(prover, stages, FIRST_TURN_SECONDS + SECONDS_PER_VARIABLE * shared.variables).lane
    run_rounds(search, [lane] * min(search.workers, LANES) + [portfolio] * (search.workers > LANES))
