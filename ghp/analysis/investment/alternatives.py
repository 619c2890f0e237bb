"""What a case would earn without its storage, and at other hydrogen prices."""

import math
from itertools import pairwise

import numpy as np

from ghp.analysis.investment.cases import DAYS_PER_YEAR, can_sell_hydrogen, operation_of
from ghp.analysis.investment.costs import Costs
from ghp.analysis.investment.profit_cache import ProfitCache
from ghp.analysis.investment.returns import storage_npv
from ghp.analysis.roots import find_root
from ghp.scenario.schema import NO_STORAGE, Scenario, with_values

_NO_DISTRIBUTION = {"simulation.stock_distribution": False}
_SOLVE_ONLY = _NO_DISTRIBUTION | {"simulation.replications": 0}
# These have no effect without storage. Fixed, they let more cases share a solve.
_IDLE_KEYS = {
    "plant.fuel_cell_efficiency": 1,
    "plant.min_load": 0,
    "plant.curve_load": None,
    "plant.curve_efficiency": None,
    "plant.start_cost": 0,
    "plant.variable_cost": 0,
    "offtake.steady": False,
    "grid.tank_steps_per_unit": 1,
    "grid.tank_steps": "auto",
}
# Two solves of `horizon.end=ongoing` may differ by this much although their plants earn the same.
_SAME_EUR, _SAME_SHARE = 0.02, 2e-7
# EUR/MWh. The same for all costs, so that searches share these solves.
_PRICES_TO_TRY = (0.0, 100.0, 400.0, 1600.0, 6400.0, 25600.0, 100_000.0)
_PRICE_ACCURACY = 1e-6


def baseline_profit(scenario: Scenario, profit: float, cache: ProfitCache) -> float:
    """What the farm and its PPA earn alone, in EUR a year. `profit` is the case's own, over its horizon."""
    plant = scenario.plant
    owes_hydrogen = scenario.hydrogen.under_offtake and scenario.offtake.volume_mwh
    if plant.electrolyser_mw or plant.fuel_cell_mw or plant.tank_mwh or owes_hydrogen:
        alone = cache.figures(with_values(scenario, NO_STORAGE | _IDLE_KEYS | _SOLVE_ONLY))["expected_profit"]
        if not math.isclose(alone, profit, rel_tol=_SAME_SHARE, abs_tol=_SAME_EUR):
            profit = alone
    return profit * (DAYS_PER_YEAR / scenario.horizon.days)


def breakeven_price(scenario: Scenario, baseline: float, costs: Costs, cache: ProfitCache) -> float:
    """The lowest price from 0 up, in EUR/MWh, at which the storage pays if it is run for that price.

    It is the price of all hydrogen, on the market and under an offtake. NaN if none will do.
    """
    if not can_sell_hydrogen(scenario):
        return math.nan
    hydrogen = scenario.hydrogen
    keys = ["hydrogen.mean"] * hydrogen.on_market + ["offtake.price"] * hydrogen.under_offtake
    effort = _NO_DISTRIBUTION if costs.storage_keys_by_use() else _SOLVE_ONLY

    def npv(price: float) -> float:
        case = with_values(scenario, dict.fromkeys(keys, price) | effort)
        figures = cache.figures(case)
        operation = operation_of(
            [case], lambda name: np.array([figures.get(name, np.nan)]), np.array([baseline])
        )
        return float(storage_npv(operation, costs)[0])

    for low, high in pairwise(_PRICES_TO_TRY):
        if npv(high) >= 0:
            root = low if npv(low) >= 0 else find_root(npv, low, (low, high), accuracy=_PRICE_ACCURACY).root
            return math.nan if root is None else root
    return math.nan
