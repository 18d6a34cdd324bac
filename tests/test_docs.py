"""Runs the examples in the manual, and holds them to the output shown.

Every page is run from top to bottom in an empty folder, and so is each recipe by itself. The
README, the tutorial and the recipes must make every file that they use. Other pages may assume the
example that the README writes.

- A block whose first line is a comment such as `# roof.toml` or `# cut.py` is saved as that file.
- A `console` block is run. It must show all that is printed, with `...` for lines left out.
- A `python` block is run. If the next block is `text`, that is what it must print.
- An `sh` block is not run, but unpacking a PSPLIB set there takes the set from CPSCHED_DATA.
"""

import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import pytest

import cpsched
from cpsched.cli.main import COMMANDS
from tests.support import ROOT, data

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
THE_ANSWER_IS_NO = r"^(There is no schedule|infeasible \(|Not valid|DISAGREEMENT)"
SELF_CONTAINED = ("README.md", "tutorial.md", "recipes.md")
NEEDS_A_CLUSTER = "dask_jobqueue"


def blocks(text):
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)


def lessons():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for part in re.split(r"^## ", text, flags=re.M) if page.name == "recipes.md" else [text]:
            found = [block for block in blocks(part) if NEEDS_A_CLUSTER not in block[1]]
            if any(language in ("console", "python") for language, _ in found):
                title = part.splitlines()[0].lstrip("# ")
                yield pytest.param(page, found, id=f"{page.stem}: {title}")


def steady(text):
    """The lines without what changes from run to run: times, counts of work, column widths."""
    lines, headings = [], []
    for line in re.sub(r"\d+ solves, |[\d.]+ s\)", "", text).strip().splitlines():
        cells = re.split(r"\s{2,}| & ", re.sub(r"-{3,}", "---", line.strip()))
        if any(cell.endswith(" s") for cell in cells):
            headings = cells
        elif len(cells) == len(headings):
            cells = [
                "*" if heading.endswith(" s") or heading == "nodes" else cell
                for heading, cell in zip(headings, cells, strict=True)
            ]
        elif not line:
            headings = []
        lines.append("  ".join(cells))
    return lines


def shows(shown, printed):
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in steady(shown)
    )
    return re.fullmatch(pattern, "".join(line + "\n" for line in steady(printed))) is not None


def type_in(command, shown, cli):
    program, *arguments = shlex.split(command, comments=True)
    if program == "cat":
        return Path(*arguments).read_text(encoding="utf-8")
    assert program == "cpsched", command
    ran = cli(*arguments)
    refused = re.search(r"^error: ", shown, re.M)
    assert ran.status == (2 if refused else bool(re.search(THE_ANSWER_IS_NO, shown, re.M))), ran
    return ran.out + ran.err


@pytest.mark.parametrize(("page", "lesson"), list(lessons()))
def test_the_examples_print_what_is_shown(page, lesson, cli, capsys):
    if page.name not in SELF_CONTAINED:
        cli("example", "pump-station")
    names = {}
    for (language, block), (next_language, next_block) in pairwise([*lesson, ("", "")]):
        if saved := re.match(r"# (\S+\.(?:toml|py))\n", block):
            Path(saved[1]).write_text(block, encoding="utf-8")
        elif language == "sh":
            for name, folder in re.findall(r"^unzip -j (\w+)\.mm\.zip -d (\w+)$", block, re.M):
                shutil.copytree(data(f"psplib/{name}"), folder)
        elif language == "python":
            exec(block, names)
            printed = capsys.readouterr().out
            assert next_language != "text" or shows(next_block, printed), printed
        elif language == "console":
            assert block.startswith("$ "), block
            for step in re.split(r"^\$ ", block.replace(" \\\n  ", " "), flags=re.M)[1:]:
                command, shown = step.split("\n", 1)
                printed = type_in(command, shown, cli)
                assert shows(shown, printed), f"$ {command}\n{printed}"


@pytest.mark.parametrize(
    ("shown", "same"),
    [
        ("method  gap %  time s\nauto    1.500  12.345\ndone\n", True),
        ("...\ndone\n", True),
        ("method  gap %  time s\nauto  1.600  0.010\ndone\n", False),
        ("method  gap %  time s\ndone\n", False),
        ("done\n...\n", False),
    ],
)
def test_only_times_and_marked_omissions_may_differ(shown, same):
    assert shows(shown, "method  gap %  time s\nauto  1.500  0.010\ndone\n") == same


def test_the_citation_names_this_version():
    assert f"\nversion: {cpsched.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"cpsched, version {cpsched.__version__}." in PAGES[0].read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_command_and_public_name_is_in_the_manual():
    commands, api = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("commands.md", "api.md")
    )
    assert [name for name in COMMANDS if f"`{name}" not in commands] == []
    assert [name for name in cpsched.__all__ if name not in api or not getattr(cpsched, name)] == []
