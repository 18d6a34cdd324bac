"""A first schedule of a variant, whose rules and criteria the priority rules do not know."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from cpsched.analysis.problem import Problem
from cpsched.analysis.serial import adopted, left_shifted
from cpsched.domain.criteria import value
from cpsched.domain.errors import InputError
from cpsched.domain.schedule import Schedule
from cpsched.domain.search import Search, side_search
from cpsched.engines import cpsat
from cpsched.formulations.interval.models import CompactModel

# Counted work, in seconds, so that every formulation starts from the same schedule. The share of
# the time is only a last resort.
WORK, MOST_SHARE = 2.0, 0.5
# The models to be compared should do the rest of the work, so it stops after so many schedules.
SCHEDULES = 3
PARAMETERS = {"cp_model_presolve": False, "cp_model_probing_level": 0, "linearization_level": 0}


def improved(problem: Problem, search: Search, best: Schedule | None) -> Schedule | None:
    """Nothing that the search proves is used."""
    found = [best]
    fair: dict[str, Any] = {"options": {}, "workers": 1, "seed": 0, "work": WORK}
    with suppress(InputError), side_search(search, MOST_SHARE, **fair) as side:
        x = CompactModel(problem, side.checkpoint)
        if best and (plan := adopted(problem, best)):
            x.model.add(x.objective < problem.units(plan))
        elif best:
            return best

        def keep(values: Sequence[int]) -> None:
            if len(found) <= SCHEDULES:
                found.append(problem.schedule(left_shifted(problem, x.plan(values))))
            if len(found) > SCHEDULES:
                side.stop()

        cpsat.run(x.model, side, keep, lambda bound: None, PARAMETERS)
    return min(
        filter(None, found), key=lambda s: value(search.project, s, search.criterion), default=None
    )
