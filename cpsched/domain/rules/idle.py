"""When a long idle stretch can be shortened with no harm to rules and criteria.

Take a stretch of more than `gap` periods after the time `calm` in which nothing runs, and move all
that follows it one period earlier. Each start and finish falls by 1 or stays. Call a value *steady*
if that cannot change it, as with modes and peaks. Call it a *distance* if it is

    c * (t1 - t2) + offset,    c > 0,  |offset| <= size,

where t1 and t2 are starts, finishes or the time 0, and their choice and the offset are steady. A
distance changes only if t1 and t2 lie on either side of the stretch. Then |t1 - t2| >= gap even
afterwards, so its sign is steady if gap > size / c. If one of the two is always the time 0, then
calm > size / c does as well. For example, `finish('a') + 2 <= start('b')` needs a gap of 3.

Of any other value we keep only whether it may fall and whether it may rise. The move does no harm
if no rule may fall from true to false, and no criterion may rise.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, assert_never

from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.quantities import RangesWithin


class Idling(NamedTuple):
    calm: int
    gap: int


class _Drift(NamedTuple):
    falls: bool = False
    rises: bool = False
    scales: tuple[Exact, Exact] | None = (0, 0)
    """Of t1 and t2 in a distance: c, or 0 for a time that is always 0. None if it is none."""
    size: Exact = 1

    @property
    def steady(self) -> bool:
        return self.scales == (0, 0)


_TIME, _UNKNOWN = _Drift(True, False, (1, 0), 0), _Drift(True, True, None)


def idling(project: Project, criteria: Iterable[t.Node]) -> Idling | None:
    """For the project's rules and these criteria. None if the argument fails."""
    drift = _Drifts(project)
    if any(drift(rule.tree).falls for rule in project.parsed_rules.values()):
        return None
    return None if any(drift(tree).rises for tree in criteria) else Idling(drift.calm, drift.gap)


def _times(factor: Exact, drift: _Drift) -> _Drift:
    if not factor:
        return _Drift(size=0)
    falls, rises, scales, size = drift
    if factor < 0:
        factor, falls, rises, scales = -factor, rises, falls, scales and (scales[1], scales[0])
    return _Drift(falls, rises, scales and (factor * scales[0], factor * scales[1]), factor * size)


def _monotone(parts: Sequence[_Drift]) -> _Drift:
    """Of a function that never falls when a part rises."""
    return _Drift(any(p.falls for p in parts), any(p.rises for p in parts), None)


def _total(parts: Sequence[_Drift]) -> _Drift:
    if all(part.scales for part in parts):
        plus, minus = ([p.scales[k] for p in parts if p.scales and p.scales[k]] for k in (0, 1))
        if len(plus) <= 1 and len(minus) <= 1 and len({*plus, *minus}) <= 1:
            size = sum(part.size for part in parts)
            return _monotone(parts)._replace(scales=(sum(plus), sum(minus)), size=size)
    return _monotone(parts)


def _condition(parts: Sequence[_Drift]) -> _Drift:
    return _Drift() if all(part.steady for part in parts) else _monotone(parts)


def _negated(condition: _Drift) -> _Drift:
    return condition._replace(falls=condition.rises, rises=condition.falls)


class _Drifts:
    def __init__(self, project: Project) -> None:
        self.calm = self.gap = 0
        self._ranges = RangesWithin(project, 0)  # asked only for what no horizon changes

    def __call__(self, node: t.Node) -> _Drift:
        match node:
            case t.OfActivity("start" | "finish") | t.BuiltIn("makespan"):
                return _TIME
            case t.BuiltIn("lateness" | "flow_time" | "tardiness"):
                return _Drift(True, False, None)
            case t.OfActivity() | t.Demand() | t.OfResource() | t.BuiltIn():
                return _Drift(size=self._ranges(node).size)
            case t.Sum():
                constant = _Drift(size=max(node.constant, -node.constant))
                return _total([constant, *(_times(f, self(term)) for f, term in node.terms)])
            case t.Comparison():
                pairs = zip(node.operators, pairwise(map(self, node.operands)), strict=True)
                return _condition([self._compared(sign, *pair) for sign, pair in pairs])
            case t.Junction():
                return _condition(list(map(self, node.conditions)))
            case t.Not():
                return _negated(self(node.condition))
            case t.Product():
                return self(node.factor) if self(node.condition).steady else _UNKNOWN
            case t.Extreme():
                sign = 1 if node.kind == "max" else -1
                return _times(sign, self._max([_times(sign, self(a)) for a in node.arguments]))
            case t.Abs():
                if not (inner := self(node.argument)).scales or inner.steady:
                    return inner if inner.steady else _UNKNOWN
                self._hold_sign(inner)
                scales = inner.scales if all(inner.scales) else (max(inner.scales), 0)
                return _Drift(True, False, scales, 2 * inner.size)
            case t.Table():
                if not (index := self(node.index)).scales:
                    return _UNKNOWN
                self._hold_sign(index._replace(size=index.size + len(node.entries)))
                return _Drift(size=self._ranges(node).size)
            case _:
                assert_never(node)

    def _hold_sign(self, distance: _Drift) -> None:
        if distance.scales and not distance.steady:
            periods = math.floor(distance.size // max(distance.scales)) + 1
            if all(distance.scales):
                self.gap = max(self.gap, periods)
            else:
                self.calm = max(self.calm, periods)

    def _compared(self, sign: t.Operator, left: _Drift, right: _Drift) -> _Drift:
        difference = _total([left, _times(-1, right)])
        if difference.scales:
            self._hold_sign(difference)
            return _Drift()
        if sign in ("==", "!="):
            return _UNKNOWN
        return difference if sign in (">", ">=") else _negated(difference)

    def _max(self, parts: Sequence[_Drift]) -> _Drift:
        """The choice is steady if the difference of any two parts is a distance."""
        moving, size = [part for part in parts if not part.steady], max(p.size for p in parts)
        if not moving:
            return _Drift(size=size)
        scales = moving[0].scales
        if not scales or any(p.scales != scales for p in moving) or (moving[1:] and all(scales)):
            return _monotone(parts)
        c = max(scales)
        self._hold_sign(_Drift(scales=(c, c) if moving[1:] else scales, size=2 * size))
        if len(moving) == len(parts):
            return _monotone(parts)._replace(scales=scales, size=size)
        # A part that changes is far from 0. If it is far below, a steady one is the greater.
        return _Drift(True, False, scales, size) if scales[0] else _Drift(size=size)
