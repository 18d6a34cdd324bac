"""The commands that set methods and formulations side by side."""

import math
from typing import Annotated

from typer import Argument, Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import READING, SOLVING, File, Files, Flags, takes
from cpsched.cli.plans import announce_result, withhold_table
from cpsched.domain.errors import InputError


@takes(SOLVING, READING, "minimize repeatable form output plot", methods="interval,time-start")
def compare(
    flags: Flags,
    files: Files,
    lp: Annotated[bool, Option(help="Also solve each LP relaxation.")] = True,
) -> int:
    """Run several methods on equal terms, and flag any disagreement."""
    from attrs import evolve

    from cpsched.cli.variant_note import noted
    from cpsched.domain.notes import without_reading
    from cpsched.formats.text import label
    from cpsched.reporting.comparison import comparison_table

    flags.require_outputs(*files)
    projects = {label(file): project for file, project in flags.read_all(files).items()}
    with flags.working("starting") as show:
        comparison = cpsched.compare(
            projects,
            flags.minimize,
            flags.bounds,
            lp=lp,
            on_run=lambda instance, method: show(f"{method} on {instance}"),
            **flags.keywords("methods", "repeatable"),
        )
    # Each run's document can be checked alone, so each has the note. A table says it once.
    runs = (evolve(r, result=noted(r.result, flags, projects[r.instance])) for r in comparison.runs)
    printed = tuple(
        evolve(r, result=without_reading(r.result, projects[r.instance].reading))
        for r in comparison.runs
    )
    said = [f"Each project is changed by {flags.varying}."] * bool(flags.varying)
    flags.deliver(
        evolve(comparison, runs=tuple(runs)).to_dict(),
        lambda form: comparison_table(evolve(comparison, runs=printed), form, said),
    )
    if flags.plot:
        cpsched.plot(comparison, flags.plot)
    for clash in comparison.disagreements:
        out.remark(f"disagreement: {clash}")
    if comparison.disagreements:
        return out.Exit.NO
    if refused := [run for run in comparison.runs if run.error]:
        names = ((run.instance, run.result.method, str(run.error)) for run in refused)
        raise InputError(
            *(f"{i}: {text if text.startswith(m) else f'{m}: {text}'}" for i, m, text in names)
        )
    answered = {run.instance for run in comparison.runs if run.result.status != "unknown"}
    return out.Exit.YES if len(answered) == len(projects) else out.Exit.NO_ANSWER


# What says which model is meant.
_MODEL = f"minimize bound set_ plugin encoding {READING}"


@takes(_MODEL, "time_limit json", method="time-start")
def relax(flags: Flags, file: File) -> int:
    """Solve the LP relaxation of a linear formulation."""
    project, method = flags.read(file), flags.method
    with flags.working("solving the LP"):
        value = cpsched.lp_bound(
            project,
            flags.minimize,
            flags.bounds,
            method=method,
            time_limit=flags.time_limit,
            options=flags.options,
        )
    status = "unknown" if value is None else "infeasible" if value == math.inf else "solved"
    number = value if status == "solved" else None
    if flags.json:
        out.say(out.as_json({"format": 1, "method": method, "status": status, "lp_bound": number}))
    else:
        out.say(f"LP bound of {method}: {status if number is None else f'{number:.10g}'}")
    return out.exit_for(status)


@takes(_MODEL, method="time-start")
def export(
    flags: Flags,
    file: File,
    output: Annotated[
        str,
        Option("--output", "-o", metavar="FILE", help=".mps, .lp, .opb; for CP-SAT .pb, .pbtxt"),
    ],
    form: Annotated[
        str | None, Option("--format", metavar="F", help="[default: by the extension]")
    ] = None,
) -> int:
    """Write a model, exactly, for another solver."""
    from cpsched.studies.compare.exchange import Rejected

    if not out.is_file(output):
        raise InputError("a model is written to a file: name one with --output")
    out.require_outputs([file, *flags.scripts], output)
    project, goal = flags.read(file), (flags.minimize, flags.bounds)
    try:
        with flags.working("building the model"):
            cpsched.export(
                project, output, *goal, method=flags.method, format=form, options=flags.options
            )
    except Rejected as rejection:
        out.remark(str(rejection))
        return out.Exit.NO
    if form:
        out.warn_if_misnamed(output, "pbtxt" if form.lower() == "txt" else form)
    return out.Exit.YES


@takes(_MODEL, "json output", method="time-start")
def import_(
    flags: Flags,
    file: File,
    solution: Annotated[str, Argument(metavar="SOLUTION", help="As the other solver wrote it.")],
) -> int:
    """Check another solver's solution to an exported model. Give the options of the export."""
    from cpsched.studies.compare.exchange import Rejected

    flags.require_outputs(file, solution)
    project, goal = flags.read(file, dated=True), (flags.minimize, flags.bounds)
    try:
        with flags.working("building the model"):
            result = cpsched.import_solution(
                project, solution, *goal, method=flags.method, options=flags.options
            )
    except Rejected as rejection:
        document = {"valid": False, "violations": [str(rejection)]}
        out.say(out.as_json(document) if flags.json else f"Not valid: {rejection}")
        withhold_table(flags.output)
        return out.Exit.NO
    announce_result(flags, project, result)
    return out.Exit.YES


@takes("json plugin")
def methods(flags: Flags) -> int:
    """List the methods, formulations and engines that are installed."""
    from cpsched.domain.settings import options_text
    from cpsched.reporting.table import Table
    from cpsched.solving.registry import catalogue

    with flags.working("loading"):
        entries = catalogue()
    rows = [[entry["name"], entry["kind"], entry["summary"]] for entry in entries]
    notes = ["A formulation runs on any engine, as in time-start:scip. Switches, for --set:"]
    switches: dict[str, list[str]] = {}
    for entry in entries:
        if entry["switches"]:
            text = options_text(entry["switches"], " ")
            name = "formulations" if entry["kind"] == "formulation" else entry["name"]
            switches[text] = list(dict.fromkeys([*switches.get(text, []), name]))
    notes += [f"  {', '.join(names)}: {text}" for text, names in switches.items()]
    handlers: dict[str, list[str]] = {}
    for entry in (entry for entry in entries if "features" in entry):
        handlers.setdefault(", ".join(entry["features"]) or "none", []).append(entry["name"])
    notes.append("Features handled. A project or goal that needs another is refused:")
    notes += [f"  {', '.join(names)}: {text}" for text, names in handlers.items()]
    notes.append("Here rules and criteria are a project's own, as from --rule and --criterion.")
    table = Table(["name", "kind", "what it is"], rows, notes)
    out.say(out.as_json({"format": 1, "methods": entries}) if flags.json else table.plain())
    return out.Exit.YES
