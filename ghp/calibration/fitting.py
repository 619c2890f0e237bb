"""Fit a site to a user's own prices, wind or production."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from ghp.calibration import diagnostics
from ghp.calibration.draft import GIVEN, Draft
from ghp.calibration.laws import fit_prices
from ghp.calibration.recording import add_record
from ghp.calibration.site import Site
from ghp.calibration.weather import add_curve, add_production, add_wind
from ghp.errors import InputError, warn
from ghp.files.series.days import daily_prices
from ghp.files.series.reading import kept_warnings
from ghp.files.times.clocks import clock_named
from ghp.scenario.composing.composer import load_scenario
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.overrides import check_key, parse_overrides, scenario_key
from ghp.scenario.model_keys import FOREIGN_KEYS
from ghp.scenario.schema import KEYS, value_of
from ghp.scenario.twins import TWIN_OF
from ghp.units import KWH_PER_KG

# A setting comes after the site, and would undo the first two. And a site serves both models.
_NO_PART_OF_A_SITE = {"hydrogen.sales", "hydrogen.every_days", "model", "record.file"}
_NO_PART_OF_A_SITE |= FOREIGN_KEYS["daily"].refused.keys() - {"solar.mw"}
_DEAREST = 1000  # EUR/MWh


def calibrate(
    *overrides: str,
    prices: pd.Series | None = None,
    wind: pd.Series | None = None,
    production: pd.Series | None = None,
    hydrogen_prices: pd.Series | None = None,
    power_curve: pd.Series | None = None,
    solar: pd.Series | None = None,
    record_clock: str | None = None,
) -> Site:
    """Fit AR(1) laws to daily prices, and monthly laws to daily wind or production.

    Each Series is indexed by the start of its intervals, which last a day or less. Series by the hour or
    finer also give the record of the hourly model. A time zone in the index says which clock one is on.

    overrides: keys to fit with and to keep in the site, such as "turbine.hub_height_m=140".
    prices: EUR/MWh.
    wind: mean speeds in m/s, at `wind.height_m`.
    production: the farm's mean output in MW, instead of wind. Divide a day's MWh by 24.
    hydrogen_prices: EUR per MWh of hydrogen, which is 30 times the price per kg.
    power_curve: one turbine's MW, indexed by the speed at its hub in m/s.
    solar: a solar park's mean output in MW, for the record. The override solar.mw gives its rating.
    record_clock: the clock of the record's days, such as "UTC+1". By default the prices' standard time.

    Returns a site with `values`, `record`, `scenario(*overrides)` and `save(path)`.
    """
    given = given_values(overrides)
    clock = None if record_clock is None else clock_named(record_clock, "the record's clock")
    named = {"prices": prices, "wind": wind, "production": production, "solar": solar}
    timed = {name: series for name, series in named.items() if series is not None}
    inputs = [*timed.values(), *(series for series in (hydrogen_prices, power_curve) if series is not None)]
    if not inputs:
        raise InputError("there is nothing to fit. Give prices, wind, production or hydrogen_prices.")
    if production is not None and (wind is not None or power_curve is not None):
        raise InputError("production is the farm's output already. Give no wind or power_curve with it.")
    if "solar.mw" in given and solar is None:
        raise InputError("solar.mw is given, but no solar output. Add --solar FILE, or solar= in Python.")
    draft = Draft(given, dict.fromkeys(given, GIVEN))
    with kept_warnings() as of_checks:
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
        add_record(draft, timed, clock)
    draft.notes.append(_left_at_the_papers(draft))
    for warning, model in draft.warnings.items():
        warn(f"for model={model}, {warning}" if model and draft.record else warning)
    # The readers and the checks of the series have raised theirs already.
    of_readers = (warning for series in inputs for warning in series.attrs.get("warnings", ()))
    draft.warnings = dict.fromkeys([*of_readers, *of_checks]) | draft.warnings
    return draft.site()


def given_values(overrides: Sequence[str]) -> dict[str, Any]:
    """The values that the overrides set, by dotted key. Raises InputError for any that a site cannot hold."""
    if strays := [override for override in overrides if isinstance(override, pd.Series)]:
        raise InputError(f"calibrate takes each Series by name, such as prices=; {len(strays)} came without.")
    parsed = parse_overrides(overrides, ConfigFolders())
    for key, override in parsed.items():
        check_key(key, ConfigFolders())
        if scenario_key(key) not in KEYS or key in _NO_PART_OF_A_SITE:
            raise InputError(
                f"{override.text} is no part of a site. Give it later, beside site=FILE.yaml. "
                "A fit takes single keys, such as turbine.hub_height_m=140."
            )
    solar = [override.text for key, override in parsed.items() if key == "solar.mw"]
    scenario = load_scenario(*(override.text for key, override in parsed.items() if key != "solar.mw"))
    keys = [scenario_key(key) for key, override in parsed.items() if override.value is not None]
    values = {key: _plain(value_of(scenario, key)) for key in keys}
    if solar:
        values["solar.mw"] = load_scenario("site=example", "model=hourly", *solar).solar.mw
    return values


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
        draft.warn(f"the {noun} are around {size:.3g}, which looks like {unit}, but must be EUR/MWh.")
    if size > _DEAREST:
        draft.warn(f"the {noun} are around {size:,.0f} EUR/MWh. Check their unit and currency.")
    # Both models draw the hydrogen price from its law.
    draft.warnings |= dict.fromkeys(
        diagnostics.price_flaws(days, noun), "daily" if name == "prices" else None
    )


def _compare_with_prices(draft: Draft) -> None:
    days = draft.days
    if "prices" not in days:
        return
    if output := next((name for name in ("wind", "production") if name in days), None):
        draft.warnings |= dict.fromkeys(
            diagnostics.output_flaws(days[output], days["prices"], output), "daily"
        )
        if diagnostics.correlation(days[output], days["prices"]) is None:
            draft.notes.append(f"The prices and the {output} share too little to check their independence.")
    if "hydrogen_prices" in days:
        draft.warnings |= dict.fromkeys(diagnostics.hydrogen_flaws(days["hydrogen_prices"], days["prices"]))


def _left_at_the_papers(draft: Draft) -> str:
    scenario, values = draft.scenario(), draft.values
    left = []
    for section in ("electricity", "hydrogen"):
        keys = [
            key
            for part in ("mean", "persistence", "volatility")
            if (key := f"{section}.{part}") not in values and TWIN_OF.get(key) not in values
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
