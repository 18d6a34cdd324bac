"""The criterion against a swept parameter.

A mean over whichever instances have a schedule at each value can rise where every instance falls.
So a line is one scenario, or a mean over scenarios that are the same all along it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from statistics import fmean
from typing import NamedTuple

from cpsched.domain.search import Option
from cpsched.studies.sweep.analysis import Analysis, defines_question, grouped, spelled
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.splits import level_order

MOST_DRAWN = 8
Values = dict[Option, float]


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


def _values(runs: Sequence[Record], key: str, of: Callable[[list[Record]], float | None]) -> Values:
    cells = grouped(runs, lambda record: record.parameters[key])
    return {level: value for level, own in cells.items() if (value := of(own)) is not None}


def _best(runs: list[Record]) -> float | None:
    return min((r.value for r in runs if r.value is not None), default=None)


def _mean_of_all(runs: list[Record]) -> float | None:
    values = [r.value for r in runs if r.value is not None]
    return fmean(values) if len(values) == len(runs) else None


def trend(analysis: Analysis, key: str, records: Sequence[Record]) -> Trend:
    """Against a bound or resource, the best value found. Against a setting, each contender's."""
    runs = [record for record in records if key in record.parameters]
    others = [k for k in analysis.swept if defines_question(k) and k not in (key, "minimize")]

    def scenario(record: Record) -> tuple[str, ...]:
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
    common = None
    lines: dict[str, Values]
    if not defines_question(key) or len(scenarios) > MOST_DRAWN:
        of = _best if defines_question(key) else _mean_of_all
        lines, common = {}, 0
        variants = grouped(runs, lambda record: record.variant or "")
        for variant, alike in variants.items():  # each may mean another thing by the criterion
            series = grouped(
                alike, lambda r: "mean" if defines_question(key) else analysis.contender(r, [key])
            )
            means, count = _means(
                {
                    _tagged(name, variant * (len(variants) > 1)): {
                        s: _values(r, key, of) for s, r in grouped(own, scenario).items()
                    }
                    for name, own in sorted(series.items())
                }
            )
            lines, common = lines | means, common + count
    else:
        bests = [_values(own, key, _best) for own in scenarios.values()]
        lines = dict(zip(_names(list(scenarios)), bests, strict=True))
    levels = sorted({record.parameters[key] for record in runs}, key=level_order)
    return Trend(levels, lines, len(scenarios), common, infeasible, unsolved, unproved)


def _tagged(name: str, variant: str) -> str:
    return f"{name} [{variant}]" if variant else name


def _names(scenarios: Sequence[tuple[str, ...]]) -> list[str]:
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


def _means(series: dict[str, dict[Hashable, Values]]) -> tuple[dict[str, Values], int]:
    """A line leaves out the values at which it has no schedule at all."""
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
