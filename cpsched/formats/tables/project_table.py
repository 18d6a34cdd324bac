"""A project as a table: the way in and the way out."""

import warnings

from cpsched.domain.project import Project
from cpsched.formats.projects import psplib_reader
from cpsched.formats.tables import project_reader, project_writer
from cpsched.formats.tables.options import Reading, TableOptions
from cpsched.formats.tables.project_layout import RESERVED


def recognises(data: bytes, text: str | None) -> bool:
    """`text` is None for a zip file, whose list of parts is not packed."""
    if text is None:
        return b"xl/w" in data
    return not psplib_reader.recognises(text) and RESERVED.recognises(text)  # MMLIB uses tabs


def parse(
    data: bytes, name: str, encoding: str | None, options: TableOptions | None = None
) -> tuple[Project, Reading]:
    return project_reader.read(data, name, encoding, TableOptions() if options is None else options)


def render(project: Project, format: str) -> bytes:
    """As "csv" or "xlsx"."""
    data = project_writer.write(project, format)
    if any(activity.arc for activity in project.activities):
        warnings.warn("a table has no arcs, so they are written as predecessors", stacklevel=2)
    return data
