"""Flows and cash, slot by slot. The evening's sales are booked in the day's last slot."""

from typing import TYPE_CHECKING

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.hourly.kernels import tally as column
from ghp.models.hourly.kernels.tally import Tally
from ghp.models.hourly.kernels.terms import Terms
from ghp.models.variables import Variable

if TYPE_CHECKING:
    from ghp.models.hourly.kernels.moves import Moves

Ledger = dict[str, Floats]

COLUMNS = {
    "price": Variable("EUR/MWh", "Electricity price"),
    "production": Variable("MW", "Production, before curtailment"),
    "electrolyser": Variable("MW", "Electrolyser's input"),
    "fuel_cell": Variable("MW", "Fuel cell's output"),
    "sold": Variable("MW", "Sold on the market"),
    "bought": Variable("MW", "Bought through the meter"),
    "delivered": Variable("MW", "Own power delivered to the PPA"),
    "bought_in": Variable("MW", "Bought for the PPA, away from the meter"),
    "ppa_shortfall": Variable("MW", "PPA shortfall"),
    "curtailed": Variable("MW", "Curtailed"),
    "hydrogen_made": Variable("MWh", "Hydrogen made"),
    "hydrogen_green": Variable("MWh", "Hydrogen made that counts as green"),
    "hydrogen_delivered": Variable("MWh", "Hydrogen delivered to the offtake"),
    "hydrogen_sold": Variable("MWh", "Hydrogen sold, to the offtake and the market"),
    "offtake_shortfall": Variable("MWh", "Offtake shortfall"),
    "stock": Variable("MWh", "Stock at the end of the slot"),
    "running": Variable("1", "Whether the electrolyser runs"),
    "starts": Variable("1", "Whether the electrolyser starts"),
    "profit_hydrogen": Variable("EUR", "Hydrogen revenue"),
    "profit_ppa": Variable("EUR", "PPA revenue"),
    "profit_market": Variable("EUR", "Electricity market profit"),
    "profit_penalties": Variable("EUR", "Contract penalties"),
    "profit_green_premium": Variable("EUR", "Green premium"),
    "profit_running_costs": Variable("EUR", "Variable cost and starts"),
    "profit": Variable("EUR", "Profit"),
}


def ledger_of(terms: Terms, moves: "Moves", tally: Tally) -> Ledger:
    """[day, slot]. All but the price are totals over the histories that had that day."""
    days = slice(tally.first_day, tally.first_day + len(tally.days))
    by_slot, by_day = np.moveaxis(tally.slots, -1, 0), tally.days.T
    price, visits, hours, step = (
        moves.price[days],
        by_day[column.VISITS, :, None],
        terms.hours,
        terms.step_mwh,
    )

    def in_the_evening(name: int) -> Floats:
        amounts = np.zeros_like(price)
        amounts[:, -1] = by_day[name]
        return amounts

    short = by_slot[column.SHORT] * step
    taken = np.maximum(terms.steady_draw * hours * visits - short, 0) + in_the_evening(column.TAKEN) * step
    stock = by_slot[column.POSITION] * step
    stock[:, -1] = by_day[column.FINAL_POSITION] * step
    flows = {
        "price": price,
        "production": moves.production[days] * visits,
        "electrolyser": by_slot[column.ELECTROLYSER],
        "fuel_cell": by_slot[column.FUEL_CELL],
        "sold": by_slot[column.SOLD],
        "bought": by_slot[column.BOUGHT],
        "delivered": by_slot[column.DELIVERED],
        "bought_in": by_slot[column.BOUGHT_IN],
        "ppa_shortfall": by_slot[column.PPA_SHORT],
        "curtailed": by_slot[column.CURTAILED],
        "hydrogen_made": by_slot[column.MADE] * hours,
        "hydrogen_green": by_slot[column.GREEN] * hours,
        "hydrogen_delivered": taken,
        "hydrogen_sold": taken + in_the_evening(column.MARKETED) * step,
        "offtake_shortfall": short + in_the_evening(column.MISSED) * step,
        "stock": stock,
        "running": by_slot[column.RUNNING],
        "starts": by_slot[column.STARTS],
    }
    cash = _cash(terms, flows, in_the_evening(column.MARKET_CASH))
    return flows | cash | {"profit": sum(cash.values(), np.zeros_like(price))}


def _cash(terms: Terms, flows: Ledger, from_hydrogen_market: Floats) -> Ledger:
    hours, price = terms.hours, flows["price"]
    burnt = flows["fuel_cell"] * (hours * terms.rate_by_power.slope_below)
    purchases = (flows["bought"] + flows["bought_in"]) * (price + terms.buy_premium)
    penalties = (
        flows["ppa_shortfall"] * (hours * terms.ppa_penalty)
        + flows["offtake_shortfall"] * terms.offtake_penalty
    )
    return {
        "profit_hydrogen": flows["hydrogen_delivered"] * terms.offtake_price + from_hydrogen_market,
        "profit_ppa": (flows["delivered"] + flows["bought_in"]) * (hours * terms.ppa_price),
        "profit_market": (flows["sold"] * price - purchases) * hours + 0.0,
        "profit_penalties": 0.0 - penalties,
        "profit_green_premium": (flows["hydrogen_green"] - burnt) * terms.green_premium + 0.0,
        "profit_running_costs": 0.0
        - flows["hydrogen_made"] * terms.variable_cost
        - flows["starts"] * terms.start_cost,
    }
