"""A linear program in whole numbers that belongs to no solver, and how an engine runs it.

A solution of a 0-1 program is the set of its variables that are 1. If a program has other
variables, a solution maps each variable that is not 0 to its value.
"""

from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, TypeAlias

from attrs import field, frozen

from cpsched.domain import limits
from cpsched.domain.errors import InputError, TooLarge
from cpsched.domain.search import Search

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Sense: TypeAlias = Literal["<=", ">=", "="]
_LARGEST = 2**53
# A row with a continuous variable may be out by this share of its coefficients.
_TOLERANCE = 1e-5
_PAST_BOUND = 1e-4


class Domain(NamedTuple):
    """Of a variable that is not a 0-1 variable."""

    low: int
    high: int
    continuous: bool = False
    whole: bool = True
    """Whether some optimal solution has a whole number there."""

    def holds(self, value: float) -> bool:
        if self.continuous:
            return self.low - _PAST_BOUND <= value <= self.high + _PAST_BOUND
        return self.low <= value <= self.high and value == round(value)


class Linear:
    """A sum of coefficient * variable, plus a constant. Comparing two gives a `Row`."""

    __slots__ = ("coefficients", "constant", "variables")

    def __init__(
        self,
        variables: Sequence[int] = (),
        coefficients: Sequence[int] | None = None,
        constant: int = 0,
    ) -> None:
        self.variables = variables
        self.coefficients = [1] * len(variables) if coefficients is None else coefficients
        self.constant = constant

    @classmethod
    def sum(cls, terms: Iterable["Linear"]) -> "Linear":
        variables: list[int] = []
        coefficients: list[int] = []
        constant = 0
        for term in terms:
            variables += term.variables
            coefficients += term.coefficients
            constant += term.constant
        return cls(variables, coefficients, constant)

    def at(self, ones: Collection[int]) -> Any:
        """The value in a solution. It is an int unless the solution holds floats."""
        terms = zip(self.variables, self.coefficients, strict=True)
        if isinstance(ones, Mapping):
            return self.constant + sum(c * ones.get(variable, 0) for variable, c in terms)
        return self.constant + sum(c for variable, c in terms if variable in ones)

    def __add__(self, other: "Linear | int") -> "Linear":
        if isinstance(other, Linear):
            return Linear.sum((self, other))
        return Linear(self.variables, self.coefficients, self.constant + other)

    def __mul__(self, factor: int) -> "Linear":
        scaled = [factor * coefficient for coefficient in self.coefficients]
        return Linear(self.variables, scaled, factor * self.constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: "Linear | int") -> "Linear":
        return self + -other

    def __rsub__(self, other: int) -> "Linear":
        return -self + other

    def __le__(self, other: "Linear | int") -> "Row":
        return Row(self - other, "<=")

    def __ge__(self, other: "Linear | int") -> "Row":
        return Row(self - other, ">=")

    def __eq__(self, other: "Linear | int") -> "Row":  # type: ignore[override]
        return Row(self - other, "=")


class Row(NamedTuple):
    """A constraint: `expression` compared with zero."""

    expression: Linear
    sense: Sense
    name: str = "row"

    def named(self, *parts: object) -> "Row":
        return Row(self.expression, self.sense, "_".join(map(str, parts)))


def too_large(nonzeros: str) -> InputError:
    return TooLarge(
        f"the program would have {nonzeros} non-zeros, past the limit of "
        f"{limits.NONZEROS:,}; use the method 'interval' or 'auto', or bound the makespan"
    )


class Program:
    """Minimise `objective` over bounded variables, which are numbered from 0."""

    def __init__(self, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.size = 0
        """The number of variables."""
        self.objective = Linear()
        self.hint: Collection[int] | None = None
        """A known solution."""
        self.domains: dict[int, Domain] = {}
        """Of the variables that are not 0-1 variables."""
        self.row_names: list[str] = []
        self.senses: list[Sense] = []
        self.right_sides = array("q")
        self._blocks: list[tuple[str, range | None]] = []
        self._lengths = array("q")
        self._columns = array("i")
        self._values = array("q")
        self._matrix: csr_array | None = None
        self.checkpoint = checkpoint

    def variables(self, name: str, indices: range) -> range:
        """New variables name_t, one for each t in `indices`."""
        return self._declare(name, indices, len(indices))

    def variable(self, name: str) -> Linear:
        return Linear(self._declare(name, None, 1))

    def integer(self, name: str, low: int, high: int) -> Linear:
        return self._bounded(name, Domain(low, high))

    def continuous(self, name: str, low: int, high: int, *, whole: bool = False) -> Linear:
        """`whole` promises that some optimal solution has whole numbers in all variables so
        marked. Only then can an engine that knows only integers prove anything."""
        return self._bounded(name, Domain(low, high, True, whole))

    def _bounded(self, name: str, domain: Domain) -> Linear:
        low, high = domain[:2]
        if not (isinstance(low, int) and isinstance(high, int) and low <= high):
            raise ValueError(
                f"the bounds of {name} must be whole numbers in order, not {low, high}"
            )
        if max(-low, high) > _LARGEST:
            raise _out_of_range(name)
        variable = self.variable(name)
        self.domains[self.size - 1] = domain
        return variable

    def limits(self) -> tuple[list[int], list[int]]:
        """The lower and the upper bound of each variable."""
        lows, highs = [0] * self.size, [1] * self.size
        for variable, domain in self.domains.items():
            lows[variable], highs[variable] = domain[:2]
        return lows, highs

    def solution(self, values: Mapping[int, float]) -> Collection[int]:
        """From an engine's values, which for integers are only nearly whole."""
        if not self.domains:
            return {variable for variable, value in values.items() if value > 0.5}
        kinds = (
            (v, x, v in self.domains and self.domains[v].continuous) for v, x in values.items()
        )
        rounded = (
            (v, x if continuous and x != round(x) else round(x)) for v, x, continuous in kinds
        )
        return {variable: value for variable, value in rounded if value}

    def _declare(self, name: str, indices: range | None, count: int) -> range:
        self.checkpoint()
        self._blocks.append((name, indices))
        self._matrix = None
        self.size += count
        if self.size > limits.NONZEROS:
            raise too_large(f"at least {self.size:,}")
        return range(self.size - count, self.size)

    def add(self, rows: Iterable[Row]) -> None:
        self._matrix = None
        for expression, sense, name in rows:
            self.checkpoint()
            try:
                self._values.extend(expression.coefficients)
                self.right_sides.append(-expression.constant)
            except OverflowError:
                raise _out_of_range(name) from None
            self._columns.extend(expression.variables)
            self._lengths.append(len(expression.variables))
            self.senses.append(sense)
            self.row_names.append(name)
            if len(self._columns) > 2 * limits.NONZEROS:  # terms, some of which will cancel
                raise too_large(f"about {len(self._columns):,} or more")

    def variable_names(self) -> Iterator[str]:
        for name, indices in self._blocks:
            yield from [name] if indices is None else (f"{name}_{t}" for t in indices)

    def costs(self) -> list[int]:
        """The objective's coefficient of each variable."""
        costs = [0] * self.size
        for variable, c in zip(self.objective.variables, self.objective.coefficients, strict=True):
            costs[variable] += c
        return costs

    @property
    def matrix(self) -> "csr_array":
        """The rows, with repeated variables added up and zeros left out."""
        if self._matrix is None:
            import numpy as np
            from scipy.sparse import csr_array

            starts = np.fromiter(accumulate(self._lengths, initial=0), np.int64)
            parts = (np.array(self._values), np.array(self._columns), starts)
            matrix = csr_array(parts, shape=(len(self.senses), self.size))
            # Past this, sums of coefficients could wrap in 64 bits or round in a solver.
            sizes = np.maximum(1, np.abs(np.array(self.limits(), dtype=float)).max(axis=0))
            weights = abs(matrix.astype(float)) @ sizes
            if weights.size and weights.max() > _LARGEST:
                raise _out_of_range(self.row_names[weights.argmax()])
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
            self._matrix = matrix
        return self._matrix

    def rows(self) -> Iterator[tuple[list[int], list[int], Sense, int]]:
        """Variables, coefficients, sense and right-hand side of each row."""
        matrix = self.matrix
        for row, sense in enumerate(self.senses):
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            yield (
                matrix.indices[span].tolist(),
                matrix.data[span].tolist(),
                sense,
                self.right_sides[row],
            )

    def violated(self, ones: Collection[int]) -> list[int]:
        """The rows that a solution breaks. Only a row with a float in it has a tolerance.

        A value that its variable cannot take breaks every row in which it stands.
        """
        import numpy as np

        values = ones if isinstance(ones, Mapping) else dict.fromkeys(ones, 1)
        whole, parts = np.zeros(self.size, np.int64), np.zeros(self.size)
        whole[list(values)] = list(map(round, values.values()))
        slack, room = np.array(self.right_sides) - self.matrix @ whole, np.zeros(1)
        if isinstance(ones, Mapping) and any(isinstance(x, float) for x in values.values()):
            parts[list(values)] = [value - round(value) for value in values.values()]
            sizes = abs(self.matrix)
            slack = slack - self.matrix @ parts
            room = _TOLERANCE * sizes.sum(axis=1) * (sizes @ abs(parts) > 0)
        senses = np.array(self.senses, dtype="U2")
        broken = ((slack < -room) & (senses != ">=")) | ((slack > room) & (senses != "<="))
        if outside := [v for v, d in self.domains.items() if not d.holds(values.get(v, 0))]:
            broken |= abs(self.matrix[:, outside]).sum(axis=1) > 0
        return [int(row) for row in np.flatnonzero(broken)]


def _out_of_range(row: str) -> InputError:
    return TooLarge(f"the numbers in {row} are too large to be exact; use coarser units")


class Listener(Protocol):
    """Where an engine reports, in the program's own terms."""

    def solution(self, ones: Collection[int]) -> None:
        """A feasible solution."""

    def bound(self, value: int) -> None:
        """No solution has a smaller objective."""

    def infeasible(self) -> None: ...


@frozen
class Engine:
    """Solves a `Program`. The `Search` gives it the time, workers, seed and options."""

    name: str
    run: Callable[[Program, Search, Listener], None]
    summary: str = ""
    mixed: bool = field(default=False, kw_only=True)
    """Whether it takes integer and continuous variables too."""
