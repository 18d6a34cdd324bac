"""The criterion against a swept parameter.

A mean over whichever instances have a schedule at each value can rise where every instance falls.
So a line is one scenario, or a mean over scenarios that are the same all along it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from cpsched.domain.search import Option
from cpsched.studies.sweep.analysis import Analysis, defines_question, grouped, spelled
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import level_order

MOST_DRAWN = 8
Scenario = tuple[str, ...]
Values = dict[Option, float]
Measure = Callable[[list[Record]], float | None]
Series = dict[str, dict[Scenario, list[Record]]]
"""For each line, the runs of each of its scenarios."""


class Trend(NamedTuple):
    """A *scenario* is a question apart from the parameter."""

    levels: list[Option]
    lines: dict[str, Values]
    scenarios: int
    common: int | None
    """How many scenarios each mean is over. None if each is drawn."""
    infeasible: Counter[Option]
    unsolved: Counter[Option]
    """Scenarios with no schedule and no proof that there is none."""
    unproved: int
    """Scenarios at a value whose best schedule is not proved optimal."""
    doubted: dict[str, list[Option]]
    """For each line, the points that rest on a value that is not proved optimal."""
    solved: set[str]
    """The lines that have a schedule somewhere, though it may count in no mean."""


def name_order(name: str) -> list[tuple[int, Any]]:
    """Settings go by their values, so that workers=2 comes before workers=10."""
    return [level_order(part) for part in re.split("[ =]", name)]


def _values(runs: Sequence[Record], key: str, of: Measure) -> Values:
    cells = grouped(runs, lambda record: record.parameters[key])
    return {level: value for level, own in cells.items() if (value := of(own)) is not None}


def _best(runs: list[Record]) -> float | None:
    return min((r.value for r in runs if r.value is not None), default=None)


def _mean_of_all(runs: list[Record]) -> float | None:
    values = [r.value for r in runs if r.value is not None]
    return fmean(values) if len(values) == len(runs) else None


def _best_doubt(runs: list[Record]) -> float | None:
    """1 without a proof, of which one settles a best value."""
    return None if _best(runs) is None else all(r.row["status"] != "optimal" for r in runs)


def _mean_doubt(runs: list[Record]) -> float | None:
    """1 unless every run has a proof."""
    return None if _mean_of_all(runs) is None else any(r.row["status"] != "optimal" for r in runs)


def trend(analysis: Analysis, key: str, records: Sequence[Record]) -> Trend:
    """Against a bound or resource, the best value found. Against a setting, each contender's."""
    runs = [record for record in records if key in record.parameters]
    others = [k for k in analysis.swept if defines_question(k) and k not in (key, "minimize")]

    def scenario(record: Record) -> Scenario:
        return (record.base, record.variant or "", *spelled(record, others))

    scenarios = grouped(runs, scenario)
    infeasible: Counter[Option] = Counter()
    unsolved: Counter[Option] = Counter()
    unproved = 0
    for (_, level), own in grouped(runs, lambda r: (scenario(r), r.parameters[key])).items():
        statuses = {record.row["status"] for record in own}
        if _best(own) is None:
            (infeasible if "infeasible" in statuses else unsolved)[level] += 1
        else:
            unproved += "optimal" not in statuses
    # Each group has its own common scenarios.
    averaged = not defines_question(key) or len(scenarios) > MOST_DRAWN
    groups: list[Series] = []
    if averaged:
        variants = grouped(runs, lambda record: record.variant or "")
        for variant, alike in sorted(variants.items()):  # each may have a criterion of its own
            series = grouped(
                alike, lambda r: "mean" if defines_question(key) else analysis.contender(r, [key])
            )
            tag = variant * (len(variants) > 1)
            groups.append({_tagged(n, tag): grouped(own, scenario) for n, own in series.items()})
    else:
        for name, (each, own) in zip(_names(list(scenarios)), scenarios.items(), strict=True):
            groups.append({name: {each: own}})
    lines: dict[str, Values] = {}
    doubted: dict[str, list[Option]] = {}
    solved: set[str] = set()
    common = 0
    for group in groups:
        means, count = _means(group, key, _best if defines_question(key) else _mean_of_all)
        doubts, _ = _means(group, key, _best_doubt if defines_question(key) else _mean_doubt)
        lines |= {name: means.get(name, {}) for name in group}
        doubted |= {n: [v for v, share in doubts.get(n, {}).items() if share] for n in group}
        solved |= means.keys()
        common += count
    return Trend(
        levels=sorted({record.parameters[key] for record in runs}, key=level_order),
        lines={name: lines[name] for name in sorted(lines, key=name_order)},
        scenarios=len(scenarios),
        common=common if averaged else None,
        infeasible=infeasible,
        unsolved=unsolved,
        unproved=unproved,
        doubted=doubted,
        solved=solved,
    )


def _tagged(name: str, variant: str) -> str:
    return f"{name} [{variant}]" if variant else name


def _names(scenarios: Sequence[Scenario]) -> list[str]:
    """As short as keeps them apart."""
    instances = {scenario[0] for scenario in scenarios}
    files = {name: name.rpartition("/")[2] for name in instances}
    varied = len({scenario[1] for scenario in scenarios}) > 1
    apart = len(set(files.values())) == len(instances)
    return [
        " ".join(
            [_tagged(files[instance] if apart else instance, variant * varied)]
            * (len(instances) > 1 or varied or not settings)
            + [text.removeprefix("resources.") for text in settings]
        )
        for instance, variant, *settings in scenarios
    ]


def _means(group: Series, key: str, of: Measure) -> tuple[dict[str, Values], int]:
    """A line leaves out the values at which it has no schedule at all."""
    series = {
        name: {scenario: _values(runs, key, of) for scenario, runs in own.items()}
        for name, own in group.items()
    }
    levels: dict[str, set[Option]] = defaultdict(set)
    for name, scenarios in series.items():
        for values in scenarios.values():
            for level in values:
                levels[name].add(level)
    complete = [{s for s, v in series[n].items() if v.keys() == own} for n, own in levels.items()]
    common = set.intersection(*complete) if complete else set()
    lines = {
        name: {level: fmean(series[name][s][level] for s in common) for level in own if common}
        for name, own in levels.items()
    }
    return lines, len(common)
