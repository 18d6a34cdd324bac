"""Numbers as people type them: 2,5 and 1 200 and €1,250.50."""

import re

from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact, exact
from cpsched.formats.tables.sheet import Cell

_CURRENCY = re.compile(r"^[$€£¥]\s*|\s*(?:[$€£¥]|zł)$")
_PLAIN = str.maketrans("−０１２３４５６７８９．，", "-0123456789.,")
_DOUBTFUL = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?"
)


def is_dash(cell: Cell) -> bool:
    """People put one for "none"."""
    return cell.text in ("-", "–", "—")


def is_number(cell: Cell) -> bool:
    return not cell.fault and _value(_bare(cell)) is not None


def number(cell: Cell, delimiter: str) -> Exact:
    if cell.fault:
        raise InputError(cell.fault)
    text = _bare(cell)
    value = exact(text) if cell.stored else _value(text)
    if value is None:
        raise InputError(f"expected a number, not {shown(cell.text)}")
    doubt = None if cell.stored else _DOUBTFUL.fullmatch(text)
    if doubt and doubt[1] == "," and cell.text[0] in "$£":  # neither has a decimal comma
        return int(text.replace(",", ""))
    # Where commas part the cells a point is decimal, but 1.500 would have been written 1.5.
    if doubt and not (doubt[1] == "." and delimiter == "," and text[-1] != "0"):
        decimal = text.rstrip("0").rstrip(".,") if text[-1] == "0" else text + "0"
        raise InputError(
            f"{shown(cell.text)} is ambiguous: write {text.replace(doubt[1], '')} if the "
            f"{'comma' if doubt[1] == ',' else 'point'} marks thousands, or else {decimal}"
        )
    return value


def thousands_mark(cells: list[Cell], delimiter: str) -> str:
    """The mark of thousands, if several of the sums are round and none has it before decimals."""
    mark = "." if delimiter == ";" else ","
    texts = [text for cell in cells if not cell.stored and mark in (text := _bare(cell))]
    if any(re.search(rf"[{mark}](?!\d{{3}}(?!\d))|^0", text) for text in texts):
        return ""
    return mark if len({text for text in texts if text.endswith("00")}) > 1 else ""


def ungrouped(cell: Cell, mark: str) -> int | None:
    text = _bare(cell)
    found = not cell.stored and text[:1].isdigit() and _DOUBTFUL.fullmatch(text)
    return int(text.replace(mark, "")) if found and found[1] == mark else None


def _bare(cell: Cell) -> str:
    return _CURRENCY.sub("", cell.text[:200].removeprefix("'").translate(_PLAIN), count=1)


def _value(text: str) -> Exact | None:
    if (grouped := _GROUPED.fullmatch(text)) and not _DOUBTFUL.fullmatch(text):
        return exact(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    value = exact(text.replace(",", "."))
    # Nobody writes 3 as 6/2. That is a date.
    return None if "/" in text and isinstance(value, int) else value
