"""The tasks in their outline, and the durations of those that are work."""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import define, field

from cpsched.domain import limits
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project import codes, marks
from cpsched.formats.ms_project.document import Node
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.working_time import WorkingTime
from cpsched.formats.projects.counts import require_at_most

ELAPSED = (
    "is in elapsed time, which runs through nights and days off that periods do not count; "
    "give it in working time, as in 3d for 3ed"
)


@define(eq=False)
class Task:
    """Its times are working minutes."""

    node: Node
    name: str
    level: int
    parent: "Task | None" = field(default=None, repr=False)
    is_summary: bool = False
    work: list["Task"] = field(factory=list, repr=False)
    """The activities under it, or itself. It is empty if the task is inactive."""
    duration: Exact = 0
    cost: Exact = 0

    @property
    def is_activity(self) -> bool:
        return bool(self.work) and not self.is_summary

    def upwards(self) -> Iterator["Task"]:
        task: Task | None = self
        while task:
            yield task
            task = task.parent


def by_uid(root: Node, path: str) -> dict[int, Node]:
    """Without the blank rows."""
    nodes: dict[int, Node] = {}
    for node in root.all(path):
        if not node.flag("IsNull") and nodes.setdefault(node.whole("UID"), node) is not node:
            node.refuse("UID", "unique")
    return nodes


def kept_apart(nodes: Sequence[Node], found: Findings) -> list[str]:
    """A name that repeats gets its row's ID."""
    counts, names = Counter(node.name for node in nodes), dict[str, None]()
    for node in nodes:
        name, row = node.name, node.whole("ID", node.whole("UID"))
        if not name or counts[name] > 1:
            name = f"{name or node.tag} ({row})"
            while name in counts or name in names:
                name += f" ({node.whole('UID')})"
            found.noted.add("added the ID to names that repeat or are missing: {}", name)
        names[name] = None
    return list(names)


def read_tasks(root: Node, time: WorkingTime, found: Findings) -> dict[int, Task]:
    tasks = _outline(by_uid(root, "Tasks/Task"))
    work = []
    for task in (task for task in tasks.values() if not task.is_summary):
        node = task.node
        if not all(each.node.flag("Active", True) for each in task.upwards()):
            found.ignored.add("the inactive tasks {}, with their links and assignments", task.name)
        elif node.flag("ExternalTask") or node.flag("IsSubproject"):
            found.refused.add(
                "another project's file holds {}; copy that work into this file, or put a date "
                "constraint in its place",
                task.name,
            )
        elif not node.flag("Summary"):
            work.append(task)
        elif task.level:
            found.refused.add("the summary {} has no tasks under it; indent them", task.name)
    require_at_most(len(work), "activities", limits.ACTIVITIES)
    for task, name in zip(work, kept_apart([task.node for task in work], found), strict=True):
        task.name = name
        task.duration = _duration(task, time, found)
        for each in task.upwards():
            each.work.append(task)
    if not work:
        raise InputError(
            *found.refused.lines()
            or ["the project has no active tasks; add some, and export it again"]
        )
    for task in (task for task in tasks.values() if task.work):
        _add_fixed_cost(task)
        _note_what_is_left_out(task, found)
        if task.is_summary and task.level:
            found.noted.add("took {} as summaries, which bind the work under them", task.name)
    return tasks


def _outline(nodes: dict[int, Node]) -> dict[int, Task]:
    tasks, above = {}, list[Task]()
    is_numbered = all(node.text("ID") for node in nodes.values())
    for uid in sorted(nodes, key=lambda uid: nodes[uid].whole("ID")) if is_numbered else nodes:
        node = nodes[uid]
        is_whole = uid == 0 and node.flag("Summary")
        depth = 0 if is_whole else node.text("OutlineNumber").count(".") + 1
        tasks[uid] = task = Task(
            node, node.name or f"Task {uid}", node.whole("OutlineLevel", depth)
        )
        while above and above[-1].level >= task.level:
            above.pop()
        if above:
            task.parent, above[-1].is_summary = above[-1], True
        above.append(task)
        require_at_most(len(above), "levels of the outline", limits.NESTING)
    return tasks


def _duration(task: Task, time: WorkingTime, found: Findings) -> Exact:
    node, own, usual = task.node, time.calendar_of(task.node), time.clock.calendar
    is_bare = node.flag("Milestone") and not node.text("Duration")
    minutes = 0 if is_bare else node.minutes("Duration")
    if own is not usual and (
        own.week != usual.week
        or any(own.on(d) != usual.on(d) for d in own.odd_days | usual.odd_days)
    ):
        found.refused.add(
            "a task cannot have a calendar of its own, as {} has; set its calendar to None, and "
            "give its duration in the project's working time",
            task.name,
        )
    if node.whole("DurationFormat", 7) in codes.ELAPSED:
        if (working := time.clock.working(minutes)) is None:
            found.refused.add(f"the duration of {{}} {ELAPSED}", task.name)
        return working or 0
    if node.text("Start") and node.text("Finish"):
        span = time.saved.at(node.moment("Finish")) - time.saved.at(node.moment("Start"))
        if span > minutes + 1:
            note_split(task, found)
        elif span < minutes - 1:
            found.ignored.add("the saved dates of {}, which are less than its duration", task.name)
    return minutes


def note_split(task: Task, found: Findings) -> None:
    found.ignored.add("the split or pause in {}, so it runs without a break", task.name)


def _add_fixed_cost(task: Task) -> None:
    """With one mode to each activity, only the total matters, so any of a summary's may bear it."""
    saved = task.node.number("FixedCost", 0) * codes.CENT
    task.work[0].cost += marks.refined(task.node, "cost", saved)


def _note_what_is_left_out(task: Task, found: Findings) -> None:
    node = task.node
    begun = node.text("ActualStart") not in ("", "NA") or node.number("PercentComplete", 0)
    for holds, text in (
        (begun and not task.is_summary, "the progress of {}, so all of it is planned afresh"),
        (node.number("LevelingDelay", 0), "the levelling delay of {}"),
        (task.is_summary and node.whole("CalendarUID", -1) > 0, "the calendar of the summary {}"),
        (node.whole("Priority", 500) != 500, "the priority of {}"),
        (node.flag("IgnoreResourceCalendar"), "the exemption of {} from resources' calendars"),
    ):
        if holds:
            found.ignored.add(text, task.name)
