import csv
import io
from xml.etree import ElementTree

import pytest

import cpsched
from cpsched import Activity, Mode, Project, Renewable
from cpsched.reporting.table import Table
from tests.support import SCENARIOS

NAMES = ["<script>", "=1+1", "a_b%", "$x^$ [red]|"]
TABLE = Table(["name", "value"], [[name, -1] for name in NAMES])


def test_text_stays_text_in_tables():
    rows = list(csv.reader(io.StringIO(TABLE.csv())))
    assert rows[1:] == [["<script>", "-1"], ["'=1+1", "-1"], ["a_b%", "-1"], [NAMES[3], "-1"]]
    assert r"a\_b\% & $-$1" in TABLE.latex()
    assert r"\textless{}script\textgreater{}" in TABLE.latex()
    assert r"| &lt;script&gt; | -1 |" in TABLE.markdown()
    assert r"\$x^\$ \[red\]\|" in TABLE.markdown()
    assert all(name in TABLE.plain() for name in NAMES)


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_text_stays_text_in_the_gantt_chart(tmp_path):
    activities = [Activity(name, [Mode(n, {"$$": 1})]) for n, name in enumerate(NAMES)]
    project = Project(resources=[Renewable("$$", 1)], activities=activities)
    cpsched.gantt(project, cpsched.solve(project), tmp_path / "chart.svg")
    assert set(NAMES) <= set(svg_texts(tmp_path / "chart.svg"))


@pytest.mark.parametrize(
    ("form", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_chart_has_a_panel_for_every_limit(tmp_path, form, magic):
    project = cpsched.read(SCENARIOS / "pump-station.toml")
    figure = cpsched.gantt(project, cpsched.solve(project), tmp_path / f"chart.{form}")
    assert (tmp_path / f"chart.{form}").read_bytes().startswith(magic)
    assert [axes.get_ylabel() for axes in figure.axes[1:]] == [
        *("lathe", "fitters\nheld", "power\nheld"),
        *("contractors\nconsumed", "steel\nconsumed", "power\nconsumed"),
    ]
