"""Runs every kernel, for test_bounds.py, in a process in which Numba checks each index.

Prints the kernels that ran, and then those that raised IndexError when an array was cut short.
"""

from copy import deepcopy

from attrs import evolve

import cpsched
from cpsched import Criterion
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.criteria import OwnCriterion, WeightedSum
from cpsched.kernels.annealing.driver import Annealer
from cpsched.kernels.bounding.cuts import Cutter
from cpsched.kernels.bounding.enumeration import Enumerator, Verdict
from cpsched.kernels.incumbent import best_units, known_makespan
from cpsched.kernels.loading import kernel_cache
from cpsched.kernels.loading.kernels import Kernels
from cpsched.kernels.pricing import driver as pricing
from cpsched.kernels.squeezing.driver import Squeezer
from cpsched.kernels.squeezing.peaks import PeakSqueezer
from cpsched.kernels.squeezing.totals import TotalSqueezer
from cpsched.plugins import Search

# For each kernel, an argument and an array of it. The squeeze reads this one only by vectors.
SHORTENED = {
    "anneal": (1, "need"),
    "squeeze": (0, "ramp"),
    "generate": (0, "activity"),
    "heaviest": (0, "activity"),
    "extend": (0, "activity"),
    "sift": (1, "first"),
    "ascend": (0, "duration"),
}
ran, caught = set(), set()


def watched(name, kernel):
    def call(*arguments):
        if name not in caught:
            damaged, (k, field) = list(deepcopy(arguments)), SHORTENED[name]
            whole = getattr(damaged[k], field)  # a view of it is safe to overrun
            damaged[k] = damaged[k]._replace(**{field: whole[:1]})
            try:
                kernel(*damaged)
            except IndexError:
                caught.add(name)
        ran.add(name)
        return kernel(*arguments)

    return call


def started(project, criterion=Criterion.MAKESPAN, bounds=None):
    search = Search(project=project, criterion=criterion, bounds=bounds or {})
    problem = reduce(Problem.of(project, criterion, search.bounds))
    for plan in first_plans(problem):
        search.offer(problem.schedule(plan))
    return search, problem


def anneal(kernels, *question):
    annealer = Annealer(*started(*question), kernels.anneal)
    for _ in range(30):
        annealer._aim()
        annealer._step(0.2)


def squeeze(kernels, kind, *question, steps=5):
    squeezer = kind(*started(*question), kernels.squeeze)
    for _ in range(steps):
        assert squeezer.step() or kind is Squeezer


def price(kernels, *question):
    """Over few periods too, so that some windows begin after the last price."""
    search, problem = started(*question)
    cutoff = best_units(search, problem)
    for makespan in (2, known_makespan(search)):
        found = pricing.priced(problem, cutoff, makespan, kernels.ascend, 60, lambda: False)
        core, plan = found.core(problem, 1)
        Annealer(search, core, kernels.anneal).cool(1e-9, plan)  # which makes one step


def enumerate_both_ways(kernels, project):
    _, problem = started(project)
    cutter = Cutter(problem, kernels.generate, kernels.heaviest)
    cut = cutter.cut(cutter.whole, 0, 1, lambda: False)
    for backward in (False, True):
        way = Enumerator(problem, cutter, cut, kernels.extend, kernels.sift, backward)
        way.seconds_per_row = 1e-3  # so that it seeks cuts even where rows are few
        makespan = cut.least_periods(cutter.whole.spare)
        while (found := way.decide(makespan, lambda: False)) is Verdict.REFUTED:
            makespan += 1
        assert isinstance(found, Plan)


def main():
    kernels = Kernels(**{n: watched(n, k) for n, k in kernel_cache.uncached()._asdict().items()})
    pricing.STEPS = 50
    both = WeightedSum(((Criterion.MAKESPAN, 2), (Criterion.FLOW_TIME, 1)))
    for seed in range(3):
        plain = cpsched.generate(seed=seed, activities=10, milestones=0.2)
        dated = cpsched.generate(seed=seed, activities=20, releases=0.3, calendars=2, longest=25)
        anneal(kernels, plain)
        anneal(kernels, plain, Criterion.FLOW_TIME, {both: 200})
        anneal(kernels, dated)
        anneal(kernels, cpsched.generate(seed=seed, activities=20, links=10, max_lags=0.5))
        squeeze(kernels, Squeezer, plain)
        squeeze(kernels, Squeezer, dated)
        squeeze(kernels, TotalSqueezer, dated, Criterion.FLOW_TIME, steps=1)
        hired = evolve(plain, criteria={"hire": "peak('R1') + 2*peak('R2')"})
        within = {Criterion.MAKESPAN: 60}
        squeeze(kernels, PeakSqueezer, hired, OwnCriterion("hire"), within, steps=1)
        price(kernels, plain, WeightedSum(((Criterion.MAKESPAN, 2), (Criterion.COST, 1))))
        price(kernels, dated, both)
        enumerate_both_ways(kernels, plain)
    print(*sorted(ran))
    print(*sorted(caught))


if __name__ == "__main__":
    main()
