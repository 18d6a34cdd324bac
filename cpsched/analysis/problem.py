"""A project and a goal in whole numbers and indices: what every model is built from."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from attrs import evolve, field, frozen

from cpsched.analysis.calendars import calm_from, stretches
from cpsched.analysis.lags import Lag, lags_of
from cpsched.analysis.measure import Measure
from cpsched.analysis.network import precedence_order
from cpsched.domain.checker import broken_rules
from cpsched.domain.criteria import Criterion, Objective, own_parts, value
from cpsched.domain.errors import InputError
from cpsched.domain.features import (
    ANY_VARIANT,
    IRREGULAR,
    WITH_VARIANTS,
    Needs,
    Support,
    criteria_needs,
    needs_of,
    optional_step,
)
from cpsched.domain.goal import Bounds
from cpsched.domain.project import Project
from cpsched.domain.resources import Steps, amount_at
from cpsched.domain.rules.idle import Idling
from cpsched.domain.rules.tree import Parsed
from cpsched.domain.schedule import Assignment, Schedule

_SUPPORT = Support("the analysis of a project", ANY_VARIANT)


class Infeasible(Exception):
    """Analysis alone has shown that there is no schedule."""


class IndexedMode(NamedTuple):
    number: int
    """As the user counts it, from 1."""
    duration: int
    holds: tuple[int, ...]
    """Per capacity."""
    uses: tuple[int, ...]
    """Per budget, beyond the least that the activity can use."""


class Limit(NamedTuple):
    name: str
    amount: int


class Plan(NamedTuple):
    """A mode and a start for each activity of a problem."""

    modes: Sequence[IndexedMode]
    starts: Sequence[int]

    @property
    def finishes(self) -> list[int]:
        return [start + mode.duration for mode, start in zip(self.modes, self.starts, strict=True)]


@frozen(kw_only=True, eq=False)
class Problem:
    """Activities are numbered from 0 in precedence order.

    Each named unit is a capacity of 1. A bound on the makespan is part of `latest`, a bound on
    cost is one more budget, and bounds on the means and on sums are `limits`. The amount of a
    capacity with a calendar is its peak.
    """

    names: tuple[str, ...]
    predecessors: tuple[tuple[int, ...], ...]
    modes: tuple[tuple[IndexedMode, ...], ...]
    capacities: tuple[Limit, ...]
    budgets: tuple[Limit, ...]
    earliest: tuple[int, ...]
    """The earliest start of each activity."""
    latest: tuple[int, ...]
    """The latest finish of each activity."""
    objective: Measure
    limits: tuple[tuple[Measure, int], ...]
    replaced: Mapping[tuple[int, int], int] = field(factory=dict)
    """(activity, number of a dominated mode) -> the number of a mode that is as good."""
    has_sink: bool = False
    has_dates: bool
    """Whether any activity has a release date or a deadline of its own."""
    has_deadlines: bool
    """Whether a plan can be too late, by an activity's deadline or a bound on the makespan."""
    lags: tuple[Lag, ...] = ()
    """They may point against the order of the activities."""
    calendars: Mapping[int, Steps] = field(factory=dict)
    """By the index of each capacity that has one."""
    features: frozenset[str] = frozenset()
    """What the project needs, whatever the criteria."""
    project: Project | None = None
    """For its rules and criteria."""

    @classmethod
    def of(
        cls, project: Project, criterion: Objective, bounds: Bounds, horizon: int | None = None
    ) -> "Problem":
        """With the user's dates and the horizon, by default the safe one, as windows."""
        _SUPPORT.require(needs := needs_of(project, [criterion], bounds))
        if Criterion.MAKESPAN in bounds and horizon is None and IRREGULAR in needs:
            horizon = math.floor(bounds[Criterion.MAKESPAN])
        elif IRREGULAR in needs and horizon is None:
            raise InputError("an earlier finish can be worse here, so bound the makespan")
        activities = [project.by_name[name] for name in precedence_order(project)]
        index = {activity.name: i for i, activity in enumerate(activities)}
        predecessors: list[list[int]] = [[] for _ in activities]
        for before, after in project.precedences:
            predecessors[index[after]].append(index[before])
        measures = {c: Measure.of(project, activities, c, horizon) for c in {criterion, *bounds}}
        most = {c: measures[c].units_within(limit) for c, limit in bounds.items()}

        budgets = [
            _excess(r.name, r.budget, [[r.consumption(m) for m in a.modes] for a in activities])
            for r in project.consumables
            if r.budget is not None
        ]
        if Criterion.COST in most:
            budgets.append(
                _excess("cost", most.pop(Criterion.COST), measures[Criterion.COST].costs)
            )
        modes = tuple(
            tuple(
                IndexedMode(
                    m + 1,
                    mode.duration,
                    tuple(capacity.held_by(mode) for capacity in project.capacities),
                    tuple(uses[i][m] for _, uses in budgets),
                )
                for m, mode in enumerate(activity.modes)
            )
            for i, activity in enumerate(activities)
        )
        releases = tuple(activity.release for activity in activities)
        lags = tuple(lags_of(project.links, index))
        calendars = {k: c.changes for k, c in enumerate(project.capacities) if c.changes}
        safe = safe_horizon(releases, modes, lags, calendars) if horizon is None else horizon
        horizon = min(safe, most.pop(Criterion.MAKESPAN, safe))
        deadlines = any(activity.deadline is not None for activity in activities)
        return cls(
            names=tuple(index),
            predecessors=tuple(map(tuple, predecessors)),
            modes=modes,
            capacities=tuple(Limit(c.label, c.greatest) for c in project.capacities),
            budgets=tuple(limit for limit, _ in budgets),
            earliest=releases,
            latest=tuple(
                horizon if a.deadline is None else min(horizon, a.deadline) for a in activities
            ),
            objective=measures[criterion],
            limits=tuple((measures[c], units) for c, units in most.items()),
            has_dates=deadlines or any(releases),
            has_deadlines=deadlines or horizon < safe,
            lags=lags,
            calendars=calendars,
            features=needs_of(project),
            project=project,
        )

    @cached_property
    def needs(self) -> Needs:
        """Of what is left. Bounds on the makespan and on cost are windows and a budget here."""
        gone = () if self.calendars else ("calendars",)
        bounded = (measure.criterion for measure, _ in self.limits)
        return self.features.difference(gone) | criteria_needs([self.criterion], bounded)

    @cached_property
    def texts(self) -> tuple[Parsed, ...]:
        """The project's rules, and those of its criteria that are asked."""
        if not (project := self.project):
            return ()
        own = own_parts(measure.criterion for measure in self.measures)
        return (*project.parsed_rules.values(), *(project.parsed_criteria[name] for name in own))

    @property
    def activities(self) -> range:
        return range(len(self.names))

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        following: list[list[int]] = [[] for _ in self.names]
        for before, after in self.precedences:
            following[before].append(after)
        return tuple(map(tuple, following))

    @property
    def precedences(self) -> Iterator[tuple[int, int]]:
        return ((i, j) for j, before in enumerate(self.predecessors) for i in before)

    @cached_property
    def shortest(self) -> tuple[int, ...]:
        return tuple(min(mode.duration for mode in modes) for modes in self.modes)

    @property
    def horizon(self) -> int:
        return max(self.latest)

    @property
    def criterion(self) -> Objective:
        return self.objective.criterion

    @property
    def measures(self) -> tuple[Measure, ...]:
        return (self.objective, *(measure for measure, _ in self.limits))

    @property
    @optional_step(WITH_VARIANTS, otherwise=attrgetter("horizon"))
    def safe_horizon(self) -> int:
        return safe_horizon(self.earliest, self.modes, self.lags, self.calendars)

    def steps(self, k: int) -> Steps:
        return self.calendars.get(k) or ((0, self.capacities[k].amount),)

    def capacity_at(self, k: int, period: int) -> int:
        return amount_at(self.steps(k), period)

    def shortages(self, k: int) -> tuple[int, list[tuple[int, int, int]]]:
        """A capacity's peak before the horizon, and (begin, end, amount) for each dip below it."""
        if k not in self.calendars:
            return self.capacities[k].amount, []
        parts = list(stretches(self.calendars[k], min(self.earliest), self.horizon))
        peak = max((amount for *_, amount in parts), default=0)
        return peak, [(begin, end, peak - amount) for begin, end, amount in parts if amount < peak]

    def lag_table(self, lag: Lag) -> list[list[int]] | None:
        """The lag for each pair of the modes left, cut to what the windows allow.

        None if the windows already keep it.
        """
        i, j = lag.before, lag.after
        least = self.earliest[j] + lag.to_finish * self.shortest[j] - self.latest[i]
        least += (not lag.from_finish) * self.shortest[i]
        most = self.latest[j] - self.earliest[i] + 1
        table = [
            [max(least, min(most, lag.between(m, n))) for n in self.modes[j]] for m in self.modes[i]
        ]
        return table if max(map(max, table)) > least else None

    def window(self, i: int, mode: IndexedMode) -> range:
        """The starts open to one mode: a slower mode must start sooner."""
        return range(self.earliest[i], self.latest[i] - mode.duration + 1)

    def with_sink(self) -> "Problem":
        """With a last activity of no duration, whose start is the makespan."""
        nothing = IndexedMode(1, 0, (0,) * len(self.capacities), (0,) * len(self.budgets))
        ends = tuple(i for i in self.activities if not self.successors[i])
        return evolve(
            self,
            names=(*self.names, "sink"),
            predecessors=(*self.predecessors, ends),
            modes=(*self.modes, (nothing,)),
            earliest=(*self.earliest, max(self.earliest[i] + self.shortest[i] for i in ends)),
            latest=(*self.latest, self.horizon),
            has_sink=True,
        )

    def with_cost_as_budget(self, amount: int) -> "Problem":
        """With a last budget, which each mode uses by what it adds to the objective's costs."""
        costs = self.objective.costs
        modes = tuple(
            tuple(m._replace(uses=(*m.uses, costs[i][m.number - 1] if costs else 0)) for m in each)
            for i, each in enumerate(self.modes)
        )
        return evolve(self, modes=modes, budgets=(*self.budgets, Limit("cost", amount)))

    def units(self, plan: Plan, measure: Measure | None = None) -> int:
        measure = measure or self.objective
        finishes = plan.finishes
        if measure.criterion is Criterion.MAKESPAN:
            return max(finishes)
        terms = (measure.term(i, mode.number, finishes[i]) for i, mode in enumerate(plan.modes))
        own = (factor * self._own_units(plan, part) for factor, part in measure.own_parts)
        return measure.per_period * max(finishes) + sum(terms) + sum(own)

    def _own_units(self, plan: Plan, own: Measure) -> int:
        assert self.project
        return own.units_within(value(self.project, self.schedule(plan), own.criterion))

    def on_time(self, plan: Plan) -> bool:
        """Whether a plan meets the latest finishes, the other bounds and the rules."""
        project = self.project
        return (
            all(map(int.__le__, plan.finishes, self.latest))
            and all(self.units(plan, measure) <= most for measure, most in self.limits)
            and not (project and project.rules and any(broken_rules(project, self.schedule(plan))))
        )

    def schedule(self, plan: Plan) -> Schedule:
        return tuple(
            Assignment(name, mode.number, start, start + mode.duration)
            for name, mode, start in zip(
                self.names, plan.modes, plan.starts, strict=not self.has_sink
            )
        )


def safe_horizon(
    earliest: Sequence[int],
    modes: Sequence[Sequence[IndexedMode]],
    lags: Sequence[Lag],
    calendars: Mapping[int, Steps],
    idle: Idling | None = None,
) -> int:
    """Valid for every goal whose criteria are regular.

    An activity reaches from its start to its finish, or to the end of its longest lag. A period
    that nothing reaches can be closed, which harms no criterion, once the last release has
    passed and the capacities have settled at a level that they never exceed again.

    Rules and criteria may need `idle` periods: those until a calm, and a gap before each start.
    """
    reach = [max(mode.duration for mode in each) for each in modes]
    for lag in lags:
        reach[lag.before] = max(reach[lag.before], *lag.gaps(modes))
    calm, gap = idle or (0, 0)
    length = sum(reach) + gap * len(reach)
    return calm_from(calendars, max(calm, *earliest), length) + length


def _excess(name: str, budget: int, uses: Sequence[Sequence[int]]) -> tuple[Limit, list[list[int]]]:
    """The same budget in smaller numbers, which floating-point engines need to be exact."""
    least = [min(row) for row in uses]
    excess = [[use - low for use in row] for row, low in zip(uses, least, strict=True)]
    divisor = math.gcd(*(use for row in excess for use in row)) or 1
    scaled = [[use // divisor for use in row] for row in excess]
    spare = (budget - sum(least)) // divisor
    return Limit(name, max(-1, min(spare, sum(map(max, scaled))))), scaled
