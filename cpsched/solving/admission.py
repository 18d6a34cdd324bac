"""Whether a method with rules of its own may begin from a schedule that it did not find."""

from cpsched.domain.checker import violations
from cpsched.domain.criteria import value
from cpsched.domain.errors import MethodError
from cpsched.domain.goal import Goal
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method, Search
from cpsched.solving.lexicographic import ranking


def admitted(method: Method, project: Project, goal: Goal, schedule: Schedule) -> Schedule | str:
    """The schedule that the method may be credited with, or why there is none."""
    if method.own_rules is None:
        return schedule
    search = Search(project=project, criterion=goal.minimize[0], bounds=goal.bounds)
    try:
        taken = method.own_rules.vet(search, schedule)
    except Exception as error:  # an encoding need not take a plan
        return f"cannot be checked against the rows of {method.name} ({error!r})"
    if isinstance(taken, str):
        return taken
    if any(violations(project, taken, goal.bounds)) or (
        ranking(project, goal, taken) > ranking(project, goal, schedule)
    ):
        return f"cannot be checked against the rows of {method.name}, whose encoding changes it"
    return taken


def require_uncontradicted(
    project: Project, method: Method, result: Result, plan: Schedule, objection: str
) -> None:
    """A formulation that declares no rules of its own makes its claims of the whole project."""
    if method.own_rules is None or method.own_rules.declared:
        return
    goal, schedule = result.goal, result.schedule
    beaten = not schedule or ranking(project, goal, plan) < ranking(project, goal, schedule)
    above = result.bound is not None and result.bound > value(project, plan, goal.minimize[0])
    if above or (beaten and result.status.proved):
        raise MethodError(
            f"{method.name}: the start is valid and better than the model claims possible. "
            f"It {objection}. If the formulation adds a rule of its own, declare it with "
            "side_constraints=True"
        )
