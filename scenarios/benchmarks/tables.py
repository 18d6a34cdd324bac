"""The tables of docs/benchmarks.md and of the README. Each asks for the runs that it rests on."""

import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath
from statistics import fmean
from typing import NamedTuple

from cpsched.formats.known_values.entry import Known
from cpsched.formats.samples.listing import read_sample
from cpsched.studies.sweep.analysis import SHIFT

from .runs import GENERATED, Key, Run

Lookup = Callable[[Key], Run]
Row = dict[str, object]
HELD_OUT = {
    "j30-other": "PSPLIB's multi-mode J30",
    "mmlib50-other": "MMLIB50",
    "mmlib100-other": "MMLIB100",
    "mmlib-plus-other": "MMLIB+, 50 activities",
    "j120-open": "PSPLIB's single-mode J120, open files",
}
NAMES = {"auto": "cpsched", "pyjobshop": "PyJobShop", "cp-optimizer": "CP Optimizer"}
PAIR = ("auto", "pyjobshop")


class Case(NamedTuple):
    name: str
    known: Known
    run: Run


def cases(
    lookup: Lookup,
    sample: str,
    method: str = "auto",
    question: str = "makespan",
    limit: int = 10,
    without: str = "",
    every: int = 1,
) -> list[Case]:
    return [
        Case(
            PurePosixPath(entry.file).stem,
            entry.known,
            lookup(Key(entry.file, question, method, limit, without)),
        )
        for entry in read_sample(sample).entries[::every]
    ]


def _fixed(value: float, places: int = 2) -> str:
    return f"{round(value, places) + 0.0:,.{places}f}".replace("-", "−")


def _percent(shares: Iterable[float]) -> str:
    return _fixed(100 * fmean(listed)) if (listed := list(shares)) else ""


def _own_gap(run: Run) -> float:
    return 1 - (run.bound or 0) / run.value if run.value else 0


def _time(own: list[Case]) -> float:
    return math.exp(fmean(math.log(case.run.seconds + SHIFT) for case in own)) - SHIFT


def _figures(own: list[Case], *columns: str) -> Row:
    """The shares are means over the runs that found a schedule."""
    ends = [(known, run) for _, known, run in own if run.value is not None]
    row = {
        "files": len(own),
        "with a schedule": len(ends),
        "proved": sum(case.run.proved for case in own),
        "infeasible": sum(case.run.status == "infeasible" for case in own),
        "makespan %": _percent(r.value / k.upper - 1 for k, r in ends if k.upper),
        "bound %": _percent((r.bound or 0) / k.lower - 1 for k, r in ends if k.lower),
        "own gap %": _percent(_own_gap(run) for _, run in ends),
        "time s": _fixed(_time(own), 3),
    }
    return {column: row[column] for column in columns}


_USUAL = ("proved", "makespan %", "bound %", "own gap %", "time s")


def _against_pyjobshop(lookup: Lookup, samples: Iterable[str], *columns: str) -> Iterator[Row]:
    for sample in samples:
        for method in PAIR:
            figures = _figures(cases(lookup, sample, method), "files", *columns)
            yield {"sample": f"`{sample}`", "method": NAMES[method]} | figures


def readme(lookup: Lookup) -> Iterator[Row]:
    for sample, title in HELD_OUT.items():
        own, other = (_figures(cases(lookup, sample, m), "files", *_USUAL) for m in PAIR)
        yield {
            "set": title,
            "files": own["files"],
            "cpsched gap, %": own["makespan %"],
            "PyJobShop gap, %": other["makespan %"],
            "cpsched proved": own["proved"],
            "PyJobShop proved": other["proved"],
            "cpsched bound, %": own["bound %"],
        }


def held_out(lookup: Lookup) -> Iterator[Row]:
    return _against_pyjobshop(lookup, HELD_OUT, "with a schedule", *_USUAL)


def suites(lookup: Lookup) -> Iterator[Row]:
    for sample in ("j30", "j30-hard", "mmlib50", "mmlib100", "mmlib-plus", "mmlib-plus-100"):
        limit = 30 if sample == "j30-hard" else 10
        figures = _figures(cases(lookup, sample, limit=limit), "files", *_USUAL)
        yield {"suite": f"`{sample}`", "limit s": limit} | figures


def more_time(lookup: Lookup) -> Iterator[Row]:
    for sample, every in (("mmlib-plus", 2), ("mmlib-plus-100", 4)):
        for limit in (1, 10, 60):
            own = cases(lookup, sample, limit=limit, every=every)
            yield {"suite": f"`{sample}`", "limit s": limit} | _figures(own, "files", *_USUAL[:-1])


def switches(lookup: Lookup) -> Iterator[Row]:
    samples = ("j30-other", "mmlib50-other", "mmlib100-other")
    for switch in ("", "relax", "energy", "anneal"):
        own = [case for sample in samples for case in cases(lookup, sample, without=switch)]
        name = f"without `{switch}`" if switch else "`auto`"
        yield {"method": name} | _figures(own, "files", "proved", "makespan %", "bound %", "time s")


def lags(lookup: Lookup) -> Iterator[Row]:
    samples = ("lags-j30", "lags-ubo50", "lags-ubo100")
    columns = ("with a schedule", "proved", "infeasible", "makespan %", "time s")
    return _against_pyjobshop(lookup, samples, *columns)


def mplib(lookup: Lookup) -> Iterator[Row]:
    columns = ("with a schedule", "proved", "makespan %", "own gap %")
    return _against_pyjobshop(lookup, ["mplib"], *columns)


def criteria(lookup: Lookup) -> Iterator[Row]:
    for question in ("makespan", "flow_time", "cost", "tardiness", "lateness", "sum"):
        runs = {
            method: cases(lookup, "mmlib50-other", method, question, every=2)
            + cases(lookup, "mmlib-plus-other", method, question, every=4)
            for method in ("auto", "cp-optimizer")
        }
        for method, own in runs.items():
            values = ((a.run.value, b.run.value) for a, b in zip(own, runs["auto"], strict=True))
            yield {
                "question": f"`{question}`",
                "method": NAMES[method],
                **_figures(own, "with a schedule", "proved", "own gap %"),
                "widest gap %": _fixed(100 * max(_own_gap(case.run) for case in own), 1),
                "above cpsched %": _percent(a / b - 1 for a, b in values if a is not None and b),
            }


def mista(lookup: Lookup) -> Iterator[Row]:
    for name, _, run in cases(lookup, "mista", question="delay"):
        delay, bound = (
            "" if mean is None else round(mean * run.activities) for mean in (run.value, run.bound)
        )
        yield {"file": name, "activities": run.activities, "delay": delay, "lower bound": bound}


def investment(lookup: Lookup) -> Iterator[Row]:
    for name, known, run in cases(lookup, "investment", question="investment", limit=30):
        yield {
            "file": name,
            "listed as": "optimal" if known.lower == known.upper else "open",
            "listed": known.upper,
            "found": run.value,
            "lower bound": run.bound,
        }


def _variant(lookup: Lookup, sample: str, question: str) -> Iterator[Row]:
    own = cases(lookup, sample, question=question, limit=60)
    yield {
        "sample": f"`{sample}`",
        **_figures(own, "files", "proved", "infeasible"),
        "as published": sum(run.proved and run.value == known.upper for _, known, run in own),
        "most time s": _fixed(max(case.run.seconds for case in own)),
    }


def stock(lookup: Lookup) -> Iterator[Row]:
    return _variant(lookup, "stock", "makespan")


def earliness(lookup: Lookup) -> Iterator[Row]:
    return _variant(lookup, "earliness-tardiness", "timing")


def other_sets(lookup: Lookup) -> Iterator[Row]:
    for sample in ("rg300", "boctor"):
        columns = ("files", "proved", "makespan %", "own gap %", "time s")
        yield {"sample": f"`{sample}`"} | _figures(cases(lookup, sample), *columns)


def large(lookup: Lookup) -> Iterator[Row]:
    for size in (100, 1_000, 10_000):
        run = lookup(Key(f"{GENERATED}{size}", "makespan", "auto", 10, ""))
        yield {
            "activities": f"{size:,}",
            "first schedule, s": "" if run.first_seconds is None else _fixed(run.first_seconds, 3),
            "makespan": run.value,
            "lower bound": run.bound,
            "time, s": _fixed(run.seconds, 1),
            "peak memory, MB": run.megabytes,
        }


TABLES = {
    table.__name__.replace("_", "-"): table
    for table in (
        *(readme, held_out, suites, more_time, switches, lags, mplib),
        *(criteria, mista, investment, stock, earliness, other_sets, large),
    )
}
# Their files cannot be had as they were measured, so they are measured only if they are named.
FROM_MINIZINC = ("investment", "earliness")


def keys_of(names: Iterable[str]) -> list[Key]:
    """In the order of the files, so that a drift in the machine's speed hits all methods alike."""
    asked: set[Key] = set()

    def note(key: Key) -> Run:
        asked.add(key)
        return Run("unknown", None, None, 0, None, 0, None, 0)

    for name in names:
        list(TABLES[name](note))
    return sorted(asked)


def markdown(name: str, lookup: Lookup) -> str:
    rows = list(TABLES[name](lookup))
    cells = [["" if cell is None else str(cell) for cell in row.values()] for row in rows]
    is_text = [any(map(str.isalpha, "".join(column))) for column in zip(*cells, strict=True)]
    lines = [list(rows[0]), ["---" if text else "---:" for text in is_text], *cells]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
