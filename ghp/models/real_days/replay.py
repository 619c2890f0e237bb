"""A plant on real days: what it is shown, and the ledgers that it keeps."""

from dataclasses import dataclass
from datetime import date
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ghp.errors import warn
from ghp.models.arrays import Floats
from ghp.models.variables import VARIABLES, Variable

# Over a season or more, weather alone seldom moves the mean production by this factor.
_MOST_PRODUCTION_RATIO, _SEASON_DAYS = 1.6, 90

Dates = NDArray[np.datetime64]
# Each column is [day, slot], and is named in `COLUMNS`.
Ledger = dict[str, Floats]

COLUMNS = VARIABLES | {
    "stock": Variable("MWh", "Stock at the end of the day or the slot"),
    "ppa_owed": Variable("MWh", "PPA volume owed in the morning"),
    "profit": Variable("EUR", "Profit of the day or the slot"),
    "energy_bought_in": Variable("MWh", "Electricity bought for the baseload, away from the meter"),
    "hydrogen_made": Variable("MWh", "Hydrogen made"),
    "hydrogen_green": Variable("MWh", "Part of the hydrogen made that counts as green"),
    "hydrogen_delivered": Variable("MWh", "Part of the hydrogen sold that went to the offtake"),
    "running": Variable("1", "The electrolyser runs"),
    "starts": Variable("1", "The electrolyser starts"),
    "profit_green_premium": Variable("EUR", "Green premium"),
    "profit_running_costs": Variable("EUR", "Variable cost and starts"),
    "stock_value": Variable("EUR/MWh", "Value of one more MWh in stock"),
    "run_below": Variable("EUR/MWh", "Electricity price under which the electrolyser runs"),
    "buy_below": Variable("EUR/MWh", "Electricity price under which power is bought"),
    "generate_above": Variable("EUR/MWh", "Electricity price over which the fuel cell runs"),
    "electricity_price": Variable("EUR/MWh", "Electricity price"),
    "hydrogen_price": Variable("EUR/MWh", "Hydrogen market price"),
    "filled": Variable("1", "A value here fills a gap"),
    "hydrogen_used": Variable("MWh", "Hydrogen into the fuel cell"),
}


@dataclass(frozen=True, eq=False)
class RealDays:
    """Consecutive days, as they were."""

    first_day: date
    electricity_price: Floats  # [day, step], EUR/MWh
    production_mwh: Floats  # [day, step]
    hydrogen_price: Floats  # [day], EUR/MWh; NaN without market sales
    step_hours: float

    def __len__(self) -> int:
        return len(self.hydrogen_price)

    @property
    def production_mw(self) -> Floats:
        return self.production_mwh / self.step_hours

    @property
    def dates(self) -> Dates:
        return np.datetime64(self.first_day, "D") + np.arange(len(self))


class Replay(Protocol):
    """Three ways to run one plant through the same real days. Only `foresee` looks past today."""

    opening_stock_mwh: float

    def follow_policy(self) -> Ledger: ...

    def follow_rolling_plan(self) -> Ledger: ...

    def foresee(self, closing_price: float) -> Ledger:
        """The best that could be done, if leftover stock earns `closing_price`."""

    def expected_profit(self) -> float:
        """What the policy expects of these dates, before it has seen any."""

    def last_stock_values(self) -> Floats:
        """What each further part of the tank is worth to the policy on the last night, in EUR/MWh."""

    def give_warnings(self) -> None:
        """Those of `ghp.solve`, and where the days are far from what the policy was made for."""


def with_profit(ledger: Ledger) -> Ledger:
    parts = [column for name, column in ledger.items() if name.startswith("profit_")]
    # Adding 0 turns -0 into 0.
    return {name: column + 0.0 for name, column in (ledger | {"profit": np.sum(parts, axis=0)}).items()}


def warn_of_other_production(real_mwh: Floats, expected_mwh: Floats) -> None:
    """Both are [day], from the same first day."""
    real, expected = real_mwh.mean(), expected_mwh[: len(real_mwh)].mean()
    if len(real_mwh) >= _SEASON_DAYS and max(real, expected) > _MOST_PRODUCTION_RATIO * min(real, expected):
        warn(
            f"production averages {real:,.1f} MWh a day, but the policy expects {expected:,.1f}. "
            "Check that the site and the turbine describe this plant."
        )
