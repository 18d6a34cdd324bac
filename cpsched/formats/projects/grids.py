"""Knows a table by its shape alone, whatever its headings say.

It is asked only of a text that no other reader could read, so it never takes a good file away.
"""

import re

_TOP = 100_000
_QUOTED = re.compile(r'"[^"\n]*+"')
_LETTER = re.compile(r"[^\W\d_]")


def is_grid(text: str) -> bool:
    lines = [line for line in _QUOTED.sub("x", text[:_TOP]).split("\n") if line.strip()]
    return any(_splits_at(delimiter, lines) for delimiter in ",;\t|")


def _splits_at(delimiter: str, lines: list[str]) -> bool:
    split = (line.split(delimiter) for line in lines if not re.search("[={]", line))
    rows = [cells for cells in split if sum(bool(cell.strip()) for cell in cells) > 1]
    if len(rows) <= max(1, len(lines) / 2):
        return False
    if delimiter != "\t":
        return True
    # Benchmark files have tabs between their numbers too, but no heading over each column.
    headings = next((row for row in rows if sum(bool(_LETTER.search(c)) for c in row) > 1), None)
    return headings is rows[0] and all(not "".join(row[len(rows[0]) :]).strip() for row in rows)
