"""What the squeeze can take."""

from cpsched.analysis.problem import Problem
from cpsched.domain.features import Support
from cpsched.kernels.arrays import all_modes
from cpsched.kernels.squeezing.arrays import SLACK, SUMS

EXACT = 2**24  # whole numbers below this are exact in a float32
# A move looks at every period of an activity, and a pass at every period of the schedule. So
# longer ones are left to the annealing.
MOST_MEAN_DURATION, MOST_PERIODS = 40, 5000


def _limits(problem: Problem, makespan: int) -> str | None:
    if not problem.capacities:
        return "there is no capacity to keep"
    modes = all_modes(problem)
    if sum(mode.duration for mode in modes) > MOST_MEAN_DURATION * len(modes):
        return "the activities are too long"
    if makespan > MOST_PERIODS:
        return "the schedule spans too many periods"
    held = sum(sum(mode.holds) for mode in modes) + sum(c.amount for c in problem.capacities)
    places = (makespan + SLACK) * (SUMS + max(map(len, problem.modes)))
    return "the numbers are too large" if max(held, places) >= EXACT else None


# A mode's own cost can matter only to a bound on cost, which a problem holds as a budget.
SQUEEZE = Support(
    "the squeeze",
    frozenset({"calendars", "mode_costs"}),
    minimizes=("makespan",),
    bounds=(),
    limits=_limits,
)
"""Its fact is the makespan of the best schedule."""
