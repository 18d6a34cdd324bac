"""From a text to its tree, by recursive descent, with Python's precedence.

    or:         and {"or" and}
    and:        not {"and" not}
    not:        "not" not | comparison
    comparison: sum {("<" | "<=" | "==" | "!=" | ">=" | ">") sum}
    sum:        product {("+" | "-") product}
    product:    signed {"*" signed}
    signed:     ("+" | "-") signed | number | name | name "(" arguments ")" | "(" or ")"

Python's own parser nests a sum once for each term, and fails on a long one. Here every repetition
is a loop, so only brackets nest. Numbers are multiplied out as they are read.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Literal, TypeVar, cast, get_args

from cpsched.domain import limits
from cpsched.domain.errors import InputError, shown, unknown
from cpsched.domain.numbers import Exact, exact, simplest
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.tokens import Token, mistake, tokens, unquoted

T = TypeVar("T")

_OPERATORS = frozenset(get_args(t.Operator))
_CRITERIA = ("makespan", "cost", "lateness", "flow_time", "tardiness")
_USAGE = {
    **dict.fromkeys(("start", "finish", "duration", "mode"), "('activity')"),
    "demand": "('activity', 'resource')",
    **dict.fromkeys(("consumption", "peak", "squares"), "('resource')"),
    "overload": "('resource', level)",
    **dict.fromkeys(("max", "min"), "(x, y, ...)"),
    "abs": "(x)",
    "table": "(x, [v0, v1, ...])",
    "implies": "(p, q)",
}
_ADVICE = {
    **dict.fromkeys("/%", "there is no division; multiply by a decimal, such as 0.5"),
    **dict.fromkeys(("**", "^"), "there are no powers; a table can hold them"),
    **dict.fromkeys(("&", "&&"), "write 'and'"),
    **dict.fromkeys(("|", "||"), "write 'or'"),
    **dict.fromkeys("!~", "write 'not'"),
    **dict.fromkeys(("=<", "≤"), "write <="),
    **dict.fromkeys(("=>", "≥"), "write >=, or implies(p, q)"),
    **dict.fromkeys(("<>", "≠"), "write !="),
    **dict.fromkeys("'\"", "this quote is not closed"),
    **dict.fromkeys("‘’“”", "write a plain quote"),
    "=": "write == to compare",
    "−": "write a plain minus sign",
}
_NAME_ADVICE = {
    **dict.fromkeys(("end", "completion"), "write finish('activity')"),
    **dict.fromkeys(("sum", "all", "any"), "write out the terms, perhaps in a variant file"),
    **dict.fromkeys(("True", "False"), "write a comparison, such as 0 <= 1"),
}
_OTHER_NAME = "a text cannot name a criterion of your own, but a bound can"


@lru_cache(maxsize=256)  # a changed project is checked anew, and mostly keeps its texts
def parse(text: str) -> t.Parsed:
    parser = _Parser(text)
    tree = parser.disjunction()
    parser.expect("", "an operator or the end of the text")
    return t.Parsed(text, tree, parser.quantities, tuple(parser.indices), tuple(parser.compared))


@lru_cache(maxsize=1024)
def _literal(text: str) -> Exact | None:
    return int(text) if text.isdigit() and len(text) < 20 else exact(text.replace("_", ""))


def _number_of(node: t.Node) -> Exact | None:
    return node.constant if isinstance(node, t.Sum) and not node.terms else None


def _split(node: t.Node) -> tuple[Exact, t.Node]:
    """A node as a number times the rest."""
    is_multiple = isinstance(node, t.Sum) and len(node.terms) == 1 and not node.constant
    return cast(t.Sum, node).terms[0] if is_multiple else (1, node)


def _joined(kind: Literal["and", "or"], conditions: list[t.Node]) -> t.Node:
    return conditions[0] if len(conditions) == 1 else t.Junction(kind, tuple(conditions))


class _Parser:
    def __init__(self, text: str) -> None:
        self.quantities: dict[t.Quantity, int] = {}
        self.indices: list[tuple[t.Node, int]] = []
        self.compared: list[t.Node] = []
        self._text, self._tokens, self._depth = text, tokens(text), 0
        self._token = next(self._tokens)

    def _mistake(self, problem: str, token: Token | None = None) -> InputError:
        return mistake(self._text, (token or self._token).place, problem)

    def _unexpected(self, wanted: str) -> InputError:
        found = self._token.text
        problem = f"expected {wanted}, not {shown(found) if found else 'the end of the text'}"
        return self._mistake(_ADVICE.get(found, problem))

    def _take(self) -> Token:
        token, self._token = self._token, next(self._tokens, self._token)
        return token

    def _accept(self, text: str) -> bool:
        if found := self._token.text == text:
            self._take()
        return found

    def expect(self, text: str, wanted: str = "") -> None:
        if not self._accept(text):
            raise self._unexpected(wanted or repr(text))

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.TEXT_NESTING:
            raise self._mistake(f"nested deeper than the limit of {limits.TEXT_NESTING} levels")
        yield
        self._depth -= 1

    def _checked(self, number: Exact | None, token: Token) -> Exact:
        if (
            number is None
            or abs(number.numerator) > limits.MAGNITUDE * number.denominator
            or number.denominator > 10**limits.DECIMAL_PLACES
        ):
            problem = f"the limits of {limits.MAGNITUDE:.0e} and {limits.DECIMAL_PLACES} decimals"
            raise self._mistake(f"a number is past {problem}", token)
        return simplest(number)

    def _condition(self, read: Callable[[], t.Node], user: str) -> t.Node:
        first = self._token
        return self._required(read(), first, user)

    def _required(self, node: t.Node, first: Token, user: str) -> t.Node:
        if not isinstance(node, t.Condition):
            raise self._mistake(f"{user} takes a condition, such as x <= y, not a number", first)
        return node

    def _junction(self, kind: Literal["and", "or"], read: Callable[[], t.Node]) -> t.Node:
        first, nodes = self._token, [read()]
        if self._token.text == kind:
            self._required(nodes[0], first, repr(kind))
        while self._accept(kind):
            nodes.append(self._condition(read, repr(kind)))
        return _joined(kind, nodes)

    def disjunction(self) -> t.Node:
        return self._junction("or", self._conjunction)

    def _conjunction(self) -> t.Node:
        return self._junction("and", self._negation)

    def _negation(self) -> t.Node:
        if not self._accept("not"):
            return self._comparison()
        with self._nested():
            return t.Not(self._condition(self._negation, "'not'"))

    def _comparison(self) -> t.Node:
        operands, operators = [self._sum()], []
        while self._token.text in _OPERATORS:
            operators.append(cast(t.Operator, self._take().text))
            operands.append(self._sum())
        if not operators:
            return operands[0]
        self.compared += operands
        return t.Comparison(tuple(operands), tuple(operators))

    def _sum(self) -> t.Node:
        first, parts = self._token, [(1, self._product())]
        while self._token.text in ("+", "-"):
            parts.append((1 if self._take().text == "+" else -1, self._product()))
        if len(parts) == 1:
            return parts[0][1]
        terms: list[tuple[Exact, t.Node]] = []
        constant: Exact = 0
        for sign, node in parts:
            if (number := _number_of(node)) is not None:
                constant += sign * number
            else:
                factor, rest = _split(node)
                terms.append((sign * factor, rest))
        return t.Sum(tuple(terms), self._checked(constant, first))

    def _product(self) -> t.Node:
        factors = [(self._token, self._signed())]
        while self._accept("*"):
            factors.append((self._token, self._signed()))
        if len(factors) == 1:
            return factors[0][1]
        scale: Exact = 1
        conditions: list[t.Node] = []
        rest: t.Node | None = None
        for token, node in factors:
            number = _number_of(node)
            factor, node = _split(node) if number is None else (number, node)
            scale = scale if factor == 1 else self._checked(scale * factor, token)
            if isinstance(node, t.Condition):
                conditions.append(node)
            elif number is None and rest is not None:
                raise self._mistake("in a product, one side must be a number or a condition", token)
            elif number is None:
                rest = node
        if conditions:
            condition = _joined("and", conditions)
            rest = condition if rest is None else t.Product(condition, rest)
        return t.Sum((), scale) if rest is None else t.Sum(((scale, rest),))

    def _signed(self) -> t.Node:
        if self._token.text not in ("+", "-"):
            return self._primary()
        sign = 1 if self._take().text == "+" else -1
        with self._nested():
            node = self._signed()
        if (number := _number_of(node)) is not None:
            return t.Sum((), sign * number)
        factor, rest = _split(node)
        return t.Sum(((sign * factor, rest),))

    def _primary(self) -> t.Node:
        token = self._token
        if token.kind == "number":
            return t.Sum((), self._checked(_literal(self._take().text), token))
        if self._accept("("):
            with self._nested():
                node = self.disjunction()
            self.expect(")", "an operator or ')'")
            return node
        if token.kind == "quoted":
            raise self._mistake(f"a name stands only in a function, as in start({token.text[:40]})")
        if token.kind != "word" or token.text in ("and", "or", "not"):
            raise self._unexpected("a number, a function or '('")
        self._take()
        if token.text in _CRITERIA:
            return self._noted(t.BuiltIn(cast(Any, token.text)), token)
        if token.text not in _USAGE:
            problem = unknown("name", token.text, [*_USAGE, *_CRITERIA])
            advice = _NAME_ADVICE.get(token.text, "" if "?" in problem else _OTHER_NAME)
            raise self._mistake(problem + (advice and f"; {advice}"), token)
        self.expect("(", f"'(', as in {token.text}{_USAGE[token.text]}")
        with self._nested():
            node = self._call(token)
        self._accept(",")
        self.expect(")", f"')', as in {token.text}{_USAGE[token.text]}")
        return node

    def _noted(self, quantity: t.Quantity, token: Token) -> t.Quantity:
        self.quantities.setdefault(quantity, token.place)
        return quantity

    def _call(self, function: Token) -> t.Node:
        def then(read: Callable[[], T]) -> T:
            self.expect(",", f"',', as in {function.text}{_USAGE[function.text]}")
            return read()

        kind: Any = function.text
        match kind:
            case "start" | "finish" | "duration" | "mode":
                return self._noted(t.OfActivity(kind, self._name()), function)
            case "demand":
                return self._noted(t.Demand(self._name(), then(self._name)), function)
            case "consumption" | "peak" | "squares":
                return self._noted(t.OfResource(kind, self._name()), function)
            case "overload":
                return self._noted(t.OfResource(kind, self._name(), then(self._number)), function)
            case "max" | "min":
                first = self.disjunction()
                if self._token.text == ")":  # Python, too, has no max of a single number
                    self.expect(",", f"a second term, as in {kind}(x, y, ...) or {kind}(x, x)")
                return self._extreme(kind, [first, *then(lambda: self._list(self.disjunction))])
            case "abs":
                number = _number_of(node := self.disjunction())
                return t.Abs(node) if number is None else t.Sum((), max(number, -number))
            case "table":
                table = t.Table(self.disjunction(), then(self._entries))
                self.indices.append((table.index, function.place))
                return table
            case _:
                premise = self._condition(self.disjunction, "implies")
                outcome = then(lambda: self._condition(self.disjunction, "implies"))
                return t.Junction("or", (t.Not(premise), outcome))

    def _extreme(self, kind: Literal["max", "min"], arguments: list[t.Node]) -> t.Node:
        numbers = [number for each in arguments if (number := _number_of(each)) is not None]
        if len(numbers) < len(arguments):
            return t.Extreme(kind, tuple(arguments))
        return t.Sum((), max(numbers) if kind == "max" else min(numbers))

    def _list(self, read: Callable[[], T]) -> list[T]:
        items = [read()]
        while self._accept(",") and self._token.text not in (")", "]"):
            items.append(read())
        return items

    def _entries(self) -> tuple[Exact, ...]:
        self.expect("[", "a list of numbers, as in [5, 3, 0]")
        entries = self._list(self._number)
        self.expect("]", "',' or ']'")
        return tuple(entries)

    def _number(self) -> Exact:
        first = self._token
        if (number := _number_of(self._sum())) is None:
            raise self._mistake("this must be a plain number", first)
        return number

    def _name(self) -> str:
        if self._token.kind != "quoted":
            raise self._unexpected("a name in quotes")
        return unquoted(self._take())
