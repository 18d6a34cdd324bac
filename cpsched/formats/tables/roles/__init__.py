"""Gives each column of a project's table one role, by its heading and its content, or asks."""

from cpsched.formats.tables.options import TableOptions
from cpsched.formats.tables.roles import checks, content, headings, stated
from cpsched.formats.tables.roles.columns import Column, Roles
from cpsched.formats.tables.table import Table

__all__ = ["Column", "Roles", "assign"]


def assign(table: Table, options: TableOptions) -> Roles:
    """The surest evidence comes first, and each step leaves alone what is already decided."""
    roles = Roles(table, options)
    stated.take_given(roles)
    stated.sort_table(roles)
    stated.by_limits(roles)
    headings.by_heading(roles)
    headings.name_rows(roles)
    content.by_content(roles)
    checks.check_set(roles)
    roles.publish()
    return roles
