"""The memory and cores of a sweep's runs, and how a cluster's runs end."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

from cpsched.studies.sweep import machine, task
from tests.studies.sweep.test_sweep import PLUGINS, wait_until
from tests.support import COMMAND

MB = 10**6
V1 = "4:memory:/job/step\n2:cpu,cpuacct:/job/step\n0::/"
V1_MOUNTS = "1 1 0:1 {0} @/mem rw - cgroup cgroup rw,memory\n" + (
    "2 1 0:2 {0} @/c\\040pu rw shared:9 - cgroup cgroup rw,cpu,cpuacct"
)
V2_MOUNTS = "1 1 0:1 / @/v2 rw - cgroup2 cgroup2 rw"


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "memory", "cores"),
    [
        (
            "0::/job/step",
            V2_MOUNTS,
            {
                "v2/job/memory.max": 500 * MB,
                "v2/job/step/memory.max": "max",
                "v2/other/memory.max": MB,
                "v2/job/cpu.max": "250000 100000",
                "v2/job/step/cpu.max": "max 100000",
            },
            500 * MB,
            2,
        ),
        (
            V1,
            V1_MOUNTS.format("/"),
            {
                "mem/memory.limit_in_bytes": 2**63 - 4096,
                "mem/job/step/memory.limit_in_bytes": 300 * MB,
                "c pu/job/cpu.cfs_quota_us": 50_000,
                "c pu/job/cpu.cfs_period_us": 100_000,
            },
            300 * MB,
            1,
        ),
        (
            V1,
            V1_MOUNTS.format("/job/step"),
            {
                "mem/memory.limit_in_bytes": 200 * MB,
                "c pu/cpu.cfs_quota_us": -1,
                "c pu/cpu.cfs_period_us": 100_000,
            },
            200 * MB,
            8,
        ),
        ("", "", {}, psutil.virtual_memory().total, 8),
    ],
    ids=["version 2", "version 1", "container", "none"],
)
def test_control_groups(tmp_path, monkeypatch, groups, mounts, files, memory, cores):
    monkeypatch.setattr(machine, "available_cores", lambda: 8)
    files = {**files, "cgroup": groups, "mountinfo": mounts.replace("@", str(tmp_path))}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    assert (machine.usable_memory(tmp_path), machine.usable_cores(tmp_path)) == (memory, cores)


@pytest.mark.parametrize(
    ("asked", "granted", "share"),
    [(None, None, 225), (None, 400 * MB, 90), (500, None, 500), (500, 400 * MB, 360)],
)
def test_four_runs_share_a_gigabyte(monkeypatch, asked, granted, share):
    monkeypatch.setattr(task, "usable_memory", lambda: 1000 * MB)
    run = task.Task(None, b"", {}, memory_limit=asked, jobs=4)
    assert task.memory_for(run, granted) == pytest.approx(share * MB)


WAITS = """
register(Method("waits", lambda search: open("began", "w").close() or time.sleep(600)))
"""
LATE = """
import sys, threading

def work():
    threading.main_thread().join()
    import cpsched
    study = {"instances": {"activities": 3}, "plugins": ["plugins.py"], "methods": ["greedy"]}
    print(cpsched.sweep(study, "greedy.db", scheduler=sys.argv[1])[0]["error"])

threading.Thread(target=work).start()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_cluster_from_no_workers_to_ctrl_c(tmp_path):
    (tmp_path / "plugins.py").write_text(PLUGINS + WAITS)
    (tmp_path / "study.toml").write_text(
        'instances = [{activities = 3}]\nplugins = ["plugins.py"]\n'
        'methods = ["waits"]\ntime_limit = 600'
    )
    dask, info, processes = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json", []
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    loopback += ["--scheduler-file", info]

    def start(*command, stderr=subprocess.DEVNULL):
        process = subprocess.Popen(
            command,
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        processes.append(process)
        return process

    try:
        start(*dask, "scheduler", "--port", "0", *loopback)
        wait_until(lambda: info.exists() and info.read_text().endswith("}"))
        address = json.loads(info.read_text())["address"]
        with (errors := tmp_path / "errors").open("w") as file:
            sweep = start(*COMMAND, "sweep", "study.toml", "--scheduler", address, stderr=file)
        wait_until(lambda: "has no workers" in errors.read_text())

        limits = ["--nthreads", "2", "--memory-limit", "1GB", "--no-nanny"]
        worker = start(*dask, "worker", *limits, "--local-directory", tmp_path, *loopback)
        wait_until((tmp_path / "began").exists)
        (run,) = psutil.Process(worker.pid).children()
        sweep.send_signal(signal.SIGINT)
        assert sweep.wait(60) == 130
        wait_until(lambda: not run.is_running())
        assert errors.read_text().count("has no workers") == 1

        late = start(sys.executable, "-c", LATE, address, stderr=None)
        assert late.communicate(timeout=120)[0] == "took more than 450 MB\n"
    finally:
        for process in processes:
            process.kill()
            process.wait()
            process.stdout.close()
