"""The models of a variant on other solvers, and their solutions read back."""

import pytest
from attrs import evolve
from ortools.sat.python import cp_model

import cpsched
from cpsched import InputError
from tests.certificates.test_variants import BEST, BOUNDS, OWN, PROJECT
from tests.studies.compare.test_exchange import highs, stated_value
from tests.support import CONTINUOUS, FORMULATIONS

VARIANT = evolve(PROJECT, rules={"rüsten: a <= b \\": PROJECT.rules["set-up"]})


def test_the_linear_programs(tmp_path):
    files = {tmp_path / f"{m}.{x}": m for m in FORMULATIONS + CONTINUOUS for x in ("mps", "lp")}
    for path, method in files.items():
        cpsched.export(VARIANT, path, OWN, BOUNDS, method=method)
    for (path, method), objective in zip(files.items(), highs(files), strict=True):
        assert stated_value(path, objective) == BEST, method
        result = cpsched.import_solution(VARIANT, f"{path}.sol", OWN, BOUNDS, method=method)
        assert result.objective == BEST, method


@pytest.mark.parametrize("method", ["interval", "interval-compact"])
def test_the_cp_models(method, tmp_path):
    cpsched.export(VARIANT, path := tmp_path / "m.pbtxt", OWN, BOUNDS, method=method)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(path.read_text())
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(model) == cp_model.OPTIMAL
    assert stated_value(path, solver.objective_value) == BEST
    (answer := tmp_path / "out").write_text(str(solver.response_proto))
    assert cpsched.import_solution(VARIANT, answer, OWN, BOUNDS, method=method).objective == BEST


def test_the_clauses(tmp_path):
    from pysat.formula import CNF
    from pysat.solvers import Minisat22

    for most in (BEST - 1, BEST):
        cpsched.export(VARIANT, path := tmp_path / "m.cnf", OWN, BOUNDS | {OWN: most}, method="sat")
        with Minisat22(bootstrap_with=CNF(from_file=path)) as solver:
            assert solver.solve() == (most == BEST)
            model = solver.get_model()
    (answer := tmp_path / "out").write_text(f"v {' '.join(map(str, model))} 0\n")
    result = cpsched.import_solution(VARIANT, answer, OWN, BOUNDS | {OWN: BEST}, method="sat")
    assert result.objective == BEST


@pytest.mark.parametrize(
    ("method", "file"), [("time-start", "m.mps"), ("interval", "m.pb"), ("sat", "m.cnf")]
)
def test_a_model_needs_a_safe_horizon(method, file, tmp_path):
    endless = evolve(PROJECT, rules={"waits": "start('b') >= 20*finish('a')"})
    with pytest.raises(InputError, match="bound on the makespan"):
        cpsched.export(endless, tmp_path / file, "cost", method=method)
    assert not list(tmp_path.iterdir())
