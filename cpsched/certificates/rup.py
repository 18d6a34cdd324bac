"""Checks that clauses follow by unit propagation (RUP). Numba compiles this file.

A step follows if making all its literals false, and then making true the last open literal of each
clause that has only one left, makes some clause false. Such a step is true in every model of the
clauses. So nothing depends on deletions, which only save time, and what a deleted clause has made
true may stay true.

Variable v is the literal 2v, and its negation is 2v + 1. A clause is its literals and then `END`.
This file must import nothing of cpsched, since its text alone identifies its machine code.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Words: TypeAlias = NDArray[np.uint32]
END, DELETE = 0, 1  # the second stands before a clause that is to be deleted
PASSED, FAILED, REFUTED = 0, 1, 2


class Tables(NamedTuple):
    words: Words
    """The clauses that are known, and then the steps. A clause is named by its place here."""
    true: NDArray[np.bool_]
    """By literal. Between steps, it holds those that are true in every model."""
    trail: Words
    """The literals made true in this step."""
    seen: Words
    """By literal, the number of the last clause that held it."""
    watches: Words
    """For each literal, the clauses that have it first or second, each after another of its
    literals. No other clause can come down to one open literal when this one turns false."""
    first: NDArray[np.int64]
    last: NDArray[np.int64]
    """By literal, where its watches begin and end."""
    stored: Words
    """By its number, which counts from 1, a clause's place plus 1. 0 if it is not stored."""
    newest: Words
    older: Words
    """The number of the last clause with each hash, and of the one before each. 0 is none."""


def tables(words: Words, true: NDArray[np.bool_]) -> Tables:
    """With room for all that `replay` can store, so that nothing has to grow."""
    if len(words) >= 2**32 or words.max() >= len(true) or words[-1] != END:
        raise ValueError("the clauses do not fit their tables")
    counts = np.bincount(words, minlength=len(true))
    clauses, counts[: DELETE + 1] = int(counts[END]) + 1, 0
    first = 2 * (np.cumsum(counts, dtype=np.int64) - counts)
    trail, seen, watches, stored, newest, older = (
        np.zeros(size, np.uint32)
        for size in (len(true), len(true), 2 * int(counts.sum()), clauses, clauses, clauses)
    )
    return Tables(words, true, trail, seen, watches, first, first.copy(), stored, newest, older)


def replay(t: Tables, proof: int) -> tuple[int, int]:
    """Takes the clauses before `proof` as known, and checks those from there on.

    It returns FAILED and the number of steps that passed, or REFUTED if there is no model. Else it
    returns PASSED and a count of words, at the start of `t.words`, that hold the clauses left.
    """
    words, at, number, steps = t.words, 0, 0, 0
    while at < len(words):
        is_step, deletes = at >= proof, words[at] == DELETE
        at += deletes
        number += 1
        clause, end, code = at, at, 0
        while words[at] != END:  # drops repeated literals, and hashes the rest in any order
            literal = int(words[at])
            if t.seen[literal] != number:
                t.seen[literal], words[end] = number, literal
                code += (literal * 40503 & 0xFFFFFF) * (literal & 0xFFF | 1)
                end += 1
            at += 1
        words[end], at, code = END, at + 1, code % len(t.newest)
        if deletes:
            _delete(t, number, end - clause, code)
        elif is_step and not _follows(t, clause, end):
            return FAILED, steps
        elif not _add(t, clause, end, number, code):
            return REFUTED, 0
        steps += is_step
    kept = 0
    for number in range(len(t.stored)):
        at = int(t.stored[number]) - 1
        if at >= 0 and words[at] != END:
            while words[at] != END:
                words[kept], kept, at = words[at], kept + 1, at + 1
            words[kept], kept = END, kept + 1
    return PASSED, kept


def _follows(t: Tables, clause: int, end: int) -> bool:
    top, conflict = 0, False
    for at in range(clause, end):
        literal = t.words[at]
        if t.true[literal]:
            conflict = True
        elif not t.true[literal ^ 1]:
            t.true[literal ^ 1], t.trail[top] = True, literal ^ 1
            top += 1
    if not conflict:
        conflict, top = _propagate(t, top)
    for at in range(top):
        t.true[t.trail[at]] = False
    return conflict


def _add(t: Tables, clause: int, end: int, number: int, code: int) -> bool:
    """False if the clauses then have no model. One that can never be of use is not stored."""
    words, open_end = t.words, clause
    for at in range(clause, end):  # moves the open literals to the front
        literal = words[at]
        if t.true[literal]:
            return True
        if not t.true[literal ^ 1]:
            words[at], words[open_end] = words[open_end], literal
            open_end += 1
    left = open_end - clause
    if left == 0:
        return False
    if left == 1:
        t.true[words[clause]], t.trail[0] = True, words[clause]
        return not _propagate(t, left)[0]
    _watch(t, words[clause], words[clause + 1], clause)
    _watch(t, words[clause + 1], words[clause], clause)
    t.stored[number], t.older[number], t.newest[code] = clause + 1, t.newest[code], number
    return True


def _delete(t: Tables, number: int, size: int, code: int) -> None:
    """Empties one stored clause with the literals of clause `number`, if there is any."""
    other = t.newest[code]
    while other:
        clause = at = int(t.stored[other]) - 1
        while t.seen[t.words[at]] == number:
            at += 1
        if t.words[at] == END and at - clause == size:
            t.words[clause] = END
            return
        other = t.older[other]


def _watch(t: Tables, literal: int, other: int, clause: int) -> None:
    at = t.last[literal]
    t.watches[at], t.watches[at + 1], t.last[literal] = other, clause, at + 2


def _propagate(t: Tables, top: int) -> tuple[bool, int]:
    """From the first `top` literals of the trail. Whether a clause is false, and the new `top`."""
    words, true, watches = t.words, t.true, t.watches
    done, conflict = 0, False
    while done < top and not conflict:
        false = t.trail[done] ^ 1
        done += 1
        kept = t.first[false]
        for at in range(kept, t.last[false], 2):
            other, clause = watches[at], watches[at + 1]
            if not (true[other] or conflict):
                if words[clause] == END:  # it is deleted
                    continue
                other = words[clause]
                if other == false:
                    other = words[clause + 1]
                if not true[other]:
                    spare = clause + 2
                    while true[words[spare] ^ 1]:  # END is never false
                        spare += 1
                    literal = words[spare]
                    if literal != END:
                        words[clause], words[clause + 1], words[spare] = other, literal, false
                        _watch(t, literal, other, clause)
                        continue
                    if true[other ^ 1]:
                        conflict = True
                    else:
                        true[other], t.trail[top] = True, other
                        top += 1
            watches[kept], watches[kept + 1] = other, clause
            kept += 2
        t.last[false] = kept
    return conflict, top
