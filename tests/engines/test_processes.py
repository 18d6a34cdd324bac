"""Child processes, forks, and threads that outlive the main one."""

import json
import os
import subprocess
import sys
import threading

import pytest

import cpsched
from cpsched.engines.processes import borrowed, last_words
from cpsched.engines.threads import Pool
from tests.support import CASES, hard_project

CHILD = """
import os, sys
from cpsched.engines.processes import serve
print("hello from an import", flush=True)
print("and one that stays in the buffer")
os.write(1, b"\\x80 no end of line")

def work(job, send, interrupt):
    if job == "echo":
        print("an earlier job's remark", file=sys.stderr, flush=True)
        return send("done", job)
    print("chatter\\n" * 100_000, file=sys.stderr)
    raise ValueError("the cause")

serve(work)
"""


def python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_a_noisy_child_is_understood_and_its_last_words_are_kept(tmp_path, monkeypatch):
    (tmp_path / "noisy.py").write_text(CHILD)
    (tmp_path / "sitecustomize.py").write_text("print('welcome to the cluster', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    with borrowed("noisy") as child:
        child.send("echo")
        child.send("fail")
        events = [child.event(60) for _ in range(3)]
    assert events[:2] == [("ready", None), ("done", "echo")]
    kind, ending = events[2]
    assert kind == "died"
    assert str(ending).startswith("status 1: ") and str(ending).endswith("ValueError: the cause")


def test_a_child_that_cannot_start_says_why():
    with borrowed("no_such_module") as child:
        assert "No module named no_such_module" in str(child.event(60)[1])


def test_last_words_are_short_and_safe_to_print():
    assert last_words(b"a\n\n  ^^^\n\x1b[0mb\xff\n") == "a | [0mb\ufffd"
    assert len(last_words(b"x" * 8000)) == 600


def test_a_pool_keeps_to_its_size_and_passes_on_errors():
    with Pool(2) as pool:
        threads = [pool.submit(threading.current_thread) for _ in range(20)]
        failing = pool.submit(lambda: 1 / 0)
    assert len({future.result(0) for future in threads}) <= 2
    assert isinstance(failing.exception(0), ZeroDivisionError)


LATE = """
import json, sys, threading

def work():
    threading.main_thread().join()
    import cpsched
    easy, hard = map(cpsched.read, sys.argv[1:3])
    methods = ["auto", "interval", "time-start", "balas"]
    found = {"solve": [cpsched.solve(easy, method=m).status for m in methods]}
    found["pareto"] = cpsched.pareto(easy).complete
    cpsched.compare(easy, methods=["auto", "balas"])
    from attrs import evolve
    from cpsched.solving.registry import AUTO

    def until_the_lanes_report(search):
        search.on_progress = lambda search: "annealed" in search.statistics and search.stop()
        AUTO.run(search)

    method = evolve(AUTO, run=until_the_lanes_report)
    result = cpsched.solve(hard, method=method, time_limit=100, workers=2)
    found["annealed"] = result.statistics["annealed"]
    rows = cpsched.sweep({"instances": [easy], "methods": ["balas"]}, sys.argv[3])
    print(json.dumps({**found, "sweep": rows[0]["status"]}))

threading.Thread(target=work).start()
"""


def test_a_thread_that_the_main_one_does_not_join(tmp_path, kernels):
    cpsched.write(hard_project(), hard := tmp_path / "hard.json")
    ran = python(LATE, CASES / "cheap-is-slow.json", hard, tmp_path / "runs.db")
    assert ran.stdout, ran.stderr
    assert json.loads(ran.stdout) == {
        "solve": ["optimal"] * 4,
        "pareto": True,
        "annealed": 1,
        "sweep": "optimal",
    }


FORK = """
import multiprocessing, sys, time
import cpsched
from cpsched.kernels.loading import loader
from cpsched.plugins import Method

def work():
    import numba, slow
    return "imported"

sys.path.append(sys.argv[1])
if sys.argv[2] == "loader":
    loader.kernels()
    while "numba" not in sys.modules:
        time.sleep(0.001)
else:
    importing = Method("importing", lambda search: __import__("slow"))
    cpsched.solve(cpsched.read(sys.argv[3]), method=importing, time_limit=0.05)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work).get(20))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
@pytest.mark.parametrize(("thread", "seconds"), [("loader", 0), ("left behind", 1)])
def test_a_fork_while_a_thread_of_ours_is_importing(tmp_path, thread, seconds):
    (tmp_path / "slow.py").write_text(f"import time; time.sleep({seconds})")
    ran = python(FORK, tmp_path, thread, CASES / "cheap-is-slow.json")
    assert ran.stdout == "imported\n", ran.stderr
