"""A result and a project summary, as text."""

from collections.abc import Iterator, Mapping
from typing import Any

from cpsched.domain.columns import further_cells, further_columns, written
from cpsched.domain.criteria import Objective
from cpsched.domain.errors import counted
from cpsched.domain.numbers import Exact, readable
from cpsched.domain.project import Project
from cpsched.domain.result import Progress, Result
from cpsched.domain.schedule import Schedule, consumption, profile, with_modes
from cpsched.reporting.figures import shortened
from cpsched.reporting.table import Cell, Table, cell_text

_VARYING = "Where a capacity varies, the limit is that of the first period of the peak."
_PLAIN = (
    "* Of the project without its own rules and criteria, which may need other modes and more time."
)
MOST_TEXTS = 40


def result_text(project: Project, result: Result) -> str:
    rules = f", with {counted(len(project.rules), 'rule')}" * bool(project.rules)
    head = [f"{project.name or 'project'}{rules}: {result.goal}", str(result)]
    if not result.status.proved:
        missing = "Optimality is not proved." if result.schedule else "No schedule was found."
        head.append("Interrupted. " * result.interrupted + missing)
    parts = ["\n".join(head) + "\n"]
    if result.schedule and result.criteria:
        parts.append(criteria_table(project, result.criteria).plain())
        parts.append(schedule_table(project, result.schedule, result.floats).plain())
        if rows := list(_resource_rows(project, result.schedule)):
            notes = [_VARYING] * any(capacity.changes for capacity in project.capacities)
            parts.append(Table(["resource", "measure", "used", "limit"], rows, notes).plain())
    return "\n".join(parts)


def criteria_table(project: Project, criteria: Mapping[Objective, Exact]) -> Table:
    rows = [[str(c), readable(value)] for c, value in criteria.items() if c.applies_to(project)]
    return Table(["criterion", "value"], rows)


def schedule_table(
    project: Project, schedule: Schedule, floats: Mapping[str, int] | None = None
) -> Table:
    columns = ["activity", "mode", "start", "finish"]
    limits = [
        d for d in ("due", "deadline") if any(getattr(a, d) is not None for a in project.activities)
    ]
    rows: list[list[Cell]] = [
        [
            a.activity,
            f"{a.mode} {mode.name or ''}".strip(),
            a.start,
            a.finish,
            *(getattr(project.by_name[a.activity], limit) for limit in limits),
            *map(written, further_cells(a, project.dates, floats).values()),
        ]
        for a, mode in with_modes(project, tuple(sorted(schedule, key=lambda a: a.start)))
    ]
    notes = [str(project.dates)] if project.dates else []
    return Table([*columns, *limits, *further_columns(project.dates, floats)], rows, notes)


def _resource_rows(project: Project, schedule: Schedule) -> Iterator[list[Cell]]:
    for capacity in project.capacities:
        period, held = max(
            profile(project, schedule, capacity), key=lambda step: step[1], default=(0, 0)
        )
        measure = f"peak, in period {period}" if capacity.changes else "peak"
        yield [capacity.label, measure, held, capacity.at(period)]
    for resource in project.consumables:
        yield [resource.name, "total", consumption(project, schedule, resource), resource.budget]


def summary_text(summary: Mapping[str, Any]) -> str:
    hidden = ["name", "resources", *(k for k in ("links", "calendar_entries") if not summary[k])]
    plain = summary.get("plain_project", {})
    hidden += ["digest", "table", "plain_project", "rules", "criteria", *plain]
    facts = [[k.replace("_", " "), v] for k, v in summary.items() if k not in hidden]
    facts += [[f"{k.replace('_', ' ')} *", v] for k, v in plain.items()]
    notes = [_PLAIN] * bool(plain)
    if not (plain or summary)["modes_after_reduction"]:
        notes.append("The project has no feasible schedule.")
    keys = ["name", "kind", "capacity", "budget", "cost", "least_consumption", "most_consumption"]
    if summary["calendar_entries"]:
        keys[3:3] = ["least_capacity", "greatest_capacity"]
    if summary["critical_path"] is None:
        notes.append("Its links form a cycle that cannot be met; 'cpsched explain' shows it.")
    notes.append(f"Digest: {summary['digest']}")
    rows = [[resource.get(key) for key in keys] for resource in summary["resources"]]
    tables = [Table([summary["name"] or "project", ""], facts, notes)]
    tables += [Table(["resource", *(k.replace("_", " ") for k in keys[1:])], rows)] if rows else []
    for kind, key in (("rule", "rules"), ("criterion", "criteria")):
        tables += [_texts_table(kind, summary[key])] if summary.get(key) else []
    if "table" in summary:
        columns = summary["table"]["columns"]
        roles = [[c["letter"], c["heading"], c["role"], c["why"]] for c in columns]
        tables.append(Table(["column", "heading", "role", "why"], roles))
    return "\n".join(table.plain() for table in tables)


def _texts_table(kind: str, texts: Mapping[str, str]) -> Table:
    first = list(texts.items())[:MOST_TEXTS]
    rows = [[name, shortened(" ".join(text.split()), 80)] for name, text in first]
    more = [f"... and {len(texts) - len(rows)} more, which --json lists."]
    return Table([kind, "text"], rows, more * (len(texts) > len(rows)))


def progress_text(progress: Progress) -> str:
    return f"best {cell_text(progress.objective)}   bound {cell_text(progress.bound)}"
