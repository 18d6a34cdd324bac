"""A written plan's resources. Each named unit is a resource of its own there."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from fractions import Fraction

from attrs import frozen

from cpsched.domain.activities import Mode
from cpsched.domain.numbers import Exact, spelled
from cpsched.domain.project import Project
from cpsched.domain.resources import Capacity, DoublyConstrained, NonRenewable
from cpsched.formats.ms_project import marks
from cpsched.formats.ms_project.plan_times import FIRST_DAY, LAST_DAY, Times
from cpsched.formats.ms_project.plan_xml import Fields
from cpsched.formats.ms_project.remarks import Remarks


@frozen
class Row:
    """Work has a capacity, a material has a stock, and a doubly constrained resource has both."""

    name: str
    capacity: Capacity | None
    stock: NonRenewable | DoublyConstrained | None

    def units(self, mode: Mode) -> int:
        demand = mode.demands.get(self.capacity.resource if self.capacity else self.name, 0)
        if isinstance(demand, int):
            return demand
        return int(self.capacity is not None and self.capacity.unit in demand)

    def work(self, mode: Mode, times: Times) -> timedelta:
        """The format counts a material's quantity in hours."""
        each = times.length(mode.duration) if self.capacity else timedelta(hours=1)
        return each * self.units(mode)

    def cost(self, mode: Mode) -> Exact:
        return self.stock.cost * self.stock.consumption(mode) if self.stock else 0


def rows_of(project: Project) -> list[Row]:
    stocks = {resource.name: resource for resource in project.consumables}
    rows = [Row(c.label, c, stocks.pop(c.resource, None)) for c in project.capacities]
    return rows + [Row(name, None, stock) for name, stock in stocks.items()]


def resource_fields(uid: int, row: Row, times: Times, lost: Remarks) -> Fields:
    capacity, stock = row.capacity, row.stock
    own: dict[str, object] = {}
    rate = Fraction(stock.cost if stock else 0) * (Fraction(60, times.period) if capacity else 1)
    if stock and (capacity or (100 * rate).denominator != 1):
        own["rate"] = spelled(rate)
    if stock and stock.budget is not None:
        own["budget"] = stock.budget
        lost.add("the budget of {}, except as a note in a custom field", row.name)
    return {
        "UID": uid,
        "ID": uid,
        "Name": row.name,
        "Type": int(capacity is not None),
        "IsNull": False,
        "MaxUnits": capacity.amount if capacity else None,
        "StandardRate": rate,
        "StandardRateFormat": 2 if capacity else 8,
        "CalendarUID": uid + 1 if capacity else None,
        "ExtendedAttribute": custom_field(marks.RESOURCE_FIELD, own),
        "AvailabilityPeriods": {"AvailabilityPeriod": list(_availability(row, times, lost))},
    }


def custom_field(field: tuple[int, str], own: dict[str, object]) -> Fields | None:
    return {"FieldID": field[0], "Value": marks.spell(own)} if own else None


def _availability(row: Row, times: Times, lost: Remarks) -> Iterator[Fields]:
    changes = row.capacity.changes if row.capacity else ()
    steps = [step for step in changes if times.holds(step[0])]
    if len(steps) < len(changes):
        lost.add("the calendar of {} after the year 2149", row.name)
    edges = [datetime.combine(FIRST_DAY, time())]
    for periods, _ in steps[1:]:
        moment, within_a_day = times.moment(periods), periods * times.period % times.day
        edges.append(moment if within_a_day else datetime.combine(moment.date(), time()))
    edges.append(datetime.combine(LAST_DAY + timedelta(1), time()))
    for (_, amount), since, until in zip(steps, edges, edges[1:], strict=False):
        last = until - timedelta(minutes=1)
        yield {"AvailableFrom": since, "AvailableTo": last, "AvailableUnits": amount}
