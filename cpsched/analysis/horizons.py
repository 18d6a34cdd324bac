"""What is known of a question's horizon where the usual one is not safe.

That is so under irregular rules and criteria, and for a formulation with side constraints. All that
is left is that the schedules are among the plain project's: its paths, its dates and the user's
bounds still limit them. For rules and criteria, there may also be the argument of `rules.idle`.
"""

import math
from contextlib import suppress

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Infeasible, Problem, safe_horizon
from cpsched.analysis.reduction import reduce
from cpsched.analysis.windows import earliest_starts, lower_bound, narrow, part_bound
from cpsched.domain.criteria import Criterion, Objective, own_parts
from cpsched.domain.goal import Bounds
from cpsched.domain.limits import ENDLESS
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project, plain
from cpsched.domain.rules.idle import idling


class Horizons:
    """May raise `Infeasible`. Without `argued`, no idle stretch is taken to be needless."""

    def __init__(self, project: Project, criterion: Objective, bounds: Bounds, argued: bool):
        built_in = {c: limit for c, limit in bounds.items() if not own_parts([c])}
        reduce(Problem.of(plain(project), Criterion.MAKESPAN, built_in))
        self._whole = whole = narrow(Problem.of(project, criterion, bounds, horizon=ENDLESS))
        facts = whole.earliest, whole.modes, whole.lags, whole.calendars
        self.usual = max(1, safe_horizon(*facts))
        trees = (project.parsed_criteria[c].tree for c in own_parts([criterion, *bounds]))
        idle = idling(project, trees) if argued else None
        self._argued = safe_horizon(*facts, idle) if idle else ENDLESS
        # A criterion such as -makespan has no least value, and ENDLESS would pass for one.
        activities = [project.by_name[name] for name in whole.names]
        longer = Measure.of(project, activities, criterion, 2 * ENDLESS)
        self._has_floor = longer.offset == whole.objective.offset

    def holding(self, below: Exact | None = None) -> int | None:
        """A horizon that holds a best schedule, if there is any with a value below that."""
        horizon = 0
        with suppress(Infeasible):
            cutoff = None if below is None else self._whole.objective.units_below(below)
            horizon = min(self._argued, narrow(self._whole, cutoff).horizon)
        return horizon if horizon**2 < ENDLESS else None  # a bound may have scaled it down

    @property
    def least(self) -> Exact | None:
        """A bound on all schedules."""
        return self._whole.objective.value(lower_bound(self._whole)) if self._has_floor else None

    def beyond(self, horizon: int, best: Exact | None = None) -> Exact | float:
        """A bound on the schedules past the horizon that are better than all within it, and
        than the `best` that is known. That one must lie within it."""
        whole = self._whole
        if (safe := self.holding(best)) is not None and horizon >= safe:
            return math.inf
        if not self._has_floor:
            return -math.inf
        earliest = earliest_starts(whole, whole.shortest)
        parts = [(factor, part, part_bound(whole, part)) for factor, part in whole.objective.parts]

        def more(part: Measure, least: int, i: int) -> int:
            if part.criterion is Criterion.MAKESPAN:
                return max(0, horizon + 1 - least)
            soonest = earliest[i] + whole.shortest[i]
            return max(0, part.term(i, 1, horizon + 1) - part.term(i, 1, soonest))

        late = (i for i in whole.activities if whole.latest[i] > horizon)
        totals = (sum(f * (least + more(part, least, i)) for f, part, least in parts) for i in late)
        return whole.objective.value(min(totals))
