"""The links between activities. Those of a summary pass on to its work, as they do in a table."""

from fractions import Fraction

from attrs import frozen

from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project import codes
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.tasks import ELAPSED, Task
from cpsched.formats.ms_project.working_time import Clock
from cpsched.formats.tables.order import Tie
from cpsched.formats.tables.row_kinds import Entry
from cpsched.formats.tables.sheet import Row
from cpsched.formats.tables.summaries import passed_on
from cpsched.formats.tables.units import Span


@frozen
class TimedLink:
    before: str
    after: str
    type: str
    lag: Exact
    """In working minutes."""


def read_links(tasks: dict[int, Task], clock: Clock, found: Findings) -> list[TimedLink]:
    entries = {task: Entry([], task.name) for task in tasks.values() if task.work}
    for task, entry in entries.items():
        if task.parent:
            entry.parent = entries[task.parent]
            entry.parent.children.append(entry)
    ties: list[Tie] = []
    for after in entries:
        for node in after.node.all("PredecessorLink"):
            if node.flag("CrossProject") or node.whole("PredecessorUID") not in tasks:
                found.refused.add(
                    "a predecessor of {} is in another project or is missing; put a date "
                    "constraint in the link's place",
                    after.name,
                )
                continue
            if (before := tasks[node.whole("PredecessorUID")]) not in entries:
                continue  # it is inactive, and has been listed
            size, form = node.number("LinkLag", 0), node.whole("LagFormat", 7)
            lag: Exact | None = Fraction(size, 10)
            unit = "%" if form in codes.PERCENT and before.is_summary else "minute"
            if form in codes.PERCENT:
                lag = size if before.is_summary else Fraction(size * before.duration, 100)
            if form in codes.ELAPSED and size:
                lag = None if form in codes.PERCENT else clock.working(Fraction(size, 10))
            if lag is None:
                found.refused.add(f"the lag of {{}} {ELAPSED}", before.name, after.name)
            kind = codes.LINK_TYPES[node.whole("Type", 1, range(4))]
            ends, span = (entries[before], entries[after]), Span(lag, unit) if lag else None
            ties.append(Tie(*ends, kind, span, Row(0, {}), 0))
    work = {entry for entry in entries.values() if not entry.children}

    def complain(tie: Tie, problem: str) -> None:
        found.refused.add(f"the link {{}}: {problem}", tie.before.name, tie.after.name)

    ties = passed_on(ties, work, complain)
    links = (
        TimedLink(t.before.name, t.after.name, t.type, t.lag.size if t.lag else 0) for t in ties
    )
    return list(dict.fromkeys(links))
