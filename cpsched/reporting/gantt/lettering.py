"""How wide a text will be, in points, so that the chart can be laid out before it is drawn."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache

import matplotlib
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags


@cache
def _ems(letter: str, _family: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0
    font = get_font(findfont(FontProperties()))
    if not font.get_char_index(ord(letter)):
        return 1.15  # another font will draw it, or else a box
    font.set_size(100, 72)
    return font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 2**16 / 100


def width(text: str, size: float) -> float:
    """Of the widest line, with a little to spare for hinting."""
    family = str(matplotlib.rcParams["font.family"])
    return 1.03 * size * max(sum(_ems(c, family) for c in line) for line in text.split("\n"))


def fitted(text: str, room: float, size: float) -> str:
    """On one line, and cut in the middle, since names that are alike differ at an end."""
    text = " ".join(text.split())
    if width(text, size) <= room:
        return text

    def cut(kept: int) -> str:
        return f"{text[: kept - kept // 3].rstrip()}…{text[len(text) - kept // 3 :].lstrip()}"

    return cut(bisect_right(range(1, len(text)), room, key=lambda kept: width(cut(kept), size)))


def fitted_name(name: str, names: Iterable[str], room: float, size: float) -> str:
    """Cut at its end, which reads best, unless another of the names begins in the same way."""
    text = " ".join(name.split())
    if width(text, size) <= room:
        return text
    kept = bisect_right(range(1, len(text)), room, key=lambda n: width(f"{text[:n]}…", size))
    head = text[:kept].rstrip()
    if any(other != name and " ".join(other.split()).startswith(head) for other in names):
        return fitted(text, room, size)
    return f"{head}…"


def wrapped(text: str, room: float, size: float, most: int) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and (len(lines) == most or width(f"{lines[-1]} {word}", size) <= room):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [fitted(line, room, size) for line in lines]
