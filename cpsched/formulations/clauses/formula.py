"""A formula in conjunctive normal form, whole numbers in it, and sums as decision diagrams."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

from cpsched.domain import limits
from cpsched.domain.errors import TooLarge

TRUE, FALSE = 1, -1
Term: TypeAlias = Sequence[tuple[int, int]]
"""Pairs of an amount and a literal. It is worth the greatest amount whose literal is true, or 0."""


def too_large(clauses: str) -> TooLarge:
    return TooLarge(
        f"the encoding would have {clauses} clauses, past the limit of {limits.CLAUSES:,}; "
        "use coarser units, or bound the makespan"
    )


class Formula:
    """Variables count from 1, and the first is always true. A negative literal is a negation."""

    def __init__(self, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.variables = self.clauses = 1
        self.literals = array("i", [TRUE, 0])
        """All clauses, each ended by 0."""
        self._checkpoint = checkpoint

    def new(self, count: int) -> range:
        self.variables += count
        return range(self.variables - count + 1, self.variables + 1)

    def add(self, *literals: int) -> None:
        """At least one of them is true."""
        if TRUE not in literals:
            self.literals.extend([literal for literal in literals if literal != FALSE] or [FALSE])
            self.literals.append(0)
            self.clauses += 1
            if self.clauses % 10_000 == 0:
                self._checkpoint()
                if self.clauses > limits.CLAUSES:
                    raise too_large(f"at least {self.clauses:,}")

    def at_most(self, terms: Sequence[Term], most: int, unless: int = FALSE) -> None:
        """The terms add up to at most `most`, or `unless` is true (Bofill, Coll, Suy and Villaret).

        A node (n, room) says that the terms from the n-th on add up to at most `room`. If it
        holds and a literal of the n-th term is true, the next node holds with that much less
        room. Room that no sum of the remaining terms can use is rounded off, which merges nodes.
        """
        terms = [[(a, x) for a, x in term if a > 0 and x != FALSE] for term in terms]
        terms = [term for term in terms if term]
        sums, greatest = [[0]], [0]  # from each term on: the sums up to `most`, and the largest
        for term in reversed(terms):
            self._checkpoint()
            amounts = {0, *(amount for amount, _ in term)}
            if len(amounts) * len(sums[0]) > limits.CLAUSES:
                raise too_large(f"about {len(amounts) * len(sums[0]):,} or more")
            sums.insert(0, sorted({s + a for s in sums[0] for a in amounts if s + a <= most}))
            greatest.insert(0, greatest[0] + max(amounts))
        nodes: list[dict[int, int]] = [{} for _ in sums]

        def node(n: int, room: int) -> int:
            if room < 0 or room >= greatest[n]:
                return FALSE if room < 0 else TRUE
            room = sums[n][bisect_right(sums[n], room) - 1]
            if room not in nodes[n]:
                nodes[n][room] = self.new(1)[0]
            return nodes[n][room]

        self.add(unless, node(0, most))
        for n, term in enumerate(terms):
            for room, holds in nodes[n].items():
                self.add(-holds, without := node(n + 1, room))
                for amount, literal in term:
                    if (after := node(n + 1, room - amount)) != without:
                        self.add(-holds, -literal, after)

    def __getstate__(self) -> dict[str, object]:
        """A solver's process needs only the clauses."""
        return {**vars(self), "_checkpoint": None}

    def __iter__(self) -> Iterator[list[int]]:
        clause: list[int] = []
        for literal in self.literals:
            if literal:
                clause.append(literal)
            else:
                yield clause
                clause = []

    def dimacs(self) -> Iterator[str]:
        yield f"p cnf {self.variables} {self.clauses}\n"
        yield from (" ".join(map(str, clause)) + " 0\n" for clause in self)


class Time:
    """A whole number within a window, which must not be empty."""

    def __init__(self, formula: Formula, window: range) -> None:
        self.window, self._variables = window, formula.new(len(window) - 1)
        for sooner, later in pairwise(self._variables):
            formula.add(-later, sooner)

    def at_least(self, t: int) -> int:
        if t <= self.window.start or t >= self.window.stop:
            return TRUE if t <= self.window.start else FALSE
        return self._variables[t - self.window.start - 1]

    def value(self, true: Collection[int]) -> int:
        return self.window.start + sum(variable in true for variable in self._variables)
