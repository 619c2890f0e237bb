"""A backtest's result as a labelled dataset."""

import calendar
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ghp.models.real_days.replay import COLUMNS, Ledger, RealDays
from ghp.models.variables import VARIABLES, Variable
from ghp.scenario.schema import Scenario
from ghp.version import __version__

STRATEGY_LABELS = {
    "policy": "Policy",
    "no_storage": "No storage",
    "rolling_plan": "Rolling plan",
    "perfect_foresight": "Perfect foresight",
}
# Gains under this are the solver's noise, or too small to take a share of.
_NIL_EUR, _NIL_SHARE = 0.01, 1e-7

_ABOUT = {
    "electricity_price": Variable("EUR/MWh", "Electricity price", ("date",)),
    "hydrogen_price": Variable("EUR/MWh", "Hydrogen market price", ("date",)),
    "energy_produced": Variable("MWh", VARIABLES["energy_produced"].long_name, ("date",)),
    "filled": Variable("1", "A value of the day repeats the last known one", ("date",)),
    "yearly_profit": Variable("EUR", "Profit over the year's replayed days", ("strategy", "year")),
    "days": Variable("days", "Days replayed", ("year",)),
    "closing_stock_price": Variable("EUR/MWh", "Price at which leftover stock counts"),
    "stock_credit": Variable("EUR", "Worth of the change in stock over the period", ("strategy",)),
    "total_profit": Variable("EUR", "Profit over the period, with the stock credit", ("strategy",)),
    "gain": Variable("EUR", "Gain over the farm without storage", ("strategy",)),
    "share_captured": Variable("1", "Share of the attainable gain", ("strategy",)),
    "foresight_gain_without_storage": Variable("EUR", "Part of the attainable gain that needs no storage"),
}


class Contest(NamedTuple):
    ledgers: dict[str, Ledger]  # by strategy
    opening_stock_mwh: float
    closing_price: float  # EUR/MWh at which a change in stock over the whole period counts
    foresight_without_storage: float  # EUR


def score(scenario: Scenario, contest: Contest, history: RealDays, filled: pd.Series) -> xr.Dataset:
    names, dates = list(contest.ledgers), pd.DatetimeIndex(filled.index)
    columns = {
        column: np.array([contest.ledgers[name][column][:, 0] for name in names])
        for column in contest.ledgers["policy"]
    }
    years, first_days, days = np.unique(dates.year, return_index=True, return_counts=True)

    opening = np.where(np.array(names) == "no_storage", 0, contest.opening_stock_mwh)
    credit = contest.closing_price * (columns["stock"][:, -1] - opening) + 0.0
    total = columns["profit"].sum(axis=1) + credit
    bare, bound = total[names.index("no_storage")], total[names.index("perfect_foresight")]
    # Where foresight earns no more with storage than without, storage has no gain to take a share of.
    storage_can_gain = bound - contest.foresight_without_storage > max(_NIL_EUR, _NIL_SHARE * abs(bound))
    values: dict[str, Any] = {
        "electricity_price": history.electricity_price[:, 0],
        "hydrogen_price": history.hydrogen_price,
        "energy_produced": history.production_mwh[:, 0],
        "filled": filled.to_numpy(),
        **columns,
        "yearly_profit": np.add.reduceat(columns["profit"], first_days, axis=1),
        "days": days,
        "closing_stock_price": contest.closing_price,
        "stock_credit": credit,
        "total_profit": total,
        "gain": total - bare,
        "share_captured": (total - bare) / (bound - bare if storage_can_gain else math.nan),
        "foresight_gain_without_storage": contest.foresight_without_storage - bare,
    }
    about = _ABOUT | {name: replace(COLUMNS[name], dims=("strategy", "date")) for name in columns}
    return xr.Dataset(
        {name: (about[name].dims, value, about[name].attrs) for name, value in values.items()},
        coords={
            "strategy": ("strategy", np.array(names, dtype=object), {"long_name": "Strategy"}),
            "date": ("date", dates.to_numpy(), {"long_name": "Date"}),
            "year": ("year", years, {"long_name": "Year"}),
        },
        attrs={
            "ghp_version": __version__,
            "scenario": scenario.model_dump_json(),
            "horizon_end": scenario.horizon.end,
            "hydrogen_sales": scenario.hydrogen.sales,
        },
    )


def year_labels(result: xr.Dataset) -> list[str]:
    """A year that was replayed in part says so, since its profit is not scaled up."""
    return [
        str(year) if days == (whole := 365 + calendar.isleap(year)) else f"{year} ({days} of {whole} days)"
        for year, days in zip(result["year"].to_numpy(), result["days"].to_numpy(), strict=True)
    ]
