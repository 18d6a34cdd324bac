"""The contract between `solve` and a method.

A method is handed a `Search`, offers it schedules and tells it what it has proved. It never
states a status: a result is optimal exactly when a checked schedule meets a proved bound.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from attrs import define, evolve, field, frozen

from cpsched.domain.checker import violations
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Objective, value
from cpsched.domain.errors import MethodError
from cpsched.domain.features import Needs, as_features, needs_of
from cpsched.domain.goal import Bounds
from cpsched.domain.numbers import Exact, readable, simplest
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule

Option: TypeAlias = bool | int | float | str


class Stopped(Exception):
    """Unwinds a method whose search is over. `solve` catches it."""


@define(kw_only=True, eq=False)
class Search:
    """Minimise one criterion under bounds. Safe to use from several threads."""

    project: Project
    criterion: Objective
    bounds: Bounds
    options: Mapping[str, Option] = field(factory=dict)
    workers: int = 1
    seed: int = 0
    deadline: float = float("inf")
    """When to stop, on the clock of `time.monotonic`."""
    work: float | None = None
    """Set in repeatable mode: stop after a counted amount of work worth about these seconds."""
    on_progress: Callable[["Search"], None] = lambda search: None
    trusted: bool = True
    """If not, a claim of proof ends the search but is not believed."""
    lessons: list[Any] = field(factory=list)
    """What the method has learned of the project. The searches of a goal or a front share it."""

    best: Schedule | None = field(default=None, init=False)
    objective: Exact | None = field(default=None, init=False)
    bound: Exact | None = field(default=None, init=False)
    infeasible: bool = field(default=False, init=False)
    statistics: dict[str, int | float] = field(factory=dict, init=False)
    notes: list[str] = field(factory=list, init=False)
    versions: dict[str, str] = field(factory=dict, init=False)
    """The version of each engine, by its name."""
    known_bound: Exact | None = field(default=None, init=False)
    """A bound from analysis. It counts only once the search is over, so it helps no model."""
    _claimed: Exact | None = field(default=None, init=False)
    _halted: bool = field(default=False, init=False)
    _hooks: list[Callable[[], object]] = field(factory=list, init=False)
    _lock: threading.RLock = field(factory=threading.RLock, init=False)

    def offer(self, schedule: Iterable[Assignment]) -> None:
        """Keep a schedule unless a better is known. An invalid one raises `MethodError`."""
        offered = tuple(schedule)
        if wrong := list(violations(self.project, offered, self.bounds)):
            raise MethodError("invalid schedule: " + "; ".join(wrong[:5]))
        objective = value(self.project, offered, self.criterion)
        with self._lock:
            if self.objective is None or objective <= self.objective:
                placed = {assignment.activity: assignment for assignment in offered}
                self.best = tuple(placed[name] for name in self.project.by_name)
                if objective != self.objective:
                    self.objective = objective
                    self._advance()

    def prove(self, bound: Exact) -> None:
        """State that no schedule has a value below `bound`."""
        with self._lock:
            if not self.trusted:
                self._claimed = bound if self._claimed is None else max(bound, self._claimed)
                self._stop_if_claimed()
            elif self.bound is None or bound > self.bound:
                self.bound = simplest(bound)
                self._advance()

    def prove_infeasible(self) -> None:
        with self._lock:
            if self.trusted:
                self.infeasible = True
                self._advance()
            else:
                self.stop()

    def note(self, text: str) -> None:
        """Put a sentence into the result, such as why a proof is missing."""
        with self._lock:
            if text not in self.notes:
                self.notes.append(text)

    def conclude(self) -> None:
        """Fall back on `known_bound`, if the method has proved no more."""
        with self._lock:
            bound = self.known_bound
            if bound is not None and not self.proved and (self.bound is None or bound > self.bound):
                self.bound = bound
                self._advance()

    @property
    def needs(self) -> Needs:
        return needs_of(self.project, [self.criterion], self.bounds)

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.objective is not None and self.objective == self.bound)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - monotonic())

    @property
    def stopped(self) -> bool:
        """Whether the answer is proved, the time is up, or the user has interrupted."""
        return self._halted or monotonic() >= self.deadline

    def checkpoint(self) -> None:
        """Leave the method from here if the search has stopped."""
        if self.stopped:
            raise Stopped

    @contextmanager
    def on_stop(self, hook: Callable[[], object]) -> Iterator[None]:
        """Have `hook` called, perhaps often and from another thread, to halt a blocking call."""
        with self._lock:
            self._hooks.append(hook)
        try:
            yield
        finally:
            with self._lock:
                self._hooks.remove(hook)

    def stop(self) -> None:
        with self._lock:
            self._halted = True
            hooks = list(self._hooks)
        for hook in hooks:
            hook()

    def _advance(self) -> None:
        if self.objective is not None:
            found = f"a schedule with {self.criterion} {readable(self.objective)}"
            if self.infeasible:
                raise MethodError(f"claimed infeasible beside {found}")
            if self.bound is not None and self.bound > self.objective:
                raise MethodError(f"claimed the bound {readable(self.bound)} above {found}")
        self.on_progress(self)
        if self.proved:
            self.stop()
        self._stop_if_claimed()

    def _stop_if_claimed(self) -> None:
        claimed, objective = self._claimed, self.objective
        if claimed is not None and objective is not None and claimed >= objective:
            self.stop()


@contextmanager
def side_search(
    search: Search, share: float = 1, most: float = math.inf, **changes: Any
) -> Iterator[Search]:
    """The same question, but for the `changes`, for a share of the time left or `most` seconds.

    It stops with the search, but not the other way round. Only its notes
    and its engines' versions reach the result."""
    side = evolve(
        search,
        deadline=monotonic() + min(most, share * search.seconds_left),
        work=search.work and min(most, share * search.work),
        on_progress=lambda side: None,
    )
    side = evolve(side, **changes)
    # Each may call the other, so with two locks they could block each other.
    side.notes, side.versions, side._lock = search.notes, search.versions, search._lock
    with search.on_stop(side.stop), suppress(Stopped):
        if search.stopped:
            side.stop()
        yield side


@frozen
class OwnRules:
    """Of a formulation that may forbid schedules of the project, whether `declared` or not."""

    vet: Callable[[Search, Schedule], Schedule | str]
    """A schedule as the model reads it back, or else what it breaks, as in "breaks the row"."""
    declared: bool


@frozen
class Method:
    """A way to solve. `switches` are the options that it takes, with their defaults."""

    name: str
    run: Callable[[Search], None]
    summary: str = ""
    switches: Mapping[str, Option] = field(factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    """Options that start with this name and a dot are passed to the engine."""
    load: Callable[[int], None] = field(default=lambda workers: None, kw_only=True)
    """Does imports and other start-up ahead of a timed comparison."""
    features: frozenset[str] = field(default=frozenset(), converter=as_features, kw_only=True)
    """What it handles beyond the paper's problem. It is never given a question that needs more."""
    own_rules: OwnRules | None = field(default=None, kw_only=True)
    """If it has them, it is credited with a user's start only once they admit it."""
