"""A plan as a file: a result in JSON, or a schedule table."""

from pathlib import Path

import cpsched
from cpsched.cli import output as out
from cpsched.cli.flags import Flags
from cpsched.domain.errors import InputError


def announce_result(flags: Flags, project: "cpsched.Project", result: "cpsched.Result") -> None:
    from attrs import evolve

    from cpsched.cli.variant_note import noted
    from cpsched.domain.notes import without_reading
    from cpsched.reporting.results import result_text

    result = noted(evolve(result, dates=project.dates), flags, project)
    document = result.to_dict()
    text = result_text(project, without_reading(result, project.reading))
    if not _is_table(flags.output):
        flags.announce(document, text)
        return
    out.announce(document, text, flags.json, None)
    if result.schedule:
        from cpsched.formats.tables.schedule_table import write_schedule

        write_schedule(project, result.schedule, str(flags.output), result.floats)
    else:
        withhold_table(flags.output)


def withhold_table(output: str | None) -> None:
    """With no schedule to write, an old table must neither pass for a new one nor be lost."""
    from cpsched.formats.text import free_name

    if not _is_table(output):
        return
    path = Path(str(output))
    out.remark(f"There is no schedule, so {path} was not written.")
    if path.is_file():
        aside = free_name(path, "old")
        try:
            path.rename(aside)
        except OSError as error:
            raise InputError(
                f"{path}: is an old file, and cannot be renamed: {error.strerror}"
            ) from None
        out.remark(f"The file that had that name is now {aside}.")


def _is_table(output: str | None) -> bool:
    from cpsched.formats.tables.table import FORMATS

    return Path(output or "").suffix.lower()[1:] in FORMATS
