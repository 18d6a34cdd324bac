import io
import pickle
import warnings

import pytest
from attrs import evolve
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

import cpsched
from cpsched import Activity, InputError, Mode, Project, Status
from cpsched.domain.result import Progress
from cpsched.studies.compare.comparison import Comparison
from cpsched.studies.compare.run import Run
from tests.support import CASES, case

PROJECT = case("cheap-is-slow.json")
RARE = "\U0010fff0\U0010fff1"  # for private use, so in no installed font


@pytest.fixture(scope="module")
def front():
    return cpsched.pareto(PROJECT, method="balas")


@pytest.fixture(scope="module")
def result():
    return cpsched.solve(PROJECT, method="balas")


def compared(result, *instances):
    return Comparison(tuple(Run(instance, result) for instance in instances), ())


def line(axes, style):
    (found,) = (each for each in axes.lines if each.get_linestyle() == style)
    return found


def test_a_weak_bound_is_in_view_until_the_proof_lifts_it(result):
    trace = (Progress(0.01, 102, 10), Progress(0.1, 100, 40))
    run = evolve(result, trace=trace, seconds=5, objective=100, bound=100)
    (axes,) = cpsched.plot(compared(run, "a")).axes
    assert list(line(axes, "--").get_xydata()[:3].flat) == [0.01, 10, 0.1, 40, 5, 100]
    assert axes.get_ylim()[0] < 10


def test_a_bound_that_came_only_at_the_end_is_marked(result):
    run = evolve(result, trace=(), status=Status.UNKNOWN, objective=None, bound=7, seconds=2)
    bound = line(cpsched.plot(compared(run, "a")).axes[0], "--")
    assert (bound.get_marker(), list(bound.get_xydata()[-1])) == ("^", [2, 7])


def test_an_empty_panel_says_why(result):
    run = evolve(result, trace=(), status=Status.INFEASIBLE, objective=None, bound=None)
    assert cpsched.plot(compared(run, "a")).axes[0].get_title("left") == "a: infeasible"


def test_plots_go_into_the_users_axes(front, result, tmp_path):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert cpsched.plot(front, ax=left) is figure
    name = r"$\nonsense$"  # an error, if read as a formula
    assert cpsched.plot(compared(result, "a", name), which=name, ax=right) is figure
    figure.savefig(io.BytesIO())
    points = [[point.criteria["makespan"], point.criteria["cost"]] for point in front.points]
    assert left.collections[0].get_offsets().tolist() == points
    assert (right.get_title(), figure.axes, figure.legends) == (name, [left, right], [])


def test_each_plot_of_a_report_has_a_name(tmp_path):
    study = {
        "format": 1,
        "instances": [str(CASES / "cheap-is-slow.json")],
        "minimize": "cost",
        "methods": ["balas", "brute-force"],
        "grid": {"bounds.makespan": [50, 60]},
    }
    cpsched.sweep(study, store := tmp_path / "runs.db", jobs=1)
    labels = {None: "runs proved", "profile": "proved, %", "bounds.makespan": "cost"}
    for which, label in labels.items():
        axes = Figure().subplots()
        assert cpsched.plot(store, which=which, ax=axes) is axes.figure
        assert axes.get_ylabel() == label and axes.lines
    cpsched.plot(store, tmp_path / "a.pdf", which="profile", criterion="cost")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(InputError, match="unknown plot 'pie'; known: proofs, profile, "):
        cpsched.plot(store, which="pie")


def test_misuse_is_bad_input(front, result):
    two, axes = compared(result, "a", "b"), Figure().subplots()
    for message, call in {
        "name one with which=": lambda: cpsched.plot(two, ax=axes),
        "unknown instance 'c'": lambda: cpsched.plot(two, which="c"),
        "one Matplotlib Axes": lambda: cpsched.plot(front, ax=[axes]),
        "a front has one plot": lambda: cpsched.plot(front, which="a"),
        "no point": lambda: cpsched.plot(evolve(front, points=())),
        "use gantt": lambda: cpsched.plot(result),
        "must end in": lambda: cpsched.plot(front, "front.gif"),
        "known= are for a store": lambda: cpsched.plot(front, known=["best.csv"]),
    }.items():
        with pytest.raises(InputError, match=message):
            call()


def test_a_figure_is_a_picture_even_after_pickling(front):
    picture, _ = pickle.loads(pickle.dumps(cpsched.plot(front)))._repr_png_()
    assert picture.startswith(b"\x89PNG")


@pytest.fixture(params=["gantt", "comparison"])
def draw(request, result):
    if request.param == "comparison":
        return lambda path=None: cpsched.plot(compared(result, RARE), path)
    project = Project(activities=[Activity(RARE, [Mode(1)])])
    return lambda path=None: cpsched.gantt(project, cpsched.solve(project, method="balas"), path)


def warnings_of(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(("form", "count"), [("png", 1), ("svg", 0)])
def test_letters_in_no_font_get_one_warning(draw, tmp_path, form, count):
    said = warnings_of(lambda: draw(tmp_path / f"a.{form}"))
    assert [f"no installed font can draw {' '.join(RARE)}," in s for s in said] == [True] * count


def test_the_warning_waits_for_the_user_to_save(result):
    figure = cpsched.plot(compared(result, RARE))
    said = warnings_of(lambda: figure.savefig(io.BytesIO(), format="pdf", bbox_inches="tight"))
    assert len(said) == 1


def write_font(path, name):
    truetype = path.suffix == ".ttf"
    builder = FontBuilder(1000, isTTF=truetype)
    builder.setupGlyphOrder(names := [".notdef", "wedge"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, RARE), "wedge"))
    pen = TTGlyphPen(None) if truetype else T2CharStringPen(600, None)
    pen.moveTo((0, 0))
    pen.lineTo((300, 700))
    pen.lineTo((600, 0))
    pen.closePath()
    if truetype:
        builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    else:
        builder.setupCFF(name, {}, dict.fromkeys(names, pen.getCharString()), {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (600, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.mark.parametrize(("kind", "embedded"), [("ttf", b"/CIDFontType2"), ("otf", b"/Type3")])
def test_a_font_installed_later_is_found(draw, tmp_path, monkeypatch, kind, embedded):
    write_font(font := tmp_path / f"wedges.{kind}", name := f"Wedges{kind}")
    (broken := tmp_path / "broken.ttf").write_text("no font")
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", list(manager.ttflist))
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(font), str(broken)])
    assert warnings_of(lambda: draw(tmp_path / "a.pdf")) == []
    written = (tmp_path / "a.pdf").read_bytes()
    assert name.encode() in written and embedded in written
