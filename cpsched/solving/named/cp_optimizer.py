"""The method `cp-optimizer`: a plain interval model on IBM's CP Optimizer."""

from cpsched.domain.search import Search
from cpsched.engines.cp_optimizer import run as engine
from cpsched.solving.named.preparation import prepare


def run(search: Search) -> None:
    engine.executable()  # a missing package is refused even if analysis settles the question
    claims, start = prepare(search)
    search.checkpoint()
    engine.solve(claims.problem, start, search, claims.plan, claims.bound)
