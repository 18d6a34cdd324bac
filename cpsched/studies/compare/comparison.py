"""Several methods on the same projects, one at a time and on equal terms."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from attrs import evolve, frozen

from cpsched.domain.display import as_frame, as_html
from cpsched.domain.errors import InputError, MethodError, counted, located
from cpsched.domain.goal import Goal
from cpsched.domain.limits import DEFAULT_TIME_LIMIT
from cpsched.domain.notes import with_reading
from cpsched.domain.numbers import Number
from cpsched.domain.project import Project, require_project
from cpsched.domain.result import RESULT_FORMAT, Result, Status
from cpsched.domain.search import Method, Option
from cpsched.domain.settings import Settings
from cpsched.formulations.linear.formulation import Encoding, Formulation
from cpsched.solving.lexicographic import solve_goal
from cpsched.solving.registry import formulation_named, methods_named, share_options
from cpsched.studies.compare.agreement import Answer, disagreements
from cpsched.studies.compare.relaxation import relax
from cpsched.studies.compare.rows import full_table, run_notes, short_table
from cpsched.studies.compare.run import Run

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_METHODS = ("interval", "time-start")
Projects: TypeAlias = Project | Mapping[str, Project] | Iterable[Project | tuple[str, Project]]


@frozen
class Comparison:
    runs: tuple[Run, ...]
    disagreements: tuple[str, ...]
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "runs": [run.to_dict() for run in self.runs],
            "disagreements": list(self.disagreements),
            "interrupted": self.interrupted,
        }

    def to_frame(self) -> "DataFrame":
        """A row for each run, with the columns of the CSV file."""
        return as_frame(*full_table(self.runs))

    def _repr_html_(self) -> str:
        head = (
            f"{counted(len(self.runs), 'run')}, {counted(len(self.disagreements), 'disagreement')}."
        )
        # A long list is cut short, so what must not be missed comes first.
        urgent = ("DISAGREEMENT", "Interrupted")
        lines = sorted(notes(self), key=lambda line: not line.startswith(urgent))
        return as_html([head, *lines], *short_table(self.runs))


def notes(comparison: Comparison) -> Iterator[str]:
    yield from run_notes(comparison.runs)
    yield from (f"DISAGREEMENT: {clash}" for clash in comparison.disagreements)
    if comparison.interrupted:
        yield "Interrupted: the remaining runs were not made."


def with_names(projects: Projects) -> Iterator[tuple[str, Project]]:
    entries: Any = projects.items() if isinstance(projects, Mapping) else projects
    if isinstance(entries, str) or not isinstance(entries, Iterable):
        entries = [entries]
    for entry in entries:
        name, project = entry if isinstance(entry, tuple) and len(entry) == 2 else (None, entry)
        require_project(project)
        yield project.name if name is None else str(name), project


def compare(
    projects: Projects,
    minimize: str | Iterable[str] = "makespan",
    bounds: Mapping[str, Number] | None = None,
    *,
    methods: str | Iterable[str | Method] = DEFAULT_METHODS,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    repeatable: bool = False,
    options: Mapping[str, Option] | None = None,
    lp: bool = True,
    on_run: Callable[[str, str], None] | None = None,
) -> Comparison:
    """Each run has the whole time limit. So has each LP bound, which is not in its run's time."""
    named: dict[str, Project] = {}
    for instance, project in with_names(projects):
        if named.setdefault(instance, project) is not project:
            raise InputError(f"two projects are named {instance!r}; name them in a dict")
    shared = Settings.of(time_limit, workers, seed, repeatable, options)
    chosen = methods_named(methods)
    settings = [evolve(shared, options=own) for own in share_options(chosen, shared.options)]
    criteria = minimize if isinstance(minimize, str) else list(minimize)
    goals = {}
    for instance, project in named.items():
        with located(instance):
            goals[instance] = Goal.of(project, criteria, bounds)
    runs: list[Run] = []
    interrupted = False
    try:
        for instance, project in named.items():
            for method, own in zip(chosen, settings, strict=True):
                if on_run:
                    on_run(instance, method.name)
                run = attempt(instance, project, goals[instance], method, own)
                runs.append(run := evolve(run, result=with_reading(run.result, project.reading)))
                if run.result.interrupted:
                    raise KeyboardInterrupt
                if lp and not run.error and (formulation := formulation_named(method.name)):
                    runs[-1] = _with_lp_bound(run, project, formulation)
    except KeyboardInterrupt:
        interrupted = True
    clashes = [
        f"{instance}: {clash}"
        for instance in named
        for clash in faults([run for run in runs if run.instance == instance])
    ]
    return Comparison(tuple(runs), tuple(clashes), interrupted)


def _with_lp_bound(run: Run, project: Project, formulation: Formulation[Encoding]) -> Run:
    result = run.result
    try:
        return evolve(run, lp_bound=relax(project, result.goal, formulation, result.settings))
    except InputError as error:  # its numbers may suit the run's engine, but not HiGHS
        return evolve(run, result=evolve(result, notes=(*result.notes, f"No LP bound: {error}.")))
    except MethodError as error:
        return evolve(run, error=error)


def attempt(instance: str, project: Project, goal: Goal, method: Method, settings: Settings) -> Run:
    """A run whose refusal or failure is an outcome, so that the other runs go on."""
    failure: InputError | MethodError
    try:
        method.load(settings.workers)
        return Run(instance, solve_goal(project, goal, method, settings))
    except (InputError, MethodError) as error:
        failure = error
    nothing = Result(status=Status.UNKNOWN, method=method.name, goal=goal, settings=settings)
    return Run(instance, nothing, error=failure)


def faults(runs: Iterable[Run], *others: Answer) -> list[str]:
    """What is wrong among the runs of one question."""
    listed = list(runs)
    failures = [str(run.error) for run in listed if isinstance(run.error, MethodError)]
    return [*failures, *disagreements([*(Answer.of(run.result) for run in listed), *others])]
