"""A program that solves the question on each line of its input, and prints the result.

It uses only released names, so that an earlier release can run it too.
"""

import gc
import json
import runpy
import signal
import sys
from pathlib import Path

import psutil

import cpsched


def peak_megabytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset >> 20
    if sys.platform == "linux":  # getrusage would count the parent, from before exec
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 20


def main(method: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    if method == "pyjobshop":
        runpy.run_path(str(Path(__file__).with_name("pyjobshop_method.py")))
    # This loads the libraries and the compiled code, so that no run is timed for that.
    plain = cpsched.Project(resources=[], activities=[cpsched.Activity("a", [cpsched.Mode(1)])])
    warm_up = plain if method == "pyjobshop" else cpsched.generate(activities=5, seed=0)
    (run,) = cpsched.compare(warm_up, methods=[method], time_limit=1).runs
    gc.freeze()
    print(json.dumps({"error": run.error and str(run.error)}), flush=True)
    for line in sys.stdin:
        file, arguments = json.loads(line)
        project = cpsched.read(file)
        gc.collect()
        result = cpsched.solve(project, method=method, **arguments).to_dict()
        result |= {"activities": len(project.activities), "megabytes": peak_megabytes()}
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
