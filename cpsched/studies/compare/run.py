"""The record of one run of a comparison."""

import math
from typing import Any

from attrs import frozen

from cpsched.domain.errors import InputError, MethodError
from cpsched.domain.result import Result


@frozen
class Run:
    """One method on one project. `error` says why a method was refused, or how it failed."""

    instance: str
    result: Result
    lp_bound: float | None = None
    error: InputError | MethodError | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            **self.result.to_dict(),
            "lp_bound": "infeasible" if self.lp_bound == math.inf else self.lp_bound,
            "error": str(self.error) if self.error else None,
        }
