"""The process in which a sweep's runs happen, one after another."""

import gc
import pickle
import platform
import sys
import threading
import warnings
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from cpsched.domain.clock import monotonic
from cpsched.domain.errors import InputError, MethodError
from cpsched.domain.notes import with_reading
from cpsched.domain.settings import available_cores
from cpsched.engines.processes import Send, serve
from cpsched.solving.supervision import THREAD_NAME
from cpsched.studies.compare.relaxation import relax
from cpsched.studies.sweep import parameters as p
from cpsched.studies.sweep.machine import usable_memory
from cpsched.studies.sweep.task import HANG_SECONDS, Outcome, Task
from cpsched.studies.sweep.warm_start import solve_from
from cpsched.version import __version__

_LIBRARIES = ("ortools", "numpy", "scipy", "networkx", "numba", "pyjobshop", "gurobipy", "cplex")


@cache
def environment() -> dict[str, Any]:
    versions = {"cpsched": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):  # Linux names the model only here
        processor = (
            Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0].strip("\t: ")
        )
    return {
        "versions": versions,
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor,
        "cores": available_cores(),
        "memory_gb": round(usable_memory() / 2**30, 1),
    }


@cache
def _set_aside_libraries(modules_loaded: int) -> None:
    """Else the collector now and then walks all their objects, for 0.1 s of some run's time."""
    gc.collect()
    gc.freeze()


def _still_searching() -> bool:
    searches = [thread for thread in threading.enumerate() if thread.name == THREAD_NAME]
    for thread in searches:
        thread.join(HANG_SECONDS)
    return any(thread.is_alive() for thread in searches)


def _run(task: Task, send: Send) -> None:
    method, formulation = pickle.loads(task.code)
    settings = p.settings_of(task.parameters)
    with warnings.catch_warnings(record=True) as given:
        method.load(settings.workers)
    if texts := tuple(str(each.message) for each in given if each.category is RuntimeWarning):
        send("warnings", texts)
    _set_aside_libraries(len(sys.modules))
    send("started", environment())
    began = monotonic()
    project = p.varied_project(task.instance.read(), task.parameters)
    goal = p.goal_of(project, task.parameters, task.optima)
    result = solve_from(task.starts, project, goal, method, settings)
    result = with_reading(result, task.instance.reading)
    seconds, document = monotonic() - began, result.to_dict()
    if _still_searching():
        send("failed", Outcome("hung", seconds, "did not stop at the time limit", document))
        return
    send("solved", outcome := Outcome(str(result.status), seconds, result=document))
    if formulation:
        with suppress(InputError, MethodError):  # the run stands without its LP bound
            outcome.lp_bound = relax(project, goal, formulation, result.settings)
    send("failed" if _still_searching() else "done", outcome)


def _work(task: Task, send: Send, interrupt: threading.Event) -> None:
    try:
        _run(task, send)
    except InputError as error:
        send("done", Outcome("refused", error=str(error)))
    except MemoryError:
        send("failed", Outcome("out_of_memory", error="memory could not be allocated"))
    except Exception as error:
        cause = str(error) if isinstance(error, MethodError) else repr(error)
        send("failed" if _still_searching() else "done", Outcome("error", error=cause))


if __name__ == "__main__":
    serve(_work)
