"""One schedule of a project, which whatever the generator adds must leave feasible."""

import threading
from contextlib import suppress

from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError
from cpsched.domain.goal import Goal
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Status
from cpsched.domain.schedule import Schedule
from cpsched.domain.settings import Settings
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import method_named

# In CP-SAT's deterministic seconds, so that a seed gives the same project on every machine.
SEARCH_WORK = 30


def by_rule(project: Project) -> Schedule | None:
    with suppress(Infeasible):
        problem = reduce(Problem.of(project, Criterion.MAKESPAN, {}))
        for plan in first_plans(problem):
            return problem.schedule(plan)
    return None


def by_search(project: Project) -> Schedule | None:
    """None only if there is no schedule."""
    if not project.rules and (schedule := by_rule(project)):
        return schedule
    found = threading.Event()

    def watch(progress: Progress) -> None:
        if progress.objective is not None:
            found.set()

    goal, settings = Goal((Criterion.MAKESPAN,), {}), Settings.of(SEARCH_WORK, 1, 0, True, None)
    result = solve_goal(project, goal, method_named("interval"), settings, watch, cancel=found)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.status is Status.UNKNOWN:
        raise InputError(
            "no schedule of the project was found, so what is added cannot be kept feasible; "
            "set feasible to false (--no-feasible) to add it anyway"
        )
    return result.schedule
