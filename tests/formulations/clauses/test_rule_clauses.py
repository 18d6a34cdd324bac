"""The clauses of a variant: their models are exactly its schedules, and their horizon is safe."""

import json
import os
from fractions import Fraction
from functools import cache

import pytest
from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, InputError, Mode, Project
from cpsched.domain.criteria import Criterion, objective_named
from cpsched.formulations.clauses.encoding import Encoding
from cpsched.formulations.clauses.limits import Bound
from cpsched.formulations.clauses.windows import horizon
from tests.formulations.clauses.test_encoding import every_model
from tests.support import CASES, case, values
from tests.texts import TINY, by_python, conditions, numbers, schedules

END, FULL = 5, os.environ.get("CPSCHED_FULL")
RULED = list(map(json.loads, (CASES / "ruled" / "expected.jsonl").read_text().splitlines()))
PAIR = Project(resources=[], activities=[Activity("a", [Mode(1)]), Activity("b", [Mode(2)])])


@cache
def candidates():
    return schedules(TINY, END)


def assert_models(project, bounds, expected):
    found = list(every_model(Encoding(project, [Bound(Criterion.MAKESPAN, END), *bounds])))
    assert (set(found), len(found)) == (set(expected), len(expected))


@given(conditions(), st.booleans())
def test_the_models_are_the_schedules_that_keep_a_rule(text, negated):
    text = f"not ({text})" if negated else text
    kept = [s for s in candidates() if by_python(text, TINY, s)]
    assert_models(evolve(TINY, rules={"rule": text}), [], kept)


@given(numbers(), st.sampled_from(["1", "-1"]), st.booleans(), st.booleans(), st.data())
def test_the_models_are_the_schedules_that_keep_a_bound(text, sign, in_sum, strict, data):
    text, asked = f"{sign} * ({text})", "flow_time + 2*own" if in_sum else "own"
    whole = asked.replace("own", f"({text})")
    worth = {s: by_python(whole, TINY, s) for s in candidates()}
    most = data.draw(st.sampled_from(sorted(set(worth.values()))))
    kept = [s for s, v in worth.items() if (v < most if strict else v <= most)]
    bound = Bound(objective_named(asked, ["own"]), most, strict)
    assert_models(evolve(TINY, criteria={"own": text}), [bound], kept)


_TIMES = st.sampled_from(
    ["start('a')", "finish('a')", "start('b')", "finish('b')", "makespan", "0"]
)
_COMPARED = st.builds(
    "{} {} {} + {}".format, _TIMES, st.sampled_from(["==", ">", ">="]), _TIMES, st.integers(0, 6)
)


@given(st.lists(_COMPARED, min_size=1, max_size=3).map(" and ".join))
def test_a_variant_that_has_a_schedule_has_one_within_the_horizon(text):
    project = evolve(PAIR, rules={"rule": text})
    assume(horizon(project) < 30)
    exists = any(by_python(text, PAIR, s) for s in pair_schedules())
    assert any(every_model(Encoding(project, []))) == exists


@cache
def pair_schedules():
    """Each of the two activities can be made to wait for at most 7 periods."""
    return schedules(PAIR, 7 + 1 + 7 + 2)


@pytest.mark.parametrize(
    ("rules", "asked"),
    [({"far": "start('a') >= 2*finish('b') + 50"}, "cost"), ({}, "own"), ({}, "makespan + own")],
)
def test_without_a_safe_horizon_there_are_no_clauses(rules, asked):
    project = evolve(PAIR, rules=rules, criteria={"own": "-2*start('a')"})
    bound = Bound(objective_named(asked, ["own"]), 0 if rules else -90)
    with pytest.raises(InputError, match=r"no safe horizon.*bound on the makespan"):
        Encoding(project, [bound])
    dated = evolve(project, activities=[evolve(a, deadline=99) for a in PAIR.activities])
    assert any(every_model(Encoding(dated, [bound])))
    assert any(every_model(Encoding(project, [bound, Bound(Criterion.FLOW_TIME, 60)])))


@pytest.mark.parametrize(
    "rule",
    [
        "max(100000000*start('a'), start('b') + 1) + start('b') != start('a') + 70",
        "start('a') + 1009*start('b') + 1000003*makespan >= 2500000000",
    ],
)
def test_a_rule_too_large_is_refused_from_an_estimate(rule):
    with pytest.raises(InputError, match=r"have about [\d,]+ clauses, past the limit"):
        Encoding(evolve(PAIR, rules={"rule": rule}), [Bound(Criterion.MAKESPAN, 5000)])


@pytest.mark.parametrize("number", range(0, len(RULED), 1 if FULL else 2))
def test_sat_gives_the_known_optima(number):
    project, optima = case(f"ruled/{RULED[number]['file']}"), RULED[number]["optima"]
    for optimum in optima if FULL else [optima[number // 2 % len(optima)]]:
        expected = optimum["values"] and list(map(Fraction, optimum["values"]))
        for warm in (False, True) if FULL else (number % 4 == 0,):
            goal, options = (optimum["minimize"], optimum["bounds"]), {"warm_start": warm}
            assert values(cpsched.solve(project, *goal, method="sat", options=options)) == expected


def test_sat_widens_the_horizon_and_claims_no_more_than_it_proves():
    far = evolve(PAIR, rules={"far": "start('a') >= 2*finish('b') + 50"})
    assert values(cpsched.solve(far, method="sat", options={"warm_start": False})) == [55]
    endless = evolve(PAIR, criteria={"own": "-start('a')"})
    result = cpsched.solve(endless, "own", method="sat")
    assert (result.status, result.bound) == ("feasible", None)
    assert values(cpsched.solve(endless, "own", {"makespan": 9}, method="sat")) == [-8]
