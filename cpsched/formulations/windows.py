"""A problem and a plan in the terms of the flattening, which knows only names."""

from cpsched.analysis.problem import Plan, Problem
from cpsched.formulations.flattening.algebra import Window
from cpsched.formulations.flattening.form import Values


def windows_of(problem: Problem) -> dict[str, Window]:
    """In the order of the problem's activities, without a sink."""
    return {
        problem.names[i]: Window(
            range(problem.earliest[i], problem.latest[i] - problem.shortest[i] + 1),
            range(problem.earliest[i] + problem.shortest[i], problem.latest[i] + 1),
            {mode.number: mode.duration for mode in problem.modes[i]},
        )
        for i in range(len(problem.names) - problem.has_sink)
    }


def values_in(problem: Problem, plan: Plan) -> Values:
    placed = zip(problem.names, plan.modes, plan.starts, plan.finishes, strict=False)
    return Values({name: (mode.number, start, finish) for name, mode, start, finish in placed})
