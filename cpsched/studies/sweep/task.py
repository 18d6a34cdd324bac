"""One run, sent to a worker process and watched from outside, so that it always has an outcome."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import psutil
from attrs import define, field, frozen

from cpsched.domain.clock import monotonic
from cpsched.domain.numbers import Exact
from cpsched.domain.schedule import Schedule
from cpsched.engines.processes import Child, Ending, borrowed
from cpsched.studies.sweep.instances import Instance
from cpsched.studies.sweep.machine import usable_memory
from cpsched.studies.sweep.parameters import Parameters

WORKER = "cpsched.studies.sweep.worker"
FAILURES = ("error", "crashed", "hung", "out_of_memory", "refused", "skipped")
HANG_SECONDS = 3.0
START_SECONDS = 300.0
MEMORY_SHARE = 0.9
_POLL_SECONDS = 0.2


@frozen
class Task:
    instance: Instance
    code: bytes
    """The method, and its formulation if the LP bound is wanted, pickled by value if need be."""
    parameters: Parameters
    optima: Mapping[str, Exact] = field(factory=dict)
    memory_limit: int | None = None
    jobs: int = 1
    """How many runs share the machine's memory, where no limit is given."""
    starts: Mapping[str, Schedule] = field(factory=dict)
    """The schedules behind `optima`, if the run takes a warm start."""


@define
class Outcome:
    status: str
    seconds: float | None = None
    error: str | None = None
    result: dict[str, Any] | None = None
    lp_bound: float | None = None
    environment: dict[str, Any] | None = None
    warnings: tuple[str, ...] = ()
    """Those given while the method was loaded."""


def memory_for(task: Task, granted: int | None = None) -> float:
    """The bytes that a run may take. `granted` is the limit of the Dask worker, if it has one."""
    whole = MEMORY_SHARE * min(usable_memory(), granted or usable_memory())
    return min(whole, task.memory_limit * 10**6) if task.memory_limit else whole / task.jobs


def execute(
    task: Task, cancelled: Callable[[], bool], granted: int | None = None
) -> Outcome | None:
    """None if cancelled."""
    if cancelled():
        return None
    allowed = 1.1 * float(task.parameters["time_limit"]) + 1 + 2 * HANG_SECONDS
    most_bytes = memory_for(task, granted)
    with borrowed(WORKER) as child:
        child.send(task)
        began = monotonic()
        kill_at, environment = began + START_SECONDS, None
        warnings: tuple[str, ...] = ()
        solved: Outcome | None = None
        outcome: Outcome | None = None
        while outcome is None:
            kind, content = child.event(_POLL_SECONDS)
            now = monotonic()
            if cancelled():
                return None
            if kind == "warnings":
                warnings = content
            elif kind == "started":
                began, kill_at, environment = now, now + allowed, content
            elif kind == "solved":  # its LP bound may follow, with a time limit of its own
                kill_at, solved = now + allowed, content
            elif kind in ("done", "failed"):
                child.reusable, outcome = kind == "done", content
            elif kind == "died":
                outcome = solved or Outcome("crashed", error=_ending(content))
            elif now > kill_at:
                outcome = solved or Outcome("hung", error="was killed past the time limit")
            elif kind == "nothing" and _resident_bytes(child, bool(environment)) > most_bytes:
                excess = f"took more than {most_bytes / 10**6:.0f} MB"
                outcome = solved or Outcome("out_of_memory", error=excess)
    outcome.environment, outcome.warnings = environment, warnings
    if outcome.seconds is None:
        outcome.seconds = now - began
    return outcome


def _ending(ending: Ending) -> str:
    if ending.status == -9:
        said = f": {ending.last_words}" if ending.last_words else ""
        return f"the process was killed, perhaps by the system for lack of memory{said}"
    return f"the process ended with {ending}"


def _resident_bytes(child: Child, started: bool) -> int:
    """Before the run starts, a process below the child is the compiler, which is no part of it."""
    with suppress(psutil.Error):
        process = psutil.Process(child.pid)
        below = process.children(recursive=True) if started else ()
        return sum(each.memory_info().rss for each in (process, *below))
    return 0
