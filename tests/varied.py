"""Tiny random variants, and all their schedules up to a bound on the makespan."""

import os
import random
from functools import cache

from cpsched import Activity, Mode, Project, Renewable
from cpsched.domain.checker import violations
from cpsched.domain.criteria import evaluate
from cpsched.domain.project import plain
from tests.texts import schedules

END = 5
FULL = bool(os.environ.get("CPSCHED_FULL"))
RULES = [
    "flow_time >= 3",
    "flow_time <= 2.5",
    "3*flow_time == 7",
    "peak('lathe') >= 2",
    "squares('lathe') <= 4",
    "demand('a', 'lathe') >= demand('b', 'lathe')",
    "mode('a') != mode('b')",
    "start('c') >= finish('b') + 1",
    "start('a') == start('b')",
    "finish('a') + finish('c') >= 8",
]
CRITERIA = {
    "late-ish": "-2*flow_time + mode('a')",
    "hire": "1.5*peak('lathe') - 4*peak('crew')",
    "timing": "abs(finish('b') - 4) + abs(flow_time - 3) - 0.5*start('c')",
}


def variant(seed):
    rng = random.Random(seed)

    def mode():
        units = rng.choice([[], ["old"], ["new"], ["old", "new"]])
        return Mode(rng.choice([0, 1, 1, 2, 2]), {"crew": rng.randint(0, 2), "lathe": units})

    activities = [
        Activity(
            name,
            [mode() for _ in range(1 if name == "c" else 2)],
            release=rng.choice([0, 1, 2]),
            weight=rng.choice([1, 1, 2, 0]),
        )
        for name in "abc"
    ]
    return Project(
        resources=[Renewable("crew", 2), Renewable("lathe", units=["old", "new"])],
        activities=activities,
        rules={f"r{n}": text for n, text in enumerate(rng.sample(RULES, 2))},
        criteria=CRITERIA,
    )


_schedules = cache(schedules)


def unruled(project, horizon=END):
    return _schedules(plain(project), horizon)


def every(project, bounds, horizon=END):
    """Each schedule that ends by the horizon, with its criteria."""
    valid = (s for s in unruled(project, horizon) if not any(violations(project, s, {})))
    found = ((s, evaluate(project, s)) for s in valid)
    return [(s, v) for s, v in found if all(v[c] <= most for c, most in bounds.items())]
