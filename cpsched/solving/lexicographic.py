"""One search per criterion, each under the optimum of those before it."""

import threading
from collections.abc import Callable

from attrs import evolve

from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import evaluate, value
from cpsched.domain.features import require_features
from cpsched.domain.goal import Goal, tightened
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Result, Status
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method, Search
from cpsched.domain.settings import Settings
from cpsched.engines.parameters import voids_proof
from cpsched.engines.versions import bundled_version
from cpsched.solving.failures import blamed
from cpsched.solving.registry import is_built_in, resolve_options
from cpsched.solving.supervision import supervise

# A criterion that is not the last may take this share of the time that is left.
STAGE_SHARE = 0.8


def ranking(project: Project, goal: Goal, schedule: Schedule) -> list[Exact]:
    """Of two schedules, the better has the lesser list."""
    return [value(project, schedule, criterion) for criterion in goal.minimize]


def solve_goal(
    project: Project,
    goal: Goal,
    method: Method,
    settings: Settings,
    progress: Callable[[Progress], None] | None = None,
    known: Schedule | None = None,
    proved_bound: Exact | None = None,
    cancel: threading.Event | None = None,
    began: float | None = None,
    lessons: list[object] | None = None,
) -> Result:
    """`known` is a feasible schedule, `proved_bound` a bound on the first criterion, and
    `cancel` a way for another thread, or for `progress`, to end the solve. The time limit counts
    from `began`, by default now. `lessons` is shared with other solves of the same project."""
    lessons = [] if lessons is None else lessons
    began = monotonic() if began is None else began
    end = began + settings.time_limit
    settings = evolve(settings, options=resolve_options(method, settings.options))
    require_features(method.name, method.features, goal.needs(project))
    engine = method.engine or ""
    doubts = voids_proof(engine, settings.options) if is_built_in(engine) else []
    trace: list[Progress] = []

    def record(search: Search) -> None:
        trace.append(Progress(monotonic() - began, search.objective, search.bound))
        if progress:
            progress(trace[-1])
        if cancel and cancel.is_set():
            search.stop()

    searches: list[Search] = []
    bounds, best, interrupted, proved = goal.bounds, known, False, True
    for stage, criterion in enumerate(goal.minimize):
        last = stage == len(goal.minimize) - 1
        now = monotonic()
        search = Search(
            project=project,
            criterion=criterion,
            bounds=bounds,
            options=settings.options,
            workers=settings.workers,
            seed=settings.seed,
            deadline=end if last or settings.repeatable else now + STAGE_SHARE * (end - now),
            work=settings.time_limit / len(goal.minimize) if settings.repeatable else None,
            trusted=not doubts,
            lessons=lessons,
        )
        searches.append(search)
        if stage == 0:
            search.on_progress = record
            if proved_bound is not None:
                search.prove(proved_bound)
        with blamed(method.name):
            if best:
                search.offer(best)
            if not search.stopped:
                interrupted = supervise(method.run, search, cancel)
            search.conclude()
        search.on_progress = lambda search: None
        proved, best = proved and search.proved, search.best
        # A search replaces a schedule by one that ties, which may be worse in a later criterion.
        if known and best and ranking(project, goal, known) < ranking(project, goal, best):
            placed = {assignment.activity: assignment for assignment in known}
            best = tuple(placed[name] for name in project.by_name)
        if best is None or interrupted:
            proved = proved and (last or best is None)
            break
        bounds = tightened(bounds, criterion, evaluate(project, best)[criterion])

    criteria = evaluate(project, best, goal.criteria) if best else None
    if best:
        status = Status.OPTIMAL if proved else Status.FEASIBLE
    else:
        status = Status.INFEASIBLE if proved else Status.UNKNOWN
    notes = [note for search in searches for note in search.notes]
    if doubts:
        notes += [*doubts, "So no bound or proof is taken from the engine."]
    versions = {"cpsat": bundled_version("cpsat")} if engine == "cpsat" else {}
    for search in searches:
        versions |= search.versions
    return Result(
        status=status,
        method=method.name,
        goal=goal,
        settings=settings,
        objective=criteria[goal.minimize[0]] if criteria else None,
        bound=None if status is Status.INFEASIBLE else searches[0].bound,
        seconds=monotonic() - began,
        schedule=best,
        criteria=criteria,
        interrupted=interrupted,
        statistics=dict(searches[0].statistics),
        trace=tuple(trace),
        notes=tuple(dict.fromkeys(notes)),
        versions=versions,
    )
