"""No lemma that passes cuts off a schedule, and the clauses keep every schedule of a case left."""

import itertools
import json
import random
from fractions import Fraction

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

from cpsched import Activity, Assignment, Criterion, Mode, NonRenewable, Project, Renewable
from cpsched.certificates.finding import loads
from cpsched.certificates.finding.counting import Counting
from cpsched.certificates.finding.prices import period_prices
from cpsched.certificates.lemmas import cuts
from cpsched.certificates.lemmas.network import Network
from cpsched.certificates.lemmas.replay import Replay, clauses_for
from cpsched.certificates.lemmas.steps import step_of
from cpsched.certificates.lemmas.sums import Unproved, narrowed
from cpsched.domain.checker import violations
from cpsched.domain.criteria import evaluate, objective_named
from cpsched.formulations.clauses.limits import Bound
from cpsched.formulations.clauses.windows import horizon
from cpsched.kernels.loading.loader import prepared
from tests import varied
from tests.support import FULL, ROOT, SUMS, examples, linked_projects

END = 7
CRITERIA = [*Criterion, *map(objective_named, SUMS)]


def network_of(project, bounds):
    return Network(project, bounds, lambda: None)


def every_schedule(project):
    """Within the horizon of the encoding, which has tests of its own."""
    ways = [
        [
            Assignment(a.name, number, start, start + mode.duration)
            for number, mode in enumerate(a.modes, 1)
            for start in range(a.release, min(END, horizon(project)) - mode.duration + 1)
        ]
        for a in project.activities
    ]
    return [s for s in itertools.product(*ways) if not any(violations(project, s, {}))]


def claim_for(project, schedules, rng):
    """Bounds at or just below the values of a good schedule, and all that keep them."""
    known = [(s, evaluate(project, s)) for s in schedules]
    bounds = [Bound(Criterion.MAKESPAN, rng.choice([END, END, END - 2]))]
    for criterion in rng.sample(CRITERIA, rng.randint(0, 2)):
        reached = sorted({values[criterion] for _, values in known}) or [3]
        bounds.append(Bound(criterion, rng.choice(reached[:4]), strict=rng.random() < 0.2))
    margins = [Fraction(bound.strict, 10**9) for bound in bounds]
    return bounds, [
        s
        for s, values in known
        if all(values[b.criterion] <= b.value - m for b, m in zip(bounds, margins, strict=True))
    ]


def holds(branch, schedule):
    for modes, placed in zip(branch.case, schedule, strict=False):
        first, last = modes.get(placed.mode - 1, (1, 0))
        if not first <= placed.start <= last:
            return False
    return all(
        sum(row.amounts[i][placed.mode - 1] for i, placed in enumerate(schedule)) <= row.most
        for row in branch.rows
    )


def within(branches, schedules):
    return [s for s in schedules if any(holds(branch, s) for branch in branches)]


def heaviest(project, weights):
    """By listing all sets."""
    before = set(project.precedences)
    for _ in project.activities:
        before |= {(a, d) for a, b in before for c, d in before if b == c}
    choices = [
        [None, *((a.name, mode, w) for mode, w in zip(a.modes, weights[a.name], strict=True))]
        for a in project.activities
    ]
    sets = (list(filter(None, chosen)) for chosen in itertools.product(*choices))
    return max(
        sum(w for *_, w in chosen)
        for chosen in sets
        if not any((a, b) in before for a, *_ in chosen for b, *_ in chosen)
        and all(sum(c.held_by(m) for _, m, _ in chosen) <= c.greatest for c in project.capacities)
    )


def random_cut(project, rng):
    order = rng.sample(project.activities, len(project.activities))
    weights = {a.name: [rng.randint(0, 5) for _ in a.modes] for a in order}
    blend = [rng.choice([0, 1, 7, 10**12]) for _ in project.capacities]
    return {"cut": 1, "weights": weights, "limit": heaviest(project, weights), "blend": blend}


def random_step(replay, rng):
    network, case = replay.network, replay.open[-1].case
    if rng.random() < 0.2 and (
        several := [a for a, i in network.index.items() if len(case[i]) > 1]
    ):
        name = rng.choice(several)
        return {"split": name, "modes": [rng.choice(list(case[network.index[name]])) + 1]}
    timed = [
        *network.capacities,
        *replay.cuts,
        *(n for n, arc in network.arcs.items() if not arc[2]),
    ]
    rows = sorted({*timed, *network.arcs, *network.budgets, *network.limits})
    periods, prices = rng.randint(0, END + 1), {}
    for row in rng.sample(rows, rng.randint(1, 3)):
        by_period = [rng.choice([0, 0, 0, 1, 9]) for _ in range(periods)]
        prices[row] = by_period if row in timed and rng.random() < 0.5 else rng.choice([1, 2, 30])
    return {"sum": prices, "join": rng.choice([1, 3, 100])}


def check_random_steps(project, bounds, schedules, rng):
    replay = Replay(network_of(project, bounds))
    for n in range(25):
        assert within(replay.open + replay.left, schedules) == schedules
        if not replay.open:
            break
        step = random_step(replay, rng) if n else random_cut(project, rng)
        replay.take({"leave": "clauses"} if n % 8 == 7 else step)
    return replay


def check_found_steps(project, bounds, schedules):
    counting = Counting(network := network_of(project, bounds))
    if counting.case and (
        cut := loads.feasible_set_cut(network, counting.case, bounds, prepared(), 5)
    ):
        counting.add_cut(cut)
    in_use = counting.cuts_in_use() if counting.case else {}
    if counting.case and (
        prices := period_prices(network, counting.case, bounds, in_use, END, prepared(), 0.01)
    ):
        counting.add_sum(prices)
    steps, left = counting.for_clauses()
    replay = replayed(project, bounds, steps)
    assert not replay.open and replay.left == left
    assert within(left, schedules) == schedules
    if counting.case:
        (tree := counting.tree()).grow(60)
        replay = replayed(project, bounds, counting.closed_by(tree))
        assert [branch.case for branch in replay.open] == [node.case for node in tree.open]
        assert within(replay.open, schedules) == schedules


def replayed(project, bounds, steps):
    replay = Replay(network_of(project, bounds))
    for step in steps:
        replay.take(step_of(json.dumps(step)))
    return replay


def roomy(project):
    """Fewer of these have no schedule at all."""
    activities = [
        evolve(
            a,
            release=a.release // 2,
            modes=[evolve(m, duration=min(3, m.duration)) for m in a.modes],
        )
        for a in project.activities
    ]
    return evolve(project, activities=activities)


@examples(30)
@given(linked_projects(), st.integers(0, 10**6))
def test_no_step_loses_a_schedule(project, seed):
    rng, project = random.Random(seed), roomy(project)
    bounds, schedules = claim_for(project, every_schedule(project), rng)
    check_random_steps(project, bounds, schedules, rng)
    check_found_steps(project, bounds, schedules)


@pytest.mark.parametrize("seed", range(200 if FULL else 6))
def test_with_rules_the_models_of_the_clauses_are_still_the_schedules(seed):
    solvers = pytest.importorskip("pysat.solvers")
    rng, project = random.Random(seed), varied.variant(seed)
    most = {Criterion.MAKESPAN: 4, objective_named("timing", project.criteria): 3}
    bounds = [Bound(*entry) for entry in most.items()]
    schedules = [s for s, _ in varied.every(project, most)]
    check_found_steps(project, bounds, schedules)
    replay = check_random_steps(project, bounds, schedules, rng)
    found = set()
    if left := replay.open + replay.left:
        encoding = clauses_for(project, bounds, left, lambda: None)
        with solvers.Cadical195(bootstrap_with=list(encoding.formula)) as solver:
            while solver.solve():
                found.add(schedule := encoding.schedule(set(solver.get_model())))
                others = []
                for a in schedule:
                    start = encoding.time[a.activity, False].at_least
                    chosen = encoding.mode[a.activity][a.mode - 1]
                    others += [-chosen, -start(a.start), start(a.start + 1)]
                solver.add_clause(others)
    assert found == set(schedules)


def random_project(rng):
    activities = [
        Activity(
            f"a{i}",
            [
                Mode(rng.randint(0, 3), {"x": rng.randint(0, 6), "y": rng.randint(0, 3000)})
                for _ in range(rng.randint(1, 3))
            ],
            predecessors=[f"a{j}" for j in range(i) if rng.random() < 0.2],
        )
        for i in range(6)
    ]
    resources = [Renewable("x", rng.randint(5, 12)), Renewable("y", 5000)]
    return Project(resources=resources, activities=activities)


@pytest.mark.parametrize("is_compiled", [False, *[True] * FULL])
def test_a_cut_passes_exactly_from_the_weight_of_the_heaviest_set(is_compiled, monkeypatch):
    monkeypatch.setattr(cuts, "PLAIN_WORK", 0)
    monkeypatch.setattr(cuts, "COMPILED_WORK", 3)
    if not is_compiled:
        monkeypatch.setattr(cuts, "compiled_search", lambda: cuts._search)
    for seed in range(500 if FULL else 25):
        project = random_project(rng := random.Random(seed))
        replay, cut = Replay(network_of(project, [])), random_cut(project, rng)
        if replay.open:
            replay.take(cut)
            with pytest.raises(Unproved, match=f"a feasible set weighs {cut['limit']},"):
                replay.take(cut | {"limit": cut["limit"] - 1})


def test_a_sum_finds_the_cheapest_start_at_a_due_date():
    """The sum is finish(a) - start(b) + 2 * (tardiness(b) - 3), and b starts from 40 to 53."""
    late = Activity("b", [Mode(1)], predecessors=["a"], due=51)
    project = Project(activities=[Activity("a", [Mode(40)]), late, Activity("c", [Mode(99)])])
    network = network_of(project, [Bound(Criterion.TARDINESS, 1)])
    assert narrowed(network, {}, network.whole, {"arc 1": 1, "bound 1": 2}).slack == 50 - 40 + 6


def test_a_tree_closes_what_no_single_sum_can():
    """Three activities take 2 of one budget or of the other, and each budget is 3."""
    modes = [Mode(1, {"x": 2}), Mode(1, {"y": 2})]
    project = Project(
        resources=[NonRenewable("x", 3), NonRenewable("y", 3)],
        activities=[Activity(name, modes) for name in "abc"],
    )
    counting = Counting(network_of(project, []))
    (tree := counting.tree()).grow(60)
    replay = replayed(project, [], steps := counting.closed_by(tree))
    assert any("split" in step for step in steps) and not (replay.open or replay.left)


def test_the_example_in_the_manual():
    text = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    blocks = (block.split("```")[0].splitlines() for block in text.split("```json\n")[1:])
    steps, others = ([step_of(line) for line in block] for block in blocks)
    assert {"join", "split", "leave"} <= {key for step in others for key in step}
    jobs = [Activity(name, [Mode(3, {"crew": 4})], predecessors=["first"]) for name in "abcd"]
    first = Activity("first", [Mode(5, {"crew": 1})])
    project = Project(resources=[Renewable("crew", 11)], activities=[first, *jobs])
    assert not replayed(project, [Bound(Criterion.MAKESPAN, 11, strict=True)], steps).open
    assert replayed(project, [Bound(Criterion.MAKESPAN, 11)], steps).open


@pytest.mark.parametrize(("minimize", "least"), [("F", 7), ("0.3*F + K", Fraction(21, 10))])
def test_prices_by_period_prove_most_of_a_bound_on_one_machine(minimize, least):
    """Shortest first is best: jobs of 1 to 5 periods finish at 1, 3, 6, 10 and 15."""
    jobs = [Activity(f"a{n}", [Mode(n, {"lathe": 1})]) for n in range(1, 6)]
    project = Project(resources=[Renewable("lathe", 1)], activities=jobs)
    for value, is_true in ((least * Fraction(3, 4), True), (least + Fraction(1, 100), False)):
        bounds = [Bound(objective_named(minimize), value, strict=True)]
        network = network_of(project, bounds)
        prices = period_prices(network, network.whole, bounds, {}, 15, prepared(), 60)
        assert (not replayed(project, bounds, [{"sum": prices}]).open) == is_true
