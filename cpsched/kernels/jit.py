"""How the inner functions of the kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# To count the references to arrays would take most of the time of an inner loop.
UNCOUNTED: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def uncounted(function: F) -> F:
    """For a function that allocates nothing."""
    return njit(**UNCOUNTED)(function)  # type: ignore[no-any-return]


def step(function: F) -> F:
    """For a part of an inner loop that allocates nothing. LLVM inlines it into its caller.

    Unlike with Numba's own inlining, it is typed alone, so a test for None is settled by then.
    """
    options: dict[str, Any]
    options = dict.fromkeys(("forceinline", "no_cpython_wrapper", "no_cfunc_wrapper"), True)
    return njit(**UNCOUNTED | options)(function)  # type: ignore[no-any-return]
