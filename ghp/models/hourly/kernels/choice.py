"""The best move in one slot from true stocks, for a vector of histories."""

import math
from typing import NamedTuple

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import (
    Vector,
    any_of,
    copy_transposed,
    filled,
    floor,
    item,
    larger,
    load,
    magnitude,
    ramp,
    where,
)
from ghp.models.hourly.kernels.moves import BELOW, CASH, FIELDS, PART, POWER, SHIFT, Moves
from ghp.models.hourly.kernels.party import ABREAST, IF_EMPTY, POSITION, ROW, RUNNING, TIE, Scratch
from ghp.models.hourly.kernels.rules import (
    Slot,
    allowed,
    hourly_cash,
    move_for,
    net_export,
    shortfall_cost,
)
from ghp.models.hourly.kernels.slot_values import stride
from ghp.models.hourly.kernels.terms import BARRED, TOLERANCE, Terms


class Choice(NamedTuple):
    value: Vector
    power: Vector
    position: Vector  # after it; below 0 by the shortfall


@step
def choose(
    terms: Terms,
    moves: Moves,
    index: int,
    slot: Slot,
    values: Floats,
    after: int,
    scratch: Scratch,
    member: int,
) -> Choice:
    """`index` is the slot's among the moves, and the values after it start at `after` + ROW."""
    party, window, lanes = scratch.party, scratch.window, ramp()
    position, most_mw = load(party, POSITION + member, lanes), max(terms.electrolyser_mw, terms.fuel_cell_mw)
    effort_cost = load(party, TIE + member, lanes) * (1 / max(most_mw, TOLERANCE))
    start_cost = (1.0 - load(party, RUNNING + member, lanes)) * terms.start_cost
    first, end = item(moves.bounds, terms.states * index), item(moves.bounds, terms.states * (index + 1))

    # Each history sees the levels in its reach, from `lowest` up, through the window.
    least = _reach(moves, first * FIELDS)
    landings = math.ceil(_reach(moves, (end - 1) * FIELDS) - least)
    lowest = floor(position + least)
    above, on = position + least - lowest, (terms.states - 1) * (len(window) // 2)
    rows = load(party, ROW + member, lanes) + lowest
    for state in range(terms.states):
        for level in range(0, landings + 3, WIDTH):
            copy_transposed(
                values, after + state * stride(terms) + level, rows, window, state * on + level * ABREAST
            )

    best = Choice(filled(BARRED, lanes), lanes, lanes)
    for at in range(first * FIELDS, end * FIELDS, FIELDS):
        power, shift = item(moves.corners, at + POWER), item(moves.corners, at + SHIFT)
        state, reached = (terms.states - 1 if power > 0 else 0), position + shift
        value = _between(window, state * on, above, _reach(moves, at) - least)
        if power >= 0 and shift < 0 and any_of(reached < 0.0):
            empty = _if_empty(values, after + state * stride(terms), party, member)
            value = where(reached < 0.0, empty + reached * shortfall_cost(terms), value)
        value = value + item(moves.corners, at + CASH)
        best = _better(best, value - start_cost if state else value, power, reached, effort_cost)
    for level in range(1, landings + 1):
        reached = lowest + level
        powers, rate = move_for(terms, reached - position)
        value = load(window, level * ABREAST, lanes)
        if terms.states > 1:
            value = where(powers > 0.0, load(window, on + level * ABREAST, lanes) - start_cost, value)
        value = value + hourly_cash(terms, slot, powers, rate, net_export(terms, slot, powers)) * terms.hours
        if level == landings or terms.least_load_mw > 0:  # The others lie between two moves that are allowed.
            value = where(allowed(terms, slot, powers), value, BARRED)
        best = _better(best, value, powers, reached, effort_cost)
    return best


@step
def _reach(moves: Moves, at: int) -> float:
    return float(item(moves.corners, at + BELOW) + item(moves.corners, at + PART))


@step
def _between(window: Floats, start: int, above: Vector, steps: float) -> Vector:
    """The value at `above + steps` levels into the window."""
    at, part = start + int(steps) * ABREAST, above + (steps - int(steps))
    middle, is_past = load(window, at + ABREAST, part), part >= 1.0
    other = where(is_past, load(window, at + 2 * ABREAST, part), load(window, at, part))
    weight = magnitude(part - 1.0)
    return middle * (1.0 - weight) + other * weight


@step
def _if_empty(values: Floats, start: int, party: Floats, member: int) -> Vector:
    for own in range(member, member + ABREAST):
        party[IF_EMPTY + own] = item(values, start + int(item(party, ROW + own)))
    return load(party, IF_EMPTY + member, ramp())


@step
def _better(best: Choice, value: Vector, power: Vector, position: Vector, effort_cost: Vector) -> Choice:
    """Of equal moves, the one with the least power: it bears a cost that is at most the width of a tie."""
    value = value - magnitude(power) * effort_cost
    wins = value > best.value
    return Choice(
        larger(value, best.value), where(wins, power, best.power), where(wins, position, best.position)
    )
