"""`write_plan`: a result as a schedule table, as its document, or for Microsoft Project."""

from pathlib import Path

from attrs import evolve

from cpsched.domain.checker import check
from cpsched.domain.errors import InputError, require_type
from cpsched.domain.project import Project, require_project
from cpsched.domain.result import Result
from cpsched.formats import ms_project
from cpsched.formats.documents import json_text
from cpsched.formats.tables.schedule_table import write_schedule
from cpsched.formats.text import Source, label, require_path, write_text


def write_plan(project: Project, result: Result, path: Source) -> None:
    """Save a result's schedule as .csv, .xlsx, .json, or .xml for Microsoft Project.

    It has the project's dates, or else the result's, and the float if the result has it.
    """
    require_project(project)
    require_type(result, Result, "a Result")
    require_path(path)
    if not result.schedule:
        raise InputError(f"there is no schedule to write: the result is {result.status}")
    if faults := check(project, result.schedule):
        raise InputError(f"the schedule does not fit this project: {faults[0]}")
    if result.dates and not project.dates:
        project = evolve(project, dates=result.dates)
    match Path(path).suffix.lower():
        case ".csv" | ".xlsx":
            write_schedule(project, result.schedule, path, result.floats)
        case ".json":
            write_text(path, json_text(evolve(result, dates=project.dates).to_dict()) + "\n")
        case ".xml":
            ms_project.write_plan(project, result.schedule, path)
        case _:
            raise InputError(
                f"{label(path)}: the extension names no plan; use .csv, .xlsx, .json or .xml"
            )
