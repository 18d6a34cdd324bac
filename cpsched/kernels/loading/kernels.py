"""The compiled functions, and the arguments for which each is compiled."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cpsched.kernels.annealing.arrays import Extras, Modes, Network, State, Totals
from cpsched.kernels.bounding.arrays import Cuts, Frame, Items, Layer, Program
from cpsched.kernels.squeezing.arrays import Model
from cpsched.kernels.squeezing.arrays import State as SqueezeState


class Kernels(NamedTuple):
    anneal: Any
    squeeze: Any
    generate: Any
    heaviest: Any
    extend: Any
    sift: Any


def jitted() -> Kernels:
    """Yet to be compiled. Only `kernel_cache` may turn on Numba's cache."""
    from numba import njit

    from cpsched.kernels.annealing.kernel import anneal
    from cpsched.kernels.bounding.heaviest import heaviest
    from cpsched.kernels.bounding.jit import UNCOUNTED
    from cpsched.kernels.bounding.layers import extend, sift
    from cpsched.kernels.bounding.simplex import generate
    from cpsched.kernels.squeezing.kernel import squeeze

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    jit, uncounted = njit(**options), njit(**options | UNCOUNTED)
    return Kernels(jit(anneal), uncounted(squeeze), *map(jit, (generate, heaviest, extend, sift)))


def examples(kernels: Kernels) -> Iterator[tuple[Any, tuple[object, ...]]]:
    """Each kernel, with arguments of the right types."""
    i, f, s = np.zeros(1, np.int64), np.zeros(1), np.zeros(1, np.float32)
    ii, ff, ss = i[None], f[None], s[None]
    rows, clash = ii.astype(np.int32), ii.astype(np.int8)
    network, modes, state = Network(i, i, i, i, i), Modes(i, i, i, 0, 0, 0), State(i, i, i)
    totals = Totals(ff, ff, ff, f, f, i, f, 0.0, 0.0)
    for extras in (None, Extras(ii, i, i, ii, i, i, i, i, i, i, i, ff)):
        yield kernels.anneal, (network, modes, totals, state, state, 0.0, 0.0, 0, 0.0, 0, extras)

    model = Model(i, i, ss, ff, i, i, i, i, i, i, i, s, s, s)
    yield kernels.squeeze, (model, SqueezeState(i, i, i, ss, f, ss, f, f, ss, ii), 0, 0, 0.0, 0)

    items, program = Items(i, i, i, i, 0, 0, ii, i, clash, i), Program(f, ff, ff, f, f, f, f, ii, i)
    frame, cuts, layer = Frame(i, i, i, i, i, ii, i, 0), Cuts(ff, ff, ff, f), Layer(i, i, rows)
    yield kernels.generate, (items, program, 0, 0.0, 0, 0)
    yield kernels.heaviest, (items, i, 0, 0, program)
    yield kernels.extend, (items, frame, cuts, layer, layer, rows, 0, 0)
    yield kernels.sift, (cuts, layer, 0)
