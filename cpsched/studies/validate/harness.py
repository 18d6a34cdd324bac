"""Asks several methods the same questions, and reports whatever cannot all be true."""

import random
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain

from attrs import evolve, frozen

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Infeasible, Problem
from cpsched.domain.clock import monotonic
from cpsched.domain.criteria import Criterion, Objective, Single, criteria_of, objective_named
from cpsched.domain.errors import InputError, MissingFeature, TooLarge, located, unknown
from cpsched.domain.features import IRREGULAR
from cpsched.domain.goal import Goal, tightened
from cpsched.domain.numbers import Exact, Number
from cpsched.domain.project import Project, plain
from cpsched.domain.search import Method, Option, Search
from cpsched.domain.settings import Settings
from cpsched.formats.known_values.lookup import KnownValues
from cpsched.formats.text import Source
from cpsched.formulations.continuous import programs as continuous
from cpsched.solving.registry import (
    cp_formulation_named,
    formulation_named,
    method_named,
    methods_named,
    share_options,
)
from cpsched.studies.compare.agreement import Answer, known_answers
from cpsched.studies.compare.comparison import Projects, attempt, faults, with_names
from cpsched.studies.compare.run import Run
from cpsched.studies.validate.findings import Finding, Validation
from cpsched.studies.validate.shrink import shrink

DEFAULT_METHODS = ("auto", "interval", "time-start", "balas")
_STAND_IN, _VARIANT = "brute-force", {"rules", "criteria"}
SHRINK_SECONDS = 120
# For a made-up question with no horizon, where a method may widen one for as long as it is let.
UNBOUNDED_SECONDS = 0.5
SUM_WEIGHTS = ("0.1", "0.5", "1", "1", "1.5", "2", "7")
# From this duration on, a 0-1 program that is within the limit on non-zeros can still take hours.
LONG_DURATION = 1_000
# How a method that raises a plain InputError may word a refusal for size.
_TOO_LARGE = re.compile(r"past (the|its|CP-SAT's) (limit|exact range)|too large to be exact")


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
        Validation(),
        by_default=tuple(method.name for method in chosen) == DEFAULT_METHODS,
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
                ask = asked.ask_variant if project.rules or project.criteria else asked.ask_all
                ask(instance, project, random.Random(f"{seed} {project.name}"))
            else:
                with located(instance):
                    goal = Goal.of(project, criteria or "makespan", bounds)
                asked.ask(instance, project, goal)
            harness.validation.projects += 1
            if on_project:
                on_project(harness.validation.projects)
    except KeyboardInterrupt:
        harness.validation.interrupted = True
    if not harness.validation.proved:
        harness.validation.proved = {method.name: 0 for method in chosen}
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
    by_default: bool = False
    """Whether the methods are the default ones. On a variant, the brute force stands for balas."""
    horizon: int | None = None
    """A bound on the makespan that is added to every question."""
    may_stay_open: bool = False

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
            if self.by_default and method.name == "balas" and goal.needs(project) & _VARIANT:
                method, settings = method_named(_STAND_IN), evolve(settings, options={})
            if self.may_stay_open:
                settings = evolve(settings, time_limit=min(settings.time_limit, UNBOUNDED_SECONDS))
            runs.append(attempt(instance, project, goal, method, settings))
            if runs[-1].result.interrupted:
                raise KeyboardInterrupt
        return runs

    def ask(self, instance: str, project: Project, goal: Goal) -> list[Run] | None:
        """The runs, or None if something is wrong with them."""
        if self.horizon is not None:
            goal = evolve(goal, bounds=tightened(goal.bounds, Criterion.MAKESPAN, self.horizon))
        validation, runs = self.validation, self.run(instance, project, goal)
        for result in (run.result for run in runs):
            proved = validation.proved.get(result.method, 0)
            validation.proved[result.method] = proved + result.status.proved
            longest = validation.longest_seconds.get(result.method, 0)
            validation.longest_seconds[result.method] = max(longest, result.seconds)
        excused = (r for r in runs if self.may_refuse or self._stands_in(r.result.method))
        refused = [run.result.method for run in excused if _excusable(run)]
        for method in refused:
            validation.refused[method] = validation.refused.get(method, 0) + 1
        table: list[Answer] = known_answers(self.known.get(instance), project, goal)
        validation.with_known_value += bool(table)
        if wrong := faults(runs, *table):
            validation.findings.append(Finding(instance, tuple(wrong), project, goal, False))
            if faults(runs):  # a table says nothing of a smaller project
                self.shrink_last()
            return None
        open_runs = [
            f"{run.result.method} ({run.error or ' '.join(run.result.notes) or 'no proof'})"
            for run in runs
            if not run.result.status.proved and run.result.method not in refused
        ]
        failed = any(run.error and run.result.method not in refused for run in runs)
        if open_runs and self.may_stay_open and not failed:
            validation.left_open += 1
        elif open_runs:
            validation.undecided.append(f"{instance}, {goal}: {', '.join(open_runs)}")
        elif refused and len(runs) - len(refused) < 2:
            validation.skipped += 1
        else:
            validation.agreed += 1
        return runs

    def _stands_in(self, method: str) -> bool:
        return self.by_default and method == _STAND_IN

    def shrink_last(self) -> None:
        findings, end = self.validation.findings, monotonic() + SHRINK_SECONDS
        instance = findings[-1].instance
        wrong: list[str] = []

        def still_wrong(project: Project, goal: Goal) -> bool:
            if monotonic() > end:
                return False
            wrong[:] = faults(self.run(instance, project, goal))
            return bool(wrong)

        for project, goal in shrink(findings[-1].project, findings[-1].goal, still_wrong):
            findings[-1] = Finding(instance, tuple(wrong), project, goal, True)

    def ask_variant(self, instance: str, project: Project, rng: random.Random) -> None:
        """Two questions have no horizon. The rest get one that leaves a little room to wait."""
        criteria = _criteria(project)
        if self.may_refuse:  # a generated project is there for its texts
            built_in = [c for c in criteria[1:] if c not in project.criteria]
            criteria = [criteria[0], rng.choice(built_in), *criteria[1 + len(built_in) :]]
        findings, makespans = len(self.validation.findings), []
        for criterion in (Criterion.MAKESPAN, rng.choice(criteria[1:])):
            goal = Goal((criterion,), {})
            unbounded = evolve(self, may_stay_open=IRREGULAR in goal.needs(project))
            runs = unbounded.ask(instance, project, goal)
            if len(self.validation.findings) > findings:
                return
            makespans += [
                r.result.criteria[Criterion.MAKESPAN] for r in runs or () if r.result.criteria
            ]
            if not makespans:
                break
        least = int(min(makespans, default=_usual_horizon(project)))
        bounded = evolve(self, horizon=least + rng.randint(1, max(3, least // 4)))
        bounded.ask_all(
            instance, project, rng, criteria if makespans else criteria[:1] + criteria[-1:]
        )

    def ask_all(
        self, instance: str, project: Project, rng: random.Random, among: Sequence[Single] = ()
    ) -> None:
        """One finding a project is enough, so the first ends its questions."""
        criteria = among or _criteria(project)
        optima: dict[Single, Mapping[Objective, Exact]] = {}
        for criterion in criteria:
            runs = self.ask(instance, project, Goal((criterion,), {}))
            if runs is None:
                return
            if found := [run.result.criteria for run in runs if run.result.criteria]:
                optima[criterion] = min(found, key=lambda values: values[criterion])
        for goal in _bounded_goals(project, optima, rng) if len(optima) > 1 else ():
            if self.ask(instance, project, goal) is None:
                return
        evolve(self, may_refuse=True).ask_sums(instance, project, criteria, optima, rng)

    def ask_sums(
        self,
        instance: str,
        project: Project,
        criteria: Sequence[Single],
        optima: Mapping[Single, Mapping[Objective, Exact]],
        rng: random.Random,
    ) -> None:
        """Minimise a sum, then bound it where it bites, and then one step too tightly."""
        terms = rng.sample(criteria, min(len(criteria), rng.choice([2, 2, 3])))
        text = " + ".join(f"{rng.choice(SUM_WEIGHTS)}*{c}" for c in terms)
        total = objective_named(text, project.criteria)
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


def _criteria(project: Project) -> list[Single]:
    """The makespan is first, and the project's own are last."""
    return [c for c in criteria_of(project) if c.applies_to(project)]


def _usual_horizon(project: Project) -> int:
    with suppress(Infeasible):
        return Problem.of(plain(project), Criterion.MAKESPAN, {}).horizon
    return 0


def _bounded_goals(
    project: Project, optima: Mapping[Single, Mapping[Objective, Exact]], rng: random.Random
) -> Iterator[Goal]:
    """Bounds where they bite: from a criterion's own optimum to its value at another's."""
    criteria = list(optima)

    def biting(bounded: Single, minimised: Single) -> Exact:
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
