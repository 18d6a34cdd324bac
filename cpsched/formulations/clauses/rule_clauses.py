"""Rules, and bounds on criteria of one's own, as clauses.

The flattening gives rows f >= 0, each of which holds unless a literal is 1. Split -f into parts:
all that depends on one activity alone is a part, and so is each other variable. A part has a
*ladder*, with a literal "it is v or more" for each of its values. The row bounds the parts' sum.

Give each such literal its truth in a schedule, and every clause is true if the rows are. In any
model, a literal is true if its part is that large, so the rows hold there as well.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cpsched.domain import limits
from cpsched.domain.criteria import Criterion, OwnCriterion
from cpsched.domain.project import Project
from cpsched.domain.rules.tree import BuiltIn, Node
from cpsched.formulations.clauses.formula import FALSE, TRUE, Formula, Time, too_large
from cpsched.formulations.clauses.limits import Bound
from cpsched.formulations.clauses.windows import End
from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.algebra import Window
from cpsched.formulations.flattening.definitions import Side, rows_for
from cpsched.formulations.flattening.form import Form, Row, Values, Variable
from cpsched.formulations.flattening.writer import Writer


class _Ladder(NamedTuple):
    """The values rise, and each literal implies the one before it. The first is `TRUE`."""

    values: Sequence[int]
    literals: Sequence[int]

    def at_least(self, value: int) -> int:
        k = bisect_left(self.values, value)
        return self.literals[k] if k < len(self.values) else FALSE

    def times(self, factor: int) -> "_Ladder":
        values = [factor * value for value in self.values]
        if factor > 0:
            return _Ladder(values, self.literals)
        return _Ladder(values[::-1], [TRUE, *(-x for x in reversed(self.literals[1:]))])


_ZERO = _Ladder([0], [TRUE])


class RuleClauses(Writer):
    by_period = True

    def __init__(
        self,
        project: Project,
        formula: Formula,
        mode: Mapping[str, range],
        time: Mapping[End, Time],
        checkpoint: Callable[[], None],
    ) -> None:
        windows = {
            a.name: Window(
                time[a.name, False].window,
                time[a.name, True].window,
                {number: each.duration for number, each in enumerate(a.modes, 1)},
            )
            for a in project.activities
        }
        super().__init__(project, windows, checkpoint)
        self._formula, self._mode, self._time = formula, mode, time
        self._rows: list[Row] = []
        self._parts: dict[Hashable, Form] = {}
        self._variables: dict[Variable, _Ladder] = {}

    def takes(self, variable: Variable, side: Side) -> bool:
        return variable.owner is not None

    def write(self, row: Row, name: str) -> None:
        """Only notes it, so that too large a whole is refused before any work."""
        self._rows.append(row)
        self._parts.update((part.key, part) for f in row for part in _parts(-f))

    def state(self, bounds: Sequence[Bound]) -> None:
        self.add_rules()
        for bound in bounds:
            total = Form.sum((w, self.flat(self._tree(c))) for c, w in bound.criterion.terms)
            above, holds = total - bound.value, self.flat.holds
            self.add(rows_for(1 - holds(above) if bound.strict else holds(-above)), str(bound))
        _require_few(sum(map(self._size, self._parts.values())))
        ladders = {key: self._ladder(part) for key, part in self._parts.items()}
        sums = [[ladders[part.key] for part in _parts(-row.form)] for row in self._rows]
        mosts = [int(row.form.constant) for row in self._rows]
        _require_few(sum(map(_sum_size, sums, mosts)))
        for row, parts, most in zip(self._rows, sums, mosts, strict=True):
            (opposite,) = [ladders[part.key] for part in _parts(-row.unless)] or [_ZERO]
            self._at_most(parts, most, unless=-opposite.at_least(int(row.unless.constant)))

    def _tree(self, criterion: Criterion | OwnCriterion) -> Node:
        if isinstance(criterion, OwnCriterion):
            return self.project.parsed_criteria[criterion].tree
        return BuiltIn(criterion.value)

    def _at_most(self, parts: Sequence[_Ladder], most: int, unless: int) -> None:
        if len(parts) > 2:
            terms = [[(v - f.values[0], x) for v, x in zip(*f, strict=True)] for f in parts]
            self._formula.at_most(terms, most - sum(f.values[0] for f in parts), unless)
            return
        f, g = sorted([_ZERO, _ZERO, *parts][-2:], key=lambda ladder: len(ladder.values))
        for v, reached in zip(*f, strict=True):
            self._formula.add(unless, -reached, -g.at_least(most - v + 1))

    def _new(self, values: Sequence[int]) -> _Ladder:
        rank = Time(self._formula, range(len(values)))
        return _Ladder(values, list(map(rank.at_least, rank.window)))

    def _ladder(self, part: Form) -> _Ladder:
        self._checkpoint()
        (variable, factor), *others = part.terms.items()
        if isinstance(variable, p.Time) and not others:
            time = self._time[variable.owner, variable.is_finish]
            return _Ladder(time.window, list(map(time.at_least, time.window))).times(int(factor))
        if variable.owner is not None:
            return self._of_activity(part, variable.owner)
        if variable not in self._variables:
            self._variables[variable] = self._new(_values(variable))
        return self._variables[variable].times(int(factor))

    def _of_activity(self, part: Form, name: str) -> _Ladder:
        """In a mode, a start within a run whose values are all v or more implies v's literal."""
        start, tables = self._time[name, False], []
        for number, duration in self.flat.windows[name].durations.items():
            placed = (Values({name: (number, t, t + duration)}) for t in start.window)
            tables.append(list(map(part.at, placed)))
        ladder = self._new(sorted({value for table in tables for value in table}))
        for chosen, table in zip(self._mode[name], tables, strict=True):
            for least, first, stop in _runs(table, start.window.start):
                self._formula.add(
                    -chosen, -start.at_least(first), start.at_least(stop), ladder.at_least(least)
                )
        return ladder

    def _size(self, part: Form) -> int:
        if (variable := next(iter(part.terms))).owner is None:
            count = variable.high - variable.low + 1
            return len(variable.entries) if isinstance(variable, p.Lookup) else count
        starts, _, durations = self.flat.windows[variable.owner]
        return len(starts) * len(durations)


def _parts(form: Form) -> list[Form]:
    """They add up to the form without its constant."""
    owned = form.by_owner()
    shared = owned.pop(None, Form())
    return [*owned.values(), *(Form({variable: c}) for variable, c in shared.terms.items())]


def _values(variable: Variable) -> Sequence[int]:
    if isinstance(variable, p.Lookup):
        return sorted(set(variable.entries))
    return range(variable.low, variable.high + 1)


def _runs(values: Sequence[int], offset: int) -> Iterator[tuple[int, int, int]]:
    """For each value, the longest run around it that has no less: the value, start and stop."""
    rising: list[tuple[int, int]] = []
    for place, value in enumerate([*values, min(values) - 1], offset):
        first = place
        while rising and rising[-1][0] >= value:
            least, first = rising.pop()
            if least > value:
                yield least, first, place
        rising.append((value, first))


def _sum_size(parts: Sequence[_Ladder], most: int) -> int:
    """A diagram has a clause for each value of a part and each sum of the parts after it."""
    if len(parts) <= 2:
        return min((len(f.values) for f in parts), default=1)
    room, size, sums, span = max(0, most - sum(f.values[0] for f in parts)), 0, 1, 0
    for f in reversed(parts):
        size += sums * len(f.values)
        span += f.values[-1] - f.values[0]
        sums = min(sums * len(f.values), span + 1, room + 1)
    return size


def _require_few(clauses: int) -> None:
    if clauses > limits.CLAUSES:
        raise too_large(f"about {clauses:,}")
