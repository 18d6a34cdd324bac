"""A second start for the local searches, from the choices that the prices favour.

The searches seldom change the broad order of the work, such as that of several projects. So this
one keeps a best schedule of its own, and passes on only what beats the search's.
"""

from contextlib import suppress

from cpsched.analysis.problem import Infeasible
from cpsched.domain.search import Search, side_search
from cpsched.kernels.annealing.driver import CALIBRATING, Annealer
from cpsched.kernels.incumbent import known_makespan
from cpsched.kernels.loading.kernels import Kernels
from cpsched.kernels.squeezing.totals import TOTAL_SQUEEZE, TotalSqueezer
from cpsched.solving.auto.proving import Prover

# A good schedule's modes are seldom dearer than this many times an activity's share of the gap.
CORE_WIDTH = 1.5
ANNEALING = 0.25  # of the time, if the squeeze can have the rest


def run(prover: Prover, kernels: Kernels, lane: int, seconds: float) -> None:
    search, problem = prover.search, prover.problem
    if not prover.prices or problem.objective.ignores_time:
        return
    share = ((prover.best or 0) - prover.bound) / len(problem.names)
    core, plan = prover.prices[-1].core(problem, CORE_WIDTH * share)

    def relay(side: Search) -> None:
        found, best = side.objective, search.objective
        if side.best and found is not None and (best is None or found < best):
            search.offer(side.best)

    # The favoured modes may break a cycle of lags, which says nothing of other modes.
    with side_search(search, most=seconds) as side, suppress(Infeasible):
        side.on_progress = relay
        annealer = Annealer(side, core, kernels.anneal, lane)
        annealer.cool(CALIBRATING * seconds, plan)
        if not TOTAL_SQUEEZE.obstacle(problem, known_makespan(search)):
            annealer.cool(ANNEALING * seconds)
            if side.best and not TOTAL_SQUEEZE.obstacle(problem, known_makespan(side)):
                TotalSqueezer(side, problem, kernels.squeeze, lane).run(side.seconds_left)
        annealer.cool(side.seconds_left)
