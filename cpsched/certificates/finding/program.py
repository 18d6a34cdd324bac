"""The linear program over a case's modes and times. Its duals are the prices of a sum.

It minimises the share by which the worst of the loads, budgets and bounds is exceeded. Above 0 the
case has no schedule, and the sum shows that.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from cpsched.certificates.lemmas.network import Case, Load, Network
from cpsched.formulations.clauses.limits import Limit

# Without presolve, GLOP starts from its last basis.
_WARM = "use_preprocessing: false use_dual_simplex: true max_time_in_seconds: 2"
# Rounding then moves a row by this share of its size at most, and prices have few digits.
FINENESS, LEAST_SCALE = 10**5, 10**8
TINY = 1e-9


class Program:
    def __init__(self, network: Network, cuts: Mapping[str, Load]) -> None:
        self._network, self._solver = network, pywraplp.Solver.CreateSolver("GLOP")
        solver, whole = self._solver, network.whole
        solver.SetSolverSpecificParametersAsString(_WARM)
        self._excess = solver.NumVar(-1, solver.infinity(), "")
        solver.Minimize(self._excess)
        self._shares = [{m: solver.NumVar(0, 1, "") for m in modes} for modes in whole]
        self._points = [solver.NumVar(0, 0, "") for _ in range(2 * len(whole))]
        self._case: Case = [{} for _ in whole]
        self._rows: dict[str, tuple[Any, int]] = {}
        self._periods = max(1, whole[-1][0][1] - network.begin)
        for i, shares in enumerate(self._shares):
            self._row([(x, 1) for x in shares.values()], 1, 1)
            takes = [(x, network.durations[i][m]) for m, x in shares.items()]
            self._row([*takes, (self._points[2 * i], 1), (self._points[2 * i + 1], -1)], 0, 0)
        for name, (x, y, lag) in needed_arcs(network).items():
            self._rows[name] = self._row([(self._points[x], 1), (self._points[y], -1)], -lag), 1
        for name, load in {**network.capacities, **cuts}.items():
            self.add_load(name, load)
        for name, (uses, budget) in network.budgets.items():
            self._add_total(
                name, [{m: uses[i][m] for m in whole[i]} for i in range(network.end)], [], budget
            )
        for name, limit in network.limits.items():
            self._add_limit(name, limit)

    def _row(
        self, terms: Iterable[tuple[Any, float]], most: float, least: float | None = None
    ) -> Any:
        row = self._solver.Constraint(-self._solver.infinity() if least is None else least, most)
        for variable, factor in terms:
            row.SetCoefficient(variable, factor)
        return row

    def _add_total(
        self,
        name: str,
        amounts: list[dict[int, int]],
        others: list[tuple[Any, int]],
        most: int,
        size: int = 0,
    ) -> None:
        """Each activity's least amount is taken off, so that the row's size is what is spare."""
        least = [min(each.values()) for each in amounts]
        most -= sum(least)
        terms = [
            (self._shares[i][m], amount - least[i])
            for i, each in enumerate(amounts)
            for m, amount in each.items()
        ]
        size = max(1, size or most, *(amount for _, amount in terms))
        scaled = [(x, factor / size) for x, factor in (*terms, *others)]
        self._rows[name] = self._row([*scaled, (self._excess, -1)], most / size), size

    def add_load(self, name: str, load: Load) -> None:
        network = self._network
        work = [
            {m: load.weights[i][m] * network.durations[i][m] for m in network.whole[i]}
            for i in range(network.end)
        ]
        if load.peak:
            end, size = (self._points[-1], -load.peak), load.peak * self._periods
            self._add_total(name, work, [end], -load.peak * network.begin, size)

    def _add_limit(self, name: str, limit: Limit) -> None:
        """What a finish adds is linear, but for a kink at the due date."""
        network, solver = self._network, self._solver
        activities, most = network.project.activities, limit.most
        costs = [
            {m: limit.of_mode(a.modes[m]) for m in network.whole[i]}
            for i, a in enumerate(activities)
        ]
        others, soonest = [(self._points[-1], limit.per_period)], {}
        for i, a in enumerate(activities):
            soonest[a.name] = min(
                t + network.durations[i][m] for m, (t, _) in network.whole[i].items()
            )
            due, finish = a.due or 0, self._points[2 * i + 1]
            before, at, after = (limit.of_finish(a, due + t) for t in (-1, 0, 1))
            others.append((finish, at - before))
            most -= at - (at - before) * due
            if kink := after - 2 * at + before:
                others.append((late := solver.NumVar(0, solver.infinity(), ""), kink))
                self._row([(finish, 1), (late, -1)], due)
        if any(factor for _, factor in others[1:]) or any(any(each.values()) for each in costs):
            size = max(1, limit.spare(network.project, soonest), *(f for _, f in others))
            self._add_total(name, costs, others, most, size)

    def excess(self, case: Case) -> float | None:
        """None if the solver fails."""
        for i, modes in enumerate(case):
            if modes != self._case[i]:
                for m, share in self._shares[i].items():
                    share.SetUb(1.0 if m in modes else 0.0)
                takes = self._network.durations[i]
                finishes = [(a + takes[m], b + takes[m]) for m, (a, b) in modes.items()]
                for point, times in ((2 * i, modes.values()), (2 * i + 1, finishes)):
                    self._points[point].SetBounds(
                        float(min(times)[0]), float(max(b for _, b in times))
                    )
        self._case = case
        solved = self._solver.Solve() == pywraplp.Solver.OPTIMAL
        return self._excess.solution_value() if solved else None

    def shares(self) -> list[dict[int, float]]:
        """Of the modes, in the last solution."""
        pairs = zip(self._shares, self._case, strict=True)
        return [{m: shares[m].solution_value() for m in modes} for shares, modes in pairs]

    def prices(self) -> dict[str, int]:
        duals = {
            name: (dual, size)
            for name, (row, size) in self._rows.items()
            if (dual := -row.dual_value()) > TINY
        }
        scale = max([LEAST_SCALE, *(FINENESS * size for _, size in duals.values())])
        whole = {name: round(dual * (scale / size)) for name, (dual, size) in duals.items()}
        return {name: price for name, price in whole.items() if price}


def needed_arcs(network: Network) -> dict[str, tuple[int, int, int]]:
    """Without those that a longer chain of predecessors implies."""
    before: dict[int, set[int]] = {i: set() for i in network.order}
    for first, second in network.project.precedences:
        before[network.index[second]] |= network.ancestors[network.index[first]]
    return {
        name: (x, y, lag)
        for name, (x, y, lag) in network.arcs.items()
        if lag > 0 or x // 2 not in before[y // 2]
    }
