"""Each criterion, on public files with prices, weights and dates drawn.

python criteria.py SECONDS QUESTION... [--tuned] [--methods auto,cp-optimizer] [--beside PYTHON]

`--files` gives projects to take as they are, and a question is then the criterion to minimise.
`--beside` also runs `auto` in another installation, such as an earlier release, and the values are
then compared with that. See docs/benchmarks.md.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from typing import Any

from against_records import BEST_KNOWN, DATA, samples
from attrs import evolve

import cpsched
from cpsched.formats.known_values.lookup import parse

Question = tuple[cpsched.Project, dict[str, Any]]
COLUMNS = ["question", "method", "files", "proved", "value ratio", "own gap %", "worst gap %"]
# It uses only released names. Its first solves load the compiled code, so that none is timed.
SOLVER = """
import json, sys, cpsched
cpsched.compare(cpsched.generate(activities=5, seed=0), methods=["auto"], time_limit=1)
for line in sys.stdin:
    file, arguments = json.loads(line)
    print(json.dumps(cpsched.solve(cpsched.read(file), **arguments).to_dict()), flush=True)
"""


def priced(project: cpsched.Project, draw: random.Random) -> cpsched.Project:
    resources = [
        each if each.kind == "renewable" else evolve(each, cost=draw.randint(1, 9))
        for each in project.resources
    ]
    return evolve(project, resources=resources)


def dated(project: cpsched.Project, record: int, draw: random.Random) -> cpsched.Project:
    """Each is due at 60 to 110% of when an even pace to the record makespan would finish it."""
    pace = record / len(project.activities)
    activities = [
        evolve(each, weight=draw.randint(1, 5), due=round(draw.uniform(0.6, 1.1) * pace * place))
        for place, each in enumerate(project.activities, 1)
    ]
    return evolve(project, activities=activities)


QUESTIONS: dict[str, Callable[[cpsched.Project, int, random.Random], Question]] = {
    "makespan": lambda project, record, draw: (project, {}),
    "flow_time": lambda project, record, draw: (project, {"minimize": "flow_time"}),
    "cost": lambda project, record, draw: (
        priced(project, draw),
        {"minimize": "cost", "bounds": {"makespan": record * 11 // 10}},
    ),
    "tardiness": lambda project, record, draw: (
        dated(project, record, draw),
        {"minimize": "tardiness"},
    ),
    "lateness": lambda project, record, draw: (
        dated(project, record // 2, draw),  # early dates keep the value above 0, for the shares
        {"minimize": "lateness"},
    ),
    "sum": lambda project, record, draw: (
        dated(project, record, draw),
        {"minimize": "makespan + 2*flow_time + tardiness"},
    ),
}


def questions(name: str, tuned: bool) -> Iterator[tuple[str, Question]]:
    """On five files of MMLIB50 and five of MMLIB+ with 50 activities."""
    files, known = samples(), dict(parse(BEST_KNOWN.read_text()))
    for sample in ("mmlib50", "mmlib-plus"):
        listed = files[sample if tuned else f"{sample}-other"]
        for file in listed[:: len(listed) // 5]:
            record = int(known[file].upper or 0)
            yield file, QUESTIONS[name](cpsched.read(DATA / file), record, random.Random(file))


def figures(runs: list[dict[str, Any]], others: list[dict[str, Any]]) -> list[str]:
    """The shares are means over the files on which both found a schedule."""
    ends = [
        (run["objective"], run["bound"] or 0, other["objective"])
        for run, other in zip(runs, others, strict=True)
        if run["objective"] is not None and other["objective"] is not None
    ]
    gaps = [1 - bound / value if value else 0 for value, bound, _ in ends] or [float("nan")]
    ratios = [value / other for value, _, other in ends if other] or [float("nan")]
    return [
        str(len(runs)) if len(ends) == len(runs) else f"{len(ends)} of {len(runs)}",
        str(sum(run["status"] == "optimal" for run in runs)),
        f"{fmean(ratios):.3f}",
        f"{100 * fmean(gaps):.2f}",
        f"{100 * max(gaps):.1f}",
    ]


def solver(python: str, stack: ExitStack) -> Callable[[Question, dict[str, Any]], dict[str, Any]]:
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    pipe = subprocess.PIPE
    child = stack.enter_context(
        subprocess.Popen([python, "-c", SOLVER], stdin=pipe, stdout=pipe, text=True, cwd=folder)
    )

    def solve(question: Question, settings: dict[str, Any]) -> dict[str, Any]:
        assert child.stdin and child.stdout
        cpsched.write(question[0], file := Path(folder, "project.json"))
        print(json.dumps([str(file), question[1] | settings]), file=child.stdin, flush=True)
        return dict(json.loads(child.stdout.readline()))

    return solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("questions", nargs="+", metavar="QUESTION", help=", ".join(QUESTIONS))
    parser.add_argument("--files", nargs="+", default=[])
    parser.add_argument("--tuned", action="store_true", help="take files of the suites")
    parser.add_argument("--methods", default="auto")
    parser.add_argument("--beside", metavar="PYTHON")
    given = parser.parse_args()
    if not (given.files or set(given.questions) <= set(QUESTIONS)):
        parser.error(f"the questions are {', '.join(QUESTIONS)}")
    print("|", " | ".join(COLUMNS), "|")
    with ExitStack() as stack:
        own = solver(sys.executable, stack)
        rivals = {"beside": (solver(given.beside, stack), "auto")} if given.beside else {}
        rivals |= {method: (own, method) for method in given.methods.split(",")}
        for name in given.questions:
            runs: dict[str, list[dict[str, Any]]] = {label: [] for label in rivals}
            asked = [(file, (cpsched.read(file), {"minimize": name})) for file in given.files]
            for file, question in asked or questions(name, given.tuned):
                for label, (solve, method) in rivals.items():
                    settings = {"method": method, "time_limit": given.seconds, "workers": 2}
                    runs[label].append(run := solve(question, settings))
                    ends = (run[key] for key in ("objective", "bound", "seconds"))
                    print(name, file, label, *ends, file=sys.stderr)
            first, *_ = runs.values()
            for label, each in runs.items():
                print("|", " | ".join([name, label, *figures(each, first)]), "|", flush=True)


if __name__ == "__main__":
    main()
