"""CP-SAT's expressions, and the range in which they are exact."""

from typing import TypeAlias

from ortools.sat.python.cp_model import LinearExpr

from cpsched.domain.errors import InputError
from cpsched.domain.limits import SAT_RANGE

Expression: TypeAlias = LinearExpr | int


def require_exact(what: str, largest: int) -> None:
    """CP-SAT's Python layer would wrap silently."""
    if largest > SAT_RANGE:
        raise InputError(
            f"{what} can reach {largest:.1e} in whole steps, past CP-SAT's exact range of "
            f"{SAT_RANGE:.1e}; use coarser units or fewer decimals"
        )
