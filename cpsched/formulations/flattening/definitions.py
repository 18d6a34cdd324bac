"""The rows that tie a primitive's variable y to its meaning, one side at a time.

The side `AT_LEAST` keeps y from falling below its true value, and `AT_MOST` from rising above it.

    Holds(f)      y = 1 unless f < 0                y = 0 unless f >= 0
    AnyOf(p)      y >= each p                       y <= Σ p
    Max(f)        y >= each f                       some Holds(f >= y)
    Gate(p, f)    y >= f if p, else y >= 0          y <= f if p, else y <= 0

A table is a staircase, v[0] + Σ (v[k] - v[k-1]) Holds(x >= k). A convex one is at least each of its
chords. A peak is the greatest load in any period, and also at any start.
"""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise

from cpsched.formulations.flattening import primitives as p
from cpsched.formulations.flattening.flatten import Flattener
from cpsched.formulations.flattening.form import Form, Row, Variable


class Side(IntEnum):
    AT_LEAST = 1
    AT_MOST = -1


def rows_for(literal: Form) -> Iterator[Row]:
    """They make a literal 1, with no variable for it."""
    if not literal.terms:
        yield Row(literal - 1)
        return
    ((variable, sign),) = literal.terms.items()
    if isinstance(variable, p.Holds):
        yield Row(variable.form if sign > 0 else -1 - variable.form)
        return
    assert isinstance(variable, p.AnyOf)
    if sign > 0:
        yield Row(Form.sum(((1, each) for each in variable.literals), -1))
    for each in variable.literals if sign < 0 else ():
        yield from rows_for(1 - each)


def definition(variable: Variable, side: Side, flat: Flattener, by_period: bool) -> Iterator[Row]:
    """For any primitive but a `Time` and a `ByMode`, which every model has."""
    y, at_least = Form({variable: 1}), side is Side.AT_LEAST

    def tied_to(form: Form) -> Form:
        return (y - form) * int(side)

    match variable:
        case p.Holds(form=form):
            yield Row(-1 - form, y) if at_least else Row(form, 1 - y)
        case p.AnyOf(literals=forms) | p.Max(forms=forms) if at_least:
            yield from (Row(y - form) for form in forms)
        case p.AnyOf(literals=literals):
            yield Row(tied_to(Form.sum((1, literal) for literal in literals)))
        case p.Max(forms=forms):
            yield from rows_for(flat.any_of([flat.holds_as_it_is(form - y) for form in forms]))
        case p.Gate(literal=literal, form=form):
            yield from (Row(tied_to(form), 1 - literal), Row(tied_to(Form()), literal))
        case p.Lookup():
            yield from (Row(tied_to(form)) for form in _table(variable, side, flat))
        case p.Held(owner=name, amounts=amounts, period=period):
            yield Row(tied_to(_held_at(Form(constant=period), name, dict(amounts), flat)))
        case p.Peak(amounts=amounts) if by_period:
            # The windows may leave no period in which anything is held.
            yield Row(tied_to(flat.maximum(list(flat.loads(amounts, "a peak")) or [Form()])))
        case p.Peak(amounts=amounts):
            loads = [
                Form.sum((1, _held_at(start, a, dict(each), flat)) for a, each in amounts.items())
                for start in map(flat.start, amounts)
            ]
            yield Row(tied_to(flat.maximum(loads)))
        case _:
            raise TypeError(f"{variable} has no definition")


def _held_at(time: Form, name: str, amounts: dict[int, int], flat: Flattener) -> Form:
    running = [flat.holds(time - flat.start(name)), flat.holds(flat.finish(name) - time - 1)]
    return flat.gate(flat.all_of(running), flat.by_mode(name, amounts))


def _table(table: p.Lookup, side: Side, flat: Flattener) -> Iterator[Form]:
    index, entries = table.index, table.entries
    rises = [later - now for now, later in pairwise(entries)]
    # Past its ends a table is level, and a chord must not cross it there either.
    slopes = [*[0] * (index.low < 0), *rises, *[0] * (index.high >= len(entries))]
    if all(
        side * now <= side * later for now, later in pairwise(rises if table.inside else slopes)
    ):
        yield from ((index - k) * rise + entries[k] for k, rise in enumerate(rises))
    else:
        steps = ((rise, flat.holds(index - k)) for k, rise in enumerate(rises, 1) if rise)
        yield Form.sum(steps, entries[0])
