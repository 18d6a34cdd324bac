"""One plug-in of each kind that the second release added to, each with `features=FEATURES`."""

import cpsched
from cpsched.plugins import (
    FEATURES,
    INTERVAL,
    TIME_START,
    CpFormulation,
    Formulation,
    Method,
    register,
)


def with_lags(problem, program):
    """Repeats the least distance of each lag."""
    x = TIME_START.build(problem, program)
    for n, lag in enumerate(problem.lags):
        pairs = ((a, b) for a in problem.modes[lag.before] for b in problem.modes[lag.after])
        least = min(lag.gap(a, b) for a, b in pairs)
        program.add([(x.start(lag.after) >= x.start(lag.before) + least).named("again", n)])
    return x


def with_durations(problem, model):
    x = INTERVAL.build(problem, model)
    for i in problem.activities:
        durations = (mode.duration for mode in problem.modes[i])
        model.add(x.duration[i] == sum(p * y for p, y in zip(durations, x.chosen[i], strict=True)))
        model.add(x.finish[i] >= x.start[i])
    return x


def by_another(search):
    question = search.project, search.criterion, search.bounds
    result = cpsched.solve(*question, method="interval-compact", workers=1)
    search.note("Solved by another.")
    if result.schedule:
        search.offer(result.schedule)
        search.prove(result.bound)
    elif result.status == "infeasible":
        search.prove_infeasible()


register(Formulation("with-lags", with_lags, features=FEATURES))
register(CpFormulation("with-durations", with_durations, features=FEATURES))
register(CpFormulation("declared", with_durations, features=FEATURES, side_constraints=True))
register(Method("by-another", by_another, features=FEATURES))
