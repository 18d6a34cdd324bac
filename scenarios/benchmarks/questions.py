"""What is asked of a public file, with the prices, weights and dates that it lacks drawn."""

import random
from typing import Any

from attrs import evolve

from cpsched import Project

Question = tuple[Project, dict[str, Any]]
"""A project, and the arguments of `solve`."""


def _priced(project: Project, draw: random.Random) -> Project:
    resources = [
        each if each.kind == "renewable" else evolve(each, cost=draw.randint(1, 9))
        for each in project.resources
    ]
    return evolve(project, resources=resources)


def _dated(project: Project, end: int, draw: random.Random) -> Project:
    """Each is due at 60 to 110% of when an even pace to `end` would finish it."""
    pace = end / len(project.activities)
    activities = [
        evolve(each, weight=draw.randint(1, 5), due=round(draw.uniform(0.6, 1.1) * pace * place))
        for place, each in enumerate(project.activities, 1)
    ]
    return evolve(project, activities=activities)


def ask(question: str, file: str, project: Project, record: int | None) -> Question:
    """Any other question names a criterion of the project as it is."""
    draw, record = random.Random(file), record or 0
    match question:
        case "cost":
            bounds = {"makespan": record * 11 // 10}
            return _priced(project, draw), {"minimize": "cost", "bounds": bounds}
        case "tardiness":
            return _dated(project, record, draw), {"minimize": "tardiness"}
        case "lateness":  # early dates keep the value above 0, for the shares
            return _dated(project, record // 2, draw), {"minimize": "lateness"}
        case "sum":
            return _dated(project, record, draw), {"minimize": "makespan + 2*flow_time + tardiness"}
        case "delay":
            return project, {"minimize": "tardiness"}
    return project, {"minimize": question}
