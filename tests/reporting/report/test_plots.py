"""What the plots of a sweep say and draw."""

import pytest

from cpsched.reporting.report import plots
from cpsched.reporting.report.words import axis_words, series_words
from cpsched.studies.compare.agreement import Answer
from cpsched.studies.sweep.analysis import Analysis
from cpsched.studies.sweep.records import Record

BOUND, CREW = "bounds.makespan", "resources.site crew.capacity"


def run(instance, method, status, value, given=(), seconds=1):
    row = {"instance": instance, "project_hash": "", "method": method, "status": status}
    row |= {"objective": value, "seconds": seconds, "best_known": None}
    parameters = {"minimize": "flow_time", "time_limit": 9, "seed": 0, **dict(given)}
    return Record(row, parameters, Answer(method, value and (value,), None), None, {})


def against(runs, key, *others):
    return plots.against(Analysis(runs, [key, *others]), key).axes[0]


def legend(axes):
    found = axes.get_legend()
    return found.get_title().get_text(), [text.get_text() for text in found.texts]


def hollow(axes):
    assert all(each.get_facecolor().tolist() == [[1, 1, 1, 1]] for each in axes.collections)
    return [each.get_offsets().tolist() for each in axes.collections]


def ticks(axis):
    low, high = axis.get_view_interval()
    pairs = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
    return [label.get_text() for at, label in pairs if low <= at <= high]


@pytest.mark.parametrize(
    ("key", "level", "words"),
    [
        ("bounds.flow_time", 3, "bound on flow time"),
        ("bounds.my_flow_time", 3, "bound on my_flow_time"),
        (BOUND, "110%", "bound on makespan, as a share of its optimum"),
        ("resources.no_2.5.cost", 3, "unit cost of no_2.5"),
        ("resources.R1.budget", "80%", "budget of R1, as a share of the instance's own"),
        ("options.warm_start", True, "warm start"),
        ("time_limit", 3, "time limit, seconds"),
    ],
)
def test_a_key_is_given_in_words(key, level, words):
    assert axis_words(key, [level]) == words


@pytest.mark.parametrize(
    ("names", "title", "entries"),
    [
        (["A workers=2", "B workers=2"], "", ["A", "B"]),
        (["A warm_start=false", "A warm_start=true"], "warm start", ["off", "on"]),
        (["A time_limit=5", "B time_limit=9"], "", ["A, time limit: 5 s", "B, time limit: 9 s"]),
        (["A", "B warm_start=true"], "", ["A", "B, warm start: on"]),
        (["j301.mm", "j302.mm"], "", ["j301", "j302"]),
        (["a.mm", "a.sm"], "", ["a.mm", "a.sm"]),
        (["generated size=7 seed=0", "generated size=7 seed=1"], "seed", ["0", "1"]),
        (["mean", "mean [setups]"], "variant", ["none", "setups"]),
        (["p x=1 x=3", "p x=2 x=3"], "", ["p x=1 x=3", "p x=2 x=3"]),
    ],
)
def test_series_are_named_by_how_they_differ(names, title, entries):
    keys = ["workers", "time_limit", "options.warm_start"]
    assert series_words(names, keys) == (title, entries)


def test_lines_come_in_the_order_of_their_values():
    runs = [
        run("x", "A", "optimal", crew + limit, {CREW: crew, BOUND: limit})
        for crew in (10, 2, 9)
        for limit in (1, 2)
    ]
    axes = against(runs, BOUND, CREW)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("bound on makespan", "flow time")
    assert legend(axes) == ("capacity of site crew", ["2", "9", "10"])
    assert [list(line.get_ydata()) for line in axes.lines] == [[3, 4], [10, 11], [11, 12]]
    assert hollow(axes) == []


def test_one_proof_settles_a_best_value():
    runs = [run("x", "A", "feasible", 7, {BOUND: limit}) for limit in (1, 2)]
    axes = against([*runs, run("x", "B", "optimal", 6, {BOUND: 2})], BOUND)
    assert hollow(axes) == [[[1, 7]]]
    assert legend(axes) == ("", ["not proved optimal"])
    assert ticks(axes.yaxis) == ["6", "7"]


def test_a_mean_needs_a_proof_for_every_value():
    runs = [
        run(name, method, status, value, {"time_limit": limit, "seed": seed})
        for name in "xy"
        for limit in (1, 2)
        for seed in (0, 1)
        for method, status, value in (
            ("A", "feasible" if (name, limit, seed) == ("y", 1, 1) else "optimal", 5),
            ("B", "unknown", None),
        )
    ]
    axes = against(runs, "time_limit", "seed")
    assert hollow(axes) == [[[1, 5]]]
    entries = ["A", "B (no schedule)", "not proved optimal"]
    assert legend(axes) == ("mean over 2 of 2 scenarios", entries)


def test_an_empty_trend_says_why():
    runs = [run("x", "A", "unknown", None, {BOUND: limit}) for limit in (1, 2)]
    assert [text.get_text() for text in against(runs, BOUND).texts] == ["no schedule"]


def test_a_profile_with_one_prover_has_a_readable_axis():
    runs = [run(x, *rest) for x in "xy" for rest in (("A", "optimal", 5), ("B", "feasible", 6))]
    (axes,) = plots.performance_profile(Analysis(runs, [])).axes
    assert ticks(axes.xaxis) == ["1", "2", "5", "10"]
    assert [line.get_xydata()[-1].tolist() for line in axes.lines] == [[10, 100], [10, 0]]
    assert legend(axes) == ("", ["A", "B (no proofs)"])


def test_without_proofs_the_axis_shows_how_long_the_runs_took():
    runs = [run("x", "A", "feasible", 5, seconds=60)]
    (axes,) = plots.solved_over_time(Analysis(runs, [])).axes
    assert ticks(axes.xaxis) == ["10", "20", "50"]
    assert [text.get_text() for text in axes.texts] == ["no run was proved"]


def test_a_long_legend_stays_on_the_page():
    runs = [
        run("x", method, "optimal", 5, {"workers": workers, "options.warm_start": warm})
        for method in ("time-disaggregated", "event-start-end")
        for workers in (1, 2, 4, 16)
        for warm in (False, True)
    ]
    figure = plots.solved_over_time(Analysis(runs, ["workers", "options.warm_start"]))
    figure.draw_without_rendering()
    assert legend(figure.axes[0])[1][7] == "event-start-end, workers: 16,\nwarm start: on"
    box = figure.axes[0].get_legend().get_window_extent()
    assert all(figure.bbox.contains(*corner) for corner in box.corners())
