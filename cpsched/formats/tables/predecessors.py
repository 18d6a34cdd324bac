"""A cell that lists other rows, such as `Plaster FS+2, Wiring` or `3FS+2d 5`.

A name may itself hold a comma or a space, so the list is split wherever that leaves known names.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from attrs import frozen

from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.links import TYPES
from cpsched.domain.numbers import exact
from cpsched.formats.tables.project_layout import is_none
from cpsched.formats.tables.sheet import Cell, folded
from cpsched.formats.tables.units import Span, unit_named
from cpsched.formats.tables.vocabulary import LINK_TYPES

_SEPARATOR = re.compile(r"([,;\n])")
_ANY_SEPARATOR = re.compile(r"((?<=\s)(?:and|und|et|y|e|dan|и)\s|\+(?=\s?[^\W\d])|[,;\s&|/、，；])")
_MOST_WORDS = 24
_TYPES = {own: TYPES[i] for types in LINK_TYPES for i, own in enumerate(types.split())}
_LAG = r"(?P<size>[0-9]{1,30}(?:\.[0-9]{1,9}|,[0-9]{1,2}(?= ?[^\W\d]))?)\s*+(?P<unit>%|[^\W\d]++)?"
_LINK = re.compile(
    rf"""(?:(?<=[\s\d"])|(?P<open>[(\[:]) ?)(?P<type>FS|SS|FF|SF|(?<=\d)(?:{"|".join(_TYPES)}))"""
    rf"(?:\s*+(?P<sign>[+\-−–])?\s*+{_LAG}\.?\??)?[)\]]?$",
    re.I,
)
_BARE_LAG = re.compile(rf"(?P<sign>[+\-−–])\s*+{_LAG}$")
_GANTT_PROJECT = re.compile(r"(?<=\d)-(FS|SS|FF|SF)(?:[=>]P(-?)(\d+)([DW]))?\b")
_NOUN = re.compile(r"^(?:tasks?|activity|activities|steps?|phases?) (?=#?\d)", re.I)
_PADDED = re.compile(r"#?0*([0-9]+?)(?:\.0?)?")
_LINK_TYPE = re.compile(r"\b([fs])(?:inish|tart)?(?:[- ]?to[- ]?|-)?([fs])(?:inish|tart)?\b", re.I)


def link_types(text: str) -> list[str]:
    """FS, SS, FF or SF for each type in a text that holds nothing else."""
    only = not _LINK_TYPE.sub("", text).strip(",;() ")
    return [(a + b).upper() for a, b in _LINK_TYPE.findall(text)] if only else []


@frozen
class Item:
    name: str
    type: str = "FS"
    lag: Span | None = None


def _as_usual(link: re.Match[str]) -> str:
    return link[1] + (f"{link[2] or '+'}{link[3]}{link[4]}" if link[3] else "")


def _loose(text: str) -> str:
    """A program may write the ID 7 as 7.0 or 07."""
    return padded[1] if len(text) < 20 and (padded := _PADDED.fullmatch(text)) else folded(text)


class Names:
    """A project's activities, as a person may spell them."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(names)
        alike = Counter(map(_loose, self.exact))
        self.loose = {key: name for name in self.exact if alike[key := _loose(name)] == 1}
        self.most_pieces = max((len(_SEPARATOR.findall(x)) + 1 for x in self.exact), default=1)
        self.most_words = max((len(_ANY_SEPARATOR.findall(x)) + 1 for x in self.exact), default=1)
        self.are_letters = all(len(name) == 1 for name in self.exact)
        self.awkward = any(
            re.search('[,;"]', name) or _LINK.search(name) or is_none(Cell(name))
            for name in self.exact
        )

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self.loose.get(_loose(text))

    def spell(self, items: Iterable[Item]) -> str:
        def spelled(item: Item) -> str:
            name = '"' + item.name.replace('"', '""') + '"' if self.awkward else item.name
            return f"{name} {item.type}{item.lag.size:+}" if item.lag else name

        return ", ".join(map(spelled, items))

    def items(self, text: str, ends: tuple[str, ...] = ()) -> list[Item] | None:
        """None if it is no list of these names. `ends` are further words for none."""
        text = text.strip()
        if self.find(text) is None and (is_none(Cell(text)) or folded(text) in ends):
            return []
        found = self._split(text, _SEPARATOR, self.most_pieces + 1)
        if found is None:
            inner = text[1:-1] if text[0] + text[-1] in ("[]", "()", "{}") else text.rstrip(".")
            inner = _GANTT_PROJECT.sub(_as_usual, inner)
            if self.are_letters and inner.isupper() and re.fullmatch("[A-Z]{2,5}", inner):
                inner = " ".join(inner)  # DF for D and F
            found = self._split(inner, _ANY_SEPARATOR, min(self.most_words, _MOST_WORDS) + 5)
        return found

    def mentioned(self, text: str) -> list[str]:
        """The names in a text that is at least half made of them, so perhaps a faulty list."""
        for separator in (_SEPARATOR, _ANY_SEPARATOR, re.compile(r"(\W)")):
            pieces = [piece for piece in separator.split(text)[::2] if piece.strip()]
            found = [item.name for piece in pieces if (item := self._item(piece))]
            if found and 2 * len(found) >= len(pieces):
                return found
        try:
            rest = text.partition(" ")[2]  # as in "after Sand the hull"
            return [item.name for item in self.items(text) or (rest and self.items(rest)) or ()]
        except InputError:
            return [text]

    def _split(self, text: str, separator: re.Pattern[str], longest: int) -> list[Item] | None:
        parts = separator.split(text)
        count = len(parts) // 2 + 1
        # For the list from each piece on: in how many ways it reads, and how one of them begins.
        ways = [0] * count + [1]
        first: dict[int, tuple[Item | None, int]] = {}
        for i in reversed(range(count)):
            if not parts[2 * i].strip():
                ways[i], first[i] = ways[i + 1], (None, i + 1)
                continue
            for j in range(i + 1, min(count, i + longest) + 1):
                if not ways[j] or (separator is _ANY_SEPARATOR and not parts[2 * j - 2]):
                    continue
                if item := self._item("".join(parts[2 * i : 2 * j - 1])):
                    ways[i], first[i] = min(2, ways[i] + ways[j]), (item, j)
        if ways[0] == 0:
            return None
        if ways[0] > 1:
            raise InputError(f'{shown(text)} is ambiguous: put each name in quotes, as in "a, b"')
        found, i = [], 0
        while i < count:
            item, i = first[i]
            found += [item] if item else []
        return found

    def _item(self, text: str) -> Item | None:
        text = text.strip()
        if (name := self._name(text)) is not None:
            return Item(name)
        link = _LINK.search(text) or _BARE_LAG.search(text)
        if link is None or (name := self._name(text[: link.start()].strip())) is None:
            return None
        said = link.groupdict()
        type = _TYPES.get(said.get("type", "FS").upper())
        if link["size"] is None:
            return Item(name, type) if type else None
        unit = link["unit"] and ("%" if link["unit"] == "%" else unit_named(link["unit"]))
        # 1-2 may be a range and 1+2 a list, and so may "1 SS 2".
        is_lag = unit or said.get("open") or ("type" in said and link["sign"])
        if not type or not is_lag or (link["unit"] and not unit):
            return None
        size = exact(link["size"].replace(",", ".")) or 0
        return Item(name, type, Span(size if link["sign"] in ("+", None) else -size, unit or ""))

    def _name(self, text: str) -> str | None:
        inner = text[1:-1]
        quoted = inner and text[0] == text[-1] == '"' and '"' not in inner.replace('""', "")
        found = (quoted and self.find(inner.replace('""', '"'))) or self.find(text)
        found = found or self.find(_NOUN.sub("", text))
        return found or (self.find(inner) if inner and text[0] == text[-1] == "'" else None)

    def faults(self, text: str, kind: str, suggest: bool) -> Iterator[str]:
        """Why `items` gave None."""
        for piece in (p.strip() for p in _SEPARATOR.split(text)[::2] if p.strip()):
            if self._item(piece):
                continue
            link = _LINK.search(piece)
            name = piece[: link.start()].strip() if link else piece
            start = re.match(r"(.{1,200}?)\s*(?:(?:FS|SS|FF|SF)\b|[+-]\s*\d)", piece, re.I)
            if all(map(self.find, ends := piece.split("-"))) and len(ends) > 1:
                yield f"{shown(piece)} may be a range or a list; name each row, with commas between"
            elif start and self.find(start[1]):
                yield f"cannot read {shown(piece)}; a link has a type and a lag, as in SS+2d"
            else:
                yield unknown(kind, name, self.exact if suggest and len(self.exact) <= 500 else ())
