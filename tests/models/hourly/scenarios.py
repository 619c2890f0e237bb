"""Hourly scenarios and records for tests."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from ghp.scenario.schema import with_values
from tests.models.daily.scenarios import loaded

STEADY = ("hydrogen.sales=offtake", "offtake.steady=true", "offtake.volume_mwh=30", "offtake.price=180")
# Each rule of the model is at work in this plant.
EVERYTHING = (
    "hydrogen.sales=both",
    "hydrogen.mean=120",
    "hydrogen.volatility=15",
    "hydrogen.max_sale_mwh=20",
    "grid.hydrogen_levels=3",
    *STEADY[1:],
    "offtake.penalty=20",
    "solar.mw=3",
    "plant.cable_mw=4",
    "plant.min_load=0.2",
    "plant.start_cost=10",
    "plant.variable_cost=5",
    "plant.curve_load=[0.2,0.5,1]",
    "plant.curve_efficiency=[1.0,1.1,1]",
    "ppa.baseload_mw=1",
    "ppa.price=70",
    "ppa.penalty=60",
    "rfnbo.premium=30",
    "electricity.buy_premium=5",
)


def hourly(*overrides):
    """Two weeks of a small plant on the example record, unless the overrides say otherwise."""
    usual = ("model=hourly", "site=example", "horizon.days=14", "plant.tank_mwh=120", "hydrogen.sales=none")
    usual += (
        "plant.electrolyser_efficiency=0.7",
        "plant.fuel_cell_efficiency=0.5",
        "simulation.replications=50",
    )
    return loaded(*{override.split("=")[0]: override for override in (*usual, *overrides)}.values())


def write_record(path, dates, steps=24, mean_price=lambda date: 50, solar=True):
    """Made-up days that resemble the day before. Returns the override that names the file."""
    dates, random = pd.DatetimeIndex(dates), np.random.default_rng(0)
    mood = np.convolve(random.normal(size=len(dates) + 3), np.ones(4) / 2, "valid").repeat(steps)
    level = np.repeat([mean_price(date) for date in dates], steps)
    table = {
        "time": dates.repeat(steps)
        + pd.to_timedelta(np.tile(np.arange(steps) * 1440 // steps, len(dates)), "min"),
        "price": (level + 20 * mood + random.normal(0, 30, len(mood))).round(2),
        "capacity_factor": np.clip(0.4 - 0.2 * mood + random.normal(0, 0.2, len(mood)), 0, 1).round(3),
    }
    table |= {"solar_capacity_factor": random.random(len(mood)).round(3)} if solar else {}
    pd.DataFrame(table).to_csv(path, index=False, date_format="%Y-%m-%d %H:%M")
    return f"record.file={path}"


@st.composite
def plants(draw, tank_steps=(5, 1, 7, 8, 23, 44), slot_hours=(1, 2, 6)):
    """Round numbers land on levels and make ties; the others fall between them."""

    def one_of(*values):
        return draw(st.sampled_from(values))

    def amount(*round_ones, most):
        return draw(st.sampled_from(round_ones) | st.integers(1, 997).map(lambda n: most * n / 997))

    tank, cable, min_load = (
        amount(20, 0, 5, 400, most=100),
        amount(5, 0, 2, 50, most=6),
        one_of(0, 0.25, 0.5, 1),
    )
    loads, efficiencies = one_of(
        (None, None), ((0.25, 0.6, 1), (1.1, 1.2, 1)), ((0.1, 0.35, 1), (0.6, 1.1, 1))
    )
    values = {
        "grid.slot_hours": one_of(*slot_hours),
        "grid.tank_steps": one_of(*tank_steps),
        "grid.hydrogen_levels": one_of(2, 1),
        "solar.mw": one_of(0, 3),
        "plant.cable_mw": cable,
        "plant.import_mw": cable * one_of(1, 0, 0.4),
        "plant.electrolyser_mw": amount(4, 0, 2, 50, most=8),
        "plant.fuel_cell_mw": amount(2, 0, 1, 50, most=6),
        "plant.electrolyser_efficiency": one_of(0.7, 0.5) if loads else one_of(0.7, 1, 0.5),
        "plant.fuel_cell_efficiency": one_of(0.57, 1, 0.5),
        "plant.tank_mwh": tank,
        "plant.initial_stock_mwh": tank * one_of(0.37, 0, 1),
        "plant.min_load": min_load,
        "plant.start_cost": one_of(0, 15) if min_load else 0,
        "plant.curve_load": loads,
        "plant.curve_efficiency": efficiencies,
        "plant.variable_cost": one_of(0, 7),
        "electricity.buy_premium": one_of(8, 0, 60),
        "hydrogen.sales": one_of("both", "market", "offtake", "none"),
        "hydrogen.every_days": one_of(1, 2),
        "hydrogen.mean": one_of(90, 30),
        "hydrogen.volatility": one_of(20, 0),
        "hydrogen.max_sale_mwh": one_of(None, 0, 4, 7.3),
        "offtake.steady": one_of(True, False),
        "offtake.volume_mwh": amount(24, 0, 5000, most=60),
        "offtake.price": one_of(35, 180),
        "offtake.penalty": one_of(200, 0, 5),
        "ppa.baseload_mw": amount(0, 1, 0, most=6),
        "ppa.price": one_of(70, 0),
        "ppa.penalty": one_of(200, 0, 20),
        "ppa.buy_in": one_of(True, False),
        "rfnbo.only": one_of(False, True),
        "rfnbo.premium": one_of(0, 60),
        "rfnbo.cheap_price": one_of(20, 60, -30),
    }
    return with_values(hourly(), values)
