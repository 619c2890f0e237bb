"""Back through a known day, from tonight's values to the morning's.

    before[k] = max over moves of cash + after[k + shift]

`after` is linear between levels. Beyond the tank it is barred, so no move needs a check of its own, except
those that may run the tank dry.
"""

from typing import NamedTuple

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import (
    Vector,
    double_ramp,
    filled,
    item,
    larger,
    load,
    quadruple_ramp,
    ramp,
    store,
    where,
)
from ghp.models.hourly.kernels.evening import value_sales
from ghp.models.hourly.kernels.moves import BELOW, CASH, FIELDS, PART, POWER, REST, SHIFT, Moves
from ghp.models.hourly.kernels.rules import shortfall_cost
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
def stride(terms: Terms) -> int:
    return terms.width + terms.margin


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
    for slot in range(slots - 1, -1, -1):
        before, after = start + (slot & rows.slot_mask) * size, start + ((slot + 1) & rows.slot_mask) * size
        _value_slot(terms, moves, evenings.days[day] * slots + slot, rows.values, after, before)


@step
def _copy(terms: Terms, source: Floats, start: int, target: Floats, to: int) -> None:
    for level in range(0, terms.width, WIDTH):
        store(target, to + level, load(source, start + level, ramp()))


@step
def _value_slot(terms: Terms, moves: Moves, slot: int, values: Floats, after: int, before: int) -> None:
    """In blocks of levels that are as wide as the registers hold."""
    level = 0
    while level + 4 * WIDTH <= terms.width:
        _value_block(terms, moves, slot, values, after, before, level, quadruple_ramp())
        level += 4 * WIDTH
    if level + 2 * WIDTH <= terms.width:
        _value_block(terms, moves, slot, values, after, before, level, double_ramp())
        level += 2 * WIDTH
    if level < terms.width:
        _value_block(terms, moves, slot, values, after, before, level, ramp())
    if terms.top + 1 < terms.width:
        for state in range(terms.states):
            store(values, before + state * stride(terms) + terms.top + 1, filled(BARRED, ramp()))


@step
def _value_block(
    terms: Terms, moves: Moves, slot: int, values: Floats, after: int, before: int, level: int, lanes: Vector
) -> None:
    first, running = item(moves.bounds, 2 * slot), item(moves.bounds, 2 * slot + 1)
    end, beyond = item(moves.bounds, 2 * slot + 2), terms.lowest_landing + terms.landings
    if terms.states == 1:
        best = _best_landing(terms, moves, slot, terms.lowest_landing, beyond, values, after + level, lanes)
        store(
            values, before + level, _best_corner(terms, moves, first, end, values, after, level, lanes, best)
        )
        return
    off = _best_landing(
        terms, moves, slot, terms.lowest_landing, terms.first_running, values, after + level, lanes
    )
    off = _best_corner(terms, moves, first, running, values, after, level, lanes, off)
    after_on = after + stride(terms)
    on = _best_landing(terms, moves, slot, terms.first_running, beyond, values, after_on + level, lanes)
    on = _best_corner(terms, moves, running, end, values, after_on, level, lanes, on)
    store(values, before + level, larger(off, on - terms.start_cost))
    store(values, before + stride(terms) + level, larger(off, on))


@step
def _best_landing(
    terms: Terms, moves: Moves, slot: int, first: int, end: int, values: Floats, block: int, lanes: Vector
) -> Vector:
    best, cash = filled(BARRED, lanes), slot * moves.landing_cash.shape[1] - terms.lowest_landing
    for shift in range(first, end):
        best = larger(best, load(values, block + shift, lanes) + item(moves.landing_cash, cash + shift))
    return best


@step
def _best_corner(
    terms: Terms,
    moves: Moves,
    first: int,
    end: int,
    values: Floats,
    row: int,
    level: int,
    lanes: Vector,
    best: Vector,
) -> Vector:
    for corner in range(first, end):
        at = corner * FIELDS
        cash, below = item(moves.corners, at + CASH), int(item(moves.corners, at + BELOW))
        value = cash + load(values, row + level + below, lanes) * item(moves.corners, at + REST)
        value = value + load(values, row + level + below + 1, lanes) * item(moves.corners, at + PART)
        if level + below < 0 and item(moves.corners, at + POWER) >= 0:
            position = lanes + (level + item(moves.corners, at + SHIFT))
            value = where(
                position < 0.0, position * shortfall_cost(terms) + (cash + item(values, row)), value
            )
        best = larger(best, value)
    return best
