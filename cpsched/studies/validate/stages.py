"""Stages of `auto` as methods that only `validate` knows.

A small project is proved before `auto` reaches the cut or the enumeration, so asking `auto` does
not test them.
"""

from functools import partial

from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.errors import TooLarge
from cpsched.domain.features import FEATURES, Support
from cpsched.domain.search import Method, Search
from cpsched.kernels.bounding.support import CUT, ENUMERATION
from cpsched.kernels.loading import loader
from cpsched.solving.auto.makespan_bounds import MakespanBounder
from cpsched.solving.auto.proving import FROM_BELOW, Prover

# An enumeration seeks new cuts only where rows are dear. With this it does even where they are few.
SECONDS_PER_ROW = 1e-3
CUTTING_SECONDS = 10  # ample: the search's own limit still holds


def _after_cut(search: Search, *stages: Support) -> tuple[Prover, MakespanBounder]:
    """Refuses what `auto` would leave these stages out of, so that no other passes for them."""
    problem = Problem.of(search.project, search.criterion, search.bounds)
    for stage in stages:
        stage.require(problem.needs)
    prover = Prover(search, reduce(problem))
    for stage in stages:
        if obstacle := stage.obstacle(prover.problem):
            raise TooLarge(f"{stage.name} is left out: {obstacle}")
    bounder = MakespanBounder(prover, loader.prepared())
    bounder.cut(CUTTING_SECONDS)
    search.checkpoint()
    if not prover.cuts:
        raise TooLarge("no cut was found")
    return prover, bounder


def _cut(search: Search) -> None:
    """The cut's own bound, and then CP-SAT with the cut among its rows."""
    prover, _ = _after_cut(search, CUT)
    prover.refute(FROM_BELOW, 1, lambda: False)


def _enumerate(search: Search, backward: bool) -> None:
    _, bounder = _after_cut(search, ENUMERATION, CUT)
    bounder.ways = [bounder.ways[backward]]
    bounder.ways[0].seconds_per_row = SECONDS_PER_ROW
    bounder.enumerate(lambda: False)
    if not bounder.ways:
        raise TooLarge("the enumeration ran out of room")


STAGES = {
    name: Method(
        name, run, switches={"energy": True}, features=FEATURES, load=lambda _: loader.load()
    )
    for name, run in (
        ("auto:cut", _cut),
        ("auto:forward", partial(_enumerate, backward=False)),
        ("auto:backward", partial(_enumerate, backward=True)),
    )
}
"""No plug-in can have a colon in its name."""
