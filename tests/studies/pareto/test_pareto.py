from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpsched
from cpsched import Activity, Criterion, Mode, Project, Renewable
from cpsched.domain.clock import monotonic
from cpsched.plugins import Method
from cpsched.solving.lexicographic import solve_goal
from tests.support import (
    CASES,
    EXPECTED,
    SCENARIOS,
    case,
    hard_project,
    outcomes,
    part,
    questions,
)


def points(front):
    return [[point.criteria[c] for c in front.criteria] for point in front.points]


def assert_front(project, front, expected, bounds=None):
    assert front.complete
    assert points(front) == sorted(expected)
    for point in front.points:
        assert point.status == "optimal"
        assert cpsched.check(project, point.schedule, bounds) == []


METHODS = ["auto", "interval", "time-start", "balas"]
FRONTS = [(name, front) for name in EXPECTED for front in EXPECTED[name].get("fronts", ())]


@pytest.mark.parametrize("method", METHODS)
def test_every_front_of_the_cases(method):
    for name, expected in part(FRONTS, METHODS.index(method), len(METHODS)):
        front = cpsched.pareto(case(name), expected["criteria"], method=method, time_limit=600)
        assert_front(case(name), front, [list(map(Fraction, p)) for p in expected["points"]])
        assert front.solves <= 6 * len(front.points) + 3


@given(questions(), st.lists(st.sampled_from(list(Criterion)), min_size=2, max_size=3, unique=True))
def test_any_criteria_under_bounds_against_the_brute_force(question, criteria):
    project, _, bounds = question
    within = [o for o in outcomes(project) if all(o[c] <= v for c, v in bounds.items())]
    vectors = {tuple(outcome[c] for c in criteria) for outcome in within}
    best = [
        list(v)
        for v in vectors
        if not any(w != v and all(map(Fraction.__le__, map(Fraction, w), v)) for w in vectors)
    ]
    assert_front(project, cpsched.pareto(project, criteria, bounds), best, bounds)


@pytest.fixture
def clock_of_work(monkeypatch):
    """A repeatable solve ends only by its work, and the front's clock advances by its limit."""
    spent = []

    def solve(project, goal, method, settings, **given):
        spent.append(settings.time_limit)
        return solve_goal(project, goal, method, settings, began=monotonic() + 600, **given)

    monkeypatch.setattr(f"{cpsched.pareto.__module__}.solve_goal", solve)
    monkeypatch.setattr(f"{cpsched.pareto.__module__}.monotonic", lambda: sum(spent))


def test_when_time_runs_out_the_front_is_spread_and_marked(clock_of_work):
    front = cpsched.pareto(hard_project(), time_limit=2, workers=1, repeatable=True)
    assert front.seconds == pytest.approx(2)
    assert not front.complete
    assert len(front.points) >= 3
    assert "feasible" in {point.status for point in front.points}
    least = sum(min(map(hard_project().cost_of, a.modes)) for a in hard_project().activities)
    assert front.points[-1].criteria["cost"] <= 1.02 * least


def test_a_method_without_proofs_ends_with_nothing_proved():
    project = case("cheap-is-slow.json")
    schedule = cpsched.solve(project).schedule

    def heuristic(search):
        if not cpsched.check(project, schedule, search.bounds):
            search.offer(schedule)

    front = cpsched.pareto(project, method=Method("m", heuristic), time_limit=float("inf"))
    assert (front.complete, [point.status for point in front.points]) == (False, ["feasible"])


def test_ctrl_c_returns_the_points_so_far():
    pressed = []

    def press(count):
        if count and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    front = cpsched.pareto(hard_project(), time_limit=20, on_point=press)
    assert (front.interrupted, front.complete, bool(front.points)) == (True, False, True)


def test_lateness_and_flow_time_are_one_point_only_if_all_have_due_dates():
    assert "one point" in cpsched.pareto(case("idle-pays.json"), "L,F").notes[0]
    activities = [Activity("a", [Mode(5, {"r": 1})], due=1), Activity("b", [Mode(1, {"r": 1})])]
    front = cpsched.pareto(Project(resources=[Renewable("r", 1)], activities=activities), "L,F")
    assert (points(front), front.notes) == (
        [[2, Fraction(11, 2)], [Fraction(5, 2), Fraction(7, 2)]],
        (),
    )


def test_the_command(cli, tmp_path):
    ran = cli("pareto", CASES / "cheap-is-slow.json", "--format", "csv", "--plot", "front.svg")
    assert ran.out.splitlines() == [
        "makespan,cost,marginal,proved",
        *(f"3,16,{8 / 7},yes", f"10,8,{5 / 7},yes", "17,3,,yes"),
    ]
    assert "non-dominated" in (tmp_path / "front.svg").read_text()
    ran = cli(
        "pareto", SCENARIOS / "workshop.json", "--criteria", "T,F,K", "--json", "--plot", "3.png"
    )
    assert (ran.status, ran.json["complete"]) == (0, True)
    assert cli("pareto", CASES / "budgets-clash.json").status == 1
    assert cli("pareto", CASES / "budgets-clash.json", "--criteria", "T").status == 2
