"""Support is opt-in: whatever has not been taught a feature refuses it, or leaves itself out."""

import runpy
from enum import StrEnum

import pytest
from attrs import evolve, fields, frozen

import cpsched
from cpsched import (
    Activity,
    CalendarEntry,
    Criterion,
    InputError,
    Link,
    Mode,
    NonRenewable,
    Project,
    Renewable,
)
from cpsched.analysis.cycles import cycle_structures
from cpsched.analysis.disjunctions import with_forced_orders
from cpsched.analysis.energy import energies
from cpsched.analysis.forbidden_sets import forbidden_sets
from cpsched.analysis.measure import Measure
from cpsched.analysis.priority import first_plans
from cpsched.analysis.problem import Plan, Problem
from cpsched.analysis.reduction import reduce
from cpsched.analysis.serial import left_shifted, without_idle_time
from cpsched.analysis.windows import lower_bound, narrow
from cpsched.certificates import verify as verifier
from cpsched.domain import criteria, features
from cpsched.domain.errors import MissingFeature
from cpsched.domain.resources import is_consumed, is_held
from cpsched.formats.projects.any_format import EXTENSIONS
from cpsched.plugins import FEATURES, Method
from cpsched.solving.registry import catalogue
from tests.support import ROOT, values

METHODS = [entry["name"] for entry in catalogue() if entry["kind"] != "engine"]
CREW, CASH = Renewable("crew", 3), NonRenewable("cash", 9)
A = Activity("a", [Mode(2, {"crew": 2, "cash": 4}), Mode(3, {"crew": 1, "cash": 1})])
B = Activity("b", [Mode(2, {"crew": 2}), Mode(3, {"crew": 3, "cash": 1})])
PLAIN = Project(resources=[CREW, CASH], activities=[A, B])
# For each feature, a question whose answer it changes.
QUESTIONS = {
    "links": (evolve(PLAIN, links=[Link("a", "b", "SS", lag=3)]), "makespan"),
    "calendars": (
        evolve(PLAIN, resources=[evolve(CREW, calendar=[CalendarEntry(1, 2, capacity=0)]), CASH]),
        "makespan",
    ),
    "mode_costs": (
        evolve(PLAIN, activities=[evolve(A, modes=[A.modes[0], evolve(A.modes[1], cost=7)]), B]),
        "cost",
    ),
    "sums": (PLAIN, "2*makespan + cost"),
    "rules": (evolve(PLAIN, rules={"r": "abs(start('a') - start('b')) >= 3"}), "makespan"),
    "criteria": (evolve(PLAIN, criteria={"late": "-start('a')"}), "late"),
}
BOUNDS = {"makespan": 8}


def test_the_released_set_of_features_never_grows():
    assert frozenset({"links", "calendars", "mode_costs", "sums"}) == FEATURES


def test_a_new_field_of_a_part_of_a_project_must_become_a_feature():
    """`Project.features` sees only its own fields. Give yours a line there, and then count it."""
    parts = (
        Activity,
        Mode,
        Link,
        CalendarEntry,
        Renewable,
        NonRenewable,
        cpsched.DoublyConstrained,
    )
    assert [len(fields(part)) for part in parts] == [8, 4, 5, 4, 4, 3, 5]


def test_each_feature_has_a_question():
    assert QUESTIONS.keys() == features._DECLARABLE.keys()


@pytest.mark.parametrize("method", METHODS)
def test_a_method_refuses_a_feature_or_agrees_with_the_brute_force(method):
    for feature, (project, criterion) in QUESTIONS.items():
        expected = values(cpsched.solve(project, criterion, BOUNDS, method="brute-force"))
        plain = criterion if criterion in list(Criterion) else "makespan"
        assert expected != values(cpsched.solve(PLAIN, plain, BOUNDS, method="brute-force"))
        try:
            result = cpsched.solve(project, criterion, BOUNDS, method=method, workers=1)
        except MissingFeature as refusal:
            assert features._DECLARABLE[feature] in str(refusal)
        else:
            assert values(result) == expected, feature


@frozen(kw_only=True, repr=False)
class Invented(Project):
    moon_phases: tuple[int, ...] = (1, 15)


INVENTED = Invented(resources=PLAIN.resources, activities=PLAIN.activities)


def refused():
    return pytest.raises(InputError, match="does not handle moon_phases")


@pytest.mark.parametrize("method", [*METHODS, "with-lags", "with-durations", "by-another"])
def test_every_method_refuses_an_invented_feature(method, tmp_path):
    runpy.run_path(str(ROOT / "tests/release/fixtures-2/plugin.py"))
    for ask in (cpsched.solve, cpsched.pareto, cpsched.explain):
        with refused():
            ask(INVENTED, method=method)


def test_all_else_refuses_it_too(tmp_path, monkeypatch):
    result = cpsched.solve(PLAIN, method="interval", workers=1)
    assert cpsched.certify(PLAIN, result, tmp_path / "plain")
    monkeypatch.setattr(verifier, "from_document", lambda document: INVENTED)
    calls = [
        lambda: cpsched.check(INVENTED, result.schedule),
        lambda: cpsched.solve(INVENTED, start=result, keep_until=1),
        lambda: cpsched.lp_bound(INVENTED),
        lambda: cpsched.export(INVENTED, tmp_path / "m.lp"),
        lambda: cpsched.export(INVENTED, tmp_path / "m.pb", method="interval"),
        lambda: cpsched.export(INVENTED, tmp_path / "m.cnf", method="sat"),
        lambda: cpsched.certify(INVENTED, result, tmp_path / "proof"),
        lambda: cpsched.verify(tmp_path / "plain"),
        lambda: cpsched.generate(base=INVENTED),
        *(lambda end=end: cpsched.write(INVENTED, tmp_path / f"p{end}") for end in EXTENSIONS),
    ]
    for call in calls:
        with refused():
            call()
    assert [path.name for path in tmp_path.iterdir()] == ["plain"]


def test_a_plug_in_cannot_declare_it():
    with pytest.raises(InputError, match="unknown feature 'moon_phases'"):
        Method("mine", print, features={"moon_phases"})


def test_every_optional_step_is_left_out():
    tied = evolve(PLAIN, links=[Link("a", "b", "SS", max_lag=4)])
    tied = evolve(tied, activities=[evolve(A, modes=A.modes[:1]), B])
    known = Problem.of(tied, Criterion.MAKESPAN, {}, horizon=50)
    late = Plan([modes[0] for modes in known.modes], [5, 8])
    steps = [
        lambda p: reduce(p).modes != p.modes,
        lambda p: reduce(p).budgets != p.budgets,
        lambda p: p.safe_horizon < p.horizon,
        lambda p: narrow(p, 20).latest != p.latest,
        lambda p: with_forced_orders(p).lags != p.lags,
        lambda p: left_shifted(p, late) != late,
        lambda p: without_idle_time(p, late) != late,
        lower_bound,
        *(lambda p, f=f: list(f(p)) for f in (first_plans, forbidden_sets, cycle_structures)),
        lambda p: list(energies(p, 1)),
    ]
    assert all(step(known) for step in steps)
    assert not any(step(evolve(known, features=known.features | {"moon_phases"})) for step in steps)


def test_what_rests_on_regular_criteria_asks(monkeypatch):
    monkeypatch.setattr(Criterion, "regular", property(lambda self: self != "flow_time"))
    plain = Problem.of(PLAIN, Criterion.MAKESPAN, {}, horizon=50)
    problem = evolve(plain, objective=Measure.of(PLAIN, PLAIN.activities, Criterion.FLOW_TIME))
    late = Plan([modes[0] for modes in problem.modes], [5, 8])
    # A shorter mode ends sooner, and an irregular criterion that is no text may mind that.
    assert [len(reduce(each).modes[1]) for each in (plain, problem)] == [1, 2]
    assert problem.safe_horizon == 50
    assert left_shifted(problem, late) == late
    with pytest.raises(InputError, match="an earlier finish can be worse"):
        cpsched.solve(PLAIN, "makespan", {"flow_time": 9}, method="balas")


class Later(StrEnum):
    LEVELLING = "levelling"
    regular = property(lambda self: True)
    terms = property(lambda self: ((self, 1),))


def test_an_unknown_criterion_or_kind_of_resource_falls_into_no_branch():
    schedule = cpsched.solve(PLAIN, method="brute-force").schedule
    for call in (
        lambda: criteria.periods_counted(Later.LEVELLING, A, 3),
        lambda: criteria.value(PLAIN, schedule, Later.LEVELLING),
        lambda: Measure.of(PLAIN, PLAIN.activities, Later.LEVELLING),
        lambda: is_held("a stock"),
        lambda: is_consumed("a stock"),
    ):
        with pytest.raises(AssertionError, match="unreachable"):
            call()
    with pytest.raises(InputError, match="does not handle levelling"):
        Problem.of(PLAIN, Later.LEVELLING, {})
