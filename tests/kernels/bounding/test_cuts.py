"""The heaviest feasible set against plain enumeration, and cuts against schedules."""

import itertools

import networkx as nx
import numpy as np
import pytest
from cpsched_reference.brute_force import schedules
from hypothesis import given

import cpsched
from cpsched import Activity, Criterion, Mode, NonRenewable, Project, Renewable
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.analysis.reduction import reduce
from cpsched.kernels.bounding.cuts import Cutter
from tests.support import linked_projects


def cutter_of(project, kernels):
    problem = reduce(Problem.of(project, Criterion.MAKESPAN, {}))
    return problem, Cutter(problem, kernels.generate, kernels.heaviest)


def least_periods(project, kernels):
    _, cutter = cutter_of(project, kernels)
    return cutter.cut(cutter.whole, 0, 1, lambda: False).least_periods(cutter.whole.spare)


def feasible_sets(problem):
    """As lists of the modes' numbers through all activities."""
    later = nx.transitive_closure(nx.DiGraph(problem.precedences))
    numbered = list(enumerate((i, m) for i, each in enumerate(problem.modes) for m in each))
    found = [[]]
    for members in found:
        for number, (i, mode) in numbered[members[-1][0] + 1 if members else 0 :]:
            holds = zip(mode.holds, *(m.holds for _, (_, m) in members), strict=True)
            apart = any(j == i or later.has_edge(j, i) for _, (j, _) in members)
            fit = zip(holds, problem.capacities, strict=True)
            if not apart and all(sum(each) <= amount for each, (_, amount) in fit):
                found.append([*members, (number, (i, mode))])
    return [[number for number, _ in members] for members in found]


@pytest.mark.parametrize("seed", range(12))
def test_the_heaviest_set_is_found_exactly(kernels, seed):
    project = cpsched.generate(
        seed=seed, activities=10, renewable=1 + seed % 3, density=0.8, milestones=0.1, units=2
    )
    problem, cutter = cutter_of(project, kernels)
    sets, program = feasible_sets(problem), cutter._program(*cutter.whole)
    assert max(map(len, sets)) > 1
    for most in (2, 10, 60_000):
        weight = np.random.default_rng(seed).integers(most, size=len(cutter.items.duration))
        expected = max(weight[members].sum() for members in sets)
        assert kernels.heaviest(cutter.items, weight, 0, 10**9, program) == expected
    assert kernels.heaviest(cutter.items, weight, 0, 1, program) == -1


def test_a_cut_sees_what_neither_the_path_nor_the_energy_does(kernels):
    """Nothing runs beside the first activity, and only two of the four others run at once."""
    first = Activity("first", [Mode(5, {"crew": 1})])
    others = [Activity(name, [Mode(3, {"crew": 4})], predecessors=["first"]) for name in "abcd"]
    project = Project(resources=[Renewable("crew", 11)], activities=[first, *others])
    assert least_periods(project, kernels) == 5 + 2 * 3


def test_a_cut_prices_the_budget(kernels):
    """They run one at a time, and the cash pays for two of the four to be fast."""
    modes = [Mode(2, {"crew": 1, "cash": 5}), Mode(7, {"crew": 1})]
    resources = [Renewable("crew", 1), NonRenewable("cash", 10)]
    project = Project(resources=resources, activities=[Activity(name, modes) for name in "abcd"])
    assert least_periods(project, kernels) == 2 * 2 + 2 * 7


@given(linked_projects(4))
def test_no_period_of_a_schedule_weighs_more_than_the_limit(kernels, project):
    try:
        problem, cutter = cutter_of(project, kernels)
    except Infeasible:
        return
    cut = cutter.cut(cutter.whole, -1, 1, lambda: False)
    pairs = zip(problem.names, problem.modes, strict=True)
    modes = [(name, mode.number) for name, each in pairs for mode in each]
    weight = dict(zip(modes, cut.weight, strict=True))
    for schedule in itertools.islice(schedules(project), 200):
        if all((a.activity, a.mode) in weight for a in schedule):
            assert max(a.finish for a in schedule) >= cut.least_periods(cutter.whole.spare)
            for now in {a.start for a in schedule}:
                running = (a for a in schedule if a.start <= now < a.finish)
                assert sum(weight[a.activity, a.mode] for a in running) <= cut.limit
