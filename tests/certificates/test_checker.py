"""The checker of proofs accepts no false step, and agrees with another checker step for step."""

import itertools
import random
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from cpsched.certificates import checker, rup
from cpsched.engines.cadical import run as cadical
from cpsched.formulations.clauses.formula import Formula
from tests.support import SAMPLES, part


def formula_of(variables, clauses):
    """With the clauses as they are, which `add` would tidy."""
    formula = Formula()
    formula.new(variables - 1)
    formula.literals.extend(x for clause in clauses for x in (*clause, 0))
    formula.clauses += len(clauses)
    return formula


def random_clause(rng, variables, size):
    return [rng.choice([x, -x]) for x in rng.choices(range(2, variables + 1), k=size)]


def failed_step(formula, steps):
    """None if the steps are a proof."""
    lines = [" ".join(["d"] * (kind == "d") + [*map(str, xs), "0"]) for kind, xs in steps]
    fault = checker.fault_of(formula, lines)
    return fault and int(fault.removeprefix("step ").split()[0])


def steps_in(file):
    rows = map(str.split, file.read_text().splitlines())
    return [("d" if r[0] == "d" else "a", [int(x) for x in r[:-1] if x != "d"]) for r in rows if r]


@cache
def refuted(seed):
    """Clauses without a model, and CaDiCaL's proof. The first are a stored certificate's."""
    if seed < 2:
        folder = SAMPLES / "certificate-1"
        head, *rows = map(str.split, (folder / f"claim-{seed + 1}.cnf").read_text().splitlines())
        formula = formula_of(int(head[2]), [list(map(int, row[:-1])) for row in rows[1:]])
        return formula, steps_in(folder / f"proof-{seed + 1}.drat")
    pytest.importorskip("pysat")
    rng = random.Random(seed)
    while True:
        variables = rng.randint(8, 70)
        sizes = rng.choices([2, 3, 4, 7], [1, 30, 5, 1], k=5 * variables)
        formula = formula_of(variables, [random_clause(rng, variables, size) for size in sizes])
        with tempfile.TemporaryDirectory() as folder:
            if not cadical.solve(formula, lambda: None, proof=Path(folder, "p")).satisfiable:
                return formula, steps_in(Path(folder, "p"))


def damaged(rng, formula, proof):
    steps = list(proof[:-1])
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(steps) + 1)
        kind, xs = steps[at] if at < len(steps) else ("a", [2])
        clause, spare = rng.choice(list(formula)), random_clause(rng, formula.variables, 2)
        earlier = rng.choice(steps[:at] or [("a", clause)])[1]
        steps[at : at + 1] = rng.choice(
            [
                [],
                [(kind, xs[1:] or xs)],
                [(kind, [-xs[0], *xs[1:]])],
                [(kind, [*xs, *spare])],
                [(kind, rng.sample(xs, len(xs)))],
                [(kind, xs)] * 2,
                [("a" if kind == "d" else "d", xs)],
                [("a", spare), (kind, xs)],
                [("d", rng.sample(clause, len(clause))), (kind, xs)],
                [("d", earlier[::-1]), (kind, xs)],
                [(kind, xs), *steps[at + 5 : at + 7]],
            ]
        )
    return [*steps, ("a", [])]


@pytest.mark.parametrize("seed", part(range(200), 0, 25))
def test_dratify_agrees_on_valid_and_damaged_proofs(seed, monkeypatch):
    dratify = pytest.importorskip("dratify")
    (formula, proof), rng = refuted(seed), random.Random(seed)
    clauses = dratify.parse_dimacs("".join(formula.dimacs()))
    assert failed_step(formula, proof) is None
    for steps in [proof, *(damaged(rng, formula, proof) for _ in range(29))]:
        monkeypatch.setattr(checker, "BATCH_CHARACTERS", rng.choice([1, 2**22]))
        theirs = [(kind, tuple(map(dratify.from_dimacs, xs))) for kind, xs in steps]
        outcome = dratify.check_proof(clauses, theirs, check_rat=False)
        proved = outcome.ok and outcome.reached_empty
        assert failed_step(formula, steps) == (None if proved else outcome.failed_step)


@pytest.mark.parametrize("seed", part(range(400), 0, 50))
def test_every_step_that_passes_is_true_in_every_model(seed, monkeypatch):
    """A proof grows by random steps and deletions, as long as they are accepted."""
    rng, variables = random.Random(seed), 4 + seed % 7
    monkeypatch.setattr(checker, "BATCH_CHARACTERS", rng.choice([1, 2**22]))
    choices = [(1,), *((x, -x) for x in range(2, variables + 1))]
    models, clauses = [set(each) for each in itertools.product(*choices)], []
    for _ in range(rng.randint(2, 5) * variables):
        clause = random_clause(rng, variables - 1, rng.randint(2, 4))  # the last stands in none
        if left := [model for model in models if model.intersection(clause)]:
            models, clauses = left, [*clauses, clause]
    formula, steps = formula_of(variables, clauses), []
    for _ in range(120):
        kind, xs = "a", random_clause(rng, variables, rng.randint(1, 4))
        if rng.random() < 0.2:
            kind, xs = "d", rng.choice(clauses)[::-1]
        failed = failed_step(formula, [*steps, (kind, xs), ("a", [])])
        assert failed in (len(steps) + 1, len(steps) + 2)
        if failed == len(steps) + 2:
            assert kind == "d" or all(model.intersection(xs) for model in models)
            steps.append((kind, xs))
            clauses.append(xs)
    assert sum(kind == "a" for kind, _ in steps) > 10


SQUARE = formula_of(3, [[2, 3], [2, -3], [-2, 3], [-2, -3]])
NO_STEPS = ["2", "d", "d2 0", "2 d 0", "2 0 3 0", "02 0", "-0", "+2 0", "--2 0", "2\t0", "2.0 0"]
NO_STEPS += ["٢ 0", "c 0", "2 0\0"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("2 0|0", None),
        ("|\t2  2   0 \r||d  3 -2 1 0|d 0|0| ", None),
        ("2 3 0|d 2 3 0|2 0|0", None),
        ("d 3 2 3 0|2 0|0", "step 2 does not follow"),
        ("0", "step 1 does not follow"),
        ("", "it ends before the empty clause"),
        ("2 0|d 0", "it ends before the empty clause"),
        ("2 0|0|0", "line 3 stands after the end"),
        ("2 0||-4 0|0", "line 3 has a variable"),
        ("d 2 3 0|d 999999999 0|0", "line 2 has a variable"),
        pytest.param("2 " * 2**20 + "0|0", "line 1 is too long", id="a long line"),
        *((f"2 0|{line}|0", "line 2 is cut off or is not a step") for line in NO_STEPS),
        ("1000000000 2 0|0", "line 1 is cut off"),
        ("4294967298 0|0", "line 1 is cut off"),
    ],
)
def test_the_text_of_a_proof(text, fault):
    found = checker.fault_of(SQUARE, text.split("|"))
    assert found == fault or found.startswith(fault)


def test_lines_and_steps_are_counted_across_batches(monkeypatch):
    monkeypatch.setattr(checker, "BATCH_CHARACTERS", 1)
    lines = ["2 3 0", "", "d 2 3 0"] * 20
    assert checker.fault_of(SQUARE, [*lines, "0"]).startswith("step 41 ")
    assert checker.fault_of(SQUARE, [*lines, "4 0", "0"]).startswith("line 61 ")
    assert checker.fault_of(SQUARE, ["2 0", *lines, "x"]).startswith("line 62 ")


def test_deleting_the_reason_for_a_literal_does_not_let_its_negation_in():
    """As a RAT step, the third would pass."""
    formula = formula_of(2, [[2, -1]])
    assert failed_step(formula, [("d", [2, -1]), ("d", [1]), ("a", [-2]), ("a", [])]) == 3


@pytest.mark.parametrize("words", [[4, 0], [2, 3]])
def test_words_that_do_not_fit_are_refused(words):
    with pytest.raises(ValueError, match="do not fit"):
        rup.tables(np.array(words, np.uint32), np.zeros(4, np.bool_))


def test_the_machine_code_checks_every_index():
    tables = rup.tables(np.array([2, 3, 0], np.uint32), np.zeros(4, np.bool_))
    with pytest.raises(IndexError):
        checker.compiled_replay()(tables._replace(watches=tables.watches[:1]), 3)
