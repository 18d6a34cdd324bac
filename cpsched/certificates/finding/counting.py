"""The lemmas for one claim: sums that hold in the whole of it, and then a tree."""

from copy import copy

from cpsched.certificates.finding import loads
from cpsched.certificates.finding.program import Program
from cpsched.certificates.finding.tree import Tree
from cpsched.certificates.lemmas.network import Case, Load, Network
from cpsched.certificates.lemmas.replay import Branch, Replay, cut_load
from cpsched.certificates.lemmas.steps import Step
from cpsched.certificates.lemmas.sums import Prices

MOST_ROUNDED, NEARLY = 8, 0.97  # rounded capacities in the program, and how full each must be
LEVELS = 200  # of a row that joins the clauses


class Counting:
    def __init__(self, network: Network) -> None:
        self.network, self._root = network, Replay(network)
        self._cuts: dict[str, Step] = {}
        self._steps: list[Step] = []
        if self.case:
            self._program = Program(network, {})
            self._add_rounded()

    @property
    def case(self) -> Case:
        """What the sums have left of the whole."""
        return self._root.open[0].case if self._root.open else []

    @property
    def size(self) -> int:
        """The pairs of a mode and a start in that case."""
        return sum(last - first + 1 for modes in self.case for first, last in modes.values())

    def cuts_in_use(self) -> dict[str, Load]:
        """The last, and those with a price in the program. If that closes the case, it says so."""
        if (excess := self._program.excess(self.case)) is None:
            return {}
        prices, last = self._program.prices(), f"cut {len(self._cuts)}"
        if excess > 0:
            self.add_sum(prices)
        return {name: cut for name, cut in self._root.cuts.items() if name in (*prices, last)}

    def add_cut(self, step: Step) -> None:
        """For one that the verifier accepts."""
        name = f"cut {(number := len(self._cuts) + 1)}"
        self._cuts[name] = {"cut": number, **step}
        self._root.cuts[name] = load = cut_load(self.network, step)
        self._program.add_load(name, load)

    def add_sum(self, prices: Prices) -> None:
        self._steps.append({"sum": prices, "join": LEVELS})
        self._root.take(self._steps[-1])

    def _add_rounded(self) -> None:
        """The fullest first, for as long as they come near the rows that the program has."""
        network, program = self.network, self._program
        pool = [(step, cut_load(network, step)) for step in loads.rounded(network)]
        periods = self.case[-1][0][1] - network.begin
        for _ in range(min(MOST_ROUNDED, len(pool))):
            network.checkpoint()
            if (excess := program.excess(self.case)) is None or excess > 1e-3:
                return
            shares = enumerate(program.shares()[: network.end])
            runs = [
                (i, m, x * network.durations[i][m])
                for i, each in shares
                for m, x in each.items()
                if x
            ]
            needed = [_periods_needed(load, runs) for _, load in pool]
            if max(needed) <= NEARLY * (1 + excess) * periods:
                return
            if loads.is_quick(network, step := pool.pop(needed.index(max(needed)))[0]):
                self.add_cut(step)

    def tree(self) -> Tree:
        """For a case that is not closed."""
        return Tree(self.network, self._root.cuts, self._program, self.case)

    def closed_by(self, tree: Tree | None) -> list[Step]:
        """The steps of a whole proof. There is no tree if the sums have closed the case."""
        return self._with_cuts([*self._steps, *(tree.steps if tree else ())])

    def for_clauses(self) -> tuple[list[Step], list[Branch]]:
        """The steps with no tree, and what they leave to the clauses."""
        replay, steps = copy(self._root), list(self._steps)
        replay.open, replay.left = list(replay.open), []
        if self.case and self._program.excess(self.case) is not None:
            steps.append({"sum": self._program.prices(), "join": LEVELS})
            replay.take(steps[-1])
        if replay.open:
            steps.append({"leave": "clauses"})
            replay.take(steps[-1])
        return self._with_cuts(steps), replay.left

    def _with_cuts(self, steps: list[Step]) -> list[Step]:
        used = {row for step in steps for row in step.get("sum", ())}
        return [*(cut for name, cut in self._cuts.items() if name in used), *steps]


def _periods_needed(load: Load, runs: list[tuple[int, int, float]]) -> float:
    return sum(load.weights[i][m] * periods for i, m, periods in runs) / load.peak
