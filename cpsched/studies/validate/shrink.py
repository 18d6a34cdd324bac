"""Makes a question smaller for as long as something stays true of it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from attrs import evolve

from cpsched.domain.activities import Activity, Mode
from cpsched.domain.criteria import Criterion, Objective, WeightedSum
from cpsched.domain.errors import InputError
from cpsched.domain.features import IRREGULAR
from cpsched.domain.goal import Goal
from cpsched.domain.links import Link
from cpsched.domain.project import Project
from cpsched.domain.resources import CalendarEntry, is_consumed
from cpsched.studies.validate.shrink_texts import ONE_BY_ONE, fewer, simpler_texts, without

# Up to here a number is also counted down. A larger one would take a run for each unit.
COUNTED_DOWN = 20


def shrink(
    project: Project, goal: Goal, holds: Callable[[Project, Goal], bool]
) -> Iterator[tuple[Project, Goal]]:
    """Ever smaller questions. In the last, no single simplification keeps `holds` true."""
    skip = 0  # those tried in vain just before are tried last
    while True:
        candidates = list(_simpler(project, goal))
        for index in (*range(skip, len(candidates)), *range(min(skip, len(candidates)))):
            changes, simpler = candidates[index]
            try:
                smaller = evolve(project, **changes())
            except InputError:  # such as entries that now overlap, or a max_lag below its lag
                continue
            criteria = (*simpler.minimize, *simpler.bounds)
            if all(c.applies_to(smaller) for c in criteria) and holds(smaller, simpler):
                project, goal, skip = smaller, simpler, index
                yield project, goal
                break
        else:
            return


Change = Callable[[], dict[str, Any]]


def _simpler(project: Project, goal: Goal) -> Iterator[tuple[Change, Goal]]:
    for criterion in goal.bounds:
        if criterion is Criterion.MAKESPAN and IRREGULAR in goal.needs(project):
            continue  # without its horizon, each run could take the whole time limit
        yield dict, evolve(goal, bounds={c: v for c, v in goal.bounds.items() if c != criterion})
    for criterion in goal.minimize if len(goal.minimize) > 1 else ():
        yield dict, evolve(goal, minimize=tuple(c for c in goal.minimize if c != criterion))
    for old in goal.criteria:
        for new in (each for each in _simpler_sums(old) if each not in goal.criteria):
            minimize = tuple(new if c == old else c for c in goal.minimize)
            yield dict, Goal(minimize, {new if c == old else c: v for c, v in goal.bounds.items()})
    changes = (*_fewer_texts(project), *_changes(project), *_simpler_texts(project))
    yield from ((change, goal) for change in changes)


def _fewer_texts(project: Project) -> Iterator[Change]:
    for key in ("rules", "criteria"):
        for kept in fewer(list(getattr(project, key).items())):
            yield partial(dict, {key: dict(kept)})


def _simpler_texts(project: Project) -> Iterator[Change]:
    for key, texts in (("rules", project.parsed_rules), ("criteria", project.parsed_criteria)):
        for name, parsed in texts.items() if len(texts) <= ONE_BY_ONE else ():
            for text in simpler_texts(parsed):
                yield partial(dict, {key: {**getattr(project, key), name: text}})


def _texts_without(project: Project, field: str, name: str) -> dict[str, Any]:
    return {
        "rules": {k: without(text, field, name) for k, text in project.parsed_rules.items()},
        "criteria": {k: without(text, field, name) for k, text in project.parsed_criteria.items()},
    }


def _simpler_sums(total: Objective) -> Iterator[Objective]:
    terms = total.terms
    fewer = [terms[:k] + terms[k + 1 :] for k in range(len(terms)) if len(terms) > 1]
    plainer = [(*terms[:k], (c, 1), *terms[k + 1 :]) for k, (c, w) in enumerate(terms) if w != 1]
    for each in (*fewer, *plainer):
        yield each[0][0] if len(each) == 1 and each[0][1] == 1 else WeightedSum(each)


def _changes(project: Project) -> Iterator[Change]:
    """Each is worked out only when it is tried."""
    activities, resources, links = project.activities, project.resources, project.links

    def replacing(key: str, index: int, item: object) -> Change:
        items = getattr(project, key)
        return lambda: {key: (*items[:index], item, *items[index + 1 :])}

    def without_activity(name: str) -> Change:
        return lambda: {
            "activities": [
                evolve(a, predecessors=[other for other in a.predecessors if other != name])
                for a in activities
                if a.name != name
            ],
            "links": [link for link in links if name not in (link.before, link.after)],
            **_texts_without(project, "activity", name),
        }

    def without_mode(index: int, m: int) -> Change:
        a = activities[index]
        return lambda: {
            **replacing("activities", index, evolve(a, modes=a.modes[:m] + a.modes[m + 1 :]))(),
            "links": [_without_mode(link, a.name, m) for link in links],
        }

    def without_link(index: int) -> Change:
        return lambda: {"links": links[:index] + links[index + 1 :]}

    def without_resource(name: str) -> Change:
        return lambda: {
            "resources": [resource for resource in resources if resource.name != name],
            **_texts_without(project, "resource", name),
            "activities": [
                evolve(a, modes=[_without_demand(mode, name) for mode in a.modes])
                for a in activities
            ],
        }

    def coarser_resource(index: int) -> Change:
        resource = resources[index]
        return lambda: {
            **replacing("resources", index, _coarser_fields(resource, "capacity", "budget"))(),
            "activities": [
                evolve(a, modes=[_coarser_demand(mode, resource.name) for mode in a.modes])
                for a in activities
            ],
        }

    def coarser_times() -> dict[str, Any]:
        dated = (_coarser_fields(a, "release", "due", "deadline") for a in activities)
        return {
            "activities": [
                evolve(a, modes=[_coarser_fields(mode, "duration") for mode in a.modes])
                for a in dated
            ]
        }

    modes = [mode for activity in activities for mode in activity.modes]
    yield from (without_activity(a.name) for a in activities if len(activities) > 1)
    yield from (without_resource(resource.name) for resource in resources)
    yield from map(without_link, range(len(links)))
    # A near miss is kept only if all the numbers in it shrink together.
    if any(_coarser_fields(mode, "duration") != mode for mode in modes):
        yield coarser_times
    for index, resource in enumerate(resources):
        if any(_coarser_demand(mode, resource.name) != mode for mode in modes):
            yield coarser_resource(index)
    for index, activity in enumerate(activities):
        count = len(activity.modes)
        yield from (without_mode(index, m) for m in range(count) if count > 1)
        yield from (replacing("activities", index, a) for a in _simpler_activities(activity))
    for index, link in enumerate(links):
        yield from (replacing("links", index, simpler) for simpler in _simpler_links(link))
    for index, resource in enumerate(resources):
        yield from (replacing("resources", index, r) for r in _simpler_calendars(resource))
        for key, plain in (("budget", None), ("cost", 1)):
            if getattr(resource, key, plain) != plain:
                yield replacing("resources", index, evolve(resource, **{key: plain}))  # type: ignore[arg-type]
        if is_consumed(resource):
            for cost in _smaller(int(resource.cost), least=2):
                yield replacing("resources", index, evolve(resource, cost=cost))


def _without_demand(mode: Mode, name: str) -> Mode:
    return evolve(mode, demands={key: v for key, v in mode.demands.items() if key != name})


def _coarser(number: int) -> int:
    """Without its last digit but one: 4,000,003 becomes 400,003."""
    return number // 100 * 10 + number % 10 if number >= 100 else number


def _coarser_fields(item: Any, *keys: str) -> Any:
    values = {key: getattr(item, key, None) for key in keys}
    return evolve(item, **{key: _coarser(value) for key, value in values.items() if value})


def _coarser_demand(mode: Mode, name: str) -> Mode:
    demand = mode.demands.get(name)
    if not isinstance(demand, int):
        return mode
    return evolve(mode, demands={**mode.demands, name: _coarser(demand)})


def _smaller(number: int, least: int = 0) -> list[int]:
    """Half of it, and one less; or, for a large number, with one more zero at its end."""
    place = 10 ** (len(str(number)) - len(str(number).rstrip("0")) + 1)
    nearer = number - 1 if number <= COUNTED_DOWN else number - number % place
    return sorted(each for each in {number // 2, nearer} if least <= each < number)


def _simpler_activities(activity: Activity) -> Iterator[Activity]:
    modes = activity.modes
    for name in activity.predecessors:
        yield evolve(activity, predecessors=[p for p in activity.predecessors if p != name])
    plain: dict[str, Any] = {"arc": None, "release": 0, "due": None, "deadline": None, "weight": 1}
    for key, value in plain.items():
        if getattr(activity, key) != value:
            yield evolve(activity, **{key: value})
    yield from (evolve(activity, weight=w) for w in _smaller(int(activity.weight), least=2))
    for index, mode in enumerate(modes):
        for simpler in _simpler_modes(mode):
            yield evolve(activity, modes=(*modes[:index], simpler, *modes[index + 1 :]))


def _simpler_modes(mode: Mode) -> Iterator[Mode]:
    for name, demand in mode.demands.items():
        yield _without_demand(mode, name)
        for amount in _smaller(demand, least=1) if isinstance(demand, int) else ():
            yield evolve(mode, demands={**mode.demands, name: amount})
    yield from (evolve(mode, duration=shorter) for shorter in _smaller(mode.duration))
    whole = int(mode.cost)
    costs = dict.fromkeys([0, whole, *_smaller(whole)])
    yield from (evolve(mode, cost=cost) for cost in costs if cost < mode.cost)


def _without_mode(link: Link, activity: str, m: int) -> Link:
    def cut(lag: Any) -> Any:
        if isinstance(lag, tuple) and link.before == activity:
            lag = lag[:m] + lag[m + 1 :]
        if isinstance(lag, tuple) and link.after == activity:
            lag = tuple(row[:m] + row[m + 1 :] for row in lag)
        return lag

    return evolve(link, lag=cut(link.lag), max_lag=cut(link.max_lag))


def _simpler_links(link: Link) -> Iterator[Link]:
    if link.max_lag is not None:
        yield evolve(link, max_lag=None)
    if link.type != "FS":
        yield evolve(link, type="FS")
    yield from (evolve(link, lag=lag) for lag in _simpler_lags(link.lag))
    yield from (evolve(link, max_lag=lag) for lag in _simpler_lags(link.max_lag or 0))


def _simpler_lags(lag: Any) -> Iterator[Any]:
    """A number nearer to 0. For a matrix, one of its numbers, or itself with one simpler."""
    if isinstance(lag, int):
        yield from (each if lag > 0 else -each for each in _smaller(abs(lag)))
        return
    yield from sorted({each for row in lag for each in row}, key=abs)
    for m, row in enumerate(lag):
        for n, each in enumerate(row):
            for less in _simpler_lags(each):
                yield (*lag[:m], (*row[:n], less, *row[n + 1 :]), *lag[m + 1 :])


def _simpler_calendars(resource: Any) -> Iterator[Any]:
    entries = getattr(resource, "calendar", ())
    for k, entry in enumerate(entries):
        for kept in ((), *((simpler,) for simpler in _simpler_entries(entry))):
            yield evolve(resource, calendar=(*entries[:k], *kept, *entries[k + 1 :]))


def _simpler_entries(entry: CalendarEntry) -> Iterator[CalendarEntry]:
    if entry.finish is not None:
        yield evolve(entry, finish=None)
        yield from (evolve(entry, finish=t) for t in _smaller(entry.finish, entry.start + 1))
    yield from (evolve(entry, start=start) for start in _smaller(entry.start))
    yield from (evolve(entry, capacity=less) for less in _smaller(entry.capacity or 0))
    for unit in entry.units or ():
        yield evolve(entry, units=[other for other in entry.units or () if other != unit])
