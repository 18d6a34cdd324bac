"""Each file of scenarios/variants, against what its docstring says, worked out without texts."""

import importlib
import itertools
from functools import cache

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Assignment, DoublyConstrained, Mode, NonRenewable, Project, Renewable
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.criteria import Criterion, OwnCriterion, evaluate
from tests.support import SCENARIOS, data

HORIZON = 6
ODD = 'Bob\'s "wall" \\ ż'
SMALL = Project(
    resources=[
        Renewable("crew's", 3),
        NonRenewable("cash", 9),
        DoublyConstrained("power", 4),
    ],
    activities=[
        Activity(ODD, [Mode(1, {"crew's": 2, "cash": 5}), Mode(2, {"crew's": 1, "power": 1})]),
        Activity("b", [Mode(3, {"power": 2}), Mode(1, {"power": 3, "cash": 5})], due=3),
        Activity("c", [Mode(2, {"crew's": 2, "power": 1})], deadline=5),
        Activity("d", [Mode(1, {"crew's": 1})], release=1),
    ],
)


def variant(name, project):
    return importlib.import_module(f"cpsched_scenarios.variants.{name}").variant(project)


@cache
def schedules():
    places = [
        [
            Assignment(a.name, number, start, start + mode.duration)
            for number, mode in enumerate(a.modes, 1)
            for start in range(HORIZON - mode.duration + 1)
        ]
        for a in SMALL.activities
    ]
    return [s for s in itertools.product(*places) if not cpsched.check(SMALL, s)]


def held(schedule, resource):
    amounts = [0] * HORIZON
    for row in schedule:
        for period in range(row.start, row.finish):
            amounts[period] += (
                SMALL.by_name[row.activity].modes[row.mode - 1].demands.get(resource, 0)
            )
    return amounts


def is_set_up(schedule):
    first, _, _, last = schedule
    if first.start < last.start:
        return last.start - first.finish >= 1
    return first.start - last.finish >= 2


def has_stock(schedule):
    changes = [0] * (HORIZON + 1)
    for row, taken, added in zip(schedule, (1, 2, 3, 1), (2, 3, 1, 2), strict=True):
        changes[row.start] -= taken
        changes[row.finish] += added
    return min(itertools.accumulate(changes, initial=4)) >= 0


def timing(schedule):
    delays = (row.finish - due for row, due in zip(schedule, (2, 3, 6, 8), strict=True))
    return sum(3 * delay if delay > 0 else -delay for delay in delays)


def negative_npv(schedule):
    payments = zip(schedule, (100, 100, -300, 100), strict=True)
    return sum(round(paid / 1.02**row.finish) for row, paid in payments)


RULES = {
    "mode_identity": lambda s: s[0].mode == s[1].mode,
    "setup_times": is_set_up,
    "stock": has_stock,
}
CRITERIA = {
    "earliness_tardiness": ("timing", timing),
    "investment": ("investment", lambda s: max(held(s, "crew's")) + 2 * max(held(s, "power"))),
    "levelling": ("levelling", lambda s: sum(x * x for x in held(s, "crew's") + held(s, "power"))),
    "net_present_value": ("negative_npv", negative_npv),
}


def least(project, criterion):
    result = cpsched.solve(project, criterion, {"makespan": HORIZON}, method="interval", workers=1)
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("name", RULES)
def test_the_rules_allow_what_they_should(name):
    project, allowed = variant(name, SMALL), list(filter(RULES[name], schedules()))
    assert 0 < len(allowed) < len(schedules())
    assert [s for s in schedules() if not cpsched.check(project, s)] == allowed
    assert least(project, "makespan") == min(max(row.finish for row in s) for s in allowed)


@pytest.mark.parametrize("name", CRITERIA)
def test_the_criteria_have_the_right_values(name):
    project, (criterion, direct) = variant(name, SMALL), CRITERIA[name]
    for schedule in schedules()[::7]:
        assert evaluate(project, schedule)[criterion] == direct(schedule)
    assert least(project, criterion) == min(map(direct, schedules()))


def test_every_file_is_tested():
    assert {path.stem for path in (SCENARIOS / "variants").glob("*.py")} == {*RULES, *CRITERIA}


@pytest.mark.parametrize("file", ["pump-station.toml", "footbridge.toml", "workshop.json", "J10"])
def test_they_add_to_what_any_project_has(file):
    project = cpsched.read(data("psplib/j10/j1012_1.mm") if file == "J10" else SCENARIOS / file)
    project = evolve(project, rules={"mine": "makespan <= 99"}, criteria={"mine": "cost"})
    for name in (*RULES, *CRITERIA):
        before, project = project, variant(name, project)
        texts = [{*p.rules.items(), *p.criteria.items()} for p in (before, project)]
        assert texts[0] < texts[1], name


def test_a_first_schedule_under_a_tight_bound_keeps_the_release_dates():
    project = variant("levelling", cpsched.read(SCENARIOS / "pump-station.toml"))
    plans = []
    for horizon in (16, 18, 24):
        problem = reduce(
            Problem.of(project, OwnCriterion("levelling"), {Criterion.MAKESPAN: horizon})
        )
        plans += map(problem.schedule, first_plans(problem))
    assert plans
    assert [fault for plan in plans for fault in cpsched.check(project, plan)] == []
