"""Small files in Microsoft Project XML. Their projects start on Monday, 4 January 2027."""

from pathlib import Path

from cpsched.formats.projects.any_format import load
from cpsched.formats.tables.options import TableOptions

FF, FS, SF, SS = range(4)


def xml(tag, *parts, **fields):
    inner = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items() if value is not None)
    return f"<{tag}>{inner}{''.join(parts)}</{tag}>"


def jan(day, time="08:00"):
    return f"2027-01-{day:02}T{time}:00"


def task(uid, days=1, *parts, **fields):
    usual = {"UID": uid, "ID": uid, "Name": "-ABCDEFGHIJKL"[uid], "OutlineLevel": 1}
    usual |= dict.fromkeys(["Duration", "RemainingDuration"], f"PT{int(8 * days)}H0M0S")
    return xml("Task", *parts, **{**usual, "ActualDuration": "PT0H0M0S", **fields})


def under(uid, days=1, *parts, **fields):
    return task(uid, days, *parts, OutlineLevel=2, **fields)


def link(before, kind=FS, lag=0, form=7, **fields):
    return xml(
        "PredecessorLink", PredecessorUID=before, Type=kind, LinkLag=lag, LagFormat=form, **fields
    )


def resource(uid, name, *parts, **fields):
    return xml("Resource", *parts, **{"UID": uid, "ID": uid, "Name": name, "Type": 1, **fields})


def assign(task, resource, units=1, *parts, **fields):
    keys = {"UID": 100 * task + resource, "TaskUID": task, "ResourceUID": resource}
    return xml("Assignment", *parts, **keys, Units=units, **fields)


def hours(*times):
    shifts = (
        xml("WorkingTime", FromTime=f"{begin:02}:00:00", ToTime=f"{end:02}:00:00")
        for begin, end in zip(times[::2], times[1::2], strict=True)
    )
    return f"<DayWorking>{int(bool(times))}</DayWorking>" + xml("WorkingTimes", *shifts)


def week(**days):
    names = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"]
    return xml(
        "WeekDays",
        *(xml("WeekDay", hours(*x), DayType=names.index(d) + 1) for d, x in days.items()),
    )


def period(first, last=None):
    return xml("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last or first}T23:59:00")


def exception(first, last=None, times=(), **fields):
    return xml("Exceptions", xml("Exception", period(first, last), hours(*times), **fields))


DAY = (8, 12, 13, 17)
USUAL = {**dict.fromkeys(["mon", "tue", "wed", "thu", "fri"], DAY), "sat": (), "sun": ()}


def standard(*parts, **days):
    return xml("Calendar", week(**USUAL | days), *parts, UID=1, Name="Standard", IsBaseCalendar=1)


def calendar(uid, *parts):
    return xml("Calendar", *parts, UID=uid, Name=f"Own {uid}", BaseCalendarUID=1)


def export(*parts, **fields):
    def group(tag):
        return xml(f"{tag}s", *(part for part in parts if part.startswith(f"<{tag}>")))

    if not any("<Name>Standard<" in part for part in parts):
        parts = (standard(), *parts)
    groups = map(group, ["Calendar", "Task", "Resource", "Assignment"])
    text = xml("Project", *groups, **{"StartDate": jan(4), "CalendarUID": 1, **fields})
    return text.replace("<Project>", '<Project xmlns="http://schemas.microsoft.com/project">')


def parsed(text, encoding=None, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return load(data, "", encoding, Path(), TableOptions(**options)).project


def read(*parts, **options):
    return parsed(export(*parts), **options)
