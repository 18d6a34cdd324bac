"""Mode reduction, after Sprecher, Hartmann and Drexl, kept valid for the goal at hand.

Every step keeps an optimal schedule. Costs are held apart from budgets, so dropping a budget
that cannot bind never drops its price.
"""

from collections import defaultdict
from itertools import product
from operator import le

from attrs import evolve

from cpsched.analysis.observed import observer
from cpsched.analysis.problem import IndexedMode, Infeasible, Problem
from cpsched.analysis.windows import narrow
from cpsched.domain.criteria import OwnCriterion
from cpsched.domain.features import ANY_VARIANT, optional_step, unchanged

# A long chain of removals, each enabling the next, would make reduction quadratic.
MOST_ROUNDS = 10


def reduce(problem: Problem, cutoff: int | None = None) -> Problem:
    """Drop useless modes and idle limits. `cutoff` is as in `narrow`."""
    for _ in range(MOST_ROUNDS):
        before = sum(map(len, problem.modes))
        problem = _without_impossible_modes(problem, cutoff)
        problem = narrow(_without_dominated_modes(_without_idle_limits(problem)), cutoff)
        if sum(map(len, problem.modes)) == before:
            break
    horizon = problem.safe_horizon
    if horizon >= problem.horizon:
        return problem
    return narrow(evolve(problem, latest=tuple(min(t, horizon) for t in problem.latest)))


@optional_step(ANY_VARIANT, otherwise=unchanged)
def _without_impossible_modes(problem: Problem, cutoff: int | None) -> Problem:
    """A mode must fit each capacity's peak, and each budget beside the others' least use."""
    capacities = [amount for _, amount in problem.capacities]
    least = [
        [min(uses) for uses in zip(*(m.uses for m in each), strict=True)] for each in problem.modes
    ]
    spare = [amount - sum(row[k] for row in least) for k, (_, amount) in enumerate(problem.budgets)]
    modes = []
    for each, low in zip(problem.modes, least, strict=True):
        most = [own + left for own, left in zip(low, spare, strict=True)]
        modes.append(
            tuple(
                m for m in each if all(map(le, m.holds, capacities)) and all(map(le, m.uses, most))
            )
        )
    if all(modes) and cutoff is not None and (costs := problem.objective.costs):
        cheapest = [min(costs[i][m.number - 1] for m in each) for i, each in enumerate(modes)]
        left = cutoff - sum(cheapest)
        modes = [
            tuple(m for m in each if costs[i][m.number - 1] <= cheapest[i] + left)
            for i, each in enumerate(modes)
        ]
    if not all(modes):
        raise Infeasible
    return evolve(problem, modes=tuple(modes))


@optional_step(ANY_VARIANT, otherwise=unchanged)
def _without_idle_limits(problem: Problem) -> Problem:
    """A limit cannot bind if its lowest level holds with every activity at its greatest demand."""
    held = [
        k
        for k in range(len(problem.capacities))
        if sum(max(mode.holds[k] for mode in each) for each in problem.modes)
        > min(amount for _, amount in problem.steps(k))
    ]
    used = [
        k
        for k, (_, amount) in enumerate(problem.budgets)
        if sum(max(mode.uses[k] for mode in each) for each in problem.modes) > amount
    ]
    if (len(held), len(used)) == (len(problem.capacities), len(problem.budgets)):
        return problem
    modes = tuple(
        tuple(
            IndexedMode(
                m.number,
                m.duration,
                tuple(m.holds[k] for k in held),
                tuple(m.uses[k] for k in used),
            )
            for m in each
        )
        for each in problem.modes
    )
    capacities = tuple(problem.capacities[k] for k in held)
    budgets = tuple(problem.budgets[k] for k in used)
    calendars = {new: problem.calendars[k] for new, k in enumerate(held) if k in problem.calendars}
    return evolve(problem, modes=modes, capacities=capacities, budgets=budgets, calendars=calendars)


def _gaps(problem: Problem) -> dict[tuple[int, int], list[int]]:
    """For an activity and a mode's number, the distances between starts that its lags ask for."""
    gaps: dict[tuple[int, int], list[int]] = defaultdict(list)
    for lag in problem.lags:
        firsts, seconds = problem.modes[lag.before], problem.modes[lag.after]
        if len(firsts) > 1 or len(seconds) > 1:
            for m, n in product(firsts, seconds):
                gaps[lag.before, m.number].append(lag.gap(m, n))
            for n, m in product(seconds, firsts):
                gaps[lag.after, n.number].append(lag.gap(m, n))
    return gaps


@optional_step(ANY_VARIANT, otherwise=unchanged)
def _without_dominated_modes(problem: Problem) -> Problem:
    """A mode can start at another's time if it is no longer, takes no more, costs no more, and
    asks for no greater distance to or from any linked start. No rule or criterion of the project's
    own may be able to tell the two apart, and every other criterion must be regular."""
    parts = (part.criterion for measure in problem.measures for _, part in measure.parts)
    if not all(each.regular or isinstance(each, OwnCriterion) for each in parts):
        return problem
    costs = next((measure.costs for measure in problem.measures if measure.costs), ())
    replaced, gaps = dict(problem.replaced), _gaps(problem)
    modes, observe = [], observer(problem)
    for i, each in enumerate(problem.modes):
        needs = []
        for m in each:
            cost, distances = costs[i][m.number - 1] if costs else 0, gaps.get((i, m.number), ())
            needs.append(((m.duration, *m.holds, *m.uses, cost, *distances), m.number))
        kept: dict[int, tuple[int, ...]] = {}
        for need, number in sorted(needs):  # so a mode comes after any that dominates it
            for other, smaller in kept.items():
                if all(map(le, smaller, need)) and observe(i, other) == observe(i, number):
                    replaced[i, number] = other
                    break
            else:
                kept[number] = need
        modes.append(tuple(mode for mode in each if mode.number in kept))
    return evolve(problem, modes=tuple(modes), replaced=replaced)
