"""The lanes of `auto` for the makespan, which has a local search and bounds of its own."""

from functools import partial

from attrs import Factory, field, frozen

from cpsched.analysis.problem import Problem
from cpsched.domain.criteria import Criterion
from cpsched.solving.auto.lanes import (
    OPENING_CYCLES,
    TRIAL_WITHOUT_LP,
    WORKERS_PER_ANNEALER,
    Lanes,
)
from cpsched.solving.auto.packing import Packer
from cpsched.solving.auto.proving import FROM_BELOW, WITH_LP, WITHOUT_LP
from cpsched.solving.auto.rounds import Lane, Round
from cpsched.squeezing import arrays
from cpsched.squeezing.driver import Squeezer

# The squeeze gains a period at a time, so the annealing is ahead for longer on a huge project.
HUGE_ACTIVITIES = 200
# All these are shares of a round. Most easy projects are proved within the first trial.
FIRST_TRIAL, CUT, FIRST_SQUEEZE, MIDDLE_CYCLE = 0.03, 0.2, 0.05, 0.08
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
        if workers <= 2:
            return [self.only_lane] if workers == 1 else [self.bounding_lane, self.searching(1)]
        searching = map(self.searching, range(1, 1 + max(1, workers // WORKERS_PER_ANNEALER)))
        own = [self.bounding_lane, *searching]
        return [partial(self.portfolio_lane, workers - len(own)), *own]

    def searching(self, lane: int) -> Lane:
        return partial(self.side_lane, lane)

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
        self.raise_bound(this, 1)
        if self.huge:
            self.anneal(0, this, this.left())
        self.improve(0, this, 1)

    def raise_bound(self, this: Round, latest: float) -> None:
        """Goes on until the share `latest` of the round only while a proof is in sight."""
        prover = self.prover
        prover.search.checkpoint()
        if prover.search.options["relax"]:
            self._packer.cut(this.part(CUT))
        self._packer.enumerate(this.until(latest) if self.small else this.during(TRIAL_ENUMERATING))
        trial, last = this.during(TRIAL_FROM_BELOW), this.until(latest)
        prover.refute(FROM_BELOW, 1, lambda: last() or (trial() and not self.narrow()))

    def side_lane(self, lane: int, this: Round) -> None:
        if self.huge or not this.number:
            annealer = self.annealer(lane, this)
            for share in OPENING_CYCLES if self.huge else OPENING_CYCLES[:2]:
                annealer.cool(share * this.seconds)
        self.improve(lane, this, FIRST_SQUEEZE)
        if lane == 1 and self.small:
            self.prover.refute(WITHOUT_LP, 1, this.until(1))
        elif lane == 1 and self.narrow():
            self.prover.refute(WITHOUT_LP, 1, this.during(TRIAL_WITHOUT_LP))
        self.improve(lane, this, 0.4)
        self.anneal(lane, this, this.part(MIDDLE_CYCLE))  # it does better on a few projects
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
        self.raise_bound(this, 0.9 if self.small else 0.6)
        self.improve(0, this, 1)
