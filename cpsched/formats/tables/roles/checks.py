"""Asks about a role that is missing, or that needs another."""

import re

from cpsched.formats.tables import arcs
from cpsched.formats.tables.project_layout import ORDER
from cpsched.formats.tables.roles.columns import SINGLE, WHY_IGNORED, Roles, is_date
from cpsched.formats.tables.sheet import plain
from cpsched.formats.tables.table import some


def check_set(roles: Roles) -> None:
    """Roles that are missing, or that need another."""
    flag = roles.table.flag
    for role in SINGLE:
        if len(columns := roles.of(role)) > 1:
            roles.ask(columns, f"only one can be the {role}", "ignore")
    if not roles.of("duration"):
        _ask_for_duration(roles)
    may_be_arcs = not roles.of("duration") and any(c.heading.kind == "to" for c in roles.columns)
    if not (
        roles.of("name", "id", "from") or may_be_arcs or any(c.role == "level" for c in roles.keys)
    ):
        likely = next((c for c in roles.of("ignore", "unclear") if c.values), roles.columns[0])
        hint = flag(likely.number, "name")
        if len(ends := roles.of("predecessors") + roles.of("successors")) == 2:
            hint += f", or for arcs {flag(ends[0].number, 'from')} {flag(ends[1].number, 'to')}"
        roles.doubts.append(f"no column is known to name the activities; say which, as in {hint}")
    tails, heads = roles.of("from"), roles.of("to")
    if len(tails) != len(heads) and (heads or not arcs.are_pairs(tails[0].cells, sure=True)):
        doubt = "an arc needs one column with the role from, and one with the role to"
        roles.ask(tails + heads, doubt, *ORDER, "ignore")
    _check_crash(roles)
    if (columns := roles.of("quantity")) and len(roles.of("resources")) != 1:
        roles.ask(columns, "belongs to no one column of resources", "ignore")
    columns = [column for column in roles.of("lag", "link-type") if column.values]
    if columns and len(roles.of(*ORDER)) != 1 and not roles.doubts:
        roles.ask(columns, "belongs to no one column of predecessors or successors", "ignore")
    for column in roles.of("demand"):
        if not column.text:
            roles.table.complain(
                roles.table.header, column.number, "holds numbers, but has no heading"
            )


def _ask_for_duration(roles: Roles) -> None:
    estimates = [c for c in roles.columns if c.heading.kind == "estimate" and not c.given]
    if len(estimates) > 1:
        likely = [c for c in estimates if re.search("^t?ml?$|likely|prob|prov", plain(c.text))]
        first = (likely or estimates[len(estimates) // 2 :])[0]
        names = some([roles.table.column_name(column.number) for column in estimates])
        roles.doubts.append(
            f"{names}: these are estimates, and an activity has one duration; say which to "
            f"take, as in {roles.table.flag(first.number, 'duration')}"
        )
        return
    timed = (c for c in roles.of("unclear", "ignore", "weight") if not c.mostly(is_date))
    likely = [c for c in timed if c.mostly(lambda cell: cell.text[0].isdigit())]
    likely.sort(
        key=lambda c: (c.heading.kind in ("from", "to"), c.role != "unclear", -len(c.cells))
    )
    advice = "add a column headed Duration, since dates do not tell which days are worked"
    if likely:
        advice = f"say which, as in {roles.table.flag(likely[0].number, 'duration')}"
    elif not any(column.mostly(is_date) for column in roles.columns):
        advice = "add a column headed Duration"
    roles.doubts.append(f"no column is known to hold the durations; {advice}")


def _check_crash(roles: Roles) -> None:
    times, costs = roles.of("crash-duration"), roles.of("crash-cost")
    for column in roles.of("crash-rate") if costs else ():
        if column.given:
            roles.ask([column], "the crash cost is given in full too", "ignore")
        else:
            column.role, column.why = "ignore", WHY_IGNORED["window"]
    costs = costs or roles.of("crash-rate")
    if len(times) != len(costs) and (costs or roles.of("cost")) and not roles.doubts:
        doubt = "each further mode needs one column for its duration and one for its cost"
        roles.ask(times + costs, doubt, "ignore")
