"""Our own custom field, such as "cpsched: pin 2027-01-11T08:00:00; weight 2".

It holds what Microsoft Project has no field for, and so lets a plan be read back as its problem.
"""

from collections.abc import Iterable

TASK_FIELD, RESOURCE_FIELD = (188744016, "Text30"), (205520904, "Text1")
_PREFIX = "cpsched:"


def spell(marks: dict[str, object]) -> str:
    return f"{_PREFIX} " + "; ".join(f"{key} {value}" for key, value in marks.items())


def among(values: Iterable[str]) -> dict[str, str]:
    """Known by its text, since a planner may move it to another field."""
    ours = (value.removeprefix(_PREFIX) for value in values if value.startswith(_PREFIX))
    parts = (part.strip().partition(" ") for value in ours for part in value.split(";"))
    return {key: value for key, _, value in parts}
