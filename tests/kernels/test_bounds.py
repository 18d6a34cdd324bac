"""The kernels check no index, so a wrong one would damage memory in silence."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from cpsched.kernels.loading.kernels import Kernels
from tests.support import FULL


@pytest.mark.skipif(not FULL, reason="it compiles every kernel again; set CPSCHED_FULL=1")
def test_no_kernel_reaches_outside_an_array():
    """Numba cannot cache checked code, so it compiles without optimising, which is sooner."""
    numba = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}
    command = [sys.executable, Path(__file__).with_name("checked_run.py")]
    done = subprocess.run(command, env=os.environ | numba, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    ran, caught_when_damaged = map(str.split, done.stdout.splitlines())
    assert ran == caught_when_damaged == sorted(Kernels._fields)
