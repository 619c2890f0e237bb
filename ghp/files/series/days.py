"""Make calendar days of a series, on its own clock.

Each time is the start of its interval. A day with under 80% of its values is left out.
"""

import numpy as np
import pandas as pd

from ghp.errors import InputError, warn
from ghp.files.times.clocks import clock_named, clock_of_offsets
from ghp.files.times.dates import DAY, HOUR
from ghp.files.times.sampling import drop_repeats, durations, steps_in_words, usual_step

LEAST_COVERAGE = 0.8
_FASTEST_WIND_MS = 75
_ABOUT_ITS_CLOCK = ("clock", "clock_origin", "option")
_UNITS = {"prices": "EUR/MWh", "wind": "m/s", "production": "MW", "solar": "MW"}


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


def is_hourly(series: pd.Series) -> bool:
    """Whether most of its values last an hour or less."""
    return bool((durations(pd.DatetimeIndex(checked(series, "the series").index)) <= HOUR).mean() > 0.5)


def checked(series: object, name: str) -> pd.Series:
    """A user's Series as floats in order of time, on its wall clock, without gaps' NaN or repeats."""
    if not isinstance(series, pd.Series):
        raise InputError(f"{name} is a {type(series).__name__}, but must be a pandas Series indexed by time.")
    if (unit := series.attrs.get("unit")) in _UNITS.values() and unit != _UNITS.get(name, unit):
        # No error, since pandas keeps attrs through the arithmetic that turns wind into production.
        warn(f"{name} was read in {unit}, but must be in {_UNITS[name]}. Are two series swapped?")
    series = _on_its_wall_clock(series, name)
    index = series.index
    if series.dtype.kind in "bmMc":
        raise InputError(f"{name} holds {series.dtype} values, but must hold numbers.")
    numbers = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := ~np.isfinite(numbers) & series.notna().to_numpy()).any():
        at = int(np.argmax(bad))
        raise InputError(f"{name} is {series.iloc[at]} at {index[at]}, but must be a finite number or NaN.")
    values = pd.Series(numbers, index=index, name=name).dropna()
    if values.empty:
        raise InputError(f"{name} has no values.")
    values = drop_repeats(values, name)
    values.attrs = {key: series.attrs[key] for key in _ABOUT_ITS_CLOCK if key in series.attrs}
    return values


def _on_its_wall_clock(series: pd.Series, name: str) -> pd.Series:
    """Without the time zone in its index, which goes to its attrs."""
    index = series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    if index.inferred_type in ("date", "datetime"):  # Also of mixed offsets, which pandas keeps as objects.
        stamps = [pd.Timestamp(time) for time in index]
        times = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
        offsets = np.asarray(pd.to_timedelta([stamp.utcoffset() for stamp in stamps]).total_seconds())
    elif isinstance(index, pd.DatetimeIndex):
        times = index.tz_localize(None)
        offsets = np.asarray((times - index.tz_convert(None)).total_seconds() if index.tz else [np.nan])
    else:
        raise InputError(f"{name} has an index of {index.inferred_type} values, but needs a DatetimeIndex.")
    if times.hasnans:
        raise InputError(f"{name} has NaT in its index, but each value needs a time.")
    own = series.set_axis(times)
    if np.isnan(offsets).any() or times.empty:
        if "clock" in own.attrs:
            own.attrs["clock"] = clock_named(own.attrs["clock"], f"the clock in the attrs of {name}")
        return own.iloc[::-1] if np.sign(np.diff(times.to_numpy()).astype(int)).sum() < 0 else own
    instants = times - pd.to_timedelta(offsets, unit="s")
    place = getattr(getattr(index, "tz", None), "key", "")
    clock = place if "/" in place else clock_of_offsets(times, offsets)
    if clock is None:
        own, clock = own.set_axis(instants), "UTC"
    own.attrs |= {"clock": clock, "clock_origin": "as its index says"}
    return own.iloc[instants.argsort(kind="stable")]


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
