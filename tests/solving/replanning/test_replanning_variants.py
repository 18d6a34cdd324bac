"""Re-planning under rules and own criteria, against an enumeration of all start times."""

import random

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, Assignment, Mode, Project, Renewable
from cpsched.domain.errors import MissingFeature
from cpsched.plugins import INTERVAL, TIME_START, CpFormulation, Formulation, Method, register
from tests.support import values
from tests.varied import CRITERIA, END, FULL, every, unruled, variant

METHODS = ["auto", "interval", "interval-compact", "time-start", "time-step", "brute-force"]


def keeps(schedule, plan, until):
    pairs = zip(schedule, plan, strict=True)
    return all(new == old if old.start < until else new.start >= until for new, old in pairs)


def plug_in(kind, declared=False):
    base, cls = {"linear": (TIME_START, Formulation), "cp": (INTERVAL, CpFormulation)}[kind]
    features = ["rules", "criteria", "sums"]
    mine = cls(
        "mine", lambda *given: base.build(*given), side_constraints=declared, features=features
    )
    return register(mine).name


@pytest.mark.parametrize("seed", range(400 if FULL else 24))
def test_the_best_of_what_keeps_the_plan(seed):
    rng, project, bounds = random.Random(seed), variant(seed), {"makespan": END}
    valid = every(project, bounds)
    plan = rng.choice(valid)[0] if valid and seed % 3 else rng.choice(unruled(project, END + 2))
    until = min(a.start for a in plan) + rng.randint(0, 2)
    minimize = rng.sample([*CRITERIA, "flow_time", "flow_time + 2*hire"], 2)
    bounds |= rng.choice([{}, {}, {"flow_time": 3}, {"late-ish": -4}])
    kept = [v for s, v in every(project, bounds) if keeps(s, plan, until)]
    method = rng.choice([*METHODS, "linear", "cp"])
    method = method if method in METHODS else plug_in(method, declared=bool(seed % 2))
    result = cpsched.solve(
        project, minimize, bounds, method=method, start=plan, keep_until=until, workers=1
    )
    assert values(result) == min(([v[c] for c in minimize] for v in kept), default=None)
    assert result.bound == result.objective
    assert not result.schedule or keeps(result.schedule, plan, until)
    assert not any("cannot be checked" in note or "method's own" in note for note in result.notes)


def pair(**texts):
    activities = [Activity(name, [Mode(2, {"lathe": [name]})]) for name in ("a", "it's \\ b")]
    lathe = Renewable("lathe", units=[a.name for a in activities])
    return Project(resources=[lathe], activities=activities, **texts)


PLAN = (Assignment("a", 1, 0, 2), Assignment("it's \\ b", 1, 6, 8))
B = repr(PLAN[1].activity)


def idle():
    return Method("idle", lambda search: None, features=["rules", "criteria"])


def test_flow_time_in_a_text_counts_from_the_users_release_dates():
    project = pair(rules={"what is kept": "flow_time >= 4"})
    result = cpsched.solve(project, start=PLAN, keep_until=3)
    assert (result.status, result.objective) == ("optimal", 6)  # (2 + 6) / 2 = 4


def test_a_method_without_rules_refuses_where_they_must_keep_the_plan():
    method = evolve(idle(), features=["criteria"])
    with pytest.raises(MissingFeature, match="keep_until needs"):
        cpsched.solve(
            pair(criteria={"x": "flow_time"}), "x", method=method, start=PLAN, keep_until=1
        )


def test_a_start_that_breaks_a_new_rule_is_repaired_with_the_least_change():
    result = cpsched.solve(pair(rules={"new": "start('a') >= 1"}), method=idle(), start=PLAN)
    assert [a.start for a in result.schedule] == [1, 6]
    assert "rule 'new'" in result.notes[0] and "served as a hint" in result.notes[0]
    assert (result.status, result.bound) == ("feasible", None)


def test_the_serial_scheme_repairs_a_variant_with_no_horizon(monkeypatch):
    monkeypatch.setattr("cpsched.solving.replanning.replan.nearest", lambda *given: None)
    project = pair(rules={"new": f"start({B}) <= 3"}, criteria={"x": "-finish('a')"})
    result = cpsched.solve(project, "x", method=idle(), start=PLAN)
    assert [a.start for a in result.schedule] == [0, 0]


def test_a_rule_that_the_kept_activities_break_is_given_in_the_checkers_words():
    rules = {"open": f"start({B}) >= 9", "decided": "start('a') >= 1"}
    result = cpsched.solve(pair(rules=rules), start=PLAN, keep_until=1)
    assert result.notes == (
        "What is kept cannot hold: rule 'decided': start('a') >= 1 is false, with start('a') = 0.",
    )


def test_the_deeper_cause_names_a_rule_that_reads_named_units():
    project = pair(rules={"both": "peak('lathe') == 2", "idle": "mode('a') == 1"})
    result = cpsched.solve(project, start=PLAN, keep_until=2)
    assert result.status == "infeasible"
    assert result.notes[-1].endswith("cannot start before 2. That conflicts with the rule 'both'.")


@pytest.mark.parametrize("kind", ["linear", "cp"])
def test_a_plug_in_that_takes_rules_is_credited_with_a_valid_start(kind):
    project = pair(rules={"gap": f"start({B}) >= finish('a') + 3"}, criteria={"x": f"-start({B})"})
    result = cpsched.solve(project, "x", method=plug_in(kind), start=PLAN, time_limit=1e-9)
    assert result.schedule == PLAN
    assert not any("start" in note for note in result.notes)
