import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from cpsched.cli.main import run
from cpsched.solving import registry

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


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
