"""The CP-SAT stages of `auto`."""

import math
import time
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
from cpsched.domain.criteria import Criterion
from cpsched.domain.search import Option, Search
from cpsched.engines import cpsat
from cpsched.formulations.interval.mode_model import ModeModel
from cpsched.formulations.interval.models import CompactModel, IntervalModel

# Each restart of a proof presolves anew, so it gets one pass, with no probing and no symmetry.
LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
# For each capacity, only the strongest roundings by dual feasible functions join the LP.
ROUNDED_ENERGIES = 3
# A better schedule restarts a proof, which forgets what it has learned. So each run lasts longer.
FIRST_RUN_SECONDS, RUN_GROWTH = 0.03, 1.6


@frozen
class Proof:
    """A model, and how CP-SAT is to search it."""

    model: type[ModeModel]
    parameters: Mapping[str, Option]
    rounded: int = 0


# The LP proves what budgets and energy decide. Where the order of work decides, learning clauses
# without it is several times faster. A least cost can need cuts on the modes' own intervals.
WITH_LP = Proof(CompactModel, {**LIGHT_PRESOLVE, "cut_level": 0}, ROUNDED_ENERGIES)
WITHOUT_LP = Proof(CompactModel, {**LIGHT_PRESOLVE, "linearization_level": 0})
# Under greatest lags, a variable for the order of each pair costs more time than it saves.
FOR_CYCLES = Proof(
    CompactModel,
    {
        **WITHOUT_LP.parameters,
        "cp_model_presolve": False,
        "use_precedences_in_disjunctive_constraint": False,
        "max_size_to_create_precedence_literals_in_disjunctive": 0,
    },
)
WITH_CUTS = Proof(IntervalModel, LIGHT_PRESOLVE)
# A makespan has few values above its bound. The least of them has the narrowest windows.
FROM_BELOW = Proof(CompactModel, {**LIGHT_PRESOLVE, "use_objective_lb_search": True})


# The cycles get a moment of their own only where the horizon is this many times theirs, which takes
# a far date or a long lag. A cycle is small, and is settled at once or not at all.
FAR, CYCLE_SECONDS = 50, 2.0


def _ignore(found: object) -> None:
    pass


@frozen
class Prover:
    """`problem` is the search's own, reduced with no cutoff."""

    search: Search
    problem: Problem
    cuts: list[Callable[[Problem], Energy]] = field(factory=list)
    """Each gives its energy inequality for any reduction of the problem."""

    @property
    def best(self) -> int | None:
        objective = self.search.objective
        return None if objective is None else self.problem.objective.units_within(objective)

    @property
    def bound(self) -> int:
        bound = self.search.bound
        return 0 if bound is None else self.problem.objective.units_within(bound)

    def offer(self, plans: Iterable[Plan]) -> None:
        for plan in plans:
            if (best := self.best) is None or self.problem.units(plan) < best:
                self.search.offer(self.problem.schedule(plan))
            self.search.checkpoint()

    def refute_cycles(self) -> None:
        """Tries each cycle of lags alone, if its own horizon is far shorter than the project's."""
        end = time.monotonic() + min(CYCLE_SECONDS, self.search.seconds_left / 4)
        for part in cycle_structures(self.problem):
            if part.horizon * FAR < self.problem.horizon and (left := end - time.monotonic()) > 0:
                model = CompactModel(narrow(part), self.search.checkpoint).model
                parameters = {**WITHOUT_LP.parameters, "num_workers": 1}
                parameters["stop_after_first_solution"] = True
                seconds = left if self.search.work is None else CYCLE_SECONDS
                if cpsat.run(model, self.search, _ignore, _ignore, parameters, seconds).infeasible:
                    raise Infeasible

    def relax(self, seconds: float, workers: int) -> None:
        """Pick modes with energy in place of capacities, for a bound, and schedule those modes."""
        found: list[Plan] = []
        built = self._model(ModeModel, best := self.best, rounded=0)
        if built:
            # A makespan has few values above its bound, so trying each in turn is quickest.
            upward = self.problem.criterion is Criterion.MAKESPAN and workers == 1
            parameters = {**LIGHT_PRESOLVE, "use_objective_lb_search": upward}
            self._run(built, best, found.append, parameters, seconds, workers)
            for plan in found[-1:]:
                self.offer(plans_with(built.problem, plan.modes))

    def improve(self, until: Callable[[], bool] | None) -> None:
        """CP-SAT's own portfolio on all workers, from the best schedule."""
        best = self.best
        above = None if best is None else best + 1
        built = self._model(CompactModel, above, ROUNDED_ENERGIES)
        if built:
            if (schedule := self.search.best) and (plan := adopted(built.problem, schedule)):
                built.hint(plan)
            on_plan, workers = partial(self._offer_shifted, built.problem), self.search.workers
            self._run(built, above, on_plan, LIGHT_PRESOLVE, math.inf, workers, until)

    def refute(self, proof: Proof, workers: int, until: Callable[[], bool]) -> None:
        """Show that nothing beats the best schedule, or find what does."""
        least_seconds = FIRST_RUN_SECONDS
        while not (self.search.stopped or until()):
            self._refute_once(proof, workers, until, least_seconds)
            least_seconds *= RUN_GROWTH

    def _refute_once(
        self, proof: Proof, workers: int, until: Callable[[], bool], least_seconds: float
    ) -> None:
        known = best = self.best
        built = self._model(proof.model, best, proof.rounded)
        if built is None:
            return
        began, problem = time.monotonic(), built.problem

        def on_plan(plan: Plan) -> None:
            nonlocal known
            self._offer_shifted(problem, plan)
            known = self.best

        def outdated() -> bool:
            worth_it = least_seconds < time.monotonic() - began < self.search.seconds_left
            return until() or (self.best != known and worth_it)

        self._run(built, best, on_plan, proof.parameters, math.inf, workers, outdated)

    def _offer_shifted(self, problem: Problem, plan: Plan) -> None:
        shifted = without_idle_time if problem.objective.ignores_time else left_shifted
        self.search.offer(problem.schedule(shifted(problem, plan)))

    def _model(self, kind: type[ModeModel], below: int | None, rounded: int) -> ModeModel | None:
        """Of the schedules with fewer units than `below`. None if there are none, now proved."""
        self.search.checkpoint()
        with suppress(Infeasible):
            problem = self.problem if below is None else reduce(self.problem, below - 1)
            built = kind(problem, self.search.checkpoint)
            if self.search.options["energy"]:
                built.add_energy(rounded, [cut(problem) for cut in self.cuts])
            built.model.add(built.objective >= self.bound)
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

        parameters = {**parameters, "num_workers": workers}
        on_bound = partial(self.prove, below=below)
        outcome = cpsat.run(
            built.model, self.search, on_solution, on_bound, parameters, seconds, until
        )
        if outcome.infeasible:
            self.prove_none(below)
