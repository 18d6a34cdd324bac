"""The problem for a formulation that adds rules of its own.

Such a rule may need a slow mode or an idle period, so no mode is dropped, and no schedule from
elsewhere counts. No horizon is safe either, so the search must come from `widening`.
"""

import math

from attrs import define

from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.windows import narrow
from cpsched.domain.criteria import Criterion
from cpsched.domain.search import Search
from cpsched.solving.named.claims import Claims
from cpsched.solving.named.preparation import SWITCHES, record_size


@define
class _OwnClaims(Claims):
    def tidy(self, plan: Plan) -> None:
        pass


def prepare(search: Search) -> Claims:
    if unused := [name for name in SWITCHES if search.options.get(name)]:
        search.note(f"Not used, since the formulation has side constraints: {', '.join(unused)}.")
    horizon = math.floor(search.bounds[Criterion.MAKESPAN])
    problem = narrow(Problem.of(search.project, search.criterion, search.bounds, horizon=horizon))
    record_size(search, problem)
    return _OwnClaims(search, problem)
