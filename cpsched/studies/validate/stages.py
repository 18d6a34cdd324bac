"""Stages of `auto` as methods that only `validate` knows.

A small project is proved before `auto` reaches the cut, the enumeration or the prices, so asking
`auto` does not test them.
"""

from functools import partial

from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.errors import TooLarge
from cpsched.domain.features import FEATURES, Support
from cpsched.domain.search import Method, Search
from cpsched.kernels.bounding.support import CUT, ENUMERATION
from cpsched.kernels.loading import loader
from cpsched.kernels.pricing.driver import PRICING
from cpsched.solving.auto import priced_proof
from cpsched.solving.auto.cost_bounds import COST_CUT, CostBounder
from cpsched.solving.auto.makespan_bounds import MakespanBounder
from cpsched.solving.auto.proving import FROM_BELOW, WITH_LP, Prover

# An enumeration seeks new cuts only where rows are dear. With this it does even where they are few.
SECONDS_PER_ROW = 1e-3
CUTTING_SECONDS = 10  # ample: the search's own limit still holds
PRICING_SECONDS = 1  # over many periods it would take all that it is given, and leave no proof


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


def _with_a_schedule(search: Search, stage: Support) -> Prover:
    """These stages work on what would beat a schedule."""
    problem = Problem.of(search.project, search.criterion, search.bounds)
    stage.require(problem.needs)
    prover = Prover(search, reduce(problem))
    facts = [prover.problem.horizon] * (stage is PRICING)
    if obstacle := stage.obstacle(prover.problem, *facts):
        raise TooLarge(f"{stage.name} is left out: {obstacle}")
    prover.offer(first_plans(prover.problem))
    prover.refute(WITH_LP, 1, lambda: search.best is not None)
    search.checkpoint()
    return prover


def _price(search: Search) -> None:
    """The prices' own bound, and then CP-SAT within the windows that they leave."""
    prover = _with_a_schedule(search, PRICING)
    prover.price(loader.prepared().ascend, PRICING_SECONDS)
    prover.refute(WITH_LP, 1, lambda: False)


def _waste(search: Search) -> None:
    """Each value from the prices' bound upward, refuted by the row on the waste."""
    prover = _with_a_schedule(search, PRICING)
    if obstacle := priced_proof.PRICED_PROOF.obstacle(prover.problem):
        raise TooLarge(f"{priced_proof.PRICED_PROOF.name} is left out: {obstacle}")
    prover.price(loader.prepared().ascend, PRICING_SECONDS)
    priced_proof.raise_bound(prover, lambda: False, lambda: False)
    search.checkpoint()
    raise TooLarge("the prices leave too many choices")


def _cost(search: Search) -> None:
    """The cut's own bound, and then the enumeration, or else CP-SAT with the cut as a row."""
    prover = _with_a_schedule(search, COST_CUT)
    bounder = CostBounder(prover, loader.prepared())
    bounder.cut(CUTTING_SECONDS)
    bounder.enumerate(lambda: False, CUTTING_SECONDS)
    prover.refute(WITH_LP, 1, lambda: False)


STAGES = {
    name: Method(
        name, run, switches={"energy": True}, features=FEATURES, load=lambda _: loader.load()
    )
    for name, run in (
        ("auto:cut", _cut),
        ("auto:forward", partial(_enumerate, backward=False)),
        ("auto:backward", partial(_enumerate, backward=True)),
        ("auto:prices", _price),
        ("auto:waste", _waste),
        ("auto:cost", _cost),
    )
}
"""No plug-in can have a colon in its name."""
