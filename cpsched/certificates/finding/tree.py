"""Branch and bound over the modes, in the steps of a proof."""

import time
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from cpsched.certificates.finding.program import Program
from cpsched.certificates.lemmas.network import Case, Load, Network
from cpsched.certificates.lemmas.steps import Step
from cpsched.certificates.lemmas.sums import narrowed

WHOLE = 1e-4  # a share this near to 0 or 1 counts as that
RELIABLE, MOST_TRIALS = 1, 8  # trials of a split before its mean gain is believed; and in one case
LEAST_GAIN = 1e-6


class Split(NamedTuple):
    activity: int
    modes: tuple[int, ...]
    share: float
    """Of those modes, in the program's solution."""


class Tree:
    def __init__(
        self, network: Network, cuts: Mapping[str, Load], program: Program, case: Case | None = None
    ) -> None:
        self._network, self._cuts, self._program = network, cuts, program
        self._gains: dict[tuple[int, int, bool], list[float]] = defaultdict(lambda: [0.0, 0])
        self.steps: list[Step] = []
        self.open: list[tuple[Case, int, tuple[Split, bool, float] | None]] = [
            (case or network.whole, 0, None)
        ]
        self.done = 0.0
        """A guess at the share of the tree that is closed."""
        self.is_stuck = False
        """Whether it has met modes that the program cannot refute."""

    def grow(self, end: float) -> bool:
        """Until that time. True once every case is closed."""
        while self.open and not self.is_stuck and time.monotonic() < end:
            self._network.checkpoint()
            self._work_on_last()
        return not self.open

    def _work_on_last(self) -> None:
        network, program = self._network, self._program
        case, depth, origin = self.open[-1]
        if (excess := program.excess(case)) is None:
            self.is_stuck = True
            return
        if origin:
            self._learn(origin[0], origin[1], excess - origin[2])
        prices, shares = program.prices(), program.shares()
        after = narrowed(network, self._cuts, case, prices).case
        if not after or sum(map(len, after)) < sum(map(len, case)):
            self.steps.append({"sum": prices})
            case = after
        self.open.pop()
        if not case:
            self.done += 0.5**depth
            return
        if not (splits := self._splits(case, shares)):
            self.is_stuck = case is not after or not any(
                share > WHOLE and m not in modes
                for each, modes in zip(shares, case, strict=True)
                for m, share in each.items()
            )
            self.open.append((case, depth, None))
            return
        split = self._best(case, splits, excess)
        name = network.project.activities[split.activity].name
        self.steps.append({"split": name, "modes": [m + 1 for m in split.modes]})
        for inside in (False, True):
            if part := network.part(case, split.activity, split.modes, inside):
                self.open.append((part, depth + 1, (split, inside, excess)))
            else:
                self.done += 0.5 ** (depth + 1)

    def _splits(self, case: Case, shares: list[dict[int, float]]) -> list[Split]:
        """Each parts an activity's quicker modes from its slower ones."""
        found = []
        for i, modes in enumerate(case):
            if len(modes) > 1 and max(shares[i].values()) < 1 - WHOLE:
                takes, share = self._network.durations[i], 0.0
                mean = sum(takes[m] * x for m, x in shares[i].items())
                order, each = sorted(modes, key=takes.__getitem__), []
                for n, m in enumerate(order[:-1], 1):
                    if WHOLE < (share := share + shares[i][m]) < 1 - WHOLE:
                        apart = abs(takes[m] + takes[order[n]] - 2 * mean)
                        each.append((apart, Split(i, tuple(order[:n]), share)))
                found += [min(each)[1]] if each else []
        return found

    def _learn(self, split: Split, inside: bool, gain: float) -> None:
        entry = self._gains[split.activity, split.modes[-1], inside]
        entry[0] += max(0, gain) / (1 - split.share if inside else split.share)
        entry[1] += 1

    def _best(self, case: Case, splits: list[Split], excess: float) -> Split:
        """By the gains that each has brought so far. One that is new is tried out first."""

        def score(split: Split) -> float:
            product = 1.0
            for inside, moved in ((True, 1 - split.share), (False, split.share)):
                total, count = self._gains[split.activity, split.modes[-1], inside]
                product *= max(LEAST_GAIN, moved * total / count if count else 0)
            return product

        new = [s for s in splits if self._gains[s.activity, s.modes[-1], True][1] < RELIABLE]
        for split in sorted(new, key=lambda s: abs(s.share - 0.5))[:MOST_TRIALS]:
            for inside in (False, True):
                part = self._network.part(case, split.activity, split.modes, inside)
                found = self._program.excess(part) if part else None
                self._learn(split, inside, (max(0, excess) if found is None else found) - excess)
        return max(splits, key=score)
