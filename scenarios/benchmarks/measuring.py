"""Makes one run at a time in a process of its own, and repeats a run that was disturbed."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

import cpsched

from .questions import Question
from .runs import Key, Run

WORKERS = 2
ATTEMPTS = 3
# Other programs may take this share of the run's cores, and what the system's clock cannot resolve.
TOLERATED_SHARE, TOLERATED_SECONDS = 0.02, 0.05


def _busy_seconds() -> float:
    times = psutil.cpu_times()
    return sum(times) - times.idle - getattr(times, "iowait", 0)


def _own_seconds() -> float:
    own, total = psutil.Process(), 0.0
    for process in (own, *own.children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])  # with its children that have ended
    return total


def _rounded(number: float | None, places: int) -> float | None:
    return None if number is None else round(number, places)


class Solver:
    """One method, in the installation of cpsched that `python` has."""

    def __init__(self, method: str, python: str = sys.executable) -> None:
        self._folder = tempfile.TemporaryDirectory()
        command = [python, "-P", str(Path(__file__).with_name("solver.py")), method]
        pipe = subprocess.PIPE
        self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
        try:
            if error := self._answer()["error"]:
                raise cpsched.InputError(error)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with self._folder, self._child:
            self._child.kill()

    def _answer(self) -> dict[str, Any]:
        assert self._child.stdout
        if not (line := self._child.stdout.readline()):
            raise ChildProcessError("the solver's process has ended; its message stands above")
        return json.loads(line)

    def run(self, key: Key, question: Question, attempts: int = ATTEMPTS) -> Run:
        project, arguments = question
        cpsched.write(project, file := Path(self._folder.name, "project.json"))
        options = {key.without: False} if key.without else {}
        settings = {"time_limit": key.limit, "workers": WORKERS, "options": options}
        spare_cores = max(0, (psutil.cpu_count() or WORKERS) - WORKERS)
        for _ in range(attempts):
            began, others = time.perf_counter(), _busy_seconds() - _own_seconds()
            print(json.dumps([str(file), arguments | settings]), file=self._child.stdin, flush=True)
            result = self._answer()
            others = _busy_seconds() - _own_seconds() - others
            allowed = (spare_cores + TOLERATED_SHARE * WORKERS) * (time.perf_counter() - began)
            if not (disturbed := others > allowed + TOLERATED_SECONDS):
                break
        values = (_rounded(result[name], 6) for name in ("objective", "bound"))
        times = (_rounded(result[name], 4) for name in ("seconds", "seconds_to_first"))
        sizes = result["activities"], result["megabytes"]
        return Run(result["status"], *values, *times, *sizes, int(disturbed))
