"""The commands that read and write projects without solving them."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import READING, File, Flags, takes
from cpsched.domain.errors import InputError, located, unknown

ProjectFormat = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="json, toml, csv, xlsx or psplib.  [default: by the extension]",
    ),
]


@takes(READING, "json encoding")
def info(flags: Flags, file: File) -> int:
    """Describe a project: its size, critical path and resources, and a table's columns."""
    from cpsched.analysis.summary import summarize
    from cpsched.formats.text import label
    from cpsched.reporting.results import summary_text

    project, _, reading = flags.load([file])[file]
    summary = summarize(flags.varied(project, label(file)))
    if reading and (reading.columns or flags.json):
        summary["table"] = reading.to_dict()
    out.say(out.as_json(summary) if flags.json else summary_text(summary))
    return out.Exit.YES


@takes(READING, "output encoding")
def convert(
    flags: Flags,
    file: File,
    target: Annotated[
        str | None,
        Argument(metavar="[TARGET]", help="A .json, .toml, .csv, .xlsx, .mm or .sm file."),
    ] = None,
    form: ProjectFormat = None,
) -> int:
    """Write a project in another format. Without a target it is printed."""
    if target and flags.output:
        raise InputError("give the target once: after the file, or with --output")
    out.require_outputs([file, *flags.scripts], target or flags.output)
    write_project(flags.read(file, dated=True), target or flags.output, form)
    return out.Exit.YES


def write_project(project: "cpsched.Project", output: str | None, form: str | None) -> None:
    from cpsched.formats.projects.any_format import format_of, render, render_table, write

    if out.is_file(output):
        write(project, str(output), format=form)
        form = form or format_of(str(output))
        out.warn_if_misnamed(str(output), form)
    else:
        with located("standard output"):
            if form == "xlsx":
                raise InputError("a workbook cannot be printed; name a file for it")
            if form == "csv":
                text = render_table(project, form).decode("utf-8-sig")
            else:
                text = render(project, form or "json")
        out.say(text)
    if project.dates:
        out.remark(f"Times are written as periods, without their dates. {project.dates}")
    if form == "psplib" and not all(name.isdigit() for name in project.by_name):
        out.remark("PSPLIB has no names: activities are numbered from 2, in precedence order.")


@takes("output")
def example(
    flags: Flags,
    name: Annotated[
        str,
        Argument(
            metavar="[NAME]",
            help="pump-station, server-move, workshop, footbridge, the table kitchen, or clinic "
            "in Microsoft Project XML.",
        ),
    ] = "pump-station",
) -> int:
    """Write an example project into this folder."""
    from importlib.resources import files

    from cpsched.formats.projects.any_format import load

    kinds = (".toml", ".json", ".csv", ".xml")
    projects = (f for f in files("cpsched_scenarios").iterdir() if f.name.endswith(kinds))
    examples = {Path(file.name).stem: file for file in projects}
    if Path(name).stem not in examples:
        raise InputError(unknown("example", name, sorted(examples)))
    source = examples[Path(name).stem]
    text, target = source.read_text(encoding="utf-8"), flags.output or source.name
    if not flags.output and Path(target).exists() and Path(target).read_bytes() != text.encode():
        raise InputError(f"{target} exists and differs; name another file with --output")
    suffixes = {Path(file).suffix.lower() for file in (source.name, target)}
    if len(suffixes) > 1 and suffixes <= {*kinds, ".xlsx"} and suffixes - {".toml", ".json"}:
        loaded = load(source.read_bytes(), Path(source.name).stem, None, Path())
        write_project(loaded.project, target, None)
    else:
        out.emit(text, Path(source.name).suffix[1:], target)
    if out.is_file(target):
        out.remark(f"Wrote {target}. Try: cpsched solve {target}")
    return out.Exit.YES
