"""Made-up histories, and a plant whose best days can be worked out by hand."""

import numpy as np
import pandas as pd

from ghp.scenario.schema import with_values
from tests.models.daily.scenarios import loaded

# A step gives 6 MWh, holds 12 and takes 15 to make. A day makes up to 4 steps or uses up to 4.
ROUND_PLANT = {
    "grid.unit_mwh": 6,
    "grid.electricity_levels": 5,
    "grid.hydrogen_levels": 3,
    "turbine.rated_mw": 2,
    "plant.electrolyser_mw": 2.5,
    "plant.fuel_cell_mw": 1,
    "plant.electrolyser_efficiency": 0.8,
    "plant.fuel_cell_efficiency": 0.5,
    "plant.tank_mwh": 120,
    "electricity.mean": 50,
    "electricity.persistence": 0.5,
    "electricity.volatility": 30,
    "hydrogen.sales": "none",
    "hydrogen.mean": 70,
    "hydrogen.persistence": 0.5,
    "hydrogen.volatility": 20,
    "hydrogen.max_sale_mwh": 36,
    "ppa.volume_mwh": 0,
}
PPA = {"ppa.volume_mwh": 18, "ppa.every_days": 3}
MARKET = {"hydrogen.sales": "market"}
OFFTAKE = {"hydrogen.sales": "offtake", "hydrogen.every_days": 2, "offtake.volume_mwh": 24}


def plant(*changes):
    return with_values(loaded(), ROUND_PLANT | {key: part[key] for part in changes for key in part})


def as_overrides(*changes):
    values = ROUND_PLANT | {key: part[key] for part in changes for key in part}
    return [f"{key}={value}" for key, value in values.items()]


def daily(values, start="2023-03-01"):
    return pd.Series(values, index=pd.date_range(start, periods=len(values)), dtype=float)


def by_hand(prices, production_mwh=0, start="2023-03-01"):
    production = np.broadcast_to(production_mwh, len(prices)) / 24
    return {"prices": daily(prices, start), "production": daily(production, start)}


def made_up(days, seed=0, start="2023-03-01"):
    """With negative prices and calm days."""
    random = np.random.default_rng(seed)
    return by_hand(random.normal(50, 40, days), random.uniform(-15, 48, days).clip(min=0), start)
