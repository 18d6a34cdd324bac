"""Takes the user's earlier plan, and repairs it if it no longer fits the project."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from numbers import Integral

from cpsched.analysis.mode_choice import choose_modes
from cpsched.analysis.priority import load, plans_with
from cpsched.analysis.problem import IndexedMode, Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.unscheduling import unscheduling_plan
from cpsched.domain import limits
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, require_type, shown
from cpsched.domain.features import ANY_VARIANT, IRREGULAR, Support
from cpsched.domain.goal import Goal
from cpsched.domain.kept import Kept
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.domain.settings import whole_between
from cpsched.formats.result_file import read_plan

# A repair claims nothing, and `on_time` holds it to the rules and the bounds.
_REPAIR = Support("the repair of a plan", ANY_VARIANT)
_WANTED = "start to be a Result, a schedule, or the path of a result or a schedule table"


def schedule_of(project: Project, start: object) -> Schedule:
    if isinstance(start, str | os.PathLike):
        return read_plan(start, None, project)
    given = (start.schedule or ()) if isinstance(start, Result) else start
    if not isinstance(given, Iterable):
        raise InputError(f"expected {_WANTED}, not {shown(start)}")
    schedule = []
    for a in given:
        require_type(a, Assignment, _WANTED)
        numbers = a.mode, a.start, a.finish
        if not all(isinstance(n, Integral) and not isinstance(n, bool) for n in numbers):
            raise InputError(f"start: {a.activity}: mode, start and finish must be whole numbers")
        require_type(a.activity, str, "an activity's name")
        schedule.append(Assignment(a.activity, *map(int, numbers)))
    if not schedule:
        raise InputError("start holds no schedule")
    return tuple(schedule)


def kept_of(project: Project, plan: Schedule, until: object) -> Kept:
    """An activity that has left the project is not kept."""
    until = whole_between("keep_until", until, 0, limits.MAGNITUDE)
    counts = Counter(a.activity for a in plan)
    begun = {a.activity: (a.mode, a.start) for a in plan if a.start < until}
    if twice := [name for name in begun if counts[name] > 1]:
        raise InputError(f"the start has {shown(twice[0])} twice, so it is unclear what to keep")
    return Kept(until, {name: begun[name] for name in project.by_name if name in begun})


def repairs(project: Project, goal: Goal, plan: Schedule, deadline: float) -> Iterator[Schedule]:
    """Feasible schedules by the serial scheme, those most like the plan first. There may be none.

    The plan's modes and order are tried together, then its modes alone, then its order alone.
    """
    with suppress(Infeasible):  # which is for the method to prove
        horizon = limits.ENDLESS if IRREGULAR in goal.needs(project) else None
        problem = reduce(Problem.of(project, goal.minimize[0], goal.bounds, horizon))
        if _REPAIR.obstacle(problem):
            return
        placed = {a.activity: a for a in plan}
        old = [placed.get(name) for name in problem.names]
        keys = [a.start if a else problem.earliest[i] for i, a in enumerate(old)]
        for attempt, scores in enumerate(_mode_scores(problem, old)):
            if (modes := choose_modes(problem, scores)) is None:
                return
            found = unscheduling_plan(problem, modes, keys)
            if found and problem.on_time(found):
                yield problem.schedule(found)
            if monotonic() > deadline:
                return
            if attempt == 0:
                yield from map(problem.schedule, plans_with(problem, modes))


def _mode_scores(problem: Problem, old: Sequence[Assignment | None]) -> Iterator[list[list[float]]]:
    def effort(mode: IndexedMode) -> float:
        return 1 + mode.duration + load(problem, mode)

    def planned(i: int) -> int:
        number = a.mode if (a := old[i]) else 0
        while (i, number) in problem.replaced:
            number = problem.replaced[i, number]
        return number

    modes = list(enumerate(problem.modes))
    yield [[effort(m) * (m.number != planned(i)) for m in each] for i, each in modes]
    yield [[effort(m) for m in each] for _, each in modes]
    yield [[m.duration for m in each] for _, each in modes]
    if costs := next((measure.costs for measure in problem.measures if measure.costs), ()):
        yield [[costs[i][m.number - 1] for m in each] for i, each in modes]
