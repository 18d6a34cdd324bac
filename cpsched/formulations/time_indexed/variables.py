"""The four ways to say with 0-1 variables when, and in which mode, an activity runs.

Each kind gives the same few linear expressions, so the equations are written only once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import pairwise

from cpsched.analysis.problem import IndexedMode, Plan, Problem
from cpsched.formulations.linear.program import Linear, Program, Row
from cpsched.formulations.linear.rule_rows import RuleRows


class Timing(ABC):
    """The variables of one mode of one activity."""

    def __init__(self, program: Program, name: str, mode: IndexedMode, window: range) -> None:
        self.name = name
        self.mode = mode
        self.window = window
        self._declare(program)

    @abstractmethod
    def _declare(self, program: Program) -> None: ...

    @abstractmethod
    def of_start(self, f: Callable[[int], int]) -> Linear:
        """f(start) if this mode is chosen, else 0."""

    @abstractmethod
    def running(self, t: int) -> Linear:
        """1 if the activity runs in this mode in period t."""

    @abstractmethod
    def ones(self, start: int) -> Iterable[int]:
        """The variables that are 1 when the activity starts then, in this mode."""

    @staticmethod
    @abstractmethod
    def sizes(starts: int, duration: int) -> tuple[int, int, int, int]:
        """Non-zeros of `chosen`, `of_start`, `running` over all periods, and `structure`."""

    def chosen(self) -> Linear:
        return self.of_start(lambda start: 1)

    def started_by(self, t: int) -> Linear:
        return self.of_start(lambda start: int(start <= t))

    def starts_within(self, first: int, last: int) -> Linear:
        return self.of_start(lambda start: int(first <= start <= last))

    def structure(self) -> Iterator[Row]:
        """What the variables must satisfy to mean what they say."""
        return iter(())

    @property
    def periods(self) -> range:
        """The periods in which the mode may be running."""
        return range(self.window.start, self.window[-1] + self.mode.duration)


class Start(Timing):
    """x[t] = 1 if it starts at t (Elmaghraby)."""

    def _declare(self, program: Program) -> None:
        self.x = program.variables(f"x_{self.name}", self.window)

    def of_start(self, f: Callable[[int], int]) -> Linear:
        return Linear(self.x, list(map(f, self.window)))

    def starts_within(self, first: int, last: int) -> Linear:
        e = self.window.start
        return Linear(self.x[max(0, first - e) : max(0, last - e + 1)])

    def running(self, t: int) -> Linear:
        return self.starts_within(t - self.mode.duration + 1, t)

    def started_by(self, t: int) -> Linear:
        return self.starts_within(0, t)

    def ones(self, start: int) -> Iterable[int]:
        return [self.x[self.window.index(start)]]

    @staticmethod
    def sizes(starts: int, duration: int) -> tuple[int, int, int, int]:
        return starts, starts, starts * duration, 0


class Finish(Start):
    """f[t] = 1 if it finishes at t (Pritsker). This is x[t - p] under another index."""

    def _declare(self, program: Program) -> None:
        p = self.mode.duration
        finishes = range(self.window.start + p, self.window.stop + p)
        self.x = program.variables(f"f_{self.name}", finishes)


class Step(Timing):
    """z[t] = 1 if it has started by t, so that x[t] = z[t] - z[t - 1]."""

    def _declare(self, program: Program) -> None:
        self.z = program.variables(f"z_{self.name}", self.window)

    def of_start(self, f: Callable[[int], int]) -> Linear:
        values = [*map(f, self.window), 0]
        return Linear(self.z, [now - later for now, later in pairwise(values)])

    def chosen(self) -> Linear:
        return Linear(self.z[-1:])

    def started_by(self, t: int) -> Linear:
        return Linear(self.z[: max(0, t - self.window.start + 1)][-1:])

    def running(self, t: int) -> Linear:
        return self.starts_within(t - self.mode.duration + 1, t)

    def starts_within(self, first: int, last: int) -> Linear:
        return self.started_by(last) - self.started_by(first - 1)

    def structure(self) -> Iterator[Row]:
        for t in self.window[1:]:
            yield (self.started_by(t - 1) <= self.started_by(t)).named("step", self.name, t)

    def ones(self, start: int) -> Iterable[int]:
        return self.z[self.window.index(start) :]

    @staticmethod
    def sizes(starts: int, duration: int) -> tuple[int, int, int, int]:
        return 1, starts, 2 * starts + duration - 2 if duration else 0, 2 * (starts - 1)


class Active(Timing):
    """y[t] = 1 if it is running in period t (Wiest), and u = 1 if this is its mode.

    A mode of duration 0 never runs. Its y marks its instant, as if it took one period.
    """

    def _declare(self, program: Program) -> None:
        self.p = max(1, self.mode.duration)
        self.u = program.variable(f"u_{self.name}")
        self.span = range(self.window.start, self.window[-1] + self.p)
        self.y = program.variables(f"y_{self.name}", self.span)

    def of_start(self, f: Callable[[int], int]) -> Linear:
        # Starting one period later adds y[s + p] and drops y[s], so g[s + p] - g[s] must be
        # f(s + 1) - f(s). That makes any function of the start linear, in whole numbers.
        g = [0] * self.p
        for index, (now, later) in enumerate(pairwise(map(f, self.window))):
            g.append(g[index] + later - now)
        return f(self.window.start) * self.u + Linear(self.y, g)

    def chosen(self) -> Linear:
        return self.u

    def _sum(self, first: int, last: int) -> Linear:
        e = self.span.start
        return Linear(self.y[max(0, first - e) : last - e + 1])

    def running(self, t: int) -> Linear:
        return self._sum(t, t)

    def structure(self) -> Iterator[Row]:
        p = self.p
        yield (Linear(self.y) == p * self.u).named("duration", self.name)
        for t in self.span if p > 1 else ():
            stops = self.running(t) - self.running(t + 1)
            yield (p * stops <= self._sum(t - p + 1, t)).named("unbroken", self.name, t)

    def ones(self, start: int) -> Iterable[int]:
        first = self.span.index(start)
        return [*self.u.variables, *self.y[first : first + self.p]]

    @staticmethod
    def sizes(starts: int, duration: int) -> tuple[int, int, int, int]:
        p = max(1, duration)
        span = starts + p - 1
        unbroken = span * (p + 1) - p * (p - 1) // 2 if p > 1 else 0
        return 1, starts, span if duration else 0, span + 1 + unbroken


class Variables:
    """All variables of a program. `x[i]` lists activity i's, mode by mode."""

    def __init__(self, problem: Problem, program: Program, kind: type[Timing]) -> None:
        self.problem = problem
        self._timings = [
            [
                kind(program, f"{name}_{mode.number}", mode, problem.window(i, mode))
                for mode in modes
            ]
            for i, (name, modes) in enumerate(zip(problem.names, problem.modes, strict=True))
        ]
        self.rules: RuleRows | None = None
        self.start = cache(self._start)
        self.finish = cache(self._finish)

    def __getitem__(self, i: int) -> list[Timing]:
        return self._timings[i]

    def __iter__(self) -> Iterator[Timing]:
        return (timing for each in self._timings for timing in each)

    def _start(self, i: int) -> Linear:
        return Linear.sum(x.of_start(int) for x in self[i])

    def _finish(self, i: int) -> Linear:
        return Linear.sum(x.of_start(x.mode.duration.__add__) for x in self[i])

    def started_by(self, i: int, t: int) -> Linear:
        return Linear.sum(x.started_by(t) for x in self[i])

    def finished_by(self, i: int, t: int) -> Linear:
        return Linear.sum(x.started_by(t - x.mode.duration) for x in self[i])

    def plan(self, ones: Collection[int]) -> Plan:
        activities = range(len(self._timings) - self.problem.has_sink)
        chosen = [next(x for x in self[i] if x.chosen().at(ones)) for i in activities]
        return Plan([x.mode for x in chosen], [x.of_start(int).at(ones) for x in chosen])

    def ones(self, plan: Plan) -> Collection[int]:
        placed = list(zip(plan.modes, plan.starts, strict=True))
        if self.problem.has_sink:
            placed.append((self.problem.modes[-1][0], max(plan.finishes)))
        ones = {
            variable
            for each, (mode, start) in zip(self._timings, placed, strict=True)
            for x in each
            if x.mode == mode
            for variable in x.ones(start)
        }
        if not self.rules:
            return ones
        return self.rules.program.solution(dict.fromkeys(ones, 1) | self.rules.values(plan))
