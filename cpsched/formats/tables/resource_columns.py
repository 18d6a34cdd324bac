"""A table's resources: those with a column of demands, and those that a column lists by name."""

import re
import shlex
from collections import defaultdict
from fractions import Fraction
from typing import Any, cast

from cpsched.domain import limits
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.numbers import Exact, common_step, exact, spelled
from cpsched.domain.resources import DoublyConstrained, NonRenewable, Renewable, Resource
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.tables.project_layout import is_none
from cpsched.formats.tables.roles import Roles
from cpsched.formats.tables.sheet import Row, folded
from cpsched.formats.tables.table import some

_AMOUNT = r"(?P<amount>\d{1,15}(?:[.,]\d{1,9})?) ?(?P<share>%)?"
_FORMS = [
    re.compile(rf"(?P<name>.+?) ?[\[(] ?{_AMOUNT} ?[\])]"),
    re.compile(rf"(?P<name>.+?)(?: ?[:=×*] ?| x ?){_AMOUNT}"),
    re.compile(rf"{_AMOUNT}(?: ?[x×*] | )(?P<name>[^\W\d].*)"),
]
_MATERIAL = re.compile(r"(.+?) ?\[[^\[\]]*\d[^\[\]]*\]")
_OUTSIDE = r"(?![^\[\]()]{0,40}[\])])"
_JOINED = re.compile(rf"(?:[,/&+]| and ){_OUTSIDE}")


class Resources:
    def __init__(self, roles: Roles, rows: list[Row], period: Exact) -> None:
        """`rows` are those of the activities, and `period` is in the table's unit of time."""
        self.roles, self.table, self.period = roles, roles.table, period
        self.given = {folded(name): n for name, n in roles.options.capacities.items()}
        self.columns: dict[int, Resource] = {}
        self.named: dict[str, Resource] = {}
        self.listed = defaultdict[int, dict[str, int]](dict)
        """By row, the demands for the resources that go by name."""
        self._read_columns()
        self._read_names(rows)
        require_at_most(len(self.all), "resources", limits.RESOURCES)
        known = {folded(resource.name) for resource in self.all}
        for name in roles.options.capacities:
            if folded(name) not in known and not self.table.problems:
                raise InputError(unknown("resource", name, (r.name for r in self.all)))

    @property
    def all(self) -> list[Resource]:
        return [*self.columns.values(), *self.named.values()]

    def demands(self, row: Row) -> dict[str, int]:
        return {
            self.columns[column].name: cast(int, demand)
            for column in sorted(row.cells.keys() & self.columns.keys())
            if (demand := self.table.amount(row, column, "demand")) is not None
        } | self.listed.get(row.number, {})

    def _read_columns(self) -> None:
        table = self.table
        seen: dict[str, int] = {}
        for column in (column.number for column in self.roles.of("demand")):
            name = table.name(table.header, column) or ""
            if seen.setdefault(name, column) != column:
                table.complain(table.header, column, f"repeats {table.column_name(seen[name])}")
            given: dict[str, Any] = {
                key: value
                for key, row in self.roles.limit_rows.items()
                if (value := table.amount(row, column, key, whole=key != "cost")) is not None
            }
            if folded(name) in self.given:
                given["capacity"] = self.given[folded(name)]
            if not given:
                flag = f"--capacity {shlex.quote(name + '=N')}"
                problem = f"no row named Capacity, Budget or Unit cost gives its limit; give {flag}"
                table.complain(table.header, column, problem)
            self.columns[column] = self._resource(name, given)

    def _resource(self, name: str, given: dict[str, Any]) -> Resource:
        if "capacity" not in given:
            return NonRenewable(name, **given)
        if len(given) == 1:
            return Renewable(name, **given)
        # It is consumed in each period, so its budget and price go by the length of a period.
        if "budget" in given:
            given["budget"] //= self.period
        price = given.get("cost", DoublyConstrained(name, 0).cost) * self.period
        return DoublyConstrained(name, **given | {"cost": price})

    def _read_names(self, rows: list[Row]) -> None:
        capacity_row = self.roles.limit_rows.get("capacity")
        pieces = self._pieces([*rows, capacity_row] if capacity_row else rows)
        keys = {folded(_item(text)[0]) for _, _, text in pieces}
        names: dict[str, str] = {}
        uses = defaultdict[str, dict[int, Exact]](dict)
        materials: dict[str, None] = {}
        for row, column, text in pieces:
            name, amount = _item(text)
            if amount is None:
                materials[name] = None
                continue
            amount = self._quantity(row, text, amount)
            key = folded(name)
            key = key[:-1] if key[-1] == "s" and key[:-1] in keys else key  # 1 fitter, 2 fitters
            names.setdefault(key, name)
            if folded(name) in self.given:
                self.given[key] = self.given[folded(name)]
            uses[key][row.number] = uses[key].get(row.number, 0) + amount
            if not re.search(r"[^\W\d]", name) or re.search(r"[\[\]]", name):
                problem = f"cannot read {shown(text)}; write a resource as in Crew or Crew[2]"
                self.table.complain(row, column, problem)
        guessed = []
        for key, amounts in uses.items():
            stated = amounts.pop(capacity_row.number, None) if capacity_row else None
            if (capacity := self.given.get(key, stated)) is None:
                capacity = max(1, *amounts.values())
                guessed.append(names[key])
            step = common_step([1, capacity, *amounts.values()])
            if step != 1:
                self.table.remark(f"counted {names[key]} in parts of {spelled(step)}")
            self.named[key] = Renewable(names[key], int(capacity / step))
            for number, amount in amounts.items():
                self.listed[number][names[key]] = int(amount / step)
        if guessed:
            self.table.remark(
                f"gave {some(guessed)} as many units as the greatest demand, which "
                f"--capacity {shlex.quote(guessed[0] + '=N')} changes"
            )
        if materials:
            self.table.remark(f"ignored the materials {some(list(materials))}, which have no limit")

    def _quantity(self, row: Row, text: str, amount: Exact) -> Exact:
        """A column of its own may say how many units of each listed resource the row needs."""
        column = self.table.columns.get("quantity")
        quantity = self.table.amount(row, column, "quantity", whole=False)
        if quantity is not None and _item(text)[0] != text:
            self.table.complain(row, column, "the quantity is given in the list too; give it once")
        return amount if quantity is None else quantity

    def _pieces(self, rows: list[Row]) -> list[tuple[Row, int, str]]:
        """R&D is one resource, unless R or D stands alone somewhere."""
        cells = [
            (row, column.number, cell)
            for column in self.roles.of("resources")
            for row in rows
            if (cell := row.cells.get(column.number)) and not is_none(cell)
        ]
        marks = "[;\n|、]" if any(";" in cell.text for *_, cell in cells) else "[,\n|、，]"
        pieces = []
        for row, column, cell in cells:
            if cell.fault:
                self.table.complain(row, column, cell.fault)
            text = cell.verbatim.strip()
            text = re.sub("['\"]", "", text[1:-1]) if text[0] + text[-1] == "[]" else text
            parts = re.split(rf"(?:{marks}| \+ ){_OUTSIDE}", text)
            pieces += [(row, column, " ".join(x.split())) for x in parts if x.strip()]
        alone = {folded(_item(text)[0]) for *_, text in pieces}
        found = []
        for row, column, text in pieces:
            parts = [part.strip() for part in _JOINED.split(text) if part.strip()]
            is_list = any(folded(_item(x)[0]) in alone or _item(x)[0] != x for x in parts)
            found += [(row, column, part) for part in (parts if is_list else [text])]
        return found


def _item(text: str) -> tuple[str, Exact | None]:
    """The name and the number of units, which is None for a material, as in Sand[5 tons]."""
    if len(text) > 200:
        return text, 1
    for form in _FORMS:
        if found := form.fullmatch(text):
            amount = exact(found["amount"].replace(",", ".")) or 0
            return found["name"], Fraction(amount, 100) if found["share"] else amount
    return (found[1], None) if (found := _MATERIAL.fullmatch(text)) else (text, 1)
