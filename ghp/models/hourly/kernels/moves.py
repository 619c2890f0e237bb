"""The moves to weigh in each slot of some days. They do not depend on the stock, so they are listed once.

A `corner` is a move at which cash bends or a limit binds. A `landing` takes the stock to a level.
"""

from typing import NamedTuple

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import filled, floor, larger, ramp, store, where
from ghp.models.hourly.kernels.rules import (
    Slot,
    allowed,
    hourly_cash,
    hydrogen_rate,
    move_for,
    net_export,
    shift_of,
    shortfall_cost,
    slot_of,
)
from ghp.models.hourly.kernels.terms import BARRED, TOLERANCE, Terms

# A corner is a run of these fields. BELOW + PART is its SHIFT, cut off just beyond the tank's size.
FIELDS = 6
POWER, CASH, SHIFT, BELOW, PART, REST = range(FIELDS)


class Moves(NamedTuple):
    """Slots count on from one day to the next. A group is the moves of one slot that end in one state."""

    price: Floats  # [day, slot]
    production: Floats  # [day, slot]
    corners: Floats  # [corner, field], by slot and then by power
    bounds: Ints  # [group]: its first corner
    landing_cash: Floats  # [group, steps up from the lowest landing], from a stock that is on a level
    dry_cash: Floats  # [group, level]: of the best corner with which a steady offtake runs the tank dry


@kernel
def list_moves(terms: Terms, moves: Moves) -> None:
    end = 0
    for index in range(moves.price.size):
        slot = slot_of(terms, moves.price.flat[index], moves.production.flat[index])
        corner, end = end, _list_corners(terms, slot, moves.corners, end)
        for state in range(terms.states):
            group = index * terms.states + state
            while corner < end and (state == terms.states - 1 or moves.corners[corner, POWER] <= 0):
                corner += 1
            moves.bounds[group + 1] = corner
            _list_landings(terms, slot, state, moves.landing_cash[group])
            _list_dry_moves(terms, moves.corners[moves.bounds[group] : corner], moves.dry_cash[group])


@step
def _list_landings(terms: Terms, slot: Slot, state: int, row: Floats) -> None:
    for landing in range(0, len(row), WIDTH):
        power, rate = move_for(terms, ramp() + (terms.lowest_landing + landing))
        cash = hourly_cash(terms, slot, power, rate, net_export(terms, slot, power)) * terms.hours
        if terms.states > 1:
            cash = where(power > 0.0 if state else power <= 0.0, cash, BARRED)
        store(row, landing, where(allowed(terms, slot, power), cash, BARRED))


@step
def _list_dry_moves(terms: Terms, corners: Floats, row: Floats) -> None:
    """The offtake may draw more than there is, at a cost, but the fuel cell may not."""
    for level in range(0, len(row), WIDTH):
        best = filled(BARRED, ramp())
        for corner in range(len(corners)):
            if corners[corner, POWER] >= 0:
                position = ramp() + (level + corners[corner, SHIFT])
                cash = position * shortfall_cost(terms) + corners[corner, CASH]
                best = larger(best, where(position < 0.0, cash, BARRED))
        store(row, level, best)


@step
def _list_corners(terms: Terms, slot: Slot, corners: Floats, first: int) -> int:
    """Write them from `first` on, and return their end."""
    own, baseload, cable = slot.production, terms.baseload_mw, terms.cable_mw
    end = _insert(terms, slot, corners, first, first, 0.0)
    for load in (slot.most_power, terms.least_load_mw, own, own - baseload, own - cable, slot.import_mw):
        end = _insert(terms, slot, corners, first, end, load) if load > TOLERANCE else end
    for knot in range(1, len(terms.rate_by_power.knots)):
        end = _insert(terms, slot, corners, first, end, terms.rate_by_power.knots[knot])
    for output in (terms.fuel_cell_mw, baseload, baseload - own, cable - own):
        end = _insert(terms, slot, corners, first, end, -output) if output > TOLERANCE else end

    for corner in range(first, end):
        power = corners[corner, POWER]
        rate = hydrogen_rate(terms, power)
        corners[corner, CASH] = (
            hourly_cash(terms, slot, power, rate, net_export(terms, slot, power)) * terms.hours
        )
        shift = shift_of(terms, rate)
        whole = floor(shift + 0.5)
        corners[corner, SHIFT] = shift = whole if abs(shift - whole) * terms.step_mwh <= TOLERANCE else shift
        reach = min(max(shift, -terms.top - 1.0), terms.top + 1.0)
        corners[corner, BELOW] = below = floor(reach)
        corners[corner, PART], corners[corner, REST] = reach - below, 1 - (reach - below)
    is_linear_between = slot.exports_pay and (terms.green_premium == 0 or len(terms.rate_by_power.knots) == 1)
    return _drop_beaten(terms, corners, first, end) if is_linear_between else end


@step
def _insert(terms: Terms, slot: Slot, corners: Floats, first: int, end: int, power: float) -> int:
    if not allowed(terms, slot, power):
        return end
    place = first
    while place < end and corners[place, POWER] < power:
        place += 1
    if place < end and corners[place, POWER] == power:
        return end
    for later in range(end, place, -1):
        corners[later, POWER] = corners[later - 1, POWER]
    corners[place, POWER] = power
    return end + 1


@step
def _drop_beaten(terms: Terms, corners: Floats, first: int, end: int) -> int:
    """Where cash does not bend down, a neighbour or a landing in between is at least as good at any stock."""
    kept = first + 1
    for corner in range(first + 1, end):
        power, before = corners[corner, POWER], kept - 1
        is_edge = corner == end - 1 or power == 0 or (corners[before, POWER] == 0 and terms.least_load_mw > 0)
        if is_edge or _bends_down(corners, before, corner, corner + 1):
            for field in range(FIELDS):
                corners[kept, field] = corners[corner, field]
            kept += 1
    return kept


@step
def _bends_down(corners: Floats, before: int, corner: int, after: int) -> bool:
    rise, run = corners[after, CASH] - corners[before, CASH], corners[after, SHIFT] - corners[before, SHIFT]
    chord = rise * (corners[corner, SHIFT] - corners[before, SHIFT])
    return bool((corners[corner, CASH] - corners[before, CASH] - TOLERANCE) * run > chord)
