"""Turn each piece into at most two look-ups in a table of window maxima.

For a row R (H or K) and a piece's slope, the table of level n holds the best of 2ⁿ neighbours:

    table[0](s) = R(s)
    table[n](s) = max(table[n-1](s), table[n-1](s + 2ⁿ⁻¹) + slope · 2ⁿ⁻¹)

Two such windows, which may overlap, cover any range. What to look up depends on the electricity price,
the production and the debt, but not on the day, the stock or the hydrogen price. So it is listed once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.compiling import kernel, step
from ghp.models.compiled.lanes import block
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.vectors import Vector, larger, store
from ghp.models.daily.kernels.pieces import PIECES_PER_KIND, Piece, free_pieces, slopes, tight_pieces
from ghp.models.daily.kernels.terms import Terms

PIECES = 2 * PIECES_PER_KIND
H_ROW, K_ROW = 0, 1
_MOST_PER_CELL = 2 * PIECES + 1


class Lookups(NamedTuple):
    """A cell is a debt and a number of spare units. Its look-ups are tight ones, then free ones.

    One more debt than can be delivered holds the cells of `large_debts`, by spare units.
    """

    position: NDArray[np.uint64]  # [look-up]: in the working rows, for stock 0
    cash: Floats  # [look-up]
    bounds: NDArray[np.uint64]  # [price, owed, diagonal, 3]: first tight, first free, end
    depth: Ints  # [price, owed, piece]: the highest table level that is looked up


def list_lookups(terms: Terms, prices: Floats) -> Lookups:
    cells = (len(prices), terms.most_delivered_units + 2, _diagonals(terms))
    most = cells[0] * cells[1] * cells[2] * _MOST_PER_CELL
    lookups = Lookups(
        position=np.empty(most, np.uint64),
        cash=np.empty(most),
        bounds=np.zeros((*cells, 3), np.uint64),
        depth=np.zeros((*cells[:2], PIECES), np.int64),
    )
    _fill(terms, prices, lookups)
    return lookups


def working_rows(terms: Terms) -> int:
    """H and K, then tight(y, v) for each diagonal y - v, then the tables."""
    return 2 + _diagonals(terms) + PIECES * (2 * terms.tank_steps + 1).bit_length()


def _diagonals(terms: Terms) -> int:
    """With one to spare, for `large_debts`."""
    return terms.production_levels + terms.most_delivered_units + 1


@step
def diagonal_of(terms: Terms, spare: int, owed: int) -> int:
    return spare - owed + terms.most_delivered_units


@step
def row_start(terms: Terms, row: int) -> int:
    return row * terms.row_size + terms.margin


@step
def tight_start(terms: Terms, diagonal: int) -> int:
    return row_start(terms, 2 + diagonal)


@step
def table_start(terms: Terms, piece: int, level: int) -> int:
    if level == 0:
        return row_start(terms, H_ROW if piece < PIECES_PER_KIND else K_ROW)
    first_table = 3 + terms.production_levels + terms.most_delivered_units
    return row_start(terms, first_table + (level - 1) * PIECES + piece)


@step
def least_spare(terms: Terms, deliverable: int) -> int:
    """Spare units are negative when the fuel cell covers part of a delivery."""
    return -min(deliverable, terms.fuel_cell_steps // terms.steps_per_unit)


@step
def build_tables(terms: Terms, rows: Floats, price: float, depth: Ints) -> None:
    """Widen H and K into the tables of the first pieces, each up to its `depth`."""
    slope = slopes(terms, price)
    for piece in range(len(depth)):
        for level in range(depth[piece]):
            narrow, wide = table_start(terms, piece, level), table_start(terms, piece, level + 1)
            shift = 1 << level
            cash = slope[piece] * shift
            for stock in range(-terms.margin, terms.tank_steps + 1, LANES):
                further = block(rows, narrow + stock + shift) + cash
                store(rows, wide + stock, larger(block(rows, narrow + stock), further))


@step
def best_of(lookups: Lookups, first: int, end: int, rows: Floats, stock: int, best: Vector) -> Vector:
    for index in range(first, end):
        best = larger(best, block(rows, int(np.int64(lookups.position[index])) + stock) + lookups.cash[index])
    return best


@kernel
def _fill(terms: Terms, prices: Floats, lookups: Lookups) -> None:
    most = terms.most_delivered_units
    count = 0
    for level, price in enumerate(prices):
        slope = slopes(terms, price)
        for owed in range(most + 1):
            depth = lookups.depth[level, owed]
            for spare in range(least_spare(terms, most - owed), terms.production_levels):
                diagonal = diagonal_of(terms, spare, owed)
                bounds = lookups.bounds[level, owed, diagonal]
                bounds[0] = count
                if owed > 0 and spare > least_spare(terms, most):
                    count = _append(lookups, count, tight_start(terms, diagonal), 0.0)
                pieces = tight_pieces(terms, price, spare, owed) + free_pieces(terms, price, spare, owed)
                for index, piece in enumerate(pieces):
                    if index == PIECES_PER_KIND:
                        bounds[1] = count
                    if index < PIECES_PER_KIND or spare >= 0:
                        count = _cover(terms, lookups, count, depth, index, piece, slope[index])
                bounds[2] = count
        for spare in range(most + 1 if terms.fuel_cell_as_wind else 0):
            bounds, depth = lookups.bounds[level, most + 1, spare], lookups.depth[level, most + 1]
            bounds[0] = count
            _, own, bought = tight_pieces(terms, price, spare, most)
            count = _cover(terms, lookups, count, depth, 1, own, slope[1])
            bounds[1] = count = _cover(terms, lookups, count, depth, 2, bought, slope[2])


@step
def _cover(
    terms: Terms, lookups: Lookups, count: int, depth: Ints, index: int, piece: Piece, slope: float
) -> int:
    """Append the look-ups for one piece, and return their new count."""
    first, last = max(piece.first, -terms.tank_steps), min(piece.last, terms.tank_steps)
    if first > last:
        return count
    level = 0
    while 2 << level <= last - first + 1:
        level += 1
    depth[index] = max(depth[index], level)
    table = table_start(terms, index, level)
    count = _append(lookups, count, table + first, piece.cash + slope * first)
    second = last + 1 - (1 << level)
    return _append(lookups, count, table + second, piece.cash + slope * second) if second > first else count


@step
def _append(lookups: Lookups, count: int, position: int, cash: float) -> int:
    lookups.position[count] = position
    lookups.cash[count] = cash
    return count + 1
