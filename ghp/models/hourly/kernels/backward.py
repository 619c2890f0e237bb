"""Back through a known day, from tonight's values to the morning's."""

from typing import NamedTuple

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import (
    filled,
    load,
    ramp,
    store,
)
from ghp.models.hourly.kernels.evening import value_sales
from ghp.models.hourly.kernels.moves import Moves
from ghp.models.hourly.kernels.slot_values import stride, value_slot
from ghp.models.hourly.kernels.terms import BARRED, Terms


class Evenings(NamedTuple):
    """Some days on one date."""

    days: Ints  # among those of the moves
    values: Floats  # [day, hydrogen level, state, width], after the sales
    hydrogen_prices: Floats
    has_sales: bool


class Rows(NamedTuple):
    """One thread's working values: a barred margin, and then each row with another after it."""

    values: Floats  # [hydrogen level, slot, state, width + margin], flat
    slot_mask: int  # 1 takes turns with two rows, which stay in the cache; -1 keeps all
    spare: Floats  # for the evening


@kernel
def go_back(terms: Terms, moves: Moves, evenings: Evenings, rows: Rows, mornings: Floats) -> None:
    """`mornings` is shaped like the evenings' values."""
    levels = len(evenings.hydrogen_prices)
    for day in range(len(evenings.days)):
        for level in range(levels):
            value_day(terms, moves, evenings, day, level, rows, terms.margin)
            for state in range(terms.states):
                to = ((day * levels + level) * terms.states + state) * terms.width
                _copy(terms, rows.values, terms.margin + state * stride(terms), mornings, to)


@step
def value_day(
    terms: Terms, moves: Moves, evenings: Evenings, day: int, level: int, rows: Rows, start: int
) -> None:
    """Write the values before each slot, and last those before the sales, to the rows from `start` on."""
    slots, size = moves.price.shape[1], terms.states * stride(terms)
    for state in range(terms.states):
        row = start + (slots & rows.slot_mask) * size + state * stride(terms)
        tonight = ((day * len(evenings.hydrogen_prices) + level) * terms.states + state) * terms.width
        _copy(terms, evenings.values, tonight, rows.values, row)
        if evenings.has_sales:
            value_sales(terms, evenings.hydrogen_prices[level], rows.values, row, rows.spare)
        store(rows.values, row + terms.top + 1, filled(BARRED, ramp()))
    first, after = evenings.days[day] * slots, start + (slots & rows.slot_mask) * size
    for slot in range(slots - 1, -1, -1):
        before = start + (slot & rows.slot_mask) * size
        value_slot(terms, moves, first + slot, rows.values, after, before)
        after = before


@step
def _copy(terms: Terms, source: Floats, start: int, target: Floats, to: int) -> None:
    for level in range(0, terms.width, WIDTH):
        store(target, to + level, load(source, start + level, ramp()))
