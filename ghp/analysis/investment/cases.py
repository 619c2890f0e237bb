"""The finished cases of a result Dataset, side by side in plain arrays."""

import numpy as np
import xarray as xr

from ghp.models.arrays import Floats
from ghp.scenario.schema import Scenario, value_of
from ghp.store.cases import DONE, scenarios_of

DAYS_PER_YEAR = 365
# The sizes of the storage, and the stored figures that say how much of each the model could use.
USABLE = {
    "plant.electrolyser_mw": "usable_electrolyser",
    "plant.tank_mwh": "usable_tank",
    "plant.fuel_cell_mw": "usable_fuel_cell",
}


class Cases:
    def __init__(self, results: xr.Dataset) -> None:
        self.results, self.status = results, results["status"]
        self.done = np.asarray(self.status.values == DONE)
        self.scenarios: list[Scenario] = list(
            scenarios_of(results).transpose(*self.status.dims).values[self.done]
        )

    def value(self, key: str) -> Floats:
        return np.array([value_of(scenario, key) for scenario in self.scenarios], dtype=float)

    def stored(self, name: str) -> Floats:
        """NaN where the model has no such figure."""
        values = self.results.get(name, xr.DataArray(np.nan)).broadcast_like(self.status)
        return np.asarray(values.transpose(*self.status.dims).values[self.done], dtype=float)

    def spread(self, values: Floats) -> xr.DataArray:
        """Back in their places among all cases, with NaN for those that are not done."""
        placed = np.full(self.status.shape, np.nan)
        placed[self.done] = values
        return xr.DataArray(placed, self.status.coords, self.status.dims)

    def capacity_lost(self) -> Floats:
        """The share of each size that was lost to rounding, by [case, key of USABLE]."""
        shares = [ratio(self.stored(usable), self.value(key)) for key, usable in USABLE.items()]
        return np.nan_to_num(1 - np.transpose(shares)).clip(0)


def ratio(amount: Floats, per: Floats) -> Floats:
    return amount / np.where(per > 0, per, np.nan)
