"""Seeded projects, new or built on an existing one.

Limits are set as in ProGen, between the least and the most that could matter. They are never
set below what one known schedule needs, so a new project is feasible unless asked otherwise.
"""

import math
import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from attrs import evolve, fields_dict

from cpsched.analysis.paths import PositiveCycle
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.serial import serial_plan
from cpsched.analysis.windows import earliest_starts
from cpsched.domain.activities import Activity, Mode
from cpsched.domain.checker import violations
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError, unknown
from cpsched.domain.project import Project, plain
from cpsched.domain.resources import (
    Capacity,
    DoublyConstrained,
    NonRenewable,
    Renewable,
    Resource,
    is_consumed,
)
from cpsched.domain.schedule import Schedule, peak
from cpsched.domain.settings import LARGEST_SEED, whole_between
from cpsched.studies.validate import extras
from cpsched.studies.validate.known import by_rule, by_search
from cpsched.studies.validate.recipe import OF_LINKS, Recipe
from cpsched.studies.validate.stretch import stretched

__all__ = ["Recipe", "generate", "varied"]

MOST_DEMAND = 10


def generate(*, seed: int = 0, base: Project | None = None, **recipe: Any) -> Project:
    """A new project, or `base` with only what is asked for added."""
    for key in recipe:
        if key not in fields_dict(Recipe):
            raise InputError(unknown("setting", key, fields_dict(Recipe)))
        if base and key in ("activities", "modes", "density", "longest", "milestones"):
            raise InputError(f"{key} cannot be set when adding to an existing project")
        if key in OF_LINKS and "links" not in recipe:
            raise InputError(f"{key} is a share of the links that are added, so set links too")
    rng = random.Random(whole_between("seed", seed, 0, LARGEST_SEED))
    none = {"renewable": 0, "nonrenewable": 0, "doubly": 0} if base else {}
    settings = Recipe(**{**none, **recipe})
    if base and (base.rules or base.criteria):
        return _added_to_variant(base, seed, recipe, settings)
    project = base or _network(settings, rng, f"generated-{seed}")
    if settings.stretch > 1:
        project = stretched(project, settings.stretch, random.Random(f"stretch {seed}"))
    if project.features & {"links", "calendars"}:
        project, known = _added_to_linked(project, settings, rng)
    else:
        last = [len(a.modes) - 1 for a in project.activities]
        witness = _modes_in(project, by_rule(project)) if base else last
        project = _with_resources(project, settings, witness, rng)
        project, known = _with_dates(project, settings, witness, rng), None
        if settings.links or settings.calendars:
            known = _serial_schedule(project, witness)
            if settings.feasible and any(violations(project, known, {})):
                known = by_search(project) or known
    # Each has its own random numbers, so that asking for one leaves the rest as it was.
    if known and settings.calendars:
        rng = random.Random(f"calendars {seed}")
        project, known = extras.with_calendars(project, settings, known, rng)
    if known and settings.links:
        project = extras.with_links(project, settings, known, random.Random(f"links {seed}"))
    if settings.mode_costs:
        project = extras.with_mode_costs(project, random.Random(f"mode costs {seed}"))
    return project


def _added_to_variant(base: Project, seed: int, given: dict[str, Any], recipe: Recipe) -> Project:
    """What is added is fitted to the plain project, so a search must show that rules allow it."""
    if recipe.stretch > 1:
        raise InputError(
            "stretch cannot be set for a project that has rules or criteria of its own, "
            "since the times in their texts would stay as they are"
        )
    added = generate(seed=seed, base=plain(base), **given)
    project = evolve(added, rules=base.rules, criteria=base.criteria)
    if recipe.feasible and base.rules and project != base and not by_search(project):
        raise InputError(
            "no schedule meets both the project's rules and what is added; try another seed or "
            "looser limits, or set feasible to false (--no-feasible) to add it anyway"
        )
    return project


def _added_to_linked(base: Project, recipe: Recipe, rng: random.Random) -> tuple[Project, Schedule]:
    """Lags and calendars may forbid any delay, so feasible modes are not enough to know."""
    known = by_search(base) if recipe.feasible else by_rule(base)
    project = _with_resources(base, recipe, _modes_in(base, known), rng)
    if known and recipe.feasible and any(violations(project, known, {})):
        if found := by_rule(project):
            known = found
        else:
            added = {r.name for r in project.resources[len(base.resources) :]}
            project = extras.with_room_for(project, added, known)
    witness = _modes_in(project, known)
    project = _with_dates(project, recipe, witness, rng, known)
    return project, known or _serial_schedule(project, witness)


def _network(recipe: Recipe, rng: random.Random, name: str) -> Project:
    reach = max(4, round(3 * math.sqrt(recipe.activities)), math.ceil(recipe.density))
    activities = []
    for i in range(recipe.activities):
        nearby = range(max(0, i - reach), i)
        chance = recipe.density / max(len(nearby), reach / 2)
        before = [f"a{j + 1}" for j in nearby if rng.random() < chance]
        durations = sorted(rng.randint(1, recipe.longest) for _ in range(recipe.modes))
        if rng.random() < recipe.milestones:
            durations[0] = 0
        activities.append(Activity(f"a{i + 1}", map(Mode, durations), predecessors=before))
    return Project(name=name, activities=activities)


def _modes_in(project: Project, known: Schedule | None) -> list[int]:
    """Those of the schedule, if there is one; else the slowest."""
    if known:
        chosen = {a.activity: a.mode - 1 for a in known}
        return [chosen[name] for name in project.by_name]
    return [max(range(len(a.modes)), key=lambda m: a.modes[m].duration) for a in project.activities]


def _earliest(problem: Problem) -> list[int]:
    try:
        return earliest_starts(problem, problem.shortest)
    except PositiveCycle:
        return earliest_starts(evolve(problem, lags=()), problem.shortest)


def _serial_schedule(project: Project, witness: Sequence[int]) -> Schedule:
    """It heeds no deadline, link or calendar, and no capacity if a mode is above one."""
    problem = evolve(Problem.of(project, Criterion.MAKESPAN, {}), calendars={})
    picks = dict(zip(project.by_name, witness, strict=True))
    modes = [each[picks[name]] for name, each in zip(problem.names, problem.modes, strict=True)]
    if all(h <= c.amount for m in modes for h, c in zip(m.holds, problem.capacities, strict=True)):
        return problem.schedule(serial_plan(problem, modes, problem.activities))
    return problem.schedule(Plan(modes, _earliest(problem)))


def _with_resources(
    project: Project, recipe: Recipe, witness: Sequence[int], rng: random.Random
) -> Project:
    taken = {resource.name for resource in project.resources}

    def fresh(letter: str) -> str:
        name = next(f"{letter}{k}" for k in range(1, len(taken) + 2) if f"{letter}{k}" not in taken)
        taken.add(name)
        return name

    added: list[Resource] = [
        *(Renewable(fresh("R"), MOST_DEMAND) for _ in range(recipe.renewable)),
        *(NonRenewable(fresh("N")) for _ in range(recipe.nonrenewable)),
        *(DoublyConstrained(fresh("D"), MOST_DEMAND) for _ in range(recipe.doubly)),
    ]
    if recipe.units:
        added.append(Renewable(fresh("M"), units=[f"m{k + 1}" for k in range(recipe.units)]))
    activities = [_with_demands(activity, added, rng) for activity in project.activities]
    loose = evolve(project, resources=[*project.resources, *added], activities=activities)
    resources = [*project.resources, *_limited(loose, added, recipe, witness)]
    if recipe.prices:
        resources = [
            r if isinstance(r, Renewable) else evolve(r, cost=Fraction(rng.randint(1, 50), 10))
            for r in resources
        ]
    return evolve(loose, resources=resources)


def _with_demands(activity: Activity, added: Sequence[Resource], rng: random.Random) -> Activity:
    """A faster mode takes more."""
    demands: list[dict[str, Any]] = [dict(mode.demands) for mode in activity.modes]
    by_speed = sorted(range(len(demands)), key=lambda m: activity.modes[m].duration)
    for resource in added:
        if isinstance(resource, Renewable) and resource.units:
            for own in demands if rng.random() < 0.6 else ():
                count = min(len(resource.units), 1 + (rng.random() < 0.2))
                own[resource.name] = sorted(rng.sample(resource.units, count))
        elif rng.random() < 0.8:
            amounts = sorted((rng.randint(1, MOST_DEMAND) for _ in demands), reverse=True)
            for m, amount in zip(by_speed, amounts, strict=True):
                demands[m][resource.name] = amount
    modes = [evolve(mode, demands=own) for mode, own in zip(activity.modes, demands, strict=True)]
    return evolve(activity, modes=modes)


def _limited(
    project: Project, added: Sequence[Resource], recipe: Recipe, witness: Sequence[int]
) -> list[Resource]:
    problem = Problem.of(project, Criterion.MAKESPAN, {})
    fastest = [min(modes, key=lambda mode: mode.duration) for modes in problem.modes]
    unhindered = problem.schedule(Plan(fastest, _earliest(problem)))

    def between(least: int, most: int, needed: int, tightness: float) -> int:
        limit = round(most - tightness * (most - least))
        return max(limit, needed) if recipe.feasible else limit

    limited = []
    for resource in added:
        changes: dict[str, Any] = {}
        if getattr(resource, "capacity", None) is not None:
            capacity = Capacity(resource.name, 0)
            held = [list(map(capacity.held_by, a.modes)) for a in project.activities]
            least, needed = max(map(min, held)), max(map(list.__getitem__, held, witness))
            most = max(least, peak(project, unhindered, capacity))
            changes["capacity"] = between(least, most, needed, recipe.tightness)
        if is_consumed(resource):
            uses = [list(map(resource.consumption, a.modes)) for a in project.activities]
            least, most = sum(map(min, uses)), sum(map(max, uses))
            needed = sum(map(list.__getitem__, uses, witness))
            changes["budget"] = between(least, most, needed, recipe.budget_tightness)
        limited.append(evolve(resource, **changes))
    return limited


def _with_dates(
    project: Project,
    recipe: Recipe,
    witness: Sequence[int],
    rng: random.Random,
    known: Schedule | None = None,
) -> Project:
    """Due dates fall between an activity's earliest finish and its finish in a known schedule."""
    if not (recipe.releases or recipe.due or recipe.deadlines or recipe.weights):
        return project
    problem = Problem.of(project, Criterion.MAKESPAN, {})
    spread = max(1, max(_earliest(problem)) // 2)
    latest = {a.activity: a.start for a in known} if known and recipe.feasible else {}
    activities = {
        a.name: evolve(a, release=min(rng.randint(1, spread), latest.get(a.name, spread)))
        if rng.random() < recipe.releases and not a.release
        else a
        for a in project.activities
    }
    released = evolve(project, activities=activities.values())
    problem = Problem.of(released, Criterion.MAKESPAN, {})
    finishes = {a.activity: a.finish for a in known or _serial_schedule(released, witness)}
    for name, start, shortest in zip(
        problem.names, _earliest(problem), problem.shortest, strict=True
    ):
        activity, soonest = activities[name], start + shortest
        finish = max(soonest, finishes[name])
        changes: dict[str, Any] = {}
        if rng.random() < recipe.due:
            changes["due"] = rng.randint(soonest, finish)
        if rng.random() < recipe.deadlines and activity.deadline is None:
            changes["deadline"] = rng.randint(finish if recipe.feasible else soonest, finish + 2)
        if recipe.weights:
            changes["weight"] = rng.choice([0, 0.5, 1, 1, 2, 2.5, 5])
        activities[activity.name] = evolve(activity, **changes)
    return evolve(project, activities=activities.values())


def varied(seed: int, most_activities: int) -> Project:
    """A small project whose recipe is itself drawn from the seed, to reach every feature."""
    rng = random.Random(f"recipe {seed}")
    return generate(
        seed=seed,
        activities=rng.randint(min(2, most_activities), most_activities),
        modes=rng.choice([1, 2, 2, 3, 3]),
        density=rng.choice([0, 0.5, 1, 2]),
        longest=rng.choice([2, 4, 6]),
        milestones=rng.choice([0, 0, 0.3]),
        renewable=rng.randint(0, 2),
        nonrenewable=rng.randint(0, 2),
        doubly=rng.choice([0, 1, 1, 2]),
        units=rng.choice([0, 0, 2, 3]),
        tightness=rng.choice([0.3, 0.6, 0.8, 1.0]),
        budget_tightness=rng.choice([0.0, 0.3, 0.6, 0.9]),
        releases=rng.choice([0, 0.4]),
        due=rng.choice([0, 0.6, 1, 1]),
        deadlines=rng.choice([0, 0, 0.4]),
        weights=rng.random() < 0.7,
        prices=rng.random() < 0.7,
        feasible=rng.random() < 0.75,
    )
