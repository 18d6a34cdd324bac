"""The child process in which CaDiCaL runs."""

import tempfile
import threading
from itertools import takewhile
from typing import Any

from pysat.solvers import Cadical195

from cpsched.engines.processes import Send, serve

# CaDiCaL holds Python's lock. It lets go after so many conflicts, so that this process can notice
# that its parent has gone.
CONFLICTS_AT_A_TIME = 200_000


def _answer(job: dict[str, Any]) -> tuple[bool | None, frozenset[int], int]:
    proof = job["proof"]
    if proof:
        # CaDiCaL drafts its proof in a temporary file, and ignores a failure to write. Beside the
        # proof, which is longer, a disk that is too small for the draft fails for that too.
        tempfile.tempdir = str(proof.parent)
    with Cadical195(with_proof=proof is not None) as solver:
        solver.configure({"seed": job["seed"] % 2_000_000_000})
        for clause in job["formula"]:
            solver.add_clause(clause)
        satisfiable, conflicts = None, 0
        while satisfiable is None and conflicts < job["conflicts"]:
            left = min(CONFLICTS_AT_A_TIME, job["conflicts"] - conflicts)
            solver.conf_budget(max(1, int(left)))  # 0 would mean no limit
            satisfiable = solver.solve_limited()
            conflicts = solver.accum_stats()["conflicts"]
        drafted = solver.get_proof() if satisfiable is False and proof else None
        true = frozenset(x for x in solver.get_model() if x > 0) if satisfiable else frozenset()
    if drafted is not None:
        with proof.open("w", encoding="ascii", newline="\n") as stream:
            stream.writelines(f"{step}\n" for step in (*takewhile("0".__ne__, drafted), "0"))
    return satisfiable, true, conflicts


def _work(job: dict[str, Any], send: Send, interrupt: threading.Event) -> None:
    try:
        answer = _answer(job)
    except OSError as error:
        send("refused", error)
    else:
        send("done", answer)


if __name__ == "__main__":
    serve(_work)
