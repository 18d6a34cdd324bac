"""The paper's equations (1) to (10), for any kind of variable. docs/model.md states them."""

from collections import defaultdict
from collections.abc import Iterator

from attrs import evolve

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Problem
from cpsched.domain.criteria import Criterion
from cpsched.formulations.linear.lag_rows import at_least
from cpsched.formulations.linear.program import Linear, Row
from cpsched.formulations.time_indexed.variables import Timing, Variables


def criterion(measure: Measure, problem: Problem, x: Variables) -> Linear:
    """Equations (1) to (4), on finish times where the paper sums start times."""
    if measure.criterion is Criterion.MAKESPAN:
        return x.start(problem.activities[-1])

    def term(i: int, timing: Timing) -> Linear:
        mode = timing.mode
        return timing.of_start(lambda start: measure.term(i, mode.number, start + mode.duration))

    activities = range(len(problem.names) - problem.has_sink)
    is_all_own = len(measure.own_parts) == len(measure.parts) > 0
    terms = [] if is_all_own else [term(i, timing) for i in activities for timing in x[i]]
    if x.rules:
        terms += [factor * x.rules.criterion(own) for factor, own in measure.own_parts]
    if measure.per_period:
        terms.append(measure.per_period * x.start(problem.activities[-1]))
    return Linear.sum(terms)


def once(problem: Problem, x: Variables) -> Iterator[Row]:
    """Equation (5): each activity runs once, in one mode."""
    for i, name in enumerate(problem.names):
        yield (Linear.sum(timing.chosen() for timing in x[i]) == 1).named("once", name)
    for timing in x:
        yield from timing.structure()


def precedence(problem: Problem, x: Variables) -> Iterator[Row]:
    """Equation (6): an activity starts once each predecessor has finished."""
    for before, after in problem.precedences:
        row = x.start(after) >= x.finish(before)
        yield row.named("precedence", problem.names[before], problem.names[after])


def precedence_by_period(problem: Problem, x: Variables) -> Iterator[Row]:
    """Equation (6) disaggregated: started by t only if each predecessor has finished by t."""
    for before, after in problem.precedences:
        for t in range(problem.earliest[after], problem.latest[before]):
            row = x.started_by(after, t) <= x.finished_by(before, t)
            yield row.named("precedence", problem.names[before], problem.names[after], t)


def lags(problem: Problem, x: Variables) -> Iterator[Row]:
    """Equation (6) for links, with a least lag between the two ends that each names."""
    for lag in problem.lags:
        if table := problem.lag_table(lag):
            since = (x.finish if lag.from_finish else x.start)(lag.before)
            until = (x.finish if lag.to_finish else x.start)(lag.after)
            first, second = ([timing.chosen() for timing in x[i]] for i in (lag.before, lag.after))
            yield from at_least(until - since, table, first, second, lag.name)


def lags_by_period(problem: Problem, x: Variables) -> Iterator[Row]:
    """One end is reached by t only if the other was by t less the lag."""
    for lag in problem.lags:
        if not (table := problem.lag_table(lag)):
            continue
        i, j = lag.before, lag.after
        columns: dict[tuple[int, ...], list[Timing]] = defaultdict(list)
        for column, timing in zip(zip(*table, strict=True), x[j], strict=True):
            columns[column].append(timing)
        for column, seconds in columns.items():
            name = f"{lag.name}_{seconds[0].mode.number}" if len(columns) > 1 else lag.name
            stop = min(problem.latest[j] + 1, problem.latest[i] + max(column))
            for t in range(problem.earliest[j], stop):
                reached = (y.started_by(t - lag.to_finish * y.mode.duration) for y in seconds)
                allowed = (
                    y.started_by(t - least - lag.from_finish * y.mode.duration)
                    for y, least in zip(x[i], column, strict=True)
                )
                yield (Linear.sum(reached) <= Linear.sum(allowed)).named(name, t)
    # With a row for each mode of `after`, the rows above no longer imply these in the LP.
    by_mode = tuple(lag for lag in problem.lags if not isinstance(lag.least, int))
    yield from lags(evolve(problem, lags=by_mode), x)


def capacities(problem: Problem, x: Variables) -> Iterator[Row]:
    """Equations (7) and (9): in each period, what is running fits each capacity."""
    for k, (name, _) in enumerate(problem.capacities):
        holders: dict[int, list[Timing]] = defaultdict(list)
        for timing in x:
            for t in timing.periods if timing.mode.holds[k] else ():
                holders[t].append(timing)
        for t in sorted(holders):
            held = Linear.sum(timing.mode.holds[k] * timing.running(t) for timing in holders[t])
            yield (held <= problem.capacity_at(k, t)).named("capacity", name, t)


def budgets(problem: Problem, x: Variables) -> Iterator[Row]:
    """Equations (8) and (10): consumption fits each budget. A bound on cost is one of them."""
    for k, (name, budget) in enumerate(problem.budgets):
        used = Linear.sum(each.mode.uses[k] * each.chosen() for each in x if each.mode.uses[k])
        yield (used <= budget).named("budget", name)


def bounds(problem: Problem, x: Variables) -> Iterator[Row]:
    """Bounds on the means and on sums. One on the makespan is already in the windows."""
    for measure, most in problem.limits:
        yield (criterion(measure, problem, x) <= most).named("bound", measure.criterion)
