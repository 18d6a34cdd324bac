"""The cut, the enumeration and the prices as methods of `validate`."""

import pytest
from attrs import evolve
from hypothesis import given, reject

import cpsched
from cpsched import Activity, InputError, Link, Mode, Project, Renewable
from cpsched.domain.errors import MissingFeature, TooLarge
from cpsched.kernels.bounding.cuts import Cut
from cpsched.kernels.bounding.enumeration import Enumerator, Verdict
from cpsched.kernels.pricing.proof import Priced
from cpsched.solving.auto.priced_proof import _Waste
from cpsched.studies.validate.stages import STAGES
from tests.support import brute_force, examples, linked_questions, published, questions, values

WAYS = ["auto:forward", "auto:backward"]
FOR_MAKESPAN = ["auto:cut", *WAYS]
FOR_OTHERS = ["auto:prices", "auto:waste", "auto:cost"]
CREW = Project(
    resources=[Renewable("crew", 3)],
    activities=[Activity(name, [Mode(2, {"crew": 2})]) for name in "abc"],
)
# Within 9 periods one activity must hurry. The best is "a" alone, for 5, and the priority rules
# find only the schedule in which all hurry, for 18.
HURRY = Project(
    resources=[Renewable("crew", 1)],
    activities=[
        Activity(name, [Mode(4, {"crew": 1}), Mode(1, {"crew": 1}, cost=cost)])
        for name, cost in zip("abc", (5, 6, 7), strict=True)
    ],
)


@pytest.mark.parametrize("name", FOR_MAKESPAN)
@given(question=questions())
def test_each_stage_alone_finds_the_least_makespan(kernels, name, question):
    project, _, bounds = question
    try:
        result = cpsched.solve(project, "makespan", bounds, method=STAGES[name])
    except (MissingFeature, TooLarge):
        reject()
    assert values(result) == brute_force(project, ["makespan"], bounds)


@pytest.mark.parametrize("name", ["auto:prices", "auto:waste"])
@examples(15)
@given(question=linked_questions())
def test_the_prices_alone_find_the_optimum_of_any_other_criterion(kernels, name, question):
    project, (criterion, *_), bounds = question
    try:
        result = cpsched.solve(project, criterion, bounds, method=STAGES[name])
    except TooLarge:
        reject()
    assert values(result) == brute_force(project, [criterion], bounds)


@pytest.mark.parametrize("name", FOR_OTHERS)
@pytest.mark.parametrize(("deadline", "cost"), [(11, 5), (9, 5), (8, 11), (5, 18), (2, None)])
def test_each_stage_alone_finds_the_least_cost(kernels, name, deadline, cost):
    """Each activity that hurries saves 3 of the 12 periods."""
    result = cpsched.solve(HURRY, "cost", {"makespan": deadline}, method=STAGES[name])
    assert values(result) == (cost and [cost])


@pytest.mark.parametrize("name", WAYS)
def test_published_optima(kernels, name):
    for path, _, optimum in published("psplib/j12/")[::4]:
        assert values(cpsched.solve(cpsched.read(path), method=STAGES[name])) == [optimum], path


def test_the_command_reaches_them_and_no_other_does(kernels, cli):
    methods = ",".join(["interval", *STAGES])
    words = ["--generate", 3, "--family", "small", "--minimize", "makespan"]
    assert cli("validate", *words, "--methods", methods).status == 0
    with pytest.raises(InputError, match="takes no engine"):
        cpsched.solve(CREW, method="auto:cut")
    with pytest.raises(InputError, match="unknown stage 'auto:cuts'"):
        cpsched.validate([CREW], methods="interval,auto:cuts")


@pytest.mark.parametrize("name", FOR_MAKESPAN)
def test_a_fault_in_the_stage_is_found(kernels, monkeypatch, name):
    monkeypatch.setattr("cpsched.studies.validate.harness.SHRINK_SECONDS", 0)
    if name in WAYS:
        decide = Enumerator.decide
        monkeypatch.setattr(
            Enumerator,
            "decide",
            lambda self, most, until: Verdict.REFUTED if most == 6 else decide(self, most, until),
        )
    else:
        monkeypatch.setattr(Cut, "least_periods", lambda self, spare: 7)
    assert cpsched.validate([CREW], "makespan", methods=["brute-force", name]).findings


def without_first_hurry(priced, cutoff):
    first, *others = priced.problem.modes
    return evolve(priced.problem, modes=(first[:1], *others))


@pytest.mark.parametrize(
    ("name", "owner", "part", "fault"),
    [
        ("auto:prices", Priced, "bound", property(lambda self: 6)),
        ("auto:prices", Priced, "narrowed", without_first_hurry),
        ("auto:waste", _Waste, "_parts", lambda self, price: 10**10),
        ("auto:cost", Cut, "least_use", lambda self, spare, periods: 6),
        ("auto:cost", Enumerator, "decide", lambda self, most, until: Verdict.REFUTED),
    ],
)
def test_a_fault_in_a_stage_for_the_cost_is_found(kernels, monkeypatch, name, owner, part, fault):
    monkeypatch.setattr("cpsched.studies.validate.harness.SHRINK_SECONDS", 0)
    question = [HURRY], "cost", {"makespan": 9}
    assert cpsched.validate(*question, methods=["brute-force", name]).agreed == 1
    monkeypatch.setattr(owner, part, fault)
    assert cpsched.validate(*question, methods=["brute-force", name]).findings


def test_what_a_stage_does_not_take_is_refused_by_name_and_counted(kernels):
    for name in [*FOR_MAKESPAN, "auto:cost"]:
        with pytest.raises(MissingFeature, match="does not handle the criterion flow_time"):
            cpsched.solve(CREW, "flow_time", method=STAGES[name])
    linked = evolve(CREW, links=[Link("a", "b", lag=2)])
    found = cpsched.validate([], "makespan", methods=["interval", *STAGES], generated=[linked])
    assert found.agreed == 1
    assert found.refused == dict.fromkeys([*WAYS, *FOR_OTHERS], 1)
