"""The checker's machine code is loaded only if it is whole and of this source."""

import os
import shutil
import subprocess
import sys

import pytest

from cpsched.certificates import machine_code
from tests.support import FULL, ROOT, SAMPLES

CHECK = """
import sys
from numba.core import event
from cpsched.certificates import checker
from cpsched.formulations.clauses.formula import Formula
with event.install_recorder("numba:compile") as compiled:
    print(checker.fault_of(Formula(), ["0"]), "compiled" if compiled.buffer else "loaded")
assert "cpsched.kernels.loading.kernels" not in sys.modules
"""


def test_a_damaged_or_foreign_file_is_not_loaded(tmp_path):
    file, code = tmp_path / "cache" / "cpsched-rup-1", b"not even a pickle"
    whole = machine_code._seal(b"key", code) + code
    assert not machine_code._load(None, file, b"key")
    for content, key in [(whole[:-1], b"key"), (b"", b"key"), (whole, b"another key")]:
        assert machine_code._save(content, file)
        assert not machine_code._load(None, file, key)
    assert list(file.parent.iterdir()) == [file]
    assert not machine_code._save(whole, file / "not a folder")


def test_verify_needs_no_extra_and_runs_without_the_compiler(tmp_path):
    for name in ("pysat", "dratify", "cdclkit_native"):
        (tmp_path / f"{name}.py").write_text("raise ImportError")
    variables = {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}", "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-m", "cpsched", "verify", SAMPLES / "certificate-1"]
    subprocess.run(command, env=os.environ | variables, check=True)


@pytest.mark.skipif(os.name != "posix", reason="needs the permissions of POSIX")
@pytest.mark.skipif(not FULL, reason="it compiles five times; set CPSCHED_FULL=1")
def test_the_life_of_the_cache(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "cpsched", tmp_path / "cpsched", ignore=ignored)

    def run(**variables):
        usual = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command, environment = [sys.executable, "-P", "-c", CHECK], os.environ | usual | variables
        words = subprocess.check_output(command, env=environment, text=True).split()
        return words[1], words[-1]

    assert [run(), run()] == [("1", "compiled"), ("1", "loaded")]
    (file,) = (tmp_path / "cache").glob("cpsched-rup-*")
    file.write_bytes(file.read_bytes()[:-100] + bytes(100))
    assert [run(), run()] == [("1", "compiled"), ("1", "loaded")]
    source = package / "certificates" / "rup.py"
    source.write_text(source.read_text().replace("FAILED, steps", "FAILED, steps + 6"))
    assert run() == ("7", "compiled")

    # A file in a folder's place stops even a user who may write everywhere.
    names = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME")
    blocked = {name: str(source / "x") for name in names} | {"TMPDIR": str(tmp_path)}
    shutil.rmtree(package / "kernels/loading/__pycache__", ignore_errors=True)
    (package / "kernels/loading/__pycache__").touch()
    assert [run(**blocked), run(**blocked)] == [("7", "compiled"), ("7", "loaded")]
    (private,) = tmp_path.glob("cpsched-numba-*")
    private.chmod(0o777)
    assert run(**blocked) == ("7", "compiled")
