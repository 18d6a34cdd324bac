"""`solve` with a start, and perhaps a time until which it is kept."""

import threading
from collections.abc import Callable, Iterator
from itertools import chain, islice

from attrs import define, evolve

from cpsched.domain.checker import violations
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import MethodError, MissingFeature, TooLarge
from cpsched.domain.features import require_features
from cpsched.domain.goal import Goal
from cpsched.domain.kept import Kept
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Result, Status
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method
from cpsched.domain.settings import Settings
from cpsched.solving.admission import admitted, require_uncontradicted
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import AUTO, resolve_options
from cpsched.solving.replanning.causes import deeper_cause, evident_causes, listed
from cpsched.solving.replanning.nearest import nearest
from cpsched.solving.replanning.restriction import Restriction
from cpsched.solving.replanning.start import kept_of, repairs, schedule_of

# The search for a cause has so long at most, within the time limit, and one probe a share of it.
CAUSE_SECONDS, PROBE_SHARE = 10.0, 0.25


def replan(
    project: Project,
    goal: Goal,
    method: Method,
    settings: Settings,
    progress: Callable[[Progress], None] | None,
    start: object,
    keep_until: object,
) -> Result:
    began = monotonic()
    end = began + settings.time_limit
    settings = evolve(settings, options=resolve_options(method, settings.options))
    require_features(method.name, method.features, goal.needs(project))
    plan = schedule_of(project, start)
    kept = None if keep_until is None else kept_of(project, plan, keep_until)
    notes = list(_not_kept(project, plan, kept)) if kept else []
    if kept and (causes := list(evident_causes(project, kept))):
        return Result(
            status=Status.INFEASIBLE,
            method=method.name,
            goal=goal,
            settings=settings,
            seconds=monotonic() - began,
            notes=(*notes, f"What is kept cannot hold: {listed(causes)}."),
            kept=kept,
        )

    floors = dict.fromkeys(project.by_name, kept.until) if kept else {}
    restriction = Restriction.of(project, goal.criteria, kept.activities if kept else {}, floors)
    derived, asked = restriction.project, restriction.goal(goal)
    if derived.rules and "rules" not in method.features:
        raise MissingFeature(
            f"{method.name} does not handle rules, which keep_until needs "
            "if a criterion's text reads flow_time"
        )
    fault = next(violations(project, plan, goal.bounds), None)
    near = nearest(derived, asked, plan, settings) if fault else None
    first = near and near.schedule if fault else plan
    interrupted = bool(near and near.interrupted)
    candidates = chain([first] if first else [], repairs(derived, asked, plan, end))
    known, objection = None, None
    for candidate in islice(candidates, 2):  # each may take a model to be built
        taken = admitted(method, derived, asked, candidate)
        if not isinstance(taken, str):
            known = taken
            break
        objection = objection or taken

    def tell(step: Progress) -> None:
        if progress:
            progress(restriction.original_progress(goal, step))

    allowed = evolve(settings, time_limit=0) if interrupted else settings
    found = solve_goal(derived, asked, method, allowed, tell, known, began=began)
    found = evolve(found, settings=settings, interrupted=interrupted or found.interrupted)
    result = restriction.original_result(goal, found)
    if objection and not fault:
        require_uncontradicted(project, method, result, plan, objection)
    if fault or objection:
        notes.append(_fate(fault, objection, known is not None))
    if kept and kept.restricts and result.status is Status.INFEASIBLE:
        probe = _Probe(settings, min(end, monotonic() + CAUSE_SECONDS))
        notes.append(deeper_cause(project, goal, kept, probe))
    if kept and result.schedule:
        schedule = result.schedule
        for wrong in chain(violations(project, schedule, goal.bounds), kept.violations(schedule)):
            raise MethodError(f"{method.name}: invalid schedule: {wrong}")
    seconds = monotonic() - began
    return evolve(result, kept=kept, notes=(*notes, *result.notes), seconds=seconds)


def _not_kept(project: Project, plan: Schedule, kept: Kept) -> Iterator[str]:
    begun = [a for a in plan if a.start < kept.until]
    if gone := [a.activity for a in begun if a.activity not in project.by_name]:
        yield f"Begun before {kept.until}, but not in the project and so not kept: {listed(gone)}."


def _fate(fault: str | None, objection: str | None, used: bool) -> str:
    why = f"The start is no longer valid ({fault})." if fault else f"The start {objection}."
    if used:
        return f"{why} It served as a hint: the search began from a repair of it."
    if fault and objection:
        return f"{why} It was tried as a hint, but its repair {objection}."
    return f"{why} It was tried as a hint, but no repair of it was found."


@define
class _Probe:
    settings: Settings
    deadline: float

    def __call__(self, project: Project, goal: Goal) -> Status | None:
        if (left := self.deadline - monotonic()) <= 0:
            return None
        enough = threading.Event()

        def watch(progress: Progress) -> None:
            if progress.objective is not None:
                enough.set()

        seconds = min(left, PROBE_SHARE * CAUSE_SECONDS)
        settings = evolve(self.settings, time_limit=seconds, options={"anneal": False})
        # Minimising a bounded criterion steers the search towards meeting its bound.
        goal = Goal((next(iter(goal.bounds), Criterion.MAKESPAN),), goal.bounds)
        try:
            result = solve_goal(project, goal, AUTO, settings, watch, cancel=enough)
        except TooLarge:
            return Status.UNKNOWN
        if result.interrupted:
            self.deadline = 0
        return result.status
