"""The five time-indexed formulations: a kind of variable, and a way to state precedence."""

from functools import partial

from cpsched.analysis.problem import Problem
from cpsched.domain.features import WITH_VARIANTS
from cpsched.formulations.linear.formulation import Formulation, minimize
from cpsched.formulations.linear.program import Program
from cpsched.formulations.time_indexed import equations
from cpsched.formulations.time_indexed.rule_rows import TimeIndexedRules
from cpsched.formulations.time_indexed.variables import (
    Active,
    Finish,
    Start,
    Step,
    Timing,
    Variables,
)


def _closed(problem: Problem) -> Problem:
    return problem.with_sink() if any(m.per_period for m in problem.measures) else problem


def _build(kind: type[Timing], by_period: bool, problem: Problem, program: Program) -> Variables:
    problem = _closed(problem)
    x = Variables(problem, program, kind)
    if problem.texts:
        x.rules = TimeIndexedRules(x, program, by_period)
    minimize(problem, program, equations.criterion(problem.objective, problem, x))
    precedence = equations.precedence_by_period if by_period else equations.precedence
    for rows in (
        equations.once,
        precedence,
        equations.lags_by_period if by_period else equations.lags,
        equations.capacities,
        equations.budgets,
        equations.bounds,
    ):
        program.add(rows(problem, x))
    if x.rules:
        x.rules.add_rules()
    return x


def _nonzeros(kind: type[Timing], by_period: bool, problem: Problem) -> int:
    """An upper estimate, in time linear in the project and not in its horizon."""
    problem = _closed(problem)
    total = 0
    timed = [0] * len(problem.names)
    for i, modes in enumerate(problem.modes):
        for mode in modes:
            starts = problem.latest[i] - mode.duration - problem.earliest[i] + 1
            chosen, of_start, running, structure = kind.sizes(starts, mode.duration)
            timed[i] += of_start
            total += structure + of_start * len(problem.limits)
            total += chosen * (1 + sum(map(bool, mode.uses))) + running * sum(map(bool, mode.holds))
    for before, after in problem.precedences:
        if not by_period:
            total += timed[before] + timed[after]
        elif (rows := problem.latest[before] - problem.earliest[after]) > 0:
            modes_in_row = len(problem.modes[before]) + len(problem.modes[after])
            # A row holds one step variable per mode, or all its start variables up to t.
            head = problem.earliest[after] - problem.earliest[before] - problem.shortest[before]
            cumulated = modes_in_row * (rows + 1) // 2 + len(problem.modes[before]) * head
            total += rows * (modes_in_row if kind is Step else cumulated + 1)
    for lag in problem.lags:
        if table := problem.lag_table(lag):
            i, j, is_plain = lag.before, lag.after, isinstance(lag.least, int)
            total += (timed[i] + timed[j]) * (not by_period if is_plain else 2 * len(table))
            if by_period:
                stop = min(problem.latest[j] + 1, problem.latest[i] + max(map(max, table)))
                rows = max(0, stop - problem.earliest[j]) * (1 if is_plain else len(table[0]))
                total += rows * (
                    len(table) + len(table[0]) if kind is Step else timed[i] + timed[j]
                )
    return total


def _formulation(
    name: str, kind: type[Timing], by_period: bool, summary: str
) -> Formulation[Variables]:
    estimate = partial(_nonzeros, kind, by_period)
    build = partial(_build, kind, by_period)
    return Formulation(name, build, summary, nonzeros=estimate, features=WITH_VARIANTS)


TIME_START = _formulation("time-start", Start, False, "the paper's program: starts at t")
TIME_FINISH = _formulation(
    "time-finish", Finish, False, "finishes at t; time-start under another index"
)
TIME_ACTIVE = _formulation("time-active", Active, False, "is running in period t")
TIME_DISAGGREGATED = _formulation(
    "time-disaggregated", Start, True, "starts at t, precedence period by period"
)
TIME_STEP = _formulation("time-step", Step, True, "has started by t")
FORMULATIONS = (TIME_START, TIME_FINISH, TIME_ACTIVE, TIME_DISAGGREGATED, TIME_STEP)
