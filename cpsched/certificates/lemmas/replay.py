"""Takes the steps of a proof, and states in clauses the cases that they leave.

If any schedule keeps the claim's bounds, then after each step one is in a case that is open or
left. So the claim holds if no case stays open, and the clauses show that none is in a case left.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from cpsched.certificates.lemmas.cuts import heavier_set
from cpsched.certificates.lemmas.network import Case, Load, Network
from cpsched.certificates.lemmas.steps import Step
from cpsched.certificates.lemmas.sums import Unproved, narrowed
from cpsched.domain.errors import TooLarge, counted, shown
from cpsched.domain.project import Project
from cpsched.formulations.clauses.encoding import Encoding
from cpsched.formulations.clauses.limits import Bound

MOST_HELD = 5_000_000  # modes, times the cases, cuts and joined rows that are held at once


class Joined(NamedTuple):
    """The amounts of the chosen modes add up to at most `most`."""

    amounts: list[dict[int, int]]
    most: int


class Branch(NamedTuple):
    case: Case
    rows: tuple[Joined, ...] = ()
    """They hold in every schedule of the case."""


def cut_load(network: Network, step: Step) -> Load:
    """The row that a cut states, not yet checked. An activity that it leaves out weighs nothing."""
    weights = [[0] * len(modes) for modes in network.durations]
    for name, row in step["weights"].items():
        if len(row) != len(weights[i := _activity(network, name)]):
            raise Unproved(f"{shown(name)} has {counted(len(weights[i]), 'mode')}")
        weights[i] = row
    return Load(weights, step["limit"], lambda period: step["limit"])


def _activity(network: Network, name: str) -> int:
    if name not in network.index:
        raise Unproved(f"there is no activity {shown(name)}")
    return network.index[name]


class Replay:
    """A step works on the last of the open cases."""

    def __init__(self, network: Network) -> None:
        self.network, self._joined = network, 0
        self.cuts: dict[str, Load] = {}
        self.open: list[Branch] = []
        self.left: list[Branch] = []
        self._put([network.whole], ())

    def _put(self, cases: Iterable[Case], rows: tuple[Joined, ...]) -> None:
        self.open += [Branch(case, rows) for case in cases if case]

    def take(self, step: Step) -> None:
        """For a step in the form that `steps` asks for."""
        network = self.network
        network.checkpoint()
        held = len(self.open) + len(self.left) + len(self.cuts) + self._joined
        if held * (100 + sum(map(len, network.durations))) > MOST_HELD:
            raise TooLarge("the lemmas hold too many cases, cuts and rows at once")
        if not self.open:
            raise Unproved("the step stands after the end of the proof")
        if "cut" in step:
            self.cuts[f"cut {step['cut']}"] = self._checked(step)
            return
        case, rows = branch = self.open.pop()
        if "sum" in step:
            case, excess, slack = narrowed(network, self.cuts, case, step["sum"])
            if case and "join" in step:
                # Whole parts add up to no more than the whole part of their sum.
                unit, self._joined = slack // step["join"] + 1, self._joined + 1
                amounts = [{m: amount // unit for m, amount in each.items()} for each in excess]
                rows += (Joined(amounts, slack // unit),)
            self._put([case], rows)
        elif "split" in step:
            i, modes = _activity(network, step["split"]), [m - 1 for m in step["modes"]]
            if not (modes and set(modes) < set(case[i])):
                raise Unproved("a split must name some of the open modes, and not all")
            self._put([network.part(case, i, modes, inside) for inside in (False, True)], rows)
        else:
            self.left.append(branch)

    def _checked(self, step: Step) -> Load:
        network, load = self.network, cut_load(self.network, step)
        if len(step["blend"]) != len(network.capacities):
            raise Unproved(f"the blend needs {counted(len(network.capacities), 'number')}")
        weights = {network.index[name]: row for name, row in step["weights"].items()}
        if found := heavier_set(network, weights, load.peak, step["blend"], network.checkpoint):
            raise Unproved(f"a feasible set weighs {found}, which is above the limit {load.peak}")
        return load


def clauses_for(
    project: Project,
    bounds: Sequence[Bound],
    left: Sequence[Branch] | None,
    checkpoint: Callable[[], None],
) -> Encoding:
    """With lemmas, they also say that the schedule is in a case left, and keeps its rows."""
    encoding = Encoding(project, bounds, checkpoint)
    if left is None:
        return encoding
    formula, guards = encoding.formula, dict[int, int]()
    formula.add(*(within := formula.new(len(left))))
    for inside, (case, rows) in zip(within, left, strict=True):
        for (name, chosen), modes in zip(encoding.mode.items(), case, strict=False):
            at_least = encoding.time[name, False].at_least
            formula.add(-inside, at_least(min(first for first, _ in modes.values())))
            formula.add(-inside, -at_least(max(last for _, last in modes.values()) + 1))
            for m, x in enumerate(chosen):
                if m in modes:
                    formula.add(-inside, -x, at_least(modes[m][0]))
                    formula.add(-inside, -x, -at_least(modes[m][1] + 1))
                else:
                    formula.add(-inside, -x)
        for row in rows:
            if id(row) not in guards:  # cases share the rows from before their split
                guards[id(row)] = formula.new(1)[0]
                pairs = zip(encoding.mode.values(), row.amounts, strict=False)
                terms = [[(a, chosen[m]) for m, a in amounts.items()] for chosen, amounts in pairs]
                formula.at_most(terms, row.most, unless=-guards[id(row)])
            formula.add(-inside, guards[id(row)])
    return encoding
