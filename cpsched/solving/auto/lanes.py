"""Shares the workers of `auto` between annealing and the kinds of proof, for any goal."""

import threading
from functools import partial

from attrs import Factory, field, frozen

from cpsched.analysis.network import priority_order
from cpsched.analysis.problem import Problem
from cpsched.domain.criteria import Criterion
from cpsched.domain.features import FEATURES, Support
from cpsched.kernels.annealing.driver import CALIBRATING, Annealer
from cpsched.kernels.incumbent import known_makespan
from cpsched.kernels.loading.kernels import Kernels
from cpsched.kernels.squeezing.driver import Squeezer
from cpsched.kernels.squeezing.support import SQUEEZE
from cpsched.kernels.squeezing.totals import TOTAL_SQUEEZE, TotalSqueezer
from cpsched.solving.auto import fresh_start, priced_proof
from cpsched.solving.auto.cost_bounds import COST_CUT, CostBounder
from cpsched.solving.auto.proving import FOR_CYCLES, WITH_CUTS, WITH_LP, WITHOUT_LP, Prover
from cpsched.solving.auto.rounds import Lane, Round

# The shares below are of a round. Short cycles of annealing come first, so that the proofs soon
# have a good schedule to beat.
OPENING_CYCLES = (0.002, 0.008, 0.03, 0.1)
# A proof that is unlikely to finish gets only a trial, and its worker then anneals.
TRIAL_WITH_LP, TRIAL_WITHOUT_LP, TRIAL_WITH_CUTS = 0.3, 0.05, 0.4
# Easy projects are proved before the pricing, which takes its time from a proof's trial.
TRIAL_BEFORE_PRICING, PRICING_SHARE, TRIAL_AFTER_PRICING = 0.02, 0.15, 0.04
# The proof by the prices goes on after its trial only if it is in reach, and at most until here.
TRIAL_PRICED, PRICED_ENDS = 0.12, 0.85
# With at most so many modes and starts left to each activity, a proof often finishes.
FEW_CHOICES, TRIAL_WITH_FEW = 25, 0.4
FRESH_SHARE = 0.45  # most of what the main lane has left, as a fresh start must catch up
# The cut for the cost gets at most this. The enumeration gets the other share, or a whole worker.
CUTTING, ENUMERATING = 0.15, 0.3
LAST_TURNS = (0.15, 0.15)  # of the annealing, and as much of the squeeze
# The turns of a single worker: annealing, the proof with the LP, the proof without. A proof starts
# afresh at each turn, so the one that settles most small projects gets few and long ones.
SMALL_TURNS = ((0.001, 0, 0.03), (0.008, 0.01, 0.3), (0.1, 0.1, 1.0))
LARGE_TURNS = tuple((share, share) for share in OPENING_CYCLES)
LONE_PRICING_TURN = 1  # counted from 0: the first turn settles the easiest projects
# Its last proof ends here, so that a gap which did not close still gets one long annealing.
LAST_PROOF_ENDS = 0.6
# On a project this small the proof without the LP often finishes, so it keeps its worker.
SMALL_ACTIVITIES = 40
# Above this, to build and presolve a model takes seconds, so CP-SAT cannot take short turns.
# A single worker then anneals for this share first.
VAST_ACTIVITIES, VAST_OPENING = 1000, 0.5
# A proof is unlikely once the best schedule is above the bound by more than both this many steps
# and this share of its value.
NARROW_UNITS, NARROW_GAP = 2, 0.04
# CP-SAT's portfolio has the other workers. The ratio is not measured beyond two workers.
WORKERS_PER_ANNEALER = 4
# With lags in cycles, the annealing waits this long for each activity. Most proofs are over by
# then, and its set-up would only hold up their Python.
HEAD_START_SECONDS = 0.0005
# With fewer negative lags than this for each activity, a project is much like one without cycles.
BACKWARD_SHARE = 0.05
# A single worker's turns there: the proof, which settles most such projects, then annealing.
CYCLES_TURNS = ((0.03, 0.01), (0.2, 0.1), (0.5, 1.0))
# A second proof there ends here, as the first goes on and someone must still seek schedules.
CYCLES_SECOND_PROOF_ENDS = 0.4


def _not_tied_in_cycles(problem: Problem) -> str | None:
    if any(len(each) > 1 for each in problem.modes):
        return "there are modes to choose, for which the LP pays"
    following, backward = [list(each) for each in problem.successors], 0
    for lag in problem.lags:
        following[lag.before].append(lag.after)
        backward += lag.gaps(problem.modes)[0] < 0
    n = len(following)
    tied = backward >= BACKWARD_SHARE * n and len(priority_order(following, range(n))) < n
    return None if tied else "it has few greatest lags"


CYCLE_LANES = Support("the lanes for cycles of lags", FEATURES, limits=_not_tied_in_cycles)


def is_vast(problem: Problem) -> bool:
    return len(problem.names) > VAST_ACTIVITIES


@frozen
class Lanes:
    """For any problem that the annealing takes. They only share out the time."""

    prover: Prover
    kernels: Kernels
    _squeezers: dict[int, Squeezer] = field(init=False, factory=dict)
    _costs: CostBounder = field(
        init=False,
        default=Factory(lambda self: CostBounder(self.prover, self.kernels), takes_self=True),
    )

    def all(self) -> list[Lane]:
        workers = self.prover.search.workers
        if workers == 1:
            return [self.vast_lane if is_vast(self.prover.problem) else self.only_lane]
        sides = self.side_lanes()
        return [partial(self.main_lane, workers - len(sides)), *sides]

    def side_lanes(self) -> list[Lane]:
        count = max(1, self.prover.search.workers // WORKERS_PER_ANNEALER)
        return [partial(self.side_lane, 1 + lane) for lane in range(count)]

    @property
    def small(self) -> bool:
        return len(self.prover.problem.names) <= SMALL_ACTIVITIES

    def narrow(self) -> bool:
        best, bound = self.prover.best, self.prover.searched
        return best is None or best - bound <= max(NARROW_UNITS, NARROW_GAP * best) or self.few()

    def few(self) -> bool:
        """Whether the prices leave so few choices that a proof is likely."""
        prover, most = self.prover, FEW_CHOICES * len(self.prover.problem.names)
        return any(each.choices((prover.best or 0) - 1) <= most for each in prover.prices[-1:])

    def annealer(self, lane: int, this: Round) -> Annealer:
        search = self.prover.search
        number = this.number * search.workers + lane
        return Annealer(search, self.prover.problem, self.kernels.anneal, number)

    def main_lane(self, workers: int, this: Round) -> None:
        def over() -> bool:
            return this.left(1 if workers > 1 or self.narrow() else TRIAL_WITH_LP) <= 0

        if self.prover.problem.criterion is not Criterion.MAKESPAN:
            trial, last = this.during(TRIAL_BEFORE_PRICING), this.until(1)
            # The prices need a schedule to beat, which a tight deadline can keep waiting.
            self.prover.refute(
                WITH_LP, workers, lambda: last() or (trial() and self.prover.best is not None)
            )
            self.raise_by_prices(this)
            self.prover.refute(WITH_LP, workers, this.during(TRIAL_AFTER_PRICING))
            if self.small and not COST_CUT.obstacle(self.prover.problem):
                self.enumerate_costs(this, 1 if workers == 1 else ENUMERATING)
            priced_proof.raise_bound(
                self.prover, this.during(TRIAL_PRICED), this.until(PRICED_ENDS)
            )
        self.prover.refute(WITH_LP, workers, over)
        self.start_afresh(this, FRESH_SHARE)
        self.improve(0, this, 1)

    def raise_by_prices(self, this: Round) -> None:
        """The pricing, and for the cost the cut."""
        if self.prover.search.options["relax"]:
            self.prover.search.checkpoint()
            self.prover.price(self.kernels.ascend, this.part(PRICING_SHARE))
            self._costs.cut(this.part(CUTTING))

    def enumerate_costs(self, this: Round, share: float) -> None:
        if self.prover.search.options["relax"]:
            self._costs.enumerate(this.during(share), this.part(CUTTING))

    def start_afresh(self, this: Round, share: float) -> None:
        self.prover.search.checkpoint()
        if (seconds := this.part(share)) > 0:
            fresh_start.run(self.prover, self.kernels, this.number, seconds)

    def anneal(self, lane: int, this: Round, seconds: float) -> None:
        if seconds > 0:
            annealer = self.annealer(lane, this)
            annealer.cool(CALIBRATING * seconds)
            annealer.cool((1 - CALIBRATING) * seconds)

    def improve(self, lane: int, this: Round, share: float) -> None:
        """By the squeeze if it can, and else by annealing."""
        search, end = self.prover.search, this.left() - this.part(share)
        search.checkpoint()
        if squeezer := self._squeezer(lane):
            squeezer.run(this.left() - end)
        search.checkpoint()
        self.anneal(lane, this, this.left() - end)

    def _squeezer(self, lane: int) -> Squeezer | None:
        """Made once a squeeze takes the best schedule, and then kept with its state."""
        search, problem = self.prover.search, self.prover.problem
        if lane not in self._squeezers and search.best:
            for support, kind in ((SQUEEZE, Squeezer), (TOTAL_SQUEEZE, TotalSqueezer)):
                if not support.obstacle(problem, known_makespan(search)):
                    self._squeezers[lane] = kind(search, problem, self.kernels.squeeze, lane)
        return self._squeezers.get(lane)

    def squeezes_total(self, lane: int) -> bool:
        return isinstance(self._squeezer(lane), TotalSqueezer)

    def squeeze_total(self, lane: int, this: Round, share: float) -> None:
        if self.squeezes_total(lane):
            self.improve(lane, this, share)

    def side_lane(self, lane: int, this: Round) -> None:
        annealer = self.annealer(lane, this)
        for share in OPENING_CYCLES:
            annealer.cool(share * this.seconds)
            self.squeeze_total(lane, this, share)
        if lane == 1:
            self.second_proof(this)
        self.finish(lane, this, annealer)

    def finish(self, lane: int, this: Round, annealer: Annealer) -> None:
        """The two local searches take turns, or else the annealing has one long cycle."""
        if not self.squeezes_total(lane):
            annealer.cool(this.left())
            return
        for share in LAST_TURNS:
            annealer.cool(this.part(share))
            self.improve(lane, this, share)
        self.improve(lane, this, 1)

    def second_proof(self, this: Round) -> None:
        if self.small:
            self.prover.refute(WITHOUT_LP, 1, this.until(1))
        elif self.few():
            self.prover.refute(WITHOUT_LP, 1, this.during(TRIAL_WITH_FEW))
        elif self.prover.problem.criterion is Criterion.COST:  # cuts close even a wide gap
            self.prover.refute(WITH_CUTS, 1, this.during(TRIAL_WITH_CUTS))
        elif self.narrow():
            self.prover.refute(WITHOUT_LP, 1, this.during(TRIAL_WITHOUT_LP))

    def only_lane(self, this: Round) -> None:
        """With one worker, the three take turns."""
        annealer = self.annealer(0, this)
        for turn, (annealing, *proofs) in enumerate(SMALL_TURNS if self.small else LARGE_TURNS):
            annealer.cool(this.part(annealing))
            if turn == LONE_PRICING_TURN or (turn > LONE_PRICING_TURN and not self.prover.prices):
                self.raise_by_prices(this)
            if turn >= LONE_PRICING_TURN:
                self.squeeze_total(0, this, annealing)
            if turn > LONE_PRICING_TURN and self.small:
                self.enumerate_costs(this, ENUMERATING)
            for proof, share in zip((WITH_LP, WITHOUT_LP), proofs, strict=False):
                self.prover.refute(proof, 1, this.during(share))
            if turn == LONE_PRICING_TURN + 1:
                priced_proof.raise_bound(
                    self.prover, this.during(TRIAL_PRICED / 2), this.until(PRICED_ENDS)
                )
        if self.narrow():
            self.prover.refute(WITH_LP, 1, this.until(LAST_PROOF_ENDS))
        self.start_afresh(this, FRESH_SHARE / 2)
        self.finish(0, this, annealer)

    def vast_lane(self, this: Round) -> None:
        """With one worker, on a project that `is_vast`."""
        self.anneal(0, this, this.part(VAST_OPENING))
        if self.narrow():
            self.prover.refute(WITH_LP, 1, this.until(1))
        self.prover.search.checkpoint()
        self.improve(0, this, 1)


class CycleLanes(Lanes):
    """For a problem that `CYCLE_LANES` takes: greatest lags abound, and the LP adds little."""

    def vast_lane(self, this: Round) -> None:
        self.only_lane(this)  # its proof has no presolve

    def main_lane(self, workers: int, this: Round) -> None:
        self.prover.refute(FOR_CYCLES, workers, this.until(1))

    def side_lane(self, lane: int, this: Round) -> None:
        search, over = self.prover.search, threading.Event()
        with search.on_stop(over.set):
            search.checkpoint()
            over.wait(min(this.left(), HEAD_START_SECONDS * len(self.prover.problem.names)))
        search.checkpoint()
        super().side_lane(lane, this)

    def second_proof(self, this: Round) -> None:
        self.prover.refute(WITHOUT_LP, 1, this.until(CYCLES_SECOND_PROOF_ENDS))

    def only_lane(self, this: Round) -> None:
        annealer = None
        for proof, annealing in CYCLES_TURNS:
            self.prover.refute(FOR_CYCLES, 1, this.during(proof))
            self.prover.search.checkpoint()
            annealer = annealer or self.annealer(0, this)
            annealer.cool(this.part(annealing))
