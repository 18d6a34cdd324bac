"""Raises the bound of the prices, by refuting the values just above it with CP-SAT.

A schedule's units are the prices' bound, plus what it *wastes*: how much dearer each activity's
choice is than its cheapest, and the price of all that it leaves unused. No term is negative, and
just above the bound there is little to share among them. So one row on the waste propagates far
better than one on the objective.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from cpsched.analysis.problem import Infeasible, Problem
from cpsched.domain.clock import monotonic
from cpsched.domain.features import FEATURES, Support
from cpsched.engines import cpsat
from cpsched.formulations.interval.mode_model import ModeModel
from cpsched.kernels.pricing.proof import Priced
from cpsched.solving.auto.proving import WITHOUT_LP, Prover

# The waste that may be shared is cut into this many parts. Each term is rounded down, so the row
# only gets weaker. Terms for an order that are lighter than the second number are left out.
PARTS, LEAST_ORDER = 20_000, 20
MOST_CHOICES = 4000  # of a mode and a start in all; more take too long to write and to refute
# The step between values doubles while refutations are quick. Then each takes several times as
# long as the last, so a proof is in reach only if what is left is small beside what is gained.
QUICK_SECONDS, IN_REACH = 0.4, 0.8
LARGEST_ROW = 2**50


def _limits(problem: Problem) -> str | None:
    return "the sum holds the makespan" if problem.objective.per_period else None


PRICED_PROOF = Support("the proof by the prices", FEATURES, limits=_limits)


class _Waste:
    """The terms of the row, for a model of a reduction of the priced problem."""

    def __init__(self, built: ModeModel, priced: Priced, cutoff: int) -> None:
        self._x, self._priced, self._spare = built, priced, priced.spare(cutoff)
        self._part = max(1, self._spare // PARTS)
        self._held: dict[tuple[int, int], list[LinearExpr]] = defaultdict(list)
        self._used: dict[int, list[LinearExpr]] = defaultdict(list)
        self._starts_at = cache(self._start_literal)
        self._is_by = cache(self._by_literal)

    def add_row(self, checkpoint: Callable[[], None]) -> None:
        terms: list[LinearExpr] = []
        for i in self._x.problem.activities:
            checkpoint()
            terms.append(self._dearer(i))
        terms += [*self._unused(), *self._waiting()]
        self._x.model.add(LinearExpr.sum(terms) <= self._spare // self._part)

    def _parts(self, price: int) -> int:
        """One part more than there is forbids as much as any more would."""
        return min(int(price), self._spare + self._part) // self._part

    def _start_literal(self, i: int, start: int, or_later: bool) -> IntVar:
        model, variable = self._x.model, self._x.start[i]
        x = model.new_bool_var("")
        model.add(variable >= start if or_later else variable == start).only_enforce_if(x)
        model.add(variable < start if or_later else variable != start).only_enforce_if(~x)
        return x

    def _by_literal(self, i: int, t: int, is_finish: bool) -> IntVar:
        model, variable = self._x.model, (self._x.finish if is_finish else self._x.start)[i]
        x = model.new_bool_var("")
        model.add(variable <= t).only_enforce_if(x)
        model.add(variable > t).only_enforce_if(~x)
        return x

    def _dearer(self, i: int) -> IntVar:
        problem, model, grid = self._x.problem, self._x.model, self._priced.grid
        rows, choices, amounts = self._priced.rows(i), [], []
        for mode, chosen in zip(problem.modes[i], self._x.chosen[i], strict=True):
            m, window, own = rows[mode.number], problem.window(i, mode), []
            last = int(grid.last[m])  # it stands for all later starts
            for start in range(min(window.start, last), min(window.stop, last + 1)):
                if (dearer := int(self._priced.dearer[m, start - grid.earliest[m]])) > self._spare:
                    continue
                x, at = model.new_bool_var(""), self._starts_at(i, start, start == last)
                model.add_bool_and(chosen, at).only_enforce_if(x)
                model.add_bool_or(x, ~chosen, ~at)
                own.append(x)
                amounts.append(self._parts(dearer))
                for k, amount in enumerate(grid.holds[m].tolist()):
                    for t in range(start, min(grid.supply.shape[1], start + mode.duration)):
                        self._held[k, t] += [amount * x] if amount else []
            model.add_bool_or(~chosen, *own)
            choices += own
            for b, amount in enumerate(grid.uses[m].tolist()):
                self._used[b].append(amount * chosen)
        model.add_exactly_one(choices)
        total = model.new_int_var_from_domain(Domain.from_values(amounts or [0]), "")
        model.add(total == LinearExpr.weighted_sum(choices, amounts))
        return total

    def _unused(self) -> Iterator[LinearExpr]:
        """Of each capacity in each period, and of each budget."""
        grid, prices = self._priced.grid, self._priced
        limits = [
            (prices.held[k, t], grid.supply[k, t], self._held[k, t])
            for k, t in zip(*prices.held.nonzero(), strict=True)
        ]
        limits += [(prices.used[b, 0], grid.budget[b], uses) for b, uses in self._used.items()]
        for price, amount, taken in limits:
            if parts := self._parts(price):
                most = min(int(amount), self._spare // self._part // parts)
                left = self._x.model.new_int_var(0, max(0, most), "")
                self._x.model.add(left + LinearExpr.sum(taken) == int(amount))
                yield parts * left

    def _waiting(self) -> Iterator[LinearExpr]:
        """The periods between an activity's finish and the start of its successor."""
        model, prices = self._x.model, self._priced
        for e, (i, j, first, stop) in enumerate(self._priced.grid.arcs.tolist()):
            for t in range(first, stop):
                if (parts := self._parts(prices.order[e, t])) > LEAST_ORDER:
                    waits = model.new_bool_var("")
                    model.add_bool_or(waits, ~self._is_by(i, t, True), self._is_by(j, t, False))
                    yield parts * waits


def _refute(prover: Prover, priced: Priced, cutoff: int, until: Callable[[], bool]) -> None:
    search = prover.search
    try:
        problem = prover.problem_below(cutoff + 1)
    except Infeasible:
        prover.prove_none(cutoff + 1)
        return
    built = WITHOUT_LP.model(problem, search.checkpoint)
    built.model.add(built.objective <= cutoff)
    _Waste(built, priced, cutoff).add_row(search.checkpoint)

    def on_solution(values: Sequence[int]) -> None:
        prover.offer_shifted(problem, built.plan(values))

    on_bound = partial(prover.prove, below=cutoff + 1)
    parameters = {**WITHOUT_LP.parameters, "num_workers": 1}
    if cpsat.run(built.model, search, on_solution, on_bound, parameters, until=until).infeasible:
        prover.prove_none(cutoff + 1)


def raise_bound(prover: Prover, trial: Callable[[], bool], last: Callable[[], bool]) -> None:
    """After the `trial` it goes on until `last` only while a proof is in reach.

    Only the lane that makes the prices may call it.
    """
    if not prover.prices or PRICED_PROOF.obstacle(prover.problem):
        return
    priced, step = prover.prices[-1], 1
    if int(priced.grid.holds.sum()) + int(priced.grid.uses.sum()) > LARGEST_ROW:
        return

    def over() -> bool:
        left, gained = (prover.best or 0) - prover.bound, prover.bound - priced.bound
        return prover.search.stopped or last() or (trial() and left > IN_REACH * gained + 2)

    while not over():
        most = min(priced.cutoff, (prover.best or 0) - 1)
        cutoff, began = min(prover.bound + step - 1, most), monotonic()
        if cutoff < prover.bound or priced.choices(cutoff) > MOST_CHOICES:
            return
        _refute(prover, priced, cutoff, over)
        if prover.bound <= cutoff:
            return
        step *= 2 if monotonic() - began < QUICK_SECONDS else 1
