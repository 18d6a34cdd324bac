"""A certificate is published whole and true, or not at all."""

import errno
import json
import shutil

import pytest

import cpsched
from cpsched import InputError, MethodError
from cpsched.engines.cadical import run as cadical
from tests.support import SCENARIOS, in_process_of_its_own

pytest.importorskip("pysat")
PUMP = SCENARIOS / "pump-station.toml"


@pytest.fixture
def result(tmp_path):
    claim = {"status": "infeasible", "bounds": {"makespan": 14, "cost": 57}}  # 57.6 is the least
    (tmp_path / "r.json").write_text(json.dumps(claim))
    return tmp_path / "r.json"


def test_a_proof_that_was_cut_off_is_not_published(result, tmp_path, monkeypatch):
    def cut_off(*arguments, proof, solve=cadical.solve, **others):
        answer = solve(*arguments, proof=proof, **others)
        proof.write_text("0\n")
        return answer

    monkeypatch.setattr(cadical, "solve", cut_off)
    with pytest.raises(MethodError, match="fails its own check"):
        cpsched.certify(cpsched.read(PUMP), result, tmp_path / "c")
    assert list(tmp_path.iterdir()) == [result]


def test_no_room_for_the_proof(result, tmp_path, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # a file of it would be cut short, and kept

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))

    ran = in_process_of_its_own("certify", PUMP, result, "-o", tmp_path / "c", preexec_fn=limit)
    assert ran.returncode == 2 and b"cannot write" in ran.stderr
    assert list(tmp_path.iterdir()) == [result]


def test_an_earlier_certificate_outlives_a_disk_that_fills(result, tmp_path, monkeypatch):
    def move(source, target, move=shutil.move):
        if source.suffix == ".drat":
            raise OSError(errno.ENOSPC, "No space left on device")
        move(source, target)

    project = cpsched.read(PUMP)
    assert cpsched.certify(project, result, tmp_path / "c")
    monkeypatch.setattr(shutil, "move", move)
    with pytest.raises(InputError, match="cannot write: No space"):
        cpsched.certify(project, result, tmp_path / "c")
    assert cpsched.verify(tmp_path / "c")
