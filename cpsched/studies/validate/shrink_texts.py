"""Simpler texts for a rule or criterion, and texts that do without an activity or a resource."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar, assert_never

from attrs import evolve

from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact, spelled
from cpsched.domain.rules import tree as t
from cpsched.domain.rules.parser import parse

T = TypeVar("T")

# A longer list only loses a half at a time, since each attempt takes a run of every method.
ONE_BY_ONE = 12
_ZERO, _ONE = t.Sum(()), t.Sum((), 1)


def written(node: t.Node, gone: Callable[[t.Quantity], bool] = lambda _: False) -> str:
    """A text with the tree's value. A quantity that is `gone` is written as 0."""

    def plain(node: t.Node) -> str:
        return written(node, gone)

    def closed(node: t.Node, *kinds: Any) -> str:
        while isinstance(node, t.Sum) and _is_single(node):
            node = node.terms[0][1]
        is_open = isinstance(node, (t.Comparison, t.Junction, t.Not, *kinds))
        return f"({plain(node)})" if is_open else plain(node)

    match node:
        case t.OfActivity() | t.Demand() | t.OfResource() | t.BuiltIn():
            return "0" if gone(node) else str(node)
        case t.Sum():
            terms = [(f, closed(term, t.Sum)) for f, term in node.terms]
            parts = [(f, x if abs(f) == 1 else f"{spelled(max(f, -f))}*{x}") for f, x in terms]
            if node.constant or not parts:
                parts.append((node.constant, spelled(max(node.constant, -node.constant))))
            (sign, first), *rest = parts
            return "-" * (sign < 0) + first + "".join(f" {'+-'[f < 0]} {x}" for f, x in rest)
        case t.Product():
            return f"{closed(node.condition)}*{closed(node.factor, t.Sum)}"
        case t.Extreme():
            return f"{node.kind}({', '.join(map(plain, node.arguments))})"
        case t.Abs():
            return f"abs({plain(node.argument)})"
        case t.Table():
            return f"table({plain(node.index)}, [{', '.join(map(spelled, node.entries))}])"
        case t.Comparison():
            pairs = zip(node.operators, node.operands[1:], strict=True)
            return closed(node.operands[0]) + "".join(f" {o} {closed(x)}" for o, x in pairs)
        case t.Junction():
            return f" {node.kind} ".join(map(closed, node.conditions))
        case t.Not():
            return f"not {closed(node.condition)}"
        case _:
            assert_never(node)


def _is_single(node: t.Sum) -> bool:
    return len(node.terms) == 1 and node.terms[0][0] == 1 and not node.constant


def without(parsed: t.Parsed, field: str, name: str) -> str:
    """With 0 for whatever it reads of that "activity" or "resource"."""

    def gone(quantity: t.Quantity) -> bool:
        return getattr(quantity, field, None) == name

    if not any(map(gone, parsed.quantities)):
        return parsed.text
    return written(parse(written(parsed.tree, gone)).tree)  # read again, to add up the numbers


def simpler_texts(parsed: t.Parsed) -> list[str]:
    """Each is shorter, or as long and earlier in the alphabet, so shrinking ends."""

    def size(text: str) -> tuple[int, str]:
        return len(tidy := written(parse(text).tree)), tidy

    found, own = set(), (len(text := written(parsed.tree)), text)
    for text in map(written, _simpler(parsed.tree)):
        with suppress(InputError):  # such as a number where a condition must stand
            if (smaller := size(text)) < own:
                found.add((smaller, text))
    return [text for _, text in sorted(found)]


def fewer(items: Sequence[T]) -> list[tuple[T, ...]]:
    if len(items) > ONE_BY_ONE:
        half, quarter = len(items) // 2, len(items) // 4
        return [tuple(items[a:b]) for a, b in ((0, half), (half, None), (quarter, -quarter))]
    return [(*items[:k], *items[k + 1 :]) for k in range(len(items))]


def _changed(items: Sequence[T], simpler: Callable[[T], Iterator[T]]) -> Iterator[tuple[T, ...]]:
    for k, item in enumerate(items if len(items) <= ONE_BY_ONE else ()):
        yield from ((*items[:k], each, *items[k + 1 :]) for each in simpler(item))


def _numbers(number: Exact) -> Iterator[Exact]:
    whole = int(number)
    return iter({0, 1, whole, int(whole / 2), whole - (whole > 0) + (whole < 0)} - {number})


def _terms(term: tuple[Exact, t.Node]) -> Iterator[tuple[Exact, t.Node]]:
    factor, node = term
    yield from ((f, node) for f in (-1, *_numbers(factor)))
    yield from ((factor, each) for each in _simpler(node))


def _simpler(node: t.Node) -> Iterator[t.Node]:
    yield from (_ZERO, _ONE)
    match node:
        case t.OfResource():
            yield from (evolve(node, level=level) for level in _numbers(node.level))
        case t.Sum():
            for terms in (*fewer(node.terms), *_changed(node.terms, _terms)):
                yield evolve(node, terms=terms)
            yield from (evolve(node, constant=number) for number in _numbers(node.constant))
        case t.Product():
            yield from (node.condition, node.factor)
            yield from (
                t.Product(*two) for two in _changed((node.condition, node.factor), _simpler)
            )
        case t.Extreme():
            for each in (*fewer(node.arguments), *_changed(node.arguments, _simpler)):
                yield each[0] if len(each) == 1 else t.Extreme(node.kind, each)
        case t.Junction():
            for each in (*fewer(node.conditions), *_changed(node.conditions, _simpler)):
                yield each[0] if len(each) == 1 else t.Junction(node.kind, each)
        case t.Abs():
            yield from (node.argument, *map(t.Abs, _simpler(node.argument)))
        case t.Not():
            yield from (node.condition, *map(t.Not, _simpler(node.condition)))
            if isinstance(node.condition, t.Not):
                yield node.condition.condition
        case t.Table():
            yield node.index
            yield from (t.Table(index, node.entries) for index in _simpler(node.index))
            for entries in (*fewer(node.entries), *_changed(node.entries, _numbers)):
                yield t.Table(node.index, entries)
        case t.Comparison():
            operands, operators = node.operands, node.operators
            yield from operands[:ONE_BY_ONE]
            if len(operators) > 1:
                yield t.Comparison(operands[1:], operators[1:])
                yield t.Comparison(operands[:-1], operators[:-1])
            yield from (t.Comparison(each, operators) for each in _changed(operands, _simpler))
