"""The days that a backtest replays, each with a value of every series."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ghp.errors import InputError, warn
from ghp.files.choices import day_of
from ghp.files.series.days import daily_prices, daily_production
from ghp.files.series.whole_days import whole_days
from ghp.models.arrays import Bools, Floats
from ghp.models.real_days.replay import RealDays
from ghp.models.solving import model_of
from ghp.scenario.schema import Scenario
from ghp.units import HOURS_PER_DAY
from ghp.wording import counted

Bounds = tuple[date | None, date | None]

_PRICE, _HYDROGEN_PRICE = "electricity price", "hydrogen price"
_WHOLE_DAY = "whole day of prices and production"
_FITTED = ("prices", "wind", "production", "hydrogen_prices")


@dataclass(frozen=True, eq=False)
class Period:
    days: RealDays
    filled: Bools  # [day, step]
    clock: str | None = None
    notes: tuple[str, ...] = ()  # how the series came onto that clock


def period_of(
    series: Mapping[str, pd.Series],
    hydrogen: pd.Series | float,
    steps: int,
    clock: str | None,
    bounds: Bounds,
    fill_gaps: int,
) -> Period:
    """Days of `steps` each, from the prices and any number of outputs in MW, by name."""
    by_day = (
        {_HYDROGEN_PRICE: daily_prices(hydrogen, "hydrogen_prices")}
        if isinstance(hydrogen, pd.Series)
        else {}
    )
    outputs = [name for name in series if name != "prices"]

    def real_days(table: pd.DataFrame, prices: Floats, production_mwh: Floats) -> RealDays:
        hydrogen_prices = np.full(len(table), table.get(_HYDROGEN_PRICE, hydrogen), dtype=float)
        return RealDays(table.index[0].date(), prices, production_mwh, hydrogen_prices, HOURS_PER_DAY / steps)

    if steps == 1:
        own = {_PRICE: daily_prices(series["prices"])} | {
            name: daily_production(series[name]) for name in outputs
        }
        table = _align(own | by_day, *bounds, fill_gaps)
        days = real_days(
            table, table[[_PRICE]].to_numpy(), table[outputs].to_numpy().sum(axis=1, keepdims=True)
        )
        return Period(days, table[["filled"]].to_numpy())

    whole = whole_days(series, clock=clock, step_minutes=HOURS_PER_DAY * 60 // steps)
    for message in whole.warnings:
        warn(message)
    row_of_date = pd.Series(np.arange(len(whole.dates)), pd.DatetimeIndex(whole.dates).as_unit("ns"))
    table = _align({_WHOLE_DAY: row_of_date} | by_day, *bounds, fill_gaps)
    rows = table[_WHOLE_DAY].to_numpy()
    # A turbine that stands still draws a little, which the models leave out.
    output_mw = np.sum([whole.values[name][rows].clip(min=0) for name in outputs], axis=0)
    days = real_days(table, whole.values["prices"][rows], output_mw * (HOURS_PER_DAY / steps))
    filled = whole.filled[rows] | table[["filled"]].to_numpy()
    return Period(days, filled, whole.clock, tuple(whole.notes(np.unique(rows))))


def _align(
    series: Mapping[str, pd.Series], start: date | None, end: date | None, fill_gaps: int
) -> pd.DataFrame:
    """A column for each daily series, and `filled`, from `start` to `end` or over the days that all share.

    A gap of up to `fill_gaps` days takes the last value before it. A later value would be a look ahead.
    """
    if isinstance(fill_gaps, bool) or not hasattr(fill_gaps, "__index__") or fill_gaps < 0:
        raise InputError(f"--fill-gaps is {fill_gaps!r}, but must be a whole number of days, 0 or more.")
    days = _period(series, start, end)
    table = pd.DataFrame({"filled": False}, index=days)
    for name, values in series.items():
        known = pd.Series(values.index, index=values.index).reindex(days, method="ffill")
        age = (days.to_series() - known).dt.days
        if age.max() > fill_gaps:
            raise InputError(
                f"{_lacking(name, age)} Choose other days with --start and --end, or carry the last known "
                f"value forward with --fill-gaps {age.max()} (in Python, start=, end= and fill_gaps=)."
            )
        if age.any():
            warn(f"{_lacking(name, age)} Those days repeat the last known value.")
        table[name] = values.reindex(days, method="ffill")
        table["filled"] |= age > 0
    return table


def _lacking(name: str, age: pd.Series) -> str:
    missing = age.index[age > 0]
    listed = ", ".join(f"{day:%Y-%m-%d}" for day in missing[:3]) + (", ..." if len(missing) > 3 else "")
    return f"there is no {name} for {counted(len(missing), 'day')} ({listed})."


def _period(series: Mapping[str, pd.Series], start: date | None, end: date | None) -> pd.DatetimeIndex:
    if start and end and start > end:
        raise InputError(f"the period starts on {start}, after its end on {end}.")
    spans = {name: (values.index[0].date(), values.index[-1].date()) for name, values in series.items()}
    covered = "; ".join(f"{name} from {first} to {last}" for name, (first, last) in spans.items())
    firsts, lasts = zip(*spans.values(), strict=True)
    first, last = max(firsts), min(lasts)
    if first > last:
        raise InputError(f"the series have no day in common: {covered}.")
    for name, day in (("start", start), ("end", end)):
        if day and not first <= day <= last:
            raise InputError(f"the {name} is {day}, but must be from {first} to {last}. There is {covered}.")
    if (not start and len(set(firsts)) > 1) or (not end and len(set(lasts)) > 1):
        warn(
            f"the series cover different periods ({covered}), "
            f"so the replay is {start or first} to {end or last}."
        )
    return pd.date_range(start or first, end or last, name="date", unit="ns")


class Sample(NamedTuple):
    """What the policy was made from, in words, and how many of the days replayed lie in it."""

    name: str  # empty where that is not known
    days: int


def sample_of(scenario: Scenario, fit: Mapping[str, Any], days: RealDays) -> Sample:
    """Warns where the policy knows the days, from its record or from the periods of the site's `fit`."""
    dates, record = days.dates, model_of(scenario).record_dates(scenario)
    in_record = np.isin(dates, record)
    if in_record.any():
        warn(
            f"{in_record.sum():,} of the {counted(len(days), 'day')} replayed lie in the policy's record, "
            "so it may look better than it is. For a fair test, choose other years with record.years."
        )
    in_fit, overlaps = np.zeros(len(days), dtype=bool), []
    first, last = dates[0].item(), dates[-1].item()
    for name in (name for name in (["hydrogen_prices"] if len(record) else _FITTED) if name in fit):
        if not isinstance(fit[name], Mapping):
            raise InputError(f"the site's fit.{name} is {fit[name]!r}, but must hold first_day and last_day.")
        since, until = (
            day_of(fit[name].get(part), f"the site's fit.{name}.{part}", last=part == "last_day")
            for part in ("first_day", "last_day")
        )
        if since and until and since <= last and first <= until:
            overlaps.append(f"{name.replace('_', ' ')} from {since} to {until}")
            in_fit |= (dates >= np.datetime64(since)) & (dates <= np.datetime64(until))
    if overlaps:
        warn(
            f"the site was fitted on {' and '.join(overlaps)}, which overlaps the replay "
            f"({first} to {last}). The policy thus knows something of these days, and may look better "
            "than it is. Fit on earlier days for a fair test."
        )
    if len(record):
        return Sample(f"the policy's record ({record[0]} to {record[-1]})", int(in_record.sum()))
    return Sample("the site's fit" if fit.keys() & _FITTED else "", int(in_fit.sum()))
