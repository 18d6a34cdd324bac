"""Says in one line what was read from a table, what was assumed, and what was ignored."""

from cpsched.domain.errors import counted, shown
from cpsched.domain.project import Project
from cpsched.domain.resources import Resource
from cpsched.formats.tables.options import Reading
from cpsched.formats.tables.project_layout import ORDER
from cpsched.formats.tables.roles import Column, Roles
from cpsched.formats.tables.table import some
from cpsched.formats.tables.units import Clock, Span


def describe(project: Project, roles: Roles, clock: Clock) -> Reading:
    table = roles.table

    def named(columns: list[Column]) -> str:
        return some([table.column_name(column.number) for column in columns], 12)

    activities, order, resources = contents(
        project, f" from {named(roles.of(*ORDER, 'from', 'to', 'link-type', 'lag'))}"
    )
    if roles.of("duration")[0].heading.rank > 1:
        activities += f" with durations from {named(roles.of('duration'))}"
    parts = [activities, order, resources]
    if clock.period != Span(1):
        parts.append(f"a period is {clock.period}")
    if roles.of("crash-duration"):
        parts.append(
            f"took {named(roles.of('crash-duration'))} as further modes, and the durations "
            "between them are not tried"
        )
    skipped = [remark for remark in table.remarks if remark.startswith("ignored")]
    if assumed := [x for x in (*clock.assumed, *table.remarks) if x not in skipped]:
        parts.append(f"assumptions: {'; '.join(assumed)}")
    parts += skipped
    ignored = [column for column in roles.of("ignore") if column.why != "empty"]
    if notes := [column for column in ignored if column.why == "text"]:
        parts.append(f"ignored the text in {named(notes)}")
    for column in (column for column in notes if column.heading.kind == "people"):
        parts.append(f"{table.flag(column.number, 'resources')} would make resources of its names")
    if rest := [column for column in ignored if column.why != "text"]:
        parts.append(f"ignored {named(rest)}")
    if table.other_sheets:
        others = some([shown(sheet.name) for sheet in table.other_sheets])
        parts.append(f"read the sheet {shown(table.sheet.name)}, and ignored {others}")
    return Reading("; ".join(parts), roles.listing())


def contents(project: Project, source: str = "") -> tuple[str, str, str]:
    """The activities, their order with its `source`, and the resources."""
    count = len(project.activities)
    sizes = {"precedence": len(project.precedences), "link": len(project.links)}
    order = " and ".join(counted(size, noun) for noun, size in sizes.items() if size)
    resources = some([_limits(resource) for resource in project.resources], 12)
    return (
        f"read {count} {'activity' if count == 1 else 'activities'}",
        order + source if order else "no precedences, so the activities may run in any order",
        f"resources {resources}" if resources else "no resources",
    )


def _limits(resource: Resource) -> str:
    values = ((key, getattr(resource, key, None)) for key in ("capacity", "budget"))
    limits = ", ".join(f"{key} {value}" for key, value in values if value is not None)
    return f"{resource.name} ({limits or 'no limit'})"
