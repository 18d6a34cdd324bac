"""The method `auto`: cheap stages first, then local search beside proofs. See docs/auto.md."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from cpsched.analysis.disjunctions import with_forced_orders
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.windows import lower_bound
from cpsched.domain.clock import monotonic
from cpsched.domain.search import Search
from cpsched.kernels.annealing.support import ANNEALING
from cpsched.kernels.incumbent import known_makespan
from cpsched.kernels.loading import loader
from cpsched.kernels.loading.kernels import Kernels
from cpsched.solving import widening
from cpsched.solving.auto import variants
from cpsched.solving.auto.lanes import CYCLE_LANES, CycleLanes, Lanes, is_vast
from cpsched.solving.auto.makespan import MAKESPAN_LANES, MakespanLanes
from cpsched.solving.auto.proving import FOR_CYCLES, PORTFOLIO, Prover
from cpsched.solving.auto.rounds import Round, run_rounds

# A project that is solved sooner than this never pays for importing Numba.
FETCH_AFTER_SECONDS = 0.2
POLL_SECONDS = 0.01  # short beside the time that the kernels take to load


def load() -> None:
    loader.load()


@contextmanager
def _noting_absence(search: Search, fetch_at: float) -> Iterator[None]:
    """Around the work that is done without the kernels."""
    noted = False

    def note() -> None:
        nonlocal noted
        obstacle = loader.obstacle()
        if search.proved and (not obstacle or monotonic() < fetch_at):
            return  # an easy project does not need it
        missed = search.stopped or not loader.kernels(fetch=False)
        if noted or not (missed or obstacle):
            return
        noted = True
        what = "took no part" if missed else "began late"
        search.note(f"The annealing {what}: {obstacle or 'the run ended before it was loaded'}.")

    try:
        with search.on_stop(note):  # the result may be taken before CP-SAT returns
            yield
    finally:
        note()
        loader.warn_of_failure()


def run(search: Search) -> None:
    widening.run(search, _run_within_horizon)


def _run_within_horizon(search: Search) -> None:
    fetch_at = monotonic() + FETCH_AFTER_SECONDS
    problem = with_forced_orders(
        reduce(Problem.of(search.project, search.criterion, search.bounds))
    )
    prover = Prover(search, problem)
    search.known_bound = problem.objective.value(lower_bound(problem))
    search.prove(search.known_bound)
    prover.offer(first_plans(problem))
    if problem.texts:
        variants.run(prover, _run_within_horizon)
        return
    if problem.lags and search.best is None:
        prover.refute_cycles()

    # The annealing goes by the clock, so it cannot be repeated.
    anneal = search.options["anneal"] and search.work is None
    if anneal and (obstacle := ANNEALING.obstacle(problem, known_makespan(search))):
        anneal = False
        search.note(f"The annealing took no part: {obstacle}.")

    if PORTFOLIO.obstacle(problem):  # nothing can stand in for the annealing
        if anneal:
            loader.load()
        if not (anneal and loader.kernels(fetch=False)):
            PORTFOLIO.require(problem)

    def kernel_is_ready() -> bool:
        return loader.kernels(fetch=monotonic() > fetch_at) is not None

    if cold := not (anneal and kernel_is_ready()):
        with _noting_absence(search, fetch_at) if anneal else nullcontext():
            if search.options["relax"]:
                prover.relax(search.workers)
            if anneal and not CYCLE_LANES.obstacle(problem):  # the other cores load the kernel
                prover.refute(FOR_CYCLES, 1, lambda: kernel_is_ready() or bool(loader.obstacle()))
            # A vast project's model takes longer to build than the kernel takes to load.
            while anneal and is_vast(problem) and not (kernel_is_ready() or loader.obstacle()):
                search.checkpoint()
                time.sleep(POLL_SECONDS)
            if not (anneal and kernel_is_ready()):
                prover.improve(until=kernel_is_ready if anneal else None)
    search.checkpoint()
    if anneal and (kernels := loader.kernels(fetch=False)):
        search.statistics["annealed"] = 1
        _run_lanes(prover, kernels, relax=bool(search.options["relax"]) and not cold)


def _run_lanes(prover: Prover, kernels: Kernels, relax: bool) -> None:
    kind = Lanes if CYCLE_LANES.obstacle(prover.problem) else CycleLanes
    kind = kind if MAKESPAN_LANES.obstacle(prover.problem) else MakespanLanes
    first, *others = kind(prover, kernels).all()

    def relaxing_first(this: Round) -> None:
        if relax and not this.number:
            prover.relax(1)
        first(this)

    run_rounds(prover.search, [relaxing_first, *others])
