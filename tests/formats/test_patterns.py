"""Regular expressions that mean the same on every Python, and stay small on large files."""

import ast
import itertools
import re
import tracemalloc

import pytest

from cpsched.domain import limits
from cpsched.domain.errors import InputError
from cpsched.formats.projects import counts, foreign
from cpsched.formats.tables import unpacking
from cpsched.formats.text import ROW_OF_NUMBERS
from tests.support import ROOT


def risky(source):
    """The lines with a possessive group, which Python before 3.11.5 mismatches, or an atomic one.

    An atomic group takes memory for each repeat inside it. A possessive single character is safe.
    """
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.JoinedStr):  # what is filled in may be a group
            text = "".join(p.value if isinstance(p, ast.Constant) else "()" for p in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            text = node.value if isinstance(node.value, str) else node.value.decode("latin-1")
        else:
            continue
        bare = re.sub(r"\[\^?.[^\]]*\]", "x", re.sub(r"\\.", "x", text))
        if re.search(r"(^|\))([*+?]|\{[\d,()]+\})\+|\(\?>", bare):
            yield node.lineno


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ('rb"(?:<c [^<>]*>)++"', True),
        ('"(ab?c)*+"', True),
        ('"(ab)?+"', True),
        ('"(?>a|ab)c"', True),
        ('f"(ab){{1,{most}}}+"', True),
        ('f"^{gap}*+$"', True),
        ('gap + "*+"', True),
        (r'r"\s*+[^)]++\)++[()*+](ab)*"', False),
    ],
)
def test_a_risky_pattern_is_recognised(source, found):
    assert any(risky(source)) == found


def test_the_source_has_no_possessive_or_atomic_group():
    files = [f for top in ("cpsched", "reference", "scenarios") for f in (ROOT / top).rglob("*.py")]
    assert files
    # Parsing is slow, and only a file with one of these marks can hold such a group.
    marked = {f: text for f in files if re.search(r"[*+?}]\+|\(\?>", text := f.read_text("utf-8"))}
    assert [f"{file}:{line}" for file, text in marked.items() for line in risky(text)] == []


def test_a_row_of_numbers_is_numbers_between_gaps():
    def is_row(line):
        words = line.replace(",", " ").split()
        return bool(words) and all(re.fullmatch(r"-?1+(\.1+)?", word) for word in words)

    lines = ["".join(signs) for n in range(7) for signs in itertools.product("1-. ,x", repeat=n)]
    assert ROW_OF_NUMBERS.findall("\n".join(lines)) == list(filter(is_row, lines))
    assert ROW_OF_NUMBERS.findall("2024-01-02\n+1;\t−2.5\xa03\n1+2") == ["+1;\t−2.5\xa03"]


def test_an_escape_neither_ends_a_string_nor_hides_what_follows(monkeypatch):
    monkeypatch.setattr(limits, "ACTIVITIES", 1)
    counts.require_small_text('a = "\\" [[activities]] [[activities]] "')
    for text in ('"\\\\"', "'\\'", '"\\""'):
        with pytest.raises(InputError, match="2 activities"):
            counts.require_small_text(f"a = {text}, modes = [{{ b = {text}, modes = [{{ {text}")


@pytest.mark.parametrize(
    ("text", "minizinc"),
    [
        ('/* a = "\n * b */ n = ["x;", "y"]; % it\'s\nm = 2;', True),
        ("n = 1; /* never closed", True),
        ("/* n = 1; */", False),
        ('n = "a;\nm = 2;', False),
        ("n = " + '"a" ' * 16_000, False),
    ],
    ids=range(5),
)
def test_minizinc_is_known_past_comments_and_strings(text, minizinc):
    assert (foreign.refusal(text.encode(), text) is not None) == minizinc


LONG = 100_000
LONG_RUNS = {
    "numbers": (ROW_OF_NUMBERS.search, "1.5, " * LONG),
    "numbers and a word": (ROW_OF_NUMBERS.search, "1.5, " * LONG + "x"),
    "cells": (lambda run: unpacking._EMPTY_CELLS.sub(b"", run), b'<c r="A1"/>' * LONG),
    "rows": (lambda run: unpacking._EMPTY_ROWS.sub(b"", run), b'<row r="1"/>' * LONG),
    "an open string": (lambda run: counts._texts_as("", run), '"' + 'a\\"\\n' * LONG),
    "an open comment": (lambda run: foreign._MINIZINC_COMMENT.sub("", run), "/* " * LONG),
}


@pytest.mark.parametrize("what", LONG_RUNS)
def test_a_long_run_takes_no_memory_for_each_repeat(what):
    match, run = LONG_RUNS[what]
    tracemalloc.start()
    try:
        match(run)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3 * len(run)
