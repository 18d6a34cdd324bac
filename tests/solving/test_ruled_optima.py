"""The known optima of the projects with rules and criteria of their own, by every method."""

import os
from fractions import Fraction

import pytest

import cpsched
from cpsched import Activity, Mode, Project, Renewable
from cpsched.domain.errors import MissingFeature
from tests.support import CONTINUOUS, FORMULATIONS, RULED, case, values

WHOLE_LANGUAGE = ["auto", "interval", "interval-compact", "sat", "brute-force", *FORMULATIONS]
METHODS = [*WHOLE_LANGUAGE, *CONTINUOUS]
OPTIMA = [(name, optimum) for name, entry in RULED.items() for optimum in entry["optima"]]
STEP = 1 if os.environ.get("CPSCHED_FULL") else 41


def is_past_continuous_time(project, question):
    texts = [*project.rules.values(), *(t for c, t in project.criteria.items() if c in question)]
    return "calendars" in project.features or any("overload" in t or "squares" in t for t in texts)


@pytest.mark.parametrize("method", METHODS)
def test_the_known_optima(method):
    for name, optimum in OPTIMA[3 * METHODS.index(method) % STEP :: STEP]:
        project, goal = case(name), (optimum["minimize"], optimum["bounds"])
        if method in CONTINUOUS and is_past_continuous_time(project, str(goal)):
            with pytest.raises(MissingFeature):
                cpsched.solve(project, *goal, method=method, workers=1)
            continue
        result = cpsched.solve(project, *goal, method=method, workers=1)
        expected = optimum["values"] and [Fraction(value) for value in optimum["values"]]
        assert values(result) == expected, (name, goal)


@pytest.mark.parametrize("method", METHODS)
def test_a_peak_over_no_periods_is_0(method):
    project = Project(
        resources=[Renewable("crew", 1), Renewable("power", 7)],
        activities=[
            Activity("a", [Mode(0), Mode(1, {"crew": 1})]),
            Activity("b", [Mode(1, {"power": 8}), Mode(2)]),
        ],
        criteria={"hire": "peak('crew')"},
    )
    bounds = {"hire": 0, "makespan": 4}
    assert values(cpsched.solve(project, "flow_time", bounds, method=method, workers=1)) == [1]
