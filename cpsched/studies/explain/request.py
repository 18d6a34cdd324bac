"""A project and bounds seen as a set of requirements, each of which can be changed or lifted."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import Any, cast

from attrs import evolve, frozen

from cpsched.analysis.calendars import stretches
from cpsched.analysis.measure import Measure
from cpsched.domain import limits
from cpsched.domain.activities import Mode
from cpsched.domain.criteria import Criterion, Objective, value
from cpsched.domain.goal import Bounds
from cpsched.domain.links import Lag, Link, lag_between
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.domain.resources import CalendarEntry, Capacity, Renewable, Resource
from cpsched.domain.rules.value import demand_of, held_of
from cpsched.domain.schedule import Schedule, consumption, profile
from cpsched.solving.replanning.restriction import texts_read_flow_time
from cpsched.studies.explain.requirement import Requirement, Value, moved


@frozen
class Request:
    project: Project
    bounds: Bounds
    totals: frozenset[str] = frozenset()
    """Resources that only count named units, for the texts to read. They set no limit."""

    @classmethod
    def of(cls, project: Project, bounds: Bounds) -> "Request":
        """Each named unit becomes a resource of capacity 1, so that it can be raised too."""
        taken = {resource.name for resource in project.resources}
        units: dict[Capacity, str] = {}
        for capacity in (c for c in project.capacities if c.unit is not None):
            name = capacity.label
            while name in taken:
                name += "'"
            taken.add(units.setdefault(capacity, name))
        if not units:
            return cls(project, bounds)
        texts = (*project.parsed_rules.values(), *project.parsed_criteria.values())
        read = {getattr(q, "resource", None) for text in texts for q in text.quantities}
        totals = list(dict.fromkeys(c.resource for c in units if c.resource in read))

        def plain(mode: Mode) -> Mode:
            amounts = {name: d for name, d in mode.demands.items() if isinstance(d, int)}
            amounts |= {name: demand_of(mode, name) for name in totals}
            return evolve(mode, demands=amounts | {n: c.held_by(mode) for c, n in units.items()})

        def absences(unit: Capacity) -> Iterator[CalendarEntry]:
            for entry in _calendar(project, unit.resource):
                if unit.unit not in (entry.units or ()):
                    yield CalendarEntry(entry.start, entry.finish, capacity=0)

        resources: list[Resource] = [r for r in project.resources if not getattr(r, "units", ())]
        resources += [Renewable(name, 1, calendar=absences(c)) for c, name in units.items()]
        resources += [Renewable(name, _plenty(project, name)) for name in totals]
        activities = [evolve(a, modes=map(plain, a.modes)) for a in project.activities]
        project = evolve(project, resources=resources, activities=activities)
        return cls(project, bounds, frozenset(totals))

    def requirements(self) -> Iterator[Requirement]:
        project = self.project
        yield from (Requirement("bound", str(c), limit) for c, limit in self.bounds.items())
        for resource in project.consumables:
            if resource.budget is not None:
                yield Requirement("budget", resource.name, resource.budget)
        for capacity in (c for c in project.capacities if c.resource not in self.totals):
            yield Requirement("capacity", capacity.resource, capacity.amount)
            yield from self.entries(capacity.resource)
        for activity in project.activities:
            if activity.deadline is not None:
                yield Requirement("deadline", activity.name, activity.deadline)
        yield from (
            Requirement("release", a.name, a.release) for a in project.activities if a.release
        )
        for number, link in enumerate(project.links, 1):
            yield Requirement("lag", link.label, link.lag, link=number)
            if link.max_lag is not None:
                yield Requirement("max_lag", link.label, link.max_lag, link=number)
        yield from (Requirement("rule", name, text) for name, text in project.rules.items())

    def entries(self, resource: str) -> Iterator[Requirement]:
        for e in _calendar(self.project, resource):
            yield Requirement("calendar", resource, e.capacity or 0, periods=(e.start, e.finish))

    def changed(self, values: Mapping[Requirement, Value | None]) -> "Request":
        """As if the user had edited these values. None lifts one, and leaves all others.

        A lifted calendar entry sets no limit in its periods. To drop it would be no relaxation
        if it raises the capacity.
        """
        project, bounds = self.project, dict(self.bounds)
        resources: dict[str, Any] = {resource.name: resource for resource in project.resources}
        activities: dict[str, Any] = dict(project.by_name)
        rules = dict(project.rules)
        lags: dict[int, dict[str, Any]] = {}
        entries: dict[str, dict[int, Any]] = {}
        limited = {r.name for r in values if r.kind in ("capacity", "calendar")}
        plenty = {name: _plenty(project, name) for name in limited}
        for requirement, new in values.items():
            kind, name = requirement.kind, requirement.name
            if new is None and kind in ("capacity", "calendar"):
                new = plenty[name]
            if kind == "bound":
                del bounds[criterion := self._criterion(requirement)]
                bounds |= {} if new is None else {criterion: cast(Exact, new)}
            elif kind == "rule":
                del rules[name]
            elif requirement.link:
                lags.setdefault(requirement.link, {})[kind] = new
            elif requirement.periods:
                entries.setdefault(name, {})[requirement.periods[0]] = new
            else:
                owners = resources if kind in ("capacity", "budget") else activities
                new = (new or 0) if kind == "release" else new
                owners[name] = evolve(owners[name], **{kind: new})
        for name, amounts in entries.items():
            old = resources[name].calendar
            calendar = [evolve(e, capacity=amounts.get(e.start, e.capacity)) for e in old]
            resources[name] = evolve(resources[name], calendar=calendar)
        links = (_with_lags(link, lags.get(n, {})) for n, link in enumerate(project.links, 1))
        project = evolve(
            project,
            resources=resources.values(),
            activities=activities.values(),
            links=filter(None, links),
            rules=rules,
        )
        return evolve(self, project=project, bounds=bounds)

    def with_calendars(self, requirements: Collection[Requirement]) -> list[Requirement]:
        """These, and the calendar entries of the capacities among them."""
        capacities = (r.name for r in requirements if r.kind == "capacity")
        return [*requirements, *(entry for name in capacities for entry in self.entries(name))]

    def without(self, lifted: Collection[Requirement]) -> "Request":
        """A relaxation: flow time still counts from a release date that no longer binds.

        A text cannot be made to count so. Hence none of `lifted` may be an anchor of what is left.
        """
        relaxed = self.changed(dict.fromkeys(lifted))
        releases = (r for r in lifted if r.kind == "release")
        activities = [self.project.by_name[r.name] for r in releases]
        extra = Fraction(
            sum(a.weight * a.release for a in activities), len(self.project.activities)
        )
        bounds = {c: limit + _flow_weight(c) * extra for c, limit in relaxed.bounds.items()}
        return evolve(relaxed, bounds=bounds)

    def anchors(self) -> list[Requirement]:
        """The release dates from which `flow_time` counts in a rule or a bounded own criterion."""
        if not texts_read_flow_time(self.project, self.bounds):
            return []
        releases = (r for r in self.requirements() if r.kind == "release")
        return [r for r in releases if self.project.by_name[r.name].weight]

    @property
    def bounds_flow_time(self) -> bool:
        return any(map(_flow_weight, self.bounds))

    def eased(self, requirement: Requirement, steps: int) -> Value:
        """The requirement's value after so many of its smallest steps towards looser."""
        if requirement.kind == "bound":
            measure = self._measure(requirement)
            return measure.value(measure.units_within(self.bounds[measure.criterion]) + steps)
        return moved(requirement.value, -steps if requirement.kind in ("release", "lag") else steps)

    def steps_for(self, requirement: Requirement, schedule: Schedule) -> int:
        """How far the requirement must be eased to admit a schedule."""
        project, name, kind = self.project, requirement.name, requirement.kind
        placed = {assignment.activity: assignment for assignment in schedule}
        if kind == "bound":
            measure = self._measure(requirement)
            reached = measure.units_within(value(project, schedule, measure.criterion))
            return reached - measure.units_within(self.bounds[measure.criterion])
        if requirement.link:
            link = project.links[requirement.link - 1]
            before, after = placed[link.before], placed[link.after]
            since = before.finish if link.from_finish else before.start
            until = after.finish if link.to_finish else after.start
            lag = lag_between(cast(Lag, requirement.value), before.mode, after.mode)
            return lag - (until - since) if kind == "lag" else until - since - lag
        present = cast(int, requirement.value)
        if kind == "release":
            return present - placed[name].start
        if kind == "deadline":
            return placed[name].finish - present
        if kind == "budget":
            resource = next(r for r in project.consumables if r.name == name)
            return consumption(project, schedule, resource) - present
        return self._peak(requirement, schedule) - present

    def _peak(self, requirement: Requirement, schedule: Schedule) -> int:
        """In the periods of a calendar entry, or in those of the usual capacity."""
        load = ((0, 0), *profile(self.project, schedule, Capacity(requirement.name, 0)))
        spans: list[tuple[float, float]]
        if requirement.periods:
            spans = [(requirement.periods[0], requirement.periods[1] or inf)]
        else:
            calendar = _calendar(self.project, requirement.name)
            taken = [(0, 0), *sorted((e.start, e.finish or inf) for e in calendar), (inf, inf)]
            spans = [(first[1], second[0]) for first, second in pairwise(taken)]
        steps, end = tuple(dict(load).items()), load[-1][0]
        parts = (stretches(steps, int(min(a, end)), int(min(b, end))) for a, b in spans)
        return max((held for part in parts for *_, held in part), default=0)

    def _criterion(self, bound: Requirement) -> Objective:
        return next(criterion for criterion in self.bounds if criterion == bound.name)

    def _measure(self, bound: Requirement) -> Measure:
        return Measure.of(self.project, self.project.activities, self._criterion(bound))


def _plenty(project: Project, resource: str) -> int:
    most = (max(held_of(mode, resource) for mode in a.modes) for a in project.activities)
    return min(limits.MAGNITUDE, sum(most))


def _calendar(project: Project, name: str) -> tuple[CalendarEntry, ...]:
    return next(getattr(r, "calendar", ()) for r in project.resources if r.name == name)


def _flow_weight(criterion: Objective) -> Exact:
    return dict(criterion.terms).get(Criterion.FLOW_TIME, 0)


def _with_lags(link: Link, lags: Mapping[str, Any]) -> Link | None:
    """A link must have a least lag, so a greatest lag that is left alone turns into one."""
    if lags.get("lag", link.lag) is not None:
        return evolve(link, **lags)
    most = lags.get("max_lag", link.max_lag)
    if most is None:
        return None
    if isinstance(most, int):
        return Link(link.after, link.before, link.type[::-1], lag=-most)
    turned = [[-lag for lag in column] for column in zip(*most, strict=True)]
    return Link(link.after, link.before, link.type[::-1], lag=turned)
