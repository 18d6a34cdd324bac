"""Models out to other solvers, and their solutions back in."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.analysis.problem import Infeasible
from cpsched.domain.criteria import evaluate
from cpsched.domain.errors import InputError, MethodError, located, unknown
from cpsched.domain.goal import Goal
from cpsched.domain.numbers import Number, spelled
from cpsched.domain.project import Project
from cpsched.domain.result import Result, Status
from cpsched.domain.search import Option, Search
from cpsched.domain.settings import Settings, options_text
from cpsched.formats.solutions import named_values, sat_values, true_variables
from cpsched.formats.text import Source, label, read_text, replacing
from cpsched.formulations.clauses import encoding as clauses
from cpsched.formulations.clauses.limits import Bound
from cpsched.formulations.linear.files import WRITERS, legal_names
from cpsched.formulations.linear.formulation import Encoding, Formulation
from cpsched.solving.failures import blamed
from cpsched.solving.named import linear
from cpsched.solving.named.objectives import Model
from cpsched.solving.registry import (
    SAT,
    cp_formulation_named,
    formulation_named,
    method_named,
    resolve_options,
)

if TYPE_CHECKING:
    from cpsched.solving.named import interval

_SAT_FORMATS = ("pb", "pbtxt", "txt")
_DIMACS = ("cnf", "dimacs")
# A solver's 0.9999999 is a 1. Whether the rounded solution is feasible is then checked exactly.
_INTEGRALITY = 1e-4


class Rejected(InputError):
    """A solution was read, but it is not a feasible schedule."""


def _search(
    project: Project, goal: Goal, method: str, options: Mapping[str, Option] | None
) -> Search:
    chosen = resolve_options(method_named(method), options or {})
    if not (formulation_named(method) or cp_formulation_named(method) or method == SAT.name):
        raise InputError(f"{method} has no one model; name a formulation, such as 'time-start'")
    if len(goal.minimize) > 1:
        raise InputError("a model has one objective: name one criterion, and bound the others")
    options = {**chosen, "warm_start": False}
    return Search(project=project, criterion=goal.minimize[0], bounds=goal.bounds, options=options)


def export(
    project: Project,
    path: Source,
    minimize: str | Iterable[str] = "makespan",
    bounds: Mapping[str, Number] | None = None,
    *,
    method: str = "time-start",
    format: str | None = None,
    options: Mapping[str, Option] | None = None,
) -> None:
    """Write a linear program as MPS, LP or OPB, a CP model as pb or pbtxt, or clauses as cnf."""
    goal = Goal.of(project, minimize, bounds)
    search = _search(project, goal, method, options)
    formulation = formulation_named(method)
    forms = tuple(WRITERS) if formulation else _DIMACS if method == SAT.name else _SAT_FORMATS
    form = (format or Path(path).suffix.lstrip(".")).lower()
    if form not in forms:
        raise InputError(f"{path}: for {method}, {unknown('format', form, forms)}")
    with replacing(path) as scratch:
        if formulation:
            built = _built(formulation, search)
            comments = _comments(built, goal, method, built.program.objective.constant)
            with scratch.open("w", encoding="ascii", errors="backslashreplace") as stream:
                stream.writelines(f"{line}\n" for line in WRITERS[form](built.program, comments))
        elif method == SAT.name:
            _write_clauses(search, scratch)
        else:
            _write_cp(_built_cp(method, search), goal, method, form, scratch)


@contextmanager
def _building(method: str) -> Iterator[None]:
    with blamed(method):
        try:
            yield
        except Infeasible:
            raise Rejected(
                "the request is infeasible before any model is built; see 'cpsched explain'"
            ) from None


def _built(formulation: Formulation[Encoding], search: Search) -> linear.Built:
    with _building(formulation.name):
        return linear.build(formulation, search)


def _built_cp(method: str, search: Search) -> "interval.Built":
    from cpsched.solving.named import interval

    formulation = cp_formulation_named(method)
    assert formulation
    with _building(method):
        return interval.build(formulation, search)


def _write_cp(built: "interval.Built", goal: Goal, method: str, form: str, path: Path) -> None:
    from google.protobuf import text_format
    from ortools.sat.cp_model_pb2 import CpModelProto

    comments = _comments(built, goal, method, 0)
    built.model.name = comments[2]  # the binary form has no comments
    text = "".join(f"# {line}\n" for line in comments) + str(built.model.proto)
    binary = form == "pb"
    path.write_bytes(
        text_format.Parse(text, CpModelProto()).SerializeToString() if binary else text.encode()
    )


def _clauses(search: Search) -> clauses.Encoding:
    """Clauses have no objective. They ask whether any schedule keeps the bounds."""
    return clauses.Encoding(search.project, [Bound(*entry) for entry in search.bounds.items()])


def _write_clauses(search: Search, path: Path) -> None:
    kept = " and ".join(str(Bound(*entry)) for entry in search.bounds.items())
    with path.open("w", encoding="ascii", errors="backslashreplace") as stream:
        stream.write(f"c cpsched encoding {clauses.ENCODING}: each model is a schedule")
        stream.writelines([kept and f" with {kept}", "\n"])
        stream.writelines(_clauses(search).formula.dimacs())


def _offer_model(search: Search, text: str, source: str) -> None:
    encoding = _clauses(search)
    with located(source):
        true = true_variables(text, encoding.formula.variables)
    for number, clause in enumerate(encoding.formula, 1):
        if not any((abs(literal) in true) == (literal > 0) for literal in clause):
            raise MethodError(f"the solution breaks clause {number}")
    search.offer(encoding.schedule(true))


def _comments(built: Model, goal: Goal, method: str, constant: int) -> list[str]:
    search, problem = built.claims.search, built.claims.problem
    measure = problem.objective
    offset = measure.value(constant)
    scale = "" if measure.step == 1 else f"{spelled(measure.step)} * "
    shift = f" {'+' if offset > 0 else '-'} {spelled(max(offset, -offset))}" if offset else ""
    switches = options_text({key: search.options[key] for key in ("reduce", "tighten")})
    meaning = f"{measure.criterion} = {scale}objective{shift}"
    if built.replaced:
        meaning = f"The objective was replaced, and is not known to be the {measure.criterion}."
    return [
        f"{search.project.name[:100] or 'project'}: {goal}",
        f"cpsched {method.partition(':')[0]}; {switches}; horizon {problem.horizon}",
        meaning,
        "A budget row counts use beyond each activity's least, divided by the common factor.",
    ]


def import_solution(
    project: Project,
    path: Source,
    minimize: str | Iterable[str] = "makespan",
    bounds: Mapping[str, Number] | None = None,
    *,
    method: str = "time-start",
    options: Mapping[str, Option] | None = None,
) -> Result:
    """Check a solution to the model that `export` writes for the same arguments.

    The status is `feasible`: another solver's claim of optimality cannot be checked.
    """
    goal = Goal.of(project, minimize, bounds)
    search = _search(project, goal, method, options)
    text, formulation = _located_text(path), formulation_named(method)
    if formulation:
        offer = partial(_offer_linear, _built(formulation, search))
    elif method == SAT.name:
        offer = partial(_offer_model, search)
    else:
        offer = partial(_offer_cp, _built_cp(method, search))
    try:
        offer(text, label(path))
    except MethodError as error:
        raise Rejected(f"{label(path)}: {error}") from None
    assert search.best
    return Result(
        status=Status.FEASIBLE,
        method=method,
        goal=goal,
        settings=Settings.of(options=search.options),
        objective=search.objective,
        schedule=search.best,
        criteria=evaluate(project, search.best, goal.criteria),
        notes=tuple(filter(None, [project.reading])),
    )


def _located_text(path: Source) -> str:
    with located(label(path)):
        return read_text(path)


def _offer_linear(built: linear.Built, text: str, source: str) -> None:
    program = built.program
    names = legal_names(program.variable_names())
    index = {name: variable for variable, name in enumerate(names)}
    index |= {f"x{variable + 1}": variable for variable in range(program.size)}  # as in OPB
    with located(source):
        values = named_values(text, index)
    lows, highs = program.limits()
    for variable, name in enumerate(names):
        value, domain = values.get(variable, 0), program.domains.get(variable)
        nearest = value if domain and domain.continuous else round(value)
        if abs(value - min(highs[variable], max(lows[variable], nearest))) > _INTEGRALITY:
            kind = "a number" if domain and domain.continuous else "a whole number"
            wanted = f"{kind} from {domain.low} to {domain.high}" if domain else "0 or 1"
            raise MethodError(f"{name} is {value}, not {wanted}")
    ones = program.solution(values)
    if broken := program.violated(ones):
        rows = ", ".join(program.row_names[row] for row in broken[:8])
        raise MethodError(f"the solution breaks {len(broken)} of the model's rows: {rows}")
    built.claims.search.offer(built.problem.schedule(built.encoding.plan(ones)))


def _offer_cp(built: "interval.Built", text: str, source: str) -> None:
    from cpsched.formulations.interval import breaches
    from cpsched.formulations.interval.mode_model import ModeModel

    search, problem, encoding = built.claims.search, built.claims.problem, built.encoding
    with located(source):
        values = sat_values(text, len(built.model.proto.variables))
    if isinstance(encoding, ModeModel):
        for name, literals in zip(problem.names, encoding.chosen, strict=True):
            if sum(values[literal.index] for literal in literals) != 1:
                raise MethodError(f"{name} does not have exactly one mode")
        # The checker's words are the user's, so it has the first say.
        search.offer(problem.schedule(encoding.plan(values)))
    if broken := breaches.broken(built.model, dict(enumerate(values))):
        raise MethodError(f"the solution breaks the model's constraint {broken[0]}")
    search.offer(problem.schedule(encoding.plan(values)))
