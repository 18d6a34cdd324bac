"""Stages of `auto` as methods of their own. A small project is over before `auto` reaches them.

cpsched validate --generate 450 --minimize makespan --plugin stages.py \\
    --methods interval,cut,forward,backward
"""

from functools import partial

from cpsched import Criterion, InputError
from cpsched.analysis.problem import Problem
from cpsched.analysis.reduction import reduce
from cpsched.domain.features import FEATURES
from cpsched.kernels.annealing import arrays
from cpsched.kernels.loading import loader
from cpsched.plugins import Method, Search, register
from cpsched.solving.auto.packing import Packer
from cpsched.solving.auto.proving import FROM_BELOW, Prover


def _with_cut(search: Search) -> tuple[Prover, Packer]:
    if search.criterion is not Criterion.MAKESPAN:
        raise InputError("these stages are for the makespan")
    prover = Prover(search, reduce(Problem.of(search.project, search.criterion, search.bounds)))
    packer = Packer(prover, loader.prepared())
    if not arrays.obstacle(prover.problem):
        packer.cut(10)
    return prover, packer


def cut(search: Search) -> None:
    """The cut's own bound, and then CP-SAT with the cut among its rows."""
    prover, _ = _with_cut(search)
    prover.refute(FROM_BELOW, 1, lambda: False)


def enumerated(search: Search, way: int) -> None:
    """The enumeration in one direction, or CP-SAT for a project that it cannot take."""
    prover, packer = _with_cut(search)
    if not packer.ways:
        prover.refute(FROM_BELOW, 1, lambda: False)
        return
    search.statistics["enumerated"] = 1
    packer.ways = [packer.ways[way]]
    packer.ways[0].seconds_per_row = 1e-3  # so that it seeks cuts even where rows are few
    packer.enumerate(lambda: False)


METHODS = [
    Method(name, run, switches={"energy": True}, features=FEATURES, load=lambda _: loader.load())
    for name, run in (
        ("cut", cut),
        ("forward", partial(enumerated, way=0)),
        ("backward", partial(enumerated, way=1)),
    )
]
for method in METHODS:
    register(method)
