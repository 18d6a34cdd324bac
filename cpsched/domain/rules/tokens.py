"""Cuts a text into numbers, names, quoted names and signs, and words a mistake at a place."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from cpsched.domain.errors import InputError

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][+-]?[0-9]+)?)
      | (?P<word>\w+)
      | (?P<quoted>'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*")
      | (?P<sign><=|>=|==|!=|\*\*|&&|\|\||=[<>]|<>|\S)
      | (?P<end>\Z)
    )""",
    re.X,
)
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5}|['\"\\])")
_SHOWN = 24  # characters on each side of a mistake


class Token(NamedTuple):
    kind: str
    text: str
    place: int


def tokens(text: str) -> Iterator[Token]:
    """The last is of the kind "end"."""
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or "end"
        yield Token(kind, match[kind], match.start(kind))


def unquoted(token: Token) -> str:
    """With the escapes that Python's `repr` can write in a name."""
    inner = token.text[1:-1]
    return _ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if m[1][1:] else m[1], inner)


def at_place(text: str, place: int, problem: str) -> str:
    first, stop = max(0, place - _SHOWN), place + _SHOWN
    near = f"{'...' * bool(first)}{text[first:place]} >>> {text[place:stop]}"
    near = " ".join(near.split()) + "..." * (stop < len(text))
    safe = "".join("?" if unicodedata.category(c)[0] == "C" else c for c in near)
    return f"character {place + 1}: {problem} (in: {safe})"


def mistake(text: str, place: int, problem: str) -> InputError:
    return InputError(at_place(text, place, problem))
