"""A quicker way through debts above the cable's daily limit C, where the recurrences of `pieces` end.

It holds at a price of 0 or more, for a plant whose wind always fits the cable and whose fuel cell is absent
or can fill it. Without the fuel cell no delivery exceeds the wind, so the limit never binds:

    idle(y, v, s) = max(idle(y - 1, v - 1, s), max over d >= 0 of cash(y, d) + H(v, s + d))

A unit out of the fuel cell then acts as a unit more of wind, until the cable is full:

    best(y, v, s) = max(idle(y, v, s), best(y + 1, v, s - unit))        for y from C down

Part of a unit is generated and sold on top of `idle`. This also weighs running both machines for no delivery,
which the rules forbid, but which loses energy and so never earns more. The stock may be below 0 in between.
"""

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.compiled.compiling import step
from ghp.models.compiled.lanes import block, block_of
from ghp.models.compiled.padding import LANES
from ghp.models.compiled.vectors import larger, store
from ghp.models.daily.kernels.lookups import Lookups, best_of, build_tables, tight_start
from ghp.models.daily.kernels.terms import Terms


@step
def advance_diagonals(
    terms: Terms, lookups: Lookups, rows: Floats, power: int, price: float, owed: int, has_lower: bool
) -> None:
    """Bring idle(y, v) up to this debt, from H and from the debt below if there is one."""
    cells = terms.most_delivered_units + 1
    build_tables(terms, rows, price, lookups.depth[power, cells])
    for wind in range(_windiest(terms) + 1):
        row, bounds = _idle_start(terms, wind, owed), lookups.bounds[power, cells, wind]
        for stock in range(-terms.overdraft, terms.tank_steps + 1, LANES):
            best = block(rows, row + stock) if has_lower and wind else block_of(-np.inf)
            store(rows, row + stock, best_of(lookups, bounds[0], bounds[1], rows, stock, best))


@step
def average_over_wind(
    terms: Terms, rows: Floats, price: float, owed: int, chances: Floats, payment: float, result: Floats
) -> None:
    """Write the payment plus the mean of best(y, v) to `result`."""
    most, unit = terms.most_delivered_units, terms.steps_per_unit
    best_row, mean_row = tight_start(terms, most + 1), tight_start(terms, most + 2)
    top = (terms.tank_steps + terms.overdraft) // LANES * LANES - terms.overdraft
    room = int((terms.cable_mwh - most * terms.unit_mwh + terms.slack_mwh) / terms.step_output_mwh)
    for stock in range(-terms.overdraft, top + 1, LANES):
        store(rows, mean_row + stock, block_of(payment))
    for wind in range(_windiest(terms), -1, -1):
        row, chance = _idle_start(terms, wind, owed), chances[wind] if wind < len(chances) else 0.0
        most_generated = min(unit - 1 if wind < most else room, terms.fuel_cell_steps)
        # From the top down, so that the stocks below still hold the values of one unit more.
        for stock in range(top, -terms.overdraft - 1, -LANES):
            best = block(rows, row + stock)
            for generated in range(1, most_generated + 1):
                sold = price * terms.step_output_mwh * generated
                best = larger(best, block(rows, row + stock - generated) + sold)
            if terms.fuel_cell_steps and wind < most:
                best = larger(best, block(rows, best_row + stock - unit))
            store(rows, best_row + stock, best)
            store(rows, mean_row + stock, block(rows, mean_row + stock) + best * chance)
    for stock in range(0, len(result), LANES):
        store(result, stock, block(rows, mean_row + stock))


@step
def _windiest(terms: Terms) -> int:
    return terms.most_delivered_units if terms.fuel_cell_steps else terms.production_levels - 1


@step
def _idle_start(terms: Terms, wind: int, owed: int) -> int:
    """A diagonal keeps its row, and a new one takes that of the one which has ended."""
    return tight_start(terms, (wind - owed) % (terms.most_delivered_units + 1))
