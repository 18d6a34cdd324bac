"""The runs of a store, sorted for a report, and the measures of each. See docs/reports.md."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from statistics import fmean
from typing import TypeVar

from attrs import evolve

from cpsched.domain.settings import option_text
from cpsched.studies.compare.agreement import Answer, disagreements, table_answer
from cpsched.studies.sweep.identity import plain_name
from cpsched.studies.sweep.records import Record

SHIFT = 0.01
MOST_FULLY_CHECKED = 30
K = TypeVar("K", bound=Hashable)


def defines_question(key: str) -> bool:
    return key == "minimize" or key.startswith(("bounds.", "resources."))


def grouped(records: Iterable[Record], key: Callable[[Record], K]) -> dict[K, list[Record]]:
    groups: dict[K, list[Record]] = defaultdict(list)
    for record in records:
        groups[key(record)].append(record)
    return dict(groups)


def spelled(record: Record, keys: Iterable[str]) -> list[str]:
    return [
        f"{key.removeprefix('options.')}={option_text(value)}"
        for key in keys
        if (value := record.parameters.get(key)) is not None
    ]


def mean_seconds(records: Iterable[Record]) -> float:
    """The shifted geometric mean."""
    return math.exp(fmean(math.log(record.seconds + SHIFT) for record in records)) - SHIFT


def excess(value: float | None, base: float | None, noise: float = 0) -> float | None:
    """In per cent of the size of the base, which must not be 0 unless it is met."""
    if base is None or value is None or math.isinf(value):
        return None
    return 0.0 if abs(value - base) <= noise else 100 * (value - base) / abs(base) if base else None


def final_gap(record: Record) -> float | None:
    return None if record.failed or record.gap is None else 100 * record.gap


def path_deviation(record: Record) -> float | None:
    if record.criterion.partition(",")[0] != "makespan":
        return None
    return excess(record.value, record.properties.get("critical_path"))


class Analysis:
    """A *question* is an instance with its goal and limits. A *contender* is a method with its
    settings. Seeds are repetitions. Runs on an earlier version of an instance do not count,
    and a run that is stored under both spellings of its method counts once."""

    def __init__(self, records: Sequence[Record], swept: Sequence[str]) -> None:
        self.stored, self.swept = records, swept
        current = [record for record in records if not record.row.get("outdated")]
        copies = grouped(current, _identity).values()
        self.records = records = [min(runs, key=lambda run: run.failed) for runs in copies]
        self.repeated = len(current) - len(records)
        self._names = {plain_name(r.row["method"]): r.row["method"] for r in reversed(current)}
        self.settings = [key for key in swept if key != "seed" and not defines_question(key)]
        self.contenders = dict(sorted(grouped(records, self.contender).items()))
        self.questions = grouped(current, _question)  # a copy can still disagree
        self._question = {r: question for question, runs in self.questions.items() for r in runs}
        # Each table asks for these again, so they are worked out once.
        self._best: dict[Record, float | None] = {}
        for runs in self.questions.values():
            self._best |= dict.fromkeys(runs, _best(runs))
        self._gap = {r: excess(r.value, self._best[r]) for r in current}
        trials = grouped(current, lambda r: (self._question[r], r.parameters["seed"])).values()
        self._trial = {r: number for number, runs in enumerate(trials) for r in runs}
        self.criteria = dict(sorted(grouped(records, lambda record: record.criterion).items()))

    def method(self, record: Record) -> str:
        """As the store first spelled it."""
        return str(self._names[plain_name(record.row["method"])])

    def contender(self, record: Record, without: Sequence[str] = ()) -> str:
        keys = [key for key in self.settings if key not in without]
        return " ".join([self.method(record), *spelled(record, keys)])

    def question(self, record: Record) -> tuple[str, ...]:
        return self._question[record]

    def trial(self, record: Record) -> int:
        """The same for runs with the same question and seed."""
        return self._trial[record]

    def described(self, record: Record) -> str:
        keys = filter(defines_question, self.swept)
        return " ".join([record.row["instance"], *spelled(record, keys)])

    def gap(self, record: Record) -> float | None:
        return self._gap[record]

    def lp_gap(self, record: Record) -> float | None:
        gap = excess(record.row["lp_bound"], self._best[record], noise=1e-9)
        return None if gap is None or record.failed else 0.0 - gap

    def performance_ratios(self, records: Sequence[Record]) -> dict[str, list[float]]:
        """Dolan and Moré's: each run's time over the best for its trial; inf without a proof."""
        fastest = {
            trial: min((r.seconds + SHIFT for r in runs if r.proved), default=math.inf)
            for trial, runs in grouped(records, self.trial).items()
        }
        return {
            name: [
                (r.seconds + SHIFT) / fastest[self.trial(r)] if r.proved else math.inf for r in runs
            ]
            for name, runs in sorted(grouped(records, self.contender).items())
        }

    @cached_property
    def disputes(self) -> dict[tuple[str, ...], list[str]]:
        """For each question on which claims cannot all be true, those claims."""
        found = {question: list(self._clashes(runs)) for question, runs in self.questions.items()}
        return {question: clashes for question, clashes in found.items() if clashes}

    def disagreements(self) -> list[str]:
        return [clash for clashes in self.disputes.values() for clash in clashes]

    def _clashes(self, runs: Sequence[Record]) -> Iterator[str]:
        distinct = dict.fromkeys((r.answer, self.contender(r)) for r in runs)
        answers: list[Answer] = list({evolve(a, source=name): None for a, name in distinct})
        table = [table_answer(runs[0].known)] if runs[0].known else []
        if len(answers) <= MOST_FULLY_CHECKED:
            groups = [answers + table]
        else:  # whatever any schedule refutes, the best one does
            best = sorted((a for a in answers if a.values), key=lambda a: a.values or ())[:1]
            groups = [[answer, *best, *table] for answer in answers]
        clashes = dict.fromkeys(clash for group in groups for clash in disagreements(group))
        return (f"{self.described(runs[0])}: {clash}" for clash in clashes)


def _question(record: Record) -> tuple[str, ...]:
    keys = sorted(filter(defines_question, record.parameters))
    return (record.row["instance"], record.row["project_hash"], *spelled(record, keys))


def _identity(record: Record) -> tuple[str, ...]:
    row, settings = record.row, repr(sorted(record.parameters.items()))
    return row["instance"], row["project_hash"], plain_name(row["method"]), settings


def _best(runs: Sequence[Record]) -> float | None:
    values = (r.row[key] for r in runs for key in ("objective", "best_known"))
    return min((value for value in values if value is not None), default=None)
