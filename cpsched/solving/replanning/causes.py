"""Why what is kept cannot hold, in the user's words."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, TypeAlias

from attrs import evolve

from cpsched.domain import limits
from cpsched.domain.activities import Mode
from cpsched.domain.checker import broken_rules, violations
from cpsched.domain.errors import shown
from cpsched.domain.goal import Goal
from cpsched.domain.kept import Kept
from cpsched.domain.numbers import spelled
from cpsched.domain.project import Project
from cpsched.domain.resources import (
    Renewable,
    Resource,
    is_consumed,
    is_held,
)
from cpsched.domain.result import Status
from cpsched.domain.rules.value import demand_of, held_of
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.solving.replanning.restriction import Restriction

MOST_NAMED = 8

Probe: TypeAlias = Callable[[Project, Goal], Status | None]
"""Says whether there is any schedule. None means that the time for asking is over."""


class _Condition(NamedTuple):
    kind: str
    key: str | int
    text: str


def evident_causes(project: Project, kept: Kept) -> Iterator[str]:
    """Each is a proof, since no further activity can mend what the kept ones break."""
    begun = []
    for name, (number, start) in kept.activities.items():
        modes = project.by_name[name].modes
        duration = modes[number - 1].duration if 1 <= number <= len(modes) else 0
        begun.append(Assignment(name, number, start, start + duration))
    absent = {f"{name}: not scheduled" for name in project.by_name}
    yield from (fault for fault in violations(project, tuple(begun), {}) if fault not in absent)
    placed = tuple(a for a in begun if 1 <= a.mode <= len(project.by_name[a.activity].modes))
    if len(placed) < len(project.activities):  # else the checker has looked at the rules
        yield from _decided_rules_broken(project, placed)
    for before, after in project.precedences:
        if after in kept.activities and before not in kept.activities:
            yield (
                f"{after}: starts at {kept.activities[after][1]}, "
                f"but its predecessor {before} cannot start before {kept.until}"
            )


def _decided_rules_broken(project: Project, placed: Schedule) -> Iterator[str]:
    """A rule is decided if it reads placed activities alone, and no total of the project."""
    names = {a.activity for a in placed}
    decided = {
        name: rule.text
        for name, rule in project.parsed_rules.items()
        if rule.quantities and all(getattr(q, "activity", None) in names for q in rule.quantities)
    }
    if decided:
        yield from broken_rules(evolve(project, rules=decided), placed)


def listed(texts: Collection[str]) -> str:
    more = len(texts) - MOST_NAMED
    return "; ".join([*texts][:MOST_NAMED]) + f"; and {more} more" * (more > 0)


def deeper_cause(project: Project, goal: Goal, kept: Kept, probe: Probe) -> str:
    """Lifts conditions, many at a time, for as long as the rest is proved to have no schedule."""
    keeping, own = list(_keeping(project, kept)), list(_requirements(project, goal))

    def without(lifted: Collection[_Condition]) -> Status | None:
        return probe(*_question(project, goal, kept, {(c.kind, c.key) for c in lifted}))

    if (unkept := without(keeping)) is Status.INFEASIBLE:
        return "There is no schedule even if nothing is kept. 'explain' says why."
    if (whole := without(())) in (Status.OPTIMAL, Status.FEASIBLE):
        return "The project has a schedule with what is kept, but the method's own rules forbid it."
    if whole is not Status.INFEASIBLE:
        return "There is no schedule with what is kept. The cause was not found in time."
    lifted: set[_Condition] = set()
    groups, minimal = [keeping, own], unkept in (Status.OPTIMAL, Status.FEASIBLE)
    while groups:
        group = groups.pop()
        status = without(lifted.union(group))
        if status is None:
            minimal = False
            break
        if status is Status.INFEASIBLE:
            lifted.update(group)
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
        elif status is Status.UNKNOWN:
            minimal = False
    held, against = ([c.text for c in each if c not in lifted] for each in (keeping, own))
    return (
        f"What is kept cannot hold: {listed(held or [str(kept)])}. "
        f"That conflicts with {listed(against or ['the precedences and release dates'])}."
        + " It is not proved that all of these are needed for the conflict."
        * (not minimal)
    )


def _keeping(project: Project, kept: Kept) -> Iterator[_Condition]:
    for a in project.activities:
        if a.name in kept.activities:
            mode, start = kept.activities[a.name]
            span = f"from {start} to {start + a.modes[mode - 1].duration}"
            yield _Condition("start", a.name, f"{a.name} runs {span} in mode {mode}")
        elif a.release < kept.until:
            yield _Condition("start", a.name, f"{a.name} cannot start before {kept.until}")


def _requirements(project: Project, goal: Goal) -> Iterator[_Condition]:
    for criterion, limit in goal.bounds.items():
        yield _Condition("bound", criterion, f"the bound {criterion} <= {spelled(limit)}")
    for a in project.activities:
        if a.deadline is not None:
            yield _Condition("deadline", a.name, f"the deadline of {a.name} ({a.deadline})")
    for number, link in enumerate(project.links):
        yield _Condition("link", number, f"the link {link.label}")
    for r in project.resources:
        if is_consumed(r) and r.budget is not None:
            yield _Condition("budget", r.name, f"the budget of {r.name} ({r.budget})")
        if is_held(r):
            amount = f" ({r.capacity})" * (r.capacity is not None)
            calendar = " with its calendar" * bool(r.calendar)
            yield _Condition("capacity", r.name, f"the capacity of {r.name}{amount}{calendar}")
    yield from (_Condition("rule", name, f"the rule {shown(name)}") for name in project.rules)


def _question(
    project: Project, goal: Goal, kept: Kept, lifted: Collection[tuple[str, str | int]]
) -> tuple[Project, Goal]:
    """A relaxation, in which every schedule has the criteria that it had."""

    def eased(r: Resource) -> Resource:
        if is_consumed(r) and ("budget", r.name) in lifted:
            r = evolve(r, budget=None)
        if is_held(r) and ("capacity", r.name) in lifted:
            most = sum(max(held_of(m, r.name) for m in a.modes) for a in project.activities)
            r = Renewable(r.name) if r.name in alike else r
            r = evolve(r, capacity=min(most, limits.MAGNITUDE), calendar=())
        return r

    def counted(mode: Mode) -> Mode:
        demands = {r: demand_of(mode, r) if r in alike else d for r, d in mode.demands.items()}
        return evolve(mode, demands=demands)

    # Named units have no capacity to raise, so they become alike ones, which texts count the same.
    named = {c.resource for c in project.capacities if c.unit}
    alike = {name for name in named if ("capacity", name) in lifted}
    activities = [
        evolve(
            a,
            deadline=None if ("deadline", a.name) in lifted else a.deadline,
            modes=map(counted, a.modes),
        )
        for a in project.activities
    ]
    relaxed = evolve(
        project,
        activities=activities,
        resources=map(eased, project.resources),
        links=[link for n, link in enumerate(project.links) if ("link", n) not in lifted],
        rules={name: text for name, text in project.rules.items() if ("rule", name) not in lifted},
    )
    floors = {name: kept.until for name in project.by_name if ("start", name) not in lifted}
    fixed = {name: how for name, how in kept.activities.items() if name in floors}
    bounds = {c: limit for c, limit in goal.bounds.items() if ("bound", c) not in lifted}
    restriction = Restriction.of(relaxed, bounds, fixed, floors)
    return restriction.project, restriction.goal(Goal(goal.minimize, bounds))
