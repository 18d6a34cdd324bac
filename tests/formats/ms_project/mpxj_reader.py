"""Prints what MPXJ reads in each file, as JSON. It is run as a process of its own, for the JVM."""

import json
import sys
from datetime import date, timedelta

import jpype
import mpxj  # noqa: F401  (it puts its jars on the class path)


def describe(path):
    plan = jpype.JClass("org.mpxj.mspdi.MSPDIReader")().read(path)
    minutes = jpype.JClass("org.mpxj.TimeUnit").MINUTES
    properties = plan.getProjectProperties()
    tasks = [t for t in plan.getTasks() if not t.getSummary() and not t.getNull()]

    def length(duration):
        return duration.convertUnits(minutes, properties).getDuration()

    def dates():
        return {str(t.getName()): [str(t.getStart()), str(t.getFinish())] for t in tasks}

    local = jpype.JClass("java.time.LocalDate")
    days = [date(2027, 1, 4) + timedelta(n) for n in range(800)]
    calendar = plan.getDefaultCalendar()
    found = {
        "dates": dates(),
        "minutes": [length(t.getDuration()) for t in tasks],
        "links": [
            [
                str(x.getPredecessorTask().getName()),
                str(t.getName()),
                str(x.getType()),
                length(x.getLag()),
            ]
            for t in tasks
            for x in t.getPredecessors()
        ],
        "assignments": [
            [str(x.getTask().getName()), str(x.getResource().getName()), float(x.getUnits()) / 100]
            for x in plan.getResourceAssignments()
            if x.getResource()
        ],
        "days off": [str(d) for d in days if not calendar.isWorkingDate(local.parse(str(d)))],
    }
    jpype.JClass("org.mpxj.cpm.MicrosoftScheduler")().schedule(plan, properties.getStartDate())
    return found | {"recalculated": dates()}


if __name__ == "__main__":
    try:
        jvm = jpype.getDefaultJVMPath()
    except jpype.JVMNotFoundException:
        sys.exit(77)
    jpype.startJVM(jvm, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
    print("\n" + json.dumps([describe(path) for path in sys.argv[1:]]))
