import shlex
from fractions import Fraction

import pytest
from attrs import evolve
from hypothesis import assume, given

import cpsched
from cpsched import Activity, Assignment, Criterion, Mode, Project, Renewable
from cpsched.plugins import Method
from tests.support import CASES, brute_force, case, examples, outcomes, published, questions


def with_plain_units(project):
    """The lathe of `questions`, as two resources whose capacity can be changed."""

    def plain(mode):
        demands = dict(mode.demands)
        return evolve(
            mode, demands={f"lathe ({unit})": 1 for unit in demands.pop("lathe")} | demands
        )

    resources = [r for r in project.resources if r.name != "lathe"]
    resources += [Renewable("lathe (old)", 1), Renewable("lathe (new)", 1)]
    activities = [evolve(a, modes=map(plain, a.modes)) for a in project.activities]
    return evolve(project, resources=resources, activities=activities)


def edited(project, bounds, kind, name, value):
    if kind == "bound":
        return project, {**bounds, name: value}
    key = "resources" if kind in ("capacity", "budget") else "activities"
    items = [evolve(x, **{kind: value}) if x.name == name else x for x in getattr(project, key)]
    return evolve(project, **{key: items}), bounds


def lifted(project, bounds, kind, name):
    if kind == "release" and "flow_time" in bounds:  # the flow time still counts from the old date
        activity = project.by_name[name]
        extra = Fraction(activity.weight * activity.release, len(project.activities))
        bounds = {**bounds, "flow_time": bounds["flow_time"] + extra}
    return edited(project, bounds, kind, name, 0 if kind == "release" else 10**6)


def keeping_only(project, bounds, kept):
    everything = [("bound", str(criterion)) for criterion in bounds]
    everything += [(kind, a.name) for a in project.activities for kind in ("deadline", "release")]
    everything += [
        (k, r.name) for r in project.resources for k in ("capacity", "budget") if hasattr(r, k)
    ]
    for kind, name in everything:
        if (kind, name) not in kept:
            project, bounds = lifted(project, bounds, kind, name)
    return project, bounds


def feasible(project, bounds):
    return brute_force(project, [], bounds) is not None


@examples(50)
@given(questions(3))
def test_conflicts_and_remedies_against_the_brute_force(question):
    original, _, bounds = question
    assume(not feasible(original, bounds))
    explanation = cpsched.explain(original, bounds=bounds, workers=1)
    assert (explanation.status, explanation.minimal) == ("infeasible", True)
    project = with_plain_units(original)
    members = {(r.requirement.kind, r.requirement.name) for r in explanation.conflict}
    assert not feasible(*keeping_only(project, bounds, members))
    for remedy in explanation.conflict:
        kind, name, value = remedy.requirement.kind, remedy.requirement.name, remedy.value
        assert remedy.proved
        assert feasible(*keeping_only(project, bounds, members - {(kind, name)}))
        if value is not None:
            assert feasible(*edited(project, bounds, kind, name, value))
        if kind == "release":
            smaller = range(0 if value is None else value + 1, remedy.requirement.value)
        else:
            smaller = [
                10**6 if value is None else value - (Fraction(1, 10**6) if kind == "bound" else 1)
            ]
        assert not any(feasible(*edited(project, bounds, kind, name, less)) for less in smaller)


@given(questions(3))
def test_gains_against_the_brute_force(question):
    original, (criterion, *_), bounds = question
    assume(feasible(original, bounds))
    explanation = cpsched.explain(original, criterion, bounds, workers=1)
    (base,) = brute_force(original, [criterion], bounds)
    assert explanation.result.objective == base
    assert len(explanation.gains) >= 4
    for gain in explanation.gains:
        limit = gain.requirement
        project, _ = edited(
            with_plain_units(original), bounds, limit.kind, limit.name, limit.value + 1
        )
        assert gain.proved
        assert [base - gain.gain] == [gain.objective] == brute_force(project, [criterion], bounds)


def test_the_luck_of_a_search_is_not_taken_for_a_gain():
    modes = [Mode(2, {"crew": 1}), Mode(9, {"crew": 1})]
    project = Project(resources=[Renewable("crew", 1)], activities=[Activity("a", modes)])

    def luckier_with_more(search):
        mode = 1 if search.project.resources[0].capacity > 1 else 2
        search.offer([Assignment("a", mode, 0, modes[mode - 1].duration)])
        search.prove(1)

    explanation = cpsched.explain(project, method=Method("lucky", luckier_with_more))
    (gain,) = explanation.gains
    assert (gain.gain, gain.at_most, gain.objective, gain.proved) == (0, 8, 2, False)
    assert "gains 0 to 8 (not settled in time)" in str(explanation)


def test_the_sentence():
    """By hand: at 3 the two must overlap. Apart, in their fast modes, they end at 4."""
    modes = [Mode(2, {"crew": 2})]
    project = Project(
        resources=[Renewable("crew", 3)], activities=[Activity(n, modes) for n in "ab"]
    )
    assert min(outcome[Criterion.MAKESPAN] for outcome in outcomes(project)) == 4
    assert str(cpsched.explain(project, bounds={"T": 3})).splitlines() == [
        "There is no schedule.",
        "makespan <= 3 and the capacity of crew (3) conflict.",
        "Either allow makespan 4 or raise the capacity of crew to 4.",
    ]


def test_simple_causes_need_no_solver_and_the_rest_is_marked_unproved():
    activities = [
        Activity("a", [Mode(3, {"crew": 2})], release=1),
        Activity("b", [Mode(2)], predecessors=["a"], deadline=5),
    ]
    project = Project(resources=[Renewable("crew", 1)], activities=activities)
    explanation = cpsched.explain(project, method=Method("silent", lambda search: None))
    assert explanation.causes == (
        "No mode of a fits: mode 1 holds 2 of crew, whose capacity is 1.",
        "The chain a -> b, released at 1, cannot finish before 6 in any mode, "
        "but the deadline of b is 5.",
    )
    assert not explanation.minimal
    assert not any(remedy.proved for remedy in explanation.conflict)
    assert "not proved" in str(explanation)


def test_without_a_proof_nothing_is_explained():
    explanation = cpsched.explain(
        case("idle-pays.json"), method=Method("silent", lambda search: None)
    )
    assert explanation.status == "unknown"


def test_an_infeasible_solve_points_to_the_command(cli):
    ran = cli("solve", CASES / "idle-pays.json", "--bound", "T<=10")
    command = shlex.split(ran.err[ran.err.index("cpsched explain") :])
    ran = cli(*command[1:], "--json")
    assert ran.status == 1
    assert ran.json["conflict"][0] == {
        "kind": "bound",
        "name": "makespan",
        "value": 10,
        "change_to": 11,
        "proved": True,
    }


@pytest.mark.parametrize("index", [0, 9, 17])
def test_an_infeasible_j30_file(index):
    path = [path for path, status, _ in published("psplib/j30/") if status == "infeasible"][index]
    explanation = cpsched.explain(cpsched.read(path))
    assert explanation.minimal
    assert all(remedy.proved and remedy.value for remedy in explanation.conflict)
