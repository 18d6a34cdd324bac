"""Certificates are made for what is true, and nothing else is accepted as one."""

import json
import shutil
from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched import InputError
from cpsched.domain import limits
from tests.support import SAMPLES, SCENARIOS, case, data, hard_project, part, published

pytest.importorskip("pysat")
PUMP = SCENARIOS / "pump-station.toml"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    project, folder = cpsched.read(PUMP), tmp_path_factory.mktemp("pump") / "proof"
    assert cpsched.certify(project, cpsched.solve(project, "makespan,cost"), folder)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "proof"))


def edit(path, change):
    document = json.loads(path.read_text(encoding="utf-8"))
    change(document)
    path.write_text(json.dumps(document))


def test_one_claim_for_each_criterion(cli, folder):
    ran = cli("verify", folder, "--json")
    assert (ran.status, [claim["claim"] for claim in ran.json["claims"]]) == (
        0,
        ["no schedule has makespan < 14", "no schedule has makespan <= 14 and cost < 57.6"],
    )
    names = {"project.json", "result.json", "claim-2.cnf", "proof-2.drat", "README.txt"}
    assert names <= {path.name for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "minimize", "bounds"),
    [
        ("budgets-clash.json", "makespan", {}),
        ("random-3.json", "flow_time", {"cost": 1000}),
        ("linked/cycle-too-long.json", "cost", {}),
        ("linked/linked-3.json", "0.5*makespan + 3*tardiness + cost", {}),
        ("linked/waits-for-the-crane.json", "lateness,cost", {}),
    ],
)
def test_results_of_another_method_are_certified_and_verified(name, minimize, bounds, tmp_path):
    result = cpsched.solve(case(name), minimize, bounds, method="balas")
    assert cpsched.certify(case(name), result, tmp_path / "c").status == "certified"
    assert cpsched.verify(tmp_path / "c").status == "verified"


def test_published_optima(tmp_path):
    for path, _, best in part(published("psplib/j20/")[1::17], 0, 2):
        project = cpsched.read(data(path))
        assert cpsched.certify(project, cpsched.solve(project), tmp_path / "c")
        assert (
            cpsched.verify(tmp_path / "c").claims[0].claim == f"no schedule has makespan < {best}"
        )


def slow_result(**changes):
    """The cheapest schedule, passed off as an answer for the makespan."""
    project = cpsched.read(PUMP)
    cheap = cpsched.solve(project, "cost")
    span, goal = cheap.criteria["makespan"], cpsched.solve(project).goal
    return project, evolve(cheap, **{"goal": goal, "objective": span, "bound": span, **changes})


def test_a_false_optimum_is_refuted_by_a_better_schedule(cli, tmp_path):
    project, result = slow_result()
    verdict = cpsched.certify(project, result, "c")
    assert not verdict and cpsched.check(project, verdict.counterexample) == []
    assert max(a.finish for a in verdict.counterexample) < result.objective
    (tmp_path / "r.json").write_text(json.dumps(result.to_dict()))
    ran = cli("certify", PUMP, "r.json", "--output", "c")
    assert ran.status == 1 and "but here is one" in ran.out and "start" in ran.out
    assert [path.name for path in tmp_path.iterdir()] == ["r.json"]


@pytest.mark.parametrize(("bound", "holds"), [(13, True), (14, True), (15, False)])
def test_the_bound_of_a_feasible_result(bound, holds, tmp_path):
    project, result = slow_result(status=cpsched.Status.FEASIBLE, bound=bound)
    assert bool(cpsched.certify(project, result, tmp_path / "c")) == holds
    if holds:
        assert cpsched.verify(tmp_path / "c")
        edit(tmp_path / "c" / "result.json", lambda d: d.update(status="optimal"))
        assert cpsched.verify(tmp_path / "c").status == "rejected"


def test_a_false_infeasible_is_refuted(tmp_path):
    (tmp_path / "r.json").write_text('{"status": "infeasible", "bounds": {"makespan": 14}}')
    assert cpsched.certify(cpsched.read(PUMP), tmp_path / "r.json", tmp_path / "c").counterexample


def test_out_of_time_leaves_nothing(cli, tmp_path):
    cpsched.write(hard_project(), "p.json")
    cli("solve", "p.json", "--time-limit", 0.3, "-o", "r.json")
    edit(tmp_path / "r.json", lambda d: d.update(status="optimal"))
    assert cli("certify", "p.json", "r.json", "-o", "c", "--time-limit", 0.05).status == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.json", "r.json"]


def more_fitters(project):
    project["resources"][0]["capacity"] += 1


def rewrite(path, change):
    path.write_text("".join(change(path.read_text().splitlines(keepends=True))))


CHANGES = {
    "a swapped project": lambda f: edit(f / "project.json", more_fitters),
    "another project": lambda f: cpsched.write(case("idle-pays.json"), f / "project.json"),
    "a lower objective": lambda f: edit(f / "result.json", lambda d: d.update(objective=13)),
    "a higher bound": lambda f: edit(f / "result.json", lambda d: d.update(bound=15)),
    "a false exact value": lambda f: edit(f / "result.json", lambda d: d["exact"].update(cost="1")),
    "another order": lambda f: edit(f / "result.json", lambda d: d["minimize"].append("flow_time")),
    "a moved activity": lambda f: edit(
        f / "result.json", lambda d: d["schedule"][3].update(start=0)
    ),
    "an edited claim": lambda f: edit(f / "certificate.json", lambda d: d["claims"].reverse()),
    "an added clause": lambda f: rewrite(f / "claim-1.cnf", lambda lines: [*lines, "-1 0\n"]),
    "a cut-off proof": lambda f: rewrite(
        f / "proof-2.drat", lambda lines: lines[: len(lines) // 2]
    ),
    "a forged proof": lambda f: rewrite(f / "proof-2.drat", lambda lines: ["0\n"]),
    "a forged step": lambda f: rewrite(f / "proof-2.drat", lambda lines: ["-1 0\n", "0\n"]),
    "a reversed proof": lambda f: rewrite(f / "proof-2.drat", lambda ls: [*ls[-2::-1], "0\n"]),
    "the other proof": lambda f: shutil.copy(f / "proof-1.drat", f / "proof-2.drat"),
    "a missing proof": lambda f: (f / "proof-2.drat").unlink(),
    "junk for a proof": lambda f: (f / "proof-2.drat").write_bytes(bytes(range(256))),
    "a false gap": lambda f: edit(f / "result.json", lambda d: d.update(gap=0.5)),
    "a second name for a value": lambda f: edit(
        f / "result.json", lambda d: d["criteria"].update(T=99)
    ),
    "an edited guide": lambda f: rewrite(
        f / "README.txt", lambda ls: [*ls, "Claim 3: all is well.\n"]
    ),
    "a claim too many": lambda f: shutil.copy(f / "claim-1.cnf", f / "claim-3.cnf"),
    "a huge variable": lambda f: rewrite(f / "proof-2.drat", lambda ls: ["999999999 0\n", *ls]),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_certificate_is_rejected(change, cli, folder):
    CHANGES[change](folder)
    ran = cli("verify", folder)
    assert (ran.status, ran.out.splitlines()[0]) == (1, "Rejected.")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: (f / "certificate.json").unlink(), "not a certificate"),
        (lambda f: edit(f / "certificate.json", lambda d: d.update(format=3)), "format 3"),
        (lambda f: edit(f / "certificate.json", lambda d: d.update(encoding=2)), "encoding 2"),
        (lambda f: rewrite(f / "result.json", lambda lines: lines[:5]), "cut off"),
        (lambda f: edit(f / "result.json", lambda d: d.update(STATUS="feasible")), "duplicate key"),
        (lambda f: edit(f / "result.json", lambda d: d.update(objective="3 days")), "a number"),
        (lambda f: edit(f / "result.json", lambda d: d.update(bound=10**400, exact={})), "limits"),
        (lambda f: (f / "project.json").unlink(), "cannot read"),
    ],
)
def test_a_damaged_certificate_gets_a_clear_message(change, words, cli, folder):
    change(folder)
    ran = cli("verify", folder)
    assert ran.status == 2 and words in ran.err


def test_an_oversized_proof_is_refused(folder, monkeypatch):
    monkeypatch.setattr(limits, "PROOF_BYTES", 100)
    with pytest.raises(InputError, match="past the limit"):
        cpsched.verify(folder)


def test_only_an_earlier_certificate_is_replaced(folder):
    project = case("budgets-clash.json")
    result = cpsched.solve(project)
    assert cpsched.certify(project, result, folder)
    assert cpsched.verify(folder) and not (folder / "claim-2.cnf").exists()
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        cpsched.certify(project, result, folder)


def test_a_stored_certificate_of_the_first_encoding_still_verifies():
    """If this fails, the encoding has changed, and every certificate made with it is lost."""
    assert len(cpsched.verify(SAMPLES / "certificate-1").claims) == 2
