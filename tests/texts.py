"""Random texts of rules and criteria, every schedule of a tiny project, and Python as an oracle."""

import itertools
import re
from fractions import Fraction

from hypothesis import strategies as st

import cpsched
from cpsched import (
    Activity,
    Assignment,
    DoublyConstrained,
    Mode,
    NonRenewable,
    Project,
    Renewable,
)

TINY = Project(
    resources=[
        Renewable("crew", 4),
        Renewable("lathe", units=["old", "new"]),
        NonRenewable("cash", cost=0.5),
        DoublyConstrained("power", 6, cost=2),
    ],
    activities=[
        Activity("a", [Mode(1, {"crew": 2, "cash": 3}), Mode(2, {"crew": 3, "power": 2})], due=2),
        Activity("b", [Mode(2, {"crew": 2, "lathe": ["old", "new"], "power": 4})], release=1),
        Activity("c", [Mode(0, {"crew": 4}, cost=1), Mode(1, {"crew": 1})], predecessors=["a"]),
    ],
)


def schedules(project, horizon):
    ways = [
        [
            Assignment(a.name, number, start, start + mode.duration)
            for number, mode in enumerate(a.modes, 1)
            for start in range(horizon - mode.duration + 1)
        ]
        for a in project.activities
    ]
    return [s for s in itertools.product(*ways) if not cpsched.check(project, s)]


def by_python(text, project, schedule):
    """The texts are Python's expressions, so Python itself says what one of ours is worth."""
    placed = {a.activity: a for a in schedule}

    def mode(name):
        return project.by_name[name].modes[placed[name].mode - 1]

    def demand(name, resource):
        amount = mode(name).demands.get(resource, 0)
        return amount if isinstance(amount, int) else len(amount)

    def loads(resource):
        return [
            sum(demand(a.activity, resource) for a in schedule if a.start <= t < a.finish)
            for t in range(max(a.finish for a in schedule) + 1)
        ]

    def consumption(resource):
        return sum(
            loads(resource) if resource == "power" else (demand(a, resource) for a in placed)
        )

    late = [placed[a.name].finish - a.due for a in project.activities if a.due is not None]
    names = {
        "start": lambda name: placed[name].start,
        "finish": lambda name: placed[name].finish,
        "duration": lambda name: mode(name).duration,
        "mode": lambda name: placed[name].mode,
        "demand": demand,
        "consumption": consumption,
        "peak": lambda resource: max(loads(resource)),
        "overload": lambda resource, level: sum(max(0, x - level) for x in loads(resource)),
        "squares": lambda resource: sum(x * x for x in loads(resource)),
        "table": lambda x, entries: entries[max(0, min(int(x), len(entries) - 1))],
        "implies": lambda p, q: not p or q,
        "makespan": max(a.finish for a in schedule),
        "cost": sum(r.cost * consumption(r.name) for r in project.consumables)
        + sum(mode(name).cost for name in placed),
        "flow_time": Fraction(
            sum(placed[a.name].finish - a.release for a in project.activities), 3
        ),
        "lateness": Fraction(sum(late), 3),
        "tardiness": Fraction(sum(max(0, x) for x in late), 3),
        "Fraction": Fraction,
    }
    return eval(re.sub(r"\d+\.\d+", r"Fraction('\g<0>')", text), names) + 0


def _formats(patterns, *parts):
    return st.builds(str.format, st.sampled_from(patterns), *parts)


_ACTIVITY, _HELD = st.sampled_from("abc"), st.sampled_from(["crew", "crew", "lathe", "power"])
_TIME = _formats(["start('{}')", 'finish("{}")'], _ACTIVITY)
_WHOLE = st.one_of(
    _TIME,
    _TIME,
    st.integers(0, 5).map(str),
    _formats(["duration('{}')", "mode('{}')", "demand('{}', '{}')"], _ACTIVITY, _HELD),
    _formats(["peak('{}')", "squares('{}')", "overload('{}', 2)"], _HELD),
    st.sampled_from(["makespan", "consumption('cash')", "consumption('power')"]),
)
_LEAF = st.one_of(
    _WHOLE,
    _WHOLE,
    st.sampled_from(["cost", "flow_time", "lateness", "tardiness", "overload('crew', 1.5)", "2.5"]),
)
_SIGN = st.sampled_from(["<", "<=", "==", "!=", ">=", ">"])
_FACTOR = st.sampled_from(["2", "0.5", "-3", "0", "1.25"])
_ENTRIES = st.lists(st.sampled_from(["0", "1", "4", "-2", "9", "0.5"]), min_size=1, max_size=6)


def numbers(depth=2):
    if not depth:
        return _LEAF
    x, p = numbers(depth - 1), conditions(depth - 1)
    index = _formats(["{}", "{} - {}", "2*{} - 3"], _WHOLE, _WHOLE)
    return st.one_of(
        x,
        _formats(["{} + {}", "{} - {}", "{} - ({})", "-{} + {}"], x, x),
        _formats(["{} * {}", "({1}) * {0}"], _FACTOR, x),
        _formats(["max({}, {})", "min({}, {})", "max({}, {}, {})", "abs({} - {})"], x, x, x),
        _formats(["({})", "({}) * ({})", "2 * ({1}) * ({0})"], p, x),
        _formats(["table({}, [{}])"], index, _ENTRIES.map(", ".join)),
    )


def conditions(depth=2):
    x = numbers(depth)
    simple = _formats(["{} {} {}", "{} {} {}", "{} {} {} {} {}"], x, _SIGN, x, _SIGN, x)
    if not depth:
        return simple
    p = conditions(depth - 1)
    joined = ["{} and {}", "{} or {}", "not {}", "implies({}, {})", "{} or not {} and {}"]
    return st.one_of(simple, _formats(joined, p, p, p))
