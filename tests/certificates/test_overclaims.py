"""Whatever a reader could take for a claim is checked, refused, or named as not checked."""

import gzip
import json
import shutil

import pytest

import cpsched
from cpsched import InputError
from tests.support import SCENARIOS

pytest.importorskip("pysat")
PUMP = cpsched.read(SCENARIOS / "pump-station.toml")  # its least makespan is 14


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    best = cpsched.solve(PUMP, method="sat").to_dict()
    results = {
        "optimal": best,
        "infeasible": cpsched.solve(PUMP, bounds={"makespan": 13}, method="sat").to_dict(),
        "unknown": {"status": "unknown", "bound": 12},
    }
    for status, result in results.items():
        assert certified(result, folder / status)
    return folder


def certified(result, folder):
    (file := folder.with_suffix(".json")).write_text(json.dumps(result))
    return cpsched.certify(PUMP, file, folder)


def outcome(call, *arguments):
    try:
        return str(call(*arguments))
    except InputError as error:
        return f"Refused. {error}"


ROW = {"activity": "a", "mode": 1, "start": 0, "finish": 1}
OVERCLAIMS = [
    ("optimal", {"bound": 99, "exact": {"bound": None}, "gap": None}, "bound: stated as 99"),
    ("optimal", {"bound": "at least 99", "exact": {}, "gap": None}, "bound: expected a number"),
    ("optimal", {"minimise": ["cost"]}, "unknown key 'minimise'"),
    ("optimal", {"b\u043eund": 99}, r"'b\u043eund'"),
    ("optimal", {"\u212aept": None}, r"'\u212aept'"),
    ("optimal", {"bound ": 99}, "unknown key 'bound '"),
    ("optimal", {"minimize": {"makespan": "then cost"}}, "minimize: expected a list"),
    ("optimal", {"schedule": [ROW | {"slack": 3}]}, "row 1: unknown key 'slack'"),
    ("optimal", {"kept": {"until": 0, "activities": [], "fixed": 1}}, "unknown key 'fixed'"),
    ("optimal", {"settings": {"minimize": "cost"}}, "settings: unknown key 'minimize'"),
    ("optimal", {"statistics": {"cost": {"status": "optimal"}}}, "a single value"),
    ("optimal", {"notes": {"cost": "optimal"}}, "notes: expected a list"),
    ("optimal", {"seconds": "cost is least too"}, "seconds: expected a number"),
    ("optimal", {"trace": [[0, 14, 14, "cost too"]]}, "[seconds, objective, bound]"),
    ("optimal", {"gap": 1e-12}, "gap: stated"),
    ("infeasible", {"bound": 99, "exact": {}}, "no optimum to bound"),
    ("infeasible", {"gap": 0}, "no schedule that has them"),
    ("infeasible", {"bounds": {"makespan": 99, "T": 13}}, "stands twice"),
    ("infeasible", {"schedule": 0}, "schedule: expected a list"),
    ("unknown", {"gap": 0}, "no schedule that has them"),
    ("unknown", {"proved": True}, "proved: stated as true"),
]


@pytest.mark.parametrize(("status", "change", "words"), OVERCLAIMS)
def test_neither_command_passes_a_result_that_says_more(status, change, words, originals, tmp_path):
    folder = shutil.copytree(originals / status, tmp_path / "old")
    result = json.loads((folder / "result.json").read_text()) | change
    (folder / "result.json").write_text(json.dumps(result))
    for said in (outcome(cpsched.verify, folder), outcome(certified, result, tmp_path / "new")):
        assert said.startswith(("Refused.", "Rejected.")) and words in said
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("status", "key", "value"),
    [
        ("optimal", "trace", [[0.1, 13, 11]]),
        ("optimal", "trace", [[0.1, 14, 15]]),
        ("optimal", "lp_bound", 14.5),
        ("optimal", "lp_bound", "infeasible"),
        ("infeasible", "trace", [[0.1, 13, None]]),
        ("unknown", "trace", [[0.1, 11, None]]),
    ],
)
def test_a_false_history_is_rejected_and_never_copied(status, key, value, originals, tmp_path):
    folder = shutil.copytree(originals / status, tmp_path / "old")
    result = json.loads((folder / "result.json").read_text()) | {key: value}
    (folder / "result.json").write_text(json.dumps(result))
    assert cpsched.verify(folder).faults[0].startswith(key)
    assert f"Left out of the certificate: {key}" in str(certified(result, tmp_path / "new"))
    assert key not in json.loads((tmp_path / "new" / "result.json").read_text())
    assert cpsched.verify(tmp_path / "new")


BOAST = b"The cost is least too\n"


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        *(
            (f"{name}.json", change, words)
            for name in ("result", "project", "certificate")
            for change, words in [
                (lambda data: BOAST + data, "nothing above it"),
                (lambda data: data + BOAST, "not valid JSON"),
                (lambda data: data.replace(b"{", b'{"least": "cost",', 1), "key 'least'"),
                (gzip.compress, "gzip"),
            ]
        ),
        ("result.json", lambda data: b'status = "unknown" # {optimal}', "only JSON"),
        ("certificate.json", lambda data: data.replace(b"CaDiCaL", b"All true."), "solver"),
        ("README.txt", lambda data: data + BOAST, "README.txt"),
        ("proof-1.drat", lambda data: b"c " + BOAST + data, "line 1 "),
        ("proof-1.drat", lambda data: data + BOAST, "after the end"),
        ("claim-1.cnf", lambda data: b"c " + BOAST + data, "line 1:"),
        ("cost-result.json", lambda data: BOAST, "'cost-result.json'"),
    ],
)
def test_no_file_has_room_for_a_boast(name, change, words, originals, tmp_path):
    file = shutil.copytree(originals / "optimal", tmp_path / "c") / name
    file.write_bytes(change(file.read_bytes() if file.exists() else b""))
    said = outcome(cpsched.verify, file.parent)
    assert said.startswith(("Refused.", "Rejected.")) and words in said


def test_what_is_not_checked_is_named(originals, tmp_path):
    result = {"status": "unknown", "bound": 12, "method": "mine", "notes": ["It is optimal."]}
    folder = tmp_path / "c"
    assert certified(result, folder)
    for file in folder.iterdir():  # as if it had been to Windows and a Mac
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    (folder / ".DS_Store").write_bytes(b"\0")
    last = str(cpsched.verify(folder)).splitlines()[-1]
    assert last == "Not checked: method, notes, written_by, solver, .DS_Store."


def test_a_point_of_a_front_and_a_run_of_a_comparison_are_results_too(tmp_path):
    point = cpsched.pareto(PUMP, bounds={"makespan": 14}, method="sat").to_dict()["points"][0]
    run = cpsched.compare([PUMP], methods=["time-start:cpsat"]).to_dict()["runs"][0]
    for result in (point, run):
        verdict = certified(result, tmp_path / "c")
        assert verdict and not verdict.left_out and cpsched.verify(tmp_path / "c")


def test_check_stays_tolerant(cli, originals, tmp_path):
    result = json.loads((originals / "optimal.json").read_text()) | {"mine": 1}
    (tmp_path / "r.json").write_text("My plan\n" + json.dumps(result))
    assert cli("check", SCENARIOS / "pump-station.toml", "r.json").status == 0
