"""A plant in a world without chance, whose figures can be worked out on paper.

The 4 MW farm gives 48 MWh every day, worth 40 EUR/MWh. Each MW of electrolyser turns 24 MWh into 15 MWh of
hydrogen a day, which needs 15 MWh of tank and sells at 150 EUR/MWh.
"""

import warnings

import numpy_financial as npf

import ghp

STEADY = (
    "turbine.rated_mw=4",
    f"production.capacity_factors={[[0.5]] * 12}",
    "electricity.mean=40",
    "electricity.volatility=0",
    "hydrogen.mean=150",
    "hydrogen.volatility=0",
    "ppa.volume_mwh=0",
    "plant.electrolyser_efficiency=0.625",
    "plant.fuel_cell_efficiency=0.5",
    "plant.electrolyser_mw=1",
    "plant.tank_mwh=15",
    "plant.fuel_cell_mw=0",
    "grid.unit_mwh=6",
    "grid.tank_steps_per_unit=4",
    "simulation.replications=2",
)
# A farm of capacity factors would be warned about at the default price.
FARM = "costs.wind_farm.investment=1000"

BASELINE = 365 * 48 * 40
GIVEN_UP = 365 * 24 * 40
HYDROGEN_MWH = 365 * 15
HYDROGEN_KG = HYDROGEN_MWH / 0.03333
GAIN = HYDROGEN_MWH * 150 - GIVEN_UP


def yearly_cost(investment, fixed_om, life, rate=0.07):
    return float(-npf.pmt(rate, life, investment)) + fixed_om * investment


STORAGE_COST = yearly_cost(1_886_000, 0.04, 25) + yearly_cost(15 * 60_000, 0.0111, 30)


def sweep(folder, *overrides, base=STEADY, without=()):
    base = [text for text in base if text.partition("=")[0] not in without]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ghp.GhpWarning)
        return ghp.run_sweep(*base, *overrides, "cluster=serial", store=folder / "results.zarr")
