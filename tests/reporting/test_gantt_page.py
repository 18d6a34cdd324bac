"""What the Gantt chart draws for each of its options, and that it all fits the page."""

from datetime import date
from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest
from attrs import evolve
from matplotlib.colors import to_hex
from pytest import approx

import cpsched
from cpsched import Activity, Assignment, Dates, InputError, Link, Mode, Project, Renewable
from cpsched.reporting.gantt.activities import FILL
from cpsched.reporting.gantt.lettering import fitted_name
from cpsched.reporting.gantt.time_axis import date_ticks
from tests.support import SCENARIOS

DATES = Dates("2027-01-04", holidays="2027-01-06")
SHED = Project(
    name="shed",
    resources=[Renewable("crew", 2), Renewable("crane", 1)],
    activities=[
        Activity("dig", [Mode(3, {"crew": 1})]),
        Activity("order", [Mode(1)]),
        Activity(
            "build", [Mode(9), Mode(4, {"crew": 1, "crane": 1})], predecessors=["dig", "order"]
        ),
        Activity("done", [Mode(0)], predecessors=["build"]),
    ],
)


@cache
def any_result():
    return cpsched.solve(SHED, method="balas")


def chart(project, starts, **options):
    """Of the schedule with these starts, in each activity's last mode."""
    schedule = tuple(
        Assignment(a.name, len(a.modes), start, start + a.modes[-1].duration)
        for a, start in zip(project.activities, starts, strict=True)
    )
    return cpsched.gantt(project, evolve(any_result(), schedule=schedule), **options)


def shed(project=SHED, **options):
    return chart(project, [0, 0, 3, 7], **options)


def street(count, dates=None):
    activities = [Activity(f"Żółta ściana {n}", [Mode(3, {"crew": 1})]) for n in range(count)]
    return Project(resources=[Renewable("crew", 3)], activities=activities, dates=dates)


def names(top):
    return [label.get_text() for label in top.get_yticklabels()]


def legend(figure):
    return [text.get_text() for each in figure.legends for text in each.texts]


def bars(top):
    kinds = {colour.lower(): kind for kind, colour in FILL.items()}
    drawn = top.collections[0]
    boxes = (path.get_extents() for path in drawn.get_paths())
    return {
        names(top)[round((box.y0 + box.y1) / 2)]: (box.x0, box.x1, kinds[to_hex(colour)])
        for box, colour in zip(boxes, drawn.get_facecolors(), strict=True)
    }


def routes(top, label):
    found = (each.get_segments() for each in top.collections if each.get_label() == label)
    return [route.tolist() for each in found for route in each]


def test_the_critical_chain_the_float_and_a_milestone():
    figure = shed()
    top = figure.axes[0]
    assert bars(top) == {
        "dig": (0, 3, "critical"),
        "order": (0, 1, "not critical"),
        "build": (3, 7, "critical"),
    }
    assert [(route[0][0], route[-1][0]) for route in routes(top, "float")] == [(1, 3)]
    assert [line.get_xydata().tolist() for line in top.lines] == [[[7, 3]]]
    assert legend(figure) == ["critical", "not critical", "float", "mode", "milestone", "limit"]


def test_only_a_choice_of_modes_is_numbered():
    (number,) = shed().axes[0].texts
    assert (number.get_text(), number.xy) == ("2", (5, 2))
    single = chart(street(3), [0, 1, 2])
    assert not single.axes[0].texts and "mode" not in legend(single)


def test_the_chain_may_be_forbidden_or_insisted_on():
    ruled = evolve(SHED, rules={"late": "start('build') >= 2"})
    for figure in (shed(critical=False), unmarked := shed(ruled)):
        assert len({kind for *_, kind in bars(figure.axes[0]).values()}) == 1
        assert legend(figure) == ["mode", "milestone", "limit"]
    assert "no critical chain" in unmarked.axes[-1].get_xlabel()
    with pytest.raises(InputError, match="such as 'late'"):
        shed(ruled, critical=True)


def test_what_is_kept_is_not_called_critical():
    result = cpsched.solve(SHED, method="interval", start=any_result(), keep_until=2, workers=1)
    top = cpsched.gantt(SHED, result).axes[0]
    kinds = {name: kind for name, (*_, kind) in bars(top).items()}
    assert kinds == {"dig": "kept", "order": "kept", "build": "critical"}
    assert [line.get_xdata()[0] for line in top.lines if line.get_label() == "kept until"] == [2]


@pytest.mark.parametrize(
    ("kind", "ends"), [("FS", (4, 6)), ("SS", (1, 6)), ("FF", (4, 9)), ("SF", (1, 9))]
)
def test_an_arrow_joins_the_ends_that_its_link_names(kind, ends):
    project = evolve(street(2), links=[Link("Żółta ściana 0", "Żółta ściana 1", kind)])
    (route,) = routes(chart(project, [1, 6], links=True, resources="none").axes[0], "link")
    assert route[0] == [ends[0], 0]
    assert route[-1] == [approx(ends[1], abs=0.1), approx(1, abs=0.4)]


def test_arrows_come_on_request_and_show_the_chain():
    assert not routes(shed().axes[0], "critical link")
    top = shed(links=True).axes[0]
    assert [route[0] for route in routes(top, "critical link")] == [[3, 1], [7, 2]]
    assert [route[0] for route in routes(top, "link")] == [[1, 0]]


@pytest.mark.parametrize(("through", "arrows"), [([], 1), (["gate"], 0)])
def test_a_handover_has_an_arrow_unless_links_show_it(through, arrows):
    work = [Mode(2, {"crane": 1})]
    activities = [
        Activity("a", work),
        Activity("gate", [Mode(0)], predecessors=["a"]),
        Activity("b", work, predecessors=through),
    ]
    project = Project(resources=[Renewable("crane", 1)], activities=activities)
    top = chart(project, [0, 2, 2], links=True).axes[0]
    assert len(routes(top, "resource passed on")) == arrows


@pytest.mark.parametrize(
    ("resources", "panels"),
    [("none", []), ("all", ["crew", "crane"]), (["crane", "crew"], ["crane", "crew"])],
)
def test_the_chosen_panels_are_drawn_in_order(resources, panels):
    drawn = shed(resources=resources).axes[1:]
    assert [axes.get_ylabel() for axes in drawn] == [f"{name}\nheld" for name in panels]


@pytest.mark.parametrize(
    ("size", "inches"), [((9, 4), (9, 4)), ("254x127mm", (10, 5)), ("slide", (40 / 3, 7.5))]
)
def test_the_page_has_the_size_asked_for(size, inches):
    assert tuple(shed(size=size, resources="none").get_size_inches()) == approx(inches)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": "A4"}, "a width and a height"),
        ({"size": "180x100"}, "For other units"),
        ({"resources": ["crwe"]}, "did you mean 'crew'"),
        ({"links": "no"}, "True or False"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        shed(**options)


def assert_legible(figure):
    """No words overlap or leave the page."""
    figure.draw_without_rendering()
    top, last = figure.axes[0], figure.axes[-1]
    words = [*top.texts, *top.get_yticklabels(), last.xaxis.label, *figure.legends]
    boxes = [each.get_window_extent() for each in words]
    ticks = [label.get_window_extent() for label in last.get_xticklabels() if label.get_text()]
    page = figure.bbox_inches.padded(0.01)
    assert all(page.contains(*corner) for corner in figure.get_tightbbox().corners())
    for one, other in combinations(boxes, 2):
        assert not one.padded(-1.5).overlaps(other.padded(-1.5))
    assert not any(tick.overlaps(box) for tick in ticks for box in boxes)


@pytest.mark.parametrize(
    ("count", "size", "dates"), [(25, None, DATES), (25, "88x70mm", DATES), (90, None, None)]
)
def test_every_activity_is_named_on_a_landscape_page(count, size, dates):
    project = street(count, dates)
    figure = chart(project, range(count), size=size)
    top = figure.axes[0]
    assert figure.get_figwidth() > figure.get_figheight()
    assert {*names(top), *(text.get_text() for text in top.texts)} == set(project.by_name)
    assert_legible(figure)


def test_a_small_page_says_which_panels_it_lacks():
    project = cpsched.read(SCENARIOS / "pump-station.toml")
    result = cpsched.solve(project, method="interval", workers=1)
    figure = cpsched.gantt(project, result, size="3.5x2.5")
    assert figure.axes[-1].get_xlabel() == "time (not drawn: fitters, power, contractors, steel)"
    assert_legible(figure)
    with pytest.warns(UserWarning, match="too low for all panels"):
        cpsched.gantt(project, result, size="3.5x2.5", resources="all")


def test_a_modes_name_goes_past_a_due_date():
    quick = Activity("a", [Mode(1, name="with the hired digger")], due=3)
    project = Project(activities=[quick, Activity("b", [Mode(40)])])
    (text,) = chart(project, [0, 0]).axes[0].texts
    assert text.xy == (3, 0)


def test_a_long_name_keeps_the_end_that_tells_it_apart():
    north, south = (f"Betonowanie ław fundamentowych, {side}" for side in ("N", "S"))
    assert fitted_name(north, [north, "Strop"], 90, 8).endswith("…")
    assert [fitted_name(n, [north, south], 90, 8)[-3:] for n in (north, south)] == [", N", ", S"]


def test_the_axis_shows_the_days_worked():
    figure = shed(evolve(SHED, dates=DATES))
    last = figure.axes[-1]
    assert list(last.get_xticks()) == list(range(7))
    assert [label.get_text().strip() for label in last.get_xticklabels()] == [
        *("Mon 4\nJan 2027", "Tue 5", "Thu 7", "Fri 8", "Mon 11", "Tue 12", "Wed 13")
    ]
    assert figure.axes[0].get_title("left").endswith("finishing on 13 Jan 2027")


@pytest.mark.parametrize(
    ("dates", "end", "expected"),
    [
        (evolve(DATES, period=Fraction(1, 8)), 12, {0: "08:00\n4 Jan 2027", 4: "13:00"}),
        (DATES, 22, {0: "4\nJan 2027", 2: "7", 19: "1\nFeb 2027", 20: "2"}),
        (DATES, 20, {19: "1\nFeb"}),
        (DATES, 50, {0: "4 Jan\n2027", 4: "11 Jan", 9: "18 Jan"}),
        (Dates(date(2027, 11, 1)), 200, {0: "Nov\n2027", 22: "Dec", 45: "Jan\n2028"}),
    ],
)
def test_ticks_get_coarser_as_the_plan_gets_longer(dates, end, expected):
    ticks = {time: label.strip() for time, label in date_ticks(dates, end, 500 / end, 8)}
    assert {time: ticks.get(time) for time in expected} == expected
