"""An activity's release, deadline and due date, from its own dates and its summaries'."""

from attrs import frozen

from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project import codes, marks
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.tasks import Task
from cpsched.formats.ms_project.working_time import WorkingTime

_FROM = (codes.START_ON, codes.FINISH_ON, codes.START_FROM, codes.FINISH_FROM)
_BY = (codes.START_ON, codes.FINISH_ON, codes.START_BY, codes.FINISH_BY)
_OF_THE_START = (codes.START_ON, codes.START_FROM, codes.START_BY)


@frozen
class Window:
    release: Exact
    deadline: Exact | None
    due: Exact | None


def window_of(activity: Task, time: WorkingTime, found: Findings) -> Window:
    releases, deadlines, dues = [time.begin], list[Exact](), list[Exact]()
    at = time.clock.at
    for task in activity.upwards():
        node, own = task.node, marks.of(task.node)
        kind = node.whole("ConstraintType", codes.SOON, range(-1, 8))
        if kind == codes.LATE:
            found.ignored.add("'as late as possible' on {}", task.name)
        elif task.is_summary and kind > codes.LATE and kind not in codes.OF_SUMMARIES:
            found.refused.add(
                "the constraint on the summary {} binds just one of its tasks; move it to that one",
                task.name,
            )
        elif kind == codes.START_FROM and own.text("pin") == node.text("ConstraintDate") != "":
            found.noted.add("freed {} from the starts that cpsched wrote", task.name)
        elif kind > codes.LATE:
            finish = at(node.moment("ConstraintDate"))
            finish += activity.duration * (kind in _OF_THE_START)
            releases += [finish - activity.duration] * (kind in _FROM)
            deadlines += [finish] * (kind in _BY)
        if node.flag("Manual") and task.level and node.text("Start"):
            releases.append(at(node.moment("Start")))
            found.assumed.add("took the manual start of {} as its earliest", task.name)
        if node.text("Deadline") not in ("", "NA"):
            dues.append(at(node.moment("Deadline")))
            each = " for each activity under it" * task.is_summary
            found.noted.add(
                f"took the Deadline of {{}} as a due date{each}, which a schedule may miss",
                task.name,
            )
        releases += [at(own.moment("release"))] if own.text("release") else []
        deadlines += [at(own.moment("deadline"))] if own.text("deadline") else []
    deadline, due = min(deadlines, default=None), min(dues, default=None)
    if deadline is not None and deadline < 0:
        found.refused.add(
            "a constraint has {} finish before the project starts; remove it, or give an earlier "
            "--start-date",
            activity.name,
        )
    if due is not None and due < 0:
        found.assumed.add("moved the due date of {} up to the project's start", activity.name)
    return Window(max(releases), deadline, due and max(0, due))
