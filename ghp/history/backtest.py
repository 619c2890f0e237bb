"""Replay the optimal policy on real prices and production, beside its yardsticks."""

from datetime import date

import numpy as np
import pandas as pd
import xarray as xr

from ghp.calibration.farm_output import wind_production
from ghp.calibration.site import Site
from ghp.errors import InputError, warn
from ghp.files.choices import day_of
from ghp.history.arguments import (
    at_constant_hydrogen_price,
    check_solar,
    number,
    sells_on_market,
    setup_of,
    warn_above_rating,
    without_hydrogen_prices,
)
from ghp.history.other_farm import other_farm_warnings
from ghp.history.period import period_of, sample_of
from ghp.history.scores import Contest, score
from ghp.models.real_days.replay import RealDays, Replay
from ghp.models.solving import model_of
from ghp.scenario.composing.composer import ConfigDir
from ghp.scenario.schema import NO_STORAGE, Scenario, with_values

_UNUSED = {"horizon.days": "the series and start and end set the days"}


def backtest(
    *scenario: str | Scenario | Site,
    prices: pd.Series,
    wind: pd.Series | None = None,
    production: pd.Series | None = None,
    solar: pd.Series | None = None,
    hydrogen_prices: pd.Series | float | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    fill_gaps: int = 0,
    config_dir: ConfigDir = None,
) -> xr.Dataset:
    """Run the policy, the farm without storage, a rolling plan and perfect foresight on the same days.

    scenario: overrides, as for `load_scenario`, with or without a site from `calibrate`; or one Scenario.
        A Scenario tells neither the days on which it was fitted nor its record's clock.
    prices: EUR/MWh. Each series is indexed by time, with a step of a day or less; for `model=hourly`,
        of an hour or less.
    wind: m/s at `wind.height_m`. Or give `production`, the farm's output in MW (a day's MWh / 24).
    solar: the output of the park of `solar.mw`, in MW.
    hydrogen_prices: EUR/MWh, for market sales. A number is a constant, which the policy knows to be one.
        For `model=hourly` the default is `hydrogen.mean`.
    start, end: a year, month or day, both included. The default is the days that all series share.
    fill_gaps: the most days in a row that may repeat the last known day.

    The result holds each strategy's ledger, by `date` or for `model=hourly` by `time`, and its
    `total_profit`, `gain` and `share_captured`.
    """
    plan, site, fit = setup_of(scenario, config_dir, _UNUSED)
    if wind is not None and production is None:
        if "production" in fit or (plan.production.capacity_factors is not None and "wind" not in fit):
            warn(
                "the site was fitted on production, but the replay passes the wind through the turbine's "
                "curve."
            )
        series = {"prices": prices, "wind": wind_production(wind, plan)}
    elif wind is None and production is not None:
        series = {"prices": prices, "production": production}
    else:
        raise InputError("a backtest needs either the wind or the production (--wind or --production).")
    check_solar(plan, "--solar (in Python, solar=)", is_given=solar is not None, is_needed=wind is not None)
    if solar is not None:
        series["solar"] = solar
    for message in other_farm_warnings(plan, site, fit, series):
        warn(message)
    plan, hydrogen = _settle_hydrogen(plan, hydrogen_prices)
    bounds = day_of(start, "start", last=False), day_of(end, "end", last=True)
    period = period_of(
        series, hydrogen, model_of(plan).steps_per_day(plan), fit.get("clock"), bounds, fill_gaps
    )
    if not isinstance(hydrogen, pd.Series):
        fit = {name: days for name, days in fit.items() if name != "hydrogen_prices"}
    sample = sample_of(plan, fit, period.days)
    warn_above_rating(plan, period.days)
    return score(plan, _run_strategies(plan, period.days), period, sample)


def _run_strategies(scenario: Scenario, days: RealDays) -> Contest:
    model, ongoing = model_of(scenario), scenario.horizon.end == "ongoing"
    plant, farm = model.replay(scenario, days), model.replay(with_values(scenario, NO_STORAGE), days)
    plant.give_warnings()
    if plant.opening_stock_mwh and not ongoing:
        warn(
            "plant.initial_stock_mwh comes free, and so adds to the gain. horizon.end=ongoing charges for it."
        )
    ledgers = {
        "policy": plant.follow_policy(),
        "no_storage": farm.follow_policy(),
        "rolling_plan": plant.follow_rolling_plan(),
    }
    # The median passes over the first steps, which are worth a penalty if a delivery is near.
    closing_price = float(np.median(worth)) if ongoing and len(worth := plant.last_stock_values()) else 0.0
    ledgers["perfect_foresight"] = plant.foresee(closing_price)
    return Contest(
        ledgers,
        plant.opening_stock_mwh,
        closing_price,
        foresight_without_storage=float(farm.foresee(0)["profit"].sum()),
        expected_profit=_expected_profit(plant),
        expected_without_storage=_expected_profit(farm),
    )


def _expected_profit(replay: Replay) -> float:
    try:
        return replay.expected_profit()
    except RuntimeError:  # The ledgers stand without it.
        warn("under horizon.end=ongoing the expected profit of so few days does not settle, and is left out.")
        return np.nan


def _settle_hydrogen(
    scenario: Scenario, prices: pd.Series | float | None
) -> tuple[Scenario, pd.Series | float]:
    """The scenario as the policy should know it, and the prices: NaN where none is used."""
    if not sells_on_market(scenario, prices):
        return scenario, np.nan
    if isinstance(prices, pd.Series):
        return scenario, prices
    if prices is not None:
        constant = number(prices, "the hydrogen price", "EUR/MWh")
        return at_constant_hydrogen_price(scenario, constant), constant
    options = "--hydrogen-prices FILE or a constant --hydrogen-price (in Python, hydrogen_prices=)"
    return without_hydrogen_prices(scenario, "hydrogen prices", options), scenario.hydrogen.mean
