"""The values before one slot, from those after it.

    before[k] = max over moves of cash + after[k + shift]

`after` is linear between levels. Beyond the tank it is barred, so no move needs a check of its own.
A sweep along the row keeps its moves in registers. The first takes four landings and three corners, which
for many plants is all.
"""

from typing import NamedTuple

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.padding import WIDTH
from ghp.models.compiled.vectors import Vector, filled, item, larger, load, ramp, store
from ghp.models.hourly.kernels.moves import BELOW, CASH, FIELDS, PART, REST, Moves
from ghp.models.hourly.kernels.terms import BARRED, Terms


class Corner(NamedTuple):
    below: int
    cash: Vector
    rest: Vector
    part: Vector


class FourLandings(NamedTuple):
    lowest: int
    cash: tuple[Vector, Vector, Vector, Vector]


@step
def stride(terms: Terms) -> int:
    return terms.width + terms.margin


@step
def value_slot(terms: Terms, moves: Moves, slot: int, values: Floats, after: int, before: int) -> None:
    lowest, beyond = terms.lowest_landing, terms.lowest_landing + terms.landings
    if terms.states == 1:
        _best_move(terms, moves, slot, lowest, beyond, values, after, before)
    else:
        after_on, before_on = after + stride(terms), before + stride(terms)
        _best_move(terms, moves, 2 * slot, lowest, terms.first_running, values, after, before)
        _best_move(terms, moves, 2 * slot + 1, terms.first_running, beyond, values, after_on, before_on)
        for level in range(0, terms.width, WIDTH):
            off, on = load(values, before + level, ramp()), load(values, before_on + level, ramp())
            store(values, before + level, larger(off, on - terms.start_cost))
            store(values, before_on + level, larger(off, on))
    if terms.top + 1 < terms.width:
        for state in range(terms.states):
            store(values, before + state * stride(terms) + terms.top + 1, filled(BARRED, ramp()))


@step
def _best_move(
    terms: Terms, moves: Moves, group: int, lowest: int, beyond: int, values: Floats, after: int, best: int
) -> None:
    """Write the best of a group's moves to the row `best`. Its landings are from `lowest` to `beyond`."""
    first, end = item(moves.bounds, group), item(moves.bounds, group + 1)
    if first == end:
        for level in range(0, terms.width, WIDTH):
            store(values, best + level, filled(BARRED, ramp()))
        return
    landings, one = _four_landings(terms, moves, group, lowest), _corner(moves, first)
    two, three = _corner(moves, min(first + 1, end - 1)), _corner(moves, min(first + 2, end - 1))
    for level in range(0, terms.width, WIDTH):
        at = after + level
        value = larger(_best_landing(landings, values, at), _worth(one, values, at))
        store(values, best + level, larger(value, larger(_worth(two, values, at), _worth(three, values, at))))
    for shift in range(lowest + 4, beyond, 4):
        landings = _four_landings(terms, moves, group, shift)
        for level in range(0, terms.width, WIDTH):
            _raise_to(values, best + level, _best_landing(landings, values, after + level))
    for number in range(first + 3, end):
        one = _corner(moves, number)
        for level in range(0, terms.width, WIDTH):
            _raise_to(values, best + level, _worth(one, values, after + level))
    dry_levels = moves.dry_cash.shape[1]
    for level in range(0, dry_levels, WIDTH):
        cash = load(moves.dry_cash, group * dry_levels + level, ramp())
        _raise_to(values, best + level, cash + item(values, after))


@step
def _four_landings(terms: Terms, moves: Moves, group: int, lowest: int) -> FourLandings:
    cash, at = moves.landing_cash, group * moves.landing_cash.shape[1] + lowest - terms.lowest_landing
    return FourLandings(
        lowest, (_spread(cash, at), _spread(cash, at + 1), _spread(cash, at + 2), _spread(cash, at + 3))
    )


@step
def _best_landing(landings: FourLandings, values: Floats, at: int) -> Vector:
    at, cash = at + landings.lowest, landings.cash
    return larger(
        larger(load(values, at, ramp()) + cash[0], load(values, at + 1, ramp()) + cash[1]),
        larger(load(values, at + 2, ramp()) + cash[2], load(values, at + 3, ramp()) + cash[3]),
    )


@step
def _corner(moves: Moves, number: int) -> Corner:
    table, at = moves.corners, number * FIELDS
    return Corner(
        int(item(table, at + BELOW)),
        _spread(table, at + CASH),
        _spread(table, at + REST),
        _spread(table, at + PART),
    )


@step
def _worth(corner: Corner, values: Floats, at: int) -> Vector:
    lower, upper = load(values, at + corner.below, ramp()), load(values, at + corner.below + 1, ramp())
    return corner.cash + lower * corner.rest + upper * corner.part


@step
def _spread(table: Floats, at: int) -> Vector:
    return filled(item(table, at), ramp())


@step
def _raise_to(values: Floats, at: int, value: Vector) -> None:
    store(values, at, larger(load(values, at, value), value))
