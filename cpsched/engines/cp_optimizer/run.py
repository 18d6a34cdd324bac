"""Sends a problem to CP Optimizer's child process, and decides what to believe of its answer."""

import math
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from shutil import which

from attrs import evolve

from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.errors import InputError
from cpsched.domain.search import Option, Search
from cpsched.engines import jobs

BRANCHES_PER_SECOND = 5_000  # in repeatable mode
_SEEDS = 2 * 10**9


def _parameters(needs: jobs.Needs) -> dict[str, Option]:
    ours: dict[str, Option] = {
        "Workers": needs.workers,
        "RandomSeed": needs.seed % _SEEDS,
        "OptimalityTolerance": 0,  # the default tolerances call a near miss optimal
        "RelativeOptimalityTolerance": 0,
    }
    if needs.work is not None and needs.work * BRANCHES_PER_SECOND < 2**53:
        ours["BranchLimit"] = math.ceil(needs.work * BRANCHES_PER_SECOND)
    return ours


BACKEND = jobs.Backend("cp-optimizer", "cpsched.engines.cp_optimizer.worker", _parameters)


def executable() -> str:
    """That of the package cplex. Refuses if it or docplex is missing."""
    found = None
    with suppress(metadata.PackageNotFoundError):
        files = (file for file in metadata.files("cplex") or () if file.stem == "cpoptimizer")
        found = next((which(str(file.locate())) for file in files), None)
    if found is None or find_spec("docplex") is None:
        raise InputError(
            f"the method cp-optimizer needs the package {'docplex' if found else 'cplex'}; "
            "install it with: pip install 'cpsched[cplex]'"
        )
    return found


def start_worker(workers: int) -> None:
    """Have a process ready, so that a timed run does not pay for its start."""
    executable()
    jobs.start_worker(BACKEND, workers)


def whole_bound(bound: float) -> int:
    """The objective is whole, so a bound is rounded up, unless it may be above by an error."""
    return math.ceil(bound - 0.01 - 1e-9 * abs(bound))


def solve(
    problem: Problem,
    start: Plan | None,
    search: Search,
    on_plan: Callable[[Plan], None],
    on_bound: Callable[[float], None],
) -> None:
    """Bounds are in the units of the objective. Infinity means that there is no plan."""
    job = {
        "executable": executable(),
        "problem": evolve(problem, project=None),
        "start": start,
        "options": _parameters(jobs.Needs(search.workers, search.seed, search.work, 0, False)),
        "seconds": search.seconds_left,
    }
    for kind, content in jobs.events(BACKEND, job, search):
        if kind == "version":
            search.versions[BACKEND.name] = content
        elif kind == "statistics":
            search.statistics |= content
        elif kind == "solution":
            on_plan(content)
        elif kind == "bound":
            on_bound(whole_bound(content))
        elif kind == "done" and content["infeasible"]:
            on_bound(math.inf)
