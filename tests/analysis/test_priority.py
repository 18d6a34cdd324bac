"""The priority rule for several projects that share a resource."""

import pytest

from cpsched import Activity, Criterion, Mode, Project, Renewable
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Problem


def chain(name, duration, weight):
    """Five steps that need the crew. Only the end of the last counts."""
    return [
        Activity(
            f"{name}{k}",
            [Mode(duration, {"crew": 1})],
            predecessors=[f"{name}{k - 1}"] * bool(k),
            weight=weight * (k == 4),
        )
        for k in range(5)
    ]


@pytest.mark.parametrize("idle", [[], chain("idle", 1, 0)])
def test_projects_on_one_machine_follow_smiths_rule(idle):
    """That is optimal. The work for each unit of weight is 15/4, 5 and 10, so they end at 15, 20
    and 30. A project of no weight comes last."""
    activities = [*idle, *chain("c", 2, 1), *chain("b", 1, 1), *chain("a", 3, 4)]
    project = Project(resources=[Renewable("crew", 1)], activities=activities)
    problem = Problem.of(project, Criterion.FLOW_TIME, {})
    assert min(map(problem.units, first_plans(problem))) == 4 * 15 + 20 + 30
