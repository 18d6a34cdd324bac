"""Reads the size and the resources that a user asks of a Gantt chart."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import TypeAlias

from cpsched.domain.errors import InputError, require_type, shown, unknown
from cpsched.domain.project import Project

Size: TypeAlias = tuple[float, float] | str
Resources: TypeAlias = Iterable[str] | str

SLIDE = (40 / 3, 7.5)
LEAST, MOST = (3, 2), 60
_TO_THE_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4}
_NUMBER = r"(\d+\.?\d*|\.\d+)"


def inches(size: Size | None) -> tuple[float, float] | None:
    if size is None:
        return None
    text = re.sub(r"\s", "", size).lower() if isinstance(size, str) else ""
    if text == "slide":
        return SLIDE
    # A unit after the width must be the height's too.
    match = re.fullmatch(rf"{_NUMBER}(in|cm|mm|)[x\u00d7]{_NUMBER}(in|cm|mm|)", text)
    if match and match[2] in ("", match[4]):
        width, height = (float(match[n]) / _TO_THE_INCH[match[4]] for n in (1, 3))
    elif isinstance(size, tuple | list) and [isinstance(n, Real) for n in size] == [True, True]:
        width, height = size
    else:
        raise InputError(
            "a chart's size is a width and a height, such as 10x6 in inches, 25x14cm or 180x100mm, "
            f"or else the word slide, and not {shown(size)}"
        )
    if not (LEAST[0] <= width <= MOST and LEAST[1] <= height <= MOST):
        raise InputError(
            f"a chart's size must lie between {LEAST[0]}x{LEAST[1]} and {MOST}x{MOST} inches, and "
            f"{shown(size)} does not. For other units write it as in 25x14cm or 180x100mm"
        )
    return float(width), float(height)


def chosen_resources(project: Project, resources: Resources | None) -> list[str] | None:
    """None leaves the choice to the chart. In a list, "all" and "none" may be resources' names."""
    if resources is None:
        return None
    known = [resource.name for resource in project.resources]
    words = {"all": known, "none": []}
    if isinstance(resources, str) and resources in words:
        return words[resources]
    require_type(resources, Iterable, 'a list of resources\' names, "all" or "none"')
    names = [resources] if isinstance(resources, str) else list(resources)
    for name in names:
        require_type(name, str, "a resource's name")
        if name in words and name not in known and len(names) == 1:
            return words[name]
        if name not in known:
            raise InputError(unknown("resource", name, known))
    return list(dict.fromkeys(names))
