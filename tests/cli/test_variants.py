"""--rule, --criterion and --variant. In TINY, a takes 1 period or 2, and b takes 2, in turn."""

import io
import json
import pickle
import shlex
from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.cli import main
from cpsched.studies.variant import Variant
from tests.cli.test_every_method import TINY

SLOW = ("--rule", "mode('a') == 2")
GAIN = ("--criterion", "net_gain 2=finish('b') - 10")
QUICK = ("-m", "interval", "--workers", 1)
SOURCE = """from attrs import evolve
print("loading")
def variant(project):
    print("varying")
    return evolve(project, rules={**project.rules, "added 1": "mode('a') == 2"})
"""


@pytest.fixture
def run(cli, monkeypatch):
    Path("p.json").write_text(json.dumps(TINY))
    Path("v.py").write_text(SOURCE)
    commands = main.COMMANDS

    def call(name, *arguments):
        monkeypatch.setattr(main, "COMMANDS", {name: commands[name]})
        return cli(name, "p.json", *arguments)

    return call


def test_a_variant_travels_without_its_file_and_replaces_no_rule(run):
    sent = pickle.dumps(Variant.of(["makespan >= 5"], [("x", "cost")], ["v.py"]))
    Path("v.py").unlink()
    project = pickle.loads(sent).apply(cpsched.read("p.json"))
    assert dict(project.rules) == {"added 1": "mode('a') == 2", "added 2": "makespan >= 5"}
    assert dict(project.criteria) == {"x": "cost"}


def test_what_a_file_prints_stays_out_of_the_document(run):
    ran = run("solve", "--variant", "v.py", "--json", *QUICK)
    assert (ran.json["objective"], ran.err) == (4, "loading\nvarying\n")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("variant = 3", "must define a function variant(project)"),
        ("def variant(p):\n    1/0", "v.py, line 2: ZeroDivisionError"),
        ("def variant(p:\n", "v.py, line 1: SyntaxError"),
        ("raise SystemExit(0)", "v.py, line 1: SystemExit"),
        ("def variant(p): pass", "must return a project, but it returned nothing"),
        ("def variant(p): return {}", "a value of type dict"),
        (SOURCE.replace("'a'", "'c'"), "the variant v.py: rule 'added 1'"),
    ],
)
def test_mistakes_in_a_file(run, source, message):
    Path("v.py").write_text(source)
    ran = run("info", "--variant", "v.py")
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "--variant", "w.py"], "w.py: there is no such variant file"),
        (["info", "--criterion", "makespan == 3"], "expected NAME=TEXT"),
        (["info", "--criterion", "a b=1", "--criterion", "A-B=2"], "called 'A-B' already"),
        (["info", "--criterion", "x=1", "--criterion", "x=2"], "called 'x' already"),
        (["solve", *GAIN, "--bound", "net_gian 2<=1"], "did you mean 'net_gain 2'"),
        *(
            ([command, "--variant", "v.py", "-o", "v.py"], "would overwrite an input")
            for command in ("solve", "pareto", "explain", "compare", "export", "convert")
        ),
    ],
)
def test_refusals(run, arguments, message):
    ran = run(*arguments)
    assert ran.status == 2
    assert message in ran.err
    assert Path("v.py").read_text() == SOURCE


def test_a_negative_bound_and_the_hint_that_repeats_the_flags(run):
    flags = ["--variant", "v.py", *SLOW, *GAIN, "--bound", "NET_GAIN 2<=-9"]
    ran = run("solve", *flags, *QUICK)
    assert ran.status == 1
    assert shlex.split(ran.err.partition("cpsched explain")[2]) == ["p.json", *flags]


def test_a_result_is_not_taken_for_one_of_the_plain_project(run, monkeypatch):
    assert "with 1 rule" in run("solve", *SLOW, *QUICK, "-o", "r.json").out
    for same in (SLOW, ("--variant", "v.py")):
        ran = run("check", "r.json", *same)
        assert "It meets the project's 1 rule." in ran.out
        assert "warning" not in ran.err
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(Path("r.json").read_bytes())))
    for source in ("r.json", "-"):
        ran = run("check", source)
        assert ran.status == 0
        assert "found for the variant --rule \"mode('a') == 2\"" in ran.err
    ran = run("certify", "r.json", "-o", "proof")
    assert (ran.status, ran.out) == (2, "")
    assert "Give the same project and flags" in ran.err
    run("convert", "q.toml", *SLOW)
    cpsched.write(cpsched.read("q.toml"), "p.json")
    assert run("check", "r.json").err == ""


def test_check_takes_a_bound_on_an_own_criterion(run):
    run("solve", *GAIN, "--minimize", "net_gain 2", "--bound", "T<=9", *QUICK, "-o", "r.json")
    ran = run("check", "r.json", *GAIN, "--bound", "2*net_gain 2<=-16", "--json")
    assert (ran.json["criteria"]["net_gain 2"], ran.json["criteria"]["2*net_gain 2"]) == (-8, -16)
    assert run("check", "r.json", *GAIN, "--bound", "net_gain 2<=-9").status == 1


def test_info_claims_no_horizon_for_a_variant(run):
    plain, late = run("info", "--json").json, ("--rule", "start('a') >= 50")
    facts = run("info", *late, "--json").json
    assert facts["safe_horizon"] is facts["modes_after_reduction"] is None
    assert facts["plain_project"]["safe_horizon"] == plain["safe_horizon"] < 50
    text = run("info", *late, *GAIN).out
    assert all(part in text for part in ("safe horizon *", late[1], "finish('b') - 10"))


def test_own_criteria_in_tables_and_pictures(run):
    goal = [*GAIN, "--minimize", "net_gain 2", "--bound", "T<=9", "--workers", 1]
    run("solve", *goal, "-m", "interval", "--gantt", "g.svg")
    assert "net_gain 2 = -8" in Path("g.svg").read_text()
    ran = run("compare", *goal, "--methods", "interval", "--format", "latex", "--plot", "c.svg")
    assert r"minimise net\_gain 2" in ran.out
    assert "& $-$8 & $-$8 & 0.00" in ran.out
    assert ">net_gain 2<" in Path("c.svg").read_text()


def test_a_gap_below_zero_is_positive_and_at_zero_undefined(run):
    from cpsched.reporting.comparison import comparison_table

    comparison = cpsched.compare(cpsched.read("p.json"), methods="interval", workers=1)
    (first,) = comparison.runs
    runs = [evolve(first, result=evolve(first.result, objective=v, bound=-10)) for v in (-8, 0)]
    table = comparison_table(evolve(comparison, runs=tuple(runs)), "table")
    assert [row[table.headers.index("gap %")] for row in table.rows] == [25, None]
    assert "an objective of 0 has none" in table.plain()


def test_a_variant_file_that_drops_a_rule_is_warned_of():
    source = b"from attrs import evolve\nvariant = lambda project: evolve(project, rules={})"
    project = Variant(rules=("makespan >= 0",)).apply(cpsched.generate(seed=1, activities=2))
    with pytest.warns(UserWarning, match="drops 1 rule of the project, such as 'added 1'"):
        Variant(files=(("v.py", source),)).apply(project)
