"""What the two programs of Koné, Artigues, Lopez and Mongeau share: events in place of periods.

Event e has the date t[e], and b[i,m,e] is 1 if activity i starts there in mode m, else at most 0.

    t[e + 1] ≥ t[e]                                         order
    t[e] ≥ earliest[i]         if b[i,m,e] = 1              windows
    t[e] ≤ latest[i] - p[i,m]  if b[i,m,e] = 1
    S[i] = t[e]                if b[i,m,e] = 1              only where a mean or a link needs S[i]

Every schedule has a solution in which each activity starts at an event of its own, in the order
of the starts. That holds for a duration of 0 too, since events may share a date. So t[e] lies
between the e-th smallest earliest start and the e-th smallest latest start, and those bounds set
the constant of each row with an "if".
"""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from functools import partial
from itertools import pairwise, permutations

from cpsched.analysis.problem import Plan, Problem
from cpsched.formulations.continuous import activities
from cpsched.formulations.continuous.activities import Activities
from cpsched.formulations.linear.program import Linear, Program, Row


class Events(Activities):
    def __init__(self, problem: Problem, program: Program) -> None:
        super().__init__(problem, program)
        self.events = range(len(problem.names))
        self.first = sorted(problem.earliest)
        self.last = sorted(map(int.__sub__, problem.latest, problem.shortest))
        self.t = [
            self.time(f"t_{e}", self.first[e], self.last[e], partial(_date, e)) for e in self.events
        ]
        self.end = self.new_makespan()

    def makespan(self) -> Linear:
        return self.end

    def modes(self) -> Iterator[tuple[int, int, int, str]]:
        """Each activity and index of a mode, with the mode's duration and a name for both."""
        for i, modes in enumerate(self.problem.modes):
            for m, mode in enumerate(modes):
                yield i, m, mode.duration, f"{self.problem.names[i]}_{mode.number}"

    def block(self, letter: str, events: range) -> list[list[dict[int, Linear]]]:
        """A 0-1 variable for each activity, mode and event."""
        found: list[list[dict[int, Linear]]] = [[] for _ in self.problem.names]
        for i, _, _, name in self.modes():
            numbers = self.program.variables(f"{letter}_{name}", events)
            found[i].append({e: Linear([x]) for e, x in zip(events, numbers, strict=True)})
        return found

    @abstractmethod
    def begins(self, i: int, m: int, e: int) -> Linear: ...

    @abstractmethod
    def span(self, i: int, solution: Collection[int]) -> range:
        """The events after which activity i counts as running."""

    def spans(self, plan: Plan) -> Iterator[tuple[int, int, range]]:
        """The same for a plan: each activity, the index of its mode, and its events."""
        order = sorted(self.problem.activities, key=plan.starts.__getitem__)
        finishes, dates = plan.finishes, sorted(plan.starts)
        for e, i in enumerate(order):
            stop = next((f for f in self.events[e + 1 :] if dates[f] >= finishes[i]), len(order))
            yield i, self.problem.modes[i].index(plan.modes[i]), range(e, stop)

    def sequenced(self, solution: Collection[int]) -> Iterator[tuple[int, int]]:
        spans = [self.span(i, solution) for i in self.problem.activities]
        pairs = permutations(self.problem.activities, 2)
        return ((i, j) for i, j in pairs if spans[i].stop <= spans[j].start)


def _date(e: int, plan: Plan) -> int:
    return sorted(plan.starts)[e]


def order(x: Events) -> Iterator[Row]:
    for e, (now, later) in enumerate(pairwise([*x.t, x.end])):
        yield (later >= now).named("order", e)


def windows(x: Events) -> Iterator[Row]:
    problem = x.problem
    for i, m, duration, name in x.modes():
        for e in x.events:
            early = max(0, problem.earliest[i] - x.first[e])
            yield (x.t[e] >= x.first[e] + early * x.begins(i, m, e)).named("release", name, e)
            late = max(0, x.last[e] - (problem.latest[i] - duration))
            yield (x.t[e] <= x.last[e] - late * x.begins(i, m, e)).named("deadline", name, e)


def start_times(x: Events) -> Iterator[Row]:
    """A mean needs only that S is not below the date. A link or a rule needs both sides."""
    problem = x.problem
    linked = {i for lag in problem.lags for i in (lag.before, lag.after)}
    linked = linked if x.is_regular else set(problem.activities)
    parts = [part for measure in problem.measures for _, part in measure.parts if part.weights]
    for i, name in enumerate(problem.names):
        for e in x.events if i in linked or any(part.weights[i] for part in parts) else ():
            elsewhere = 1 - Linear.sum(x.begins(i, m, e) for m in range(len(problem.modes[i])))
            below = max(0, x.last[e] - problem.earliest[i])
            yield (x.start(i) >= x.t[e] - below * elsewhere).named("start_from", name, e)
            if i in linked:
                above = max(0, problem.latest[i] - problem.shortest[i] - x.first[e])
                yield (x.start(i) <= x.t[e] + above * elsewhere).named("start_by", name, e)


def add_shared_rows(x: Events) -> None:
    for shared in (activities.one_mode, activities.budgets, activities.lags, activities.criteria):
        x.program.add(shared(x))
    for own in (order, windows, start_times):
        x.program.add(own(x))


def nonzeros(per_pair_of_events: int, problem: Problem) -> int:
    """An upper estimate, from the rows that grow fastest."""
    n, modes = len(problem.names), sum(map(len, problem.modes))
    in_precedence = sum(
        len(problem.modes[i]) + len(problem.modes[j]) for i, j in problem.precedences
    )
    per_event = modes * (16 + 2 * len(problem.capacities))
    return (n + 1) ** 2 * (per_pair_of_events * modes + in_precedence) // 2 + (n + 1) * per_event
