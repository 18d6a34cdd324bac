"""Remembers the objective that a built-in model was given, since a plug-in may change it."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from cpsched.analysis.measure import Measure


class Stated(NamedTuple):
    measure: Measure
    objective: Any
    """A copy that the plug-in cannot reach."""


STATED: WeakKeyDictionary[object, Stated] = WeakKeyDictionary()
"""By the `Program` or the CP-SAT model."""
