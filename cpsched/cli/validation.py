"""The commands `generate` and `validate`."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.files import ProjectFormat, write_project
from cpsched.cli.flags import NOTHING_KNOWN, READING, Flags, takes
from cpsched.domain.errors import InputError

if TYPE_CHECKING:
    from cpsched.studies.validate.findings import Finding


_METHODS = "auto,interval,time-start,balas"


def _count(text: str) -> Any:
    return Option(metavar="N", help=text)


def _share(text: str) -> Any:
    return Option(metavar="0..1", help=text)


@takes("seed output encoding", READING)
def generate(
    flags: Flags,
    base: Annotated[
        str | None, Argument(metavar="[FILE]", help="Add only what is asked for to this project.")
    ] = None,
    activities: Annotated[int | None, _count("[default: 10]")] = None,
    modes: Annotated[int | None, _count("For each activity.  [default: 3]")] = None,
    density: Annotated[
        float | None, Option(metavar="X", help="Predecessors for each activity.  [default: 1.5]")
    ] = None,
    longest: Annotated[int | None, _count("The longest duration.  [default: 10]")] = None,
    milestones: Annotated[float | None, _share("The share with a mode of no duration.")] = None,
    renewable: Annotated[int | None, _count("Renewable resources.  [default: 2]")] = None,
    nonrenewable: Annotated[int | None, _count("Non-renewable resources.  [default: 1]")] = None,
    doubly: Annotated[int | None, _count("Doubly constrained resources.  [default: 1]")] = None,
    units: Annotated[int | None, _count("Add a resource with so many named units.")] = None,
    tightness: Annotated[float | None, _share("Of the capacities.  [default: 0.6]")] = None,
    budget_tightness: Annotated[float | None, _share("Of the budgets.  [default: 0.5]")] = None,
    releases: Annotated[float | None, _share("The share with a release date.")] = None,
    due: Annotated[float | None, _share("The share with a due date.")] = None,
    deadlines: Annotated[float | None, _share("The share with a deadline.")] = None,
    weights: Annotated[bool, Option("--weights", help="Draw weights.")] = False,
    prices: Annotated[bool, Option("--prices", help="Draw unit costs.")] = False,
    links: Annotated[float | None, Option(metavar="X", help="Links for each activity.")] = None,
    max_lags: Annotated[
        float | None, _share("The share of links with one.  [default: 0.3]")
    ] = None,
    negative_lags: Annotated[float | None, _share("The share of links.  [default: 0.2]")] = None,
    lag_matrices: Annotated[float | None, _share("The share of links with lags by mode.")] = None,
    calendars: Annotated[int | None, _count("Calendar entries for each resource.")] = None,
    mode_costs: Annotated[bool, Option("--mode-costs", help="Draw modes' own costs.")] = False,
    stretch: Annotated[int | None, _count("Multiply the durations, and perturb them.")] = None,
    feasible: Annotated[bool, Option(help="Keep the limits loose enough for a schedule.")] = True,
    form: ProjectFormat = None,
) -> int:
    """Make a seeded project, or add to an existing one."""
    given = dict(locals())
    from attrs import fields_dict

    from cpsched.studies.validate.recipe import Recipe

    out.require_outputs([*([base] if base else []), *flags.scripts], flags.output)
    recipe = {key: given[key] for key in fields_dict(Recipe) if given[key] is not None}
    loaded = flags.load([base] if base else [])
    start = loaded[base].project if base else None
    # The variant comes last, so that it can name what was added.
    project = flags.varied(cpsched.generate(seed=flags.seed, base=start, **recipe))
    write_project(project, flags.output, form)
    return out.Exit.YES


@takes("bound known seed set_ json plugin encoding", READING, methods=_METHODS, time_limit=10)
def validate(
    flags: Flags,
    files: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Projects.")] = None,
    count: Annotated[
        int | None,
        Option("--generate", min=1, metavar="N", help="Generated projects.  [default: 20]"),
    ] = None,
    activities: Annotated[int, Option(min=1, metavar="N", help="The most in one of those.")] = 6,
    family: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="Of those: small, near-capacity, long, weights, zero-durations, ties, links, "
            "calendars, links-and-calendars. Drawn only if named: rules, "
            "rules-and-links, mode-rules, gap-rules.  [default: all in turn]",
        ),
    ] = None,
    minimize: Annotated[
        str | None, Option(metavar="CRITERIA", help="Ask only this.  [default: all, with bounds]")
    ] = None,
    workers: Annotated[int, _count("Cores for each run.")] = 1,
    save: Annotated[Path, Option(metavar="FOLDER", help="For shrunk projects.")] = Path("."),
) -> int:
    """Cross-check methods, and shrink any disagreement."""
    from cpsched.formats.known_values.lookup import KnownValues
    from cpsched.reporting.validation import validation_text
    from cpsched.studies.validate.families import PLAIN_FAMILIES, in_turn

    if save.exists() and not save.is_dir():
        raise InputError(f"{save}: --save takes a folder")
    given = flags.read_all(files or ())
    seeds = range(flags.seed, flags.seed + (count or (0 if files and family is None else 20)))
    families = PLAIN_FAMILIES if family is None else [name.strip() for name in family.split(",")]
    generated = (_varied(flags, project) for project in in_turn(families, seeds, activities))
    with out.progress_bar() as advance:
        flags.load_plugins()
        validation = cpsched.validate(
            given,
            minimize,
            flags.bounds,
            methods=flags.methods,
            known=KnownValues.read(flags.known or (), flags.encoding),
            time_limit=flags.time_limit,
            workers=workers,
            seed=flags.seed,
            options=flags.options,
            on_project=lambda done: advance(done, len(given) + len(seeds)),
            generated=generated,
        )
    if flags.known and not validation.with_known_value:
        out.remark(NOTHING_KNOWN)
    words = ["--methods", flags.methods, "--time-limit", f"{flags.time_limit:g}"]
    words += ["--seed", str(flags.seed), *(["--workers", str(workers)] if workers != 1 else [])]
    lists = {"--set": flags.set_, "--plugin": flags.plugin, "--known": flags.known}
    for flag, values in lists.items():
        words += [word for value in values or () for word in (flag, str(value))]
    unchanged = {} if flags.variation else given  # a saved project has the variant in it
    commands = [
        shlex.join(["cpsched", "validate", *_question(finding, unchanged, save, flags), *words])
        for finding in validation.findings
    ]
    document = validation.to_dict()
    for entry, command in zip(document["disagreements"], commands, strict=True):
        entry["command"] = command
    out.say(out.as_json(document) if flags.json else validation_text(validation, commands))
    if flags.known and not validation.with_known_value:
        out.remark("None of the projects has an entry in the table for these questions.")
    if validation.findings:
        return out.Exit.NO
    settled = validation.agreed and not (validation.undecided or validation.interrupted)
    return out.Exit.YES if settled else out.Exit.NO_ANSWER


def _varied(flags: Flags, project: "cpsched.Project") -> "cpsched.Project":
    """Under its own name, which shows its family and seed."""
    from attrs import evolve

    return evolve(flags.varied(project, project.name), name=project.name)


def _question(
    finding: "Finding", files: dict[str, "cpsched.Project"], folder: Path, flags: Flags
) -> Iterator[str]:
    """The arguments that ask a finding's question. A project that is in no file is saved."""
    from cpsched.domain.numbers import spelled

    if finding.instance in files and finding.instance != "-" and not finding.shrunk:
        yield finding.instance
        if files[finding.instance].reading:
            yield from shlex.split(flags.for_tables)
    else:
        folder.mkdir(parents=True, exist_ok=True)
        stem = "disagreement-" + re.sub(r"[^\w-]", "_", Path(finding.instance).stem)
        paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.json" for n in range(1, 10**6))
        path = next(path for path in paths if not path.exists())
        cpsched.write(finding.project, path)
        yield str(path)
    yield from ("--minimize", ",".join(finding.goal.minimize))
    for criterion, limit in finding.goal.bounds.items():
        yield from ("--bound", f"{criterion}<={spelled(limit)}")
