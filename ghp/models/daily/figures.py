"""The figures of a case, as plain numbers and arrays under their stored names."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ghp.models.daily.kernels.forward import OFFTAKE_SHORT_STEPS, PPA_SHORT_UNITS, SALE_DAYS, Tally
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.policy import DailyPolicy
from ghp.models.daily.simulation import Simulation, flows_at
from ghp.models.interface import Figures
from ghp.models.profit_spread import profit_spread
from ghp.units import HOURS_PER_DAY, KWH_PER_KG


def figures_of(policy: DailyPolicy) -> Figures:
    scenario, lattice = policy.scenario, policy.lattice
    figures = _usable_capacities(lattice)
    if not scenario.simulation.replications:
        return figures

    simulation = Simulation(policy)
    # An ongoing plant forgets its first day in as many rounds as its gain took to settle.
    for _ in range(policy.rounds - 1):
        simulation.live_year()
    simulation.take_tally()
    profits = np.array([simulation.live_year() for _ in range(scenario.simulation.years)])
    return figures | profit_spread(profits) | _yearly_means(lattice, simulation.take_tally(), profits.size)


def _usable_capacities(lattice: Lattice) -> Figures:
    steps = lattice.steps
    on_market = lattice.scenario.hydrogen.sales == "market"
    return {
        "usable_tank": steps.tank * steps.hydrogen_mwh,
        "usable_electrolyser": steps.electrolyser * steps.input_mwh / HOURS_PER_DAY,
        "usable_fuel_cell": steps.fuel_cell * steps.output_mwh / HOURS_PER_DAY,
        "usable_max_sale": steps.sale_cap * steps.hydrogen_mwh if on_market else math.nan,
        "tank_steps_per_unit": float(steps.per_unit),
        "tank_step": steps.hydrogen_mwh,
    }


def _yearly_means(lattice: Lattice, tally: Tally, years: int) -> Figures:
    scenario, steps = lattice.scenario, lattice.steps
    taken = np.nonzero(tally.visits)
    flows, times_a_year = flows_at(lattice, *taken), tally.visits[taken] / years

    def yearly(amounts: NDArray[Any]) -> float:
        return float((times_a_year * amounts).sum())

    selling, buying = flows.traded > 0, flows.traded < 0
    sold, bought = yearly(flows.traded * selling), abs(yearly(flows.traded * buying))
    electrolysed, generated = yearly(flows.electrolysed), yearly(flows.generated)
    hydrogen_by_price = tally.sold_steps * (steps.hydrogen_mwh / years)
    hydrogen_sold = float(hydrogen_by_price.sum())
    hydrogen_revenue = float((hydrogen_by_price * lattice.hydrogen.levels).sum())
    ppa_short = float(tally.totals[PPA_SHORT_UNITS]) * steps.unit_mwh / years
    offtake_short = float(tally.totals[OFFTAKE_SHORT_STEPS]) * steps.hydrogen_mwh / years
    mean_stock = tally.stock_steps.astype(np.float64) * (steps.hydrogen_mwh / years)
    plant, days = scenario.plant, scenario.horizon.days
    figures: Figures = {
        "profit_hydrogen": hydrogen_revenue,
        "profit_ppa": yearly(flows.ppa_cash),
        "profit_market": yearly(flows.market_cash),
        "profit_penalties": 0.0 - ppa_short * scenario.ppa.penalty - offtake_short * scenario.offtake.penalty,
        "energy_produced": yearly(taken[1] * steps.unit_mwh),
        "energy_sold": sold,
        "energy_bought": bought,
        "energy_delivered": yearly(flows.delivered),
        "energy_curtailed": yearly(flows.curtailed),
        "energy_electrolysed": electrolysed,
        "energy_generated": generated,
        "energy_lost": (
            electrolysed * (1 - plant.electrolyser_efficiency)
            + generated * (1 / plant.fuel_cell_efficiency - 1)
        ),
        "hydrogen_sold": hydrogen_sold,
        "hydrogen_sold_tonnes": hydrogen_sold / KWH_PER_KG,
        "ppa_shortfall": ppa_short,
        "offtake_shortfall": offtake_short,
        "final_stock": float(mean_stock[-1]),
        "price_hydrogen_sold": _per_mwh(hydrogen_revenue, hydrogen_sold),
        "price_electricity_sold": _per_mwh(yearly(flows.market_cash * selling), sold),
        "price_electricity_bought": _per_mwh(-yearly(flows.market_cash * buying), bought),
        "p_hydrogen_sale": float(tally.totals[SALE_DAYS]) / years / days,
        "p_buy": yearly(buying) / days,
        "p_sell": yearly(selling) / days,
        "p_ppa": yearly(flows.delivered > 0) / days,
        "mean_stock": mean_stock,
    }
    if scenario.simulation.stock_distribution:
        figures["stock_distribution"] = tally.stock_counts / years
    return figures


def _per_mwh(cash: float, mwh: float) -> float:
    return cash / mwh if mwh else math.nan
