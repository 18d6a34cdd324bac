import json
import re
import subprocess
import sys
from fractions import Fraction

import pytest

import cpsched
from cpsched import Activity, InputError, Mode, Project, Renewable
from cpsched.formats.solutions import named_values
from cpsched.formulations.linear.files import legal_names
from tests.support import CASES, EXPECTED, FORMULATIONS, case, part

# highspy cannot share a process with OR-Tools.
HIGHS = """
import json, sys, highspy
found = []
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    highs.writeSolution(path + ".sol", 0)
    found.append(highs.getObjectiveValue())
print(json.dumps(found))
"""
AWKWARD = Project(
    name="ż\\",
    resources=[Renewable("e1 <crew>", 1)],
    activities=[
        Activity(n, [Mode(2, {"e1 <crew>": 1})]) for n in ("a b", "a_b", "łódź", "sink", "=" * 300)
    ],
)


def highs(paths):
    command = [sys.executable, "-c", HIGHS, *paths]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def stated_value(path, objective):
    """The criterion, by the formula in the file's comment."""
    scale, sign, offset = re.search(
        r"= (?:(\S+) \* )?objective(?: ([+-]) (\S+))?\n", path.read_text()
    ).groups()
    return Fraction(scale or 1) * round(objective) + Fraction((sign or "") + (offset or "0"))


@pytest.mark.parametrize("method", FORMULATIONS)
def test_another_solver_finds_the_same_optimum_and_its_solution_reads_back(method, tmp_path):
    questions = [
        (case(name), o["minimize"], o["bounds"], Fraction(o["values"][0]))
        for name in ("large-amounts.json", "milestone-holds-nothing.json", "random-3.json")
        for o in EXPECTED[name]["optima"]
        if o["values"] and len(o["minimize"]) == 1
    ]
    questions = part(questions, FORMULATIONS.index(method), len(FORMULATIONS))
    questions.append((AWKWARD, ["makespan"], {}, 10))
    files = {tmp_path / f"{n}.{form}": q for n, q in enumerate(questions) for form in ("mps", "lp")}
    for path, (project, *goal, _) in files.items():
        cpsched.export(project, path, *goal, method=method)
    for (path, (project, *goal, optimum)), objective in zip(
        files.items(), highs(files), strict=True
    ):
        assert stated_value(path, objective) == optimum
        assert goal[0] != ["makespan"] or round(objective) == optimum
        result = cpsched.import_solution(project, f"{path}.sol", *goal, method=method)
        assert (result.status, result.objective) == ("feasible", optimum)


def test_opb_means_the_same(tmp_path):
    from ortools.sat.python import cp_model

    project, path = case("unequal-machines.json"), tmp_path / "model.opb"
    cpsched.export(project, path)
    lines = path.read_text().splitlines()
    size, rows = map(
        int,
        re.fullmatch(
            r"\* #variable= (\d+) #constraint= (\d+) #equal= \d+ intsize= \d+", lines[0]
        ).groups(),
    )
    objective, *constraints = (line for line in lines if line[0] != "*")
    assert len(constraints) == rows
    model = cp_model.CpModel()
    x = {f"x{k + 1}": model.new_bool_var("") for k in range(size)}

    def linear(text):
        return sum(int(c) * x[name] for c, name in re.findall(r"([+-]\d+) (x\d+)", text))

    model.minimize(linear(objective))
    for line in constraints:
        terms, sense, side = re.fullmatch(r"((?:[+-]\d+ x\d+ )+)(>=|=) (-?\d+) ;", line).groups()
        model.add(linear(terms) >= int(side) if sense == ">=" else linear(terms) == int(side))
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 7)
    literals = " ".join(name if solver.value(v) else f"-{name}" for name, v in x.items())
    (tmp_path / "out").write_text(f"o 7\ns OPTIMUM FOUND\nv {literals}\n")
    assert cpsched.import_solution(project, tmp_path / "out").objective == 7


def test_the_interval_model_goes_out_and_its_response_comes_back(cli, tmp_path):
    from google.protobuf import text_format
    from ortools.sat.cp_model_pb2 import CpModelProto
    from ortools.sat.python import cp_model

    file = CASES / "unequal-machines.json"
    for name in ("m.pbtxt", "m.pb"):
        assert cli("export", file, "--method", "interval", "--output", name).status == 0
    text = (tmp_path / "m.pbtxt").read_text()
    assert CpModelProto.FromString((tmp_path / "m.pb").read_bytes()) == text_format.Parse(
        text, CpModelProto()
    )
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(text)
    solver.parameters.catch_sigint_signal = False
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 7)
    (tmp_path / "response").write_text(str(solver.response_proto))
    assert cli("import", file, "response", "--method", "interval", "--json").json["objective"] == 7


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("x_a_1_0 1", 1, "once_b"),
        ("x_a_1_0 0.5", 1, "not 0 or 1"),
        ("y_z 1", 2, "no variable 'y_z'"),
        ("", 2, "no values"),
    ],
)
def test_a_wrong_solution_is_rejected(cli, tmp_path, text, status, message):
    (tmp_path / "wrong.sol").write_text(text)
    ran = cli("import", CASES / "unequal-machines.json", "wrong.sol")
    assert ran.status == status
    assert message in ran.out + ran.err


@pytest.mark.parametrize(
    "text",
    [
        "# Objective value = 7\na 1\nb 0\n",
        "solution status: optimal solution found\nobjective value:  7\na   1 \t(obj:0)\n",
        "Optimal - objective value 7.00\n      0 a    1    0\n",
        '<?xml version="1.0"?>\n<variables>\n'
        ' <variable name="a" index="0" value="1"/>\n</variables>',
    ],
)
def test_solution_files_of_other_solvers(text):
    assert [v for v, value in named_values(text, {"a": 0, "b": 1}).items() if value] == [0]


def test_names_are_legal_and_distinct():
    assert legal_names(["a b", "a_b", "łódź", "1", "e5", "end", "x1"]) == [
        *("a_b", "a_b__2", "lodz", "v_1", "v_e5", "v_end", "v_x1")
    ]


def test_a_failed_export_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="infeasible"):
        cpsched.export(case("idle-pays.json"), tmp_path / "m.lp", bounds={"T": 1})
    assert list(tmp_path.iterdir()) == []
