"""What the commands print and draw for links, calendars and sums.

The slab has two good schedules: makespan 10 at cost 800, and makespan 9 at cost 1250.5.
"""

import json
import re

import cpsched
from tests.support import CASES, SAMPLES

SLAB = SAMPLES / "slab.toml"


def words(text):
    return re.sub(" +", " ", text)


def test_info(cli):
    facts = cli("info", SLAB, "--json").json
    assert (facts["links"], facts["calendar_entries"], facts["critical_path"]) == (1, 3, 5)
    assert [(r["least_capacity"], r["greatest_capacity"]) for r in facts["resources"]] == [
        (0, 6),
        (1, 2),
    ]
    assert "crew renewable 4 0 6" in words(cli("info", SLAB).out)


def test_info_on_a_cycle_that_cannot_be_met(cli):
    file = CASES / "linked" / "cycle-too-long.json"
    assert cli("info", file, "--json").json["critical_path"] is None
    assert "a cycle that cannot be met" in cli("info", file).out


def test_a_result_with_sums_is_printed_and_checked(cli, tmp_path):
    ran = cli(
        "solve",
        SLAB,
        "-m",
        "interval",
        "--minimize",
        "K+500*T",
        "--bound",
        "T+K<=2000",
        "-o",
        "r.json",
    )
    for line in (
        "500*makespan + cost 5750.5",
        "makespan + cost 1259.5",
        "crew peak, in period 7 5 6",
    ):
        assert f"\n{line}\n" in words(ran.out)
    assert (
        cli("check", SLAB, "r.json", "--bound", "2*T<=18", "--json").json["criteria"]["2*makespan"]
        == 18
    )
    assert cli("check", SLAB, "r.json", "--bound", "2*T<=17").status == 1
    document = json.loads((tmp_path / "r.json").read_text())
    (tmp_path / "r.json").write_text(json.dumps(document | {"objective": 5750}))
    assert "stated as 5750; the schedule gives 5750.5" in cli("check", SLAB, "r.json").out


def test_a_negative_weight_is_bad_input(cli):
    ran = cli("solve", SLAB, "--minimize", "T + -2*K")
    assert (ran.status, "must not be negative" in ran.err) == (2, True)


def test_methods_lists_the_features(cli):
    text = cli("methods").out
    assert re.search(r"auto, .*: calendars, criteria, links, mode_costs, rules, sums\n", text)
    assert re.search(r"balas.*: calendars, links, mode_costs, sums\n", text)


def test_the_chart_follows_the_calendars():
    project = cpsched.read(SLAB)
    _, pump, crew = cpsched.gantt(project, cpsched.solve(project, method="interval")).axes
    (limit,) = (patch.get_data() for patch in crew.patches if patch.get_label() == "limit")
    assert (list(limit.values), list(limit.edges[:3])) == ([4, 0, 6], [0, 5, 7])
    ((away,),) = (each.get_paths() for each in pump.collections if each.get_label() == "away")
    box = away.get_extents()
    assert (box.x0, box.x1, round((box.y0 + box.y1) / 2)) == (0, 3, 1)
