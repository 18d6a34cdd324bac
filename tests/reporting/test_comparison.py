import re
import shutil
import subprocess

import pytest
from attrs import evolve

import cpsched
from cpsched import Status
from cpsched.reporting.comparison import comparison_table
from cpsched.studies.compare.comparison import Comparison
from cpsched.studies.compare.run import Run
from tests.support import case


@pytest.fixture(scope="module")
def comparison():
    base = cpsched.solve(case("cheap-is-slow.json"), method="balas")
    sizes = {"variables": 1234567, "constraints": 7654321, "nonzeros": 123456789, "nodes": 99999}

    def run(instance, method, objective, bound, seconds, lp):
        status = Status.OPTIMAL if objective == bound else Status.FEASIBLE
        values = {"objective": objective, "bound": bound, "seconds": seconds, "status": status}
        return Run(instance, evolve(base, method=method, statistics=sizes, **values), lp)

    runs = (
        run("j10_1 & 50%", "time-disaggregated:highs", 20, 20, 7.0, 18.5),
        run("j10_1 & 50%", "gives_up", 25, 15, 1.0, 12.0),
        run("b", "time-disaggregated:highs", 30, 30, 9.0, None),
        run("b", "gives_up", 30, 30, 8.0, None),
    )
    return Comparison(runs, ())


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([{"horizon": 9}, {}], ["p: horizon 9 in each model."]),
        ([{"modes": 4}], ["p: 4 modes in each model."]),
        ([{"horizon": 9, "modes": 4}] * 2, ["p: horizon 9 and 4 modes in each model."]),
        (
            [{"horizon": 9, "modes": 4}, {"horizon": 7}],
            ["p: horizon 9 and 4 modes for a.", "p: horizon 7 for b."],
        ),
    ],
)
def test_the_notes_give_the_sizes_that_each_method_reports(comparison, sizes, expected):
    base = comparison.runs[0].result
    results = (evolve(base, method="ab"[n], statistics=each) for n, each in enumerate(sizes))
    table = comparison_table(Comparison(tuple(Run("p", each) for each in results), ()), "table")
    assert [note for note in table.notes if note.startswith("p: ")] == expected


def test_the_best_of_each_instance_is_bold_and_giving_up_is_not_fast(comparison):
    latex = comparison_table(comparison, "latex").latex()
    bold = re.findall(r"\\textbf\{(.*?)\}", latex)
    assert sorted(bold) == sorted(["18.500", "20", "20", "0.00", "7.000", "8.000"])
    assert r"\caption{Comparison of 2 methods on 2 instances.}" in latex


@pytest.mark.parametrize(("name", "shown"), [("sets/j10/a.mm", "a.mm"), ("24/7", "24/7")])
def test_a_paper_names_the_file_without_its_folder(comparison, name, shown):
    one = evolve(comparison, runs=(evolve(comparison.runs[0], instance=name),))
    assert comparison_table(one, "latex").caption == f"Comparison of 1 method on {shown}."


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_fits_an_article(comparison, tmp_path):
    tables = (evolve(comparison, runs=comparison.runs[:count]) for count in (2, 4))
    body = "".join(comparison_table(each, "latex").latex() for each in tables)
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{head}\n{body}\\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0 and "Overfull" not in ran.stdout, ran.stdout
