"""What each activity takes of each resource, and what the file says that this costs."""

from collections import defaultdict
from fractions import Fraction

from attrs import frozen

from cpsched.domain.numbers import Exact
from cpsched.formats.ms_project import codes
from cpsched.formats.ms_project.document import Node
from cpsched.formats.ms_project.remarks import Findings
from cpsched.formats.ms_project.tasks import Task, note_split
from cpsched.formats.ms_project.working_time import Clock

_PLANNED_OR_ACTUAL_WORK = (1, 2)


@frozen
class Use:
    activity: Task
    amount: Exact
    """Units of a work resource, or the quantity of a material."""
    cost: Exact


def is_work(resource: Node) -> bool:
    return resource.whole("Type", codes.WORK, range(3)) == codes.WORK and not is_money(resource)


def is_money(resource: Node) -> bool:
    return resource.flag("IsCostResource") or resource.whole("Type", codes.WORK) == codes.MONEY


def read_uses(
    root: Node, tasks: dict[int, Task], resources: dict[int, Node], saved: Clock, found: Findings
) -> dict[Node, list[Use]]:
    uses = defaultdict[Node, list[Use]](list)
    for node in root.all("Assignments/Assignment"):
        uid, task = node.whole("ResourceUID", -1), tasks.get(node.whole("TaskUID"))
        resource = resources.get(uid)
        if task is None and uid > 0:
            node.refuse("TaskUID", "that of a task in the file")
        if resource is None and uid > 0:
            node.refuse("ResourceUID", "that of a resource in the file")
        if not (task and task.work):
            continue
        if not task.is_summary and (not resource or is_work(resource)) and _pauses(node, saved):
            note_split(task, found)
        if resource is None:  # Microsoft Project assigns nobody to a task that has no resource
            continue
        if resource.flag("IsBudget"):
            found.ignored.add("the budget {}, which limits nothing", resource.name)
        elif is_work(resource):
            uses[resource] += _work(node, task, resource, found)
        else:
            amount = 0 if is_money(resource) else _quantity(node)
            uses[resource].append(Use(task.work[0], amount, _cost(node, resource, amount, 1)))
    assigned = {use.activity for each in uses.values() for use in each}
    for task in tasks.values():
        if task.is_activity and task not in assigned and not task.node.text("FixedCost"):
            task.cost += task.node.number("Cost", 0) * codes.CENT  # as other programs give it
    return dict(uses)


def _work(node: Node, task: Task, resource: Node, found: Findings) -> list[Use]:
    duration = sum(activity.duration for activity in task.work)
    work = node.minutes("Work") if node.text("Work") else None
    units = node.number("Units", Fraction(work, duration) if work and duration else 1)
    if task.is_summary:
        found.assumed.add("each activity under {} takes that summary's resources too", task.name)
    else:
        # Units may have been rounded to a whole percent.
        is_uneven = work is not None and abs(float(work - units * duration)) > 1 + duration / 200
        for holds, what in (
            (node.whole("WorkContour", 0), "work contour"),
            (node.number("Delay", 0) or node.number("LevelingDelay", 0), "assignment delay"),
            (is_uneven, "stated work"),
        ):
            if holds:
                text = f"the {what} of {{}}, so it holds its units from start to finish"
                found.ignored.add(text, task.name)
                break
    cost = _cost(node, resource, Fraction(units * duration if work is None else work, 60), units)
    return [Use(activity, units, cost * (n == 0)) for n, activity in enumerate(task.work)]


def _quantity(node: Node) -> Exact:
    """Where the units are a rate, as in 2 tons a day, the total stands as hours of work."""
    is_rate = node.whole("RateScale", 0) or not node.flag("HasFixedRateUnits", True)
    if is_rate or (node.text("Work") and not node.text("Units")):
        return Fraction(node.minutes("Work"), 60)
    return node.number("Units", 1)


def _cost(node: Node, resource: Node, amount: Exact, times: Exact) -> Exact:
    """The saved cost has overtime and the tables of rates in it."""
    if node.text("Cost"):
        return node.number("Cost") * codes.CENT
    once = resource.number("CostPerUse", 0) * codes.CENT
    return amount * resource.number("StandardRate", 0) + times * once


def _pauses(node: Node, saved: Clock) -> bool:
    """Whether there is working time without work, between two times with some."""
    spans = sorted(
        (saved.at(part.moment("Start")), saved.at(part.moment("Finish")))
        for part in node.all("TimephasedData")
        if part.whole("Type", 0) in _PLANNED_OR_ACTUAL_WORK and part.text("Value").strip("PTHMS0.")
    )
    reached = spans[0][0] if spans else 0
    for start, finish in spans:
        if start > reached + 1:
            return True
        reached = max(reached, finish)
    return False
