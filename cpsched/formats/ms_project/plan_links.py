"""The links that Microsoft Project can hold: one to a pair, with no maximum lag and no cycle."""

from collections.abc import Mapping

import networkx as nx
from attrs import frozen

from cpsched.domain.links import Link, lag_between
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment
from cpsched.formats.ms_project.remarks import Remarks


@frozen
class Arrow:
    before: str
    type: str
    lag: int
    earliest: int
    """The start that it allows its successor in this schedule."""


def arrows_into(
    project: Project, placed: Mapping[str, Assignment], lost: Remarks
) -> dict[str, list[Arrow]]:
    pairs: dict[tuple[str, str], Arrow] = {}
    for link in (*(Link(*pair) for pair in project.precedences), *project.links):
        pair, before, after = (link.before, link.after), placed[link.before], placed[link.after]
        lag = lag_between(link.lag, before.mode, after.mode)
        since = before.finish if link.from_finish else before.start
        earliest = since + lag - link.to_finish * (after.finish - after.start)
        if link.max_lag is not None:
            lost.add("the maximum lag of {}", *pair)
        if pair in pairs:
            lost.add("all but the tightest link of {}", *pair)
        if pair not in pairs or earliest > pairs[pair].earliest:
            pairs[pair] = Arrow(link.before, link.type, lag, earliest)

    # Within a cycle, those links stay that point forward in the schedule, as precedences all do.
    parts = nx.strongly_connected_components(nx.DiGraph(list(pairs)))
    part = {name: number for number, names in enumerate(parts) for name in names}
    order = {x: n for n, x in enumerate(nx.topological_sort(nx.DiGraph(list(project.precedences))))}
    rank = {x: (a.start, a.finish, order.get(x, -1), x) for x, a in placed.items()}
    found: dict[str, list[Arrow]] = {name: [] for name in placed}
    for (first, second), arrow in pairs.items():
        if part[first] == part[second] and rank[first] >= rank[second]:
            lost.add("the link {}, which would close a cycle", first, second)
        else:
            found[second].append(arrow)
    return found
