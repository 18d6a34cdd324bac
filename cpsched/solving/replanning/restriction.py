"""What is kept, as a project that any method can solve."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from attrs import evolve, frozen

from cpsched.domain.activities import Activity
from cpsched.domain.criteria import Criterion, Objective, evaluate, own_parts
from cpsched.domain.goal import Goal
from cpsched.domain.numbers import Exact, simplest
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Result
from cpsched.domain.rules.tree import BuiltIn


def texts_read_flow_time(project: Project, asked: Iterable[Objective]) -> bool:
    """If so, a release date is part of what a rule or an asked criterion says."""
    own = (project.parsed_criteria[name] for name in own_parts(asked))
    texts = (*project.parsed_rules.values(), *own)
    return any(BuiltIn("flow_time") in text.quantities for text in texts)


@frozen
class Restriction:
    """`project` has just those schedules of `original` that keep what is asked.

    Only the flow time differs between the two, by a constant, as it counts from release dates.
    A text cannot take that constant off, for want of division. So if one reads the flow time, the
    release dates stay, and a rule holds the activities back.
    """

    original: Project
    project: Project
    waiting: Exact
    """The flow time that passes before the later release dates."""

    @classmethod
    def of(
        cls,
        original: Project,
        asked: Iterable[Objective],
        fixed: Mapping[str, tuple[int, int]],
        floors: Mapping[str, int],
    ) -> "Restriction":
        """`fixed` gives a mode that exists and a start, and `floors` a least start."""
        activities = [
            _fixed(a, *fixed[a.name])
            if a.name in fixed
            else evolve(a, release=max(a.release, floors.get(a.name, 0)))
            for a in original.activities
        ]
        pairs = list(zip(original.activities, activities, strict=True))
        if all(old == new for old, new in pairs):
            return cls(original, original, 0)
        if texts_read_flow_time(original, asked):
            return cls(original, _held_back(original, pairs), 0)
        waiting = sum(old.weight * (new.release - old.release) for old, new in pairs)
        return cls(original, evolve(original, activities=activities), Fraction(waiting, len(pairs)))

    def _shift(self, criterion: Objective) -> Exact:
        return dict(criterion.terms).get(Criterion.FLOW_TIME, 0) * self.waiting

    def _value(self, criterion: Objective, value: Exact | None) -> Exact | None:
        return None if value is None else simplest(value + self._shift(criterion))

    def goal(self, goal: Goal) -> Goal:
        bounds = {c: simplest(limit - self._shift(c)) for c, limit in goal.bounds.items()}
        return Goal(goal.minimize, bounds)

    def original_progress(self, goal: Goal, progress: Progress) -> Progress:
        first = goal.minimize[0]
        objective, bound = (self._value(first, v) for v in (progress.objective, progress.bound))
        return Progress(progress.seconds, objective, bound)

    def original_result(self, goal: Goal, result: Result) -> Result:
        first, schedule = goal.minimize[0], result.schedule
        criteria = evaluate(self.original, schedule, goal.criteria) if schedule else None
        return evolve(
            result,
            goal=goal,
            criteria=criteria,
            objective=criteria[first] if criteria else None,
            bound=self._value(first, result.bound),
            trace=tuple(self.original_progress(goal, progress) for progress in result.trace),
        )


def _held_back(original: Project, pairs: list[tuple[Activity, Activity]]) -> Project:
    activities = [evolve(new, release=old.release) for old, new in pairs]
    floors = [
        f"start({quoted(new.name)}) >= {new.release}"
        for old, new in pairs
        if new.release > old.release
    ]
    name = "what is kept"
    while name in original.rules:
        name += "'"
    rule = {name: " and ".join(floors)} if floors else {}
    return evolve(original, activities=activities, rules={**original.rules, **rule})


def quoted(name: str) -> str:
    """A name as it stands in a text."""
    return "'{}'".format(name.replace("\\", "\\\\").replace("'", "\\'"))


def _fixed(activity: Activity, number: int, start: int) -> Activity:
    """The other modes are made too long for the dates. To drop them would change the numbers by
    which lag matrices, and the rows of a plug-in, know the mode that is kept."""
    kept = activity.modes[number - 1]
    finish, too_long = start + kept.duration, evolve(kept, duration=kept.duration + 1, name=None)
    return evolve(
        activity,
        modes=[kept if n == number else too_long for n in range(1, len(activity.modes) + 1)],
        release=max(start, activity.release),
        deadline=finish if activity.deadline is None else min(finish, activity.deadline),
    )
