"""Holds the code to each release, through public names and the command line alone."""

import csv
import hashlib
import json
import runpy
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import cpsched
from tests.release.surface import command_line, python_names

FIRST, SECOND = (Path(__file__).parent / name for name in ("fixtures", "fixtures-2"))


def only(release):
    return pytest.mark.parametrize("release", [release], ids=[release.name])


@pytest.fixture(params=[FIRST, SECOND], ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def pinned(release):
    return lambda name: json.loads((release / name).read_bytes())


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def project(release):
    return cpsched.read(release / "project.json")


@pytest.fixture
def copied(release, tmp_path):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)


def keeps(old, new):
    """Whether `new` is `old`, perhaps with more keys."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(k in new and keeps(v, new[k]) for k, v in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(keeps, old, new))
    return old == new


def takes_every_call(old, new):
    """Whether each call that fits the signature `old` means the same to `new`."""
    by_place = [parameter for parameter in old if not parameter.startswith("*")]
    by_name = {parameter.removeprefix("*") for parameter in old[len(by_place) :]}
    rest = {parameter.removeprefix("*") for parameter in new[len(by_place) :]}
    optional = all("=" in added or added.startswith("...") for added in rest - by_name)
    return new[: len(by_place)] == by_place and by_name <= rest and optional


def test_only_additions_pass_for_a_signature():
    old = ["a", "b=1", "*c=2"]
    assert takes_every_call(old, ["a", "b=1", "d=0", "*e=3", "*c=2"])
    changed = ["a b=1", "a b=2 *c=2", "a d=0 b=1 *c=2", "a *b=1 *c=2", "a b=1 *c=2 *d"]
    assert not any(takes_every_call(old, new.split()) for new in changed)


def test_public_names_and_signatures(pinned):
    now = python_names(cpsched.read(FIRST / "project.json"))
    broken = {
        name: (old, now.get(name, "gone"))
        for name, old in pinned("names.json").items()
        if name not in now or (old is not None and not takes_every_call(old, now[name] or []))
    }
    assert not broken


def test_commands_and_flags(cli, pinned):
    now = command_line(lambda *command: cli(*command, "--help").out)
    for command, old in pinned("commands.json").items():
        flags, required = now[command]["flags"], now[command]["arguments_required"]
        assert len(required) >= len(old["arguments_required"]), command
        assert sum(required) <= sum(old["arguments_required"]), command
        for flag, facts in old["flags"].items():
            assert flags[flag]["takes_value"] == facts["takes_value"], (command, flag)
            assert facts["default"] in (None, flags[flag]["default"]), (command, flag)
        for flag in (flag for flag, facts in flags.items() if facts["required"]):
            assert old["flags"][flag]["required"], (command, flag)


def test_methods_and_switches(cli, pinned):
    now = {method["name"]: method for method in cli("methods", "--json").json["methods"]}
    for name, old in pinned("methods.json").items():
        assert keeps({key: old[key] for key in ("kind", "switches")}, now[name]), name
        assert set(old.get("features", ())) <= set(now[name].get("features", ())), name


@pytest.mark.parametrize("name", ["project.json", "project.toml"])
def test_a_project_file_opens_whole(release, pinned, name, tmp_path):
    cpsched.write(cpsched.read(release / name), tmp_path / "again.json")
    assert keeps(pinned("project.json"), json.loads((tmp_path / "again.json").read_bytes()))


def test_a_result_is_checked_and_its_keys_are_still_written(cli, copied, pinned):
    assert cli("check", "project.json", "result.json").status == 0
    question = ["--minimize", "flow_time,cost", "--bound", "makespan<=8", "--method", "interval"]
    old, new = pinned("result.json"), cli("solve", "project.json", *question, "--json").json
    for key in ("status", "method", "minimize", "bounds", "objective", "bound", "gap"):
        assert new[key] == old[key]
    assert old.keys() <= new.keys()
    assert all(old[key].keys() <= new[key].keys() for key in ("criteria", "exact", "settings"))
    assert old["schedule"][0].keys() <= new["schedule"][0].keys()


@pytest.mark.parametrize(
    ("release", "study"), [(FIRST, "study.toml"), (FIRST, "relative.toml"), (SECOND, "study.toml")]
)
def test_a_store_resumes_with_no_run_made_again(cli, copied, study):
    counts = cli("sweep", study, "--store", "store.sqlite", "--jobs", 1, "--json").json
    assert (counts["made"], counts["to_do"]) == (0, 0)
    assert counts["runs"] > 0
    assert cli("report", "store.sqlite", "--output", "now.csv").status == 0
    assert keeps(rows_of("store.csv"), rows_of("now.csv"))


def test_a_store_is_read_and_reported(cli, copied, release):
    old = rows_of("store.csv")
    rows = cpsched.read_runs("store.sqlite")
    assert [(r["method"], r["status"]) for r in rows] == [(r["method"], r["status"]) for r in old]
    assert old[0].keys() <= rows[0].keys()
    told = "broken on purpose" if release == FIRST else "with-durations"
    assert told in cli("report", "store.sqlite").out


@pytest.mark.parametrize(
    ("release", "method"),
    [
        *((FIRST, method) for method in ("with-cuts", "from-scratch", "time-start:depth-first")),
        *((SECOND, method) for method in ("with-lags", "with-durations", "declared")),
    ],
)
@pytest.mark.parametrize("warm_start", [True, False])
def test_a_plug_in_finds_the_optima(release, pinned, project, method, warm_start):
    runpy.run_path(str(release / "plugin.py"))
    settings = {"method": method, "workers": 1, "options": {"warm_start": warm_start}}
    for minimize, bounds, value in pinned("optima.json").values():
        result = cpsched.solve(project, minimize, bounds, **settings)
        expected = ("optimal", Fraction(value)) if value else ("infeasible", None)
        assert (result.status, result.objective) == expected, (minimize, bounds)


@only(FIRST)
def test_a_plug_in_method_on_the_command_line(cli, copied):
    flags = ["--plugin", "plugin.py", "--method", "one-by-one", "--set", "last_mode=true"]
    result = cli("solve", "project.json", *flags, "--json").json
    assert (result["status"], result["objective"]) == ("feasible", 2 + 4 + 3)
    assert result["statistics"]["placed"] == 4


@only(SECOND)
def test_a_plug_in_method_with_all_features(cli, copied, pinned):
    minimize, bounds, value = [*pinned("optima.json").values()][-1]
    flags = ["--minimize", minimize, *(f"--bound={c}<={most}" for c, most in bounds.items())]
    ran = cli(
        "solve", "project.json", "--plugin", "plugin.py", "-m", "by-another", *flags, "--json"
    )
    assert (ran.json["status"], ran.json["exact"]["bound"]) == ("optimal", value)


@only(SECOND)
@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
def test_a_table_gives_the_same_project(release, name):
    assert cpsched.read(release / name) == cpsched.read(release / "table.json")


@only(SECOND)
def test_a_schedule_table_is_checked(cli, copied):
    assert cli("check", "project.json", "schedule.csv").status == 0


@only(SECOND)
@pytest.mark.parametrize("name", ["optimum", "infeasibility", "bound"])
def test_a_certificate_verifies(release, pinned, name):
    verdict = cpsched.verify(release / f"certificate-{name}")
    assert verdict.status == "verified", verdict
    claims = pinned(f"certificate-{name}/certificate.json")["claims"]
    assert [each.claim for each in verdict.claims] == claims


def test_generate_gives_the_same_projects(release, pinned, tmp_path):
    for arguments, hashes in pinned("generated-hashes.json").items():
        recipe = json.loads(arguments)
        if "base" in recipe:
            recipe["base"] = cpsched.read(release / recipe["base"])
        for seed, expected in enumerate(hashes):
            cpsched.write(cpsched.generate(seed=seed, **recipe), tmp_path / "made.json")
            document = json.dumps(json.loads((tmp_path / "made.json").read_bytes()), sort_keys=True)
            assert hashlib.sha256(document.encode()).hexdigest()[:16] == expected, (recipe, seed)
