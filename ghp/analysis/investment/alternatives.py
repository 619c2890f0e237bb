"""What a case would earn without its storage, and at other hydrogen prices."""

import math
from itertools import pairwise

from ghp.analysis.investment.profit_cache import ProfitCache
from ghp.analysis.roots import find_root
from ghp.scenario.schema import Scenario, with_values

_SOLVE_ONLY = {"simulation.replications": 0, "simulation.stock_distribution": False}
_NO_STORAGE = {
    "plant.electrolyser_mw": 0,
    "plant.fuel_cell_mw": 0,
    "plant.tank_mwh": 0,
    "plant.initial_stock_mwh": 0,
    "hydrogen.sales": "none",
    # These have no effect without storage. Fixed, they let more cases share a solve.
    "plant.fuel_cell_efficiency": 1,
    "grid.tank_steps_per_unit": 1,
}
_PRICE_KEYS = {"market": "hydrogen.mean", "offtake": "offtake.price"}
# EUR/MWh. The same for all costs, so that searches share these solves.
_PRICES_TO_TRY = (0.0, 100.0, 400.0, 1600.0, 6400.0, 25600.0, 100_000.0)
_NEAR_ENOUGH = 1e-6


def without_storage(scenario: Scenario) -> Scenario:
    """The farm and its PPA alone, on the same lattice of production and prices."""
    return with_values(scenario, _NO_STORAGE | _SOLVE_ONLY)


def is_farm_alone(scenario: Scenario) -> bool:
    plant = scenario.plant
    owes_hydrogen = scenario.hydrogen.sales == "offtake" and scenario.offtake.volume_mwh
    return not (plant.electrolyser_mw or plant.fuel_cell_mw or plant.tank_mwh or owes_hydrogen)


def can_sell_hydrogen(scenario: Scenario) -> bool:
    plant, hydrogen = scenario.plant, scenario.hydrogen
    outlet = {"market": hydrogen.max_sale_mwh, "offtake": scenario.offtake.volume_mwh}.get(hydrogen.sales)
    return bool(outlet and plant.tank_mwh and (plant.electrolyser_mw or plant.initial_stock_mwh))


def hydrogen_price_for(scenario: Scenario, target: float, cache: ProfitCache) -> float:
    """The lowest price from 0 up, in EUR/MWh, at which the best policy earns `target`. NaN if none does."""
    if not can_sell_hydrogen(scenario):
        return math.nan
    key = _PRICE_KEYS[scenario.hydrogen.sales]

    def gap(price: float) -> float:
        surplus = cache.profit(with_values(scenario, {key: price} | _SOLVE_ONLY)) - target
        return 0.0 if abs(surplus) <= _NEAR_ENOUGH * abs(target) else surplus

    # Profit never falls as the price rises, so there is one crossing at most.
    for low, high in pairwise(_PRICES_TO_TRY):
        if gap(high) >= 0:
            root = low if gap(low) >= 0 else find_root(gap, low, (low, high)).root
            return math.nan if root is None else root
    return math.nan
