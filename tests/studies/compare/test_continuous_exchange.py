"""The flow and event programs on another solver, and their LP bounds."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpsched
from tests.studies.compare.test_exchange import AWKWARD, highs, stated_value
from tests.support import (
    CONTINUOUS,
    EXPECTED,
    NO_HELP,
    brute_force,
    case,
    part,
    published,
    questions,
)


def assert_round_trips(asked, method, folder):
    files = {folder / f"{n}.{form}": q for n, q in enumerate(asked) for form in ("mps", "lp")}
    for path, (project, *goal, _) in files.items():
        cpsched.export(project, path, *goal, method=method)
    for (path, (project, *goal, optimum)), found in zip(files.items(), highs(files), strict=True):
        assert stated_value(path, found) == optimum
        assert goal[0] != ["makespan"] or round(found) == optimum
        result = cpsched.import_solution(project, f"{path}.sol", *goal, method=method)
        assert (result.status, result.objective) == ("feasible", optimum)


def test_an_exported_flow_program_gives_the_published_optima(tmp_path):
    quick = ("j1015_4", "j1021_9", "j1045_3", "j1050_8")
    rows = [row for row in published("psplib/j10/") if row[0].stem in quick]
    assert [status for _, status, _ in rows] == ["optimal"] * 4
    asked = [(cpsched.read(path), ["makespan"], {}, best) for path, _, best in rows]
    assert_round_trips(asked, "flow", tmp_path)


@pytest.mark.parametrize("method", CONTINUOUS)
def test_another_solver_finds_the_known_optima(method, tmp_path):
    asked = [
        (case(name), o["minimize"], o["bounds"], Fraction(o["values"][0]))
        for name in ("milestone-holds-nothing.json", "unequal-machines.json")
        for o in EXPECTED[name]["optima"]
        if o["values"] and len(o["minimize"]) == 1
    ][::4]
    asked = part(asked, CONTINUOUS.index(method), len(CONTINUOUS))
    awkward = [(AWKWARD, ["makespan"], {}, 10)] * (method == "flow")
    assert_round_trips(asked + awkward, method, tmp_path)


@given(questions(), st.sampled_from(CONTINUOUS), st.sampled_from([{}, NO_HELP]))
def test_no_lp_bound_passes_the_optimum(question, method, options):
    if optimum := brute_force(*question):
        bound = cpsched.lp_bound(*question, method=method, options=options)
        assert bound <= optimum[0] + 1e-6 * max(1, abs(optimum[0]))


@pytest.mark.parametrize("method", CONTINUOUS)
def test_no_lp_bound_passes_a_published_optimum(method):
    for path, _, best in published("psplib/j10/")[::180]:
        assert 0 < cpsched.lp_bound(cpsched.read(path), method=method) <= best + 1e-6
