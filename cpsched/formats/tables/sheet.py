"""Cells as a person sees them, whichever kind of file held them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import TypeAlias

from attrs import field, frozen

from cpsched.domain.numbers import Exact

Rows: TypeAlias = Sequence[Sequence[str | Exact | date | None]]
"""What is written: text, numbers, dates and empty cells."""

# A spreadsheet takes such text for a formula, unless an apostrophe stands before it.
FORMULA = re.compile(r"['\s]*+[=+\-@]")
GUARDED = re.compile("'" + FORMULA.pattern)


@frozen
class Cell:
    raw: str
    stored: bool = False
    """The workbook holds it as a number, so its point is a decimal point."""
    fault: str = ""
    """Why it has no value that can be used, such as being a date."""
    merged: bool = False
    """It only repeats the first cell of a merged range."""
    inset: int = 0
    """The indentation that `raw` does not show, in spaces."""

    @property
    def indent(self) -> int:
        spaces = self.raw[: len(self.raw) - len(self.raw.lstrip())]
        return self.inset + len(spaces.expandtabs(4))

    @property
    def verbatim(self) -> str:
        return self.raw[1:] if GUARDED.match(self.raw) else self.raw

    @property
    def text(self) -> str:
        """Without the spaces around it, and on one line."""
        text = self.verbatim.strip()
        return text if text.isprintable() else re.sub(r"\s*[\n\r\t]\s*", " ", text)


@frozen
class Row:
    number: int
    cells: dict[int, Cell]
    """Those that are not empty, by column from 1."""
    fields: int = 0
    """How many a line of CSV has, empty ones included."""


@frozen
class Sheet:
    rows: list[Row] = field(factory=list)
    """Those that are not empty."""
    name: str = ""
    delimiter: str = ""
    hidden: bool = False


def letters(column: int) -> str:
    """A, B, ... Z, AA: a column as a spreadsheet names it."""
    before, last = divmod(column - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def folded(text: str) -> str:
    """The same for texts that differ only in case, spacing or how an accent is stored."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def plain(text: str) -> str:
    """Folded, and without accents."""
    if text.isascii():
        return " ".join(text.lower().split())
    parts = unicodedata.normalize("NFD", text)
    return folded("".join(c for c in parts if not unicodedata.combining(c)))
