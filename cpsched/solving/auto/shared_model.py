"""One CP-SAT model of a variant for all stages, since its rules can take seconds to write."""

import threading
from collections.abc import Sequence

from ortools.sat.python.cp_model import CpModel

from cpsched.analysis.problem import Plan
from cpsched.analysis.reduction import reduce
from cpsched.analysis.serial import left_shifted
from cpsched.engines import cpsat
from cpsched.formulations.interval.models import CompactModel
from cpsched.solving.auto.proving import BY_CORES, ROUNDED_ENERGIES, Proof, Prover

NEARER = 0.1  # of the gap: a proof that gains less in a turn is unlikely to close it


class SharedModel:
    """It holds a best schedule among those that are no worse than the first. Stages get copies."""

    def __init__(self, prover: Prover) -> None:
        self.prover, self._lock = prover, threading.Lock()
        self._reached: dict[str, int] = {}  # each proof's own last bound
        self.x = CompactModel(reduce(prover.problem, prover.best), prover.search.checkpoint)
        if prover.search.options["energy"]:
            self.x.add_energy(ROUNDED_ENERGIES)

    @property
    def variables(self) -> int:
        return len(self.x.model.proto.variables)

    def copy(self, hint: Plan | None = None) -> CpModel:
        with self._lock:
            if hint:
                self.x.hint(hint)
            model = self.x.model.clone()
            self.x.model.clear_hints()  # type: ignore[no-untyped-call]
        return model

    def offer(self, values: Sequence[int]) -> int:
        """Returns the solution's units."""
        problem = self.x.problem
        plan = left_shifted(problem, self.x.plan(values))
        self.prover.search.offer(problem.schedule(plan))
        return problem.units(plan)

    def refute(self, proof: Proof, workers: int, seconds: float) -> bool:
        """Show that nothing beats the best schedule, or find what does. Says if it came nearer."""
        prover, model = self.prover, self.copy()
        if proof.obstacle(prover.problem):
            return False
        below, before = None, self._reached.get(proof.support.name, 0)
        if proof is not BY_CORES:  # a row on the whole objective hides the cores of its terms
            model.add(self.x.objective >= (before := prover.bound))
            if (below := prover.best) is not None:
                model.add(self.x.objective < below)
        parameters = {**proof.parameters, "num_workers": workers}

        def on_bound(units: int) -> None:
            self._reached[proof.support.name] = units
            prover.prove(units, below)

        if cpsat.run(model, prover.search, self.offer, on_bound, parameters, seconds).infeasible:
            prover.prove_none(below)
        gain = self._reached.get(proof.support.name, 0) - before
        return gain > NEARER * max(0, (prover.best or 0) - before)
