"""Cuts for a network: its capacities with rounded demands, and the cut that `auto` seeks.

They speak of all the modes that a case leaves open, since the verifier knows nothing of dominance.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from cpsched.analysis.energy import roundings
from cpsched.certificates.finding.prices import as_problem
from cpsched.certificates.lemmas.cuts import heavier_set
from cpsched.certificates.lemmas.network import Case, Network
from cpsched.certificates.lemmas.steps import MOST_WEIGHT, Step
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion
from cpsched.formulations.clauses.limits import Bound
from cpsched.kernels.bounding.cuts import EXACT, Cutter
from cpsched.kernels.bounding.support import CUT
from cpsched.kernels.loading.kernels import Kernels

BLEND_PARTS, SCARCITY_POWER = 1000, 8  # the scarcest capacity gets nearly all of the knapsack
EXACT_SHARE = 0.15  # of the time for a cut, for each of the compiled exact searches
# A limit a little above the heaviest set is far quicker to check.
LOOSER = (0, 0.01)
MOST_PAUSES = 100  # of the verifier's search for one cut, which is a few seconds


def rounded(network: Network) -> Iterator[Step]:
    """Not yet checked, and without their numbers."""
    for k, load in enumerate(network.capacities.values()):
        rows = [[held * (held <= load.peak) for held in row] for row in load.weights]
        blend = [int(k == other) for other in range(len(network.capacities))]
        if load.peak:
            for counts, room in roundings({held for row in rows for held in row}, load.peak):
                weights = {a: [counts[held] for held in rows[i]] for a, i in network.index.items()}
                if room <= MOST_WEIGHT:
                    yield {"weights": weights, "limit": room, "blend": blend}


def is_quick(network: Network, step: Step) -> bool:
    """Whether the verifier accepts the cut soon. Its pauses are counted, so any machine agrees."""
    pauses = count(-sum(1 + len(modes) for modes in network.durations))  # those before it searches

    def checkpoint() -> None:
        network.checkpoint()
        if next(pauses) > MOST_PAUSES:
            raise TimeoutError

    weights = {network.index[name]: row for name, row in step["weights"].items()}
    with suppress(TimeoutError):
        return not heavier_set(network, weights, step["limit"], step["blend"], checkpoint)
    return False


def _blend(network: Network, case: Case) -> list[int]:
    loads = network.capacities.values()
    periods = [
        sum(
            load.weights[i][m] * network.durations[i][m] / len(case[i])
            for i in range(network.end)
            for m in case[i]
        )
        / max(1, load.peak)
        for load in loads
    ]
    most, largest = max(periods) or 1, max(load.peak for load in loads)
    shares = (BLEND_PARTS * (each / most) ** SCARCITY_POWER for each in periods)
    return [
        min(MOST_WEIGHT, round(share * largest / max(1, load.peak)))
        for share, load in zip(shares, loads, strict=True)
    ]


def feasible_set_cut(
    network: Network, case: Case, bounds: Sequence[Bound], kernels: Kernels, seconds: float
) -> Step | None:
    """One that is strong in the case, and that the verifier does quickly."""
    problem = as_problem(network, case, bounds, Criterion.MAKESPAN, {})
    places, end = [network.index[name] for name in problem.names], monotonic() + seconds
    uses = sum(sum(mode.uses) for each in problem.modes for mode in each)
    spares = [budget.amount for budget in problem.budgets]
    if CUT.obstacle(problem) or max([uses, *spares]) >= EXACT:
        return None
    cutter = Cutter(problem, kernels.generate, kernels.heaviest)
    cut = cutter.cut(cutter.whole, 0, seconds * EXACT_SHARE, lambda: monotonic() > end)
    if cut is None:
        return None
    weights = {}
    for j in cutter.items.order:
        weights[problem.names[j]] = row = [0] * len(network.durations[places[j]])
        for place, mode in enumerate(problem.modes[j], cutter.items.first[j]):
            row[mode.number - 1] = int(cut.weight[place])
    step = {"weights": weights, "limit": cut.limit, "blend": _blend(network, case)}
    looser = (step | {"limit": round(cut.limit * (1 + share))} for share in LOOSER)
    return next((each for each in looser if is_quick(network, each)), None)
