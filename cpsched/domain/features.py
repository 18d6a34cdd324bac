"""What a question needs, and what each method, step or writer has been taught.

Support is opt-in. `needs_of` names all that a question needs, and a `Support` lists what one part
of cpsched handles. So a new feature or criterion is refused, or skipped, until it is listed there.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, Protocol, TypeAlias, TypeVar, cast

from attrs import field, frozen

from cpsched.domain.criteria import Objective, OwnCriterion, WeightedSum
from cpsched.domain.errors import InputError, MissingFeature, unknown
from cpsched.domain.project import Project

Needs: TypeAlias = frozenset[str]
F = TypeVar("F", bound=Callable[..., Any])

FEATURES = frozenset({"links", "calendars", "mode_costs", "sums"})
"""Released plug-ins declare this set, so it must never grow. A new feature stands outside it."""
_DECLARABLE = {
    "links": "links",
    "calendars": "calendars",
    "mode_costs": "a mode's own cost",
    "sums": "weighted sums",
    "rules": "rules",
    "criteria": "a project's own criteria",
}
IRREGULAR = "irregular"
"""Needed if an earlier finish can make a schedule worse."""
WITH_VARIANTS = FEATURES | {"rules", "criteria"}
"""What a method declares that takes those four and variants. It must never grow either."""
ANY_VARIANT = WITH_VARIANTS | {IRREGULAR}
"""The same for a step whose argument does not rest on regular criteria."""
_WORDS = {**_DECLARABLE, IRREGULAR: "a question in which an earlier finish can be worse"}
# Spelled out, so that a new member of `Criterion` is not among them.
_CRITERIA = ("makespan", "lateness", "flow_time", "tardiness", "cost")


def as_features(names: Iterable[str]) -> frozenset[str]:
    features = frozenset([names] if isinstance(names, str) else names)
    for name in features.difference(_DECLARABLE):
        raise InputError(unknown("feature", name, _DECLARABLE))
    return features


def _minimising(criterion: str) -> str:
    """A criterion beyond the five is a feature, which a method declares as it does any other."""
    return f"the criterion {criterion}" if criterion in _CRITERIA else criterion


def _bounding(criterion: str) -> str:
    return f"a bound on {criterion}" if criterion in _CRITERIA else criterion


def criteria_needs(minimize: Iterable[Objective], bounded: Iterable[Objective] = ()) -> Needs:
    needs = set()
    for criteria, need in ((minimize, _minimising), (bounded, _bounding)):
        for criterion in criteria:
            needs |= {
                "criteria" if isinstance(c, OwnCriterion) else need(c) for c, _ in criterion.terms
            }
            needs |= {"sums"} if isinstance(criterion, WeightedSum) else set()
            needs |= set() if criterion.regular else {IRREGULAR}
    return frozenset(needs)


def needs_of(
    project: Project, minimize: Iterable[Objective] = (), bounded: Iterable[Objective] = ()
) -> Needs:
    """A criterion of the project's own is needed only if the question names it."""
    needs = project.features - {"criteria"} | criteria_needs(minimize, bounded)
    return needs | {IRREGULAR} if project.rules_read_time else needs


class Question(Protocol):
    @property
    def needs(self) -> Needs: ...


def _no_limits(*_: object) -> None:
    return None


@frozen
class Support:
    """What one part of cpsched handles: by default the paper's problem, with any criterion."""

    name: str
    features: frozenset[str] = frozenset()
    minimizes: tuple[str, ...] = field(default=_CRITERIA, kw_only=True)
    bounds: tuple[str, ...] = field(default=_CRITERIA, kw_only=True)
    limits: Callable[..., str | None] = field(default=_no_limits, kw_only=True)
    """Says why a question is too large for it, or of no use to it, though it knows the features."""

    def missing(self, needs: Needs) -> list[str]:
        taught = self.features.union(map(_minimising, self.minimizes), map(_bounding, self.bounds))
        return sorted(needs - taught, key=[*_WORDS, *sorted(needs)].index)

    def obstacle(self, question: Question, *facts: object) -> str | None:
        """Why it must be left out, if it must. The `facts` are for its `limits`."""
        if missing := self.missing(question.needs):
            return f"it does not handle {_listed(missing)}"
        return self.limits(question, *facts)

    def require(self, needs: Needs, advice: str = "") -> None:
        if missing := self.missing(needs):
            raise MissingFeature(f"{self.name} does not handle {_listed(missing)}{advice}")


def _listed(missing: list[str]) -> str:
    missing = [name for name in missing if name != IRREGULAR] or missing  # the cause says more
    return " or ".join(_WORDS.get(name, name) for name in missing)


def optional_step(features: Iterable[str], otherwise: Callable[..., Any]) -> Callable[[F], F]:
    """For a function of a question, such as a reduction or a bound, that knows these features.

    For a question that needs more, `otherwise` is called in its place.
    """

    def decorate(step: F) -> F:
        support = Support(step.__name__, frozenset(features))

        @wraps(step)
        def guarded(question: Question, *more: Any, **named: Any) -> Any:
            return (otherwise if support.obstacle(question) else step)(question, *more, **named)

        return cast(F, guarded)

    return decorate


def unchanged(question: Question, *_: object, **__: object) -> Question:
    return question


def nothing(*_: object, **__: object) -> Iterable[Any]:
    return iter(())


def require_features(method: str, handled: frozenset[str], needs: Needs) -> None:
    """Whoever declares rules or criteria of one's own must expect irregular ones."""
    takes_variants = not handled.isdisjoint({"rules", "criteria"})
    support = Support(method, handled | {IRREGULAR} if takes_variants else handled)
    advice = ""
    if declarable := [name for name in support.missing(needs) if name in _DECLARABLE]:
        advice = (
            "; use a method that does, such as 'auto'. "
            f"A plug-in that can must declare features={declarable}"
        )
    support.require(needs, advice)
