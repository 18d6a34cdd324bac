"""What the annealing can take."""

from cpsched.analysis.problem import Problem
from cpsched.domain.features import FEATURES, Support
from cpsched.kernels.annealing.arrays import LARGEST, most_periods
from cpsched.kernels.arrays import serial_periods
from cpsched.kernels.demands import WORD_BITS

WIDEST = 2 ** (WORD_BITS - 1)  # a capacity below this fits a word beside its guard


def _lower_makespan(problem: Problem) -> int:
    return max(map(int.__add__, problem.earliest, problem.shortest))


def _limits(problem: Problem, known: int = 0) -> str | None:
    most = most_periods(problem)
    if serial_periods(problem) > most and (known or _lower_makespan(problem)) > most:
        return "the schedule spans too many periods"
    largest = [sum(sum(mode.uses) for each in problem.modes for mode in each)]
    largest += [amount // (WIDEST // LARGEST) for _, amount in problem.capacities]
    largest += [max(map(abs, lag.gaps(problem.modes))) for lag in problem.lags]
    periods = serial_periods(problem) + (most if problem.calendars else 0)
    largest.append(periods)
    for measure in problem.measures:
        weight = measure.per_period + sum(f * sum(part.weights) for f, part in measure.parts)
        largest.append(weight * periods + sum(map(max, measure.costs)))
    return "the numbers are too large" if max(largest) >= LARGEST else None


ANNEALING = Support("the annealing", FEATURES, limits=_limits)
"""Its fact, which may be left out, is the makespan of any schedule."""
