"""The day's last decision: how much hydrogen leaves."""

import numpy as np

from ghp.model.arrays import Floats
from ghp.solver.kernels.compiling import step
from ghp.solver.kernels.lanes import add, fill, larger, load, store
from ghp.solver.kernels.terms import Terms
from ghp.solver.layout import LANES


@step
def value_before_sale(
    terms: Terms, after: Floats, price: float, sale_steps: int, offset: float, rows: Floats, start: int
) -> None:
    """Write H(s) + offset to the working row at `start`, from the values `after[s]` the sale.

    market:   H(s) = max over h <= sale_steps of price · h + after(s - h)
    offtake:  H(s) = price · h - penalty · (sale_steps - h) + after(s - h), with h = min(s, sale_steps)
    """
    levels = terms.tank_steps + 1
    per_step = price * terms.step_hydrogen_mwh
    if terms.offtake:
        for stock in range(levels):
            sold = min(stock, sale_steps)
            cash = per_step * sold - terms.offtake_penalty_per_step * (sale_steps - sold)
            rows[start + stock] = after[stock - sold] + (cash + offset)
        return

    for stock in range(0, levels, LANES):
        store(rows, start + stock, add(load(after, stock), offset))
    # Each pass doubles the sales covered. From the top down, it can work in place.
    covered = 1
    while covered <= sale_steps:
        shift = min(covered, sale_steps + 1 - covered)
        for at in range(start + len(after) - LANES, start - 1, -LANES):
            store(rows, at, larger(load(rows, at), add(load(rows, at - shift), per_step * shift)))
        covered += shift
    store(rows, start + levels, fill(-np.inf))
