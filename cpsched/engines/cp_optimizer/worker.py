"""The child process that builds the model and runs CP Optimizer's executable on it."""

import math
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cpsched.analysis.problem import Plan
from cpsched.domain.clock import monotonic
from cpsched.domain.errors import TooLarge
from cpsched.engines.commercial import serving
from cpsched.engines.jobs import Job
from cpsched.engines.processes import Send

_SETTINGS = {
    "agent": "local",
    "listeners": None,  # the default one reports to IBM's cloud when it runs there
    "log_output": None,
    "add_log_to_solution": False,
    "process_start_timeout": 600,  # the parent keeps the time
    "LogVerbosity": "Quiet",
    "WarningLevel": 0,
}


def _shun_other_settings() -> None:
    """As it is imported, docplex runs any cpo_config.py that it finds here or on the path.

    That could change the agent or a parameter unseen. With a key, the executable would ask IBM's
    server for a licence.
    """
    os.chdir(Path(__file__).parent)
    sys.path[:] = [folder for folder in sys.path if not any(Path(folder).glob("cpo_config*.py"))]
    for name in ("DOCPLEX_CP_CONTEXT", "CPLEX_STUDIO_KEY"):
        os.environ.pop(name, None)


class _Reporter:
    """Passes on each improvement once."""

    def __init__(self, send: Send, plan: Callable[[Any], Plan]) -> None:
        self._send, self._plan = send, plan
        self._objective, self._bound = math.inf, -math.inf
        self.searching = False

    def invoke(self, solver: Any, event: str, result: Any) -> None:
        self.searching |= event == "StartSearch"
        if event == "Solution" and result.get_objective_value() < self._objective:
            self._objective = result.get_objective_value()
            self._send("solution", self._plan(result))
        if (
            event in ("Solution", "ObjBound")
            and (bound := result.get_objective_bound()) is not None
        ):
            self.bound(bound)

    def bound(self, bound: float) -> None:
        if (bound := serving.true_bound(bound, self._objective)) > self._bound:
            self._bound = bound
            self._send("bound", bound)


def _solve(docplex: Any, job: Job, send: Send, interrupt: threading.Event) -> Job:
    from cpsched.formulations.cp_optimizer import AlternativeModel

    began, built = monotonic(), AlternativeModel(job["problem"])
    if job["start"]:
        built.hint(job["start"])
    send("statistics", {"build_seconds": (spent := monotonic() - began)})
    settings = _SETTINGS | job["options"] | {"execfile": job["executable"]}
    if math.isfinite(job["seconds"]):
        settings["TimeLimit"] = max(0, job["seconds"] - spent)
    reporter, callback = _Reporter(send, built.plan), docplex.CpoCallback()
    callback.invoke = reporter.invoke
    with docplex.CpoSolver(built.model, **settings) as solver:
        send("version", solver.get_solver_version())
        solver.add_callback(callback)
        try:
            with serving.stopped_by(
                interrupt, lambda: reporter.searching and solver.abort_search()
            ):
                result = solver.solve()
        except docplex.CpoSolverException as error:
            if "size limit exceeded" not in str(error):
                raise
            raise TooLarge(
                "the project is past the size that the free edition of CP Optimizer takes, about "
                "80 activities with three modes each; get a full licence, or use another method"
            ) from None
    if result.is_solution():
        reporter.invoke(solver, "Solution", result)
    # With tolerances of zero, this means that no better solution exists.
    if result.get_solve_status() == "Optimal":
        reporter.bound(result.get_objective_value())
    counts = {"variables": "Variables", "constraints": "Constraints", "nodes": "Branches"}
    infos = result.get_solver_infos()
    send("statistics", {ours: infos[f"NumberOf{its}"] for ours, its in counts.items()})
    return {"infeasible": result.get_solve_status() == "Infeasible"}


if __name__ == "__main__":
    _shun_other_settings()
    serving.serve_with("docplex.cp.solver.solver", _solve)
