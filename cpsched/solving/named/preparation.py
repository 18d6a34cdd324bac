"""The help that every named formulation gets, each part behind a switch."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Infeasible, Plan, Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.serial import adopted
from cpsched.analysis.windows import lower_bound, narrow
from cpsched.domain.criteria import value
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Option, OwnRules, Search
from cpsched.solving.named.claims import CheckedClaims, Claims, named_rows

SWITCHES: Mapping[str, Option] = {
    "reduce": True,  # drop useless modes and limits that cannot bind
    "tighten": True,  # narrow the windows to what could match a first schedule
    "warm_start": True,  # keep that schedule, and give it to the engine
}


def switches_for(side_constraints: bool) -> dict[str, bool]:
    return dict.fromkeys(SWITCHES, not side_constraints)


def is_our_own(build: object) -> bool:
    """By the function and not the name, since a plug-in may have had a name before we did."""
    module = getattr(getattr(build, "func", build), "__module__", None) or ""
    return module.startswith("cpsched.formulations.")


def own_rules(
    build: object, declared: bool, vet: Callable[[Search, Schedule], Schedule | str]
) -> OwnRules | None:
    return OwnRules(vet, declared) if declared or not is_our_own(build) else None


def around(search: Search, schedule: Schedule) -> tuple[Claims, Plan]:
    """A problem that ends with a valid schedule and is not reduced, and that schedule unchanged."""
    horizon = max(1, *(assignment.finish for assignment in schedule))
    problem = narrow(Problem.of(search.project, search.criterion, search.bounds, horizon=horizon))
    placed = {assignment.activity: assignment for assignment in schedule}
    modes = [
        {mode.number: mode for mode in each}[placed[name].mode]
        for name, each in zip(problem.names, problem.modes, strict=True)
    ]
    return Claims(search, problem), Plan(modes, [placed[name].start for name in problem.names])


def objection(rows: Sequence[str]) -> str:
    if not rows:
        return "could not be shown to keep the rows of the formulation"
    return f"breaks {named_rows(rows)} of the formulation"


def prepare(search: Search, vouched: bool = True) -> tuple[Claims, Plan | None]:
    """The problem to model, and a plan to start from. May raise `Infeasible`.

    A formulation that is not `vouched` for may have rules of its own. It is checked against a
    first schedule whatever the switches, and is not credited with it.
    """
    options = {**SWITCHES, **search.options}
    problem = Problem.of(search.project, search.criterion, search.bounds)
    search.known_bound = problem.objective.value(lower_bound(problem))
    wanted = options["tighten"] or options["warm_start"] or not vouched
    first = first_schedule(problem, search) if wanted else None
    cutoff = None
    if first and options["tighten"]:
        cutoff = problem.objective.units_within(value(search.project, first, search.criterion))
    if first and options["warm_start"] and vouched:
        search.offer(first)
    problem = (reduce if options["reduce"] else narrow)(problem, cutoff)
    record_size(search, problem)
    claims = Claims(search, problem) if vouched else CheckedClaims(search, problem, first)
    return claims, adopted(problem, first) if first and options["warm_start"] else None


def record_size(search: Search, problem: Problem) -> None:
    search.statistics |= {"horizon": problem.horizon, "modes": sum(map(len, problem.modes))}


def first_schedule(problem: Problem, search: Search) -> Schedule | None:
    best, units = search.best, None
    if search.objective is not None:
        units = problem.objective.units_within(search.objective)
    with suppress(Infeasible):  # with reduction switched off, the proof is the model's job
        reduced = reduce(problem)
        for plan in first_plans(reduced):
            if units is None or reduced.units(plan) < units:
                best, units = reduced.schedule(plan), reduced.units(plan)
            if search.stopped:
                break
        if reduced.texts and not search.stopped:
            from cpsched.solving.named.short_search import improved  # which imports CP-SAT

            best = improved(reduced, search, best)
    return best
