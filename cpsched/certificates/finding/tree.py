"""Branch and bound over the modes, in the steps of a proof."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from cpsched.certificates.finding.program import Program
from cpsched.certificates.lemmas.network import Case, Load, Network
from cpsched.certificates.lemmas.steps import Step
from cpsched.certificates.lemmas.sums import narrowed
from cpsched.domain.clock import monotonic

WHOLE = 1e-4  # a share this near to 0 or 1 counts as that
MOST_TRIALS, LEAST_GAIN = 8, 1e-6  # of new splits in one case; and what any split is held to gain


class Split(NamedTuple):
    activity: int
    modes: tuple[int, ...]
    share: float
    """Of those modes, in the program's solution."""
    excess: float
    """Of that solution."""


class Node(NamedTuple):
    case: Case
    share: float
    """Of the whole tree, if each split halves it."""
    origin: tuple[Split, bool] | None = None


class Tree:
    """It narrows each case by the duals of the linear program."""

    def __init__(
        self, network: Network, cuts: Mapping[str, Load], program: Program, case: Case
    ) -> None:
        self._network, self._cuts, self._program = network, cuts, program
        self._gains: dict[tuple[int, int, bool], list[float]] = defaultdict(list)
        self.steps: list[Step] = []
        self.open = [Node(case, 1.0)]
        self.is_stuck = False
        """Whether it has met a case that it can neither close nor split."""

    @property
    def done(self) -> float:
        """A guess at the share that is closed."""
        return 1 - sum(node.share for node in self.open)

    def grow(self, seconds: float) -> bool:
        """True once every case is closed."""
        network, end = self._network, monotonic() + seconds
        while self.open and not self.is_stuck and monotonic() < end:
            network.checkpoint()
            case, split = self._study(node := self.open.pop())
            if case and split:
                name = network.project.activities[split.activity].name
                self.steps.append({"split": name, "modes": [m + 1 for m in split.modes]})
                for inside in (False, True):
                    if part := network.part(case, split.activity, split.modes, inside):
                        self.open.append(Node(part, node.share / 2, (split, inside)))
            elif case:
                self.is_stuck = case is node.case
                self.open.append(Node(case, node.share))
        return not self.open

    def _study(self, node: Node) -> tuple[Case, Split | None]:
        if (excess := self._program.excess(node.case)) is None:
            return node.case, None
        if node.origin:
            self._learn(*node.origin, excess)
        case, shares, prices = node.case, self._program.shares(), self._program.prices()
        after = narrowed(self._network, self._cuts, case, prices).case
        if sum(map(len, after)) < sum(map(len, case)):  # a step must close a mode to pay
            self.steps.append({"sum": prices})
            case = after
        splits = self._splits(case, shares, excess)
        new = [s for s in splits if not self._gains[s.activity, s.modes[-1], True]]
        for split in sorted(new, key=lambda s: abs(s.share - 0.5))[:MOST_TRIALS]:
            for inside in (False, True):
                part = self._network.part(case, split.activity, split.modes, inside)
                found = self._program.excess(part) if part else None
                self._learn(split, inside, max(0, excess) if found is None else found)
        return case, max(splits, key=self._promise, default=None)

    def _splits(self, case: Case, shares: list[dict[int, float]], excess: float) -> list[Split]:
        """Each parts an activity's quicker modes from its slower ones, near their mean."""
        found = []
        for i, modes in enumerate(case):
            takes, share, each = self._network.durations[i], 0.0, []
            mean = sum(takes[m] * x for m, x in shares[i].items())
            order = sorted(modes, key=takes.__getitem__)
            for n, m in enumerate(order[:-1], 1):
                if WHOLE < (share := share + shares[i][m]) < 1 - WHOLE:
                    apart = abs(takes[m] + takes[order[n]] - 2 * mean)
                    each.append((apart, Split(i, tuple(order[:n]), share, excess)))
            found += [min(each)[1]] if each else []
        return found

    def _learn(self, split: Split, inside: bool, excess: float) -> None:
        gain = max(0, excess - split.excess) / (1 - split.share if inside else split.share)
        self._gains[split.activity, split.modes[-1], inside].append(gain)

    def _promise(self, split: Split) -> float:
        """From the mean gains that its two sides have brought so far."""
        product = 1.0
        for inside, moved in ((True, 1 - split.share), (False, split.share)):
            gains = self._gains[split.activity, split.modes[-1], inside]
            product *= max(LEAST_GAIN, moved * sum(gains) / max(1, len(gains)))
        return product
