"""Passes the ties of a summary row on to the work under it, exactly or not at all.

A summary finishes with the last of its work, and starts with the first. So a tie from its finish,
or to its start, holds for each activity under it. A tie from its start, or to its finish, holds
for just one of them, and is exact only if the other ties settle which.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from attrs import evolve

from cpsched.domain.errors import shown
from cpsched.formats.projects.counts import require_few_pairs
from cpsched.formats.tables.order import Tie
from cpsched.formats.tables.row_kinds import Entry


def passed_on(ties: list[Tie], work: set[Entry], complain: Callable[[Tie, str], None]) -> list[Tie]:
    @cache
    def under(entry: Entry) -> list[Entry]:
        return [leaf for leaf in entry.leaves() if leaf in work]

    def add(tie: Tie, befores: list[Entry], afters: list[Entry]) -> None:
        require_few_pairs(len(found) + len(befores) * len(afters))
        found.extend(evolve(tie, before=a, after=b) for a in befores for b in afters)

    found: list[Tie] = []
    hard = []
    for tie in ties:
        if not (tie.before.children or tie.after.children):
            found.append(tie)
        elif tie.before in (tie.after, *tie.after.above()) or tie.after in tie.before.above():
            problem = "ties a summary row to its own work; tie the activities under it instead"
            complain(tie, problem)
        elif tie.before.children and tie.lag and tie.lag.unit == "%":
            problem = (
                "a summary row has no fixed duration to take a share of; give the lag as a time"
            )
            complain(tie, problem)
        elif (tie.before.children and tie.type[0] == "S") or (
            tie.after.children and tie.type[1] == "F"
        ):
            hard.append(tie)
        else:
            add(tie, under(tie.before), under(tie.after))
    later, earlier = _orders(found if hard else [])

    @cache
    def end(entry: Entry, first: bool) -> list[Entry]:
        return _leader(under(entry), later if first else earlier)

    for tie in hard:
        befores = end(tie.before, True) if tie.type[0] == "S" else under(tie.before)
        afters = end(tie.after, False) if tie.type[1] == "F" else under(tie.after)
        add(tie, befores, afters)
        if not (befores and afters):
            summary, which = (
                (tie.after, "finishes last") if befores else (tie.before, "starts first")
            )
            complain(
                tie,
                f"an {tie.type} link binds whichever activity under {shown(summary.name)} {which}, "
                "and the other links do not settle that; tie that activity instead",
            )
    return found


def _orders(ties: list[Tie]) -> tuple[dict[Entry, list[Entry]], dict[Entry, list[Entry]]]:
    """For each activity, those that start no earlier, and those that finish no later."""
    later, earlier = defaultdict(list), defaultdict(list)
    for tie in ties:
        if tie.lag is None or tie.lag.size >= 0:
            if tie.type in ("FS", "SS"):
                later[tie.before].append(tie.after)
            if tie.type in ("FS", "FF"):
                earlier[tie.after].append(tie.before)
    return later, earlier


def _leader(work: list[Entry], follows: dict[Entry, list[Entry]]) -> list[Entry]:
    """The one activity from which all the others follow, if there is one."""
    left = set(work)
    roots = list(left.difference(x for entry in work for x in follows[entry]))
    waiting = roots[:1]
    left.difference_update(waiting)
    while waiting:
        fresh = left.intersection(follows[waiting.pop()])
        left -= fresh
        waiting += fresh
    return [] if left else roots
