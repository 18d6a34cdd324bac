"""Rows as a data frame and as HTML, for the objects that show themselves in a notebook."""

from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING

from cpsched.domain.numbers import approximate, readable

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS = 40
MOST_LINES = 40
# These keep MathJax 2 and 3 from reading the $ in a name.
_NO_MATH = "tex2jax_ignore mathjax_ignore"

Rows = Sequence[Sequence[object]]


def as_frame(columns: Sequence[str], rows: Rows) -> "DataFrame":
    """A fraction becomes the nearest float, so that pandas can compute with its column."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas. Install it with: pip install pandas") from None

    def plain(cell: object) -> object:
        if isinstance(cell, date):
            return pandas.Timestamp(cell)
        return approximate(cell) if isinstance(cell, Fraction) else cell

    return pandas.DataFrame([list(map(plain, row)) for row in rows], columns=list(columns))


def as_html(lines: Iterable[str], columns: Sequence[str] = (), rows: Rows = ()) -> str:
    """The first line in bold, the other lines, and the first rows of a table."""
    head, *rest = lines
    if len(rest) > MOST_LINES:
        rest[MOST_LINES:] = [f"... and {len(rest) - MOST_LINES} more"]
    sentences = "<br>".join([f"<strong>{_text(head)}</strong>", *map(_text, rest)])
    parts = [f"<p>{sentences}</p>", _table(columns, rows[:MOST_ROWS]) if rows else ""]
    if len(rows) > MOST_ROWS:
        parts.append(f"<p>The first {MOST_ROWS} of {len(rows)} rows. to_frame() has them all.</p>")
    return f'<div class="{_NO_MATH}">{"".join(parts)}</div>'


def _text(cell: object) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.3f}"
    text = readable(cell) if isinstance(cell, Fraction) else str(cell)
    # Where a viewer heeds neither class, no formula reaches across an element.
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _table(columns: Sequence[str], rows: Rows) -> str:
    sides = [
        "left" if any(isinstance(cell, str | bool) for cell in column) else "right"
        for column in zip(*rows, strict=True)
    ]

    def line(tag: str, cells: Iterable[object]) -> str:
        return "".join(
            f'<{tag} style="text-align: {side}">{_text(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )

    head = line("th", (name.replace("_", " ") for name in columns))
    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
