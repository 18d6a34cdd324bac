"""Explanations under rules and own criteria, against an enumeration of all start times."""

import random
from fractions import Fraction

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Mode, Project, Renewable
from cpsched.domain.criteria import evaluate, valuation
from cpsched.domain.schedule import peak
from tests.varied import CRITERIA, END, FULL, every, unruled, variant

SEEDS = range(100 if FULL else 8)
LONG = 8  # a schedule that is found is a proof, and one that is missed fails the test


def excesses(project, bounds, horizon):
    """For each placing of the activities: its criteria, and by how much it breaks each limit."""
    free = [
        evolve(a, release=0, modes=[Mode(m.duration) for m in a.modes]) for a in project.activities
    ]
    for schedule in unruled(Project(activities=free), horizon):
        values, worth = evaluate(project, schedule), valuation(project, schedule)
        over = {("bound", c): values[c] - most for c, most in bounds.items()}
        over |= {
            ("capacity", c.label): peak(project, schedule, c) - c.amount for c in project.capacities
        }
        over |= {
            ("release", a.activity): project.by_name[a.activity].release - a.start for a in schedule
        }
        over |= {("rule", name): 1 - worth(r.tree) for name, r in project.parsed_rules.items()}
        yield values, {key: amount for key, amount in over.items() if amount > 0}


def released(project, name, date):
    activities = [evolve(a, release=date) if a.name == name else a for a in project.activities]
    return evolve(project, activities=activities)


def infeasible_question(seed):
    project, criterion = variant(seed), random.Random(seed).choice(list(CRITERIA))
    bounds = {"makespan": END - 1}
    if reached := [values[criterion] for _, values in every(project, bounds)]:
        bounds[criterion] = min(reached) - Fraction(1, 100)
    return project, bounds


@pytest.mark.parametrize("seed", SEEDS)
def test_conflicts_and_remedies(seed):
    project, bounds = infeasible_question(seed)
    explanation = cpsched.explain(project, bounds=bounds, workers=1, time_limit=20)
    assert explanation.status == "infeasible"
    members = {(r.requirement.kind, r.requirement.name): r for r in explanation.conflict}
    horizon = LONG if FULL else END + 1
    broken = [over for _, over in excesses(project, bounds, horizon)]
    assert all(members.keys() & over.keys() for over in broken)
    for key, remedy in members.items():
        kind, name = key
        if explanation.minimal and ("bound", "makespan") in members.keys() - {key}:
            assert any(members.keys() & over.keys() == {key} for over in broken)
        if not remedy.proved:
            continue
        least = min((over[key] for over in broken if over.keys() == {key}), default=None)
        if kind == "release":  # as the user would edit it, so that the flow time changes too
            dates = range(remedy.requirement.value)
            works = [d for d in dates if every(released(project, name, d), bounds, END - 1)]
            assert remedy.value == max(works, default=None)
        elif least is None:
            assert remedy.value is None or (name == "makespan" and remedy.value > horizon)
        else:
            assert remedy.value == ("drop" if kind == "rule" else remedy.requirement.value + least)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_gains(seed):
    project, bounds = variant(seed), {"makespan": END}
    criterion = list(CRITERIA)[seed % 3]
    explanation = cpsched.explain(project, criterion, bounds, workers=1)
    if not every(project, bounds):
        assert explanation.status == "infeasible"
        return
    outcomes = list(excesses(project, bounds, END))
    base = min(values[criterion] for values, over in outcomes if not over)
    names = ["crew", "lathe (old)", "lathe (new)", "r0", "r1"]
    assert [gain.requirement.name for gain in explanation.gains] == names
    for gain in explanation.gains:
        allowed = {}, {(gain.requirement.kind, gain.requirement.name): 1}
        best = min(values[criterion] for values, over in outcomes if over in allowed)
        assert (gain.objective, gain.gain, gain.proved) == (best, base - best, True)


def two(**rules):
    activities = [Activity(name, [Mode(2, {"crew": 1})]) for name in "ab"]
    return Project(resources=[Renewable("crew", 1)], activities=activities, rules=rules)


def test_the_conflict_names_a_rule_and_its_remedy_is_to_drop_it():
    explanation = cpsched.explain(two(together="start('a') == start('b')", idle="mode('a') == 1"))
    assert str(explanation).splitlines()[1:] == [
        "the capacity of crew (1) and the rule 'together' conflict.",
        "Either raise the capacity of crew to 2 or drop the rule 'together'.",
    ]
    assert explanation.to_dict()["conflict"][1] == {
        "kind": "rule",
        "name": "together",
        "value": "start('a') == start('b')",
        "change_to": "drop",
        "proved": True,
    }


def test_a_rule_is_not_blamed_for_a_flow_time_that_counts_from_a_lifted_date():
    """With no release date, no start from 4 on has a flow time of 1. But `late` alone can hold."""
    rules = {"late": "start('a') >= 4 and flow_time <= 1", "later": "start('a') >= 5"}
    project = Project(activities=[Activity("a", [Mode(1)], release=4)], rules=rules)
    explanation = cpsched.explain(project)
    assert [r.requirement.name for r in explanation.conflict] == ["a", "late", "later"]
    assert not explanation.minimal and "flow_time in a text" in str(explanation)


def test_nothing_is_claimed_of_what_lies_past_every_horizon():
    project = two(never="2*start('a') == 4*start('b') + 1")
    unknown = cpsched.explain(project, time_limit=20)
    assert unknown.status == "unknown" and "past the horizons" in str(unknown)
    bounded = cpsched.explain(project, bounds={"makespan": 9}, time_limit=20)
    assert bounded.status == "infeasible" and not bounded.minimal
    assert [(r.value, r.proved) for r in bounded.conflict] == [(None, False), ("drop", True)]


def test_a_gain_in_an_unbounded_criterion_is_not_proved():
    explanation = cpsched.explain(evolve(two(), criteria={"wait": "-start('a')"}), "wait")
    assert explanation.status == "feasible" and "past the horizons" in str(explanation)
    assert [(gain.gain, gain.at_most) for gain in explanation.gains] == [(0, None)]
