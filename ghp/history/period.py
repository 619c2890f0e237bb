"""The days that a backtest replays, each with a value of every series."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from ghp.errors import InputError, warn
from ghp.files.choices import day_of
from ghp.wording import counted

_SERIES = ("prices", "wind", "production", "hydrogen_prices")


def align(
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


def warn_of_overlap(fit: Mapping[str, Any], first: date, last: date) -> None:
    """`fit` is the site's record of the period on which each series was fitted."""
    overlaps = []
    for name in (name for name in _SERIES if name in fit):
        if not isinstance(fit[name], Mapping):
            raise InputError(f"the site's fit.{name} is {fit[name]!r}, but must hold first_day and last_day.")
        since, until = (
            day_of(fit[name].get(part), f"the site's fit.{name}.{part}", last=part == "last_day")
            for part in ("first_day", "last_day")
        )
        if since and until and since <= last and first <= until:
            overlaps.append(f"{name.replace('_', ' ')} from {since} to {until}")
    if overlaps:
        warn(
            f"the site was fitted on {' and '.join(overlaps)}, which overlaps the replay "
            f"({first} to {last}). The policy thus knows something of these days, and may look better "
            "than it is. Fit on earlier days for a fair test."
        )
