"""Starts a run from the schedule that set its relative bound, if the run may have it."""

from collections.abc import Mapping

from attrs import evolve

from cpsched.domain.checker import violations
from cpsched.domain.clock import monotonic
from cpsched.domain.goal import Goal
from cpsched.domain.project import Project
from cpsched.domain.result import Result
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Method, Search
from cpsched.domain.settings import Settings
from cpsched.solving.admission import admitted, require_uncontradicted
from cpsched.solving.lexicographic import ranking, solve_goal
from cpsched.solving.registry import AUTO
from cpsched.studies.sweep.parameters import Parameters

GIVEN_START = "given_start"
"""The statistic, and so the column, that marks such a run."""


def takes_warm_start(method: Method, parameters: Parameters) -> bool:
    """`auto` has no switch for it, since it always begins from a first schedule."""
    if method.own_rules and method.own_rules.declared:
        return False
    return method is AUTO or parameters.get("options.warm_start") is True


def solve_from(
    starts: Mapping[str, Schedule], project: Project, goal: Goal, method: Method, settings: Settings
) -> Result:
    """`starts` are by criterion. A varied resource or another bound may rule any of them out."""
    began = monotonic()
    valid = [c for c, start in starts.items() if not any(violations(project, start, goal.bounds))]
    valid.sort(key=lambda c: ranking(project, goal, starts[c]))
    vetting = _vetting_until(method, began + settings.time_limit)
    known, objections, notes = None, {}, []
    for criterion in valid:
        taken = admitted(vetting, project, goal, starts[criterion])
        named = f"The schedule that the sweep found for the least {criterion}"
        if isinstance(taken, str):
            objections[criterion] = taken
            notes.append(f"{named} was not used: it {taken}.")
        else:
            known = taken
            notes.append(f"{named} was given to this run as a warm start.")
            break
    result = solve_goal(project, goal, method, settings, known=known, began=began)
    for criterion, objection in objections.items():
        require_uncontradicted(project, method, result, starts[criterion], objection)
    statistics = {**result.statistics, **({GIVEN_START: 1} if known else {})}
    return evolve(result, notes=(*notes, *result.notes), statistics=statistics)


def _vetting_until(method: Method, deadline: float) -> Method:
    """Vetting builds a model, and a run that overstays its limit is killed."""
    if (rules := method.own_rules) is None:
        return method

    def vet(search: Search, schedule: Schedule) -> Schedule | str:
        return rules.vet(evolve(search, deadline=deadline), schedule)

    return evolve(method, own_rules=evolve(rules, vet=vet))
