"""The lanes of `auto` for the makespan, which has a local search and bounds of its own."""

from functools import partial

from attrs import Factory, field, frozen

from cpsched.analysis.problem import Problem
from cpsched.domain.criteria import Criterion
from cpsched.kernels.squeezing import arrays
from cpsched.kernels.squeezing.driver import Squeezer
from cpsched.solving.auto.lanes import OPENING_CYCLES, TRIAL_WITHOUT_LP, Lanes
from cpsched.solving.auto.packing import Packer
from cpsched.solving.auto.proving import FROM_BELOW, WITH_LP, WITHOUT_LP
from cpsched.solving.auto.rounds import Lane, Round

# The squeeze gains a period at a time, so on a huge project the annealing keeps a lane to itself.
# The other lane squeezes after this share of a round at the latest.
HUGE_ACTIVITIES, HUGE_BOUNDING = 200, 0.4
NARROW_TURNS = 3
# All these are shares of a round. The first trial of CP-SAT proves most easy projects.
FIRST_TRIAL, CUT, FIRST_SQUEEZE = 0.03, 0.2, 0.05
# A large project gets trials of the enumeration and of the proof from below.
TRIAL_ENUMERATING, TRIAL_FROM_BELOW = 0.15, 0.15


def is_plain_makespan(problem: Problem) -> bool:
    plain = bool(problem.capacities) and not (problem.lags or problem.limits)
    return plain and problem.criterion is Criterion.MAKESPAN


@frozen
class MakespanLanes(Lanes):
    """For a problem that `is_plain_makespan`."""

    _packer: Packer = field(
        init=False, default=Factory(lambda self: Packer(self.prover, self.kernels), takes_self=True)
    )
    _squeezers: dict[int, Squeezer] = field(init=False, factory=dict)

    def all(self) -> list[Lane]:
        workers = self.prover.search.workers
        if workers == 1:
            return super().all()
        own = [self.bounding_lane, *self.side_lanes()]
        left = workers - len(own)
        return [partial(self.portfolio_lane, left), *own] if left else own

    @property
    def huge(self) -> bool:
        return len(self.prover.problem.names) > HUGE_ACTIVITIES

    def improve(self, lane: int, this: Round, share: float) -> None:
        """By the squeeze if it can, and else by annealing."""
        prover, end = self.prover, this.left() - this.part(share)
        prover.search.checkpoint()
        if prover.best is not None and arrays.applies(prover.problem, prover.best):
            if lane not in self._squeezers:
                squeezer = Squeezer(prover.search, prover.problem, self.kernels.squeeze, lane)
                self._squeezers[lane] = squeezer
            self._squeezers[lane].run(this.left() - end)
        prover.search.checkpoint()
        self.anneal(lane, this, this.left() - end)

    def portfolio_lane(self, workers: int, this: Round) -> None:
        self.prover.refute(WITH_LP, workers, this.until(1))

    def bounding_lane(self, this: Round) -> None:
        if self.small or self.narrow():
            self.prover.refute(WITH_LP, 1, this.during(FIRST_TRIAL))
        self.raise_bound(this, HUGE_BOUNDING if self.huge else 1)
        self.improve(0, this, 1)

    def raise_bound(self, this: Round, latest: float) -> None:
        """Goes on until the share `latest` of the round only while a proof is in sight."""
        prover = self.prover
        prover.search.checkpoint()
        if prover.search.options["relax"]:
            self._packer.cut(this.part(CUT))
        if self.small:
            self._packer.enumerate(this.until(latest))
        elif this.number or not self.narrow():  # a narrow gap is CP-SAT's first
            self._packer.enumerate(this.during(TRIAL_ENUMERATING))
        trial, last = this.during(TRIAL_FROM_BELOW), this.until(latest)
        proof = WITH_LP if prover.best is None else FROM_BELOW  # which is slow to find a schedule
        prover.refute(proof, 1, lambda: last() or (trial() and not self.narrow()))

    def side_lane(self, lane: int, this: Round) -> None:
        """The two local searches take turns, as the annealing does better on a few projects."""
        if self.huge:
            Lanes.side_lane(self, lane, this)
            return
        annealer, (*short, middling, long) = self.annealer(lane, this), OPENING_CYCLES
        for share in short:
            annealer.cool(this.part(share))
        self.improve(lane, this, FIRST_SQUEEZE / 10)
        annealer.cool(this.part(middling))
        self.improve(lane, this, FIRST_SQUEEZE)
        if lane == 1 and self.small:
            self.prover.refute(WITHOUT_LP, 1, this.until(1))
        elif lane == 1 and self.narrow():
            self.prover.refute(WITHOUT_LP, 1, this.during(TRIAL_WITHOUT_LP))
        for _ in range(NARROW_TURNS if self.narrow() else 1):
            self.improve(lane, this, long)
            annealer.cool(this.part(long))
        self.improve(lane, this, 1)

    def only_lane(self, this: Round) -> None:
        """With one worker, the stages take turns. The first ones settle most easy projects."""
        annealer = self.annealer(0, this)
        for share in OPENING_CYCLES[:2]:
            annealer.cool(this.part(share))
            self.prover.refute(WITH_LP, 1, this.during(share))
            if self.small:
                self.prover.refute(WITHOUT_LP, 1, this.during(3 * share))
        if self.huge:
            annealer.cool(this.part(0.3))
        self.improve(0, this, FIRST_SQUEEZE)
        if self.small:
            self.prover.refute(WITHOUT_LP, 1, this.during(0.1))
        elif self.narrow():
            self.prover.refute(WITH_LP, 1, this.during(FIRST_TRIAL))
        self.raise_bound(this, 0.9 if self.small else 0.7)
        self.improve(0, this, 1)
