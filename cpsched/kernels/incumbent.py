"""The best schedule of a search, as numbers that the kernels can aim below."""

from cpsched.analysis.problem import Problem
from cpsched.domain.search import Search


def best_units(search: Search, problem: Problem) -> int | None:
    """In the units of the problem's objective. None while there is no schedule."""
    objective = search.objective
    return None if objective is None else problem.objective.units_within(objective)


def known_makespan(search: Search) -> int:
    """0 while there is no schedule."""
    return max((assignment.finish for assignment in search.best or ()), default=0)
