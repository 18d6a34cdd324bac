"""Asks several methods the same questions, and reports whatever cannot all be true."""

import random
import re
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Any

from attrs import define, evolve, field, frozen

from cpsched.analysis.measure import Measure
from cpsched.domain.criteria import Criterion, Objective, objective_named
from cpsched.domain.display import Rows, as_frame, as_html
from cpsched.domain.errors import InputError, MissingFeature, TooLarge, counted, located, unknown
from cpsched.domain.goal import Goal
from cpsched.domain.numbers import Exact, Number, lossless
from cpsched.domain.project import Project
from cpsched.domain.search import Method, Option, Search
from cpsched.domain.settings import Settings
from cpsched.formats.known_values.lookup import KnownValues
from cpsched.formats.projects.project_file import to_document
from cpsched.formats.text import Source
from cpsched.formulations.continuous import programs as continuous
from cpsched.solving.registry import (
    cp_formulation_named,
    formulation_named,
    methods_named,
    share_options,
)
from cpsched.studies.compare.agreement import Answer, known_answers
from cpsched.studies.compare.comparison import Projects, attempt, faults, with_names
from cpsched.studies.compare.run import Run
from cpsched.studies.validate.shrink import shrink

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_METHODS = ("auto", "interval", "time-start", "balas")
SHRINK_SECONDS = 120
SUM_WEIGHTS = ("0.1", "0.5", "1", "1", "1.5", "2", "7")
# From this duration on, a 0-1 program that is within the limit on non-zeros can still take hours.
LONG_DURATION = 1_000
# How a method that raises a plain InputError may word a refusal for size.
_TOO_LARGE = re.compile(r"past (the|its|CP-SAT's) (limit|exact range)|too large to be exact")


@frozen
class Finding:
    """Something is wrong. `project` and `goal` are the smallest question found that shows it."""

    instance: str
    faults: tuple[str, ...]
    project: Project
    goal: Goal
    shrunk: bool

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "faults": list(self.faults),
            "minimize": list(map(str, self.goal.minimize)),
            "bounds": {str(c): lossless(limit) for c, limit in self.goal.bounds.items()},
            "project": to_document(self.project),
        }


@define
class Validation:
    """A question is agreed only if every method proved its answer and nothing clashes.

    On a generated project, or a sum that `validate` made up, a method may instead refuse for
    size or for a feature that it lacks. If fewer than two are left, the question is skipped.
    """

    projects: int = 0
    agreed: int = 0
    undecided: list[str] = field(factory=list)
    findings: list[Finding] = field(factory=list)
    with_known_value: int = 0
    proved: dict[str, int] = field(factory=dict)
    longest_seconds: dict[str, float] = field(factory=dict)
    interrupted: bool = False
    refused: dict[str, int] = field(factory=dict)
    skipped: int = 0

    @property
    def questions(self) -> int:
        return self.agreed + len(self.undecided) + len(self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "projects": self.projects,
            "questions": self.questions,
            "agreed": self.agreed,
            "undecided": self.undecided,
            "disagreements": [finding.to_dict() for finding in self.findings],
            "with_known_value": self.with_known_value,
            "proved": self.proved,
            "refused": self.refused,
            "skipped": self.skipped,
            "longest_seconds": self.longest_seconds,
            "interrupted": self.interrupted,
        }

    def to_frame(self) -> "DataFrame":
        """A row for each method."""
        return as_frame(*self._table())

    def _repr_html_(self) -> str:
        faults = [
            f"DISAGREEMENT in {finding.instance}: {finding.goal}: {fault}"
            for finding in self.findings
            for fault in finding.faults
        ]
        undecided = [f"undecided: {each}" for each in self.undecided]
        return as_html([*tally(self), *faults, *undecided], *self._table())

    def _table(self) -> tuple[list[str], Rows]:
        rows = [
            [method, count, self.refused.get(method, 0), self.longest_seconds.get(method)]
            for method, count in self.proved.items()
        ]
        return ["method", "proved", "refused", "longest_seconds"], rows


def tally(validation: Validation) -> list[str]:
    notes = [
        f"{counted(validation.projects, 'project')}, {counted(validation.questions, 'question')}: "
        f"{validation.agreed} agreed, {len(validation.undecided)} undecided, "
        f"{len(validation.findings)} in disagreement."
    ]
    if validation.refused:
        notes.append("Refused: too large for the method, or in need of a feature that it lacks.")
    if validation.skipped:
        skipped = counted(validation.skipped, "more question")
        notes.append(f"Skipped: {skipped}, which fewer than two of the methods take.")
    if validation.with_known_value:
        notes.append(f"Also checked against a known value: {validation.with_known_value}.")
    if validation.interrupted:
        notes.append("Interrupted: the remaining questions were not asked.")
    return notes


def validate(
    projects: Projects,
    minimize: str | Iterable[str] | None = None,
    bounds: Mapping[str, Number] | None = None,
    *,
    methods: str | Iterable[str | Method] = DEFAULT_METHODS,
    known: Iterable[Source] | KnownValues = (),
    time_limit: float = 10,
    workers: int = 1,
    seed: int = 0,
    options: Mapping[str, Option] | None = None,
    on_project: Callable[[int], None] | None = None,
    generated: Iterable[Project] = (),
) -> Validation:
    """Ask the one question given, or else every criterion alone, bounded, in order and in sums.

    The projects in `generated` come last. They may be too large for some methods on purpose.
    """
    chosen = methods_named(
        map(_or_stage, methods.split(",") if isinstance(methods, str) else methods)
    )
    shared = Settings.of(time_limit, workers, seed, False, options)
    for method in chosen:
        formulation = formulation_named(method.name) or cp_formulation_named(method.name)
        if formulation and formulation.side_constraints:
            warnings.warn(
                f"{method.name} has side constraints, so it is expected to disagree with a method "
                "that lacks the same ones",
                stacklevel=2,
            )
    own = share_options(chosen, shared.options)
    harness = _Harness(
        [(method, evolve(shared, options=o)) for method, o in zip(chosen, own, strict=True)],
        known if isinstance(known, KnownValues) else KnownValues.read(known),
        Validation(proved={method.name: 0 for method in chosen}),
    )
    for method in chosen:
        method.load(shared.workers)  # else a stage that loads late would go untested
    criteria = minimize if minimize is None or isinstance(minimize, str) else list(minimize)
    try:
        for asked, (instance, project) in chain(
            ((harness, entry) for entry in with_names(projects)),
            ((harness.for_generated(p), (p.name, p)) for p in generated),
        ):
            if criteria is None and not bounds:
                asked.ask_all(instance, project, random.Random(f"{seed} {project.name}"))
            else:
                with located(instance):
                    goal = Goal.of(project, criteria or "makespan", bounds)
                asked.ask(instance, project, goal)
            harness.validation.projects += 1
            if on_project:
                on_project(harness.validation.projects)
    except KeyboardInterrupt:
        harness.validation.interrupted = True
    return harness.validation


def _or_stage(name: str | Method) -> str | Method:
    if not (isinstance(name, str) and name.strip().startswith("auto:")):
        return name
    from cpsched.studies.validate.stages import STAGES  # CP-SAT takes a while to import

    if name.strip() not in STAGES:
        raise InputError(unknown("stage", name, STAGES))
    return STAGES[name.strip()]


def _excusable(run: Run) -> bool:
    """Any other refusal, such as of a bad option, is not."""
    if isinstance(run.error, TooLarge | MissingFeature):
        return True
    return isinstance(run.error, InputError) and bool(_TOO_LARGE.search(str(run.error)))


def _may_grow(method: Method) -> bool:
    """With the horizon, as any linear program may that is not known not to."""
    formulation = formulation_named(method.name)
    return formulation is not None and formulation not in continuous.FORMULATIONS


def _refuse_long(search: Search) -> None:
    raise TooLarge(
        f"durations from {LONG_DURATION:,} are past the limit for a 0-1 program "
        "of a generated project"
    )


@frozen
class _Harness:
    methods: list[tuple[Method, Settings]]
    known: KnownValues
    validation: Validation
    may_refuse: bool = False

    def for_generated(self, project: Project) -> "_Harness":
        long = any(m.duration >= LONG_DURATION for a in project.activities for m in a.modes)
        methods = [
            (evolve(m, run=_refuse_long) if long and _may_grow(m) else m, settings)
            for m, settings in self.methods
        ]
        return evolve(self, methods=methods, may_refuse=True)

    def run(self, instance: str, project: Project, goal: Goal) -> list[Run]:
        runs = []
        for method, settings in self.methods:
            runs.append(attempt(instance, project, goal, method, settings))
            if runs[-1].result.interrupted:
                raise KeyboardInterrupt
        return runs

    def ask(self, instance: str, project: Project, goal: Goal) -> list[Run] | None:
        """The runs, or None if something is wrong with them."""
        validation, runs = self.validation, self.run(instance, project, goal)
        for result in (run.result for run in runs):
            validation.proved[result.method] += result.status.proved
            longest = validation.longest_seconds.get(result.method, 0)
            validation.longest_seconds[result.method] = max(longest, result.seconds)
        refused = [run.result.method for run in runs if self.may_refuse and _excusable(run)]
        for method in refused:
            validation.refused[method] = validation.refused.get(method, 0) + 1
        table: list[Answer] = known_answers(self.known.get(instance), goal)
        validation.with_known_value += bool(table)
        if wrong := faults(runs, *table):
            validation.findings.append(Finding(instance, tuple(wrong), project, goal, False))
            if faults(runs):  # a table says nothing of a smaller project
                self.shrink_last()
            return None
        open_runs = [
            f"{run.result.method} ({run.error or 'no proof'})"
            for run in runs
            if not run.result.status.proved and run.result.method not in refused
        ]
        if open_runs:
            validation.undecided.append(f"{instance}, {goal}: {', '.join(open_runs)}")
        elif refused and len(runs) - len(refused) < 2:
            validation.skipped += 1
        else:
            validation.agreed += 1
        return runs

    def shrink_last(self) -> None:
        findings, end = self.validation.findings, time.monotonic() + SHRINK_SECONDS
        instance = findings[-1].instance
        wrong: list[str] = []

        def still_wrong(project: Project, goal: Goal) -> bool:
            if time.monotonic() > end:
                return False
            wrong[:] = faults(self.run(instance, project, goal))
            return bool(wrong)

        for project, goal in shrink(findings[-1].project, findings[-1].goal, still_wrong):
            findings[-1] = Finding(instance, tuple(wrong), project, goal, True)

    def ask_all(self, instance: str, project: Project, rng: random.Random) -> None:
        """One finding a project is enough, so the first ends its questions."""
        optima: dict[Criterion, Mapping[Objective, Exact]] = {}
        for criterion in (c for c in Criterion if c.applies_to(project)):
            runs = self.ask(instance, project, Goal((criterion,), {}))
            if runs is None:
                return
            if found := [run.result.criteria for run in runs if run.result.criteria]:
                optima[criterion] = min(found, key=lambda values: values[criterion])
        for goal in _bounded_goals(project, optima, rng) if len(optima) > 1 else ():
            if self.ask(instance, project, goal) is None:
                return
        evolve(self, may_refuse=True).ask_sums(instance, project, optima, rng)

    def ask_sums(
        self,
        instance: str,
        project: Project,
        optima: Mapping[Criterion, Mapping[Objective, Exact]],
        rng: random.Random,
    ) -> None:
        """Minimise a sum, then bound it where it bites, and then one step too tightly."""
        criteria = [c for c in Criterion if c.applies_to(project)]
        terms = rng.sample(criteria, rng.choice([2, 2, 3]))
        total = objective_named(" + ".join(f"{rng.choice(SUM_WEIGHTS)}*{c}" for c in terms))
        runs = self.ask(instance, project, Goal((total,), {})) or ()
        found = [run.result.criteria[total] for run in runs if run.result.criteria]
        if not found or not optima:
            return
        best, other = min(found), rng.choice(list(optima))
        loose = sum(weight * optima[other][c] for c, weight in total.terms)
        step = Measure.of(project, project.activities, total).step
        for limit in (best + (loose - best) * Fraction(rng.randint(0, 3), 4), best - step):
            if self.ask(instance, project, Goal((other,), {total: limit})) is None:
                return


def _bounded_goals(
    project: Project, optima: Mapping[Criterion, Mapping[Objective, Exact]], rng: random.Random
) -> Iterator[Goal]:
    """Bounds where they bite: from a criterion's own optimum to its value at another's."""
    criteria = list(optima)

    def biting(bounded: Criterion, minimised: Criterion) -> Exact:
        best, loose = optima[bounded][bounded], optima[minimised][bounded]
        return best + (loose - best) * Fraction(rng.randint(0, 3), 4)

    for criterion in criteria:
        others = [other for other in criteria if other != criterion]
        bounded = rng.sample(others, rng.choice([1, 1, min(2, len(others))]))
        yield Goal((criterion,), {other: biting(other, criterion) for other in bounded})
    first, second = rng.sample(criteria, 2)
    step = Measure.of(project, project.activities, second).step
    yield Goal((first,), {second: optima[second][second] - step})
    yield Goal(tuple(rng.sample(criteria, rng.randint(2, min(3, len(criteria))))), {})
