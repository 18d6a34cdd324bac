"""The CP-SAT stages of `auto`."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from attrs import field, frozen

from cpsched.analysis.cycles import cycle_structures
from cpsched.analysis.energy import Energy
from cpsched.analysis.priority import plans_with
from cpsched.analysis.problem import Infeasible, Plan, Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.serial import adopted, left_shifted, without_idle_time
from cpsched.analysis.windows import narrow
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion
from cpsched.domain.features import ANY_VARIANT, FEATURES, Support
from cpsched.domain.search import Option, Search
from cpsched.engines import cpsat
from cpsched.formulations.interval.mode_model import ModeModel
from cpsched.formulations.interval.models import CompactModel, IntervalModel
from cpsched.kernels.incumbent import best_units, known_makespan
from cpsched.kernels.pricing.driver import PRICING, priced
from cpsched.kernels.pricing.proof import Priced

# Each restart of a proof presolves anew, so it gets one pass, with no probing and no symmetry.
LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
# For each capacity, only the strongest roundings by dual feasible functions join the LP.
ROUNDED_ENERGIES = 3
MOST_CUTS = 4  # the last ones were made for the questions most like this one
# A better schedule restarts a proof, which forgets what it has learned. So each run lasts longer.
FIRST_RUN_SECONDS, RUN_GROWTH = 0.03, 1.6
# The cycles get a moment of their own only where the horizon is this many times theirs, which takes
# a far date or a long lag. A cycle is small, and is settled at once or not at all, so they all get
# the less of these seconds and this share of the time left.
FAR, CYCLE_SECONDS, CYCLE_SHARE = 50, 2.0, 1 / 4
# The relaxation gives its bound early or not at all, so it gets a small share of the time left.
RELAXING_SHARE, MOST_RELAXING_SECONDS = 1 / 20, 0.5
# Under a short limit it is the only bound of a large project's makespan. So if another worker seeks
# schedules meanwhile, it gets at least the less of these seconds and this share.
MAKESPAN_RELAXING_SECONDS, MAKESPAN_RELAXING_SHARE = 0.3, 1 / 3

MODELS: Mapping[type[ModeModel], Support] = {
    ModeModel: Support("the model of the modes", FEATURES),
    CompactModel: Support("the compact model", ANY_VARIANT),
    IntervalModel: Support("the interval model", FEATURES),
}


@frozen
class Proof:
    """A model, and how CP-SAT is to search it."""

    support: Support
    model: type[ModeModel]
    parameters: Mapping[str, Option]
    rounded: int = 0

    def obstacle(self, problem: Problem) -> str | None:
        return self.support.obstacle(problem) or MODELS[self.model].obstacle(problem)

    def require(self, problem: Problem) -> None:
        for support in (self.support, MODELS[self.model]):
            support.require(problem.needs)


def _no_choice(problem: Problem) -> str | None:
    return None if any(len(each) > 1 for each in problem.modes) else "there are no modes to choose"


RELAXATION = Proof(
    Support("the relaxation", FEATURES, limits=_no_choice), ModeModel, LIGHT_PRESOLVE
)
PORTFOLIO = Proof(
    Support("the CP-SAT search of auto", ANY_VARIANT),
    CompactModel,
    LIGHT_PRESOLVE,
    ROUNDED_ENERGIES,
)
# The LP proves what budgets and energy decide. Where the order of work decides, learning clauses
# without it is several times faster. A least cost can need cuts on the modes' own intervals.
WITH_LP = Proof(
    Support("the proof with the LP", ANY_VARIANT),
    CompactModel,
    {**LIGHT_PRESOLVE, "cut_level": 0},
    ROUNDED_ENERGIES,
)
WITHOUT_LP = Proof(
    Support("the proof without the LP", ANY_VARIANT),
    CompactModel,
    {**LIGHT_PRESOLVE, "linearization_level": 0},
)
WITH_CUTS = Proof(Support("the proof with cutting planes", FEATURES), IntervalModel, LIGHT_PRESOLVE)
# Under greatest lags, a variable for the order of each pair costs more time than it saves.
FOR_CYCLES = Proof(
    Support("the proof for cycles of lags", FEATURES),
    CompactModel,
    {
        **WITHOUT_LP.parameters,
        "cp_model_presolve": False,
        "use_precedences_in_disjunctive_constraint": False,
        "max_size_to_create_precedence_literals_in_disjunctive": 0,
    },
)
# A makespan has few values above its bound. The least of them has the narrowest windows.
FROM_BELOW = Proof(
    Support("the proof from below", ANY_VARIANT),
    CompactModel,
    {**LIGHT_PRESOLVE, "use_objective_lb_search": True},
)
# A sum of many terms is often bounded best by finding sets of them that cannot all be least.
BY_CORES = Proof(
    Support("the proof by cores", ANY_VARIANT),
    CompactModel,
    {**WITHOUT_LP.parameters, "optimize_with_core": True},
)
ONE_CYCLE = Proof(
    Support("the trial of each cycle of lags", FEATURES),
    CompactModel,
    {**WITHOUT_LP.parameters, "num_workers": 1, "stop_after_first_solution": True},
)


def _ignore(found: object) -> None:
    pass


@frozen
class Prover:
    """`problem` is the search's own, reduced with no cutoff.

    A stage that does not handle it does nothing.
    """

    search: Search
    problem: Problem
    cuts: list[Callable[[Problem], Energy]] = field(factory=list)
    """Each gives its energy inequality for any reduction of the problem."""
    prices: list[Priced] = field(factory=list)
    """The last of them narrows the windows of each model."""
    _searched: list[int] = field(factory=lambda: [0])

    @property
    def best(self) -> int | None:
        return best_units(self.search, self.problem)

    @property
    def bound(self) -> int:
        bound = self.search.bound
        return 0 if bound is None else self.problem.objective.units_within(bound)

    @property
    def searched(self) -> int:
        """The bound, but for that of the prices. CP-SAT must close the gap from here."""
        return min(self.bound, max(self._searched)) if self.prices else self.bound

    def learn(self, cut: Callable[[Problem], Energy]) -> None:
        """A cut rests on the precedences and the capacities alone. So it holds for every question
        about the project, such as those for the other points of a front."""
        self.cuts.append(cut)
        self.search.lessons.append(cut)

    def offer(self, plans: Iterable[Plan]) -> None:
        for plan in plans:
            if (best := self.best) is None or self.problem.units(plan) < best:
                self.search.offer(self.problem.schedule(plan))
            self.search.checkpoint()

    def refute_cycles(self) -> None:
        """Tries each cycle of lags alone, if its own horizon is far shorter than the project's."""
        if ONE_CYCLE.obstacle(self.problem):
            return
        end = monotonic() + min(CYCLE_SECONDS, CYCLE_SHARE * self.search.seconds_left)
        for part in cycle_structures(self.problem):
            if part.horizon * FAR < self.problem.horizon and (left := end - monotonic()) > 0:
                model = ONE_CYCLE.model(narrow(part), self.search.checkpoint).model
                parameters = ONE_CYCLE.parameters
                seconds = left if self.search.work is None else CYCLE_SECONDS
                if cpsat.run(model, self.search, _ignore, _ignore, parameters, seconds).infeasible:
                    raise Infeasible

    def relax(self, workers: int) -> None:
        """Pick modes with energy in place of capacities, for a bound, and schedule those modes."""
        if RELAXATION.obstacle(self.problem):
            return
        left, upward = self.search.work or self.search.seconds_left, False
        seconds = min(MOST_RELAXING_SECONDS, RELAXING_SHARE * left)
        if self.problem.criterion is Criterion.MAKESPAN:
            upward = workers == 1  # it has few values above its bound, so try each in turn
            if self.search.workers > 1:
                least = min(MAKESPAN_RELAXING_SECONDS, MAKESPAN_RELAXING_SHARE * left)
                seconds = max(seconds, least)
        found: list[Plan] = []
        built = self._model(RELAXATION, best := self.best)
        if built:
            parameters = {**RELAXATION.parameters, "use_objective_lb_search": upward}
            self._run(built, best, found.append, parameters, seconds, workers)
            for plan in found[-1:]:
                self.offer(plans_with(built.problem, plan.modes))

    def price(self, kernel: Callable[..., float], seconds: float) -> None:
        """Bounds the schedules that beat the best, by prices on the time-indexed program's rows."""
        search, below = self.search, self.best
        if below is None or seconds <= 0 or PRICING.obstacle(self.problem, known_makespan(search)):
            return
        try:
            problem = self.problem_below(below)
        except Infeasible:
            self.prove_none(below)
            return
        found = priced(
            problem, below - 1, known_makespan(search), kernel, seconds, lambda: search.stopped
        )
        self._searched.append(self.searched)
        self.prices.append(found)
        self.prove(found.bound, below)

    def problem_below(self, below: int) -> Problem:
        """It holds a best one of the schedules with fewer units. May raise `Infeasible`."""
        problem = self.problem
        for last in self.prices[-1:]:  # read once, as another lane may add some of a lower cutoff
            if below - 1 <= last.cutoff:
                problem = narrow(last.narrowed(below - 1))
        return reduce(problem, below - 1)

    def improve(self, until: Callable[[], bool] | None) -> None:
        """CP-SAT's own portfolio on all workers, from the best schedule."""
        if PORTFOLIO.obstacle(self.problem):
            return
        best = self.best
        above = None if best is None else best + 1
        built = self._model(PORTFOLIO, above)
        if built:
            if (schedule := self.search.best) and (plan := adopted(built.problem, schedule)):
                built.hint(plan)
            on_plan, workers = partial(self.offer_shifted, built.problem), self.search.workers
            self._run(built, above, on_plan, PORTFOLIO.parameters, math.inf, workers, until)

    def refute(self, proof: Proof, workers: int, until: Callable[[], bool]) -> None:
        """Show that nothing beats the best schedule, or find what does."""
        if proof.obstacle(self.problem):
            return
        least_seconds = FIRST_RUN_SECONDS
        while not (self.search.stopped or until()):
            self._refute_once(proof, workers, until, least_seconds)
            least_seconds *= RUN_GROWTH

    def _refute_once(
        self, proof: Proof, workers: int, until: Callable[[], bool], least_seconds: float
    ) -> None:
        known = best = self.best
        built = self._model(proof, best)
        if built is None:
            return
        began, problem = monotonic(), built.problem

        def on_plan(plan: Plan) -> None:
            nonlocal known
            self.offer_shifted(problem, plan)
            known = self.best

        def outdated() -> bool:
            worth_it = least_seconds < monotonic() - began < self.search.seconds_left
            return until() or (self.best != known and worth_it)

        self._run(built, best, on_plan, proof.parameters, math.inf, workers, outdated)

    def offer_shifted(self, problem: Problem, plan: Plan) -> None:
        shifted = without_idle_time if problem.objective.ignores_time else left_shifted
        self.search.offer(problem.schedule(shifted(problem, plan)))

    def _model(self, proof: Proof, below: int | None) -> ModeModel | None:
        """Of the schedules with fewer units than `below`. None if there are none, now proved."""
        self.search.checkpoint()
        with suppress(Infeasible):
            problem = self.problem if below is None else self.problem_below(below)
            built = proof.model(problem, self.search.checkpoint)
            if self.search.options["energy"]:
                cuts = self.search.lessons[-MOST_CUTS:]
                built.add_energy(proof.rounded, [cut(problem) for cut in cuts])
            built.model.add(built.objective >= self.searched)
            if below is not None:
                built.model.add(built.objective < below)
            return built
        self.prove_none(below)
        return None

    def prove(self, units: int, below: int | None) -> None:
        """A bound on the schedules with fewer units than `below` says nothing of the others."""
        units = units if below is None else min(units, below)
        self.search.prove(self.problem.objective.value(units))

    def prove_none(self, below: int | None) -> None:
        if below is None:
            self.search.prove_infeasible()
        else:
            self.search.prove(self.problem.objective.value(below))

    def _run(
        self,
        built: ModeModel,
        below: int | None,
        on_plan: Callable[[Plan], None],
        parameters: Mapping[str, Option],
        seconds: float,
        workers: int,
        until: Callable[[], bool] | None = None,
    ) -> None:
        def on_solution(values: Sequence[int]) -> None:
            on_plan(built.plan(values))

        def on_bound(units: int) -> None:
            self._searched.append(units)
            self.prove(units, below)

        parameters = {**parameters, "num_workers": workers}
        if workers > 1:  # without the presolve, several workers of OR-Tools 9.15 can crash
            parameters = {**parameters, "cp_model_presolve": True}
        outcome = cpsat.run(
            built.model, self.search, on_solution, on_bound, parameters, seconds, until
        )
        if outcome.infeasible:
            self.prove_none(below)
