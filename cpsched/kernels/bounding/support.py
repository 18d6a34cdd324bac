"""What the cut and the enumeration can take."""

from cpsched.analysis.problem import Problem
from cpsched.domain.features import FEATURES, Support
from cpsched.kernels.arrays import MOST_PERIODS, serial_periods
from cpsched.kernels.bounding.arrays import MODE_BITS, MODE_MASK
from cpsched.kernels.demands import words

MOST_TO_CUT = 150  # activities; past that, so many run together that the exact search never ends
MOST_TO_ENUMERATE = 62  # activities, as a set of them is one word
ROW_ENTRY = 2**31  # the rows are of int32


def _cut_limits(problem: Problem) -> str | None:
    if len(problem.names) > MOST_TO_CUT:
        return "there are too many activities"
    if serial_periods(problem) > MOST_PERIODS:  # a cut's integers are sized for this
        return "the schedule spans too many periods"
    return None


def _row_limits(problem: Problem) -> str | None:
    if len(problem.names) > MOST_TO_ENUMERATE:
        return "there are too many activities"
    if sum(map(len, problem.modes)) > MODE_MASK:
        return "there are too many modes"
    uses = sum(sum(mode.uses) for each in problem.modes for mode in each)
    if words(problem) > 1 or max(uses, (problem.horizon + 1) << MODE_BITS) >= ROW_ENTRY:
        return "the numbers are too large"
    return None


# Lags, dips in a calendar and bounds only forbid schedules, so a cut that ignores them holds.
CUT = Support("the cut", FEATURES, minimizes=("makespan",), limits=_cut_limits)
# It gives schedules too, so its rows must hold the whole problem. A mode's own cost can matter
# only to a bound on cost, which a problem holds as a budget.
ENUMERATION = Support(
    "the enumeration",
    frozenset({"mode_costs"}),
    minimizes=("makespan",),
    bounds=(),
    limits=_row_limits,
)
