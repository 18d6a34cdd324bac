"""A warning when an output's name suggests another format than the one written."""

from pathlib import Path

import pytest

from tests.support import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the text")

SMALL = SAMPLES / "small.mm"
QUICK = [SMALL, "--method", "balas"]
COMPARE = ["compare", SMALL, "--methods", "balas"]


@pytest.mark.parametrize(
    ("arguments", "name", "written", "suggested", "start"),
    [
        (["solve", *QUICK], "plan.xml", "JSON", "XML", "{"),
        (["solve", *QUICK], "plan.TXT", "JSON", "plain text", "{"),
        (["solve", *QUICK], "plan.json.gz", "JSON", "a compressed file", "{"),
        (["explain", *QUICK], "why.csv", "JSON", "CSV", "{"),
        (["pareto", *QUICK], "front.xlsx", "plain text", "an XLSX workbook", ""),
        (COMPARE, "runs.html", "plain text", "HTML", "method"),
        ([*COMPARE, "--format", "csv"], "runs.json", "CSV", "JSON", "instance,"),
        (["convert", SMALL, "--format", "json"], "p.toml", "JSON", "TOML", "{"),
        (["generate", "--format", "json"], "p.mm", "JSON", "PSPLIB", "{"),
        (["example", "workshop"], "p.toml", "JSON", "TOML", "{"),
        (["export", SMALL, "--format", "MPS"], "m.lp", "MPS", "the LP format", "*"),
    ],
)
def test_a_misleading_name_is_written_with_a_warning(
    cli, arguments, name, written, suggested, start
):
    ran = cli(*arguments, "--output", name)
    warning = f"warning: {name} was written as {written}, though its name suggests {suggested}.\n"
    assert (ran.status, ran.err.count(warning)) == (0, 1)
    assert "warning" not in ran.out
    assert Path(name).read_text("utf-8-sig").startswith(start)


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        (["solve", *QUICK], "plan.JSON plan.csv plan.xlsx plan j30.1 plan.out -"),
        (COMPARE, "c.json c.csv c.md c.tex c.txt"),
        ([*COMPARE, "--format", "csv"], "c.csv c.txt"),
        (["convert", SMALL, "--format", "psplib"], "p.mm p.sm p.txt"),
        (["example", "kitchen"], "k.csv k.xlsx k.json"),
        (["export", SMALL, "--method", "interval", "--format", "txt"], "m.pbtxt m.txt"),
    ],
)
def test_a_name_that_fits_or_suggests_nothing_gets_no_warning(cli, arguments, names):
    for name in names.split():
        ran = cli(*arguments, "--output", name)
        assert (ran.status, "suggests" in ran.err) == (0, False), name
