"""Fit a site to a user's own prices, wind or production."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from ghp.calibration import diagnostics
from ghp.calibration.draft import GIVEN, Draft
from ghp.calibration.laws import fit_prices
from ghp.calibration.site import Site
from ghp.calibration.weather import add_curve, add_production, add_wind
from ghp.errors import InputError, warn
from ghp.files.series.days import daily_prices
from ghp.scenario.compose import load_scenario
from ghp.scenario.config_files import ConfigFolders
from ghp.scenario.overrides import parse_overrides, scenario_key
from ghp.scenario.schema import KEYS, value_of
from ghp.units import KWH_PER_KG

# A setting comes after the site, and would undo these.
_SETTINGS_OWN = ("hydrogen.sales", "hydrogen.every_days")
_DEAREST = 1000  # EUR/MWh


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
    draft = Draft(given, dict.fromkeys(given, GIVEN))
    if power_curve is not None:
        add_curve(draft, power_curve)
    if prices is not None:
        _add_prices(draft, prices, "prices", "electricity")
    if hydrogen_prices is not None:
        _add_prices(draft, hydrogen_prices, "hydrogen_prices", "hydrogen")
    if wind is not None:
        add_wind(draft, wind)
    if production is not None:
        add_production(draft, production)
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


def _add_prices(draft: Draft, prices: pd.Series, name: str, section: str) -> None:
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


def _compare_with_prices(draft: Draft) -> None:
    days = draft.days
    if "prices" not in days:
        return
    if output := next((name for name in ("wind", "production") if name in days), None):
        draft.warnings += diagnostics.output_flaws(days[output], days["prices"], output)
        if diagnostics.correlation(days[output], days["prices"]) is None:
            draft.notes.append(f"The prices and the {output} share too little to check their independence.")
    if "hydrogen_prices" in days:
        draft.warnings += diagnostics.hydrogen_flaws(days["hydrogen_prices"], days["prices"])


def _left_at_the_papers(draft: Draft) -> str:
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
