"""The finished cases of a result Dataset side by side, and a year of operation of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from ghp.models.arrays import Floats
from ghp.scenario.schema import Scenario, value_of
from ghp.store.cases import DONE, scenarios_of
from ghp.units import KG_PER_MWH

DAYS_PER_YEAR = 365
# The sizes of the storage, and the stored figures that say how much of each the model could use.
USABLE = {
    "plant.electrolyser_mw": "usable_electrolyser",
    "plant.tank_mwh": "usable_tank",
    "plant.fuel_cell_mw": "usable_fuel_cell",
}
_KILO = 1000


@dataclass(frozen=True, eq=False)
class Operation:
    """Sizes, and what a year of 365 days brings. All is by [case]; money is in EUR, and negative if paid."""

    # By the name of the part's costs, and in the unit that it is priced in: kW, or kWh of hydrogen.
    electrolyser: Floats
    tank: Floats
    fuel_cell: Floats
    wind_farm: Floats
    solar: Floats

    baseline: Floats  # what the farm alone earns
    gain: Floats  # what the storage adds to that

    # The rest is simulated, and NaN for a case that was only solved.
    hydrogen_sales: Floats
    green_premium: Floats
    running_costs: Floats
    power_bought: Floats
    offtake_penalties: Floats
    fuel_cell_income: Floats
    hydrogen_kg: Floats
    running_hours: Floats
    wind_mwh: Floats

    def __getitem__(self, cases: slice) -> Self:
        return type(self)(**{name: values[cases] for name, values in vars(self).items()})


def operation_of(
    scenarios: Sequence[Scenario], figure: Callable[[str], Floats], baseline: Floats
) -> Operation:
    """`figure` gives a model's figure by name, NaN if it has none. `baseline` is in EUR a year."""
    to_year = DAYS_PER_YEAR / values_of(scenarios, "horizon.days")
    simulated = np.isfinite(figure("profit_mean"))

    def yearly(name: str) -> Floats:
        return np.where(simulated, np.nan_to_num(figure(name)) * to_year, np.nan)

    electrolyser, tank, fuel_cell = (values_of(scenarios, key) * _KILO for key in USABLE)
    # A model that counts no running hours is taken to run at full load, or not at all.
    full_load_hours = yearly("energy_electrolysed") * _KILO / np.where(electrolyser > 0, electrolyser, 1)
    return Operation(
        electrolyser=electrolyser,
        tank=tank,
        fuel_cell=fuel_cell,
        wind_farm=values_of(scenarios, "turbine.farm_mw") * _KILO,
        solar=values_of(scenarios, "solar.mw") * _KILO,
        baseline=baseline,
        gain=figure("expected_profit") * to_year - baseline,
        hydrogen_sales=yearly("profit_hydrogen"),
        green_premium=yearly("profit_green_premium"),
        running_costs=yearly("profit_running_costs"),
        power_bought=-yearly("energy_bought") * np.nan_to_num(figure("price_electricity_bought")),
        offtake_penalties=-yearly("offtake_shortfall") * values_of(scenarios, "offtake.penalty"),
        fuel_cell_income=yearly("energy_generated") * np.nan_to_num(figure("price_electricity_sold")),
        hydrogen_kg=np.where(
            list(map(can_sell_hydrogen, scenarios)), yearly("hydrogen_sold") * KG_PER_MWH, 0
        ),
        running_hours=np.where(electrolyser > 0, np.fmax(yearly("running_hours"), full_load_hours), 0),
        wind_mwh=yearly("energy_produced") - yearly("energy_solar"),
    )


def can_sell_hydrogen(scenario: Scenario) -> bool:
    plant, hydrogen, offtake = scenario.plant, scenario.hydrogen, scenario.offtake
    # A steady offtake draws while hydrogen is made. All other sales are from the tank.
    to_market = hydrogen.on_market and hydrogen.sale_cap_mwh and plant.tank_mwh
    to_customer = hydrogen.under_offtake and offtake.volume_mwh and (plant.tank_mwh or offtake.steady)
    return bool((to_market or to_customer) and (plant.electrolyser_mw or plant.initial_stock_mwh))


class Cases:
    """The cases that are done, in the order of `ravel`."""

    def __init__(self, results: xr.Dataset) -> None:
        self.results, self.status = results, results["status"]
        self.done = np.asarray(self.status.values == DONE)
        self.scenarios: list[Scenario] = list(self.among(scenarios_of(results)))

    def among(self, values: xr.DataArray) -> np.typing.NDArray[Any]:
        return np.asarray(values.broadcast_like(self.status).transpose(*self.status.dims).values[self.done])

    def stored(self, name: str) -> Floats:
        """NaN where the model has no such figure."""
        return self.among(self.results.get(name, xr.DataArray(np.nan))).astype(float)

    def spread(self, values: Floats) -> Floats:
        """From [case, ...] back to their places among all cases, with NaN for those that are not done."""
        placed = np.full(self.status.shape + values.shape[1:], np.nan)
        placed[self.done] = values
        return placed

    def capacity_lost(self) -> Floats:
        """The share of each size that was lost to rounding, by [case, key of USABLE]."""
        shares = [
            ratio(self.stored(usable), values_of(self.scenarios, key)) for key, usable in USABLE.items()
        ]
        return np.nan_to_num(1 - np.transpose(shares)).clip(0)


def values_of(scenarios: Sequence[Scenario], key: str) -> Floats:
    return np.array([value_of(scenario, key) for scenario in scenarios], dtype=float)


def ratio(amount: Floats, per: Floats) -> Floats:
    return amount / np.where(per > 0, per, np.nan)
