"""The farm's output from measured wind."""

import pandas as pd

from ghp.errors import warn
from ghp.files.series.days import checked_speeds, daily_means
from ghp.models.wind_power import farm_power_mw
from ghp.scenario.schema import Scenario


def daily_wind_production(wind: pd.Series, scenario: Scenario) -> pd.Series:
    """Each day's MWh. The power curve comes before the sum."""
    return (24 * daily_means(wind_production(wind, scenario), "wind")).rename("production")


def wind_production(wind: pd.Series, scenario: Scenario) -> pd.Series:
    """MW at the wind's own times and on its clock, from speeds in m/s at `wind.height_m`."""
    speeds = checked_speeds(wind)
    height = wind.attrs.get("height_m")
    if height and height != scenario.wind.height_m:
        warn(
            f"the wind's heading says {height:g} m, but wind.height_m is {scenario.wind.height_m:g}. "
            f"If the heading is right, give wind.height_m={height:g}."
        )
    power = pd.Series(farm_power_mw(scenario, speeds.to_numpy()), index=speeds.index)
    power.attrs = {**speeds.attrs, "option": "wind"}
    return power
