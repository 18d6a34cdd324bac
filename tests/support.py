"""What the tests share: the known answers, the brute force, and the public instances."""

import csv
import itertools
import json
import os
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from attrs import evolve
from cpsched_reference.brute_force import schedules
from hypothesis import settings
from hypothesis import strategies as st

import cpsched
from cpsched import (
    Activity,
    CalendarEntry,
    Criterion,
    DoublyConstrained,
    Link,
    Mode,
    NonRenewable,
    Project,
    Renewable,
)
from cpsched.domain.criteria import evaluate, objective_named

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SAMPLES = ROOT / "tests" / "samples"
SCENARIOS = ROOT / "scenarios"
WORKSHOP = SCENARIOS / "workshop.json"
EXPECTED = {
    entry["file"]: entry
    for entry in map(json.loads, (CASES / "expected.jsonl").read_text().splitlines())
}
LINKED = {
    f"linked/{entry['file']}": entry
    for entry in map(json.loads, (CASES / "linked" / "expected.jsonl").read_text().splitlines())
}
RULED = {
    f"ruled/{entry['file']}": entry
    for entry in map(json.loads, (CASES / "ruled" / "expected.jsonl").read_text().splitlines())
}
FORMULATIONS = ["time-start", "time-finish", "time-active", "time-disaggregated", "time-step"]
CONTINUOUS = ["flow", "event-on-off", "event-start-end"]
NO_HELP = {"reduce": False, "tighten": False, "warm_start": False}
FULL = bool(os.environ.get("CPSCHED_FULL"))


def part(cases, turn, turns):
    """One of `turns` parts, which the callers take in turn. CPSCHED_FULL=1 takes all the cases."""
    cases = list(cases)
    return cases if FULL else cases[turn % min(turns, len(cases)) :: turns]  # never empty


def examples(count):
    """For a Hypothesis test that is slow, or that runs for each of many methods."""
    return settings() if FULL else settings(max_examples=count)


@cache
def case(name):
    return cpsched.read(CASES / name)


SMALL_CASES = [name for name in EXPECTED if len(case(name).activities) <= 6]


def values(result):
    """The values of the criteria minimised, which must be proved; None if infeasible."""
    assert result.status in ("optimal", "infeasible"), result
    return [result.criteria[c] for c in result.goal.minimize] if result.schedule else None


def assert_optima(names, method, share=(0, 1), **given):
    """Of one case or of several. `share` names a `part` of their optima."""
    known, names = EXPECTED | LINKED | RULED, [names] if isinstance(names, str) else names
    for name, optimum in part(((n, o) for n in names for o in known[n]["optima"]), *share):
        goal = optimum["minimize"], optimum["bounds"]
        result = cpsched.solve(case(name), *goal, method=method, **{"workers": 1, **given})
        expected = optimum["values"] and [Fraction(value) for value in optimum["values"]]
        assert values(result) == expected, (name, method, goal, given)


@cache
def outcomes(project):
    """The criteria of every active schedule."""
    return [evaluate(project, schedule) for schedule in schedules(project)]


def brute_force(project, minimize, bounds):
    within = [o for o in outcomes(project) if all(o[c] <= v for c, v in bounds.items())]
    return min(([o[c] for c in minimize] for o in within), default=None)


def data(path=""):
    folder = os.environ.get("CPSCHED_DATA")
    if not folder:
        pytest.skip("CPSCHED_DATA does not name a folder of public instances")
    return Path(folder) / path


def published(prefix):
    """(path, status, best makespan) for the public instances under `prefix`."""
    with data("best-known.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["file"].startswith(prefix)]
    return [(data(row["file"]), row["status"], int(row["upper"] or 0)) for row in rows]


@cache
def hard_project():
    """No method proves this one in seconds."""
    return cpsched.generate(seed=1, activities=70, renewable=4, tightness=0.9, density=1)


COMMAND = [sys.executable, "-m", "cpsched"]


def in_process_of_its_own(*arguments, **given):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, timeout=120, **given)


@st.composite
def projects(draw, most=4):
    """Tiny projects with every feature, written apart from the generator."""
    resources = [
        Renewable("crew", draw(st.integers(2, 4))),
        Renewable("lathe", units=["old", "new"]),
        NonRenewable("cash", draw(st.none() | st.integers(3, 12)), cost=draw(DECIMALS)),
        DoublyConstrained(
            "power",
            draw(st.integers(2, 4)),
            draw(st.none() | st.integers(6, 25)),
            cost=draw(DECIMALS),
        ),
    ]
    amounts = st.integers(0, 3)
    units = st.sampled_from([[], [], ["old"], ["new"], ["old", "new"]])
    demands = st.fixed_dictionaries(
        {"crew": amounts, "cash": amounts, "power": amounts, "lathe": units}
    )
    modes = st.lists(
        st.builds(Mode, st.sampled_from([2, 1, 3, 5, 0]), demands), min_size=1, max_size=3
    )
    activities = [
        Activity(
            f"a{i}",
            draw(modes),
            predecessors=[f"a{j}" for j in range(i) if draw(st.integers(0, 3)) == 3],
            release=draw(st.sampled_from([0, 0, 1, 4])),
            due=draw(st.integers(0, 8) if i == 0 else st.none() | st.integers(0, 8)),
            deadline=draw(st.sampled_from([None, None, None, 6, 9])),
            weight=draw(DECIMALS),
        )
        for i in range(draw(st.sampled_from([most, most, most - 1, 2, 1])))
    ]
    return Project(resources=resources, activities=activities)


DECIMALS = st.sampled_from([1, 2, 0.1, 2.5, 0])


@st.composite
def linked_projects(draw, most=3):
    """The same, with links, calendars and costs of modes."""
    project = draw(projects(most))
    crew, lathe, cash, power = project.resources

    def calendar(key, levels):
        times = sorted(draw(st.sets(st.integers(0, 7), max_size=3)))
        spans = itertools.zip_longest(times[::2], times[1::2])
        return [CalendarEntry(start, finish, **{key: draw(levels)}) for start, finish in spans]

    def link():
        first, second = (draw(st.sampled_from(project.activities)) for _ in range(2))
        lag, slack = st.integers(-4, 3), draw(st.sampled_from([None, None, 0, 2, 5]))
        if draw(st.booleans()):
            least = [[draw(lag) for _ in second.modes] for _ in first.modes]
            most = None if slack is None else [[x + slack for x in row] for row in least]
        else:
            most = None if slack is None else (least := draw(lag)) + slack
            least = draw(lag) if slack is None else least
        kind = draw(st.sampled_from(["FS", "SS", "FF", "SF"]))
        kind = "SF" if first is second else kind  # else it could seldom be met
        return Link(first.name, second.name, kind, lag=least, max_lag=most)

    resources = [
        evolve(crew, calendar=calendar("capacity", st.integers(0, 5))),
        evolve(lathe, calendar=calendar("units", st.sampled_from([["old"], ["new"], []]))[:1]),
        cash,
        power,
    ]
    activities = [
        evolve(a, modes=[evolve(mode, cost=draw(DECIMALS)) for mode in a.modes])
        for a in project.activities
    ]
    links = [link() for _ in range(draw(st.integers(0, 2)))]
    return Project(resources=resources, activities=activities, links=links)


def _goal(draw, project, criteria):
    minimize = draw(st.lists(criteria, min_size=1, max_size=2, unique=True))
    bounds = {}
    for criterion in draw(st.lists(criteria, max_size=2, unique=True)):
        reached = sorted({outcome[criterion] for outcome in outcomes(project)}) or [5]
        bounds[criterion] = draw(st.sampled_from(reached)) - draw(
            st.sampled_from([0, 0, Fraction(1, 100)])
        )
    return project, minimize, bounds


@st.composite
def questions(draw, most=4):
    """A project, criteria in order, and bounds at or just below values that schedules have."""
    return _goal(draw, draw(projects(most)), st.sampled_from(list(Criterion)))


SUMS = ["1.5*T + K", "T + 3*F", "0.1*K + L", "2*tardiness + F + T + K", "0.5*K"]


@st.composite
def linked_questions(draw, most=3):
    criteria = st.sampled_from([*Criterion, *map(objective_named, SUMS)])
    return _goal(draw, draw(linked_projects(most)), criteria)
