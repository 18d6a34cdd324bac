"""The resource-flow program of Artigues, Michelon and Reusser, for several modes.

x[i,j] = 1 if i ends before j starts, and then i may hand f[i,j,k] units of capacity k to j.
With r[i,k] the demand of i's chosen mode, and the rows of `activities`:

    x[i,j] + x[j,i] ≤ 1                                     one way
    S[j] ≥ S[i] + p[i] - (latest[i] - earliest[j]) (1 - x[i,j])     sequence
    f[i,j,k] ≤ min(most r[i,k], most r[j,k]) x[i,j]         flow follows the sequence
    f[source,j,k] + Σ_i f[i,j,k] = r[j,k]                   each gets what it holds
    Σ_j f[i,j,k] ≤ r[i,k]                                   and hands on no more
    Σ_j f[source,j,k] ≤ N[k]                                capacity

The flow to the sink is the slack of the last two. A pair has no x if precedence or the windows
settle its order, or if it shares no capacity. The paper's rows for transitivity are left out:
the start times already forbid a cycle, and there would be n³ of them. A mode of duration 0
holds nothing, so no flow can circle at one instant.
"""

from collections.abc import Collection, Iterator
from itertools import permutations

from cpsched.analysis.network import ancestor_bits
from cpsched.analysis.problem import Plan, Problem
from cpsched.formulations.continuous import activities
from cpsched.formulations.continuous.activities import Activities
from cpsched.formulations.linear.program import Linear, Program, Row

SOURCE = -1


class Flow(Activities):
    def __init__(self, problem: Problem, program: Program) -> None:
        super().__init__(problem, program)
        for i in problem.activities if not self.is_regular else ():
            self.start(i)  # it is read even if no row has it
        self._makespan: Linear | None = None
        self.most = [
            [max(h) for h in zip(*(m.holds for m in ms), strict=True)] for ms in problem.modes
        ]
        self.x: dict[tuple[int, int], int] = {}
        self.f: list[dict[tuple[int, int], int]] = [{} for _ in problem.capacities]
        names, ancestors = problem.names, ancestor_bits(problem.predecessors)
        for j in problem.activities:
            self._flows(SOURCE, j, f"source_{names[j]}", self.most[j])
        for i, j in permutations(problem.activities, 2):
            shared = list(map(min, self.most[i], self.most[j]))
            too_late = problem.earliest[i] + problem.shortest[i] > (
                problem.latest[j] - problem.shortest[j]
            )
            if any(shared) and not (too_late or ancestors[i] >> j & 1):
                if not (ancestors[j] >> i & 1 or problem.latest[i] <= problem.earliest[j]):
                    self.x[i, j] = program.variable(f"x_{names[i]}_{names[j]}").variables[0]
                self._flows(i, j, f"{names[i]}_{names[j]}", shared)

    def _flows(self, i: int, j: int, pair: str, amounts: list[int]) -> None:
        for flows, (name, _), most in zip(self.f, self.problem.capacities, amounts, strict=True):
            if most:  # whole demands can always be met by whole flows
                f = self.program.continuous(f"f_{pair}_{name}", 0, most, whole=True)
                flows[i, j] = f.variables[0]

    def makespan(self) -> Linear:
        if self._makespan is None:
            self._makespan = self.new_makespan()
        return self._makespan

    def sequenced(self, solution: Collection[int]) -> Iterator[tuple[int, int]]:
        """The windows keep their own pairs apart, since no start is later than in the solution."""
        return (pair for pair, x in self.x.items() if x in solution)

    def own_values(self, plan: Plan) -> dict[int, int]:
        starts, finishes = plan.starts, plan.finishes
        turn = list(zip(starts, finishes, self.problem.activities, strict=True))
        values = {
            x: int(finishes[i] <= starts[j] and turn[i] < turn[j]) for (i, j), x in self.x.items()
        }
        for k, flows in enumerate(self.f):
            spare = {SOURCE: self.problem.capacities[k].amount}
            for *_, j in sorted(turn):
                need = plan.modes[j].holds[k]
                for i in [i for i in spare if need and (i == SOURCE or finishes[i] <= starts[j])]:
                    values[flows[i, j]] = taken = min(need, spare[i])
                    need, spare[i] = need - taken, spare[i] - taken
                    if not spare[i]:
                        del spare[i]
                spare |= {j: plan.modes[j].holds[k]} if plan.modes[j].holds[k] else {}
        return values


def windows(x: Flow) -> Iterator[Row]:
    """The bounds of S allow for the fastest mode. A slower one must start sooner."""
    for i, name in enumerate(x.problem.names):
        if x.duration[i].variables:
            yield (x.finish(i) <= x.problem.latest[i]).named("window", name)


def precedence(x: Flow) -> Iterator[Row]:
    names = x.problem.names
    for i, j in x.problem.precedences:
        yield (x.start(j) >= x.finish(i)).named("precedence", names[i], names[j])


def makespan(x: Flow) -> Iterator[Row]:
    for i, name in enumerate(x.problem.names):
        if not x.problem.successors[i] and any(m.per_period for m in x.problem.measures):
            yield (x.makespan() >= x.finish(i)).named("makespan", name)


def one_way(x: Flow) -> Iterator[Row]:
    names = x.problem.names
    for (i, j), forth in x.x.items():
        if i < j and (j, i) in x.x:
            yield Row(
                Linear([forth, x.x[j, i]], constant=-1), "<=", f"one_way_{names[i]}_{names[j]}"
            )


def sequence(x: Flow) -> Iterator[Row]:
    """No overlap can be greater than the windows allow, so that is the constant."""
    problem, names = x.problem, x.problem.names
    finishes = [x.finish(i) for i in problem.activities]
    for (i, j), before in x.x.items():
        most, finish = problem.latest[i] - problem.earliest[j], finishes[i]
        variables = [*finish.variables, *x.start(j).variables, before]
        overlap = Linear(variables, [*finish.coefficients, -1, most], finish.constant - most)
        yield Row(overlap, "<=", f"sequence_{names[i]}_{names[j]}")


def flow_follows_sequence(x: Flow) -> Iterator[Row]:
    names = x.problem.names
    for k, (name, _) in enumerate(x.problem.capacities):
        for (i, j), f in x.f[k].items():
            if (i, j) in x.x:
                excess = Linear([f, x.x[i, j]], [1, -min(x.most[i][k], x.most[j][k])])
                yield Row(excess, "<=", f"flow_{names[i]}_{names[j]}_{name}")


def conservation(x: Flow) -> Iterator[Row]:
    problem = x.problem
    for k, (name, capacity) in enumerate(problem.capacities):
        entering: dict[int, list[int]] = {}
        leaving: dict[int, list[int]] = {}
        for (i, j), f in x.f[k].items():
            leaving.setdefault(i, []).append(f)
            entering.setdefault(j, []).append(f)
        for i, flows in entering.items():
            held = x.by_mode(i, [mode.holds[k] for mode in problem.modes[i]])
            yield (Linear(flows) == held).named("gets", problem.names[i], name)
            yield (Linear(leaving.get(i, [])) <= held).named("gives", problem.names[i], name)
        yield (Linear(leaving.get(SOURCE, [])) <= capacity).named("capacity", name)


def build(problem: Problem, program: Program) -> Flow:
    x = Flow(problem, program)
    for shared in (activities.one_mode, activities.budgets, activities.lags, activities.criteria):
        program.add(shared(x))
    for own in (
        windows,
        precedence,
        makespan,
        one_way,
        sequence,
        flow_follows_sequence,
        conservation,
    ):
        program.add(own(x))
    return x


def nonzeros(problem: Problem) -> int:
    """As if no pair's order were settled."""
    users = [
        [i for i, modes in enumerate(problem.modes) if any(mode.holds[k] for mode in modes)]
        for k in range(len(problem.capacities))
    ]
    pairs = min(sum(len(each) ** 2 for each in users), len(problem.names) ** 2)
    return 4 * sum(len(each) ** 2 for each in users) + pairs * (4 + max(map(len, problem.modes)))
