"""Example exports: the record of site=example, as an exchange and a weather service would hand it out."""

import numpy as np
import pandas as pd

from ghp.calibration.site_text import record_table
from ghp.models.wind_power import farm_power_mw
from ghp.scenario.composing.composer import load_scenario
from ghp.scenario.records import record_of

_NOTICE = "# Made-up example, written by ghp init. Replace this file with your own export.\n"


def example_exports(*wind_keys: str) -> dict[str, str]:
    """By file name. At these keys of the wind and the turbine, calibration gives the record back."""
    scenario = load_scenario("site=example", "model=hourly", "wind.height_m=100", *wind_keys)
    hours = record_table(record_of(scenario)).tz_localize("Etc/GMT-1")
    speeds = np.arange(0, 25, 0.01)
    shares = farm_power_mw(scenario, speeds) / scenario.turbine.farm_mw
    rising = slice(np.argmax(shares > 0) - 1, np.argmax(shares) + 1)
    output = hours["capacity_factor"].to_numpy()
    # Where the curve is flat the speed must still move, or it looks like a stuck sensor.
    beyond = ((output == 1).astype(int) - (output == 0)) * np.sin(np.arange(len(output)) / 7) ** 2
    wind = (np.interp(output, shares[rising], speeds[rising]) + beyond).round(2)
    times = pd.DatetimeIndex(hours.index)
    tables = {
        "prices.csv": {
            "Time (CET/CEST)": times.tz_convert("Europe/Brussels").tz_localize(None),
            "Price (EUR/MWh)": hours["price"].to_numpy(),
        },
        "wind.csv": {"Time (UTC)": times.tz_convert(None), "Wind speed at 100 m (m/s)": wind},
    }
    return {
        name: _NOTICE
        + pd.DataFrame(table).to_csv(index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n")
        for name, table in tables.items()
    }
