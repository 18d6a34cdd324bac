"""Sends a `Program` to an engine in a child process, and checks what comes back.

The child answers with the events "version", "solution", "bound" and "logged_bound", and ends with
"done", "error", or "refused" and an `InputError`. "done" gives a reason in MathOpt's words.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, TooLarge
from cpsched.domain.limits import SAT_RANGE
from cpsched.domain.search import Option, Search
from cpsched.domain.settings import options_text
from cpsched.engines.floating import FLOAT_RANGE, EngineFailure, largest_number
from cpsched.engines.parameters import engine_parameters, sat_parameters
from cpsched.engines.processes import borrowed
from cpsched.formulations.linear.program import Listener, Program

Job: TypeAlias = dict[str, Any]

GRACE_SECONDS = 0.3
INFEASIBLE = ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED")  # every variable is bounded
_TRUSTED = ("OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND")
_LOGGING = re.compile("display|log|report|output")


class Needs(NamedTuple):
    """What an engine's parameters are chosen from."""

    workers: int
    seed: int
    work: float | None
    """In repeatable mode, the seconds that a counted amount of work should stand for."""
    tolerance: float
    """Small enough that no coefficient makes a unit of it."""
    continuous: bool


class Backend(NamedTuple):
    name: str
    worker: str
    """The module that the child process runs."""
    parameters: Callable[[Needs], dict[str, Option]]
    """Ours. The user's come after them."""


def _largest(engine: str, program: Program, costs: list[int]) -> int:
    """The largest number in the program, which must be within the engine's exact range."""
    largest = largest_number(program)
    sizes = (max(-low, high) for low, high in zip(*program.limits(), strict=True))
    total = sum(map(mul, map(abs, costs), sizes))
    reach, most = (total, SAT_RANGE) if engine == "cpsat" else (largest, FLOAT_RANGE)
    if max(largest, reach) > most:
        raise TooLarge(
            f"the program holds numbers up to {max(largest, reach):.1e}, past the exact range "
            f"of {engine}, {most:.0e}; use coarser units or fewer decimals, or 'interval'"
        )
    return largest


def job_for(backend: Backend, program: Program, search: Search, seconds: float) -> Job:
    """The program and the settings, as the child process takes them."""
    import numpy as np

    engine, costs, matrix = backend.name, program.costs(), program.matrix
    tolerance = min(1e-6, 0.1 / max(1, _largest(engine, program, costs)))
    senses, sides = np.array(program.senses, dtype="U2"), np.array(program.right_sides, dtype=float)
    (lows, highs), hint = program.limits(), program.hint
    real = {variable for variable, domain in program.domains.items() if domain.continuous}
    work = search.work if search.work is not None and math.isfinite(search.work) else None
    ours = backend.parameters(Needs(search.workers, search.seed, work, tolerance, bool(real)))
    chosen = ours | engine_parameters(engine, search.options)
    return {
        "engine": engine,
        "relaxed": False,
        "costs": np.array(costs, dtype=float),
        "least": np.array(lows, dtype=float),
        "most": np.array(highs, dtype=float),
        "integers": [v not in real or engine == "cpsat" for v in range(program.size)],
        "row_starts": matrix.indptr,
        "columns": matrix.indices,
        "values": matrix.data,
        "lower": np.where(senses == "<=", -np.inf, sides),
        "upper": np.where(senses == ">=", np.inf, sides),
        "hint": hint if hint is None or isinstance(hint, Mapping) else dict.fromkeys(hint, 1),
        "seed": search.seed,
        "options": sat_parameters(chosen) if engine == "cpsat" else chosen,
        "seconds": seconds,
    }


def events(backend: Backend, job: Job, search: Search) -> Iterator[tuple[str, Any]]:
    """The last event is "done", unless the time is up and the engine does not stop."""
    end = monotonic() + job["seconds"]
    engine, kill_at = backend.name, math.inf
    given = engine_parameters(engine, search.options)
    threads = given.get("threads", search.workers)  # HiGHS sets them only once in a process
    with borrowed(backend.worker, group=threads) as child:
        child.send(job)
        while not child.reusable and monotonic() < kill_at:
            if kill_at == math.inf and (search.stopped or monotonic() > end):
                child.send(None)
                kill_at = monotonic() + GRACE_SECONDS
            kind, content = child.event(0.02)
            if kind == "died":
                raise EngineFailure(f"the process of {engine} ended with {content}")
            if kind == "refused":
                child.reusable = isinstance(content, TooLarge)  # the job's fault, not the child's
                raise content
            if kind == "error" and given:
                raise InputError(f"{engine} does not take {options_text(given)}: {content}")
            if kind == "error":
                raise EngineFailure(f"{engine} failed: {content}")
            child.reusable = kind == "done"
            yield kind, content


def start_worker(backend: Backend, threads: int) -> None:
    """Have a process ready, so that a timed run does not pay for its start."""
    with borrowed(backend.worker, group=threads) as child:
        child.reusable = child.started.wait()


def run(
    backend: Backend, program: Program, search: Search, listener: Listener, seconds: float
) -> None:
    engine = backend.name

    def report(bound: float, relative_error: float) -> None:
        if math.isfinite(bound):
            margin = 0.01 + relative_error * abs(bound)
            listener.bound(math.ceil(bound - margin) + program.objective.constant)

    # A bound is known in the log by its column, which a user's parameter could move.
    reads_log = not any(map(_LOGGING.search, engine_parameters(engine, search.options)))
    for kind, content in events(backend, job_for(backend, program, search, seconds), search):
        if kind == "version":
            search.versions[engine] = content
        elif kind == "bound":
            report(content, 1e-11)
        elif kind == "solution" and not program.violated(found := program.solution(content)):
            listener.solution(found)
        elif kind == "logged_bound" and reads_log:
            report(content, 1e-6)  # a log has about seven digits
        elif kind == "done":
            if content["nodes"] is not None:
                search.statistics["nodes"] = max(0, content["nodes"])
            if content["reason"] in INFEASIBLE:
                listener.infeasible()
            elif content["reason"] not in _TRUSTED:
                raise EngineFailure(f"{engine} ended with {content['reason']}: {content['detail']}")
            else:
                if content["values"] is not None:
                    if broken := program.violated(found := program.solution(content["values"])):
                        row = program.row_names[broken[0]]
                        raise EngineFailure(f"{engine}'s solution breaks {row}")
                    listener.solution(found)
                report(content["bound"], 0 if engine == "cpsat" else 1e-11)
