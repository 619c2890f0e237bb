"""A backtest's result as a labelled dataset."""

import calendar
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ghp.history.period import Period, Sample
from ghp.models.arrays import Bools, Floats
from ghp.models.real_days.replay import COLUMNS, Ledger
from ghp.models.variables import Variable
from ghp.scenario.remarks import notes_of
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

_SCORES = {
    "yearly_profit": Variable("EUR", "Profit over the year's replayed days", ("strategy", "year")),
    "days": Variable("days", "Days replayed", ("year",)),
    "closing_stock_price": Variable("EUR/MWh", "Price at which leftover stock counts"),
    "stock_credit": Variable("EUR", "Worth of the change in stock over the period", ("strategy",)),
    "total_profit": Variable("EUR", "Profit over the period, with the stock credit", ("strategy",)),
    "gain": Variable("EUR", "Gain over the farm without storage", ("strategy",)),
    "share_captured": Variable("1", "Share of the attainable gain", ("strategy",)),
    "foresight_gain_without_storage": Variable("EUR", "Part of the attainable gain that needs no storage"),
    "expected_profit": Variable("EUR", "Profit that the policy expected of these dates"),
    "expected_gain": Variable("EUR", "Gain over the farm without storage that the policy expected"),
    "days_in_sample": Variable("days", "Days replayed that lie in the policy's record, or in the site's fit"),
}


class Contest(NamedTuple):
    ledgers: dict[str, Ledger]  # by strategy
    opening_stock_mwh: float
    closing_price: float  # EUR/MWh at which a change in stock over the whole period counts
    foresight_without_storage: float  # EUR
    expected_profit: float
    expected_without_storage: float


def score(scenario: Scenario, contest: Contest, period: Period, sample: Sample) -> xr.Dataset:
    names, days = list(contest.ledgers), period.days
    # Each is [strategy, day, slot].
    columns = {
        column: np.array([contest.ledgers[name][column] for name in names])
        for column in contest.ledgers["policy"]
    }
    slots = columns["profit"].shape[-1]
    dim = "date" if slots == 1 else "time"
    times = pd.date_range(
        days.first_day, periods=len(days) * slots, freq=pd.Timedelta(days=1) / slots, unit="ns"
    )

    def by_slot(steps: Floats | Bools) -> Any:
        return steps.reshape(len(times), -1)

    given = {
        "electricity_price": by_slot(days.electricity_price).mean(axis=1),
        "hydrogen_price": days.hydrogen_price.repeat(slots),
        "energy_produced": by_slot(days.production_mwh).sum(axis=1),
        "filled": by_slot(period.filled).any(axis=1),
    }
    years, first_days, counts = np.unique(times[::slots].year, return_index=True, return_counts=True)
    scores = _totals(contest, columns) | {
        "yearly_profit": np.add.reduceat(columns["profit"].sum(axis=2), first_days, axis=1),
        "days": counts,
        "days_in_sample": sample.days if sample.name else math.nan,
    }
    return xr.Dataset(
        {name: (dim, value, COLUMNS[name].attrs) for name, value in given.items()}
        | {
            name: (("strategy", dim), value.reshape(len(names), -1), COLUMNS[name].attrs)
            for name, value in columns.items()
        }
        | {name: (about.dims, scores[name], about.attrs) for name, about in _SCORES.items()},
        coords={
            "strategy": ("strategy", np.array(names, dtype=object), {"long_name": "Strategy"}),
            dim: (dim, times.to_numpy(), {"long_name": dim.capitalize()}),
            "year": ("year", years, {"long_name": "Year"}),
        },
        attrs={
            "ghp_version": __version__,
            "scenario": scenario.model_dump_json(),
            "horizon_end": scenario.horizon.end,
            "hydrogen_sales": scenario.hydrogen.sales,
            "hydrogen_unit": "kg" if scenario.in_kg else "MWh",
            "sample": sample.name,
            "clock": period.clock or "",
            "series": "\n".join(period.notes),
            "notes": "\n".join(notes_of(scenario)),
        },
    )


def _totals(contest: Contest, columns: Ledger) -> dict[str, Any]:
    names = list(contest.ledgers)
    opening = np.where(np.array(names) == "no_storage", 0, contest.opening_stock_mwh)
    credit = contest.closing_price * (columns["stock"][:, -1, -1] - opening) + 0.0
    total = columns["profit"].sum(axis=(1, 2)) + credit
    bare, bound = total[names.index("no_storage")], total[names.index("perfect_foresight")]
    # Where foresight earns no more with storage than without, storage has no gain to take a share of.
    storage_can_gain = bound - contest.foresight_without_storage > max(_NIL_EUR, _NIL_SHARE * abs(bound))
    return {
        "closing_stock_price": contest.closing_price,
        "stock_credit": credit,
        "total_profit": total,
        "gain": total - bare,
        "share_captured": (total - bare) / (bound - bare if storage_can_gain else math.nan),
        "foresight_gain_without_storage": contest.foresight_without_storage - bare,
        "expected_profit": contest.expected_profit,
        "expected_gain": contest.expected_profit - contest.expected_without_storage,
    }


def times_of(result: xr.Dataset) -> pd.DatetimeIndex:
    """The start of each row of the ledgers, named as their dimension is."""
    return pd.DatetimeIndex(result.indexes[result["electricity_price"].dims[0]])


def year_labels(result: xr.Dataset) -> list[str]:
    """A year that was replayed in part says so, since its profit is not scaled up."""
    return [
        str(year) if days == (whole := 365 + calendar.isleap(year)) else f"{year} ({days} of {whole} days)"
        for year, days in zip(result["year"].to_numpy(), result["days"].to_numpy(), strict=True)
    ]
