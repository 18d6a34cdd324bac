import compileall
import gc
import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from cpsched.cli.main import run
from cpsched.engines.processes import end_idle
from cpsched.solving import registry
from cpsched.studies.sweep import executors
from cpsched.studies.sweep.task import WORKER

pytest.register_assert_rewrite("tests.support")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=1000 if os.environ.get("CPSCHED_FULL") else 40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Where PYTHONDONTWRITEBYTECODE is set, each of the many child processes would compile anew."""
    if not hasattr(session.config, "workerinput"):
        for folder in ("cpsched", "reference"):
            compileall.compile_dir(session.config.rootpath / folder, quiet=2)


def pytest_collection_finish():
    gc.freeze()  # else the collector walks the libraries and all the tests again and again


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="module")
def kernels():
    """The compiled functions, which `auto` then has from its first moment."""
    from cpsched.kernels.loading import loader

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loader._loader, "kernels", loader.prepared())
        yield loader.prepared()


@pytest.fixture
def new_workers():
    """For a test whose sweeps need workers of their own, which end with each sweep as usual."""
    end_idle(WORKER)


@pytest.fixture(autouse=True)
def _keep_workers(request, monkeypatch):
    """A sweep's worker takes longer to start than most tests' runs, so the tests share them."""
    if "new_workers" not in request.fixturenames:
        monkeypatch.setattr(executors, "end_idle", lambda module: None)


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
