"""The cycles of lags, each as a small problem of its own.

Activities that lags tie together must fit the capacities among themselves, whenever they run. If
they cannot, a model of the whole project finds that out anew at each time up to its horizon.
"""

from collections.abc import Iterator

import networkx as nx
from attrs import evolve

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Problem, safe_horizon
from cpsched.domain.criteria import Criterion
from cpsched.domain.features import FEATURES, nothing, optional_step


@optional_step(FEATURES, otherwise=nothing)
def cycle_structures(problem: Problem) -> Iterator[Problem]:
    """Relaxations, with no dates or bounds and each capacity at its peak."""
    graph: nx.DiGraph[int] = nx.DiGraph(list(problem.precedences))
    graph.add_edges_from((lag.before, lag.after) for lag in problem.lags)
    for members in map(sorted, nx.strongly_connected_components(graph)):
        if len(members) == 1:
            continue
        index = {i: number for number, i in enumerate(members)}
        lags = tuple(
            lag._replace(before=index[lag.before], after=index[lag.after])
            for lag in problem.lags
            if lag.before in index and lag.after in index
        )
        modes = tuple(problem.modes[i] for i in members)
        yield evolve(
            problem,
            names=tuple(problem.names[i] for i in members),
            predecessors=tuple(
                tuple(index[i] for i in problem.predecessors[j] if i in index) for j in members
            ),
            modes=modes,
            earliest=(0,) * len(members),
            latest=(safe_horizon([0], modes, lags, {}),) * len(members),
            objective=Measure(Criterion.MAKESPAN),
            limits=(),
            replaced={},
            lags=lags,
            calendars={},
        )
