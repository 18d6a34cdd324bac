"""Rules and criteria of one's own in any linear program.

A row f >= 0 that holds unless a literal u is 1 becomes f + M u >= 0, where -M is the least value
of f within the windows.
"""

from abc import abstractmethod

from cpsched.analysis.measure import Measure
from cpsched.analysis.problem import Plan, Problem
from cpsched.formulations.flattening.form import Form, Row, Variable
from cpsched.formulations.flattening.writer import Writer
from cpsched.formulations.linear.program import Linear, Program
from cpsched.formulations.windows import values_in, windows_of


class RuleRows(Writer):
    def __init__(self, problem: Problem, program: Program) -> None:
        assert problem.project
        super().__init__(problem.project, windows_of(problem), program.checkpoint)
        self.problem, self.program = problem, program
        self.index = {name: i for i, name in enumerate(self.flat.windows)}
        self._variables: dict[Variable, Linear] = {}

    @abstractmethod
    def linear(self, form: Form) -> Linear: ...

    def variable(self, primitive: Variable) -> Linear:
        """For one that the program does not take natively."""
        if primitive not in self._variables:
            name = f"{type(primitive).__name__.lower()}_{len(self._variables) + 1}"
            low, high = primitive.low, primitive.high
            is_binary = (low, high) == (0, 1)
            new = (
                self.program.variable(name) if is_binary else self.program.integer(name, low, high)
            )
            self._variables[primitive] = new
        return self._variables[primitive]

    def write(self, row: Row, name: str) -> None:
        self.require(self.linear(row.form - row.unless * row.form.low), name)

    def require(self, at_least_zero: Linear, name: str) -> None:
        self.program.add([(at_least_zero >= 0).named(name, len(self.program.senses))])

    def criterion(self, own: Measure) -> Linear:
        return self.linear(self.units(own.criterion, own.offset, own.step))

    def values(self, plan: Plan) -> dict[int, int]:
        """Of its own variables."""
        values = values_in(self.problem, plan)
        return {x.variables[0]: values[primitive] for primitive, x in self._variables.items()}
