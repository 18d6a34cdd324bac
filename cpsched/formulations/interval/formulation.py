"""What a CP-SAT formulation is, whether built in or a plug-in."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from attrs import field, frozen

from cpsched.analysis.problem import Plan, Problem
from cpsched.domain.features import WITH_VARIANTS, as_features
from cpsched.formulations.stated import STATED, Stated

if TYPE_CHECKING:  # CP-SAT takes a while to import, so that waits for the first model
    from ortools.sat.python.cp_model import CpModel

    from cpsched.formulations.interval.mode_model import ModeModel


class CpEncoding(Protocol):
    """Translates between plans and the solutions of a CP-SAT model."""

    def plan(self, values: Sequence[int]) -> Plan:
        """From the value of each variable, by index."""

    def hint(self, plan: Plan) -> None:
        """Adds the plan's values to the model as hints."""


E = TypeVar("E", bound=CpEncoding, covariant=True)


@frozen
class CpFormulation(Generic[E]):
    """`build` fills an empty model, whose objective must be in `problem.objective`'s units."""

    name: str
    build: Callable[[Problem, "CpModel"], E]
    summary: str = ""
    side_constraints: bool = field(default=False, kw_only=True)
    features: frozenset[str] = field(default=frozenset(), converter=as_features, kw_only=True)


def _checkpoint(model: "CpModel") -> Callable[[], None]:
    """The method leaves one on the model, so that a long build keeps to the time limit."""
    return getattr(model, "checkpoint", lambda: None)


def _stated(x: "ModeModel") -> "ModeModel":
    copy = type(x.model)()
    copy.proto.objective.copy_from(x.model.proto.objective)
    STATED[x.model] = Stated(x.problem.objective, copy)
    return x


def _interval(problem: Problem, model: "CpModel") -> "ModeModel":
    from cpsched.formulations.interval.models import IntervalModel

    return _stated(IntervalModel(problem, _checkpoint(model), model))


def _compact(problem: Problem, model: "CpModel") -> "ModeModel":
    from cpsched.formulations.interval.models import CompactModel

    return _stated(CompactModel(problem, _checkpoint(model), model, orders=False))


INTERVAL = CpFormulation(
    "interval", _interval, "CP-SAT, one optional interval per mode", features=WITH_VARIANTS
)
INTERVAL_COMPACT = CpFormulation(
    "interval-compact", _compact, "CP-SAT, one interval per activity", features=WITH_VARIANTS
)
FORMULATIONS = (INTERVAL, INTERVAL_COMPACT)
