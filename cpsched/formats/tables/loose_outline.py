"""Summary rows that only their durations give away, in a table with no outline and no dates."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from math import inf, isclose

from cpsched.formats.tables.order import Tie
from cpsched.formats.tables.project_layout import ORDER, is_none
from cpsched.formats.tables.roles import Roles
from cpsched.formats.tables.row_kinds import Entry

Days = dict[Entry, float]

_MOST_BELOW = 200
_FEW = 5
_PART = re.compile(r"\b(?:phase|stage|project|fase|etapa|proyecto|projet|projekt)\b", re.I)


def parents(roles: Roles, entries: list[Entry], ties: list[Tie], days: Days) -> dict[Entry, Entry]:
    """A row may be a summary if nothing binds it, and it is as long as the rows just below it.

    An outline begins in the first row. Where each part ends does not matter, as it has no ties.
    """
    tied = {x for tie in ties for x in (tie.before, tie.after)}
    binding = roles.of("demand", "resources", "release", "due", "deadline", "mode")
    bound = {n for column in binding for n, cell in column.cells.items() if not is_none(cell)}
    used = bound.union(
        *(column.cells for column in roles.of(*ORDER))
    )  # who writes "none" means work
    apart = {
        entry
        for entry in entries
        if days.get(entry) and entry not in tied and len(entry.rows) == 1
        if entry.row.number not in used
    }
    finish = _finishes(ties, days) if apart and entries[0] in apart else {}
    if not finish:
        return {}
    sums, twins = set[Entry](), set[Entry]()
    work: list[Entry] = []
    for entry in reversed([entry for entry in entries if entry in days]):
        if entry in apart and _covers(days[entry], work[:-_MOST_BELOW:-1], days, finish):
            sums.add(entry)
        elif entry in apart and work and work[-1] in tied and days[work[-1]] == days[entry]:
            twins.add(entry)  # beside other summaries, that of a single row
        else:
            work.append(entry)
    top = entries[0]
    # The whole project may be longer than its rows, since its dates may leave gaps.
    is_staffed = bool(roles.of("resources")) and all(x.row.number in bound for x in entries[1:])
    is_whole = (len(tied) > _FEW or is_staffed) and days[top] >= max(finish.values())
    heads = sums | twins | {top}
    # One row may well match by chance.
    if not (is_whole or (top in sums and (len(sums) > 1 or _PART.search(top.name)))):
        return {}
    found: dict[Entry, Entry] = {}
    for above, entry in pairwise(entries):
        if above in heads:
            found[entry] = above
        elif above in found and entry not in heads:
            found[entry] = found[above]
    return found


def _covers(length: float, below: list[Entry], days: Days, finish: Days) -> bool:
    """Whether the first few rows take that long, as they are tied or one after another."""
    first, last, total, is_tied = inf, 0.0, 0.0, False
    for count, entry in enumerate(below):
        if days[entry] >= length:
            break
        total += days[entry]
        if entry in finish:
            first, last = min(first, finish[entry] - days[entry]), max(last, finish[entry])
            is_tied = True
        if count and is_tied and (isclose(length, total) or isclose(length, last - first)):
            return True
    return False


def _finishes(ties: list[Tie], days: Days) -> Days:
    """Roughly: each tie counts as a precedence."""
    before = defaultdict(list)
    for tie in ties:
        before[tie.after].append(tie.before)
    finish: Days = {}
    try:
        for entry in TopologicalSorter(before).static_order():
            finish[entry] = days.get(entry, 0) + max(
                map(finish.__getitem__, before[entry]), default=0
            )
    except CycleError:
        return {}
    return finish
