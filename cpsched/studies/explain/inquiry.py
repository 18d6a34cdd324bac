"""Why there is no schedule, or else what more of each resource would gain."""

import threading
from collections.abc import Iterable, Mapping
from typing import Any, cast

from attrs import define, evolve, field

from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion, Objective
from cpsched.domain.features import require_features
from cpsched.domain.goal import Goal
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.numbers import Number
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Result, Status
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method, Option
from cpsched.domain.settings import Settings
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import method_named, resolve_options
from cpsched.studies.explain.causes import simple_causes
from cpsched.studies.explain.explanation import Explanation, Gain, Remedy
from cpsched.studies.explain.request import Request
from cpsched.studies.explain.requirement import DROP, Requirement
from cpsched.studies.horizon_notes import asks_for_a_horizon

MOST_CAUSES = 5
MOST_RULES_PRICED = 20  # each takes a solve
_NO_HORIZON = (
    "Where the makespan has no bound, schedules past the horizons that were tried "
    "could not be ruled out."
)
_ANCHORED = "The release dates are listed because flow_time in a text counts from them."


def explain(
    project: Project,
    minimize: str | Iterable[str] = "makespan",
    bounds: Mapping[str, Number] | None = None,
    *,
    method: str | Method = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    options: Mapping[str, Option] | None = None,
) -> Explanation:
    """The time limit covers all solves. Gains are in the first criterion to minimise."""
    goal = Goal.of(project, minimize, bounds)
    settings, chosen = Settings.of(time_limit, workers, seed, False, options), method_named(method)
    resolve_options(chosen, settings.options)
    require_features(chosen.name, chosen.features, goal.needs(project))
    request = Request.of(project, goal.bounds)
    inquiry = _Inquiry(request, chosen, settings, monotonic() + settings.time_limit)
    inquiry.notes += filter(None, [project.reading])
    causes = tuple(
        cause
        for cause, _ in zip(simple_causes(project, goal.bounds), range(MOST_CAUSES), strict=False)
    )
    if not causes:
        found = inquiry.any_schedule(request, share=1)
        if found.schedule:
            return inquiry.gains(goal.minimize[0], found.schedule)
        if found.status is Status.UNKNOWN:
            return inquiry.answer(status=Status.UNKNOWN)
    conflict, minimal = inquiry.conflict()
    remedies = tuple(inquiry.remedy(r, 1 / (len(conflict) - n)) for n, r in enumerate(conflict))
    return inquiry.answer(
        status=Status.INFEASIBLE, causes=causes, conflict=remedies, minimal=minimal
    )


@define
class _Inquiry:
    request: Request
    method: Method
    settings: Settings
    deadline: float
    interrupted: bool = False
    notes: list[str] = field(factory=list)

    def answer(self, **found: Any) -> Explanation:
        notes = tuple(dict.fromkeys(self.notes))
        return Explanation(**found, notes=notes, interrupted=self.interrupted)

    @property
    def over(self) -> bool:
        return self.interrupted or monotonic() >= self.deadline

    def solve(
        self,
        request: Request,
        criterion: Objective,
        share: float,
        known: Schedule | None = None,
        first_only: bool = False,
    ) -> Result:
        """With `share` of the time that is left."""
        seconds = 0 if self.over else share * (self.deadline - monotonic())
        enough = threading.Event()

        def watch(progress: Progress) -> None:
            if first_only and progress.objective is not None:
                enough.set()

        goal, settings = (
            Goal((criterion,), request.bounds),
            evolve(self.settings, time_limit=seconds),
        )
        result = solve_goal(
            request.project, goal, self.method, settings, watch, known, cancel=enough
        )
        self.interrupted |= result.interrupted
        if not enough.is_set() and any(map(asks_for_a_horizon, result.notes)):
            self.notes.append(_NO_HORIZON)
        return result

    def any_schedule(self, request: Request, share: float) -> Result:
        # Minimising a bounded criterion steers the search towards meeting its bound.
        criterion = next(iter(request.bounds), Criterion.MAKESPAN)
        return self.solve(request, criterion, share, first_only=True)

    def conflict(self) -> tuple[list[Requirement], bool]:
        """Anchors come last, as they can be lifted only once no text counts from them."""
        everything, anchors = list(self.request.requirements()), self.request.anchors()
        last, lifted = set(anchors), set[Requirement]()
        minimal = self.lift([r for r in everything if r not in last], lifted)
        if anchors and self.request.without(lifted).anchors():
            self.notes.append(_ANCHORED)
            minimal = False
        else:
            minimal &= self.lift(anchors, lifted)
        return [r for r in everything if r not in lifted], minimal

    def lift(self, candidates: list[Requirement], lifted: set[Requirement]) -> bool:
        """Add to `lifted`, many at a time, for as long as the rest is proved infeasible.

        A calendar is part of its capacity, and is lifted with it. Returns whether each candidate
        that is left is proved to be needed.
        """
        half = len(candidates) // 2
        groups, minimal = [candidates[:half], candidates[half:]], True
        while groups and not self.over:
            if not (group := [r for r in groups.pop() if r not in lifted]):
                continue
            more = lifted.union(self.request.with_calendars(group))
            status = self.any_schedule(self.request.without(more), 0.2).status
            if status is Status.INFEASIBLE:
                lifted |= more
            elif len(group) > 1:
                groups += [group[: len(group) // 2], group[len(group) // 2 :]]
            elif status is Status.UNKNOWN:
                minimal = False
        return minimal and not any(groups)

    def remedy(self, requirement: Requirement, share: float) -> Remedy:
        """Bisect between the present value and what a schedule without the requirement needs.

        Easing only adds schedules, as a text reads no limit but the release dates in `flow_time`.
        """
        request = self.request
        if self.over:
            return Remedy(requirement, None, proved=False)
        if requirement in request.anchors():
            return self.earlier_release(requirement, share)
        free = self.any_schedule(request.without([requirement]), share / 2)
        if free.schedule is None:
            return Remedy(requirement, None, free.status.proved)
        if requirement.kind == "rule":
            return Remedy(requirement, DROP, proved=True)
        if requirement.kind == "release" and request.bounds_flow_time:
            return self.earlier_release(requirement, share)
        fails, works, proved = 0, request.steps_for(requirement, free.schedule), True
        while works - fails > 1 and not self.over:
            steps = (fails + works) // 2
            eased = request.changed({requirement: request.eased(requirement, steps)})
            result = self.any_schedule(eased, share / 3)
            if result.schedule:
                works = request.steps_for(requirement, result.schedule)
                if works <= fails:  # below a step that had only timed out
                    fails, proved = 0, True
            else:
                fails, proved = steps, result.status.proved
        return Remedy(requirement, request.eased(requirement, works), proved and works - fails == 1)

    def earlier_release(self, requirement: Requirement, share: float) -> Remedy:
        """An earlier release adds to the flow time, so it may do harm and cannot be bisected."""
        proved = True
        for release in reversed(range(cast(int, requirement.value))):
            if self.over:
                return Remedy(requirement, None, proved=False)
            changed = self.request.changed({requirement: release})
            result = self.any_schedule(changed, share / 3)
            if result.schedule:
                return Remedy(requirement, release, proved)
            proved = proved and result.status.proved
        return Remedy(requirement, None, proved)

    def gains(self, criterion: Objective, known: Schedule) -> Explanation:
        request = self.request
        raisable = [r for r in request.requirements() if r.kind in ("capacity", "budget")]
        if len(request.project.rules) <= MOST_RULES_PRICED:
            raisable += [r for r in request.requirements() if r.kind == "rule"]
        else:
            self.notes.append(f"With over {MOST_RULES_PRICED} rules, no gain is given for them.")
        base = self.solve(request, criterion, max(1 / 3, 2 / (len(raisable) + 2)), known)
        gains = []
        for done, requirement in enumerate(raisable):
            raised = request.with_calendars([requirement])
            more = request.changed({r: request.eased(r, 1) for r in raised})
            result = self.solve(more, criterion, 1 / (len(raisable) - done), base.schedule)
            gain = Gain.between(requirement, base, result)
            gains.append(evolve(gain, has_calendar=len(raised) > 1))
        return self.answer(status=base.status, result=base, gains=tuple(gains))
