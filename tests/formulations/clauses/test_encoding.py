"""The encoding on tiny projects, exhaustively: its models are exactly the schedules."""

import itertools
import random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import cpsched
from cpsched import Assignment, InputError
from cpsched.domain.criteria import evaluate
from cpsched.formulations.clauses.encoding import Encoding
from cpsched.formulations.clauses.formula import Formula
from cpsched.formulations.clauses.limits import Bound
from cpsched.formulations.clauses.windows import horizon
from tests.support import (
    EXPECTED,
    LINKED,
    assert_optima,
    brute_force,
    case,
    examples,
    linked_questions,
    questions,
    values,
)

Solver = pytest.importorskip("pysat.solvers").Minisat22


def every_schedule(project, end):
    ways = [
        [
            Assignment(a.name, m, start, start + mode.duration)
            for m, mode in enumerate(a.modes, 1)
            for start in range(end - mode.duration + 1)
        ]
        for a in project.activities
    ]
    return (s for s in itertools.product(*ways) if not cpsched.check(project, s))


def every_model(encoding):
    with Solver(bootstrap_with=encoding.formula) as solver:
        while solver.solve():
            model = set(solver.get_model())
            yield encoding.schedule(model)
            telling = [x for xs in encoding.mode.values() for x in xs]
            telling += [t.at_least(k) for t in encoding.time.values() for k in t.window]
            solver.add_clause([-x if x in model else x for x in telling])


@examples(60)
@given(linked_questions(2) | questions(3), st.booleans())
def test_the_models_are_the_schedules_within_the_horizon_that_keep_the_bounds(question, strict):
    project, _, bounds = question
    end = horizon(project)
    if len(project.activities) == 3:  # three are needed to fill a capacity, but take long
        bounds = {**bounds, cpsched.Criterion.MAKESPAN: (end := min(end, 5))}
    assume(end < 25)
    reached = ((s, evaluate(project, s)) for s in every_schedule(project, end))
    expected = {
        schedule
        for schedule, v in reached
        if all(v[c] < most if strict else v[c] <= most for c, most in bounds.items())
    }
    found = list(every_model(Encoding(project, [Bound(*b, strict) for b in bounds.items()])))
    assert (set(found), len(found)) == (expected, len(expected))


@pytest.mark.parametrize("seed", range(30))
def test_a_diagram_holds_exactly_where_its_sum_does(seed):
    rng, formula = random.Random(seed), Formula()
    terms = [[(rng.randint(0, 9), x) for x in formula.new(rng.randint(1, 2))] for _ in range(4)]
    formula.at_most(terms, most := rng.randint(-1, 25))
    variables = [x for term in terms for _, x in term]
    with Solver(bootstrap_with=formula) as solver:
        for literals in itertools.product(*([x, -x] for x in variables)):
            total = sum(max([0, *(a for a, x in term if x in literals)]) for term in terms)
            assert solver.solve(literals) == (total <= most)


@pytest.mark.parametrize("name", EXPECTED | LINKED)
def test_sat_gives_the_known_optima(name):
    assert_optima(name, "sat", share=(len(name), 8))


@given(linked_questions() | questions(), st.booleans())
def test_sat_agrees_with_the_brute_force(question, warm):
    result = cpsched.solve(*question, method="sat", options={"warm_start": warm})
    assert values(result) == brute_force(*question)


def test_a_project_too_large_is_refused_from_an_estimate():
    with pytest.raises(InputError, match=r"about [\d,]+ clauses, past the limit"):
        cpsched.solve(case("large-numbers/long-2.json"), "flow_time", method="sat")


def test_export_writes_dimacs_and_import_reads_a_model(cli, tmp_path):
    from pysat.formula import CNF

    cpsched.write(case("unequal-machines.json"), "p.json")
    (best,) = brute_force(case("unequal-machines.json"), ["makespan"], {})
    for most in (best - 1, best):
        question = ["--method", "sat", "--bound", f"makespan<={most}"]
        assert cli("export", "p.json", "-o", "m.cnf", *question).status == 0
        with Solver(bootstrap_with=CNF(from_file="m.cnf")) as solver:
            assert solver.solve() == (most == best)
            model = solver.get_model()
    (tmp_path / "s.txt").write_text(f"s SATISFIABLE\nv {' '.join(map(str, model))} 0\n")
    assert cli("import", "p.json", "s.txt", "--json", *question).json["objective"] == best
    (tmp_path / "s.txt").write_text("v 1 0\n")
    assert "breaks clause" in cli("import", "p.json", "s.txt", *question).out
