"""What is known of the stores of ghp 0.1, which list no variables and have no checksums and no warnings.

They have no chunk for a figure that is NaN throughout, so a missing chunk is damage only where the model
always gave a number.
"""

from collections.abc import Callable, Mapping

import numpy as np

from ghp.scenario.schema import Scenario
from ghp.store.disk.chunks import Array

_Rule = Callable[[Scenario], bool]


def _simulated(scenario: Scenario) -> bool:
    return scenario.simulation.replications > 0


def _each(rule: _Rule, names: str) -> dict[str, _Rule]:
    return dict.fromkeys(names.split(), rule)


# In the order of the store: the cases in which each has a number.
_HAS_NUMBER: dict[str, _Rule] = {
    "expected_profit": lambda scenario: True,
    "profit_mean": _simulated,
    "profit_standard_error": lambda scenario: scenario.simulation.replications > 1,
    "profit_std": lambda scenario: scenario.simulation.replications * scenario.simulation.years > 1,
    **_each(
        _simulated,
        """profit_p05 profit_p10 profit_p50 profit_p90 profit_p95 profit_worst_5_percent profit_hydrogen
        profit_ppa profit_market profit_penalties energy_produced energy_sold energy_bought energy_delivered
        energy_curtailed energy_electrolysed energy_generated energy_lost hydrogen_sold hydrogen_sold_tonnes
        ppa_shortfall offtake_shortfall final_stock price_hydrogen_sold price_electricity_sold
        price_electricity_bought p_hydrogen_sale p_buy p_sell p_ppa""",
    ),
    **_each(lambda scenario: True, "usable_tank usable_electrolyser usable_fuel_cell"),
    "usable_max_sale": lambda scenario: scenario.hydrogen.sales == "market",
    **_each(lambda scenario: True, "tank_steps_per_unit tank_step"),
    "mean_stock": _simulated,
    "stock_distribution": lambda scenario: _simulated(scenario) and scenario.simulation.stock_distribution,
}
# A mean price is a number only if something was traded.
_TRADED = {
    "price_hydrogen_sold": "hydrogen_sold",
    "price_electricity_sold": "energy_sold",
    "price_electricity_bought": "energy_bought",
}


def variables_held(sizes: Mapping[str, int]) -> list[str]:
    return [name for name in _HAS_NUMBER if name != "stock_distribution" or "stock_level" in sizes]


def must_have_number(name: str, scenarios: list[Scenario], read: Callable[[str], Array]) -> Array:
    """For each of some done cases. `read` gives their other figures."""
    if name in _TRADED:
        return read(_TRADED[name]) > 0
    return np.array([_HAS_NUMBER[name](scenario) for scenario in scenarios], dtype=bool)
