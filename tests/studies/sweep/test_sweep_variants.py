"""Two activities of 2 and 3 periods that nothing keeps apart, so each optimum is plain to see."""

import csv
from itertools import count

import pytest
from attrs import evolve

import cpsched
from cpsched import Activity, InputError, Mode, NonRenewable, Project
from cpsched.studies.sweep.records import read_records
from cpsched.studies.sweep.study import read_study

PAIR = Project(
    resources=[NonRenewable("steel", 9, cost=1)],
    activities=[Activity("a", [Mode(2, {"steel": 1})]), Activity("b", [Mode(3)])],
)
WAIT = """from attrs import evolve
def variant(project):
    print("a variant may print")
    return evolve(project, rules={**project.rules, "wait": "start('b') >= %d"})
"""
QUICK = {"methods": "interval", "lp": False}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cpsched.write(PAIR, "pair.json")
    (tmp_path / "wait.py").write_text(WAIT % 4)
    return tmp_path


def names(**study):
    return [instance.name for instance in read_study(study).instances]


def test_variants_from_a_file_to_a_report_and_after_an_edit(cli, folder):
    (folder / "known.csv").write_text("file,lower,upper\npair,3,3\n")
    (folder / "study.toml").write_text(
        """methods = ["interval"]
        instances = [
          "pair.json",
          { files = "pair.json", variant = "wait.py" },
          { files = "pair.json", rules = { apart = "finish('a') <= start('b')" } },
        ]
        known = "known.csv" """
    )
    with pytest.warns(RuntimeWarning, match="no variant uses them"):
        rows = cpsched.sweep("study.toml", "runs.db", jobs=1)
    assert [(r["instance"], r["variant"], r["objective"], r["best_known"]) for r in rows] == [
        ("pair.json", None, 3, 3),
        ("pair.json [wait]", "wait", 7, None),
        ("pair.json [apart]", "apart", 5, None),
    ]
    ran = cli("report", "runs.db", "--known", "known.csv", "--table", "summary", "-o", "sum.csv")
    assert ran.status == 0, ran.err
    with open("sum.csv") as table:
        gaps = {row["variant"]: float(row["gap %"]) for row in csv.DictReader(table)}
    assert gaps == {"apart": 0, "none": 0, "wait": 0, "all": 0}

    (folder / "wait.py").write_text(WAIT % 6)
    with pytest.warns(RuntimeWarning):
        cpsched.sweep("study.toml", "runs.db", jobs=1)
    rows = [(row["objective"], row["outdated"]) for row in cpsched.read_runs("runs.db")]
    assert rows == [(3, False), (7, True), (5, False), (9, False)]


def test_the_flags_vary_every_instance(cli, folder):
    (folder / "study.toml").write_text(
        'instances = "pair.json"\nmethods = "interval"\nminimize = "end"\nbounds.makespan = 20'
    )
    flags = ["--variant", "wait.py", "--rule", "start('a') >= 9", "--criterion", "end=makespan-20"]
    ran = cli("sweep", "study.toml", "--jobs", 1, "--json", *flags)
    assert (ran.status, ran.out[0]) == (0, "{")
    (row,) = cpsched.read_runs("runs.db")
    assert (row["instance"], row["objective"]) == ("pair.json [wait, start('a') >= 9, end]", -9)


def test_own_criteria_in_goals_and_rows():
    # "Net gain" is least, -100, with a at 10. Each period earlier loses 10.
    criteria = {"Net gain": "-10*min(start('a'), 10)", "status": "-makespan", "seed": "1"}
    grid = {"bounds.net-gain": ["150%", "optimum+25", "-30,5", -101]}
    study = {"instances": PAIR, "criteria": criteria, "minimize": "0.05*NET_GAIN + T", **QUICK}
    study |= {"rules": {"end": "makespan <= 30"}, "bounds.makespan": 30, "time_limit": 10}
    study["variant"] = lambda p: evolve(
        p, activities=[evolve(a, deadline=30) for a in p.activities]
    )
    rows = cpsched.sweep({**study, "grid": grid}, "runs.db", jobs=1)
    wanted = ["status", "limit.Net gain", "Net gain", "criteria.status", "criteria.seed"]
    assert [[row[key] for key in wanted] for row in rows] == [
        ["optimal", -50, -50, -7, 1],
        ["optimal", -75, -80, -10, 1],
        ["optimal", -30.5, -40, -6, 1],
        ["infeasible", -101, None, None, None],
    ]
    assert rows[0]["objective"] == rows[0]["makespan + 0.05*Net gain"] == 4.5
    assert read_records("runs.db")[0][0].answer.values == (4.5,)


def test_a_variant_runs_once_for_each_instance():
    calls = count()

    def random(project):
        return evolve(project, criteria={"drawn": str(next(calls))})

    entries = ["pair.json", "*.json", {"activities": 2, "count": 2}]
    study = read_study({"instances": entries, "variant": random, "grid": {"seed": [1, 2]}})
    assert sorted(i.read().criteria["drawn"] for i in study.instances) == ["0", "1", "2"]
    assert next(calls) == 3
    assert study.instances[2].name == "generated activities=2 seed=1 [random]"


def test_variants_that_go_by_one_name_are_numbered():
    entries = [{"files": "pair.json", "rules": {"r": f"makespan >= {n}"}} for n in (4, 5, 4)]
    assert names(instances=entries, variant="wait.py") == [
        "pair.json [r, wait]",
        "pair.json [r, wait #2]",
    ]


def test_a_known_makespan_is_not_that_of_a_file_with_more_resources(folder):
    (folder / "known.csv").write_text("file,lower,upper\npair,3,3\n")
    with pytest.raises(InputError, match="none of the instances"):
        names(instances={"files": "pair.json", "doubly": 1}, known="known.csv")


def spelling(name):
    return {"files": "pair.json", "criteria": {name: "1"}}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"variant": "gone.py", "minimize": "own"}, "^variant: .*no such variant file$"),
        ({"variant": lambda project: None}, "pair.json: .* must return a project"),
        ({"variant": lambda project: 1 / 0}, "pair.json: .*ZeroDivisionError"),
        ({"rules": ["makespan > 1"]}, "must map names to texts"),
        ({"rules": {"r": "start('c') > 1"}}, "pair.json: rule 'r'.*unknown activity"),
        ({"variant": "wait.py", "rules": {"wait": "1 < 2"}}, "a rule called 'wait' already"),
        ({"grid": {"variant": ["wait.py"]}}, "an entry of instances"),
        ({"criteria": {"hire": "1"}, "minimize": "hir"}, "'hire'"),
        ({"instances": ["pair.json", spelling("x")], "bounds.x": 1}, "bounds.x: pair.json: unkn"),
        ({"instances": [spelling("x"), spelling("X")], "minimize": "x"}, "spell it alike"),
        (
            {"criteria": {"fee": "table(cost, [1, 2])"}, "resources.steel.cost": 0.5},
            "resources.steel.cost: .*whole number",
        ),
    ],
)
def test_mistakes_are_found_before_the_first_run(study, message):
    with pytest.raises(InputError, match=message):
        read_study({"instances": "pair.json", **study})
