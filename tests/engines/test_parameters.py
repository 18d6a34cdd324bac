"""An engine parameter either keeps the proof true, or drops it and says so."""

import sys

import pytest

import cpsched
from cpsched import Activity, InputError, Mode, Project, Renewable
from cpsched.engines.parameters import voids_proof
from tests.support import brute_force

# No priority rule finds its least flow time, and no bound without an engine reaches it.
PROJECT = cpsched.generate(seed=0, activities=7, modes=2, longest=5, weights=True, tightness=0.8)


@pytest.fixture(scope="module")
def optimum():
    return brute_force(PROJECT, ["flow_time"], {})[0]


def solve(method, key, value, project=PROJECT, **options):
    options = {key: value, **options}
    return cpsched.solve(
        project, "flow_time", method=method, workers=1, time_limit=20, options=options
    )


@pytest.mark.parametrize(
    ("method", "key", "value"),
    [
        ("time-start:highs", "highs.user_objective_scale", 3),
        ("time-step:highs", "highs.objective_bound", 1.0),
        ("time-step:highs", "highs.small_matrix_value", 2.0),
        ("time-step:scip", "scip.numerics/epsilon", 1e-3),
        ("time-start:cpsat", "cpsat.mip_presolve_level", 2),
        ("time-step:cpsat", "cpsat.mip_max_bound", 0.5),
        pytest.param(
            *("time-step:cpsat", "cpsat.mip_max_activity_exponent", 3),
            marks=pytest.mark.skipif(
                sys.platform == "win32", reason="there it ends in a solution that we reject"
            ),
        ),
        ("time-step:cpsat", "cpsat.fix_variables_to_their_hinted_value", True),
        ("interval", "cpsat.fix_variables_to_their_hinted_value", True),
        ("interval", "cpsat.presolve_inclusion_work_limit", 1000),
    ],
)
def test_a_doubtful_parameter_drops_the_proof_and_is_named(method, key, value, optimum):
    result = solve(method, key, value)
    assert result.status == "feasible"
    assert result.bound < optimum <= result.objective
    assert any(key in note for note in result.notes)


def test_infeasible_is_not_taken_from_a_doubted_engine():
    """Three activities of two periods cannot share one machine within five periods."""
    activities = [Activity(name, [Mode(2, {"machine": 1})], deadline=5) for name in "abc"]
    project = Project(resources=[Renewable("machine", 1)], activities=activities)
    for level, status in ((0, "infeasible"), (2, "unknown")):
        result = solve("time-start:cpsat", "cpsat.mip_presolve_level", level, project)
        assert result.status == status


@pytest.mark.parametrize(
    ("method", "key", "value"),
    [
        ("time-step:highs", "highs.mip_rel_gap", 0.5),
        ("time-step:highs", "highs.mip_abs_gap", 30.0),
        ("time-step:highs", "highs.objective_target", 1e6),
        ("time-step:scip", "scip.limits/gap", 0.5),
        ("time-step:scip", "scip.limits/solutions", 1),
        *(
            (method, f"cpsat.{name}", value)
            for method in ("interval", "time-step:cpsat")
            for name, value in (
                ("relative_gap_limit", 0.5),
                ("absolute_gap_limit", 30.0),
                ("stop_after_presolve", True),
                ("stop_after_first_solution", True),
            )
        ),
    ],
)
def test_stopping_early_leaves_a_true_bound(method, key, value, optimum):
    result = solve(method, key, value)
    assert result.bound <= optimum <= result.objective
    assert not any(key in note for note in result.notes)


@pytest.mark.parametrize(
    ("method", "key", "value"),
    [
        ("time-start:highs", "highs.presolve", "off"),
        ("time-start:scip", "scip.presolving/maxrounds", 0),
        ("time-start:cpsat", "cpsat.mip_presolve_level", 0),
        ("interval", "cpsat.linearization_level", 2),
        ("interval", "cpsat.fix_variables_to_their_hinted_value", False),
    ],
)
def test_a_harmless_parameter_keeps_the_proof(method, key, value, optimum):
    result = solve(method, key, value)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(
    "key",
    [
        "highs.added_in_a_later_version",
        "highs.mip_feasibility_tolerance",
        "scip.propagating/obbt/dualfeastol",
        "scip.separating/maxcoefratio",
        "scip.lp/checkdualfeas",
        "cpsat.debug_max_num_presolve_operations",
    ],
)
def test_what_is_not_known_to_be_harmless_voids_the_proof_of_its_own_engine(key):
    for engine in ("highs", "scip", "cpsat", "additive"):
        sentences = voids_proof(engine, {key: 7, "reduce": False, "additive.choice_rows": False})
        assert [key in each for each in sentences] == [True] * key.startswith(engine)


@pytest.mark.parametrize(
    ("key", "value"), [("highs.solve_relaxation", True), ("scip.limits/primal", 1e6)]
)
def test_a_parameter_that_cannot_work_is_refused(key, value):
    with pytest.raises(InputError, match=f"{key} .* not passed on"):
        solve(f"time-start:{key.partition('.')[0]}", key, value)


def test_a_log_with_other_columns_gives_no_false_bound(optimum):
    """With one more column, SCIP's best value stands where its bound did."""
    options = {"scip.limits/bestsol": 1, "warm_start": False}
    result = solve("time-start:scip", "scip.display/nsols/active", 2, **options)
    assert result.bound <= optimum <= result.objective
