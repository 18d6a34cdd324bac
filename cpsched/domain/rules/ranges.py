"""Bounds on a tree's value from those of its leaves, by interval arithmetic.

Each value is also a whole multiple of a step, which lets a solver count it in whole numbers.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple, assert_never

from cpsched.domain.numbers import Exact, simplest
from cpsched.domain.rules import tree as t


class Range(NamedTuple):
    low: Exact
    high: Exact
    step: Exact = 1
    """0 if the value always is."""

    @property
    def size(self) -> Exact:
        return max(self.high, -self.low)


def step_of(values: Iterable[Exact]) -> Exact:
    distinct = set(values)
    whole = math.gcd(*(value.numerator for value in distinct))
    return simplest(Fraction(whole, math.lcm(*(value.denominator for value in distinct))))


class Ranges:
    """`quantity` gives the range of a leaf."""

    def __init__(self, quantity: Callable[[t.Quantity], Range]) -> None:
        self._quantity = cache(quantity)

    def __call__(self, node: t.Node) -> Range:
        match node:
            case t.OfActivity() | t.Demand() | t.OfResource() | t.BuiltIn():
                return self._quantity(node)
            case t.Sum():
                low = high = node.constant
                steps = {node.constant}
                for factor, term in node.terms:
                    own = self(term)
                    low += factor * (own.low if factor > 0 else own.high)
                    high += factor * (own.high if factor > 0 else own.low)
                    steps.add(factor * own.step)
                return Range(low, high, step_of(steps))
            case t.Comparison() | t.Junction() | t.Not():
                return Range(0, 1)
            case t.Product():
                low, high, step = self(node.factor)
                return Range(min(low, 0), max(high, 0), step)
            case t.Extreme():
                lows, highs, each = zip(*map(self, node.arguments), strict=True)
                pick = max if node.kind == "max" else min
                return Range(pick(lows), pick(highs), step_of(each))
            case t.Abs():
                inner = self(node.argument)
                return Range(max(0, inner.low, -inner.high), inner.size, inner.step)
            case t.Table():
                return Range(min(node.entries), max(node.entries), step_of(node.entries))
            case _:
                assert_never(node)
