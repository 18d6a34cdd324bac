"""A new, outdated, damaged or unwritable cache. Trivial functions stand in for the kernels, so that
Numba and the compiler's process are real, but quick."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

import pytest

import cpsched
from cpsched.kernels.loading import kernel_cache, loader, places
from tests.support import case, hard_project

STAND_IN = """
import os

from cpsched.domain.tuples import Pair

from numba.core import event

class Counter(event.Listener):
    def on_start(self, _):
        pass

    def on_end(self, ended):
        if ended.data["dispatcher"].__name__ == "first":
            with open(os.environ["COMPILERS"], "a") as log:
                log.write("x")

event.register("numba:compile", Counter())

Kernels = tuple

def first(x):
    return Pair(x, 1).left

def second(x):
    return -x

def jitted():
    from numba import njit
    return njit(first), njit(second)

def examples(kernels):
    return [(kernel, (0,)) for kernel in kernels]
"""
LOAD = """
from cpsched.kernels.loading import loader
loader.load()
print(loader.kernels(fetch=False)[0].stats.cache_path)
"""
TUPLES = "from collections import namedtuple\nPair = namedtuple('Pair', {!r})\n"
RUN = "from cpsched.kernels.loading import loader; print(loader.prepared()[0](7))"


@pytest.fixture
def installation(tmp_path):
    """Starts scripts on a copy of the package whose only usual cache is the folder "cache"."""
    package = tmp_path / "cpsched"
    shutil.copytree(Path(cpsched.__file__).parent, package, ignore=shutil.ignore_patterns("*.nb?"))
    (package / "domain" / "tuples.py").write_text(TUPLES.format("left right"))
    (package / "kernels" / "loading" / "kernels.py").write_text(STAND_IN)
    shutil.rmtree(package / "kernels" / "loading" / "__pycache__", ignore_errors=True)
    (blocked := package / "kernels" / "loading" / "__pycache__").touch()  # this stops root too
    (tmp_path / "tmp").mkdir()
    places = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "TMPDIR": tmp_path / "tmp"}
    places |= {"TEMP": tmp_path / "tmp", "TMP": tmp_path / "tmp"}
    places |= {"NUMBA_CACHE_DIR": tmp_path / "cache", "COMPILERS": tmp_path / "compilers"}
    places |= {"PYTHONDONTWRITEBYTECODE": "1"}  # Python overlooks an edit within the same second

    def start(script):
        command, environment = (
            [sys.executable, "-c", script],
            os.environ | {name: str(value) for name, value in places.items()},
        )
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=-1, text=True)

    return start


def printed(process):
    return process.communicate(timeout=120)[0].strip()


def test_one_compiler_serves_all_and_damage_is_repaired(installation, tmp_path):
    for process in [installation(LOAD) for _ in range(2)]:
        assert printed(process).startswith(str(tmp_path / "cache"))
    assert (tmp_path / "compilers").read_text() == "x"

    _, code = sorted((tmp_path / "cache").rglob("*.nbc"))  # one for each kernel
    sound = code.read_bytes()
    at = sound.index(b"\x7fELF") if b"\x7fELF" in sound else len(sound) // 2
    code.write_bytes(sound[: at + 16] + b"\xff" * 200 + sound[at + 216 :])  # it still unpickles
    assert printed(installation(LOAD)).startswith(str(tmp_path / "cache"))
    assert (tmp_path / "compilers").read_text() == "xx"


def test_a_change_in_what_a_kernel_imports_is_compiled(installation, tmp_path):
    outdated = tmp_path / "cache" / f"cpsched-{0:08}-{0:024}"
    outdated.mkdir(parents=True)
    os.utime(outdated, (0, 0))
    assert printed(installation(RUN)) == "7"
    assert not outdated.exists()
    (tmp_path / "cpsched" / "domain" / "tuples.py").write_text(TUPLES.format("right left"))
    assert printed(installation(RUN)) == "1"
    assert (tmp_path / "compilers").read_text() == "xx"


def test_a_process_whose_sources_change_takes_no_kernels(installation, tmp_path):
    script = f"""
import pathlib
from cpsched.kernels.loading import loader
pathlib.Path("cpsched/domain/tuples.py").write_text({TUPLES.format("right left")!r})
loader.load()
print(loader.kernels(), loader.obstacle())
"""
    said = printed(installation(script))
    assert said.startswith("None") and said.endswith("tuples.py has changed; start Python again")
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize("library", ["numba", "llvmlite", "numpy"])
def test_another_version_of_a_library_has_another_folder(library, monkeypatch):
    before = kernel_cache._name()
    monkeypatch.setattr(import_module(library), "__version__", "0")
    assert kernel_cache._name() != before


def test_another_installation_has_another_folder(monkeypatch):
    before = kernel_cache._name()
    monkeypatch.setattr(kernel_cache, "__file__", "elsewhere")
    assert kernel_cache._name().split("-")[1] != before.split("-")[1]


def test_only_outdated_folders_of_ours_are_removed(tmp_path):
    def made(name, days):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (time.time() - days * 86400,) * 2)
        return tmp_path / name

    own = [made(f"cpsched-{1:08}-{days:024}", days) for days in range(5)]
    others = [made(f"cpsched-{2:08}-{days:024}", days) for days in (6, 7, 8, 31)]
    foreign = made("cpsched-results-2020", 900)
    kernel_cache._prune(own[0])
    assert set(tmp_path.iterdir()) == {*own[:3], *others[:3], foreign}


@pytest.mark.skipif(sys.platform == "win32", reason="no variable moves Numba's own folder there")
def test_with_no_writable_cache_a_private_one_is_made(installation, tmp_path):
    (tmp_path / "cache").touch()
    first_run = "from cpsched.kernels.loading import loader; print(loader.kernels())"
    assert printed(installation(first_run)) == "None"  # its compiler goes on without it
    assert printed(installation(LOAD)).startswith(str(tmp_path / "tmp" / "cpsched-numba-"))
    assert (tmp_path / "compilers").read_text() == "x"


def test_what_was_compiled_ahead_is_loaded_where_nothing_can_be_written(installation, tmp_path):
    ahead = "from cpsched.kernels.loading import kernel_cache; print(kernel_cache.build())"
    assert printed(installation(ahead)).startswith(str(tmp_path / "cache"))
    os.utime(tmp_path / "cpsched/kernels/loading/kernels.py", (1e9, 1e9))  # as an image may do
    read_only = """
import os, sys
def refuse(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writes or event in ("os.mkdir", "os.utime", "subprocess.Popen"):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
from cpsched.kernels.loading import kernel_cache
print(kernel_cache.cached()[0](7))
"""
    assert printed(installation(read_only)) == "7"
    assert (tmp_path / "compilers").read_text() == "x"


@pytest.mark.skipif(os.name != "posix", reason="the temporary folder is private on Windows")
def test_a_folder_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    places._private_folder(create=True).chmod(0o777)
    with pytest.raises(PermissionError):
        places._private_folder(create=True)


@pytest.fixture
def new_loader(monkeypatch):
    monkeypatch.setattr(loader, "_loader", loader._Loader())
    monkeypatch.setattr(kernel_cache, "cached", lambda: None)
    loader._warn_once.cache_clear()


def test_a_solve_does_not_wait_for_the_compiler_and_says_so(new_loader, monkeypatch):
    def busy():
        raise BlockingIOError

    monkeypatch.setattr(kernel_cache, "sole_compiler", busy)
    import_module("cpsched.solving.auto.method")  # else that may take the whole time limit
    loader.kernels()
    result = cpsched.solve(hard_project(), time_limit=0.5, workers=1)
    assert result.notes == ("The annealing took no part: Numba was still compiling it.",)
    assert not cpsched.solve(case("cheap-is-slow.json")).notes
    assert not cpsched.solve(hard_project(), time_limit=0.1, options={"anneal": False}).notes


def test_with_no_folder_at_all_a_solve_warns_and_load_compiles(new_loader, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_folders", lambda create: iter(()))
    monkeypatch.setattr(kernel_cache, "uncached", lambda: print)
    while not loader.obstacle():
        loader.kernels()
        time.sleep(0.01)
    with pytest.warns(RuntimeWarning, match="NUMBA_CACHE_DIR"):
        front = cpsched.pareto(hard_project(), ["makespan", "flow_time"], time_limit=1, workers=1)
    assert "The annealing took no part: no folder" in front.notes[0]
    loader.load()
    assert loader.kernels() is print


def test_a_sweep_passes_on_its_workers_warning(new_workers, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with pytest.warns(RuntimeWarning, match="without its annealing.*NUMBA_DISABLE_JIT"):
        cpsched.sweep({"instances": {"activities": 3}}, tmp_path / "runs.db")
