"""What a text's leaves can be worth in a schedule of a project that ends by a horizon."""

from collections.abc import Iterable
from fractions import Fraction
from typing import assert_never

from cpsched.domain.activities import Activity
from cpsched.domain.numbers import Exact, simplest
from cpsched.domain.project import Project
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.ranges import Range, Ranges, step_of
from cpsched.domain.rules.value import demand_of, held_of


def _total(rows: Iterable[list[int]]) -> Range:
    rows = list(rows)
    return Range(sum(map(min, rows)), sum(map(max, rows)))


class RangesWithin(Ranges):
    def __init__(self, project: Project, horizon: int) -> None:
        super().__init__(self._leaf)
        self._project, self._horizon = project, horizon

    def _finish(self, activity: Activity) -> Range:
        soonest = activity.release + min(mode.duration for mode in activity.modes)
        latest = self._horizon if activity.deadline is None else activity.deadline
        return Range(soonest, max(soonest, min(latest, self._horizon)))

    def _leaf(self, node: t.Quantity) -> Range:
        if isinstance(node, t.BuiltIn):
            return self._built_in(node)
        if isinstance(node, t.OfResource):
            return self._of_resource(node)
        activity = self._project.by_name[node.activity]
        if isinstance(node, t.Demand):
            return _total([[demand_of(mode, node.resource) for mode in activity.modes]])
        match node.kind:
            case "start":
                return Range(activity.release, self._finish(activity).high)
            case "finish":
                return self._finish(activity)
            case "duration":
                return _total([[mode.duration for mode in activity.modes]])
            case "mode":
                return Range(1, len(activity.modes))
            case _:
                assert_never(node.kind)

    def _of_resource(self, node: t.OfResource) -> Range:
        """None of these bounds grows with the horizon."""
        activities, name = self._project.activities, node.resource
        if node.kind == "consumption":
            resource = next(r for r in self._project.consumables if r.name == name)
            return _total(list(map(resource.consumption, a.modes)) for a in activities)
        held = [[held_of(mode, name) for mode in a.modes] for a in activities]
        work = _total([held_of(m, name) * m.duration for m in a.modes] for a in activities)
        match node.kind:
            case "peak":
                return Range(max(map(min, held)), _total(held).high)
            case "overload":
                return Range(0, work.high, step_of([1, node.level]))
            case "squares":
                return Range(work.low, work.high * _total(held).high)
            case _:
                assert_never(node.kind)

    def _built_in(self, node: t.BuiltIn) -> Range:
        activities = self._project.activities
        if node.criterion == "cost":
            costs = [list(map(self._project.cost_of, a.modes)) for a in activities]
            step = step_of(cost for row in costs for cost in row)
            return Range(sum(map(min, costs)), sum(map(max, costs)), step)
        if node.criterion == "makespan":
            lows, highs, _ = zip(*map(self._finish, activities), strict=True)
            return Range(max(lows), max(highs))
        return self(mean_of(self._project, node))


def mean_of(project: Project, mean: t.BuiltIn) -> t.Sum:
    """Lateness, flow time or tardiness, written in the language."""
    terms: list[tuple[Exact, t.Node]] = []
    for a in project.activities:
        if (date := a.release if mean.criterion == "flow_time" else a.due) is not None:
            late: t.Node = t.Sum(((1, t.OfActivity("finish", a.name)),), -date)
            if mean.criterion == "tardiness":
                late = t.Extreme("max", (t.Sum(()), late))
            terms.append((simplest(Fraction(a.weight, len(project.activities))), late))
    return t.Sum(tuple(terms))
