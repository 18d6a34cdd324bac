"""The cut and the enumeration as methods of `validate`."""

import pytest
from attrs import evolve
from hypothesis import given, reject

import cpsched
from cpsched import Activity, InputError, Link, Mode, Project, Renewable
from cpsched.domain.errors import MissingFeature, TooLarge
from cpsched.kernels.bounding.cuts import Cut
from cpsched.kernels.bounding.enumeration import Enumerator, Verdict
from cpsched.studies.validate.stages import STAGES
from tests.support import brute_force, published, questions, values

WAYS = ["auto:forward", "auto:backward"]
CREW = Project(
    resources=[Renewable("crew", 3)],
    activities=[Activity(name, [Mode(2, {"crew": 2})]) for name in "abc"],
)


@pytest.mark.parametrize("name", STAGES)
@given(question=questions())
def test_each_stage_alone_finds_the_least_makespan(kernels, name, question):
    project, _, bounds = question
    try:
        result = cpsched.solve(project, "makespan", bounds, method=STAGES[name])
    except (MissingFeature, TooLarge):
        reject()
    assert values(result) == brute_force(project, ["makespan"], bounds)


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


@pytest.mark.parametrize("name", STAGES)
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


def test_what_a_stage_does_not_take_is_refused_by_name_and_counted(kernels):
    for method in STAGES.values():
        with pytest.raises(MissingFeature, match="does not handle the criterion flow_time"):
            cpsched.solve(CREW, "flow_time", method=method)
    linked = evolve(CREW, links=[Link("a", "b", lag=2)])
    found = cpsched.validate([], "makespan", methods=["interval", *STAGES], generated=[linked])
    assert (found.agreed, found.refused) == (1, dict.fromkeys(WAYS, 1))
