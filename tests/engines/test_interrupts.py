"""Ctrl-C and SIGTERM, for real: a signal to a process that is at work."""

import json
import os
import signal
import subprocess
import sys
import threading

import pytest

import cpsched
from tests.support import WORKSHOP, hard_project

SCRIPT = """
import json, signal, sys, threading
import cpsched
signal.signal(signal.SIGINT, signal.default_int_handler)
easy, hard, *methods = sys.argv[1:]
def progress(state):
    if state.objective and not told:
        told.append(threading.Timer(0.7, print, ["solving"], {"flush": True}).start())
for method in methods:
    told = []
    cpsched.solve(cpsched.read(easy), method=method)
    result = cpsched.solve(cpsched.read(hard), method=method, time_limit=1e999, progress=progress)
    again = cpsched.solve(cpsched.read(easy), method=method)
    print(json.dumps([result.status, result.interrupted, again.status]), flush=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_returns_the_best_schedule_so_far(tmp_path):
    """One process takes all the methods, since it is slow to start."""
    methods = ["auto", "interval", "balas", "sat"]
    methods += [f"time-start:{engine}" for engine in ("highs", "scip", "cpsat", "additive")]
    cpsched.write(hard_project(), tmp_path / "hard.json")
    command = [sys.executable, "-c", SCRIPT, WORKSHOP, tmp_path / "hard.json", *methods]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            for method in methods:
                assert process.stdout.readline() == "solving\n", method
                process.send_signal(signal.SIGINT)
                (watchdog := threading.Timer(60, process.kill)).start()
                answer = process.stdout.readline()
                watchdog.cancel()
                assert answer == '["feasible", true, "optimal"]\n', method
            assert process.wait(60) == 0
        finally:
            process.kill()


# The command, which names its child once that has been given a job.
COMMAND = """
import os, signal, sys
from cpsched.cli.main import main
from cpsched.engines.processes import Child
assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
def event(child, seconds, event=Child.event, told=[]):
    if child.started.is_set() and not told:
        told.append(os.write(2, b"%d\\n" % child.pid))
    return event(child, seconds)
Child.event = event
main()
"""


def terminated(folder, *arguments):
    """As a batch system does it, to the child too. The child must not outlive the command."""
    pytest.importorskip("pysat")
    cpsched.write(hard_project(), folder / "hard.json")
    command = [sys.executable, "-c", COMMAND, *arguments, "--time-limit", "inf"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE) as process:
        try:
            os.kill(child := int(process.stderr.readline()), signal.SIGTERM)
            process.terminate()
            process.communicate(timeout=60)
        finally:
            process.kill()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)
    return process.returncode


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(("command", "kept"), [("solve", "schedule"), ("pareto", "points")])
def test_sigterm_saves_the_best_so_far(command, kept, tmp_path):
    assert terminated(tmp_path, command, "hard.json", "--method", "sat", "-o", "r.json") == 0
    document = json.loads((tmp_path / "r.json").read_text())
    assert document["interrupted"] and document[kept]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_sigterm_leaves_nothing_of_a_certificate(tmp_path):
    claim = {"status": "infeasible", "bounds": {"makespan": 41}}  # too hard to settle at once
    (tmp_path / "r.json").write_text(json.dumps(claim))
    assert terminated(tmp_path, "certify", "hard.json", "r.json", "-o", "c") == 130
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hard.json", "r.json"]
