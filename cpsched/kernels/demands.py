"""Demands packed into words, so that one subtraction tests a mode against several capacities.

Each capacity has a field, whose top bit is its guard. The guard is set in what is free, and a
demand that does not fit borrows it. Lamport (1975), "Multiple byte processing with full-word
instructions", Communications of the ACM 18, 471-475.
"""

from typing import NamedTuple

from cpsched.analysis.problem import Problem
from cpsched.kernels.arrays import Ints, all_modes, first_modes, ints

WORD_BITS = 63  # of an int64, without its sign


class Modes(NamedTuple):
    """Numbered through all activities. Demands share one word, a guarded field each."""

    first: Ints
    duration: Ints
    need: Ints
    guards: int
    all_free: int
    periods: int


def fields(problem: Problem) -> list[tuple[int, int, int]]:
    """The word, the shift and the width of each capacity. Its top bit is its guard."""
    found, word, shift = [], 0, 0
    for _, amount in problem.capacities:
        width = amount.bit_length() + 1
        if shift + width > WORD_BITS:
            word, shift = word + 1, 0
        found.append((word, shift, width))
        shift += width
    return found


def words(problem: Problem) -> int:
    return 1 + max((word for word, _, _ in fields(problem)), default=0)


def modes_of(problem: Problem, periods: int) -> Modes:
    """For a reduced problem, in which each mode fits the capacities alone. Of the first word."""
    first_word = [(shift, width) for word, shift, width in fields(problem) if not word]
    shifts = [shift for shift, _ in first_word]
    modes = all_modes(problem)
    guards = sum(1 << shift + width - 1 for shift, width in first_word)
    return Modes(
        first=ints(first_modes(problem)),
        duration=ints([mode.duration for mode in modes]),
        need=ints([sum(map(int.__lshift__, mode.holds, shifts)) for mode in modes]),
        guards=guards,
        all_free=guards + sum(map(int.__lshift__, (c.amount for c in problem.capacities), shifts)),
        periods=periods,
    )
