"""Fit a site to a user's own prices, wind or production."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ghp.calibration import diagnostics
from ghp.calibration.farm_output import daily_wind_production
from ghp.calibration.laws import bin_means, by_month, fit_prices, fit_weibull
from ghp.calibration.site import Site
from ghp.errors import InputError, warn
from ghp.files.series.days import checked, daily_prices, daily_production, daily_wind, is_finer_than_daily
from ghp.models.wind_power import farm_power_mw
from ghp.scenario.compose import load_scenario
from ghp.scenario.config_files import ConfigFolders
from ghp.scenario.overrides import as_typed, parse_overrides, scenario_key
from ghp.scenario.schema import KEYS, Scenario, value_of
from ghp.units import HOURS_PER_DAY, KWH_PER_KG

_GIVEN, _PAPERS = "given", "assumed, as in the site paper_stated"
# A setting comes after the site, and would undo these.
_SETTINGS_OWN = ("hydrogen.sales", "hydrogen.every_days")
# Meters and turbines overshoot a little.
_MOST_CAPACITY_FACTOR = 1.02
_MOST_ENERGY_ERROR = 0.05
_FASTEST_MEAN_MS = 13
_DEAREST = 1000  # EUR/MWh


@dataclass
class _Draft:
    """A site while it is being fitted. A value that the user gave is never replaced."""

    values: dict[str, Any]
    origins: dict[str, str]
    days: dict[str, pd.Series] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def put(self, key: str, value: Any, origin: str) -> None:
        if key not in self.values:
            self.values[key], self.origins[key] = value, origin
        elif origin.startswith("fitted") and not isinstance(value, list):
            self.origins[key] = f"{_GIVEN}; the fit gave {as_typed(value)}"

    def keep(self, name: str, days: pd.Series, given: pd.Series) -> None:
        self.days[name] = days
        sources = "; ".join(given.attrs.get("sources", ()))
        self.notes.append(
            f"{name.replace('_', ' ').capitalize()}: {len(days):,} days from {days.index[0]:%Y-%m-%d} to "
            f"{days.index[-1]:%Y-%m-%d}{f' ({sources})' if sources else ''}."
        )

    def site(self) -> Site:
        return Site(self.values, self.origins, self.days, tuple(self.notes), tuple(self.warnings))

    def scenario(self) -> Scenario:
        return self.site().scenario()


def calibrate(
    *overrides: str,
    prices: pd.Series | None = None,
    wind: pd.Series | None = None,
    production: pd.Series | None = None,
    hydrogen_prices: pd.Series | None = None,
    power_curve: pd.Series | None = None,
) -> Site:
    """Fit AR(1) laws to daily prices, and monthly laws to daily wind or production.

    Each Series is indexed by the start of its intervals, which last a day or less.

    overrides: keys to fit with and to keep in the site, such as "turbine.hub_height_m=140".
    prices: EUR/MWh.
    wind: mean speeds in m/s, at `wind.height_m`.
    production: the farm's mean output in MW, instead of wind. Divide a day's MWh by 24.
    hydrogen_prices: EUR per MWh of hydrogen, which is 30 times the price per kg.
    power_curve: one turbine's MW, indexed by the speed at its hub in m/s.

    Returns a site with `values`, `scenario(*overrides)` and `save(path)`.
    """
    given = given_values(overrides)
    if all(series is None for series in (prices, wind, production, hydrogen_prices, power_curve)):
        raise InputError("there is nothing to fit. Give prices, wind, production or hydrogen_prices.")
    if production is not None and (wind is not None or power_curve is not None):
        raise InputError("production is the farm's output already. Give no wind or power_curve with it.")
    draft = _Draft(given, dict.fromkeys(given, _GIVEN))
    if power_curve is not None:
        _add_curve(draft, power_curve)
    if prices is not None:
        _add_prices(draft, prices, "prices", "electricity")
    if hydrogen_prices is not None:
        _add_prices(draft, hydrogen_prices, "hydrogen_prices", "hydrogen")
    if wind is not None:
        _add_wind(draft, wind)
    if production is not None:
        _add_production(draft, production)
    draft.put("grid.production_rounding", "unbiased", "keeps the mean production")
    _compare_with_prices(draft)
    draft.notes.append(_left_at_the_papers(draft))
    for warning in draft.warnings:
        warn(warning)
    return draft.site()


def given_values(overrides: Sequence[str]) -> dict[str, Any]:
    """The values that the overrides set, by dotted key. Raises InputError for any that a site cannot hold."""
    if strays := [override for override in overrides if isinstance(override, pd.Series)]:
        raise InputError(f"calibrate takes each Series by name, such as prices=; {len(strays)} came without.")
    scenario = load_scenario(*overrides)
    parsed = parse_overrides(overrides, ConfigFolders())
    for key, override in parsed.items():
        if scenario_key(key) not in KEYS or key in _SETTINGS_OWN:
            raise InputError(
                f"{override.text} is no part of a site. Give it later, beside site=FILE.yaml. "
                "A fit takes single keys, such as turbine.hub_height_m=140."
            )
    keys = [scenario_key(key) for key, override in parsed.items() if override.value is not None]
    return {key: _plain(value_of(scenario, key)) for key in keys}


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _add_curve(draft: _Draft, curve: pd.Series) -> None:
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
        draft.warnings.append(f"the power curve peaks at {rating:,.0f} MW a turbine. Is it in kW?")


def _add_prices(draft: _Draft, prices: pd.Series, name: str, section: str) -> None:
    noun = name.replace("_", " ")
    days = daily_prices(prices, name)
    draft.keep(name, days, prices)
    methods = {
        "mean": "the mean of the days",
        "persistence": "the slope of each day on the day before",
        "volatility": "the standard deviation of what that leaves",
    }
    for part, value in asdict(fit_prices(days, noun)).items():
        draft.put(f"{section}.{part}", round(float(f"{value:.5g}"), 9) + 0.0, f"fitted: {methods[part]}")
    size = days.abs().median()
    if 0 < size < (20 if section == "hydrogen" else 2):
        unit = "EUR/kg" if section == "hydrogen" else "EUR/kWh"
        draft.warnings.append(
            f"the {noun} are around {size:.3g}, which looks like {unit}, but must be EUR/MWh."
        )
    if size > _DEAREST:
        draft.warnings.append(f"the {noun} are around {size:,.0f} EUR/MWh. Check their unit and currency.")
    draft.warnings += diagnostics.price_flaws(days, noun)


def _add_wind(draft: _Draft, wind: pd.Series) -> None:
    days = daily_wind(wind)
    draft.keep("wind", days, wind)
    if days.mean() > _FASTEST_MEAN_MS:
        draft.warnings.append(
            f"the wind averages {days.mean():.1f} m/s, which few places do. Check its unit."
        )
    for key, months in zip(("wind.shape", "wind.scale"), fit_weibull(days), strict=True):
        fitted = [float(f"{value:.5g}") for value in months]
        draft.put(key, fitted, "fitted to daily mean speeds by maximum likelihood, January first")
    if height := wind.attrs.get("height_m"):
        draft.put("wind.height_m", float(height), "from the heading of the wind column")
    scenario = draft.scenario()
    for key in ("wind.height_m", "wind.shear_exponent", "turbine.hub_height_m"):
        draft.put(key, value_of(scenario, key), _PAPERS)
    if draft.origins["wind.height_m"] == _PAPERS:
        draft.warnings.append(
            f"the wind's height is not known, so it is taken as {scenario.wind.height_m:g} m, as at weather "
            "stations. Wind from a mast or the hub then gives far too much production. Give wind.height_m."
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
            "baked into production.capacity_factors: for another curve, height or shear, calibrate again. "
            "turbine.count still scales it. The Weibull laws count only if those factors are null."
        )
    else:
        _check_weibull_energy(draft, energy, scenario)
    _note_capacity_factor(draft, energy, scenario)


def _check_weibull_energy(draft: _Draft, energy: pd.Series, scenario: Scenario) -> None:
    """Do the laws give the energy that the days themselves give?"""
    chances = (np.arange(2000) + 0.5) / 2000
    shapes, scales = np.array(scenario.wind.shape)[:, None], np.array(scenario.wind.scale)[:, None]
    by_law = HOURS_PER_DAY * farm_power_mw(scenario, scales * (-np.log(chances)) ** (1 / shapes)).mean(axis=1)
    error = by_law[pd.DatetimeIndex(energy.index).month - 1].mean() / energy.mean() - 1
    side = "more" if error > 0 else "less"
    sentence = f"Weibull laws give {abs(error):.1%} {side} energy than the days they were fitted to."
    if abs(error) > _MOST_ENERGY_ERROR:
        draft.warnings.append(f"the {sentence} Hourly wind or measured production needs no such law.")
    else:
        draft.notes.append(f"The {sentence}")


def _add_production(draft: _Draft, production: pd.Series) -> None:
    energy = daily_production(production)
    draft.keep("production", energy, production)
    if not energy.any():
        raise InputError("production is 0 or less on every day, but must count output as positive.")
    if not draft.values.keys() & {"turbine.rated_mw", "turbine.count", "turbine.curve_mw"}:
        peak = float(checked(production, "production").max())
        step = 10.0 ** (math.floor(math.log10(peak)) - 2)
        rating = round(math.ceil(peak / step - 1e-9) * step, 12)
        draft.put("turbine.rated_mw", rating, "assumed: the highest output in the data")
        draft.warnings.append(
            f"the farm's rating is taken as its highest output, {rating:g} MW. Give the real one with "
            "turbine.rated_mw=..., since the cost of the farm follows from it."
        )
    scenario = draft.scenario()
    for key in ("turbine.count", "turbine.rated_mw"):
        draft.put(key, value_of(scenario, key), "assumed")
    if energy.max() > _MOST_CAPACITY_FACTOR * HOURS_PER_DAY * scenario.turbine.farm_mw:
        raise InputError(
            f"production averages {energy.max() / HOURS_PER_DAY:g} MW on {energy.idxmax():%Y-%m-%d}, but "
            f"turbine.count × turbine.rated_mw is {scenario.turbine.farm_mw:g} MW. Check those and the unit."
        )
    _add_capacity_factors(draft, energy, scenario)
    draft.notes.append("These laws replace the wind and the power curve. The farm's rating scales them.")
    _note_capacity_factor(draft, energy, scenario)


def _add_capacity_factors(draft: _Draft, energy: pd.Series, scenario: Scenario) -> None:
    draft.days["production"] = energy
    shares = energy / (HOURS_PER_DAY * scenario.turbine.farm_mw)
    months = [bin_means(month).clip(0, 1).round(6).tolist() for month in by_month(shares, "production")]
    draft.put(
        "production.capacity_factors", months, "fitted: equally likely days of each month, January first"
    )


def _note_capacity_factor(draft: _Draft, energy: pd.Series, scenario: Scenario) -> None:
    daily = energy.groupby(pd.DatetimeIndex(energy.index).month).mean()
    yearly = float(np.dot(daily, pd.date_range("2001-01", periods=12, freq="MS").days_in_month))
    rating, cable = scenario.turbine.farm_mw, scenario.plant.cable_mw
    draft.notes.append(
        f"The {rating:g} MW farm makes {yearly:,.0f} MWh a year, "
        f"a capacity factor of {yearly / (365 * HOURS_PER_DAY * rating):.1%}."
        + (" One year of weather is a thin basis for that." if len(energy) < 500 else "")
    )
    if cable < rating / 2:
        draft.warnings.append(
            f"plant.cable_mw is {cable:g}, which is small for a farm of {rating:g} MW. "
            "Give the plant's own sizes, here or beside site=."
        )


def _compare_with_prices(draft: _Draft) -> None:
    days = draft.days
    if "prices" not in days:
        return
    if output := next((name for name in ("wind", "production") if name in days), None):
        draft.warnings += diagnostics.output_flaws(days[output], days["prices"], output)
        if diagnostics.correlation(days[output], days["prices"]) is None:
            draft.notes.append(f"The prices and the {output} share too little to check their independence.")
    if "hydrogen_prices" in days:
        draft.warnings += diagnostics.hydrogen_flaws(days["hydrogen_prices"], days["prices"])


def _left_at_the_papers(draft: _Draft) -> str:
    scenario, values = draft.scenario(), draft.values
    left = []
    for section in ("electricity", "hydrogen"):
        keys = [
            key
            for part in ("mean", "persistence", "volatility")
            if (key := f"{section}.{part}") not in values
        ]
        per_kg = f" ({scenario.hydrogen.mean * KWH_PER_KG / 1000:.2f} EUR/kg)"
        left += [f"{key} {value_of(scenario, key):g}{per_kg * (key == 'hydrogen.mean')}" for key in keys]
    if "production.capacity_factors" not in values and "wind.scale" not in values:
        left.append("the wind laws (the Dutch coast)")
    is_measured = "production" in draft.days and "wind" not in draft.days
    if not is_measured and not values.keys() & {"turbine.curve_mw", "turbine.rated_mw"}:
        left.append(f"the {scenario.turbine.rated_mw:g} MW turbine")
    if "ppa.price" not in values:
        left.append(f"ppa.price {scenario.ppa.price:g}")
    return f"Still the paper's: {', '.join([*left, 'and each other key not set here'])}."
