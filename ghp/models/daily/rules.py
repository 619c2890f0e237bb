"""The rules of a day, for any real price and production. Arguments broadcast against each other."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ghp.models.arrays import Bools, Floats, Ints
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.lattice.steps import TOLERANCE
from ghp.units import HOURS_PER_DAY


@dataclass(frozen=True, eq=False)
class Flows:
    """Electricity in MWh and cash in EUR. They mean nothing where the action is not allowed."""

    allowed: Bools
    delivered: Floats
    generated: Floats
    electrolysed: Floats
    curtailed: Floats
    traded: Floats  # sold if positive, bought if negative
    market_cash: Floats
    ppa_cash: Floats


def electricity_flows(
    lattice: Lattice,
    price: ArrayLike,
    production_mwh: ArrayLike,
    delivered_units: ArrayLike,
    stock_change_steps: ArrayLike,
) -> Flows:
    """What follows from delivering to the PPA and changing the stock, with the best curtailment.

    The caller keeps the delivery within what is owed, and the stock within the tank.
    """
    scenario, steps = lattice.scenario, lattice.steps
    plant, premium = scenario.plant, scenario.electricity.buy_premium
    price = np.asarray(price, dtype=float)
    slack = TOLERANCE * steps.unit_mwh
    cable = HOURS_PER_DAY * plant.cable_mw

    def without_dust(mwh: Floats) -> Floats:
        return np.where(np.abs(mwh) <= slack, 0.0, mwh)

    delivered = np.multiply(delivered_units, steps.unit_mwh)
    stored = np.multiply(stock_change_steps, steps.output_mwh)
    spare = without_dust(np.subtract(production_mwh, delivered))
    # Bought power never serves the PPA directly, so the fuel cell covers what the wind does not.
    generated = np.maximum(np.maximum(-spare, -stored), 0.0)
    electrolysed = without_dust(stored + generated) * (steps.input_mwh / steps.output_mwh)

    uncurtailed = spare + generated - electrolysed
    most = np.minimum(uncurtailed, cable - delivered)
    least = np.maximum(uncurtailed - np.where(generated == 0, spare, 0.0), -cable)
    wanted = np.where(price >= 0, np.inf, np.where(price + premium >= 0, 0.0, -np.inf))
    traded = without_dust(np.minimum(np.maximum(wanted, least), most))
    return Flows(
        allowed=(
            (least <= most + slack)
            & (delivered <= cable + slack)
            & (generated <= HOURS_PER_DAY * plant.fuel_cell_mw + slack)
            & (electrolysed <= HOURS_PER_DAY * plant.electrolyser_mw + slack)
        ),
        delivered=delivered,
        generated=generated,
        electrolysed=electrolysed,
        curtailed=without_dust(uncurtailed - traded),
        traded=traded,
        market_cash=traded * np.where(traded < 0, price + premium, price),
        ppa_cash=delivered * scenario.ppa.price,
    )


def effort(lattice: Lattice, flows: Flows) -> Floats:
    """Use of the two machines, by which equally good actions are ranked; rounded, so that ties are ties."""
    return np.round((flows.electrolysed + flows.generated) / lattice.steps.unit_mwh, 7)


@dataclass(frozen=True, eq=False)
class Sales:
    """The ways in which hydrogen may leave, along the last axis and from the smallest sale up."""

    sold_steps: Ints
    short_steps: Ints
    revenue: Floats  # EUR
    penalty: Floats  # EUR, 0 or more


def hydrogen_sales(lattice: Lattice, day: int, market_price: float, stock_steps: ArrayLike) -> Sales:
    """The choices on `day`, counted from 1, with this stock after the electricity flows."""
    scenario, step_mwh = lattice.scenario, lattice.steps.hydrogen_mwh
    limit = int(lattice.calendar.sale_steps[day - 1])
    stock = np.asarray(stock_steps)[..., None]
    if scenario.hydrogen.sales == "offtake":
        sold = np.minimum(stock, limit)
        short, price = limit - sold, scenario.offtake.price
    else:
        sold = np.minimum(stock, np.arange(limit + 1))
        short, price = np.zeros_like(sold), market_price if limit else 0.0
    return Sales(sold, short, sold * step_mwh * price, short * step_mwh * scenario.offtake.penalty)


def settle_ppa(lattice: Lattice, day: int, owed_units: int) -> tuple[int, int]:
    """Units that are penalised at the end of `day`, and units owed the next morning."""
    calendar = lattice.calendar
    tomorrow = day % len(calendar.month)
    short = owed_units if calendar.ppa_closes[day - 1] else 0
    return short, int(calendar.ppa_units[tomorrow]) if calendar.ppa_opens[tomorrow] else owed_units
