"""What a heading or a row's name means in a project's table."""

import re
from functools import lru_cache

from attrs import frozen

from cpsched.formats.tables import vocabulary
from cpsched.formats.tables.sheet import Cell, Row, folded, plain
from cpsched.formats.tables.table import NAME_HEADINGS, Layout
from cpsched.formats.tables.units import WORKING, unit_named

# These mean the same in every table, and so they are the ones that are written.
RESERVED = Layout(
    {
        "name": NAME_HEADINGS,
        "predecessors": ("predecessors", "predecessor"),
        "mode": ("mode", "mode name"),
        "duration": ("duration",),
        "cost": ("cost",),
        "release": ("release", "release date"),
        "due": ("due", "due date"),
        "deadline": ("deadline",),
        "weight": ("weight",),
    },
    required=("name", "duration"),
    wanted="Activity (or Task, or Name) and Duration",
)
WRITTEN = ("Activity", "Predecessors", "Mode", "Duration")
LIMITS = Layout({"capacity": ("capacity",), "budget": ("budget",), "cost": ("unit cost",)}, (), "")
TOTALS = re.compile(r"(?:(?:grand |sub-?)?totals?|sum):?", re.I)
RESULTS = re.compile(
    r"(?:(?:total |project )+(?:duration|cost|time|length|days|weeks|hours)|critical path|makespan)"
    r"(?: \(\w+\))?(?::.*)?",
    re.I,
)
PART = re.compile(r"(?:(?:sub[- _]?)?(?:task|activity)|operation|step)s?(?:[ _]name)?")
"""A heading under which the parts of a larger task may stand."""
TITLE_PREFIX = "Project: "
ORDER = ("predecessors", "successors")

_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[0-9]+|[#№]|n°|[^\W\d_]+")
_WORKED = re.compile(r"%|\b(?:baseline|actual|remaining|variance|slack|float)\b")
_COUNT = re.compile(r"(?:#|n|no|nr|num|number|count)\b|.* count$")
_NONE = frozenset(map(folded, (*vocabulary.NONE.split(), *vocabulary.NONE_PHRASES)))


def is_none(cell: Cell) -> bool:
    return folded(cell.text) in _NONE


def is_written(header: Row) -> bool:
    """In a table that cpsched wrote, a name such as 1.1 or Project cost is only a name."""
    return tuple(cell.text for cell in header.cells.values())[: len(WRITTEN)] == WRITTEN


def _words(text: str) -> list[str]:
    return [word.removesuffix("s") if len(word) > 3 else word for word in _WORD.findall(text)]


_FILLER = frozenset(_words(plain(vocabulary.FILLER)))


def _spellings() -> dict[str, tuple[str, int]]:
    found: dict[str, tuple[str, int]] = {}
    for kind, text in vocabulary.HEADINGS.items():
        for rank, group in enumerate(text.split(";"), 1):
            for words in (_words(plain(spelling)) for spelling in group.split(",")):
                for key in (" ".join(sorted(words)), "".join(words)):
                    found.setdefault(key, (kind, rank))
    return found


_SPELLINGS = _spellings()


@frozen
class Heading:
    kind: str = ""
    """A key of the vocabulary, "count" for a number of predecessors or successors, or empty."""
    rank: int = 0
    """The least is the surest, and that of a reserved heading is not positive."""
    unit: str = ""


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:100]).replace("_", " "))
    spaced = WORKING.sub("", spaced) if re.search(r"ing day|work day|ness day", spaced) else spaced
    spaced = spaced.replace("(s)", "").replace("calendar ", "")
    bare, asides = _words(_ASIDE.sub(" ", spaced)), _words(" ".join(_ASIDE.findall(spaced)))
    timed = [w for w in bare[bare[:1] == ["min"] :] if len(w) > 1 and _unit(w)]
    timed = timed or [word for word in bare[1:] if word in ("d", "h", "w", "m")]
    said = [word for word in asides if word not in _FILLER] or timed
    # What is not understood, such as "half days", stays as a unit that converts to no other.
    unit = (_unit(said[0]) if len(said) == 1 else None) or " ".join(said)
    if reserved := RESERVED.meaning(text):
        return Heading(reserved[0], reserved[1] - len(NAME_HEADINGS), unit)
    rest = [word for word in bare if word not in timed]
    if "cost" in rest and re.search(r"/|\bper\b", spaced):
        return Heading("crash-rate" if "crash" in spaced else "", 1, unit)
    found = _known(bare + asides) or _known(bare) or (timed and _known(rest))
    if timed and set(rest) <= _FILLER | {"no", "number", "#"} and not _known(bare):
        found = None if re.match(r"(?:day|week|month|year)\b", spaced) else ("duration", 2)
    if found and found[0] == "name" and asides and not _known(bare + asides):
        found = ("name", found[1] + 1)
    kind, rank = found or _composed(rest, spaced)
    return Heading(kind, rank, unit)


def _unit(word: str) -> str | None:
    return unit_named(word) or (unit_named(word + "s") if len(word) > 2 else None)


def _known(words: list[str]) -> tuple[str, int] | None:
    for kept in (words, [word for word in words if word not in _FILLER]):
        if found := _SPELLINGS.get(" ".join(sorted(kept))) or _SPELLINGS.get("".join(kept)):
            return found
    return None


def _composed(words: list[str], text: str) -> tuple[str, int]:
    """Such as Predecessor IDs, Duration 2 or Optimistic Time."""

    def without(*dropped: str) -> str:
        found = _known([w for w in words if w not in dropped and not w.isdigit()])
        return found[0] if found else ""

    if _WORKED.search(text):
        return "worked", 1
    keys = ("id", "ids", "code", "name", "wbs", "unique", "uid", "detail", "row", "relationship")
    if (kind := without(*keys, "#", "n", "no", "nr", "num", "number", "count")) in ORDER:
        return "count" if _COUNT.match(text) else kind, 1
    if without("time", "duration", "estimate", "tiempo", "tempo", "duree") == "estimate":
        return "estimate", 1
    numbers = [word for word in words if word.isdigit()]
    if len(numbers) == 1 and (kind := without("mode", "option")) in ("duration", "cost"):
        return kind if numbers == ["1"] else f"crash-{kind}", 2
    if len(numbers) == 1 and kind in ("resources", "crash-duration", "crash-cost"):
        return kind, 1
    return "", 0


@frozen
class _Usual(Layout):
    """Knows every usual spelling, and takes an ID or an event for a name."""

    def meaning(self, text: str) -> tuple[str, int] | None:
        if given := next((k for k, s in self.headings.items() if folded(text) in s), None):
            return given, 0
        known = heading(text)
        kind = "name" if known.kind in ("id", "from") else known.kind
        return (kind, known.rank) if kind else None


def usual(columns: dict[str, str]) -> Layout:
    """With the headings that the user has given a role."""
    given = {r: tuple(folded(h) for h in columns if columns[h] == r) for r in columns.values()}
    return _Usual(given, RESERVED.required, RESERVED.wanted)
