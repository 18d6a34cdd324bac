"""A sum with a price for each period, from the ascent by which `auto` bounds other criteria."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from attrs import evolve

from cpsched.analysis.problem import IndexedMode, Infeasible, Limit, Problem
from cpsched.certificates.lemmas.network import Case, Load, Network
from cpsched.certificates.lemmas.sums import MOST_CELLS, Prices
from cpsched.domain.criteria import Criterion, Objective, WeightedSum
from cpsched.domain.project import plain
from cpsched.formulations.clauses.limits import Bound
from cpsched.kernels.loading.kernels import Kernels
from cpsched.kernels.pricing.driver import PRICING, priced


def as_problem(
    network: Network,
    case: Case,
    bounds: Sequence[Bound],
    criterion: Objective,
    cuts: Mapping[str, Load],
) -> Problem:
    """The case for the compiled searches, with the names of our rows for its limits.

    A cut is one more capacity. A bound on cost is one more budget, unless cost is the criterion.
    """
    project, budgets = plain(network.project), dict(network.budgets)
    for n, bound in enumerate(bounds, 1):
        if bound.criterion is Criterion.COST and criterion is not Criterion.COST:
            limit = network.limits[f"bound {n}"]
            costs = [list(map(limit.of_mode, a.modes)) for a in project.activities]
            budgets[f"bound {n}"] = costs, limit.most
    problem, loads = Problem.of(project, criterion, {}), {**network.capacities, **cuts}
    places = [network.index[name] for name in problem.names]
    least = {
        name: {i: min(uses[i][m] for m in case[i]) for i in places}
        for name, (uses, _) in budgets.items()
    }

    def mode(i: int, m: int) -> IndexedMode:
        holds = tuple(load.weights[i][m] for load in loads.values())
        beyond = tuple(uses[i][m] - least[name][i] for name, (uses, _) in budgets.items())
        return IndexedMode(m + 1, network.durations[i][m], holds, beyond)

    spare = {name: most - sum(least[name].values()) for name, (_, most) in budgets.items()}
    return evolve(
        problem,
        lags=(),  # neither search reads them, and the case's starts keep much of them
        modes=tuple(tuple(mode(i, m) for m in case[i]) for i in places),
        capacities=tuple(Limit(name, load.peak) for name, load in loads.items()),
        budgets=tuple(Limit(name, max(0, amount)) for name, amount in spare.items()),
        earliest=tuple(min(case[i].values())[0] for i in places),
        latest=tuple(
            max(last + network.durations[i][m] for m, (_, last) in case[i].items()) for i in places
        ),
    )


def period_prices(
    network: Network,
    case: Case,
    bounds: Sequence[Bound],
    cuts: Mapping[str, Load],
    makespan: int,
    kernels: Kernels,
    seconds: float,
) -> Prices | None:
    """Against the last bound. `makespan` is that of a good schedule."""
    if not (limit := network.limits.get(row := f"bound {len(bounds)}")):
        return None
    criterion = bounds[-1].criterion
    if criterion is Criterion.MAKESPAN:  # `auto` prices it only as a sum
        criterion = WeightedSum(criterion.terms)
    problem = as_problem(network, case, bounds, criterion, cuts)
    if PRICING.obstacle(problem, makespan):
        return None
    cutoff = problem.objective.units_within(Fraction(limit.most, limit.scale))

    def stopped() -> bool:
        network.checkpoint()
        return False

    try:
        found = priced(problem, cutoff, makespan, kernels.ascend, seconds, stopped)
    except Infeasible:  # for a reason that the verifier does not know
        return None
    if found.grid.supply.shape[1] * sum(map(len, network.durations)) > MOST_CELLS:
        return None
    held, order, used = (each.tolist() for each in (found.held, found.order, found.used))
    # The ascent counts in units of the objective, and the bound's row in parts of its own.
    parts, units = (problem.objective.step * limit.scale).as_integer_ratio()
    places = [*map(network.index.__getitem__, problem.names), network.end]
    names = {arc: name for name, arc in network.arcs.items()}
    arcs = [names[2 * places[i] + 1, 2 * places[j], 0] for i, j, *_ in found.grid.arcs]
    lists = zip([*(each.name for each in problem.capacities), *arcs], [*held, *order], strict=True)
    return {
        row: units * (found.spare(1) - found.spare(0)),
        **{each.name: parts * price for each, (price,) in zip(problem.budgets, used, strict=True)},
        **{name: [parts * price for price in each] for name, each in lists if any(each)},
    }
