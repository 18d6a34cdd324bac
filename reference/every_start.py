"""The brute force where an earlier finish can be worse: every choice of modes, and every start.

Activities are placed one by one. Each rule, bound and criterion is tested as soon as all that it
reads is placed. A regular one is tested sooner, with the rest at their earliest starts, since it
can only get worse from there.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import count, product
from math import floor, inf

from cpsched.domain.criteria import Criterion, Objective, OwnCriterion, valuation, value
from cpsched.domain.errors import TooLarge
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.domain.rules.tree import Demand, OfActivity, Parsed, reads_time
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.domain.search import Search

from .start_times import FixedModes, within_budgets

MOST_TRIALS = 2_000_000


def _needs_placed(project: Project, texts: Iterable[Parsed]) -> int:
    """How many activities, in the project's order, must have their starts to settle the texts."""
    names = list(project.by_name)
    timed = (q for text in texts for q in text.quantities if reads_time(q))
    counts = (
        names.index(q.activity) + 1 if isinstance(q, OfActivity) else len(names) for q in timed
    )
    return max(counts, default=0)


def _remembering(project: Project, text: Parsed) -> Callable[[Schedule], Exact]:
    """The text's value. If it reads only activities, equal readings are worked out once."""

    def worth(schedule: Schedule) -> Exact:
        return valuation(project, schedule)(text.tree)

    names, reads = list(project.by_name), set()
    for q in text.quantities:
        if not isinstance(q, OfActivity | Demand):
            return worth
        timed = isinstance(q, OfActivity) and reads_time(q)
        reads.add((names.index(q.activity), q.kind if timed else "mode"))  # type: ignore[union-attr]
    known: dict[tuple[int, ...], Exact] = {}

    def remembered(schedule: Schedule) -> Exact:
        if (key := tuple([getattr(schedule[i], field) for i, field in reads])) not in known:
            known[key] = worth(schedule)
        return known[key]

    return remembered


def _own_texts(project: Project, criterion: Objective) -> list[Parsed]:
    return [project.parsed_criteria[c] for c, _ in criterion.terms if isinstance(c, OwnCriterion)]


def reads_starts(search: Search) -> bool:
    """Whether any text in the question does."""
    project = search.project
    texts = [text for c in (search.criterion, *search.bounds) for text in _own_texts(project, c)]
    return bool(_needs_placed(project, [*texts, *project.parsed_rules.values()]))


class EveryStart:
    def __init__(self, search: Search) -> None:
        self._search, self._project = search, (project := search.project)
        self._trials = count(1)
        self._rules = defaultdict[int, list[Callable[[Schedule], Exact]]](list)
        for rule in project.parsed_rules.values():
            self._rules[_needs_placed(project, [rule])].append(_remembering(project, rule))
        self._own = {c: _remembering(project, text) for c, text in project.parsed_criteria.items()}
        # From so many placed activities on, placing more cannot lower the criterion.
        self._known_from = {
            c: _needs_placed(project, _own_texts(project, c))
            for c in (search.criterion, *search.bounds)
        }

    def within(self, horizon: int) -> None:
        """Offers a best schedule of those that end by the horizon, unless a better is known."""
        for fixed, earliest, latest in self._mode_choices(horizon):
            self._place(fixed, earliest, latest, 0)

    def beyond(self, horizon: int) -> Exact | float:
        """A bound on the schedules that end after the horizon, and are better than the best."""
        search, least = self._search, inf
        for fixed, earliest, latest in self._mode_choices(inf):
            for i, a in enumerate(earliest):
                start = max(a.start, horizon + 1 - fixed.durations[i])
                if start <= latest[i] and self._may_do(late := _moved(earliest, i, start), 0):
                    if self._known_from[search.criterion]:
                        return -inf
                    least = min(least, self._value(late, search.criterion))  # type: ignore[assignment]
        return least

    def _trial(self) -> None:
        if (trials := next(self._trials)) % 64 == 0:
            self._search.checkpoint()
        if trials > MOST_TRIALS:
            raise TooLarge(
                f"the brute force tries at most {MOST_TRIALS:,} choices of modes and start times, "
                "and this question needs more; bound the makespan more tightly, "
                "or use the method 'interval' or 'auto'"
            )

    def _mode_choices(self, horizon: float) -> Iterator[tuple[FixedModes, Schedule, list[float]]]:
        """Each with a schedule that no feasible one precedes anywhere, and the latest starts."""
        project = self._project
        if (bound := self._search.bounds.get(Criterion.MAKESPAN)) is not None:
            horizon = min(horizon, floor(bound))
        ends = [min(horizon, inf if a.deadline is None else a.deadline) for a in project.activities]
        for numbers in product(*(range(1, len(a.modes) + 1) for a in project.activities)):
            self._trial()
            if not within_budgets(project, numbers):
                continue
            fixed = FixedModes(project, numbers)
            latest = [end - duration for end, duration in zip(ends, fixed.durations, strict=True)]
            for _, (i, j, lag) in product(latest, fixed.arcs):
                latest[i] = min(latest[i], latest[j] - lag)
            if (starts := fixed.meeting_arcs(list(fixed.releases), latest)) is not None:
                rows = zip(project.by_name, numbers, starts, fixed.durations, strict=True)
                earliest = tuple(Assignment(a, k, s, s + duration) for a, k, s, duration in rows)
                if self._may_do(earliest, 0):
                    yield fixed, earliest, latest

    def _may_do(self, schedule: Schedule, placed: int) -> bool:
        """By the rules that are newly settled, the bounds, and the best schedule so far."""
        search, known_from = self._search, self._known_from
        criterion, best = search.criterion, search.objective
        return (
            all(rule(schedule) for rule in self._rules[placed])
            and (
                best is None
                or placed < known_from[criterion]
                or self._value(schedule, criterion) < best
            )
            and all(
                placed < known_from[c] or self._value(schedule, c) <= limit
                for c, limit in search.bounds.items()
            )
        )

    def _value(self, schedule: Schedule, criterion: Objective) -> Exact:
        own, project = self._own, self._project
        return sum(
            weight * (own[c](schedule) if c in own else value(project, schedule, c))
            for c, weight in criterion.terms
        )

    def _place(self, fixed: FixedModes, schedule: Schedule, latest: list[float], i: int) -> None:
        if i == len(schedule):
            self._search.offer(schedule)
            return
        after = (schedule[a].start + lag for a, b, lag in fixed.arcs if a < b == i)
        before = (schedule[b].start - lag for a, b, lag in fixed.arcs if b < a == i)
        first, last = max([schedule[i].start, *after]), min([latest[i], *before])
        if first > last:
            return
        fits = _fitting(fixed, schedule, i)
        for start in range(first, int(last) + 1):
            self._trial()
            if fits(start) and self._may_do(longer := _moved(schedule, i, start), i + 1):
                self._place(fixed, longer, latest, i + 1)


def _moved(schedule: Schedule, i: int, start: int) -> Schedule:
    a = schedule[i]
    moved = Assignment(a.activity, a.mode, start, start + a.finish - a.start)
    return (*schedule[:i], moved, *schedule[i + 1 :])


def _fitting(fixed: FixedModes, schedule: Schedule, i: int) -> Callable[[int], bool]:
    """Whether activity i fits, from a given start, beside those before it."""
    full: list[tuple[int, float]] = []
    for capacity, holders in fixed.holders:
        if own := sum(amount for amount, j in holders if j == i):
            others = [(amount, schedule[j]) for amount, j in holders if j < i]
            if not capacity.changes and own + sum(n for n, _ in others) <= capacity.amount:
                continue
            changes = {time for _, a in others for time in (a.start, a.finish)}
            times = sorted(changes.union(time for time, _ in capacity.steps))
            for begin, end in zip(times, [*times[1:], inf], strict=True):
                held = sum(amount for amount, a in others if a.start <= begin < a.finish)
                if held + own > capacity.at(begin):
                    full.append((begin - fixed.durations[i], end))
    return lambda start: not any(low < start < high for low, high in full)
