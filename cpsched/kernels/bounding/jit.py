"""How the inner functions of this package are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# To count the references to arrays would take most of the time of an inner loop.
UNCOUNTED: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def uncounted(function: F) -> F:
    """For a function that allocates nothing."""
    return njit(**UNCOUNTED)(function)  # type: ignore[no-any-return]
