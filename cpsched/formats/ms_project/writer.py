"""A schedule as a plan that keeps its dates when Microsoft Project recalculates it on opening.

So work, units and duration agree, and a start that is later than its links require is pinned.
"""

from datetime import timedelta

from cpsched.domain.activities import Activity, Mode
from cpsched.domain.checker import check
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import spelled
from cpsched.domain.project import Project
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.formats.ms_project import codes, marks
from cpsched.formats.ms_project.plan_links import Arrow, arrows_into
from cpsched.formats.ms_project.plan_resources import Row, custom_field, resource_fields, rows_of
from cpsched.formats.ms_project.plan_times import Times, clock
from cpsched.formats.ms_project.plan_xml import Fields, xml_text
from cpsched.formats.ms_project.remarks import Remarks

_LONGEST_NAME = 255
_FIXED_DURATION = 1


def render(project: Project, schedule: Schedule) -> tuple[str, str]:
    """The file's text, and what it leaves out."""
    times, lost = Times.of(project), Remarks()
    if problems := check(project, schedule):
        raise InputError(*(f"the schedule is not valid: {problem}" for problem in problems))
    times.require(makespan := max(a.finish for a in schedule))
    try:
        fields = _project(project, schedule, makespan, times, lost)
    except OverflowError:
        raise InputError("the plan has more work than Microsoft Project can count") from None
    for name in project.rules:
        lost.add("the rule {}", name)
    for name in project.criteria:
        lost.add("the criterion {}", name)
    return xml_text(fields), "; ".join(lost.lines())


def _project(
    project: Project, schedule: Schedule, makespan: int, times: Times, lost: Remarks
) -> Fields:
    placed, rows = {a.activity: a for a in schedule}, rows_of(project)
    arrows = arrows_into(project, placed, lost)
    uids = {activity.name: uid for uid, activity in enumerate(project.activities, 1)}
    whole = times.span(0, makespan)
    tasks = [
        {
            "UID": 0,
            "ID": 0,
            "Name": project.name,
            "OutlineNumber": 0,
            "OutlineLevel": 0,
            **whole,
            "Duration": times.length(makespan),
            "DurationFormat": times.format,
            "Summary": True,
            "ExtendedAttribute": custom_field(marks.TASK_FIELD, {"period": times.period}),
        }
    ]
    assignments: list[Fields] = []
    for name, uid in uids.items():
        activity, at = project.by_name[name], placed[name]
        mode = activity.modes[at.mode - 1]
        used = {number: row for number, row in enumerate(rows, 1) if row.units(mode)}
        work = sum((row.work(mode, times) for row in used.values() if row.capacity), timedelta())
        if len(activity.modes) > 1:
            lost.add("the other modes of {}", name)
        if len(name) > _LONGEST_NAME:
            lost.add(f"all but {_LONGEST_NAME} characters of the name {{}}", name)
        limits, own = _limits(activity, at, arrows[name], times, lost)
        if (100 * mode.cost).denominator != 1:
            own["cost"] = spelled(mode.cost)
        tasks.append(
            {
                "UID": uid,
                "ID": uid,
                "Name": name[:_LONGEST_NAME],
                "Active": True,
                "Manual": False,
                "Type": _FIXED_DURATION,
                "IsNull": False,
                "OutlineNumber": uid,
                "OutlineLevel": 1,
                "Priority": 500,
                **times.span(at.start, at.finish),
                "Duration": times.length(mode.duration),
                "DurationFormat": times.format,
                "Work": work,
                "EffortDriven": False,
                "Estimated": False,
                "Milestone": not mode.duration,
                "Summary": False,
                "FixedCost": 100 * mode.cost,
                "FixedCostAccrual": 3,
                "PercentComplete": 0,
                "Cost": 100 * project.cost_of(mode),
                "ActualDuration": timedelta(),
                "ActualWork": timedelta(),
                "RemainingDuration": times.length(mode.duration),
                "RemainingWork": work,
                **limits,
                "Notes": f"Mode {mode.name or at.mode}" if len(activity.modes) > 1 else None,
                "PredecessorLink": [_link(x, uids[x.before], times) for x in arrows[name]],
                "ExtendedAttribute": custom_field(marks.TASK_FIELD, own),
            }
        )
        for number, row in used.items():
            keys = {"UID": len(assignments) + 1, "TaskUID": uid, "ResourceUID": number}
            assignments.append(keys | _assignment(row, mode, at, times))
    calendars = [
        {"UID": uid + 1, "Name": row.name, "IsBaseCalendar": False, "BaseCalendarUID": 1}
        for uid, row in enumerate(rows, 1)
        if row.capacity
    ]
    custom = (marks.TASK_FIELD, marks.RESOURCE_FIELD)
    definitions = [{"FieldID": n, "FieldName": name, "Alias": "cpsched"} for n, name in custom]
    resources = [resource_fields(uid, row, times, lost) for uid, row in enumerate(rows, 1)]
    return {
        "SaveVersion": 14,
        "Title": project.name or None,
        "ScheduleFromStart": True,
        "StartDate": whole["Start"],
        "FinishDate": whole["Finish"],
        "CalendarUID": 1,
        "DefaultStartTime": clock(times.dates.shifts[0][0]),
        "DefaultFinishTime": clock(times.dates.shifts[-1][1]),
        "MinutesPerDay": times.day,
        "MinutesPerWeek": times.day * len(times.dates.workdays),
        "DaysPerMonth": 4 * len(times.dates.workdays),
        "DurationFormat": times.format,
        "WorkFormat": 2,
        "HonorConstraints": True,
        "NewTasksAreManual": False,
        "ExtendedAttributes": {"ExtendedAttribute": definitions},
        "Calendars": {"Calendar": [times.calendar(), *calendars]},
        "Tasks": {"Task": tasks},
        "Resources": {"Resource": resources},
        "Assignments": {"Assignment": assignments},
    }


def _limits(
    activity: Activity, at: Assignment, arrows: list[Arrow], times: Times, lost: Remarks
) -> tuple[Fields, dict[str, object]]:
    """A task has one constraint. What that cannot say goes into our own field."""
    name, own, is_milestone = activity.name, dict[str, object](), at.start == at.finish
    due, deadline = (
        times.moment(x, end=True) if x is not None and times.holds(x) else None
        for x in (activity.due, activity.deadline)
    )
    if (due is None, deadline is None) != (activity.due is None, activity.deadline is None):
        lost.add("the dates of {} after the year 2149", name)
    release = times.moment(activity.release, end=is_milestone) if activity.release else None
    kind, when = codes.SOON, None
    if at.start > max([0, activity.release, *(arrow.earliest for arrow in arrows)]):
        kind, when = codes.START_FROM, times.moment(at.start, end=is_milestone)
        own["pin"] = when.isoformat()
    elif activity.deadline == activity.release + at.finish - at.start:
        kind, when, release, deadline = codes.START_ON, release or times.moment(0), None, None
    elif release:
        kind, when, release = codes.START_FROM, release, None
    elif deadline:
        kind, when, deadline = codes.FINISH_BY, deadline, None
    if release:
        own["release"] = release.isoformat()
    if deadline:
        own["deadline"] = deadline.isoformat()
        lost.add("the hard deadline of {}, except as a note in a custom field", name)
    if activity.weight != 1:
        own["weight"] = spelled(activity.weight)
    return {"ConstraintType": kind, "CalendarUID": -1, "ConstraintDate": when, "Deadline": due}, own


def _link(arrow: Arrow, before: int, times: Times) -> Fields:
    return {
        "PredecessorUID": before,
        "Type": codes.LINK_TYPES.index(arrow.type),
        "CrossProject": False,
        "LinkLag": 10 * arrow.lag * times.period,
        "LagFormat": times.format,
    }


def _assignment(row: Row, mode: Mode, at: Assignment, times: Times) -> Fields:
    span, work = times.span(at.start, at.finish), row.work(mode, times)
    return {
        "ActualWork": timedelta(),
        "Cost": 100 * row.cost(mode),
        "Finish": span["Finish"],
        "HasFixedRateUnits": True,
        "RegularWork": work,
        "RemainingWork": work,
        "Start": span["Start"],
        "Units": row.units(mode),
        "Work": work,
        "WorkContour": 0,
    }
