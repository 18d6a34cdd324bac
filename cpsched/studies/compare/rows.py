"""Runs as rows and sentences, which every form of a comparison's table shares."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from cpsched.domain.errors import InputError, counted
from cpsched.domain.numbers import Exact
from cpsched.domain.settings import options_text
from cpsched.studies.compare.run import Run

Cell: TypeAlias = str | float | Exact | None
# The heading for people, and for a CSV file.
_COLUMNS = {
    "instance": "instance",
    "method": "method",
    "variables": "variables",
    "constraints": "constraints",
    "non-zeros": "nonzeros",
    "build s": "build_seconds",
    "LP bound": "lp_bound",
    "status": "status",
    "objective": "objective",
    "bound": "bound",
    "gap %": "gap_percent",
    "nodes": "nodes",
    "first s": "seconds_to_first",
    "best s": "seconds_to_best",
    "solve s": "solve_seconds",
    "total s": "seconds",
}


def _row(run: Run) -> list[Cell]:
    result, statistics = run.result, run.result.statistics
    failure = "refused" if isinstance(run.error, InputError) else "failed"
    seconds = None if run.error else result.seconds
    return [
        run.instance,
        result.method,
        *(statistics.get(key) for key in ("variables", "constraints", "nonzeros", "build_seconds")),
        run.lp_bound,
        failure if run.error else str(result.status),
        result.objective,
        result.bound,
        None if result.gap is None else 100 * result.gap,
        statistics.get("nodes"),
        result.seconds_to_first,
        result.seconds_to_best,
        None if seconds is None else seconds - statistics.get("build_seconds", 0),
        seconds,
    ]


def full_table(runs: Sequence[Run]) -> tuple[list[str], list[list[Cell]]]:
    """With the terms of each run, for a program to read."""
    terms = [_terms(run) for run in runs]
    keys = list(dict.fromkeys(key for each in terms for key in each))
    rows = [[*_row(run), *map(each.get, keys)] for run, each in zip(runs, terms, strict=True)]
    return [*_COLUMNS.values(), *keys], rows


def short_table(runs: Sequence[Run]) -> tuple[list[str], list[list[Cell]]]:
    """For people. An only instance needs no column."""
    skip = int(len({run.instance for run in runs}) == 1)
    return list(_COLUMNS)[skip:], [_row(run)[skip:] for run in runs]


def _terms(run: Run) -> dict[str, Cell]:
    settings = run.result.settings
    sizes = {key: run.result.statistics.get(key) for key in ("horizon", "modes")}
    limits = {"time_limit": settings.time_limit, "workers": settings.workers, "seed": settings.seed}
    return {**sizes, **limits, **settings.options}


def _sizes(runs: Sequence[Run]) -> Iterator[str]:
    """A method may report either size or neither, and its model may differ from the others."""
    instances: dict[str, dict[str, list[str]]] = {}
    for run in runs:
        sizes = run.result.statistics
        parts = [f"horizon {sizes['horizon']}"] if "horizon" in sizes else []
        parts += [f"{sizes['modes']} modes"] if "modes" in sizes else []
        if text := " and ".join(parts):
            instances.setdefault(run.instance, {}).setdefault(text, []).append(run.result.method)
    for instance, groups in instances.items():
        for text, methods in groups.items():
            where = "in each model" if len(groups) == 1 else f"for {', '.join(methods)}"
            yield f"{instance}: {text} {where}."


def run_notes(runs: Sequence[Run]) -> Iterator[str]:
    if runs:
        goal, settings = runs[0].result.goal, runs[0].result.settings
        yield (
            f"Each run: {goal}; time limit {settings.time_limit:g} s, "
            f"{counted(settings.workers, 'worker')}, seed {settings.seed}."
        )
    groups: dict[str, dict[str, None]] = {}
    for run in runs:
        text = options_text(run.result.settings.options)
        groups.setdefault(text, {})[run.result.method] = None
    yield from (f"{', '.join(methods)}: {text}." for text, methods in groups.items() if text)
    yield from _sizes(runs)
    if any(r.result.gap != 0 and (v := r.result.objective) is not None and v <= 0 for r in runs):
        yield "The gap is relative to the objective's absolute value; an objective of 0 has none."
    for run in runs:
        yield from (f"{run.result.method} on {run.instance}: {note}" for note in run.result.notes)
        if isinstance(run.error, InputError):
            yield f"Refused: {run.result.method} on {run.instance}: {run.error}"
