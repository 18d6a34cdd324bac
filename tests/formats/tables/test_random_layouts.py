"""A random project in a random layout is read back or refused, and never read as another."""

import csv
import io
import itertools
import math
import tempfile
from pathlib import Path

import openpyxl
import pytest
from attrs import define, field
from hypothesis import given, note
from hypothesis import strategies as st

import cpsched
from cpsched import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# For each choice, the forms that must be read, and then those that may be refused.
HEADINGS = {
    "name": (["Activity", "Task", "Task Name"], ["Tarea", "Vorgang", "Работа", "Description"]),
    "id": (["ID", "Code", "No.", "Task ID"], ["#", "Nr", "Ref", "Шифр"]),
    "duration": (["Duration", "Days", "Duration (days)"], ["Dauer", "Durée", "Time", "工期"]),
    "predecessors": (
        ["Predecessors", "Predecessor", "Dependencies", "Depends on", "After", "Pred"],
        ["Vorgänger", "Antécédents", "Предшественники", "Needs", "Waits for", "Prior work"],
    ),
    "successors": (
        ["Successors", "Successor", "Immediate successors"],
        ["Nachfolger", "Sucesoras", "Followed by", "Precedes", "Blocks", "Последователи"],
    ),
    "from": (["From", "i"], ["Tail", "Start node", "Von"]),
    "to": (["To", "j"], ["Head", "End node", "Nach"]),
    "cost": (["Cost", "Normal Cost"], ["Kosten", "Cost ($)"]),
    "crash-duration": (["Crash Duration"], ["Crash Time", "Duration 2"]),
    "crash-cost": (["Crash Cost"], ["Cost 2"]),
    "resources": (["Resource Names"], ["Resources", "Ressourcen"]),
    "level": (["Outline Level"], ["Level", "Gliederungsebene"]),
    "wbs": (["WBS"], ["Outline number", "EDT"]),
}
NAMES = (
    ["Sand", "Mask", "Prime", "Rig", "Launch", "Caulk", "Oil the mast", "Fit out"],
    ["Sand", "Sand hull", "hull", "Cut, drill", "Start", "Phase 2", "Nuts and bolts", "Pre-fit"],
)
NONE = (["", "-", "n/a", "None", "—"], ["NA", "--", "nil", "keine", "[]", "0"])
SEPARATORS = ([",", ", ", ";", "; "], [" ", "|", " and ", " & ", "/", "\n"])
CODES = (
    [lambda k: str(k + 1), lambda k: "ABCDEFGHIJKLMN"[k], lambda k: f"A{1000 + 10 * k}"],
    [str, lambda k: str(14 - k), lambda k: str(k * 5 % 17 + 1), lambda k: f"T-{k + 1}"],
)
EXTRAS = {
    "Notes": ["", "ask the yard", "if dry"],
    "% Complete": [0],
    "Slack": [0, 1, 2, 3],
    "ES": [0, 1, 2, 3],
    "Start": ["2027-03-01", "2027-03-08"],
}
ODD_EXTRAS = {"Priority": [1, 2, 3], "Zone": ["A", "B", "north"], "Critical": ["Yes", "No"]}


@define(eq=False)
class Row:
    name: str
    modes: list = field(factory=list)
    """The duration and cost of each. A summary or section has none."""
    demands: dict = field(factory=dict)
    under: list = field(factory=list)
    level: int = 1
    wbs: str = ""
    code: str = ""
    arc: tuple = ()

    @property
    def work(self):
        return [self] if self.modes else [leaf for row in self.under for leaf in row.work]


class Table:
    """Draws a project and its layout. A plain one keeps to the forms that must be read."""

    def __init__(self, random, plain):
        self.random, self.plain = random, plain
        self.order = random.choice(["predecessors"] * 3 + ["successors", "both", "arcs"])
        on_nodes = self.order != "arcs"
        self.outline = on_nodes and random.choice(["", "", "level", "wbs", "indent", "section"])
        self.has_ids, self.has_costs = self.chance(0.6), self.chance(0.4)
        self.has_crash = self.has_costs and self.chance(0.5)
        self.resources = random.choice(["", "", "names", "columns"])
        self.by_id = self.has_ids and self.chance(0.8)
        self.draw_work()
        self.draw_outline()
        self.links = self.draw_links() if on_nodes else self.draw_arcs()

    def chance(self, share):
        return self.random.random() < share

    def pick(self, forms):
        return self.random.choice(forms[0] if self.plain or self.chance(0.7) else forms[1])

    def draw_work(self):
        random, size = self.random, self.random.randint(3, 7)
        words = self.pick(([NAMES[0], list("PQRSTUVW")], [NAMES[1]]))
        repeats = self.by_id and self.chance(0.3)
        names = random.choices(words, k=size) if repeats else random.sample(words, size)
        self.work = []
        for name in names:
            # If every duration were in weeks, a period would rightly be a week.
            days = random.choice([1, 2, 3, 4, *[5, 10] * bool(self.work)])
            cost = random.randint(2, 9) * 50 * self.has_costs
            row = Row(name, [(days, cost)])
            if self.has_crash and days > 1:
                row.modes.append((random.randrange(1, days), cost + 70))
            if self.resources:
                crews = random.sample(["Painter", "Crew"], random.randint(0, 2))
                row.demands = {crew: random.randint(1, 2) for crew in crews}
            self.work.append(row)

    def draw_outline(self):
        titles = iter(["Hull work", "Deck work", "Cabin work", "Trials", "Handover"])

        def grouped(rows, depth):
            while rows:
                size = self.random.randint(1, 3)
                part, rows = rows[:size], rows[size:]
                if depth and self.chance(0.6) and (title := next(titles, None)):
                    yield Row(title, under=list(grouped(part, depth - 1)))
                else:
                    yield from part

        def listed(rows, level, prefix):
            for number, row in enumerate(rows, 1):
                row.level, row.wbs = level, f"{prefix}{number}"
                yield row
                yield from listed(row.under, level + 1, f"{row.wbs}.")

        depth = 1 if self.outline == "section" else 2 * bool(self.outline)
        self.rows = list(listed(list(grouped(self.work, depth)), 1, ""))
        code = self.pick(CODES)
        for number, row in enumerate(self.rows):
            row.code = code(number)

    def draw_links(self):
        ends = self.work if self.outline == "section" else self.rows
        pairs = [(a, b) for a, b in itertools.combinations(ends, 2) if b.work[0] not in a.work]
        chosen = self.random.sample(pairs, self.random.randint(1, min(len(pairs), 7)))
        has_lags = self.chance(0.4)
        links = []
        for before, after in chosen:
            kind, lag = "FS", 0
            if has_lags and self.chance(0.5):
                lag = self.random.choice([-1, 0, 1, 2, 5])
                if before.modes and after.modes:
                    kind = self.random.choice(["FS", "SS", "FF", "SF"])
            links.append((before, after, kind, lag))
        return links

    def draw_arcs(self):
        arcs = self.random.sample(list(itertools.combinations(range(1, 6), 2)), len(self.work))
        for row, arc in zip(self.work, arcs, strict=True):
            row.arc = arc
        return [(a, b, "FS", 0) for a in self.work for b in self.work if a.arc[1] == b.arc[0]]

    def order_cells(self, own, other):
        none, separator = self.pick(NONE), self.pick(SEPARATORS)
        none = "" if none == "0" and self.rows[0].code == "0" else none
        style = self.pick((["{}{:+}", "{}{:+}d", "{}{:+} days"], ["{} {:+}d", "{}{:+}.0 d"]))
        gap = "" if self.by_id and self.rows[0].code.isdigit() else " "

        def written(link):
            row, (kind, lag) = link[other], link[2:]
            label = row.code if self.by_id else row.name
            if lag:
                return label + gap + style.format(kind, lag)
            return label if kind == "FS" else label + gap + kind

        def cell(row):
            items = [written(link) for link in self.links if link[own] is row]
            # With spaces alone, "Sand hull" would truly be two things.
            is_vague = separator == " " and not self.by_id
            return ("; " if is_vague else separator).join(items) or (none if row.modes else "")

        return [cell(row) for row in self.rows]

    def mode_cells(self, mode, part, written):
        def cell(row):
            if not row.modes and (self.outline == "section" or mode):
                return ""
            if mode and len(row.modes) == 1:
                return unchanged if unchanged != "same" else written(row.modes[0][part])
            return written(sum(leaf.modes[mode][part] for leaf in row.work))

        unchanged = self.pick((["same", ""], ["-"]))
        return [cell(row) for row in self.rows]

    def columns(self):
        rows, pick = self.rows, self.pick
        days = pick(
            (
                [int, "{} days".format, "{}d".format, "{} days?".format, in_weeks],
                ["{}.0".format, "{} Tage".format, "{} working days".format],
            )
        )
        money = pick(([int], ["${}".format, "{}.00".format, "{} €".format]))
        indent = pick((["  ", "   "], ["\t", "\u00a0\u00a0"])) * (self.outline == "indent")
        yield "name", [indent * (row.level - 1) + row.name for row in rows]
        yield "duration", self.mode_cells(0, 0, days)
        if self.has_ids:
            yield "id", [row.code for row in rows]
        if self.order in ("predecessors", "both"):
            yield "predecessors", self.order_cells(1, 0)
        if self.order in ("successors", "both"):
            yield "successors", self.order_cells(0, 1)
        if self.order == "arcs":
            yield "from", [row.arc[0] for row in rows]
            yield "to", [row.arc[1] for row in rows]
        if self.has_costs:
            yield "cost", self.mode_cells(0, 1, money)
        if self.has_crash:
            yield "crash-duration", self.mode_cells(1, 0, days)
            yield (
                "crash-cost",
                [money(row.modes[-1][1]) if len(row.modes) > 1 else "" for row in rows],
            )
        if self.outline in ("level", "wbs"):
            yield self.outline, [getattr(row, self.outline) for row in rows]
        if self.resources == "names":
            many, separator = self.random.choice(["{}[2]", "{}[200%]"]), self.random.choice(",;")
            crews = [[many.format(r) if n > 1 else r for r, n in w.demands.items()] for w in rows]
            yield "resources", [separator.join(crew) for crew in crews]

    def grid(self):
        spelt = self.random.choice([str, str, str.lower, str.upper, lambda h: h.replace(" ", "_")])
        columns = dict(self.columns())
        headings = {role: spelt(self.pick(HEADINGS[role])) for role in columns}
        extras = EXTRAS if self.plain else EXTRAS | ODD_EXTRAS
        for extra in self.random.sample(sorted(extras), self.random.randint(0, 2)):
            columns[extra] = [self.random.choice(extras[extra]) for _ in self.rows]
            if self.outline == "section":
                cells = zip(columns[extra], self.rows, strict=True)
                columns[extra] = [cell if row.modes else "" for cell, row in cells]
        last = {}
        if self.resources == "columns":
            last = {"name": "Capacity", "Painter": 3, "Crew": 3}
            for crew in ("Painter", "Crew"):
                columns[crew] = [row.demands.get(crew, "") for row in self.rows]
        roles = list(columns)
        if self.chance(0.5):
            self.random.shuffle(roles)
        body = [list(cells) for cells in zip(*(columns[role] for role in roles), strict=True)]
        title = [["Boat refit"], []] * self.chance(0.2)
        limits = [[last.get(role, "") for role in roles]] * bool(last)
        return [*title, [headings.get(role, role) for role in roles], *body, *limits]

    def save(self, folder):
        grid, text = self.grid(), io.StringIO()
        csv.writer(text, delimiter=self.random.choice(",,;\t")).writerows(grid)
        note(text.getvalue())
        if self.chance(0.75):
            (path := folder / "plan.csv").write_bytes(text.getvalue().encode())
            return path
        book = openpyxl.Workbook()
        for row in grid:
            book.active.append([int(c) if str(c).isdigit() else c or None for c in row])
        book.save(path := folder / "plan.xlsx")
        return path

    def capacities(self):
        used = sorted(pair for row in self.work for pair in row.demands.items())
        return {"Painter": 3, "Crew": 3} if self.resources == "columns" else dict(used)


def in_weeks(days):
    return f"{days} days" if days % 5 else f"{days // 5} wks"


def least_gaps(durations, links):
    """The longest path between each two starts, so that redundant links make no difference."""
    places = range(len(durations))
    gaps = {(a, b): -math.inf for a in places for b in places}
    for a, b, kind, lag in links:
        gap = lag + durations[a] * (kind[0] == "F") - durations[b] * (kind[1] == "F")
        gaps[a, b] = max(gaps[a, b], gap)
    for via, a, b in itertools.product(places, repeat=3):
        gaps[a, b] = max(gaps[a, b], gaps[a, via] + gaps[via, b])
    return {pair: gap for pair, gap in gaps.items() if gap > -math.inf}


def assert_same(project, table):
    assert len(project.activities) == len(table.work)
    for activity, row in zip(project.activities, table.work, strict=True):
        assert row.name in activity.name or activity.name == row.code
        assert [(mode.duration, mode.cost) for mode in activity.modes] == row.modes
        for mode in activity.modes:
            assert {crew: units for crew, units in mode.demands.items() if units} == row.demands
        assert (activity.release, activity.due, activity.deadline) == (0, None, None)
    assert {r.name: r.capacity for r in project.resources} == table.capacities()

    place = {activity.name: number for number, activity in enumerate(project.activities)}
    found = [(place[a], place[b], "FS", 0) for a, b in project.precedences]
    found += [(place[x.before], place[x.after], x.type, x.lag) for x in project.links]
    meant = [
        (table.work.index(a), table.work.index(b), kind, lag)
        for before, after, kind, lag in table.links
        for a, b in itertools.product(before.work, after.work)
    ]
    for mode in (0, -1):
        durations = [row.modes[mode][0] for row in table.work]
        assert least_gaps(durations, found) == least_gaps(durations, meant)


def read(table):
    with tempfile.TemporaryDirectory() as folder:
        return cpsched.read(table.save(Path(folder)))


@given(st.randoms(use_true_random=True))
def test_a_plain_layout_is_read_back(random):
    for _ in range(3):
        table = Table(random, plain=True)
        assert_same(read(table), table)


@given(st.randoms(use_true_random=True))
def test_any_layout_is_read_back_or_refused(random):
    for _ in range(5):
        table = Table(random, plain=False)
        try:
            project = read(table)
        except InputError:
            continue
        assert_same(project, table)
