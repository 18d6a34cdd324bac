"""Re-planning with every method, against a plain enumeration of modes and starts."""

import itertools
import random
from fractions import Fraction
from functools import cache
from importlib.util import find_spec

import pytest
from attrs import evolve

import cpsched
from cpsched import (
    Activity,
    Assignment,
    CalendarEntry,
    Link,
    Mode,
    NonRenewable,
    Project,
    Renewable,
)
from cpsched.domain.criteria import evaluate
from cpsched.domain.goal import parse_bounds
from cpsched.solving.registry import method_named
from tests.support import CONTINUOUS, FORMULATIONS, FULL, NO_HELP, part, values

METHODS = ["auto", "interval", "interval-compact", "sat", "balas", "brute-force"]
METHODS += [*FORMULATIONS, *CONTINUOUS]
CRITERIA = ["makespan", "flow_time", "cost", "tardiness", "lateness", "T + 3*F", "0.5*F + K"]
END = 10  # every activity has a deadline by then, so the enumeration misses nothing
QUESTIONS = 120 if FULL else 24


def random_project(rng, linked):
    def mode():
        demands = {"crew": rng.randint(0, 2), "cash": rng.randint(0, 3)}
        return Mode(rng.choice([0, 1, 2, 2, 3]), demands, cost=linked * rng.randint(0, 2))

    activities = [
        Activity(
            name,
            [mode(), mode()],
            predecessors=["a"] * (name == "c" and rng.random() < 0.4),
            release=rng.choice([0, 0, 1]),
            due=rng.randint(1, 6),
            deadline=rng.choice([END, END, 7]),
            weight=rng.choice([1, 2, 0.5]),
        )
        for name in "abc"
    ]
    lags = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(2)]
    most = rng.choice([None, [[lag + 3 for lag in row] for row in lags]])
    link = Link(*rng.sample("abc", 2), rng.choice(["FS", "SS", "FF"]), lag=lags, max_lag=most)
    calendar = [CalendarEntry(3, 5, capacity=1)] * linked
    resources = [Renewable("crew", 2, calendar=calendar), NonRenewable("cash", rng.randint(5, 9))]
    return Project(resources=resources, activities=activities, links=[link] * linked)


def placings(activity):
    return [
        Assignment(activity.name, number, start, start + mode.duration)
        for number, mode in enumerate(activity.modes, 1)
        for start in range(END - mode.duration + 1)
    ]


def allowed(activity, plan, until):
    begun = [(a.mode, a.start) for a in plan if a.activity == activity.name and a.start < until]
    return [
        a
        for a in placings(activity)
        if ([(a.mode, a.start)] == begun if begun else a.start >= until)
    ]


@cache
def question(seed, linked):
    """The plan is valid, or else is that of a project that has changed since."""
    rng = random.Random(seed)
    project = random_project(rng, linked)
    for _ in range(40):
        plan = [rng.choice(placings(a)[: rng.choice([4, 99])]) for a in project.activities]
        if not cpsched.check(project, plan):
            break
    if seed % 3 == 0:
        first, *rest = project.activities
        modes = [evolve(m, duration=m.duration + 1) for m in first.modes]
        project, plan = evolve(project, activities=[evolve(first, modes=modes), *rest]), plan[:2]
    until = rng.choice([a.start for a in plan]) + rng.randint(0, 1)
    every = itertools.product(*(allowed(a, plan, until) for a in project.activities))
    outcomes = [evaluate(project, s) for s in every if not cpsched.check(project, s)]
    criteria = CRITERIA if linked else CRITERIA[:5]
    minimize, bounds = rng.sample(criteria, 2), {}
    if outcomes and seed % 2:
        bounded = rng.choice(["flow_time", *criteria])
        reached = sorted({outcome[bounded] for outcome in outcomes})
        bounds[bounded] = rng.choice(reached[:3]) - rng.choice([0, 0, Fraction(1, 100)])
    within = [o for o in outcomes if all(o[c] <= v for c, v in bounds.items())]
    best = min(([o[c] for c in minimize] for o in within), default=None)
    return project, minimize, bounds, plan, until, best


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_best_of_what_keeps_the_plan(method):
    if method == "sat" and not find_spec("pysat"):
        pytest.skip("needs the extra certify")
    features = method_named(method).features
    for seed in part(range(QUESTIONS), METHODS.index(method), 3):
        linked = seed % 4 > 1 and {"links", "calendars", "sums", "mode_costs"} <= features
        project, minimize, bounds, plan, until, best = question(seed, linked)
        bare = seed % 5 == 0 and method in ["interval", *FORMULATIONS, *CONTINUOUS]
        steps = []
        result = cpsched.solve(
            project,
            minimize,
            bounds,
            method=method,
            start=plan,
            keep_until=until,
            workers=1,
            options=NO_HELP if bare else None,
            progress=steps.append,
        )
        assert values(result) == best, seed
        assert result.goal.bounds == parse_bounds(bounds)
        if best is None:
            if until:  # else nothing is kept, and the cause is for `explain` to find
                assert "cannot hold" in result.notes[-1] or "even if nothing" in result.notes[-1]
            continue
        assert not cpsched.check(project, result.schedule, bounds)
        for activity, placed in zip(project.activities, result.schedule, strict=True):
            assert placed in allowed(activity, plan, until)
        assert result.objective == result.bound == best[0]
        assert (steps[-1].objective, steps[-1].bound) == (best[0], best[0])
        assert tuple(steps) == result.trace


def test_the_questions_have_both_answers():
    answers = [question(seed, seed % 4 > 1)[-1] for seed in range(QUESTIONS)]
    assert 0 < answers.count(None) < QUESTIONS / 2
