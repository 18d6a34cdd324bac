"""One table, in each form that people ask for. In all of them a user's text stays text."""

import csv
import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from html import escape
from typing import TypeAlias

from attrs import evolve, field, frozen
from rich.cells import cell_len

from cpsched.domain.numbers import approximate, spelled
from cpsched.reporting import latex

Cell: TypeAlias = str | int | float | Fraction | None
MISSING = "–"


def cell_text(cell: Cell, decimals: int = 3) -> str:
    if cell is None:
        return MISSING
    if isinstance(cell, Fraction) and "/" not in spelled(cell):
        return spelled(cell)
    if isinstance(cell, float | Fraction):
        return f"{float(cell):z.{decimals}f}" if math.isfinite(cell) else str(cell)
    return str(cell)


def markdown_text(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|$~])", r"\\\1", " ".join(text.splitlines()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def csv_cell(cell: Cell) -> object:
    if isinstance(cell, Fraction):
        return approximate(cell)
    if isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        cell = f"'{cell}"  # else a spreadsheet would run it as a formula
    # The writer leaves a lone carriage return unquoted, and it would start a new row.
    return re.sub(r"\r(?!\n)", "\n", cell) if isinstance(cell, str) and "\r" in cell else cell


@frozen
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    """Sentences that go with the table, in every form but CSV."""
    caption: str = field(default="", kw_only=True)
    """With one, the LaTeX is a float."""
    keys: int = field(default=1, kw_only=True)
    """How many columns name a row. Rows that differ only in the last of them are a group."""
    best: Collection[tuple[int, int]] = field(default=frozenset(), kw_only=True)
    """The row and column of each cell that is bold in LaTeX and HTML."""
    decimals: Mapping[str, int] = field(factory=dict, kw_only=True)
    """By header, where it is not three."""
    significant: Collection[str] = field(default=(), kw_only=True)
    """The headers of columns that are given to two significant digits instead."""

    @property
    def numeric(self) -> list[bool]:
        columns = range(len(self.headers))
        return [not any(isinstance(row[c], str) for row in self.rows) for c in columns]

    @property
    def texts(self) -> list[list[str]]:
        decimals = [self.decimals.get(header, 3) for header in self.headers]
        texts = [list(map(cell_text, row, decimals)) for row in self.rows]
        for c in (c for c, header in enumerate(self.headers) if header in self.significant):
            for row, line in zip(self.rows, texts, strict=True):
                line[c] = f"{row[c]:#.2g}" if isinstance(row[c], float) else line[c]
        return texts

    def with_best(self, least: Collection[str] = (), most: Collection[str] = ()) -> "Table":
        """Marks the best of each group under those headers, as printed, unless all are equal."""
        groups: dict[tuple[Cell, ...], list[int]] = {}
        for number, row in enumerate(self.rows):
            groups.setdefault(tuple(row[: self.keys - 1]), []).append(number)
        texts, best = self.texts, set(self.best)
        for c, header in enumerate(self.headers):
            for rows in groups.values() if header in least or header in most else ():
                values = {r: v for r in rows if not isinstance(v := self.rows[r][c], str | None)}
                if values and len({texts[r][c] for r in rows}) > 1:
                    winner = (min if header in least else max)(values, key=values.__getitem__)
                    best |= {(r, c) for r in values if texts[r][c] == texts[winner][c]}
        return evolve(self, best=best)

    def render(self, form: str) -> str:
        forms = {
            "table": self.plain,
            "csv": self.csv,
            "markdown": self.markdown,
            "latex": self.latex,
        }
        return forms[form]()

    def plain(self) -> str:
        """Never cut or wrapped to fit a terminal: a number must be read whole."""
        lines = [list(self.headers), *self.texts]
        widths = [max(cell_len(line[c]) for line in lines) for c in range(len(self.headers))]
        lines.insert(1, ["-" * width for width in widths])
        numeric = self.numeric

        def padded(column: int, text: str) -> str:
            room = " " * (widths[column] - cell_len(text))
            return room + text if numeric[column] else text + room

        body = ["  ".join(padded(*item) for item in enumerate(line)).rstrip() for line in lines]
        return "\n".join([*body, *([""] if self.notes else []), *self.notes]) + "\n"

    def csv(self) -> str:
        stream = io.StringIO()
        lines = (map(csv_cell, row) for row in (self.headers, *self.rows))
        csv.writer(stream, lineterminator="\n").writerows(lines)
        return stream.getvalue()

    def markdown(self) -> str:
        lines = [list(map(markdown_text, line)) for line in (self.headers, *self.texts)]
        lines.insert(1, ["---:" if numeric else "---" for numeric in self.numeric])
        body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return body + "".join(f"\n{markdown_text(note)}\n" for note in self.notes)

    def html(self) -> str:
        classes = [' class="number"' * numeric for numeric in self.numeric]
        head = "".join(
            f"<th{c}>{escape(h)}</th>" for c, h in zip(classes, self.headers, strict=True)
        )
        lines = [f'<div class="scroll"><table>\n<tr>{head}</tr>']
        for r, texts in enumerate(self.texts):
            cells = (
                f"<b>{escape(text)}</b>" if (r, c) in self.best else escape(text)
                for c, text in enumerate(texts)
            )
            row = "".join(f"<td{c}>{cell}</td>" for c, cell in zip(classes, cells, strict=True))
            lines.append(f"<tr>{row}</tr>")
        notes = (f'<p class="note">{escape(note)}</p>' for note in self.notes)
        return "\n".join([*lines, "</table></div>", *notes])

    def latex(self) -> str:
        """For the booktabs package. A wide table is split into several that repeat the keys."""
        numeric = self.numeric
        texts = [
            [re.sub("^-", "−", text) if numeric[c] else text for c, text in enumerate(row)]
            for row in self.texts
        ]
        columns = [
            latex.Column(
                header, [row[c] for row in texts], {r for r, at in self.best if at == c}, numeric[c]
            )
            for c, header in enumerate(self.headers)
        ]
        return latex.typeset(columns, self.keys, self.caption, self.notes)
