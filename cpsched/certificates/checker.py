"""The child process that reads a DRAT proof and has `rup` check it, one batch of steps at a time.

It shares no code with CaDiCaL. Compiled code cannot be interrupted, hence the process.

Only steps that follow by unit propagation (RUP) are accepted, which is all that CaDiCaL writes.
DRAT also allows RAT steps, which are not true in every model.
"""

import re
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cpsched.certificates.machine_code import compiled_replay

# isort: split
from cpsched.certificates import rup
from cpsched.engines.processes import Send, serve
from cpsched.formulations.clauses.formula import Formula

BATCH_CHARACTERS = 2**22
_STEP = re.compile(r"(?:d +)?(?:-?[1-9][0-9]{0,8} +)*0")
_D = 10**9  # stands for the letter d, since no literal has ten digits


class _Malformed(Exception):
    pass


def _longest_line(formula: Formula) -> int:
    """Ample for a step with every literal. The limit keeps a file of one line out of memory."""
    return 2**20 + 24 * formula.variables


def _steps(formula: Formula, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each with the number of its line. Only whole steps pass, up to the empty clause. A comment
    does not, since it could be taken for something proved."""
    ended, longest = False, _longest_line(formula)
    for number, line in enumerate(lines, 1):
        if len(line) >= longest:
            raise _Malformed(f"line {number} is too long to be a step of a proof")
        if not (line := line.strip()):
            continue
        if ended:
            raise _Malformed(f"line {number} stands after the end of the proof")
        if not _STEP.fullmatch(line):
            raise _Malformed(f"line {number} is cut off or is not a step of a proof")
        yield number, line
        ended = line == "0"
    if not ended:
        raise _Malformed("it ends before the empty clause, so it may be cut off")


def _words(literals: NDArray[np.int32]) -> rup.Words:
    words: rup.Words = (2 * np.abs(literals) + (literals < 0)).astype(np.uint32)
    words[literals == _D] = rup.DELETE
    return words


def _batch(steps: Iterator[tuple[int, str]], size: int, variables: int) -> tuple[rup.Words, int]:
    """The next steps, of about `size` characters, and how many they are."""
    numbers, texts = [], []
    for number, text in steps:
        numbers.append(number)
        texts.append(text)
        if (size := size - len(text)) <= 0:
            break
    words = _words(np.fromstring(" ".join(texts).replace("d", str(_D)), np.int32, sep=" "))
    if len(unknown := np.flatnonzero(words > 2 * variables + 1)):
        number = numbers[np.count_nonzero(words[: unknown[0]] == rup.END)]
        raise _Malformed(f"line {number} has a variable that the clauses do not")
    return words, len(texts)


def fault_of(formula: Formula, lines: Iterable[str]) -> str | None:
    """None if the lines prove that the formula has no model."""
    known = _words(np.array(formula.literals, np.int32))
    true = np.zeros(2 * formula.variables + 2, np.bool_)
    steps, passed, outcome = _steps(formula, lines), 0, rup.PASSED
    while True:
        try:  # each batch sets up the known clauses anew, so it must not be small beside them
            batch, count = _batch(steps, max(BATCH_CHARACTERS, len(known)), formula.variables)
        except _Malformed as error:
            return str(error)
        if not count:
            return None if outcome == rup.REFUTED else "the empty clause was not reached"
        if outcome == rup.PASSED:  # once there is no model, the rest only has to be well formed
            words = np.concatenate([known, batch])
            outcome, amount = compiled_replay()(rup.tables(words, true), len(known))
            if outcome == rup.FAILED:
                return f"step {passed + amount + 1} does not follow from those before it"
            known, passed = words[:amount], passed + count


def _work(job: tuple[Formula, Path], send: Send, interrupt: threading.Event) -> None:
    formula, proof = job
    longest = _longest_line(formula)
    try:
        with proof.open(encoding="ascii", errors="replace") as stream:
            fault = fault_of(formula, iter(lambda: stream.readline(longest), ""))
    except OSError as error:
        send("refused", error)
    else:
        send("done", fault)


if __name__ == "__main__":
    serve(_work)
