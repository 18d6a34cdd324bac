"""Repairs a plan for a variant, whose rules and criteria the serial scheme cannot aim at.

The distance from the plan is one more criterion of the project's own, and a short solve lowers it.
"""

from contextlib import suppress

from attrs import evolve

from cpsched.domain.criteria import OwnCriterion, own_parts
from cpsched.domain.errors import InputError
from cpsched.domain.goal import Goal
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.domain.schedule import Schedule
from cpsched.domain.settings import Settings
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import method_named
from cpsched.solving.replanning.restriction import quoted

SHARE, MOST_SECONDS = 0.1, 2.0


def nearest(project: Project, goal: Goal, plan: Schedule, settings: Settings) -> Result | None:
    """None unless the question is of a variant. Nothing that the solve proves may be used."""
    if not (project.rules or own_parts(goal.criteria)):
        return None
    bounded = {str(name): project.criteria[name] for name in own_parts(goal.bounds)}
    # Each period by which a start moves counts 1, and so does another mode.
    terms = [
        f"abs(start({quoted(a.activity)}) - {a.start}) + (mode({quoted(a.activity)}) != {a.mode})"
        for a in plan
        if a.activity in project.by_name
    ]
    name = "distance"
    while name in map(str.lower, bounded):
        name += "2"
    seconds = min(MOST_SECONDS, SHARE * settings.time_limit)
    with suppress(InputError):  # past a limit, which the question itself may keep to
        return solve_goal(
            evolve(project, criteria={**bounded, name: " + ".join(terms) or "0"}),
            Goal((OwnCriterion(name),), goal.bounds),
            method_named("interval-compact"),
            evolve(settings, time_limit=seconds, options={}),
        )
    return None
