"""The non-dominated set for two or three criteria. docs/fronts.md describes the method."""

import math
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import evolve, frozen

from cpsched.analysis.measure import Measure
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion, Objective, OwnCriterion, evaluate
from cpsched.domain.display import Rows, as_frame, as_html
from cpsched.domain.errors import InputError, counted
from cpsched.domain.features import require_features
from cpsched.domain.goal import Goal, tightened
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.notes import with_reading
from cpsched.domain.numbers import Exact, Number
from cpsched.domain.project import Project
from cpsched.domain.result import RESULT_FORMAT, Result, Status
from cpsched.domain.search import Method, Option
from cpsched.domain.settings import Settings
from cpsched.engines.threads import Pool
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import is_built_in, method_named, resolve_options
from cpsched.studies.horizon_notes import asks_for_a_horizon
from cpsched.studies.pareto.search_region import Corner, SearchRegion, replaced, within

if TYPE_CHECKING:
    from pandas import DataFrame

# A first try at a zone gets this share of the time limit, and each later try three times more,
# so that one hard zone cannot use up the time of all the others.
FIRST_SHARE = 1 / 12
MOST_TRIES = 4
# They release the GIL or run in a process of their own, so solves can overlap.
_NATIVE_ENGINES = ("cpsat", "highs", "scip", "gurobi", "cplex")
_FINEST_FIRST = ("cost", "flow_time", "lateness", "tardiness", "makespan")
_NO_HORIZON = (
    "Schedules past the horizons that were tried may give further points. "
    "Bound the makespan to get a complete front."
)


@frozen
class Front:
    """Each point's status is `optimal` if nothing can dominate it, and else `feasible`."""

    criteria: tuple[Objective, ...]
    points: tuple[Result, ...]
    complete: bool
    solves: int
    seconds: float
    interrupted: bool = False
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "criteria": list(map(str, self.criteria)),
            "complete": self.complete,
            "points": [{**p.to_dict(), "proved": p.status.proved} for p in self.points],
            "solves": self.solves,
            "seconds": round(self.seconds, 6),
            "interrupted": self.interrupted,
            "notes": list(self.notes),
        }

    def to_frame(self) -> "DataFrame":
        """A row for each point."""
        return as_frame(*self._table())

    def _repr_html_(self) -> str:
        return as_html([verdict(self), *self.notes], *self._table())

    def _table(self) -> tuple[list[str], Rows]:
        rows = [
            [*(point.criteria[c] for c in self.criteria), point.status.proved]
            for point in self.points
            if point.criteria
        ]
        return [*map(str, self.criteria), "proved"], rows


def verdict(front: Front) -> str:
    count = counted(len(front.points), "point")
    words = f"The front is complete: {count}" if front.points else "There is no schedule"
    if not front.complete:
        cause = "No horizon was proved" if _NO_HORIZON in front.notes else "Not finished in time"
        cause = "Interrupted" if front.interrupted else cause
        words = f"{cause}, so the front is NOT complete: {count}"
    return f"{words} ({front.solves} solves, {front.seconds:.2f} s)."


def pareto(
    project: Project,
    criteria: str | Iterable[str] = ("makespan", "cost"),
    bounds: Mapping[str, Number] | None = None,
    *,
    method: str | Method = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    repeatable: bool = False,
    options: Mapping[str, Option] | None = None,
    on_point: Callable[[int], None] | None = None,
) -> Front:
    """The time limit covers the whole front. Ctrl-C returns the points found so far."""
    goal = Goal.of(project, criteria, bounds)
    if len(goal.minimize) not in (2, 3):
        raise InputError(f"a front takes two or three criteria, not {len(goal.minimize)}")
    settings, chosen = (
        Settings.of(time_limit, workers, seed, repeatable, options),
        method_named(method),
    )
    settings = evolve(settings, options=resolve_options(chosen, settings.options))
    require_features(chosen.name, chosen.features, goal.needs(project))
    explorer = _Explorer(project, goal, chosen, settings)
    interrupted = explorer.explore(on_point or (lambda count: None))
    region = explorer.region
    front = Front(
        goal.minimize,
        tuple(with_reading(explorer.result_at(p), project.reading) for p in sorted(region.points)),
        complete=not region.zones,
        solves=explorer.solves,
        seconds=monotonic() - explorer.began,
        interrupted=interrupted,
        notes=(*_notes(project, goal), *explorer.remarks()),
    )
    return with_reading(front, project.reading)


def _notes(project: Project, goal: Goal) -> tuple[str, ...]:
    paired = {Criterion.LATENESS, Criterion.FLOW_TIME} <= set(goal.minimize)
    if not paired or any(a.weight and a.due is None for a in project.activities):
        return ()
    effect = "their front is one point" if len(goal.minimize) == 2 else "they do not trade off"
    return (f"Lateness and flow time differ by a constant, so {effect}.",)


def _coarseness(objective: Objective) -> tuple[int, int]:
    """A sum takes more values than any one of its terms. An own criterion counts as finest,
    since a bound on a built-in one narrows the windows and may give a horizon."""
    parts = (c for c, _ in objective.terms)
    ranks = (-1 if isinstance(c, OwnCriterion) else _FINEST_FIRST.index(c) for c in parts)
    return -len(objective.terms), min(ranks)


class _Task(NamedTuple):
    """Minimise one criterion with the others inside a box."""

    axis: int
    box: Corner
    zone: Corner | None = None
    then: tuple[int, ...] = ()
    """Criteria to minimise next, at the point found."""


class _Explorer:
    def __init__(self, project: Project, goal: Goal, method: Method, settings: Settings) -> None:
        self.project, self.goal, self.method, self.settings = project, goal, method, settings
        self.began, self.solves = monotonic(), 0
        self.measures = [Measure.of(project, project.activities, c) for c in goal.minimize]
        self.limits = tuple(
            m.units_within(goal.bounds[m.criterion]) if m.criterion in goal.bounds else math.inf
            for m in self.measures
        )
        floors = tuple(-math.inf if m.own_parts else 0 for m in self.measures)
        self.region = SearchRegion[Result](self.limits, floors)
        axes = sorted(range(len(self.limits)), key=lambda k: _coarseness(goal.minimize[k]))
        # Minimising the criterion with the finest steps leaves the fewest ties to break.
        self.axis, self.others = axes[0], tuple(axes[1:])
        self.waiting = deque(_Task(axis, self.limits) for axis in axes)
        self.tries = Counter[Corner]()
        self.halved: set[Corner] = set()
        self.cancel = threading.Event()
        self.notes = Counter[str]()
        self.lessons: list[object] = []

    def remarks(self) -> list[str]:
        """The notes of all solves, since one that gave no point bears on the front too."""
        others = {note: n for note, n in self.notes.items() if not asks_for_a_horizon(note)}
        remarks = [f"In {n} of {self.solves} solves: {note}" for note, n in others.items()]
        return remarks + [_NO_HORIZON] * bool(self.region.zones and len(others) < len(self.notes))

    def least(self, box: Corner, axis: int) -> Exact | None:
        units = self.region.lower_bound(box, axis)
        return self.measures[axis].value(int(units)) if math.isfinite(units) else None

    @property
    def seconds_left(self) -> float:
        return self.began + self.settings.time_limit - monotonic()

    def explore(self, on_point: Callable[[int], None]) -> bool:
        """Several one-core solves side by side beat one solve on all cores."""
        cores = self.settings.workers
        engine = self.method.engine
        jobs = cores if engine in _NATIVE_ENGINES and is_built_in(engine) else 1
        running: dict[Future[Result], _Task] = {}
        with Pool(jobs) as pool:
            try:
                while self.region.zones:
                    try:
                        while len(running) < jobs and (task := self.next_task(running.values())):
                            alone = jobs == 1 or (
                                self.tries[task.zone or ()] and len(self.region.zones) == 1
                            )
                            running[pool.submit(self.solver(task, cores if alone else 1))] = task
                        if not running:
                            break
                        for future in wait(running, 0.1, FIRST_COMPLETED).done:
                            self.learn(running.pop(future), future.result())
                            on_point(len(self.region.points))
                    except KeyboardInterrupt:  # the running solves still hand in their best
                        self.cancel.set()
                return self.cancel.is_set()
            finally:
                self.cancel.set()

    def next_task(self, running: Iterable[_Task]) -> _Task | None:
        if self.cancel.is_set() or self.seconds_left <= 0:
            return None
        if self.waiting:
            return self.waiting.popleft()
        busy = list(running)
        zones = [
            zone
            for zone in self.region.zones
            if self.tries[zone] < MOST_TRIES
            and not any(task.zone == zone or task.box == zone for task in busy)
            and not any(task.zone is None and self.is_edge(zone, task.axis) for task in busy)
        ]
        if not zones:
            return None
        zone = min(zones, key=lambda zone: (self.tries[zone], -self.width(zone), zone))
        return _Task(self.axis, self.target(zone), zone)

    def is_edge(self, zone: Corner, axis: int) -> bool:
        """Whether the least value of one criterion will settle this zone."""
        return all(value == self.limits[k] for k, value in enumerate(zone) if k != axis)

    def start_for(self, box: Corner, axis: int) -> Corner | None:
        inside = self.region.inside(replaced(box, axis, math.inf))
        return min(inside, key=lambda point: (point[axis], point), default=None)

    def width(self, zone: Corner) -> float:
        start = self.start_for(zone, self.axis)
        return math.inf if start is None else math.prod(zone[k] - start[k] + 1 for k in self.others)

    def target(self, zone: Corner) -> Corner:
        """Half the zone at first, which spreads the points; then all of it."""
        start = self.start_for(zone, self.axis)
        if start is None or zone in self.halved or not math.isfinite(self.settings.time_limit):
            return zone
        self.halved.add(zone)
        halves = (
            (a + b + 1) // 2 if math.isfinite(b) else b for a, b in zip(start, zone, strict=True)
        )
        half = replaced(tuple(halves), self.axis, zone[self.axis])
        return zone if self.region.is_empty(half) else half

    def solver(self, task: _Task, workers: int) -> Callable[[], Result]:
        """A solve that starts from the best schedule and the best bound that earlier ones imply."""
        self.solves += 1
        measure, bounds = self.measures[task.axis], self.goal.bounds
        for other, units in zip(self.measures, task.box, strict=True):
            if other is not measure and math.isfinite(units):
                bounds = tightened(bounds, other.criterion, other.value(int(units)))
        start = self.start_for(task.box, task.axis)
        known = self.region.points[start].schedule if start else None
        is_news = self.region.lower_bound(task.box, task.axis) > self.region.floors[task.axis]
        bound = self.least(task.box, task.axis) if is_news else None
        seconds = self.settings.time_limit * FIRST_SHARE * 3 ** self.tries[task.zone or ()]
        settings = evolve(
            self.settings, workers=workers, time_limit=min(seconds, self.seconds_left)
        )
        goal = Goal((measure.criterion,), bounds)
        return lambda: solve_goal(
            self.project,
            goal,
            self.method,
            settings,
            known=known,
            proved_bound=bound,
            cancel=self.cancel,
            lessons=self.lessons,
        )

    def learn(self, task: _Task, result: Result) -> None:
        region, axis = self.region, task.axis
        self.notes.update(result.notes)
        if result.status is Status.INFEASIBLE:
            region.add_empty(replaced(task.box, axis, self.limits[axis]))
        elif result.bound is not None:
            region.add_empty(
                replaced(task.box, axis, self.measures[axis].units_below(result.bound))
            )
        if result.criteria:
            point = tuple(m.units_within(result.criteria[m.criterion]) for m in self.measures)
            tie = any(
                p != point and p[axis] == point[axis] and within(point, p) for p in region.points
            )
            is_new = region.add_point(point, result)
            # Creeping along a tie could take a solve for each step, so it is broken outright.
            axes = self.others if is_new and tie and task.zone else task.then
            if axes and result.status.proved:
                self.waiting.append(_Task(axes[0], point, then=axes[1:]))
            # The point's own box has a horizon, so it can be proved though its zone cannot.
            open_ended = task.box != point and any(map(asks_for_a_horizon, result.notes))
            if open_ended and Criterion.MAKESPAN in self.goal.minimize:
                self.waiting.append(_Task(self.axis, point))
        if task.zone and not result.status.proved:
            # A method that stops early without a proof would only do the same again.
            gave_up = (
                result.seconds < result.settings.time_limit / 2 and not self.settings.repeatable
            )
            self.tries[task.zone] += MOST_TRIES if gave_up else 1

    def result_at(self, point: Corner) -> Result:
        """As the answer to: minimise the first criterion with the others no worse than here."""
        found = self.region.points[point]
        assert found.criteria and found.schedule
        first, *rest = self.goal.minimize
        proved = self.region.is_proved(point)
        return evolve(
            found,
            status=Status.OPTIMAL if proved else Status.FEASIBLE,
            goal=Goal((first,), {**self.goal.bounds, **{c: found.criteria[c] for c in rest}}),
            settings=self.settings,
            criteria=evaluate(self.project, found.schedule, self.goal.criteria),
            objective=found.criteria[first],
            bound=self.least(point, 0),
            interrupted=False,
            statistics={},
            trace=(),
        )
