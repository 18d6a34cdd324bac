"""Files as people have them, damaged files, and files past the limits."""

import gzip
import json
import random
import re
import subprocess
import sys
from contextlib import suppress

import pytest

import cpsched
from cpsched import InputError
from cpsched.domain import limits
from cpsched.formats import solutions
from cpsched.formats.documents import parse_document
from cpsched.formats.known_values import lookup
from cpsched.formats.projects import any_format
from cpsched.formats.result_file import read_claim
from cpsched.formats.text import decode
from cpsched.studies.sweep.study import read_study
from tests.support import COMMAND, FULL, SAMPLES, SCENARIOS, WORKSHOP

FILES = [
    WORKSHOP,
    SCENARIOS / "pump-station.toml",
    *(SAMPLES / f"small.{e}" for e in ("mm", "rcp", "prb")),
]
KEYWORDS = r"\b(activities|duration|kind|renewable|demands|jobnr|successors|precedence)\b"
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub("  +", "\t", text).encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "title": lambda text: ("Łódź, plan of 2024\n\n" + text).encode("cp1250"),
    "case": lambda text: re.sub(KEYWORDS, lambda m: m[0].swapcase(), text, flags=re.I).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_every_way_of_saving_gives_the_same_project(path, way, tmp_path):
    copy = tmp_path / f"{path.stem}.dat"
    copy.write_bytes(SAVED[way](path.read_text()))
    assert cpsched.read(copy) == cpsched.read(path)


@pytest.mark.parametrize(
    ("text", "page"),
    [("żółć gęślą", "cp1250"), ("gęślą", "iso8859-2"), ("Größe", "cp1252"), ("tâche à", "cp1252")],
)
def test_a_code_page_is_known_by_its_language(text, page):
    assert decode(text.encode(page)) == text


def test_an_ambiguous_code_page_is_named_and_can_be_settled():
    data = WORKSHOP.read_text().replace("cut", "cięcie").encode("cp1250")
    with pytest.raises(InputError, match=r"line 11: .*cięcie.* in cp1250 or .*ciêcie.*--encoding"):
        any_format.parse(data)
    assert "cięcie" in any_format.parse(data, encoding="cp1250").by_name


JUNK = [
    *(
        b"-1",
        b"2.5",
        b"1e999",
        b"NaN",
        b"true",
        b"null",
        b'"x"',
        b"[]",
        b"{}",
        b"[[1]]",
        b"0",
        b"inf",
    ),
    *(
        b"9" * 5000,
        b"\x00",
        b"\xff",
        b'"\\ud800"',
        b"\n",
        b",",
        b"",
        b"1979-05-27",
        b"{a=1}",
        b"\xc2\xb2",
    ),
    *(b'{"a": 1}', b'["a", []]', b'"1/0"', b'""'),
]


MUTATIONS = 2000 if FULL else 200


def mutations(data):
    rng = random.Random(len(data))
    for _ in range(MUTATIONS):
        parts = re.findall(rb'"[^"\n]*"|\[[^\[\]{}\n]*\]|[\w.]+|\s+|.', data)
        for _ in range(rng.randint(1, 3)):
            at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
            parts[at] = rng.choice(
                [rng.choice(JUNK), rng.choice(JUNK), parts[other], parts[at] * 2]
            )
        mutated = b"".join(parts)
        yield mutated[: rng.randrange(len(mutated) + 1)] if rng.random() < 0.05 else mutated


def refusals(parse, data):
    """How many mutations are refused. Any other exception fails the test."""
    count = 0
    for mutated in mutations(data):
        count += 1
        with suppress(InputError):
            parse(mutated)
            count -= 1
    return count


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_mutated_project_reads_or_raises_the_documented_error(path):
    assert 0 < refusals(any_format.parse, path.read_bytes()) < MUTATIONS


def test_the_other_parsers_under_mutation(tmp_path):
    def through_a_file(read):
        return lambda data: ((tmp_path / "f").write_bytes(data), read(tmp_path / "f"))

    project = cpsched.read(WORKSHOP)
    result = json.dumps(cpsched.solve(project, bounds={"K": 99}).to_dict())
    study = """instances = [{ activities = 2, due = 0.5, seed = [1, 2] }]
        methods = ["interval"]\ntime_limit = 1.5\nlp = true\nmemory_limit = 99\nknown = []\n[grid]
        minimize = ["cost"]\nseed = [1]\nbounds.T = ["110%", 3]\noptions.reduce = [true]
        "resources.R1.capacity" = ["80%", 2]"""
    for parse, text in (
        (through_a_file(lambda path: list(read_claim(path).faults(project))), result),
        (through_a_file(read_study), study),
        (lambda data: lookup.parse(decode(data)), (SAMPLES / "known.csv").read_text("utf-8")),
        (lambda data: lookup.parse(decode(data), "j10opt.mm"), "Par Inst Makespan\n1 2 3\n"),
        (lambda data: solutions.named_values(decode(data), {"a": 0, "b": 1}), "# x\na 1\nb 0\n"),
        (lambda data: parse_document(decode(data)), "a = [1, 2]\n[b]\nc = 1.5\n"),
    ):
        assert 0 < refusals(parse, text.encode()) < MUTATIONS


def activity(number):
    return {"name": f"a{number}", "arc": [number % 2, number % 2 + 1], "modes": [{"duration": 1}]}


TOO_MUCH = {
    "unpacked size": lambda: gzip.compress(b" " * (limits.FILE_BYTES // 4), 1) * 200,
    "nesting": lambda: b'{"a":' + b"[" * 10**7,
    "activities": lambda: b"999999999 1\n1\n",
    "empty activities": lambda: b'{"activities": [' + b"{}," * 15_000_000 + b"{}]}",
    "precedences": lambda: json.dumps({"activities": list(map(activity, range(8000)))}).encode(),
    "digits": lambda: b'{"name": 1' + b"0" * 10**7 + b"}",
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize("what", TOO_MUCH)
def test_past_a_limit_comes_a_refusal_within_a_cap_on_memory(what, tmp_path):
    (tmp_path / "big").write_bytes(TOO_MUCH[what]())
    capped = [
        "sh",
        "-c",
        'ulimit -v 700000; exec "$@"',
        "sh",
        *COMMAND,
        "convert",
        tmp_path / "big",
    ]
    ran = subprocess.run(capped, capture_output=True, text=True, timeout=60)
    assert ran.returncode == 2
    assert "limit of" in ran.stderr
