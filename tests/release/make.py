"""Writes the generated fixtures of a release. Run it only with that release: see README.md."""

import hashlib
import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

from attrs import evolve
from surface import command_line, python_names

import cpsched
from cpsched import Activity, DoublyConstrained, Mode, NonRenewable, Project, Renewable

PROJECT = Project(
    name="every key, żółw",
    resources=[
        Renewable("crew", 4),
        Renewable("lathe", units=["old", "new"]),
        NonRenewable("steel", 30, cost=2.5),
        NonRenewable("cash", cost=Fraction(1, 3)),
        DoublyConstrained("power", 5, 48, cost=0.4),
    ],
    activities=[
        Activity("cut", [Mode(2, {"crew": 1, "steel": 8, "power": 2})], arc=(1, 2)),
        Activity(
            "turn",
            [
                Mode(2, {"crew": 2, "lathe": ["new"], "power": 4, "cash": 20}, name="fast"),
                Mode(4, {"crew": 1, "lathe": ["old"], "power": 2}, name="slow"),
            ],
            arc=(2, "turned"),
            due=4,
            weight=2.5,
        ),
        Activity(
            "frame",
            [Mode(2, {"crew": 3, "steel": 14}), Mode(3, {"crew": 2, "steel": 10, "power": 3})],
            release=1,
            weight=Fraction(2, 3),
        ),
        Activity("hand over", [Mode(0)], predecessors=["turn", "frame"], due=5, deadline=9),
    ],
)
EVERYTHING = {"units": 2, "milestones": 0.2, "releases": 0.5, "due": 0.5, "deadlines": 0.3}
RECIPES = [
    {},
    {"activities": 5, "modes": 2, "longest": 1000},
    {"activities": 30, "density": 2.1, "renewable": 4, "tightness": 0.9, "budget_tightness": 0.2},
    {**EVERYTHING, "weights": True, "prices": True, "nonrenewable": 2, "doubly": 2},
    {**EVERYTHING, "feasible": False, "renewable": 0},
    {"base": "project.json", "doubly": 1, "due": 1},
]
QUESTIONS = [
    ("makespan", {}),
    ("cost", {"makespan": 6}),
    ("flow_time", {"cost": 56}),
    ("tardiness", {}),
    ("makespan", {"makespan": 4}),
]


def command(*arguments):
    line = [sys.executable, "-m", "cpsched", *arguments]
    return subprocess.run(line, capture_output=True, check=True, encoding="utf-8").stdout


def save(name, lines):
    """JSON with one entry to a line."""
    entries = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in lines.items())
    Path(name).write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")


def generated(seed, recipe):
    base = {"base": cpsched.read(recipe["base"])} if "base" in recipe else {}
    cpsched.write(cpsched.generate(seed=seed, **recipe | base), "generated.json")
    document = json.loads(Path("generated.json").read_bytes())
    os.remove("generated.json")
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:16]


def optimum(project, minimize, bounds):
    value = cpsched.solve(project, minimize, bounds, method="brute-force").objective
    return [minimize, bounds, None if value is None else str(value)]


def linked():
    """The project with every key of format 2."""
    crew, lathe, *others = PROJECT.resources
    entry = cpsched.CalendarEntry
    crew = evolve(crew, calendar=[entry(3, 4, capacity=2), entry(20, capacity=3)])
    lathe = evolve(lathe, calendar=[entry(0, 3, units=["old"])])
    cut, *later = PROJECT.activities
    return evolve(
        PROJECT,
        resources=[crew, lathe, *others],
        activities=[evolve(cut, modes=[evolve(cut.modes[0], cost=2.25)]), *later],
        links=[
            cpsched.Link("frame", "turn", "SS", lag=[[-2, -1], [0, 1]], max_lag=4),
            cpsched.Link("cut", "frame", "FF", lag=1),
        ],
    )


def pin_answers(project, questions, studies):
    cpsched.write(project, "project.json")
    cpsched.write(project, "project.toml")
    optima = [optimum(project, *question) for question in questions]
    save("optima.json", dict(zip(map(str, questions), optima, strict=True)))
    shortest = optima[0][2]
    Path("known.csv").write_text(
        f"file,status,lower,upper\nproject.json,optimal,{shortest},{shortest}\n"
    )
    question = ["--minimize", "flow_time,cost", "--bound", "makespan<=8", "--method", "interval"]
    result = command("solve", "project.json", *question, "--workers", "1", "--json")
    Path("result.json").write_text(result, encoding="utf-8")
    Path("store.sqlite").unlink(missing_ok=True)
    for study in studies:
        print(command("sweep", study, "--store", "store.sqlite", "--jobs", "1"))
    command("report", "store.sqlite", "--output", "store.csv")


def pin_surface(recipes):
    hashes = {json.dumps(each): [generated(seed, each) for seed in range(5)] for each in recipes}
    save("generated-hashes.json", hashes)
    methods = json.loads(command("methods", "--json"))["methods"]
    save("methods.json", {method["name"]: method for method in methods})
    save("commands.json", command_line(lambda *name: command(*name, "--help")))
    save("names.json", python_names(PROJECT))


def pin_certificates(project):
    optimal = cpsched.solve(project, ["makespan", "cost"], workers=1)
    results = {
        "optimum": optimal,
        "infeasibility": cpsched.solve(project, "cost", {"makespan": optimal.objective - 1}),
        "bound": evolve(optimal, status=cpsched.Status.FEASIBLE, bound=optimal.objective - 1),
    }
    for name, result in results.items():
        assert cpsched.certify(project, result, f"certificate-{name}")


def first():
    pin_answers(PROJECT, QUESTIONS, ["study.toml", "relative.toml"])
    pin_surface(RECIPES)


def second():
    command("example", "kitchen", "--output", "table.csv")
    command("convert", "table.csv", "--output", "table.xlsx")
    cpsched.write(cpsched.read("table.csv"), "table.json")
    pin_answers(linked(), [*QUESTIONS, ("1.5*makespan + cost", {"T + F": 14})], ["study.toml"])
    command("solve", "project.json", "--output", "schedule.csv")
    pin_certificates(linked())
    pin_surface([{**EVERYTHING, "links": 0.5, "calendars": 2, "mode_costs": True}])


os.chdir(Path(__file__).parent / sys.argv[1])
{"fixtures": first, "fixtures-2": second}[sys.argv[1]]()
