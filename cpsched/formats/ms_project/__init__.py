"""Microsoft Project XML (MSPDI), in and out.

Start at `reader` or `writer`. The reader parses with `document`, and takes `tasks`,
`constraints`, `links` and `resources` in the minutes of `working_time` before `periods` chooses a
period. The modules named `plan_*` are the writer's. Both share `marks`, which holds what the format
has no field for.
"""

from cpsched.domain.project import Project
from cpsched.domain.schedule import Schedule
from cpsched.formats.text import Source, write_text


def require_plan(project: Project) -> None:
    """Fail before a long run rather than after it."""
    from cpsched.formats.ms_project.plan_times import Times

    Times.of(project)


def write_plan(project: Project, schedule: Schedule, path: Source) -> None:
    """Warns of whatever the file cannot hold."""
    import warnings

    from cpsched.formats.ms_project.writer import render

    text, losses = render(project, schedule)
    write_text(path, text)
    if losses:
        warnings.warn(f"the plan for Microsoft Project leaves out {losses}", stacklevel=2)
