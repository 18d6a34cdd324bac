"""What a text says, as a tree. A condition is a node whose value is 1 or 0."""

from typing import Literal, TypeAlias

from attrs import frozen

from cpsched.domain.numbers import Exact, spelled

Operator: TypeAlias = Literal["<", "<=", "==", "!=", ">=", ">"]


@frozen
class OfActivity:
    kind: Literal["start", "finish", "duration", "mode"]
    activity: str

    def __str__(self) -> str:
        return f"{self.kind}({self.activity!r})"


@frozen
class Demand:
    activity: str
    resource: str

    def __str__(self) -> str:
        return f"demand({self.activity!r}, {self.resource!r})"


@frozen
class OfResource:
    kind: Literal["consumption", "peak", "overload", "squares"]
    resource: str
    level: Exact = 0

    def __str__(self) -> str:
        level = f", {spelled(self.level)}" if self.kind == "overload" else ""
        return f"{self.kind}({self.resource!r}{level})"


@frozen
class BuiltIn:
    criterion: Literal["makespan", "cost", "lateness", "flow_time", "tardiness"]

    def __str__(self) -> str:
        return self.criterion


Quantity: TypeAlias = OfActivity | Demand | OfResource | BuiltIn
"""The leaves: what a text can read from a schedule."""


@frozen
class Sum:
    """constant + Σ factor * node. With no terms it is a number."""

    terms: tuple[tuple[Exact, "Node"], ...]
    constant: Exact = 0


@frozen
class Product:
    condition: "Node"
    factor: "Node"


@frozen
class Extreme:
    kind: Literal["max", "min"]
    arguments: tuple["Node", ...]


@frozen
class Abs:
    argument: "Node"


@frozen
class Table:
    """The entry at the index, or at the nearer end."""

    index: "Node"
    entries: tuple[Exact, ...]


@frozen
class Comparison:
    """A chain: operators[i] stands between operands[i] and operands[i + 1]."""

    operands: tuple["Node", ...]
    operators: tuple[Operator, ...]


@frozen
class Junction:
    kind: Literal["and", "or"]
    conditions: tuple["Node", ...]


@frozen
class Not:
    condition: "Node"


Condition: TypeAlias = Comparison | Junction | Not
Node: TypeAlias = Quantity | Sum | Product | Extreme | Abs | Table | Condition


def reads_time(quantity: Quantity) -> bool:
    """Whether it can change when an activity moves and keeps its mode."""
    match quantity:
        case OfActivity("duration" | "mode") | Demand() | OfResource("consumption"):
            return False
        case BuiltIn("cost"):
            return False
        case _:
            return True


@frozen(eq=False)
class Parsed:
    """A text with its tree. A place is an index into the text."""

    text: str
    tree: Node
    quantities: dict[Quantity, int]
    """Each that it names, with the first place where it does."""
    indices: tuple[tuple[Node, int], ...]
    """Of its tables."""
    compared: tuple[Node, ...]

    @property
    def reads_time(self) -> bool:
        return any(map(reads_time, self.quantities))
