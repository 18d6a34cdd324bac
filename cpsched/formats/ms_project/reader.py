"""Builds a project from Microsoft Project XML, and says in one line what was read."""

from collections import Counter, defaultdict
from fractions import Fraction

from attrs import astuple, evolve

from cpsched.domain import limits
from cpsched.domain.activities import Activity, Mode
from cpsched.domain.errors import InputError
from cpsched.domain.links import Link
from cpsched.domain.numbers import Exact
from cpsched.domain.project import Project
from cpsched.formats.ms_project import document, marks, periods
from cpsched.formats.ms_project.constraints import Window, window_of
from cpsched.formats.ms_project.links import TimedLink, read_links
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.resources import Supply, read_supplies
from cpsched.formats.ms_project.tasks import Task, read_tasks
from cpsched.formats.ms_project.working_time import WorkingTime
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables.options import Reading, TableOptions
from cpsched.formats.tables.reading import contents

_ONLY_FOR_TABLES = {"columns": "--column", "day_hours": "--day-hours", "sheet": "--sheet"}


def read(
    data: bytes, name: str, encoding: str | None, options: TableOptions
) -> tuple[Project, Reading]:
    if flags := [flag for key, flag in _ONLY_FOR_TABLES.items() if getattr(options, key)]:
        raise InputError(
            f"this is Microsoft Project XML, which has its own fields and working hours; "
            f"leave out {' and '.join(flags)}"
        )
    root, found = document.parse(data, encoding), Findings()
    time = WorkingTime.of(root, options, found)
    if not root.flag("ScheduleFromStart", True):
        found.ignored.add("the scheduling from the finish date, so work runs on from the start")
    dates = time.clock.dates
    tasks = read_tasks(root, time, found)
    windows = {task: window_of(task, time, found) for task in tasks.values() if task.is_activity}
    if options.start_date and any(x != Window(time.begin, None, None) for x in windows.values()):
        found.noted.add("kept the tasks' own dates, which do not move with the start date")
    links = read_links(tasks, time.clock, found)
    room = _room(windows, links, 7 * dates.day_minutes)
    supplies = list(read_supplies(root, tasks, time, options.capacities, room, found))
    if problems := found.refused.lines():
        raise InputError(*problems)

    times = {task.duration for task in windows} | {link.lag for link in links}
    times |= {x for window in windows.values() for x in astuple(window) if x is not None}
    times |= {since for supply in supplies for since, _ in supply.levels}
    written = marks.of(tasks[0].node).whole("period", 0) if 0 in tasks else 0
    usual = written if written > 0 else dates.day_minutes
    period = periods.choose(times, usual, options.period, dates)
    activities, others = _activities(windows, links, supplies, period)
    project = Project(
        name=" ".join(root.text("Title").split()) or name,
        resources=[supply.resource(period, usual) for supply in supplies],
        activities=activities,
        links=others,
        dates=evolve(dates, period=Fraction(period, dates.day_minutes)),
    )
    return project, _describe(project, f"a period is {periods.in_words(period, dates)}", found)


def _room(windows: dict[Task, Window], links: list[TimedLink], week: int) -> Exact:
    """Enough for one activity after another, though each waits two weeks for its resources."""
    lags = sum(max(link.lag, -link.lag) for link in links)
    last = max(window.release for window in windows.values())
    return last + lags + sum(task.duration + 2 * week for task in windows)


def _activities(
    windows: dict[Task, Window], links: list[TimedLink], supplies: list[Supply], period: Exact
) -> tuple[list[Activity], list[Link]]:
    demands = defaultdict[Task, Counter[str]](Counter)
    for supply in supplies:
        for use in (use for use in supply.uses if use.amount):
            demands[use.activity][supply.name] += supply.whole(use.amount)
    predecessors, others = defaultdict(list), []
    for link in links:
        if link.type == "FS" and not link.lag:
            predecessors[link.after].append(link.before)
        else:
            others.append(Link(link.before, link.after, link.type, lag=link.lag // period))
    require_at_most(len(others), "links", limits.LINKS)
    activities = [
        Activity(
            task.name,
            [Mode(task.duration // period, demands[task], cost=task.cost)],
            predecessors=predecessors[task.name],
            release=window.release // period,
            due=None if window.due is None else window.due // period,
            deadline=None if window.deadline is None else window.deadline // period,
            weight=marks.of(task.node).number("weight", 1),
        )
        for task, window in windows.items()
    ]
    return activities, others


def _describe(project: Project, period: str, found: Findings) -> Reading:
    activities, *rest = contents(project)
    parts = [f"{activities} from Microsoft Project XML", *rest, period, *found.noted.lines()]
    if assumed := found.assumed.lines():
        parts.append(f"assumptions: {'; '.join(assumed)}")
    parts += [f"ignored {line}" for line in found.ignored.lines()]
    return Reading("; ".join(parts), ())
