"""Runs whatever of a study a store does not yet hold."""

import pickle
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import cloudpickle
from attrs import define, field

from cpsched.domain.errors import InputError, counted
from cpsched.domain.search import Method
from cpsched.domain.settings import MOST_WORKERS, available_cores, whole_between
from cpsched.formats.projects.any_format import warn_of
from cpsched.formats.text import Source
from cpsched.solving.registry import formulation_named, method_named
from cpsched.studies.sweep import executors
from cpsched.studies.sweep.instances import Instance
from cpsched.studies.sweep.machine import usable_cores
from cpsched.studies.sweep.parameters import DEFAULTS
from cpsched.studies.sweep.records import flat_rows, read_records
from cpsched.studies.sweep.store import Store, opened
from cpsched.studies.sweep.study import PlannedRun, Study, read_study
from cpsched.studies.sweep.task import FAILURES, Outcome, Task


def sweep(
    study: Source | Mapping[str, Any],
    store: Source,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    oversubscribe: bool = False,
    on_run: Callable[[int, int], None] | None = None,
) -> list[dict[str, Any]]:
    """Run what is missing of a sweep file, or of a dict with its keys, and return all its rows."""
    planned = read_study(study)
    for name, reading in planned.readings.items():
        warn_of(name, reading)
    jobs = jobs_for(planned, jobs, scheduler, oversubscribe)
    run_study(planned, store, jobs, scheduler, retry_failed, on_run)
    return flat_rows(*read_records(store, keys={run.key for run in planned.runs()}))


def jobs_for(study: Study, jobs: int | None, scheduler: str | None, oversubscribe: bool) -> int:
    workers, cores = max(map(int, study.values("workers"))), available_cores()
    if scheduler:
        if jobs is not None:
            raise InputError("on a cluster, the Dask workers' threads set the number of jobs")
        return 1
    if jobs is None:
        jobs = max(1, usable_cores() // workers)
    jobs = whole_between("jobs", jobs, 1, MOST_WORKERS)
    if jobs * workers > cores and not oversubscribe:
        raise InputError(
            f"{jobs} jobs of {workers} workers exceed the {cores} cores, which would distort "
            "the times; lower them, or ask for it with --oversubscribe"
        )
    return jobs


@define
class Forecast:
    runs: int = 0
    to_do: int = 0
    statuses: Counter[str] = field(factory=Counter)
    """Of the runs that are stored."""
    optima: dict[tuple[Instance, str], None] = field(factory=dict)
    """Those that relative bounds still need, or whose schedule a run needs and the store lacks."""
    seconds: float = 0
    """The time limits of all that is to do, added up."""
    longest: float = 0


def _is_due(status: str | None, retry_failed: bool) -> bool:
    return status is None or (retry_failed and status in FAILURES)


def forecast(study: Study, path: Source | None, retry_failed: bool) -> Forecast:
    found = Forecast()
    with ExitStack() as stack:
        exists = path is not None and Path(path).is_file() and Path(path).stat().st_size
        store = stack.enter_context(opened(path)) if path and exists else None
        optima = store.optima() if store else {}
        starts = store.with_starts() if store else set()
        relaxed = {m.name for m in study.methods if study.lp and formulation_named(m.name)}
        for run in study.runs():
            found.runs += 1
            if status := store.status(run) if store else None:
                found.statuses[status] += 1
            if _is_due(status, retry_failed):
                seconds = float(run.parameters["time_limit"]) * (1 + (run.method.name in relaxed))
                found.to_do += 1
                found.seconds += seconds
                found.longest = max(found.longest, seconds)
                for criterion in run.relative_bounds:
                    key = run.instance.digest, criterion
                    if key not in (starts if criterion in run.wanted_starts else optima):
                        found.optima[run.instance, criterion] = None
    if found.optima:
        found.seconds += len(found.optima) * max(map(float, study.values("time_limit")))
    return found


def run_study(
    study: Study,
    path: Source,
    jobs: int,
    scheduler: str | None = None,
    retry_failed: bool = False,
    on_run: Callable[[int, int], None] | None = None,
) -> int:
    """Returns how many runs it made. Each is committed as it ends."""
    code = {method.name: _code(method, study.lp) for method in study.methods}
    venue = executors.cluster(scheduler) if scheduler else executors.local(jobs)
    with venue as executor, opened(path, create=True) as store:
        store.describe(study)
        ahead = forecast(study, path, retry_failed)
        total, done = ahead.to_do + len(ahead.optima), 0

        def advance(steps: int = 1) -> None:
            nonlocal done
            done += steps
            if on_run:
                on_run(done, total)

        def pass_on_warnings(outcome: Outcome) -> None:
            for text in sorted(set(outcome.warnings) - warned):
                warned.add(text)
                warnings.warn(text, RuntimeWarning, stacklevel=1)

        warned: set[str] = set()
        advance(0)
        for (digest, criterion), outcome in executor.completed(_optimum_tasks(study, ahead, jobs)):
            if outcome.result and outcome.result["schedule"]:
                store.add_optimum(digest, criterion, outcome.result)
            pass_on_warnings(outcome)
            advance()
        _warn_of_lost_starts(store, ahead)
        for run, outcome in executor.completed(
            _tasks(study, store, code, jobs, retry_failed, advance)
        ):
            store.add(run, outcome)
            pass_on_warnings(outcome)
            advance()
    return done - len(ahead.optima)


def _warn_of_lost_starts(store: Store, ahead: Forecast) -> None:
    lacking = store.optima().keys() - store.with_starts()
    if lost := [f"the {c} of {i.name}" for i, c in ahead.optima if (i.digest, c) in lacking]:
        warnings.warn(
            f"The store lacks the schedule behind {counted(len(lost), 'relative bound')}, such as "
            f"on {lost[0]}, and none as good was found again. Those runs start without it.",
            RuntimeWarning,
            stacklevel=1,
        )


def _code(method: Method, lp: bool) -> bytes:
    try:
        return bytes(cloudpickle.dumps((method, formulation_named(method.name) if lp else None)))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"the method {method.name} cannot be sent to a worker: {error}") from None


def _optimum_tasks(
    study: Study, ahead: Forecast, jobs: int
) -> Iterator[tuple[tuple[str, str], Task]]:
    code = _code(method_named("auto"), lp=False)
    most = {key: max(study.values(key), key=float) for key in ("time_limit", "workers")}
    for instance, criterion in ahead.optima:
        parameters = {**DEFAULTS, **most, "minimize": criterion}
        yield (
            (instance.digest, criterion),
            Task(instance, code, parameters, {}, study.memory_limit, jobs),
        )


def _tasks(
    study: Study,
    store: Store,
    code: Mapping[str, bytes],
    jobs: int,
    retry_failed: bool,
    advance: Callable[[], None],
) -> Iterator[tuple[PlannedRun, Task]]:
    """The store is asked just before each run, since another sweep may have made it."""
    known = store.optima()
    for run in study.runs():
        if not _is_due(store.status(run), retry_failed):
            continue
        found = {c: known.get((run.instance.digest, c)) for c in run.relative_bounds}
        optima = {criterion: entry[0] for criterion, entry in found.items() if entry}
        if len(optima) < len(found):
            store.add(
                run, Outcome("skipped", error="no schedule was found to set a relative bound by")
            )
            advance()
        else:
            method, memory = code[run.method.name], study.memory_limit
            starts = store.starts(run.instance.digest, run.wanted_starts)
            yield run, Task(run.instance, method, run.parameters, optima, memory, jobs, starts)
