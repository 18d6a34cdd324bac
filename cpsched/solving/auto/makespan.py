"""The lanes of `auto` for the makespan, which has a local search and bounds of its own."""

from functools import partial

from attrs import Factory, field, frozen

from cpsched.analysis.problem import Problem
from cpsched.domain.features import Support
from cpsched.solving.auto.lanes import OPENING_CYCLES, Lanes
from cpsched.solving.auto.makespan_bounds import MakespanBounder
from cpsched.solving.auto.proving import FROM_BELOW, WITH_LP, WITHOUT_LP
from cpsched.solving.auto.rounds import Lane, Round

# The squeeze gains a period at a time, so on a huge project the annealing keeps a lane to itself.
# The other lane squeezes after this share of a round at the latest.
HUGE_ACTIVITIES, HUGE_BOUNDING = 200, 0.4
# Where one period more may settle it, the two local searches take this many long turns, not one.
NARROW_TURNS = 3
# All the rest are shares of a round. The first trial of CP-SAT proves most easy projects.
FIRST_TRIAL = 0.03
# The cut gives nothing until its program is nearly solved, so it gets one long turn.
CUTTING = 0.2
# The squeeze makes its first gains quickly, and they tighten every proof, so it starts early.
GLANCE_SQUEEZE, FIRST_SQUEEZE = 0.005, 0.05
# A large project gets only trials of the enumeration and of the proof from below, as they seldom
# finish there.
TRIAL_ENUMERATING, TRIAL_FROM_BELOW = 0.15, 0.15
# A single worker opens with the shortest cycles only, as the squeeze follows them.
LONE_OPENING = OPENING_CYCLES[:2]
# The proof without the LP settles most small projects. So it gets this many times the share of
# each opening cycle, and one longer trial after the squeeze.
LONE_FACTOR_WITHOUT_LP, LONE_TRIAL_WITHOUT_LP = 3, 0.1
# On a huge project no other lane anneals, so this one does before it squeezes.
LONE_HUGE_ANNEALING = 0.3
# It stops bounding here, to leave time for schedules. A small project mostly lacks only the proof.
LONE_SMALL_BOUNDING, LONE_LARGE_BOUNDING = 0.9, 0.7


def _of_no_use(problem: Problem) -> str | None:
    if problem.lags:
        return "neither the squeeze nor the enumeration takes lags"
    return None if problem.capacities else "there are no capacities"


MAKESPAN_LANES = Support(
    "the lanes for the makespan",
    frozenset({"links", "calendars", "mode_costs"}),
    minimizes=("makespan",),
    bounds=(),
    limits=_of_no_use,
)


@frozen
class MakespanLanes(Lanes):
    """For a problem that `MAKESPAN_LANES` takes."""

    _bounder: MakespanBounder = field(
        init=False,
        default=Factory(lambda self: MakespanBounder(self.prover, self.kernels), takes_self=True),
    )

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
            self._bounder.cut(this.part(CUTTING))
        if self.small:
            self._bounder.enumerate(this.until(latest))
        elif this.number or not self.narrow():  # a narrow gap is CP-SAT's first
            self._bounder.enumerate(this.during(TRIAL_ENUMERATING))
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
        self.improve(lane, this, GLANCE_SQUEEZE)
        annealer.cool(this.part(middling))
        self.improve(lane, this, FIRST_SQUEEZE)
        if lane == 1:
            self.second_proof(this)
        for _ in range(NARROW_TURNS if self.narrow() else 1):
            self.improve(lane, this, long)
            annealer.cool(this.part(long))
        self.improve(lane, this, 1)

    def only_lane(self, this: Round) -> None:
        """With one worker, the stages take turns. The first ones settle most easy projects."""
        annealer = self.annealer(0, this)
        for share in LONE_OPENING:
            annealer.cool(this.part(share))
            self.prover.refute(WITH_LP, 1, this.during(share))
            if self.small:
                self.prover.refute(WITHOUT_LP, 1, this.during(LONE_FACTOR_WITHOUT_LP * share))
        if self.huge:
            annealer.cool(this.part(LONE_HUGE_ANNEALING))
        self.improve(0, this, FIRST_SQUEEZE)
        if self.small:
            self.prover.refute(WITHOUT_LP, 1, this.during(LONE_TRIAL_WITHOUT_LP))
        elif self.narrow():
            self.prover.refute(WITH_LP, 1, this.during(FIRST_TRIAL))
        self.raise_bound(this, LONE_SMALL_BOUNDING if self.small else LONE_LARGE_BOUNDING)
        self.improve(0, this, 1)
