"""The compiled functions, and the arguments for which each is compiled."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cpsched.kernels.annealing.arrays import Extras, Network, State, Totals
from cpsched.kernels.bounding.arrays import Cuts, Frame, Items, Layer, Program
from cpsched.kernels.demands import Modes
from cpsched.kernels.pricing.arrays import Ascent, Grid, Prices
from cpsched.kernels.squeezing.arrays import Model
from cpsched.kernels.squeezing.arrays import State as SqueezeState


class Kernels(NamedTuple):
    anneal: Any
    squeeze: Any
    generate: Any
    heaviest: Any
    extend: Any
    sift: Any
    ascend: Any


def jitted() -> Kernels:
    """Yet to be compiled. Only `kernel_cache` may turn on Numba's cache."""
    from numba import njit

    from cpsched.kernels.annealing.kernel import anneal
    from cpsched.kernels.bounding.heaviest import heaviest
    from cpsched.kernels.bounding.layers import extend, sift
    from cpsched.kernels.bounding.simplex import generate
    from cpsched.kernels.jit import UNCOUNTED
    from cpsched.kernels.pricing.kernel import ascend
    from cpsched.kernels.squeezing.kernel import squeeze

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    jit, uncounted = njit(**options), njit(**options | UNCOUNTED)
    return Kernels(
        anneal=jit(anneal),
        squeeze=uncounted(squeeze),
        generate=jit(generate),
        heaviest=jit(heaviest),
        extend=jit(extend),
        sift=jit(sift),
        ascend=jit(ascend),
    )


def examples(kernels: Kernels) -> Iterator[tuple[Any, tuple[object, ...]]]:
    """Each kernel, with arguments of the right types."""
    i, f, s = np.zeros(1, np.int64), np.zeros(1), np.zeros(1, np.float32)
    ii, ff, ss = i[None], f[None], s[None]
    rows, clash = ii.astype(np.int32), ii.astype(np.int8)

    network = Network(first_before=i, before=i, first_after=i, after=i, release=i)
    modes = Modes(first=i, duration=i, need=i, guards=0, all_free=0, periods=0)
    state = State(order=i, mode=i, finish=i)
    totals = Totals(
        weights=ff,
        dates=ff,
        values=ff,
        allowance=f,
        price=f,
        hard=i,
        factors=f,
        makespan_price=0.0,
        leeway=0.0,
    )
    extras = Extras(
        need=ii,
        guards=i,
        supply=i,
        arcs=ii,
        gaps=i,
        first_entering=i,
        entering=i,
        first_leaving=i,
        leaving=i,
        loose=i,
        hold=i,
        mix=ff,
    )
    for each in (None, extras):
        yield kernels.anneal, (network, modes, totals, state, state, 0.0, 0.0, 0, 0.0, 0, each)

    model = Model(
        first=i,
        duration=i,
        need=ss,
        use=ff,
        first_before=i,
        before=i,
        arc_from_before=i,
        first_after=i,
        after=i,
        earliest=i,
        latest=i,
        rate=f,
        date=i,
        unit=s,
        ramp=s,
        noise=s,
    )
    squeezed = SqueezeState(
        mode=i,
        start=i,
        finish=i,
        excess=ss,
        overspent=f,
        weight=ss,
        arc_weight=f,
        price=f,
        scratch=ss,
        marks=ii,
    )
    yield kernels.squeeze, (model, squeezed, 0, 0, 0.0, 0)

    items = Items(
        first=i,
        activity=i,
        duration=i,
        need=i,
        guards=0,
        all_free=0,
        use=ii,
        size=i,
        clash=clash,
        order=i,
    )
    program = Program(
        rate=f, use=ff, inverse=ff, values=f, costs=f, duals=f, weight=f, sets=ii, pooled=i
    )
    frame = Frame(
        earliest=i,
        latest=i,
        last_start=i,
        ancestors=i,
        descendants=i,
        most_use=ii,
        still_usable=i,
        makespan=0,
    )
    cuts, layer = Cuts(weight=ff, price=ff, least=ff, limit=f), Layer(sets=i, first=i, rows=rows)
    yield kernels.generate, (items, program, 0, 0.0, 0, 0)
    yield kernels.heaviest, (items, i, 0, 0, program)
    yield kernels.extend, (items, frame, cuts, layer, layer, rows, 0, 0)
    yield kernels.sift, (cuts, layer, 0)

    grid = Grid(
        first=i,
        duration=i,
        earliest=i,
        last=i,
        cost=ii,
        holds=ii,
        supply=ii,
        uses=ii,
        budget=i,
        arcs=ii,
    )
    prices = Prices(held=ff, order=ff, used=ff)
    ascent = Ascent(prices=prices, slope=prices, square=prices, stride=prices, best=prices)
    yield kernels.ascend, (grid, ascent, 0.0, 0.0, 0.0, 0)
