"""A Numba type for sixteen floats, which LLVM maps to whatever the processor has.

Numba's own vectorising gains nothing on loops as short as an activity. Wherever a vector is
expected, a number stands for sixteen copies of itself. Loads and stores check their bounds only
under NUMBA_BOUNDSCHECK.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.extending import intrinsic, overload, register_model

LANES = (
    16  # the float32s in the widest register of today's processors, and more than most durations
)

_INDEX = ir.IntType(32)
_FLOATS, _INDICES = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(_INDEX, LANES)


class _Vector(types.Type):
    pass


class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, _FLOATS)  # type: ignore[no-untyped-call]


_VECTOR = _Vector("Vector")
register_model(_Vector)(_Model)


def _intrinsic(typed: Any) -> Any:
    """Hides from the type checker that Numba passes the first argument itself."""
    return intrinsic(typed)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _VECTOR:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, _INDICES([0] * LANES))


def _on_vectors(build: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, at = context.make_array(signature.args[0])(context, builder, values[0]), values[1]
    if context.enable_boundscheck:
        for index in (at, builder.add(at, at.type(LANES - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)  # type: ignore[no-untyped-call]
    return builder.bitcast(builder.gep(array.data, [at]), _FLOATS.as_pointer())


@_intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """From a contiguous array of float32, of any shape, counted as if it were flat."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _VECTOR(array, types.intp), generate


@_intrinsic
def store(_: Any, array: Any, at: Any, x: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _VECTOR), generate


def _choice(builder: Any, x: Any, y: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, y), then, otherwise)


@_intrinsic
def if_less(_: Any, x: Any, y: Any, then: Any, otherwise: Any) -> Any:
    return _VECTOR(x, y, then, otherwise), _on_vectors(_choice)


@_intrinsic
def running_sum(_: Any, x: Any) -> Any:
    def build(builder: Any, x: Any) -> Any:
        for step in (1, 2, 4, 8):
            sources = _INDICES([q - step if q >= step else LANES for q in range(LANES)])
            x = builder.fadd(x, builder.shuffle_vector(x, _FLOATS([0.0] * LANES), sources))
        return x

    return _VECTOR(x), _on_vectors(build)


@_intrinsic
def last(_: Any, x: Any) -> Any:
    """The last lane, in all lanes."""
    sources = _INDICES([LANES - 1] * LANES)
    return _VECTOR(x), _on_vectors(lambda builder, x: builder.shuffle_vector(x, x, sources))


@_intrinsic
def smallest(_: Any, x: Any) -> Any:
    def build(builder: Any, x: Any) -> Any:
        for step in (8, 4, 2, 1):
            other = builder.shuffle_vector(x, x, _INDICES([q ^ step for q in range(LANES)]))
            x = _choice(builder, x, other, x, other)
        return builder.extract_element(x, _INDEX(0))

    return types.float32(x), _on_vectors(build)


@_intrinsic
def filled(_: Any, x: Any) -> Any:
    return _VECTOR(x), _on_vectors(lambda builder, x: x)


def _lane_by_lane(build: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, x: Any, y: Any) -> Any:
        return _VECTOR(x, y), _on_vectors(build)

    return _intrinsic(typed)


def _as_operator(operators: tuple[Any, ...], instruction: str) -> None:
    def build(builder: Any, x: Any, y: Any) -> Any:
        return getattr(builder, instruction)(x, y, flags=["contract"])

    apply = _lane_by_lane(build)
    for each in operators:
        overload(each)(lambda x, y: (lambda x, y: apply(x, y)) if _VECTOR in (x, y) else None)


least = _lane_by_lane(lambda builder, x, y: _choice(builder, x, y, x, y))
most = _lane_by_lane(lambda builder, x, y: _choice(builder, y, x, x, y))
_as_operator((operator.add, operator.iadd), "fadd")
_as_operator((operator.sub,), "fsub")
_as_operator((operator.mul,), "fmul")
