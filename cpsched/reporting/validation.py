"""A validation, as text."""

from collections.abc import Mapping, Sequence

from cpsched.reporting.table import Cell, Table
from cpsched.studies.validate.findings import Validation, tally

MOST_UNDECIDED_SHOWN = 10


def validation_text(validation: Validation, commands: Sequence[str]) -> str:
    lines = []
    for finding, command in zip(validation.findings, commands, strict=True):
        size = f", shrunk to {len(finding.project.activities)} activities" if finding.shrunk else ""
        lines.append(f"DISAGREEMENT in {finding.instance}{size}: {finding.goal}")
        lines += [*(f"  {fault}" for fault in finding.faults), f"  repeat with: {command}", ""]
    lines += [f"undecided: {each}" for each in validation.undecided[:MOST_UNDECIDED_SHOWN]]
    if hidden := validation.undecided[MOST_UNDECIDED_SHOWN:]:
        lines.append(f"... and {len(hidden)} more undecided")
    columns: dict[str, Mapping[str, Cell]] = {"proved": validation.proved}
    if validation.refused:
        columns["refused"] = dict.fromkeys(validation.proved, 0) | validation.refused
    columns["longest s"] = validation.longest_seconds
    rows = [[m, *(column.get(m) for column in columns.values())] for m in validation.proved]
    return "\n".join([*lines, Table(["method", *columns], rows, tally(validation)).plain()])
