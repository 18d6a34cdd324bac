"""The Predecessors cell: a list such as `Plaster FS+2, Wiring`.

A name may itself hold a comma, so the list is split wherever that leaves known names.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from attrs import frozen

from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.validity.values import amount
from cpsched.formats.tables.sheet import folded

_SEPARATOR = re.compile(r"([,;\n])")
_LINK = re.compile(
    r'(?<=[\s\d"])(FS|SS|FF|SF)(?:\s*+([+\-−–])\s*+([0-9]{1,30})\s*+(?:d|days?)?)?$', re.I
)
_NONE = ("-", "–", "—", "none")


@frozen
class Item:
    name: str
    type: str = "FS"
    lag: int | None = None

    @property
    def is_link(self) -> bool:
        return self.type != "FS" or self.lag is not None


class Names:
    """A project's activities, as a person may spell them."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(names)
        alike = Counter(map(folded, self.exact))
        self.loose = {key: name for name in self.exact if alike[key := folded(name)] == 1}
        self.most_pieces = max((len(_SEPARATOR.findall(x)) + 1 for x in self.exact), default=1)
        self.awkward = any(
            re.search('[,;"]', name) or _LINK.search(name) or folded(name) in _NONE
            for name in self.exact
        )

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self.loose.get(folded(text))

    def spell(self, items: Iterable[Item]) -> str:
        def spelled(item: Item) -> str:
            name = '"' + item.name.replace('"', '""') + '"' if self.awkward else item.name
            return f"{name} {item.type}{item.lag or 0:+}" if item.is_link else name

        return ", ".join(map(spelled, items))

    def items(self, text: str) -> list[Item]:
        if folded(text) in _NONE and self.find(text.strip()) is None:
            return []
        parts = _SEPARATOR.split(text)
        count = len(parts) // 2 + 1
        # For the list from each piece on: in how many ways it reads, and how one of them begins.
        ways = [0] * count + [1]
        first: dict[int, tuple[Item | None, int]] = {}
        for i in reversed(range(count)):
            if not parts[2 * i].strip():
                ways[i], first[i] = ways[i + 1], (None, i + 1)
                continue
            for j in range(i + 1, min(count, i + self.most_pieces) + 1):
                if ways[j] and (item := self._item("".join(parts[2 * i : 2 * j - 1]))):
                    ways[i], first[i] = min(2, ways[i] + ways[j]), (item, j)
        if ways[0] == 0:
            raise InputError(*self._unknown(parts[::2]))
        if ways[0] > 1:
            raise InputError(f'{shown(text)} is ambiguous: put each name in quotes, as in "a, b"')
        found, i = [], 0
        while i < count:
            item, i = first[i]
            found += [item] if item else []
        if problems := [p for x in found for p in amount("lag", x.lag or 0, signed=True)]:
            raise InputError(*problems)
        return found

    def _item(self, text: str) -> Item | None:
        text = text.strip()
        if (name := self._name(text)) is not None:
            return Item(name)
        link = _LINK.search(text)
        if link is None or (name := self._name(text[: link.start()].strip())) is None:
            return None
        lag = None if link[3] is None else int(link[3]) * (1 if link[2] == "+" else -1)
        return Item(name, link[1].upper(), lag)

    def _name(self, text: str) -> str | None:
        inner = text[1:-1]
        quoted = inner and text[0] == text[-1] == '"' and '"' not in inner.replace('""', "")
        return (quoted and self.find(inner.replace('""', '"'))) or self.find(text)

    def _unknown(self, pieces: list[str]) -> Iterator[str]:
        for piece in (p.strip() for p in pieces if p.strip() and not self._item(p)):
            link = _LINK.search(piece)
            name = piece[: link.start()].strip() if link else piece
            start = re.match(r"(.{1,200}?)\s*(?:(?:FS|SS|FF|SF)\b|[+-]\s*\d)", piece, re.I)
            if start and self.find(start[1]):
                yield f"cannot read {shown(piece)}; a link has a type and a whole lag, as in SS+2"
            else:
                yield unknown("predecessor", name, self.exact if len(self.exact) <= 500 else ())
