import itertools

import pytest

from cpsched.engines.cadical import run as cadical
from cpsched.formulations.clauses.formula import Formula

pytest.importorskip("pysat")


@pytest.mark.parametrize("conflicts", [0.4, 10.5])
def test_a_fraction_of_a_conflict_does_not_lift_the_limit(conflicts):
    """It takes hundreds of conflicts to see that eight pigeons do not fit seven holes."""
    formula = Formula()
    pigeons = [formula.new(7) for _ in range(8)]
    for holes in pigeons:
        formula.add(*holes)
    for one, other in itertools.combinations(pigeons, 2):
        for x, y in zip(one, other, strict=True):
            formula.add(-x, -y)
    answer = cadical.solve(formula, lambda: None, conflicts=conflicts)
    assert answer.satisfiable is None and answer.conflicts < 50
