"""The child process in which MathOpt runs.

HiGHS ignores interrupts, fixes its thread count once per process and prints when silenced. In
a process of its own it can be stopped at any moment, and disturbs nobody.
"""

import datetime
import math
import re
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from google.protobuf import text_format
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from cpsched.engines.processes import Send, serve
from cpsched.engines.versions import bundled_version

Job = dict[str, Any]

_SOLVERS = {
    "highs": mathopt.SolverType.HIGHS,
    "scip": mathopt.SolverType.GSCIP,
    "cpsat": mathopt.SolverType.CP_SAT,
}
_NUMBER = r"(-?[0-9][0-9.e+-]*)"
_LOGGED_BOUND = {
    "highs": re.compile(rf"^ *[A-Za-z]? +\d+\S* +\S+ +\S+ +[0-9.]+% +{_NUMBER} "),
    "scip": re.compile(rf"s\|(?:[^|]*\|){{13}} *{_NUMBER} *\|"),
    "cpsat": re.compile(rf"^#(?:Bound|\d+) .* next:\[{_NUMBER},"),
}
_CHUNK = 1 << 20


def _model(job: Job) -> mathopt.Model:
    proto = model_pb2.ModelProto()
    size, rows = len(job["costs"]), len(job["lower"])
    proto.variables.ids.extend(range(size))
    proto.variables.lower_bounds.extend(job["least"].tolist())
    proto.variables.upper_bounds.extend(job["most"].tolist())
    proto.variables.integers.extend([False] * size if job["relaxed"] else job["integers"])
    priced = np.flatnonzero(job["costs"])
    proto.objective.linear_coefficients.ids.extend(priced.tolist())
    proto.objective.linear_coefficients.values.extend(job["costs"][priced].tolist())
    proto.linear_constraints.ids.extend(range(rows))
    proto.linear_constraints.lower_bounds.extend(job["lower"].tolist())
    proto.linear_constraints.upper_bounds.extend(job["upper"].tolist())
    matrix = proto.linear_constraint_matrix
    row_ids = np.repeat(np.arange(rows, dtype=np.int32), np.diff(job["row_starts"]))
    for first in range(0, len(row_ids), _CHUNK):
        part = slice(first, first + _CHUNK)
        matrix.row_ids.extend(row_ids[part].tolist())
        matrix.column_ids.extend(job["columns"][part].tolist())
        matrix.coefficients.extend(job["values"][part].astype(float).tolist())
    return mathopt.Model.from_model_proto(proto)


def _parameters(job: Job) -> mathopt.SolveParameters:
    parameters = mathopt.SolveParameters(random_seed=job["seed"])
    if math.isfinite(job["seconds"]):
        parameters.time_limit = datetime.timedelta(seconds=job["seconds"])
    if not job["relaxed"]:  # the default gaps call a near miss optimal
        parameters.relative_gap_tolerance = parameters.absolute_gap_tolerance = 0
    if job["engine"] == "cpsat":
        text_format.Parse(job["options"], parameters.cp_sat)
        return parameters
    highs, scip = parameters.highs, parameters.gscip
    tables: dict[type, Any] = (
        {
            bool: highs.bool_options,
            int: highs.int_options,
            float: highs.double_options,
            str: highs.string_options,
        }
        if job["engine"] == "highs"
        else {
            bool: scip.bool_params,
            int: scip.int_params,
            float: scip.real_params,
            str: scip.string_params,
        }
    )
    for name, value in job["options"].items():
        if job["engine"] == "scip" and name.endswith("nodes") and name.startswith("limits/"):
            scip.long_params[name] = value
        elif job["engine"] == "scip" and isinstance(value, str) and len(value) == 1:
            scip.char_params[name] = value
        else:
            tables[type(value)][name] = value
    return parameters


class _Incumbents:
    """MathOpt has no solution callback for HiGHS, but HiGHS can append each one to a file."""

    def __init__(self, path: str, send: Send) -> None:
        self._path, self._send, self._done = Path(path), send, 0

    def forward(self) -> None:
        if not self._path.exists():
            return
        with self._path.open("rb") as stream:
            offset = stream.seek(self._done)
            text = stream.read().decode()
        for block in re.finditer(r"# Columns -?(\d+)\r?\n((?:[^\nO#]*\n)*)", text):
            entries = [line.split() for line in block[2].splitlines()]
            if len(entries) == int(block[1]):
                self._send("solution", {int(row[-1]): float(row[0]) for row in entries})
                self._done = offset + block.end()


def _values(values: Any) -> dict[int, float]:
    return {variable.id: value for variable, value in values.items()}


@contextmanager
def _scratch_file() -> Iterator[str]:
    """A path to write to. Where it can have no name on disk, a killed run leaves nothing."""
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with tempfile.TemporaryFile() as stream:
            yield f"/proc/self/fd/{stream.fileno()}"
    else:
        with tempfile.TemporaryDirectory(prefix="cpsched-", ignore_cleanup_errors=True) as folder:
            yield str(Path(folder, "incumbents"))


def _solve(
    job: Job, send: Send, interrupter: SolveInterrupter, incumbent_file: str
) -> dict[str, Any]:
    model, engine = _model(job), job["engine"]
    sparse = mathopt.SparseVectorFilter(skip_zero_values=True)
    start = mathopt.ModelSolveParameters(variable_values_filter=sparse)
    if job["hint"] is not None:
        hint = {x: float(job["hint"].get(x.id, 0)) for x in model.variables()}
        start.solution_hints.append(mathopt.SolutionHint(variable_values=hint))
    incumbents, parameters = _Incumbents(incumbent_file, send), _parameters(job)
    if engine == "highs" and not job["relaxed"]:
        parameters.highs.string_options["mip_improving_solution_file"] = incumbent_file

    def on_log(lines: Sequence[str]) -> None:
        incumbents.forward()
        for line in lines:
            if match := _LOGGED_BOUND[engine].search(line):
                send("logged_bound", float(match[1]))

    def on_solution(data: mathopt.CallbackData) -> mathopt.CallbackResult:
        send("solution", _values(data.solution))
        return mathopt.CallbackResult()

    calls_back = engine != "highs" and not job["relaxed"]
    events = mathopt.CallbackRegistration(
        events={mathopt.Event.MIP_SOLUTION}, mip_solution_filter=sparse
    )
    result = mathopt.solve(
        model,
        _SOLVERS[engine],
        params=parameters,
        model_params=start,
        msg_cb=None if job["relaxed"] else on_log,
        callback_reg=events if calls_back else None,
        cb=on_solution if calls_back else None,
        interrupter=interrupter,
    )
    solved = result.has_primal_feasible_solution()
    has_duals = job.get("duals") and result.has_dual_feasible_solution()
    return {
        "reason": result.termination.reason.name,
        "detail": result.termination.detail,
        "bound": result.termination.objective_bounds.dual_bound,
        "objective": result.objective_value() if solved else None,
        "values": _values(result.variable_values()) if solved else None,
        "duals": result.dual_values(list(model.linear_constraints())) if has_duals else None,
        "nodes": None if engine == "cpsat" else result.solve_stats.node_count,
    }


def _work(job: Job, send: Send, interrupt: threading.Event) -> None:
    interrupter = SolveInterrupter()

    def relay() -> None:
        interrupt.wait()
        interrupter.interrupt()

    threading.Thread(target=relay, daemon=True).start()
    try:
        send("version", bundled_version(job["engine"]))
        with _scratch_file() as path:
            send("done", _solve(job, send, interrupter, path))
    except Exception as error:  # MathOpt can hide the real error behind an AttributeError
        cause = error.__context__ if isinstance(error, AttributeError) else None
        send("error", str(cause or error) or type(error).__name__)
    interrupt.set()


if __name__ == "__main__":
    serve(_work)
