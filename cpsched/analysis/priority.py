"""The first schedule: priority rules, generalised to modes and budgets."""

from collections.abc import Iterator, Sequence

import networkx as nx
from attrs import evolve

from cpsched.analysis.mode_choice import choose_modes
from cpsched.analysis.network import priority_order
from cpsched.analysis.paths import PositiveCycle
from cpsched.analysis.problem import IndexedMode, Plan, Problem
from cpsched.analysis.serial import justified, left_shifted, serial_plan
from cpsched.analysis.unscheduling import unscheduling_plan
from cpsched.analysis.windows import latest_finishes
from cpsched.domain.features import ANY_VARIANT, nothing, optional_step

LEAST_MEAN_PART = 5  # activities; smaller parts are no projects, and the other rules serve them


@optional_step(ANY_VARIANT, otherwise=nothing)
def first_plans(problem: Problem) -> Iterator[Plan]:
    """Feasible plans for a reduced problem, possibly none, in no order of merit."""
    tried = []
    for scores in _mode_scores(problem):
        modes = choose_modes(problem, scores)
        if modes is None:
            return
        if modes not in tried:
            tried.append(modes)
            yield from plans_with(problem, modes)


@optional_step(ANY_VARIANT, otherwise=nothing)
def plans_with(problem: Problem, modes: Sequence[IndexedMode]) -> Iterator[Plan]:
    """Feasible plans in the given modes, one for each rule that finds one."""
    for keys in _priorities(problem, modes):
        if problem.lags or problem.calendars:
            found = unscheduling_plan(problem, modes, keys)
            plans = [left_shifted(problem, found)] if found else []
        else:
            plan = serial_plan(problem, modes, priority_order(problem.successors, keys))
            plans = [plan, justified(problem, plan)]
        yield from filter(problem.on_time, plans)


def load(problem: Problem, mode: IndexedMode) -> float:
    """The periods that the mode would take from all resources, if it had each to itself."""
    shares = zip(mode.holds, problem.capacities, strict=True)
    return mode.duration * sum(held / capacity.amount for held, capacity in shares if held)


def _mode_scores(problem: Problem) -> Iterator[list[list[float]]]:
    if costs := problem.objective.costs:
        yield [[costs[i][m.number - 1] for m in each] for i, each in enumerate(problem.modes)]
    yield [[load(problem, m) + m.duration / 10 for m in each] for each in problem.modes]
    yield [[m.duration + load(problem, m) / 10 for m in each] for each in problem.modes]


def _project_by_project(
    problem: Problem, modes: Sequence[IndexedMode], weights: Sequence[int], finishes: Sequence[int]
) -> Iterator[Sequence[float]]:
    """Smith's rule again, for parts of the network that only resources tie together."""
    graph: nx.Graph[int] = nx.Graph(list(problem.precedences))
    graph.add_nodes_from(problem.activities)
    parts = list(nx.connected_components(graph))
    if not 1 < len(parts) <= len(modes) // LEAST_MEAN_PART:
        return

    def work(part: set[int]) -> float:
        """On the capacity that all together need longest, for each unit of weight."""
        total = sum(modes[i].duration * modes[i].holds[busiest] for i in part)
        return total / (sum(weights[i] for i in part) + 1e-9)

    needs = [
        sum(mode.duration * mode.holds[k] for mode in modes) / max(1, amount)
        for k, (_, amount) in enumerate(problem.capacities)
    ]
    if needs:
        busiest = needs.index(max(needs))
        rank = {i: number for number, part in enumerate(sorted(parts, key=work)) for i in part}
        apart = max(finishes) + max(mode.duration for mode in modes) - min(finishes) + 1
        yield [apart * rank[i] + finishes[i] - mode.duration for i, mode in enumerate(modes)]


def _priorities(problem: Problem, modes: Sequence[IndexedMode]) -> Iterator[Sequence[float]]:
    durations = [mode.duration for mode in modes]
    if problem.lags:
        problem = evolve(problem, modes=tuple((mode,) for mode in modes))
    try:
        finishes = latest_finishes(problem, durations, problem.latest)
    except PositiveCycle:
        return
    yield [finish - duration for finish, duration in zip(finishes, durations, strict=True)]
    for measure in (part for whole in problem.measures for _, part in whole.parts):
        if not measure.weights:
            continue
        # Smith's ratio, with the weight of each activity shared out among its predecessors.
        weights = [float(weight) for weight in measure.weights]
        for j in reversed(problem.activities):
            for i in problem.predecessors[j]:
                weights[i] += weights[j] / len(problem.predecessors[j]) / 2
        yield [-w / (load(problem, m) + 1e-9) for w, m in zip(weights, modes, strict=True)]
        yield from _project_by_project(problem, modes, measure.weights, finishes)
        if any(measure.free_until):
            dates = zip(measure.weights, measure.free_until, problem.latest, strict=True)
            due = [min(date, latest) if weight else latest for weight, date, latest in dates]
            yield latest_finishes(problem, durations, due)
