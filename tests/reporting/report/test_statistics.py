"""Small tables of runs, whose statistics are worked out in the comments."""

import math
import random
from itertools import product

import pytest
from attrs import evolve
from matplotlib.figure import Figure
from pytest import approx

from cpsched.formats.known_values.lookup import Known
from cpsched.reporting.report import plots
from cpsched.reporting.report.page import render, tables
from cpsched.studies.compare.agreement import Answer
from cpsched.studies.sweep.analysis import Analysis
from cpsched.studies.sweep.paired import estimate, holm, signed_rank
from cpsched.studies.sweep.records import Record


def run(instance, method, status, value, seconds=0.09, *, given=(), known=None, facts=(), **more):
    row = {"instance": instance, "project_hash": "", "method": method, "status": status}
    row |= {"objective": value, "seconds": seconds, "best_known": known and known.upper}
    row |= {"lp_bound": None, "bound": None, **more}
    parameters = {"minimize": "makespan", "time_limit": 9.99, "seed": 0, **dict(given)}
    answer = Answer(method, value and (value,), row["bound"])
    return Record(row, parameters, answer, known, {}, more.get("gap"), dict(facts))


def table(runs, name, swept=(), **request):
    return tables(Analysis(runs, swept), "table", only=name, **request)[name]


def columns(found, *headers):
    return [[row[found.headers.index(header)] for header in headers] for row in found.rows]


def bold(found):
    return {(found.rows[r][found.keys - 1], found.headers[c]) for r, c in found.best}


X, Y = {"facts": {"critical_path": 16}}, {"facts": {"critical_path": 44}, "known": Known(40, 50)}
RUNS = [
    run("x", "A", "optimal", 20, 0.09, gap=0, lp_bound=18, nodes=10, seconds_to_best=1, **X),
    run("x", "B", "feasible", 22, 9.99, gap=0.5, **X),
    run("y", "A", "feasible", 55, 9.99, gap=0.2, lp_bound=35, nodes=30, seconds_to_best=2, **Y),
    run("y", "B", "crashed", None, 0.5, **Y),
    run("z", "A", "infeasible", None, 0.99),
    run("z", "B", "unknown", None, 9.99),
]


def test_the_summary():
    found = table(RUNS, "summary")
    counts = columns(found, "runs", "proved", "infeasible", "timed out", "no schedule", "failed")
    assert counts == [[3, 2, 1, 1, 0, 0], [3, 0, 0, 2, 1, 1]]
    assert columns(found, "gap %", "of runs") == [[5, 2], [10, 1]]
    # Shifted, A takes 0.1, 10 and 1 s. B takes 10 s each time, since a crash counts as the limit.
    times = [approx([0.99, 1]), approx([9.99, 9.99 / 0.99])]
    assert columns(found, "time s", "time ratio") == times
    assert columns(table(RUNS, "summary", baseline="B"), "time ratio")[0] == [approx(0.99 / 9.99)]
    assert bold(found) == {("A", "proved"), ("A", "gap %"), ("A", "time s")}


def test_quality_and_effort():
    # A is 4/16 and 11/44 above the critical path. Its LP bounds are 2/20 and 15/50 short.
    found = columns(table(RUNS, "quality"), "final gap %", "CP dev. %", "LP gap %")
    assert found == [[10, 25, 20], [50, 37.5, None]]
    assert columns(table(RUNS, "effort"), "nodes", "to best s") == [[20, 1.5], [None, None]]
    sized = run("x", "A", "optimal", 1, constraints=2, variables=3, nonzeros=5, build_seconds=7)
    sizes = columns(table([sized], "models"), "rows", "columns", "non-zeros", "build s")
    assert sizes == [[2, 3, 5, 7]]


def test_a_gap_over_fewer_runs_is_not_the_best():
    runs = [*RUNS[:1], run("x", "B", "optimal", 20), *RUNS[2:4]]
    found = table(runs, "summary")
    assert columns(found, "gap %") == [[5], [0]]
    assert ("B", "gap %") not in bold(found)


def test_pairs():
    time = table(RUNS, "time-pairs")  # the ratios are 1/100, 1 and 1/10
    assert columns(time, "wins", "ties", "losses", "ratio", "p") == [approx([2, 1, 0, 0.1, 0.5])]
    gap = table(RUNS, "gap-pairs")  # on y only A has a schedule, and on z neither
    assert columns(gap, "wins", "ties", "losses", "diff.", "low") == [[2, 1, 0, -10, None]]
    ratios = Analysis(RUNS, []).performance_ratios(RUNS)
    assert ratios == {"A": [1, math.inf, 1], "B": [math.inf] * 3}


def test_giving_up_early_is_not_being_faster():
    runs = [run("x", "A", "feasible", 5, 0.01), run("x", "B", "optimal", 5, 3)]
    assert columns(table(runs, "time-pairs"), "wins", "losses") == [[0, 1]]


def test_a_best_value_of_zero_still_gives_a_winner():
    runs = [run("x", "A", "feasible", 3), run("x", "B", "optimal", 0)]
    assert columns(table(runs, "gap-pairs"), "wins", "ties", "losses") == [[0, 0, 1]]


def test_seeds_are_repetitions_and_not_more_instances():
    runs = [
        run(f"i{i}", method, "optimal", 9, 0.09 * (1 + i * slowness), given={"seed": seed})
        for i in range(1, 7)
        for seed in range(4)
        for slowness, method in enumerate("ABC")
    ]
    # Six wins of six have p = 2/64, and the correction for three pairs triples it.
    found = columns(table(runs, "time-pairs", ["seed"]), "wins", "p", "Holm p")
    assert found == [approx([6, 2 / 64, 6 / 64])] * 3
    assert [name for name, *_ in plots.figures(Analysis(runs, ["seed"]))] == ["proofs", "profile"]


def test_the_spread_over_seeds():
    ends = [("optimal", 100, 1), ("feasible", 110, 2), ("feasible", 120, 3)]
    runs = [run("x", "A", *end, given={"seed": seed}) for seed, end in enumerate(ends)]
    runs.append(run("only one seed so far", "A", "optimal", 7, 50))
    assert table(runs, "seeds", ["seed"]).rows[0][1:] == approx([3, 0, 1, 10, 10, 2, 1])


@pytest.mark.parametrize(
    ("differences", "ranks"),
    [
        ([1, -2, 3, 4, 5, 0], [1, -2, 3, 4, 5]),
        ([0.5, -0.5, 2, 2, 2, 7], [1.5, -1.5, 4, 4, 4, 6]),
        ([-math.inf, -math.inf, 3, -1, -900], [-4.5, -4.5, 2, -1, -3]),
        ([0, 0], []),
        ([4], [1]),
    ],
)
def test_wilcoxon_against_every_choice_of_signs(differences, ranks):
    sums = [abs(sum(signed)) for signed in product(*((rank, -rank) for rank in ranks))]
    assert signed_rank(differences) == approx(sum(s >= abs(sum(ranks)) for s in sums) / len(sums))


def test_wilcoxon_with_many_ties():
    # With equal sizes it is the sign test: z = (15 - 5) / sqrt(20).
    assert signed_rank([1] * 15 + [-1] * 5) == approx(math.erfc(10 / math.sqrt(40)))


def test_holm_and_student():
    assert holm([0.01, 0.04, 0.03, 0.005]) == approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    assert estimate([1, 2, 3, 4, 5]).high == approx(3 + 2.776 * math.sqrt(2.5 / 5), abs=1e-3)


def field_of(methods, instances, seconds):
    return [
        run(f"i{i}", f"m{m:02}", "optimal", 9, seconds(m, i))
        for m in range(methods)
        for i in range(instances)
    ]


CLEAR_WINNER = field_of(7, 10, lambda m, i: 1 + m * (1 + i))


def test_a_baseline_that_the_data_chose_is_corrected_for_all_pairs():
    # Ten losses of ten have p = 2/1024. Seven methods make 21 pairs, and six with a named one.
    for baseline, tests in [(None, 21), ("m00", 6)]:
        found = table(CLEAR_WINNER, "time-pairs", baseline=baseline)
        assert columns(found, "p", "Holm p") == [approx([2 / 1024, tests * 2 / 1024])] * 6
        assert ("chosen from" in found.notes[-1]) == (baseline is None)


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "html", "csv"])
@pytest.mark.parametrize("name", ["time-pairs", "gap-pairs"])
def test_every_form_tells_of_a_chosen_baseline(form, name):
    runs = [evolve(r, row=r.row | {"outdated": False}) for r in CLEAR_WINNER]
    text = " ".join(render(Analysis(runs, []), form, "", only=name).split())
    assert "chosen from these same runs" in text
    assert "all 21 pairs" in text


def test_equal_methods_are_seldom_told_apart_from_the_fastest():
    """Every difference is chance, so at most 5% of studies may have a Holm p under 0.05."""
    draw, studies, alarms, by_rows = random.Random(0), 100, 0, 0
    for _ in range(studies):
        found = table(field_of(12, 14, lambda m, i: draw.lognormvariate(0, 1)), "time-pairs")
        ps, corrected = zip(*columns(found, "p", "Holm p"), strict=True)
        alarms += min(corrected) < 0.05
        by_rows += min(holm(ps)) < 0.05
    assert alarms <= 0.05 * studies < by_rows


def test_the_report_says_which_version_made_which_runs():
    def by(version, *runs):
        machine = {"processor": "", "cores": 1, "memory_gb": 1, "system": ""}
        facts = {"versions": {"cpsched": version}, **machine} if version else {}
        return [evolve(r, row=r.row | {"outdated": False}, environment=facts) for r in runs]

    old = by("0.1.0", *RUNS[:3]) + by(None, evolve(RUNS[3], row=RUNS[3].row | {"error": ""}))
    assert "different versions" not in render(Analysis(old, []), "table", "")
    text = render(Analysis(old + by("0.2.0", RUNS[4]), []), "table", "")
    assert "0.1.0 made 3 runs (A and B); 0.2.0 made 1 run (A)." in text
    assert "The software was cpsched 0.1.0 and cpsched 0.2.0." in text


def test_criteria_are_never_pooled():
    runs = [
        run(name, "A", "optimal", 5, given={"minimize": criterion}, facts={"critical_path": 4})
        for name in ("a/1", "b/1")
        for criterion in ("makespan", "cost")
    ]
    assert columns(
        table(runs, "quality", ["minimize"]), "criterion", "set", "runs", "CP dev. %"
    ) == [
        [criterion, name, 1 + (name == "all"), deviation]
        for criterion, deviation in (("cost", None), ("makespan", 25))
        for name in ("a", "b", "all")
    ]


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("set", [["j9", 2], ["j10", 1], ["all", 3]]),
        ("stretch", [["2", 1], ["10", 1], ["none", 1], ["all", 3]]),
        ("size", [["9", 2], ["10", 1], ["all", 3]]),
        ("resource strength", [["0.25", 2], ["0.75", 1], ["all", 3]]),
        ("reduce", [["false", 1], ["true", 2]]),
    ],
)
def test_splits(by, expected):
    runs = [
        run(name, "A", "optimal", 5, given={"options.reduce": reduce}, facts=facts)
        for name, reduce, facts in [
            ("j9/a.mm stretch=10 seed=0", True, {"size": 9, "resource_strength": 0.19}),
            ("j9/a.mm stretch=2 seed=0", True, {"size": 9, "resource_strength": 0.26}),
            ("j10/b.mm", False, {"size": 10, "resource_strength": 0.7}),
        ]
    ]
    swept = ["options.reduce"] * (by == "reduce")
    assert columns(table(runs, "summary", swept, by=[by]), by, "runs") == expected


def test_beaten_bounds_leave_out_what_contradicts_the_table():
    known = Known(40, 50)
    runs = [
        run("better", "A", "feasible", 48, bound=40, known=known),
        run("better", "B", "feasible", 49, bound=41, known=known),
        run("equal", "A", "feasible", 50, bound=40, known=known),
        run("impossible", "A", "feasible", 39, known=known),
    ]
    assert table(runs, "beaten").rows == [
        ["better", "upper", 50, 48, "A"],
        ["better", "lower", 40, 41, "B"],
    ]
    found = table(runs, "instances")
    assert columns(found, "known value", "A value", "B value", "B bound")[0] == [50, 48, 49, 41]
    assert bold(found) >= {("better", "A value")}


def test_one_false_bound_is_found_among_many_answers():
    runs = [run("x", "A", "feasible", 100 + n, bound=n, given={"seed": n}) for n in range(50)]
    assert not Analysis(runs, ["seed"]).disagreements()
    runs[-1] = evolve(runs[-1], answer=Answer("A", (149,), 101))
    assert Analysis(runs, ["seed"]).disagreements() == ["x: A has the bound 101, but A reaches 100"]


@pytest.mark.parametrize(("cheap", "lines"), [(8, [[10, 9]]), (1, [[10, 9], [math.nan, 1000]])])
def test_a_trend_is_not_bent_by_infeasible_instances(cheap, lines):
    def at(limit, name, value):
        status = "optimal" if value else "infeasible"
        return run(name, "A", status, value, given={"minimize": "cost", "bounds.makespan": limit})

    runs = [at(limit, f"cheap {n}", 11 - limit) for n in range(cheap) for limit in (1, 2)]
    runs += [at(1, "dear", None), at(2, "dear", 1000)]
    figure = Figure()
    ax = figure.subplots()
    assert plots.against(Analysis(runs, ["bounds.makespan"]), "bounds.makespan", ax=ax) is figure
    assert [list(line.get_ydata()) for line in ax.lines] == [approx(y, nan_ok=True) for y in lines]
    assert [label.get_text() for label in ax.child_axes[0].get_xticklabels()] == ["1", "0"]
