"""Hydrogen by mass, for users who typed it so. Stores keep it in MWh."""

from typing import TYPE_CHECKING

from ghp.report.scenarios import some_scenarios
from ghp.units import KG_PER_MWH, KWH_PER_KG

if TYPE_CHECKING:
    import xarray as xr

HEATING_VALUE = f"Hydrogen counts at its lower heating value, {KWH_PER_KG} kWh per kg."

_FLOWS = ("hydrogen_made", "hydrogen_sold", "hydrogen_delivered", "offtake_shortfall")
_STOCKS = ("final_stock", "mean_stock", "week_stock", "usable_tank", "usable_max_sale", "tank_step")
_PRICES = ("price_hydrogen_sold", "stock_value")
_BY_MASS = {
    **dict.fromkeys(_FLOWS, (KG_PER_MWH / 1000, "t")),
    **dict.fromkeys(_STOCKS, (KG_PER_MWH, "kg")),
    **dict.fromkeys(_PRICES, (1 / KG_PER_MWH, "EUR/kg")),
}


def typed_in_kg(results: "xr.Dataset") -> bool:
    return any(scenario.in_kg for scenario in some_scenarios(results))


def by_mass(variable: str, unit: str) -> tuple[float, str]:
    """The factor from a stored figure to its value by mass, and that unit. Other figures keep theirs."""
    return _BY_MASS.get(variable, (1.0, unit))
