"""The serial schedule generation scheme, and forward-backward improvement."""

from collections.abc import Sequence
from operator import le

from cpsched.analysis.problem import IndexedMode, Plan, Problem
from cpsched.analysis.profile import Profile
from cpsched.analysis.unscheduling import shifted_singly, unscheduling_plan
from cpsched.domain.features import WITH_VARIANTS, optional_step
from cpsched.domain.schedule import Schedule


def _as_it_is(problem: Problem, plan: Plan) -> Plan:
    return plan


def _place(
    problem: Problem,
    modes: Sequence[IndexedMode],
    order: Sequence[int],
    before: Sequence[Sequence[int]],
    ready: Sequence[int],
    known_fit: Sequence[int] | None = None,
) -> Plan:
    profile = Profile(problem)
    starts, finishes = list(ready), [0] * len(modes)
    for j in order:
        start = ready[j]
        for i in before[j]:
            if finishes[i] > start:
                start = finishes[i]
        starts[j] = profile.book(modes[j], start, known_fit[j] if known_fit else None)
        finishes[j] = starts[j] + modes[j].duration
    return Plan(modes, starts)


def serial_plan(problem: Problem, modes: Sequence[IndexedMode], order: Sequence[int]) -> Plan:
    """For a problem with no lags or calendars. It may miss deadlines."""
    return _place(problem, modes, order, problem.predecessors, problem.earliest)


@optional_step(WITH_VARIANTS, otherwise=_as_it_is)
def left_shifted(problem: Problem, plan: Plan) -> Plan:
    """No activity of a feasible plan starts later, so no regular criterion gets worse."""
    if problem.lags or problem.calendars:
        return shifted_singly(problem, plan)
    order = sorted(problem.activities, key=plan.starts.__getitem__)
    return _place(problem, plan.modes, order, problem.predecessors, problem.earliest, plan.starts)


@optional_step(WITH_VARIANTS, otherwise=_as_it_is)
def without_idle_time(problem: Problem, plan: Plan) -> Plan:
    """The same, but also moves activities that greatest lags hold together, if it can."""
    anew = unscheduling_plan(problem, plan.modes, plan.starts) if problem.lags else None
    return left_shifted(problem, anew if anew and all(map(le, anew.starts, plan.starts)) else plan)


def justified(problem: Problem, plan: Plan) -> Plan:
    """Pack everything to the right and then to the left, which never lengthens the plan.

    For a problem with no lags or calendars.
    """
    finishes = plan.finishes
    end = max(finishes)
    mirrored = [end - finish for finish in finishes]
    order = sorted(problem.activities, key=lambda i: (mirrored[i], -i))
    ready = [max(0, end - latest) for latest in problem.latest]
    backward = _place(problem, plan.modes, order, problem.successors, ready, mirrored)
    starts = [end - finish for finish in backward.finishes]
    # Not `left_shifted`, which a variant skips: these starts may lie before the release dates.
    order = sorted(problem.activities, key=starts.__getitem__)
    return _place(problem, plan.modes, order, problem.predecessors, problem.earliest, starts)


def adopted(problem: Problem, schedule: Schedule) -> Plan | None:
    """A feasible schedule as a plan at least as good, in the problem's modes and windows."""
    placed = {assignment.activity: assignment for assignment in schedule}
    modes = []
    for i, name in enumerate(problem.names):
        number = placed[name].mode
        while (i, number) in problem.replaced:
            number = problem.replaced[i, number]
        modes += [mode for mode in problem.modes[i] if mode.number == number]
    if len(modes) < len(problem.names):
        return None
    plan = left_shifted(problem, Plan(modes, [placed[name].start for name in problem.names]))
    return plan if problem.on_time(plan) else None
