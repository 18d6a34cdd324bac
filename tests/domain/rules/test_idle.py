"""The argument for a horizon: closing a period of a long idle stretch must do no harm."""

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

from cpsched.domain.rules.idle import idling
from tests.texts import TINY, by_python, conditions, numbers, schedules

SCHEDULES = schedules(TINY, 4)


def argued(rule=None, criterion="0"):
    project = evolve(TINY, rules={"r": rule} if rule else {}, criteria={"x": criterion})
    return idling(project, [project.parsed_criteria["x"].tree])


@settings(max_examples=300)
@given(conditions(1) | numbers(), st.booleans(), st.randoms(use_true_random=True))
def test_where_the_argument_holds_no_rule_falls_and_no_criterion_rises(text, is_rule, rng):
    is_rule = is_rule and by_python(f"type({text}) is bool", TINY, SCHEDULES[0])
    if not (idle := argued(f"({text}) > 0") if is_rule else argued(criterion=text)):
        return
    for schedule in rng.sample(SCHEDULES, 10):
        # The activities run one after another, and the stretch lies before the k-th.
        order, k, time, placed = rng.sample(schedule, 3), rng.randrange(3), 1, []
        for n, a in enumerate(order):
            time = max(time, idle.calm) + idle.gap if n == k else time + rng.choice([0, 0, 1, 9])
            placed.append(evolve(a, start=time, finish=(time := time + a.finish - a.start)))
        later = [evolve(a, start=a.start + 1, finish=a.finish + 1) for a in placed[k:]]
        before, after = (by_python(text, TINY, s) for s in (placed[:k] + later, placed))
        assert after >= before if is_rule else after <= before


@pytest.mark.parametrize(
    ("rule", "criterion", "expected"),
    [
        ("mode('a') == mode('b')", "peak('crew')", (0, 0)),
        ("finish('a') + 2 <= start('b')", "0", (0, 3)),
        ("start('a') >= 30", "0", (31, 0)),
        ("start('a') + start('b') <= 9", "flow_time", (0, 0)),
        ("start('a') + start('b') >= 9", "0", None),
        ("2*start('a') <= start('b')", "0", None),
        (None, "-makespan", None),
    ],
)
def test_some_texts(rule, criterion, expected):
    assert argued(rule, criterion) == expected


def test_earliness_has_a_horizon():
    assert argued(criterion="3*max(0, 20 - finish('a')) + 8*max(0, finish('a') - 20)").calm > 20
