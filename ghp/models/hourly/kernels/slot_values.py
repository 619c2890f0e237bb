"""The values before one slot, from those after it.

    before[k] = max over moves of cash + after[k + shift]

`after` is linear between levels. Beyond the tank it is barred, so no move needs a check of its own.
A sweep along the row keeps its moves in registers. The first takes four landings and three corners, which
for many plants is all.
"""

from typing import NamedTuple

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.vectors import (
    REGISTER,
    Vector,
    filled,
    item,
    larger,
    load,
    one_register,
    ramp,
    shifter,
    store,
)
from ghp.models.hourly.kernels.moves import BELOW, CASH, FIELDS, PART, REST, Moves
from ghp.models.hourly.kernels.terms import BARRED, Terms

# The cash of four landings in a row.
FourLandings = tuple[Vector, Vector, Vector, Vector]
_one_on, _two_on, _three_on = (shifter(REGISTER - levels) for levels in (1, 2, 3))


class Options(NamedTuple):
    """Some moves of a group."""

    group: int
    after: int  # the row of the state in which they end
    lowest_landing: int
    beyond_landings: int
    first_corner: int
    end_corner: int


class Corner(NamedTuple):
    below: int
    cash: Vector
    rest: Vector
    part: Vector


@step
def stride(terms: Terms) -> int:
    return terms.width + terms.margin


@step
def value_slot(terms: Terms, moves: Moves, slot: int, values: Floats, after: int, before: int) -> None:
    """With one state, all moves count as on."""
    last, row = terms.states - 1, (terms.states - 1) * stride(terms)
    beyond = terms.lowest_landing + terms.landings
    on = _options(moves, slot * terms.states + last, terms.first_running, beyond, after + row)
    _raise_by(terms, moves, _first_sweep(terms, moves, on, values, before + row), values, before + row)
    if last:
        off = _options(moves, 2 * slot, terms.lowest_landing, terms.first_running, after)
        _allow_off(terms, moves, off, values, before, before + row)
    if terms.top + 1 < terms.width:
        for state in range(terms.states):
            store(values, before + state * stride(terms) + terms.top + 1, filled(BARRED, ramp()))


@step
def _options(moves: Moves, group: int, lowest: int, beyond: int, after: int) -> Options:
    return Options(group, after, lowest, beyond, item(moves.bounds, group), item(moves.bounds, group + 1))


@step
def _first_sweep(terms: Terms, moves: Moves, options: Options, values: Floats, row: int) -> Options:
    """Write the best of the first moves to the row, and return the others."""
    group, after, lowest, beyond, first, end = options
    if first == end:
        for level in range(0, terms.width, REGISTER):
            store(values, row + level, filled(BARRED, one_register()))
        return options
    landings, one = _four_landings(terms, moves, group, lowest), _corner(moves, first)
    two, three = _corner(moves, min(first + 1, end - 1)), _corner(moves, min(first + 2, end - 1))
    above = _read(values, after + lowest)
    for level in range(0, terms.width, REGISTER):
        at = after + level
        reached, above = above, _read(values, at + lowest + REGISTER)
        # In a large tank a slot moves less than a step, which leaves one landing.
        landed = _best_landing(landings, reached, above) if beyond > lowest + 1 else reached + landings[0]
        value = larger(landed, larger(_worth(one, values, at), _worth(two, values, at)))
        store(values, row + level, larger(value, _worth(three, values, at)) if end > first + 2 else value)
    return Options(group, after, lowest + 4, beyond, first + 3, end)


@step
def _allow_off(terms: Terms, moves: Moves, options: Options, values: Floats, off: int, on: int) -> None:
    """The row `on` holds the best move that runs. From off that takes a start, and stopping is free."""
    group, after, lowest, beyond, first, end = options
    corner = _corner(moves, first)
    for level in range(0, terms.width, REGISTER):
        started = _read(values, on + level) - terms.start_cost
        store(values, off + level, larger(started, _worth(corner, values, after + level)))
    _raise_by(terms, moves, Options(group, after, lowest, beyond, first + 1, end), values, off)
    for level in range(0, terms.width, REGISTER):
        _raise_to(values, on + level, _read(values, off + level))


@step
def _raise_by(terms: Terms, moves: Moves, options: Options, values: Floats, row: int) -> None:
    """Raise the row wherever one of the options is better, be it by running the tank dry."""
    for shift in range(options.lowest_landing, options.beyond_landings, 4):
        landings = _four_landings(terms, moves, options.group, shift)
        above = _read(values, options.after + shift)
        for level in range(0, terms.width, REGISTER):
            reached, above = above, _read(values, options.after + level + shift + REGISTER)
            _raise_to(values, row + level, _best_landing(landings, reached, above))
    for number in range(options.first_corner, options.end_corner):
        corner = _corner(moves, number)
        for level in range(0, terms.width, REGISTER):
            _raise_to(values, row + level, _worth(corner, values, options.after + level))
    dry_levels = moves.dry_cash.shape[1]
    for level in range(0, dry_levels, REGISTER):
        cash = _read(moves.dry_cash, options.group * dry_levels + level)
        _raise_to(values, row + level, cash + item(values, options.after))


@step
def _four_landings(terms: Terms, moves: Moves, group: int, lowest: int) -> FourLandings:
    cash, at = moves.landing_cash, group * moves.landing_cash.shape[1] + lowest - terms.lowest_landing
    return _spread(cash, at), _spread(cash, at + 1), _spread(cash, at + 2), _spread(cash, at + 3)


@step
def _best_landing(cash: FourLandings, reached: Vector, above: Vector) -> Vector:
    """From the values that the first reaches and the vector above. Shifting them is cheaper than loading."""
    second, third, fourth = _one_on(reached, above), _two_on(reached, above), _three_on(reached, above)
    return larger(larger(reached + cash[0], second + cash[1]), larger(third + cash[2], fourth + cash[3]))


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
    lower, upper = _read(values, at + corner.below), _read(values, at + corner.below + 1)
    return corner.cash + lower * corner.rest + upper * corner.part


@step
def _read(values: Floats, at: int) -> Vector:
    return load(values, at, one_register())


@step
def _spread(table: Floats, at: int) -> Vector:
    return filled(item(table, at), one_register())


@step
def _raise_to(values: Floats, at: int, value: Vector) -> None:
    store(values, at, larger(_read(values, at), value))
