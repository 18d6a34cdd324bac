"""`solve`: checks its arguments, and solves afresh or from an earlier plan."""

import os
from collections.abc import Callable, Iterable, Mapping

from attrs import evolve

from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError, require_type, shown
from cpsched.domain.floats import floats as floats_of
from cpsched.domain.floats import require_float
from cpsched.domain.goal import Goal
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.notes import with_reading
from cpsched.domain.numbers import Number
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Result
from cpsched.domain.schedule import Assignment
from cpsched.domain.search import Method, Option
from cpsched.domain.settings import Settings
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import method_named
from cpsched.solving.replanning.replan import replan


def solve(
    project: Project,
    minimize: str | Iterable[str] = "makespan",
    bounds: Mapping[str, Number] | None = None,
    *,
    method: str | Method = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    repeatable: bool = False,
    options: Mapping[str, Option] | None = None,
    progress: Callable[[Progress], None] | None = None,
    start: Result | Iterable[Assignment] | str | os.PathLike[str] | None = None,
    keep_until: int | None = None,
    floats: bool = False,
) -> Result:
    """Minimise one criterion, or several in order, under upper bounds on any.

    Every schedule returned has passed the checker. Ctrl-C returns the best so far, with
    `interrupted` set. Bad input raises `InputError`; an infeasible project is a result.

    The answer is no worse than a valid `start`, and an invalid one is a hint. With `keep_until`,
    what began before then keeps its mode and start, and nothing else starts before then.

    With `floats`, the result says how far each activity can slip without lengthening the project.
    """
    goal = Goal.of(project, minimize, bounds)
    settings = Settings.of(time_limit, workers, seed, repeatable, options)
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {shown(progress)}")
    require_type(floats, bool, "True or False for floats")
    if floats:
        require_float(project)
    if start is not None:
        result = replan(project, goal, method_named(method), settings, progress, start, keep_until)
    elif keep_until is not None:
        raise InputError("keep_until needs a start, which is the plan to keep")
    else:
        result = solve_goal(project, goal, method_named(method), settings, progress)
    result = _with_floats(project, result) if floats else result
    return with_reading(evolve(result, dates=project.dates), project.reading)


def _with_floats(project: Project, result: Result) -> Result:
    if not result.schedule:
        return result
    steady = (Criterion.MAKESPAN, Criterion.COST)
    others = [str(c) for c in result.goal.criteria if any(x not in steady for x, _ in c.terms)]
    note = f"A slip within the float keeps the makespan, but may worsen {', '.join(others)}"
    note += ", even past a bound." if set(others) & set(map(str, result.goal.bounds)) else "."
    return evolve(
        result,
        floats=floats_of(project, result.schedule, result.kept).by_name,
        notes=(*result.notes, note) if others else result.notes,
    )
