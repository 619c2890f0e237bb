"""Fit the farm's side of a site: its power curve, and its wind or production."""

import math

import numpy as np
import pandas as pd

from ghp.calibration.draft import Draft
from ghp.calibration.farm_output import daily_wind_production
from ghp.calibration.laws import bin_means, by_month, fit_weibull
from ghp.errors import InputError
from ghp.files.series.days import checked, daily_production, daily_wind, is_finer_than_daily
from ghp.models.wind_power import farm_power_mw, mean_power_mw
from ghp.scenario.schema import Scenario, value_of
from ghp.units import HOURS_PER_DAY

_PAPERS = "assumed, as in the site paper_stated"
# Meters and turbines overshoot a little.
MOST_CAPACITY_FACTOR = 1.02
_MOST_ENERGY_ERROR = 0.05
_FASTEST_MEAN_MS = 13


def add_curve(draft: Draft, curve: pd.Series) -> None:
    if (
        not isinstance(curve, pd.Series)
        or curve.dtype.kind not in "fiu"
        or curve.index.dtype.kind not in "fiu"
    ):
        raise InputError("power_curve must be a pandas Series of MW, indexed by wind speeds in m/s.")
    if "turbine.curve_ms" in draft.values:
        raise InputError("there are two power curves, one of them in turbine.curve_ms. Give one.")
    for key, values in (("turbine.curve_ms", curve.index), ("turbine.curve_mw", curve)):
        draft.put(key, [round(float(value), 9) for value in values], "from the power curve")
    rating = draft.scenario().turbine.rated_mw
    sources = "".join(f" ({source})" for source in curve.attrs.get("sources", ()))
    draft.notes.append(f"Power curve: {len(curve)} points, up to {rating:g} MW{sources}.")
    if rating > 50:
        draft.warn(f"the power curve peaks at {rating:,.0f} MW a turbine. Is it in kW?")


def add_wind(draft: Draft, wind: pd.Series) -> None:
    days = daily_wind(wind)
    draft.keep("wind", days, wind)
    if days.mean() > _FASTEST_MEAN_MS:
        draft.warn(f"the wind averages {days.mean():.1f} m/s, which few places do. Check its unit.")
    for key, months in zip(("wind.shape", "wind.scale"), fit_weibull(days), strict=True):
        fitted = [float(f"{value:.5g}") for value in months]
        draft.put(key, fitted, "fitted to daily mean speeds by maximum likelihood, January first")
    if height := wind.attrs.get("height_m"):
        draft.put("wind.height_m", float(height), "from the heading of the wind column")
    scenario = draft.scenario()
    for key in ("wind.height_m", "wind.shear_exponent", "turbine.hub_height_m"):
        draft.put(key, value_of(scenario, key), _PAPERS)
    if draft.origins["wind.height_m"] == _PAPERS:
        draft.warn(
            f"the wind's height is not known, so it is taken as {scenario.wind.height_m:g} m, as at weather "
            "stations. Wind from a mast or the hub then gives far too much production. Give wind.height_m "
            "to ghp calibrate."
        )
    if (
        scenario.wind.height_m != scenario.turbine.hub_height_m
        and draft.origins["wind.shear_exponent"] == _PAPERS
    ):
        draft.notes.append(
            f"The wind is taken at {scenario.wind.height_m:g} m and brought to the hub with an assumed "
            "shear. Production depends strongly on that: give wind.height_m, turbine.hub_height_m and "
            "wind.shear_exponent (about 0.14 over open land) to ghp calibrate."
        )
    energy = daily_wind_production(wind, scenario)
    if not energy.any():
        raise InputError(f"the turbine gives nothing at these speeds, of at most {days.max():g} m/s a day.")
    if is_finer_than_daily(wind):
        _add_capacity_factors(draft, energy, scenario)
        loss = 1 - HOURS_PER_DAY * farm_power_mw(scenario, days.to_numpy()).mean() / energy.mean()
        draft.notes.append(
            "The wind is finer than a day, so the power curve was applied before summing to days; daily mean "
            f"speeds would give {abs(loss):.1%} {'less' if loss > 0 else 'more'} energy. The turbine is thus "
            "baked into production.capacity_factors and any record: for another curve, height or shear, "
            "calibrate again. "
            "turbine.count still scales it. The Weibull laws count only if those factors are null."
        )
    else:
        _check_weibull_energy(draft, energy, scenario)
    _note_capacity_factor(draft, energy, scenario)


def _check_weibull_energy(draft: Draft, energy: pd.Series, scenario: Scenario) -> None:
    """Do the laws give the energy that the days themselves give?"""
    by_law = HOURS_PER_DAY * mean_power_mw(scenario.turbine, scenario.wind, quantiles=2000)
    error = by_law[pd.DatetimeIndex(energy.index).month - 1].mean() / energy.mean() - 1
    side = "more" if error > 0 else "less"
    sentence = f"Weibull laws give {abs(error):.1%} {side} energy than the days they were fitted to."
    if abs(error) > _MOST_ENERGY_ERROR:
        draft.warn(f"the {sentence} Hourly wind or measured production needs no such law.", "daily")
    else:
        draft.notes.append(f"The {sentence}")


def add_production(draft: Draft, production: pd.Series) -> None:
    energy = daily_production(production)
    draft.keep("production", energy, production)
    if not energy.any():
        raise InputError("production is 0 or less on every day, but must count output as positive.")
    if not draft.values.keys() & {"turbine.rated_mw", "turbine.count", "turbine.curve_mw"}:
        rating_from_peak(
            draft, "turbine.rated_mw", float(checked(production, "production").max()), "the farm's"
        )
    scenario = draft.scenario()
    for key in ("turbine.count", "turbine.rated_mw"):
        draft.put(key, value_of(scenario, key), "assumed")
    if energy.max() > MOST_CAPACITY_FACTOR * HOURS_PER_DAY * scenario.turbine.farm_mw:
        raise InputError(
            f"production averages {energy.max() / HOURS_PER_DAY:g} MW on {energy.idxmax():%Y-%m-%d}, but "
            f"turbine.count × turbine.rated_mw is {scenario.turbine.farm_mw:g} MW. Check those and the unit."
        )
    _add_capacity_factors(draft, energy, scenario)
    draft.notes.append("These laws replace the wind and the power curve. The farm's rating scales them.")
    _note_capacity_factor(draft, energy, scenario)


def rating_from_peak(draft: Draft, key: str, peak: float, whose: str) -> None:
    step = 10.0 ** (math.floor(math.log10(peak)) - 2)
    rating = round(math.ceil(peak / step - 1e-9) * step, 12)
    draft.put(key, rating, "assumed: the highest output in the data")
    draft.warn(
        f"{whose} rating is taken as its highest output, {rating:g} MW. Give ghp calibrate the real one with "
        f"{key}=..., since its cost follows from it."
    )


def _add_capacity_factors(draft: Draft, energy: pd.Series, scenario: Scenario) -> None:
    draft.days["production"] = energy
    shares = energy / (HOURS_PER_DAY * scenario.turbine.farm_mw)
    months = [bin_means(month).clip(0, 1).round(6).tolist() for month in by_month(shares, "production")]
    draft.put(
        "production.capacity_factors", months, "fitted: equally likely days of each month, January first"
    )


def _note_capacity_factor(draft: Draft, energy: pd.Series, scenario: Scenario) -> None:
    daily = energy.groupby(pd.DatetimeIndex(energy.index).month).mean()
    yearly = float(np.dot(daily, pd.date_range("2001-01", periods=12, freq="MS").days_in_month))
    rating, cable = scenario.turbine.farm_mw, scenario.plant.cable_mw
    draft.notes.append(
        f"The {rating:g} MW farm makes {yearly:,.0f} MWh a year, "
        f"a capacity factor of {yearly / (365 * HOURS_PER_DAY * rating):.1%}."
        + (" One year of weather is a thin basis for that." if len(energy) < 500 else "")
    )
    if cable < rating / 2:
        draft.warn(
            f"plant.cable_mw is {cable:g}, which is small for a farm of {rating:g} MW. "
            "Give the plant's own sizes, to ghp calibrate or beside site=."
        )
