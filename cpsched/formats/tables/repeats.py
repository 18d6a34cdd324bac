"""Tables with a row for each predecessor, in which an activity has several rows."""

from cpsched.formats.tables.project_layout import ORDER, is_none
from cpsched.formats.tables.roles import Roles
from cpsched.formats.tables.row_kinds import Entry, own
from cpsched.formats.tables.sheet import Row

_OF_LISTS = (*ORDER, "link-type", "lag")


def gathered(roles: Roles, entries: list[Entry]) -> list[Entry]:
    """A row that only adds to an activity's list is no further activity, and no further mode."""
    table, lists = roles.table, roles.of(*ORDER)
    others = {c.number for c in roles.columns if c.role not in ("ignore", *_OF_LISTS)}
    # Where one cell lists several rows, a name that repeats is another activity's.
    is_single = not any(set(",;") & set(cell.text) for c in lists for cell in c.values)
    listing = {
        n for c in lists for n, cell in c.cells.items() if not is_none(cell) or cell.text == "0"
    }

    def adds(row: Row, entry: Entry) -> bool:
        first = entry.row.cells
        kept = {n: cell.text for n, cell in row.cells.items() if n in others}
        return (
            {row.number, entry.row.number} <= listing
            and any(c.cells.get(row.number) != first.get(c.number) for c in roles.of(*_OF_LISTS))
            and all(n in first and text == first[n].text for n, text in kept.items())
        )

    found: list[Entry] = []
    coded: dict[str, Entry] = {}
    for entry in entries:
        for row in entry.rows[1:]:
            is_bare = not own(table, row, "duration") and not own(table, row, "mode")
            if (is_bare or own(table, row, "id")) and adds(row, entry):
                entry.rows.remove(row)
                entry.repeats.append(Entry([row], entry.name))
        code = own(table, entry.row, "id")
        first = (
            coded.setdefault(code, entry) if code else found[-1] if found and is_single else entry
        )
        if first.name == entry.name and len(entry.rows) == 1 and adds(entry.row, first):
            first.repeats += [entry, *entry.repeats]
        else:
            found.append(entry)
    for entry in [entry for entry in found if entry.repeats][:1]:
        table.remark(
            "took rows that differ only in their lists as one activity, such as rows "
            f"{entry.row.number} and {entry.repeats[0].row.number}"
        )
    return found
