"""The XML as a tree, whose fields are read by their type. A bad value is named with its place."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from typing import NoReturn

from attrs import define, field

from cpsched.domain import limits
from cpsched.domain.errors import InputError, shown
from cpsched.domain.numbers import Exact, exact, simplest
from cpsched.formats.projects.counts import require_at_most
from cpsched.formats.text import decode

_HEAD = 1 << 16
_ROOT = re.compile(r"<(\w++:)?Project\b[^<>]*schemas\.microsoft\.com/project")
_DECLARED = re.compile(rb"""\s*+<\?xml[^<>]*encoding\s*+=\s*+["']([\w.-]+)""")
_AMOUNT = r"([0-9]{1,15}(?:\.[0-9]{1,20})?)"
_DURATION = re.compile(rf"P(?:0+[YMD]){{0,3}}T(?=.)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?")
_FLAGS = {"0": False, "false": False, "1": True, "true": True}


@define(eq=False)
class Node:
    tag: str
    parent: "Node | None" = field(repr=False)
    content: str = ""
    children: dict[str, list["Node"]] | None = None

    def all(self, path: str) -> Iterator["Node"]:
        tag, _, rest = path.partition("/")
        for child in (self.children or {}).get(tag, ()):
            yield from child.all(rest) if rest else [child]

    def text(self, path: str) -> str:
        texts = {node.content.strip() for node in self.all(path)}
        if len(texts) > 1:
            raise InputError(f"{self.place}: {path} is given twice; remove one")
        return texts.pop() if texts else ""

    @property
    def name(self) -> str:
        return " ".join(re.sub("[\x7f-\x9f]", " ", self.text("Name")).split())

    @property
    def place(self) -> str:
        if self.parent is None:
            return "the project"
        for tag in ("Name", "UID"):
            for node in self.all(tag):
                if self.tag in ("Task", "Resource", "Assignment", "Calendar"):
                    return f"{self.tag.lower()} {shown(node.content.strip())}"
        return self.parent.place

    def refuse(self, path: str, wanted: str) -> NoReturn:
        given = f"not {shown(text)}" if (text := self.text(path)) else "but is missing"
        raise InputError(f"{self.place}: {path} must be {wanted}, {given}")

    def flag(self, path: str, default: bool = False) -> bool:
        if (text := self.text(path).lower()) and text not in _FLAGS:
            self.refuse(path, "0 or 1")
        return _FLAGS.get(text, default)

    def number(self, path: str, default: Exact | None = None) -> Exact:
        """Without a default the field is required, as it is for `whole`."""
        value = exact(text) if (text := self.text(path)) else default
        if value is None or not -limits.MAGNITUDE <= value <= limits.MAGNITUDE:
            self.refuse(path, "a number of up to 15 digits, as in 1.5")
        return value

    def whole(self, path: str, default: int | None = None, among: range | None = None) -> int:
        value = exact(text) if (text := self.text(path)) else default
        if not isinstance(value, int) or (among and value not in among):
            self.refuse(path, f"from {among[0]} to {among[-1]}" if among else "a whole number")
        return value

    def minutes(self, path: str) -> Exact:
        if not (parts := _DURATION.fullmatch(self.text(path))):
            self.refuse(path, "hours, minutes and seconds, as in PT8H0M0S")
        hours, minutes, seconds = (Fraction(part or 0) for part in parts.groups())
        return simplest(60 * hours + minutes + seconds / 60)

    def moment(self, path: str) -> datetime:
        """Microsoft Project knows no time zones, so one that another program adds is dropped."""
        found = None
        if re.match(r"(19|2\d)\d\d-\d\d-\d\d[T ]\d\d:", text := self.text(path)):
            with suppress(ValueError):
                found = datetime.fromisoformat(text).replace(tzinfo=None)
        return found or self.refuse(path, "a date with its time, as in 2027-01-04T08:00:00")


class _Builder:
    """Takes the parser's events, and stops it at a limit."""

    def __init__(self) -> None:
        self.open, self.count = [Node("", None)], 0
        self.pieces: list[str] = []

    def start(self, tag: str, attributes: object) -> None:
        self.count += 1
        require_at_most(self.count, "XML elements", limits.DOCUMENT_ITEMS)
        require_at_most(len(self.open), "levels of nesting", limits.NESTING)
        parent = self.open[-1]
        node = Node(tag.rpartition("}")[2], parent if parent.tag else None)
        parent.children = parent.children or {}
        parent.children.setdefault(node.tag, []).append(node)
        self.open.append(node)
        self.pieces.clear()

    def data(self, text: str) -> None:
        self.pieces.append(text)

    def end(self, tag: str) -> None:
        self.open.pop().content = "".join(self.pieces)
        self.pieces.clear()

    def close(self) -> Node:
        return self.open[0]


def recognises(data: bytes) -> bool:
    """Without its zero bytes, the markup is ASCII in any encoding."""
    head = data[:_HEAD].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xfe\xff \t\r\n")
    is_bare = re.search(r"<Project>", head) and re.search(r"<Tasks>\s*+<Task>", head)
    return head.startswith("<") and bool(_ROOT.search(head) or is_bare)


def parse(data: bytes, encoding: str | None) -> Node:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    declared = match[1].decode() if (match := _DECLARED.match(data)) else "utf"
    # An editor that saves in another encoding leaves the declaration, so Unicode is told by sight.
    text = decode(data, encoding or (None if declared.lower().startswith("utf") else declared))
    builder = _Builder()
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    try:
        parser.feed(text.lstrip())
        parser.close()
    except DefusedXmlException:
        raise InputError(
            "the XML has a DOCTYPE, which could define entities and is refused; remove it"
        ) from None
    except ParseError as error:
        raise InputError(f"the XML is damaged or cut off ({error}); export it again") from None
    for root in builder.close().all("Project"):
        return root
    raise InputError("the XML holds a Project inside something else; save that element alone")
