"""The day's last decision: how much hydrogen leaves."""

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.lanes import as_bits, block, block_of
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.vectors import Vector, larger, shifter, store
from ghp.models.daily.kernels.terms import Terms

_SMALL_SALES = 16
_ALL_LANES = 2**LANES - 1
_up_1, _up_2, _up_4, _up_8 = map(shifter, (1, 2, 4, 8))


@step
def value_before_sale(
    terms: Terms, after: Floats, stocks: range, price: float, sale_steps: int, offset: float, row: Floats
) -> None:
    """Write H(s) + offset to a working row, from the values `after[s]` the sale.

    market:   H(s) = max over h <= sale_steps of price · h + after(s - h)
    offtake:  H(s) = price · h - penalty · (sale_steps - h) + after(s - h), with h = min(s, sale_steps)

    Only `stocks` are read and written. They start on a block, and unless that is 0, the lowest
    `sale_steps` of them come out wrong.
    """
    per_step = price * terms.step_hydrogen_mwh
    if terms.offtake:
        for stock in stocks:
            sold = min(stock, sale_steps)
            cash = per_step * sold - terms.offtake_penalty_per_step * (sale_steps - sold)
            row[terms.margin + stock] = after[stock - sold] + (cash + offset)
        return

    start, below = _copy_while_no_sale_pays(after, stocks, per_step, offset, row[terms.margin :])
    if sale_steps >= _SMALL_SALES - 1:
        _copy_with_small_sales(after, range(start, stocks.stop), below, per_step, offset, row[terms.margin :])
        covered = _SMALL_SALES
    else:
        for stock in range(start, stocks.stop, LANES):
            store(row, terms.margin + stock, block(after, stock) + offset)
        covered = 1
    # Each pass doubles the sales covered. From the top down, it can work in place.
    top = terms.margin + (stocks.stop - 1) // LANES * LANES
    while covered <= sale_steps:
        shift = min(covered, sale_steps + 1 - covered)
        for at in range(top, terms.margin + start - 1, -LANES):
            store(row, at, larger(block(row, at), block(row, at - shift) + per_step * shift))
        covered += shift
    store(row, terms.margin + terms.tank_steps + 1, block_of(-np.inf))


@step
def _copy_while_no_sale_pays(
    after: Floats, stocks: range, per_step: float, offset: float, row: Floats
) -> tuple[int, Vector]:
    """Return the first block in which selling one step pays, and the values below it.

    Below that no larger sale pays either, as it is made of single steps.
    """
    stock, below = stocks.start, block_of(-np.inf)
    while stock < stocks.stop:
        kept = block(after, stock) + offset
        if as_bits(kept >= _up_1(below, kept) + per_step) != _ALL_LANES:
            break
        store(row, stock, kept)
        stock, below = stock + LANES, kept
    return stock, below


@step
def _copy_with_small_sales(
    after: Floats, stocks: range, below: Vector, per_step: float, offset: float, row: Floats
) -> None:
    """The first four doublings, in registers. Each name says among how many sales it holds the best."""
    below_1 = below_2 = below_4 = below_8 = below
    for stock in range(stocks.start, stocks.stop, LANES):
        of_1 = block(after, stock) + offset
        of_2 = larger(of_1, _up_1(below_1, of_1) + per_step)
        of_4 = larger(of_2, _up_2(below_2, of_2) + per_step * 2)
        of_8 = larger(of_4, _up_4(below_4, of_4) + per_step * 4)
        store(row, stock, larger(of_8, _up_8(below_8, of_8) + per_step * 8))
        below_1, below_2, below_4, below_8 = of_1, of_2, of_4, of_8
