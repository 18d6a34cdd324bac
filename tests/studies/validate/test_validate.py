"""Faults are planted in copies of the paper's program, and the harness must find them."""

import shlex

import pytest
from attrs import evolve

import cpsched
from cpsched import Criterion, DoublyConstrained
from cpsched.analysis.priority import first_plans
from cpsched.analysis.windows import narrow
from cpsched.plugins import TIME_START, Formulation, Linear, Method, Problem, register
from cpsched.studies.compare.agreement import Answer, disagreements
from cpsched.studies.validate.generate import varied
from tests.support import FULL, SAMPLES, case


def start_times(problem, program):
    x = TIME_START.build(problem, program)
    if weights := problem.objective.weights:
        program.objective = Linear.sum(weight * x.start(i) for i, weight in enumerate(weights))
    return x


def off_by(amount):
    def build(problem, program):
        capacities = tuple(c._replace(amount=c.amount + amount) for c in problem.capacities)
        return TIME_START.build(evolve(problem, capacities=capacities), program)

    return build


def solve_another(change):
    """A method that solves a changed question, and claims the answer for the real one."""

    def run(search):
        project, bounds = change(search)
        result = cpsched.solve(project, search.criterion, bounds, method="interval", workers=1)
        if result.schedule is None:
            search.prove_infeasible()
        else:
            search.offer(result.schedule)
            search.prove(search.objective)

    return run


def without_duration(search):
    project = search.project
    rates = [r for r in project.resources if isinstance(r, DoublyConstrained)]

    def flat(mode):
        return evolve(
            mode,
            demands={**mode.demands, **{f"{r.name}!": mode.demands.get(r.name, 0) for r in rates}},
        )

    resources = [
        *(cpsched.Renewable(r.name, r.capacity) if r in rates else r for r in project.resources),
        *(cpsched.NonRenewable(f"{r.name}!", r.budget, cost=r.cost) for r in rates),
    ]
    activities = [evolve(a, modes=map(flat, a.modes)) for a in project.activities]
    return evolve(project, resources=resources, activities=activities), search.bounds


def heuristic_horizon(search):
    if search.criterion != "cost" or search.bounds:
        return search.project, search.bounds
    problem = narrow(Problem.of(search.project, Criterion.MAKESPAN, {}))
    lengths = [
        max(plan.finishes) for plan in first_plans(cpsched.analysis.reduction.reduce(problem))
    ]
    return search.project, {"makespan": min(lengths)} if lengths else {}


# With the most activities after shrinking, and a seed from which the fault is soon found.
FAULTS = {
    "start times": (Formulation("faulty", start_times), 1, 2),
    "no duration": (Method("faulty", solve_another(without_duration)), 2, 5),
    "heuristic horizon": (Method("faulty", solve_another(heuristic_horizon)), 1, 8),
    "capacity + 1": (Formulation("faulty", off_by(1)), 3, 3),
    "capacity - 1": (Formulation("faulty", off_by(-1)), 3, 3),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_caught_and_shrunk(fault):
    plugin, most_activities, first = FAULTS[fault]
    register(plugin)
    methods = ["balas", "faulty"]
    seeds = range(0 if FULL else first, 40)
    runs = (cpsched.validate([varied(seed, 6)], methods=methods) for seed in seeds)
    finding = next(run.findings[0] for run in runs if run.findings)
    assert finding.shrunk
    assert len(finding.project.activities) <= most_activities
    # A wrong cost shows only beside a second priced resource, or a budget.
    assert len(finding.project.resources) <= (2 if fault == "no duration" else 1)
    again = cpsched.validate(
        [finding.project], finding.goal.minimize, finding.goal.bounds, methods=methods
    )
    assert again.findings


def test_the_printed_command_repeats_the_disagreement(cli, tmp_path):
    (tmp_path / "my plugin.py").write_text(
        "from cpsched.plugins import Method, register\n"
        "register(Method('gloomy', lambda search: search.prove_infeasible()))\n"
    )
    ran = cli("validate", "--generate", 1, "--methods", "auto,gloomy", "--plugin", "my plugin.py")
    assert ran.status == 1
    assert "gloomy says infeasible, but auto reaches" in ran.out
    command = shlex.split(ran.out.split("repeat with: ")[1].splitlines()[0])
    assert len(cpsched.read(command[2]).activities) == 1
    assert cli(*command[1:]).status == 1


def test_the_methods_agree(cli):
    ran = cli("validate", "--generate", 8, "--activities", 6 if FULL else 3, "--json")
    assert (ran.status, ran.json["projects"], ran.json["disagreements"]) == (0, 8, [])
    assert ran.json["agreed"] == ran.json["questions"] > 50


def test_a_time_out_is_undecided_and_never_agreement():
    methods = ["auto", Method("silent", lambda search: None)]
    validation = cpsched.validate([case("idle-pays.json")], "cost", methods=methods)
    assert (validation.agreed, len(validation.undecided), validation.findings) == (0, 1, [])


@pytest.mark.parametrize(
    ("row", "status"),
    [("optimal,8,8", 0), ("open,7,9", 0), ("open,9,10", 1), ("open,5,7", 1), ("infeasible,,", 1)],
)
def test_a_table_of_known_values(cli, tmp_path, row, status):
    """Job 2's fast mode breaks D1's budget, so the makespan is 1 + 4 + 3."""
    (tmp_path / "known.csv").write_text(f"file,status,lower,upper\nsamples/small.mm,{row}\n")
    ran = cli(
        "validate",
        SAMPLES / "small.mm",
        "--known",
        "known.csv",
        "--minimize",
        "T",
        "--methods",
        "balas",
    )
    assert ran.status == status


def test_what_counts_as_a_disagreement():
    found = Answer("found", (5, 2))
    for other in (
        Answer("b", (5, 3), 5, optimal=True),
        Answer("b", bound=6),
        Answer("b", infeasible=True),
    ):
        assert len(list(disagreements([found, other]))) == 1
    for other in (Answer("b", (5, 3), 5), Answer("b", (5, 2), 5, optimal=True), Answer("b")):
        assert list(disagreements([found, other])) == []
