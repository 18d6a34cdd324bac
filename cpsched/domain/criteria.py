"""The five criteria, a project's own, and their weighted sums, in exact arithmetic."""

import re
from collections.abc import Iterable, Mapping
from enum import StrEnum
from fractions import Fraction
from typing import TypeAlias, assert_never

from cpsched.domain import limits
from cpsched.domain.activities import Activity
from cpsched.domain.errors import InputError, located, shown, unknown
from cpsched.domain.numbers import Exact, exact, simplest, spelled
from cpsched.domain.project import Project
from cpsched.domain.rules.value import Valuation
from cpsched.domain.schedule import Schedule, consumption, with_modes
from cpsched.domain.validity.rules import criterion_key


class Criterion(StrEnum):
    MAKESPAN = "makespan"
    LATENESS = "lateness"
    FLOW_TIME = "flow_time"
    TARDINESS = "tardiness"
    COST = "cost"

    def __repr__(self) -> str:
        return repr(self.value)

    @classmethod
    def named(cls, name: object) -> "Criterion":
        """By name, or by the paper's letter."""
        letters = {"t": cls.MAKESPAN, "l": cls.LATENESS, "f": cls.FLOW_TIME, "k": cls.COST}
        key = criterion_key(name)
        try:
            return letters.get(key) or cls(key)
        except ValueError:
            raise InputError(unknown("criterion", name, map(str, cls))) from None

    @property
    def regular(self) -> bool:
        """Whether it never gets worse when an activity finishes earlier in the same mode."""
        match self:
            case Criterion.MAKESPAN | Criterion.COST:
                return True
            case Criterion.LATENESS | Criterion.FLOW_TIME | Criterion.TARDINESS:
                return True  # since no weight is negative
            case _:
                assert_never(self)

    def applies_to(self, project: Project) -> bool:
        return self not in (Criterion.LATENESS, Criterion.TARDINESS) or project.has_due_dates

    @property
    def terms(self) -> tuple[tuple["Criterion", Exact], ...]:
        return ((self, 1),)


class OwnCriterion(str):
    """The name of one of a project's own criteria."""

    regular = False  # as far as anything may assume

    def applies_to(self, project: Project) -> bool:
        return self in project.criteria

    @property
    def terms(self) -> tuple[tuple["OwnCriterion", Exact], ...]:
        return ((self, 1),)


Single: TypeAlias = Criterion | OwnCriterion


class WeightedSum(str):
    """Equal to its text in one spelling, such as "1.5*makespan + cost"."""

    terms: tuple[tuple[Single, Exact], ...]

    def __new__(cls, terms: Iterable[tuple[Single, Exact]]) -> "WeightedSum":
        terms = tuple(terms)
        words = (c if weight == 1 else f"{spelled(weight)}*{c}" for c, weight in terms)
        self = super().__new__(cls, " + ".join(words))
        self.terms = terms
        return self

    def __getnewargs__(self) -> tuple[tuple[tuple[Single, Exact], ...]]:  # type: ignore[override]
        return (self.terms,)

    @property
    def regular(self) -> bool:
        return all(criterion.regular for criterion, _ in self.terms)

    def applies_to(self, project: Project) -> bool:
        return all(criterion.applies_to(project) for criterion, _ in self.terms)


Objective: TypeAlias = Single | WeightedSum
"""Whatever can be minimised or bounded."""

_WEIGHT = r"(?:[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
_TERM = re.compile(rf"(?:({_WEIGHT})\s*[*×·]?\s*)?([^\W\d][\w -]*?)(?:\s*[*×·]\s*({_WEIGHT}))?")
_PLUS = re.compile(r"(?<![0-9.][eE])\+")
_MINUS = re.compile(r"(?<![0-9.][eE])(?<!flow)[-−]", re.I)
_LONGEST_SUM = 1000


def objective_named(text: object, own: Iterable[str] = ()) -> Objective:
    """A criterion by name or letter, or a sum of them with weights. `own` names a project's."""
    if isinstance(text, Criterion | OwnCriterion | WeightedSum):
        return text
    names = {criterion_key(name): OwnCriterion(name) for name in own}
    is_sum = isinstance(text, str) and (re.search(r"[0-9+*×·]", text) or _MINUS.search(text))
    if not is_sum or criterion_key(text) in names:
        return _single(text, names)
    text, weights = str(text), dict[Single, Exact]()
    with located(shown(text.strip())):
        if len(text) > _LONGEST_SUM:
            raise InputError(f"a sum is past the limit of {_LONGEST_SUM} characters")
        for term in _PLUS.split(text):
            criterion, weight = _term(term.strip(), names)
            weights[criterion] = simplest(weights.get(criterion, 0) + weight)
    order: list[Single] = [*Criterion, *sorted(names.values())]
    terms = [(c, weights[c]) for c in order if weights.get(c)] or list(weights.items())
    return terms[0][0] if len(terms) == 1 and terms[0][1] == 1 else WeightedSum(terms)


def _single(name: object, own: Mapping[str, OwnCriterion]) -> Single:
    try:
        return own.get(criterion_key(name)) or Criterion.named(name)
    except InputError:
        known = [*map(str, Criterion), *map(str, own.values())]
        raise InputError(unknown("criterion", name, known)) from None


def _term(text: str, own: Mapping[str, OwnCriterion]) -> tuple[Single, Exact]:
    match = _TERM.fullmatch(text)
    if "(" in text:
        raise InputError("expected names of criteria; state a text as a rule or a criterion first")
    if _MINUS.search(text) and not (match and criterion_key(match[2]) in own):
        raise InputError("a weight must not be negative, and criteria can only be added")
    if not match or (match[1] and match[3]):
        raise InputError("expected a sum such as '1.5*makespan + cost', with no constant or comma")
    weight = exact(match[1] or match[3] or 1)
    if (
        weight is None
        or weight > limits.MAGNITUDE
        or weight.denominator > 10**limits.DECIMAL_PLACES
    ):
        raise InputError(
            f"the weight {shown(match[1] or match[3])} is not a number within the limits"
        )
    return _single(match[2], own), weight


class Values(dict[Objective, Exact]):
    """The built-in criteria of a schedule, and its project's own. Any sum can be looked up too."""

    def __missing__(self, key: object) -> Exact:
        try:
            terms = objective_named(key, (c for c in self if isinstance(c, OwnCriterion))).terms
        except InputError:
            raise KeyError(key) from None
        if not all(criterion in self for criterion, _ in terms):
            raise KeyError(key)
        return simplest(sum(weight * self[criterion] for criterion, weight in terms))


def periods_counted(criterion: Criterion, activity: Activity, finish: int) -> int:
    """What an activity adds to a mean criterion, before its weight."""
    match criterion:
        case Criterion.FLOW_TIME:
            return finish - activity.release
        case Criterion.LATENESS:
            return 0 if activity.due is None else finish - activity.due
        case Criterion.TARDINESS:
            return 0 if activity.due is None else max(0, finish - activity.due)
        case Criterion.MAKESPAN | Criterion.COST:
            raise ValueError(f"{criterion} is no mean")
        case _:
            assert_never(criterion)


def value(project: Project, schedule: Schedule, criterion: Objective) -> Exact:
    match criterion:
        case WeightedSum():
            return simplest(sum(w * value(project, schedule, c) for c, w in criterion.terms))
        case OwnCriterion():
            return valuation(project, schedule)(project.parsed_criteria[criterion].tree)
        case Criterion.MAKESPAN:
            return max(assignment.finish for assignment in schedule)
        case Criterion.COST:
            costs = (r.cost * consumption(project, schedule, r) for r in project.consumables)
            own = (mode.cost for _, mode in with_modes(project, schedule))
            return simplest(sum(costs) + sum(own))
        case Criterion.LATENESS | Criterion.FLOW_TIME | Criterion.TARDINESS:
            finishes = ((project.by_name[a.activity], a.finish) for a in schedule)
            total = sum(a.weight * periods_counted(criterion, a, finish) for a, finish in finishes)
            return simplest(Fraction(total, len(project.activities)))
        case _:
            assert_never(criterion)


def valuation(project: Project, schedule: Schedule) -> Valuation:
    """Gives the value of any rule's or criterion's tree."""
    return Valuation(project, schedule, lambda name: value(project, schedule, Criterion(name)))


def criteria_of(project: Project) -> list[Single]:
    return [*Criterion, *map(OwnCriterion, project.criteria)]


def own_parts(criteria: Iterable[Objective]) -> list[OwnCriterion]:
    """A project's own criteria that stand among these, or in sums among them."""
    parts = (part for criterion in criteria for part, _ in criterion.terms)
    return list(dict.fromkeys(part for part in parts if isinstance(part, OwnCriterion)))


def evaluate(project: Project, schedule: Schedule, also: Iterable[Objective] = ()) -> Values:
    """The five criteria, the project's own, and then the sums in `also`."""
    values = Values({c: value(project, schedule, c) for c in criteria_of(project)})
    values.update({objective: values[objective] for objective in also})
    return values
