"""Write the made-up example files: python examples/make_examples.py [FOLDER]

No value is measured. Prices follow AR(1) laws and the wind follows monthly Weibull laws, with the
parameters below, so a fit can be checked against them.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2021
DAYS = pd.date_range("2021-01-01", "2024-12-31")
ELECTRICITY = {"mean": 70.0, "persistence": 0.75, "volatility": 16.0}  # EUR/MWh
HYDROGEN = {"mean": 4.0, "persistence": 0.9, "volatility": 0.2}  # EUR/kg
WIND_SHAPE = 2.6
WIND_SCALES_MS = np.array([7.6, 7.4, 7.0, 6.4, 6.0, 5.7, 5.6, 5.7, 6.1, 6.7, 7.1, 7.5])
SOLAR_MW = 10
NOTICE = "# Made-up example, written by make_examples.py. These are not measurements.\n"


def ar1(draws, mean, persistence, volatility):
    shocks = volatility * draws.standard_normal(len(DAYS))
    excess = [shocks[0] / np.sqrt(1 - persistence**2)]
    for shock in shocks[1:]:
        excess.append(persistence * excess[-1] + shock)
    return mean + np.array(excess)


def tables():
    draws = np.random.default_rng(SEED)
    summer = (1 - np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() + 10) / 365)) / 2
    clear_sky_mwh = 24 * SOLAR_MW * (0.06 + 0.26 * summer)
    daily = {
        "prices": ("Price (EUR/MWh)", ar1(draws, **ELECTRICITY)),
        "hydrogen_prices": ("Hydrogen price (EUR/kg)", ar1(draws, **HYDROGEN)),
        "wind": (
            "Mean wind speed at 10 m (m/s)",
            WIND_SCALES_MS[DAYS.month - 1] * draws.weibull(WIND_SHAPE, len(DAYS)),
        ),
        "solar_production": ("Production (MWh)", clear_sky_mwh * draws.beta(3, 1.6, len(DAYS))),
    }
    for name, (heading, values) in daily.items():
        yield name, pd.DataFrame({"Date": DAYS, heading: values.round(2)})
    speeds = np.arange(3, 26)
    power = 4200 * np.clip((speeds**3 - 27) / (12**3 - 27), 0, 1)
    yield "power_curve", pd.DataFrame({"Wind speed (m/s)": speeds, "Power (kW)": power.round().astype(int)})
    yield "ahead", day_ahead()


def day_ahead():
    """A sunny spring day on which the wind drops: cheap at noon, and dear in the evening."""
    hours = np.arange(24)
    price = 75 - 85 * np.exp(-(((hours - 13) / 3) ** 2)) + 150 * np.exp(-(((hours - 20) / 1.7) ** 2))
    times = pd.date_range("2033-04-20", periods=24, freq="h").strftime("%Y-%m-%d %H:%M")
    return pd.DataFrame({"Time": times, "Price (EUR/MWh)": price, "Production (MW)": 3.6 - hours / 7}).round(
        2
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, table in tables():
        (folder / f"{name}.csv").write_text(NOTICE + table.to_csv(index=False, lineterminator="\n"))
