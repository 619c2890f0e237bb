"""Replay the optimal policy on real prices and production, beside its yardsticks."""

from datetime import date

import numpy as np
import pandas as pd
import xarray as xr

from ghp.calibration.farm_output import daily_wind_production
from ghp.calibration.site import Site
from ghp.errors import InputError, warn
from ghp.files.choices import day_of
from ghp.files.series.days import daily_prices, daily_production
from ghp.history.arguments import number, scenario_of, sells_on_market, warn_above_rating
from ghp.history.period import align, warn_of_overlap
from ghp.history.scores import Contest, score
from ghp.models.real_days.replay import RealDays
from ghp.models.solving import model_of
from ghp.scenario.compose import ConfigDir
from ghp.scenario.schema import Scenario, with_values

_PRICE, _HYDROGEN_PRICE = "electricity price", "hydrogen price"
_NO_STORAGE = {
    "plant.tank_mwh": 0,
    "plant.initial_stock_mwh": 0,
    "plant.electrolyser_mw": 0,
    "plant.fuel_cell_mw": 0,
    "hydrogen.sales": "none",
}


def backtest(
    *scenario: str | Scenario | Site,
    prices: pd.Series,
    wind: pd.Series | None = None,
    production: pd.Series | None = None,
    hydrogen_prices: pd.Series | float | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    fill_gaps: int = 0,
    config_dir: ConfigDir = None,
) -> xr.Dataset:
    """Run the policy, the farm without storage, a rolling plan and perfect foresight on the same days.

    scenario: overrides, as for `load_scenario`, with or without a site from `calibrate`; or one Scenario.
        A Scenario does not tell on which days it was fitted, so it brings no warning of an overlap.
    prices: EUR/MWh. Each series is indexed by time, with a step of a day or less.
    wind: m/s at `wind.height_m`. Or give `production`, the farm's output in MW (a day's MWh / 24).
    hydrogen_prices: EUR/MWh, for market sales. A number is a constant, which the policy knows to be one.
    start, end: a year, month or day, both included. The default is the days that all series share.
    fill_gaps: the most days in a row that may repeat the last known value.

    The result holds each strategy's ledger by `date`, its `yearly_profit`, `gain` and `share_captured`.
    """
    plan, fit = scenario_of(
        scenario, config_dir, {"horizon.days": "the series and start and end set the days"}
    )
    if (wind is None) == (production is None):
        raise InputError("a backtest needs either the wind or the production (--wind or --production).")
    if wind is not None and plan.production.capacity_factors is not None and "wind" not in fit:
        warn("the site was fitted on production, but the replay passes the wind through the turbine's curve.")

    series = {_PRICE: daily_prices(prices)}
    if wind is not None:
        series["wind"] = daily_wind_production(wind, plan)
    elif production is not None:
        series["production"] = daily_production(production)
    plan, hydrogen_series = _settle_hydrogen(plan, hydrogen_prices)
    if hydrogen_series is not None:
        series[_HYDROGEN_PRICE] = hydrogen_series
    table = align(series, day_of(start, "start", last=False), day_of(end, "end", last=True), fill_gaps)
    first_day, last_day = table.index[0].date(), table.index[-1].date()
    constant = plan.hydrogen.mean if plan.hydrogen.sales == "market" else np.nan
    days = RealDays(
        first_day,
        table[[_PRICE]].to_numpy(),
        table[["production" if wind is None else "wind"]].to_numpy(),
        np.full(len(table), table.get(_HYDROGEN_PRICE, constant), dtype=float),
    )
    if hydrogen_series is None:
        fit = {name: period for name, period in fit.items() if name != "hydrogen_prices"}
    warn_of_overlap(fit, first_day, last_day)
    warn_above_rating(plan, days)
    return score(plan, _run_strategies(plan, days), days, table["filled"])


def _run_strategies(scenario: Scenario, days: RealDays) -> Contest:
    model, ongoing = model_of(scenario), scenario.horizon.end == "ongoing"
    plant, farm = model.replay(scenario, days), model.replay(with_values(scenario, _NO_STORAGE), days)
    plant.warn_of_misfit()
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
    return Contest(ledgers, plant.opening_stock_mwh, closing_price, float(farm.foresee(0)["profit"].sum()))


def _settle_hydrogen(
    scenario: Scenario, prices: pd.Series | float | None
) -> tuple[Scenario, pd.Series | None]:
    """The scenario as the policy should know it, and the daily prices unless they are constant or unused."""
    if not sells_on_market(scenario, prices):
        return scenario, None
    if isinstance(prices, pd.Series):
        return scenario, daily_prices(prices, "hydrogen_prices")
    if prices is not None:
        constant = {
            "hydrogen.mean": number(prices, "the hydrogen price", "EUR/MWh"),
            "hydrogen.volatility": 0,
        }
        return with_values(scenario, constant), None
    if scenario.hydrogen.volatility:
        raise InputError(
            "hydrogen.sales=market needs hydrogen prices. Give --hydrogen-prices FILE or a constant "
            "--hydrogen-price (in Python, hydrogen_prices=), or a setting without them, such as setting=D_H2."
        )
    return scenario, None
