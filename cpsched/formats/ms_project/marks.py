"""Our own custom field, such as "cpsched: pin 2027-01-11T08:00:00; weight 2".

It holds what Microsoft Project has no field for, and so lets a plan be read back as its problem.
"""

from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project.codes import CENT
from cpsched.formats.ms_project.document import Node

TASK_FIELD, RESOURCE_FIELD = (188744016, "Text30"), (205520904, "Text1")
_PREFIX = "cpsched:"


def spell(marks: dict[str, object]) -> str:
    return f"{_PREFIX} " + "; ".join(f"{key} {value}" for key, value in marks.items())


def of(node: Node) -> Node:
    """With a field for each mark. Ours is known by its text, since a planner may move it."""
    values = (value.content.strip() for value in node.all("ExtendedAttribute/Value"))
    ours = (value.removeprefix(_PREFIX) for value in values if value.startswith(_PREFIX))
    parts = (part.strip().partition(" ") for value in ours for part in value.split(";"))
    return Node("marks", node, children={key: [Node(key, node, text)] for key, _, text in parts})


def refined(node: Node, key: str, rounded: Exact) -> Exact:
    """The exact amount of money, unless a planner has since changed the one that is shown."""
    marked = of(node).number(key, rounded)
    return marked if -CENT < marked - rounded < CENT else rounded
