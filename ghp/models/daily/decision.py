"""The best action in one state, for any real prices and production."""

from dataclasses import dataclass

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.compiled.ties import TIE_EUR, TIE_SHARE
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.rules import effort, electricity_flows, hydrogen_sales, settle_ppa


@dataclass(frozen=True)
class State:
    """What the operator sees in the morning."""

    day: int  # from 1
    electricity_price: float
    hydrogen_price: float  # read under market sales only
    production_mwh: float
    stock_steps: int
    owed_units: int


@dataclass(frozen=True)
class Decision:
    """One day's action and what comes of it. Cash is in EUR, and penalties are negative."""

    delivered_mwh: float
    generated_mwh: float
    electrolysed_mwh: float
    curtailed_mwh: float
    traded_mwh: float  # sold if positive, bought if negative
    stock_change_steps: int
    hydrogen_sold_mwh: float
    offtake_short_mwh: float
    ppa_short_mwh: float
    market_cash: float
    ppa_cash: float
    hydrogen_cash: float
    penalties: float
    next_stock_steps: int
    next_owed_units: int
    value: float  # of today and all later days

    @property
    def profit(self) -> float:
        return self.market_cash + self.ppa_cash + self.hydrogen_cash + self.penalties


def decide(lattice: Lattice, state: State, values_after: Floats) -> Decision:
    """Try every action against `values_after[owed, stock]`, as `Policy.values_after` gives them.

    Among equally good actions this takes the least use of the machines, then the smallest
    delivery, then the smallest hydrogen sale.
    """
    steps = lattice.steps
    deliveries = np.arange(min(state.owed_units, steps.cable_units) + 1)
    stock = state.stock_steps
    stocks = np.arange(max(stock - steps.most_down, 0), min(stock + steps.most_up, steps.tank) + 1)
    flows = electricity_flows(
        lattice, state.electricity_price, state.production_mwh, deliveries[:, None], stocks - stock
    )
    sales = hydrogen_sales(lattice, state.day, state.hydrogen_price, stocks)

    cash = np.where(flows.allowed, flows.market_cash + flows.ppa_cash, -np.inf)
    later = values_after[state.owed_units - deliveries][:, stocks[:, None] - sales.sold_steps]
    values = cash[:, :, None] + (sales.revenue - sales.penalty) + later  # [delivery, stock, sale]
    best = values.max()
    good = values >= best - (TIE_SHARE * abs(best) + TIE_EUR)
    action = np.unravel_index(np.where(good.any(axis=2), effort(lattice, flows), np.inf).argmin(), cash.shape)
    sale = (action[1], good[action].argmax())

    short_units, next_owed = settle_ppa(lattice, state.day, state.owed_units - int(action[0]))
    ppa_short_mwh = short_units * steps.unit_mwh
    return Decision(
        delivered_mwh=float(flows.delivered[action[0], 0]),
        generated_mwh=float(flows.generated[action]),
        electrolysed_mwh=float(flows.electrolysed[action]),
        curtailed_mwh=float(flows.curtailed[action]),
        traded_mwh=float(flows.traded[action]),
        stock_change_steps=int(stocks[action[1]]) - stock,
        hydrogen_sold_mwh=float(sales.sold_steps[sale] * steps.hydrogen_mwh),
        offtake_short_mwh=float(sales.short_steps[sale] * steps.hydrogen_mwh),
        ppa_short_mwh=ppa_short_mwh,
        market_cash=float(flows.market_cash[action]),
        ppa_cash=float(flows.ppa_cash[action[0], 0]),
        hydrogen_cash=float(sales.revenue[sale]),
        penalties=0.0 - float(sales.penalty[sale]) - ppa_short_mwh * lattice.scenario.ppa.penalty,
        next_stock_steps=int(stocks[action[1]] - sales.sold_steps[sale]),
        next_owed_units=next_owed,
        value=float(best),
    )
