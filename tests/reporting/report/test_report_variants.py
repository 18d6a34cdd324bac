"""Reports on a criterion that can be negative or 0, and on several variants."""

import pytest
from pytest import approx

from cpsched.reporting.report import plots, prose
from cpsched.reporting.report.page import render, tables
from cpsched.studies.compare.agreement import Answer
from cpsched.studies.sweep.analysis import Analysis
from cpsched.studies.sweep.records import Record
from cpsched.studies.sweep.trends import trend


def run(base, method, value, *, variant="v", bound=None, lp=None, limit=9):
    status = "optimal" if value == bound else "feasible"
    row = {"instance": f"{base} [{variant}]", "project_hash": "", "method": method}
    row |= {"status": status, "objective": value, "bound": bound, "lp_bound": lp, "seconds": 1}
    row |= {"best_known": None, "outdated": False}
    parameters = {"minimize": "net_gain", "time_limit": 9, "seed": 0, "bounds.makespan": limit}
    answer = Answer(method, (value,), bound, status == "optimal")
    return Record(row, parameters, answer, None, {}, varied=(base, variant))


def column(runs, name, header):
    table = tables(Analysis(runs, []), "table", only=name)[name]
    return [row[table.headers.index(header)] for row in table.rows]


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_gaps_of_negative_values_are_by_their_size(unit):
    runs = [run("x", "A", -200 * unit), run("x", "B", -150 * unit), run("x", "C", 100 * unit)]
    assert column(runs, "quality", "gap %") == approx([0, 25, 150])


def test_an_lp_bound_below_a_negative_value():
    assert column([run("x", "A", -200, lp=-220)], "quality", "LP gap %") == [10]


def test_a_miss_of_zero_has_no_gap_but_loses():
    runs = [run("x", "A", 0, bound=0), run("x", "B", 3, bound=-1)]
    assert column(runs, "summary", "gap %") == [0, None]
    assert column(runs, "gap-pairs", "wins") == [1]
    assert "1 run of B that missed a best value of 0" in prose.cautions(Analysis(runs, []))[0]


@pytest.mark.parametrize(("claimed", "found"), [(0, -1), (-5, -6), (1, 0)])
def test_a_false_optimum_is_noticed_within_its_variant_alone(claimed, found):
    proof = run("x", "A", claimed, bound=claimed)
    assert len(Analysis([proof, run("x", "B", found)], []).disagreements()) == 1
    others = [run("x", "B", found, variant="w"), run("x", "B", claimed + 1, bound=found)]
    assert not Analysis([proof, *others], []).disagreements()


def test_the_variants_of_a_file_count_once_in_a_pair():
    runs = [run("x", m, value, variant=v) for v in "vw" for m, value in (("A", -2), ("B", -1))]
    assert column(runs, "gap-pairs", "variant") == ["v", "w", "all"]
    assert column(runs, "gap-pairs", "wins") == [1, 1, 1]


def test_no_line_is_a_mean_over_variants():
    runs = [
        run(f"j/{n}", "A", sign * (limit + n), variant=variant, limit=limit)
        for variant, sign in (("v", -1), ("w", 1))
        for n in range(5)
        for limit in (10, 20)
    ]
    analysis = Analysis(runs, ["bounds.makespan"])
    lines = trend(analysis, "bounds.makespan", runs).lines
    assert lines == {"mean [v]": {10: -12, 20: -22}, "mean [w]": {10: 12, 20: 22}}
    few = [r for r in runs if r.base == "j/0"]
    axes = plots.against(Analysis(few, ["bounds.makespan"]), "bounds.makespan").axes[0]
    legend = axes.get_legend()
    assert legend.get_title().get_text() == "variant"
    assert [text.get_text() for text in legend.texts] == ["v", "w", "not proved optimal"]
    assert axes.get_ylim()[0] < -20
    assert "had the variant [v] or [w]" in render(analysis, "table", "")


def test_a_legend_keeps_long_names_apart():
    variants = [f"{'x' * 44} {middle} {'y' * 44}" for middle in "vw"]
    runs = [run("x", "A", 1, variant=v, bound=1, limit=n) for v in variants for n in (1, 2)]
    axes = plots.against(Analysis(runs, ["bounds.makespan"]), "bounds.makespan").axes[0]
    assert [text.get_text()[0] for text in axes.get_legend().texts] == ["v", "w"]
