"""Known answers: the cases, the brute force and the published tables."""

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import cpsched
from cpsched import NonRenewable, Renewable
from tests.support import (
    EXPECTED,
    FORMULATIONS,
    NO_HELP,
    assert_optima,
    brute_force,
    examples,
    part,
    published,
    questions,
    values,
)

ENGINES = ["highs", "scip", "cpsat"]
EXACT = ["auto", "interval", "balas", "time-start:additive", *FORMULATIONS]


def optimum(project, minimize, bounds, method="auto", **settings):
    return values(cpsched.solve(project, minimize, bounds, method=method, workers=1, **settings))


@pytest.mark.parametrize("name", EXPECTED)
def test_every_optimum_of_the_cases(name):
    assert_optima(name, "auto")


@pytest.mark.parametrize(("turn", "method"), list(enumerate(["interval", "time-start", "balas"])))
@pytest.mark.parametrize("name", EXPECTED)
def test_the_other_methods_take_the_optima_in_turn(name, turn, method):
    assert_optima(name, method, share=(list(EXPECTED).index(name) + turn, 6))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_formulation_on_every_engine(formulation, engine):
    turn = FORMULATIONS.index(formulation) * len(ENGINES) + ENGINES.index(engine)
    assert_optima(EXPECTED, f"{formulation}:{engine}", (turn, 47), options={"warm_start": False})


@pytest.mark.parametrize("method", EXACT)
@examples(15)
@given(question=questions())
def test_methods_agree_with_the_brute_force(method, question):
    assert optimum(*question, method) == brute_force(*question)


@pytest.mark.parametrize("method", ["interval", *(f"{name}:cpsat" for name in FORMULATIONS)])
@examples(15)
@given(question=questions(3))
def test_the_bare_models_agree_with_the_brute_force(method, question):
    assert optimum(*question, method, options=NO_HELP) == brute_force(*question)


@given(questions(), st.randoms(use_true_random=False), st.sampled_from(EXACT))
def test_renaming_and_reordering_change_nothing(question, rng, method):
    project, *goal = question

    def shuffled(items):
        return rng.sample(list(items), len(items))

    def renamed(activity):
        modes = [
            evolve(m, demands={k.upper(): v for k, v in m.demands.items()}) for m in activity.modes
        ]
        before = [name[::-1] for name in activity.predecessors]
        return evolve(
            activity, name=activity.name[::-1], modes=shuffled(modes), predecessors=before
        )

    other = evolve(
        project,
        resources=shuffled([evolve(r, name=r.name.upper()) for r in project.resources]),
        activities=shuffled([renamed(activity) for activity in project.activities]),
    )
    assert optimum(other, *goal, method) == optimum(project, *goal, method)


@given(questions(), st.sampled_from(["capacity", "budget", "deadline"]), st.sampled_from(EXACT))
def test_a_looser_limit_never_worsens_the_optimum(question, key, method):
    project, minimize, bounds = question

    def looser(items):
        return [
            evolve(x, **{key: getattr(x, key) + 2}) if getattr(x, key, None) else x for x in items
        ]

    loose = evolve(
        project, resources=looser(project.resources), activities=looser(project.activities)
    )
    if before := optimum(project, minimize, bounds, method):
        assert optimum(loose, minimize, {c: v + 1 for c, v in bounds.items()}, method) <= before


@given(questions(), st.sampled_from(EXACT))
def test_a_doubly_constrained_resource_equals_its_pair(question, method):
    project, *goal = question
    *others, power = project.resources

    def split(mode):
        return evolve(
            mode, demands={**mode.demands, "energy": mode.demands["power"] * mode.duration}
        )

    pair = Renewable("power", power.capacity), NonRenewable("energy", power.budget, cost=power.cost)
    activities = [evolve(a, modes=map(split, a.modes)) for a in project.activities]
    paired = evolve(project, resources=[*others, *pair], activities=activities)
    assert optimum(paired, *goal, method) == optimum(project, *goal, method)


@pytest.mark.parametrize(
    ("method", "step"), [("auto", 8), ("interval", 12), ("time-start", 90), ("balas", 45)]
)
def test_published_j10_optima(method, step):
    for path, _, makespan in part(published("psplib/j10/")[::step], 0, 4):
        assert optimum(cpsched.read(path), "makespan", {}, method) == [makespan], path


def test_the_infeasible_j30_files():
    paths = [path for path, status, _ in published("psplib/j30/") if status == "infeasible"]
    assert len(paths) == 18
    assert {cpsched.solve(cpsched.read(path)).status for path in paths} == {"infeasible"}
