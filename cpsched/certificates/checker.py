"""The child process that replays a DRAT proof, with the library dratify.

That library shares no code with CaDiCaL. Its accelerator cannot be interrupted, hence the process.

Only steps that follow by unit propagation (RUP) are accepted, which is all that CaDiCaL writes.
Such a step is true in every model, whatever has been deleted. A RAT step is not: dratify keeps
what a deleted clause implied, and four lines could then refute any formula.
"""

import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import dratify

from cpsched.engines.processes import Send, serve
from cpsched.formulations.clauses.formula import Formula

with suppress(ImportError):  # without it the check is the same, but many times slower
    import cdclkit_native

    dratify.register_native(cdclkit_native)

_STEP = re.compile(r"(d +)?((?:-?[1-9][0-9]{0,8} +)*)0")


def _steps(lines: Iterable[str], variables: int) -> Iterator[tuple[str, list[int]]]:
    """Anything but whole steps, up to the empty clause, raises `ValueError`. So does a comment,
    which could pass for something proved."""
    ended = False
    for number, line in enumerate(lines, 1):
        if not (line := line.strip()):
            continue
        if ended:
            raise ValueError(f"line {number} stands after the end of the proof")
        if not (step := _STEP.fullmatch(line)):
            raise ValueError(f"line {number} is cut off or is not a step of a proof")
        literals = list(map(int, step[2].split()))
        if max(map(abs, literals), default=0) > variables:
            raise ValueError(f"line {number} has a variable that the clauses do not")
        yield "d" if step[1] else "a", literals
        ended = not (literals or step[1])
    if not ended:
        raise ValueError("it ends before the empty clause, so it may be cut off")


def fault_of(formula: Formula, lines: Iterable[str]) -> str | None:
    """None if the lines prove that the formula has no model."""
    try:
        steps = [
            (kind, tuple(map(dratify.from_dimacs, literals)))
            for kind, literals in _steps(lines, formula.variables)
        ]
    except ValueError as error:
        return str(error)
    clauses = dratify.parse_dimacs("".join(formula.dimacs()))
    outcome = dratify.check_proof(clauses, steps, check_rat=False)
    if outcome.ok and outcome.reached_empty:
        return None
    return f"step {outcome.failed_step} does not follow from those before it"


def _work(job: tuple[Formula, Path], send: Send, interrupt: threading.Event) -> None:
    formula, proof = job
    try:
        with proof.open(encoding="ascii", errors="replace") as stream:
            fault = fault_of(formula, stream)
    except OSError as error:
        send("refused", error)
    else:
        send("done", fault)


if __name__ == "__main__":
    serve(_work)
