"""The known answers for links, calendars, a mode's own cost and weighted sums."""

import pytest

from tests.support import FORMULATIONS, LINKED, NO_HELP, assert_optima, case, part

OTHERS = ["interval", "time-start", "time-step"]
SMALL = [name for name in LINKED if len(case(name).activities) <= 6]


@pytest.mark.parametrize("name", LINKED)
def test_every_optimum(name):
    assert_optima(name, "auto")


@pytest.mark.parametrize(("turn", "method"), list(enumerate(OTHERS)))
@pytest.mark.parametrize("name", LINKED)
def test_the_other_methods_take_the_optima_in_turn(name, turn, method):
    assert_optima(name, method, share=(list(LINKED).index(name) + turn, 12))


@pytest.mark.parametrize(
    ("name", "method"),
    [(n, m) for k, m in enumerate(["interval", *FORMULATIONS]) for n in part(SMALL, k, 2)],
)
def test_the_bare_models_on_each_engine_in_turn(name, method):
    turn = SMALL.index(name) + len(method)
    engine = "" if method == "interval" else f":{['highs', 'scip', 'cpsat'][turn % 3]}"
    assert_optima(name, method + engine, share=(turn, 12), options=NO_HELP)
