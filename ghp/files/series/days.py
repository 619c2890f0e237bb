"""Make calendar days of a series, on its own clock.

Each time is the start of its interval. A day with under 80% of its values is left out.
"""

import numpy as np
import pandas as pd

from ghp.errors import InputError, warn
from ghp.files.times.dates import DAY
from ghp.files.times.sampling import drop_repeats, durations, steps_in_words, usual_step

LEAST_COVERAGE = 0.8
_FASTEST_WIND_MS = 75
_UNITS = {"prices": "EUR/MWh", "wind": "m/s", "production": "MW"}


def daily_prices(prices: pd.Series, name: str = "prices") -> pd.Series:
    """Each day's mean price, in EUR/MWh. `name` is what errors call the series."""
    return daily_means(checked(prices, name), name)


def daily_wind(wind: pd.Series) -> pd.Series:
    """Each day's mean speed, in m/s."""
    return daily_means(checked_speeds(wind), "wind")


def daily_production(production: pd.Series) -> pd.Series:
    """Each day's MWh, from output in MW: 24 h at the day's mean, and never below 0."""
    return (24 * daily_means(checked(production, "production"), "production")).clip(lower=0)


def is_finer_than_daily(series: pd.Series) -> bool:
    return usual_step(checked(series, "the series")) < DAY


def checked(series: object, name: str) -> pd.Series:
    """A user's Series as floats in order of time, on its wall clock, without gaps' NaN or repeats."""
    if not isinstance(series, pd.Series):
        raise InputError(f"{name} is a {type(series).__name__}, but must be a pandas Series indexed by time.")
    index = series.index
    if (unit := series.attrs.get("unit")) in _UNITS.values() and unit != _UNITS.get(name, unit):
        # No error, since pandas keeps attrs through the arithmetic that turns wind into production.
        warn(f"{name} was read in {unit}, but must be in {_UNITS[name]}. Are two series swapped?")
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime"):  # Also of mixed offsets, which pandas keeps as objects.
        index = pd.DatetimeIndex([pd.Timestamp(time).tz_localize(None) for time in index])
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(f"{name} has an index of {index.inferred_type} values, but needs a DatetimeIndex.")
    if index.hasnans:
        raise InputError(f"{name} has NaT in its index, but each value needs a time.")
    if series.dtype.kind in "bmMc":
        raise InputError(f"{name} holds {series.dtype} values, but must hold numbers.")
    numbers = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := ~np.isfinite(numbers) & series.notna().to_numpy()).any():
        at = int(np.argmax(bad))
        raise InputError(f"{name} is {series.iloc[at]} at {index[at]}, but must be a finite number or NaN.")
    values = pd.Series(numbers, index=index.tz_localize(None), name=name).dropna()
    if values.empty:
        raise InputError(f"{name} has no values.")
    return drop_repeats(values, name)


def checked_speeds(wind: pd.Series) -> pd.Series:
    speeds = checked(wind, "wind")
    if len(bad := speeds[(speeds < 0) | (speeds > _FASTEST_WIND_MS)]):
        raise InputError(
            f"wind is {bad.iloc[0]:g} at {bad.index[0]}, but must be from 0 to {_FASTEST_WIND_MS} m/s, "
            "or NaN where it is missing."
        )
    return speeds


def means_over(series: pd.Series, step: float) -> pd.Series:
    """Means over the periods of `step` seconds that the series covers. An hour counts as four quarters."""
    index = pd.DatetimeIndex(series.index)
    seconds = durations(index)
    sums = pd.DataFrame({"seconds": seconds, "total": seconds * series.to_numpy()})
    sums = sums.groupby(index.floor(f"{step:.0f}s").as_unit("ns")).sum()
    return (sums["total"] / sums["seconds"])[sums["seconds"] >= LEAST_COVERAGE * step]


def daily_means(series: pd.Series, name: str) -> pd.Series:
    """The series must be `checked`."""
    if usual_step(series) > DAY:
        raise InputError(f"{name} has a step of {steps_in_words(series)}, but needs a value a day or more.")
    days = means_over(series, DAY)
    if days.empty:
        raise InputError(
            f"{name} has no day with {LEAST_COVERAGE:.0%} of its values, at a step of "
            f"{steps_in_words(series)}. If rows of 0 are left out, such as at night, add them."
        )
    return days.rename(name).rename_axis("date")
