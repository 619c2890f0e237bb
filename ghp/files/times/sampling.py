"""How a series is sampled: which times repeat, and how long each value lasts."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError, warn
from ghp.files.times.dates import DAY, HOUR

# Between them, these put their clocks back on the days on which most of the world does.
_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney")
_MOST_CONFLICTS = 0.02


def drop_repeats(series: pd.Series, what: str) -> pd.Series:
    """The series in order, with each time once, but for the hour that a clock change doubles.

    The two values of that hour keep their order. A few times with differing values get their mean, which
    does not depend on the order of the rows.
    """
    series = series.sort_index(kind="stable")
    repeated = series.index.duplicated(keep=False)
    if not repeated.any():
        return series
    groups = series[repeated].groupby(level=0).agg(["min", "max", "mean", "size", "nunique", "first"])
    times = pd.DatetimeIndex(groups.index)
    differs = (groups["max"] - groups["min"] > 1e-9 * groups["max"].abs()).to_numpy()
    # In a file that repeats every row, two equal values are still one hour.
    copies = series.groupby(level=0).size()
    usual = copies.groupby(pd.DatetimeIndex(copies.index).normalize()).transform("median").reindex(times)
    is_second_hour = (differs & (groups["nunique"] == 2)) | (~differs & (groups["size"] >= 2 * usual))
    doubled = _clocks_go_back(times) & np.asarray(is_second_hour)
    if conflicts := int((differs & ~doubled).sum()):
        first = groups[differs & ~doubled].iloc[0]
        found = (
            f"{what} has different values for the same time at {conflicts:,} of {len(copies):,} times, "
            f"first {first['min']:g} and {first['max']:g} at {first.name:%Y-%m-%d %H:%M}."
        )
        if conflicts > max(1, _MOST_CONFLICTS * len(copies)):
            raise InputError(f"{found} Give one series, with the time of day if it has several values a day.")
        warn(f"{found} Each such time gets the mean of its values.")
    second = groups["max"].where(groups["first"] == groups["min"], groups["min"])
    parts = [series[~repeated], groups["mean"][~doubled], groups["first"][doubled], second[doubled]]
    tidy: pd.Series = pd.concat([part for part in parts if len(part)])
    tidy.name = series.name
    return tidy.sort_index(kind="stable")


def _clocks_go_back(times: pd.DatetimeIndex) -> NDArray[np.bool_]:
    noon = times.normalize() + pd.Timedelta(hours=12)
    is_long_day = np.zeros(len(times), dtype=bool)
    for zone in _ZONES:
        elapsed = noon.tz_localize(zone) - (noon - pd.Timedelta(days=1)).tz_localize(zone)
        is_long_day |= elapsed > pd.Timedelta(days=1)
    return is_long_day & np.asarray(times.hour < 4)


def _seconds(index: pd.DatetimeIndex) -> NDArray[np.int64]:
    return index.to_numpy().astype("datetime64[s]").astype(np.int64)


def _steps(gaps: NDArray[np.int64]) -> NDArray[np.float64]:
    """The step in force at each gap between times. It changes only where a new gap persists."""
    gaps = np.where(np.abs(gaps - DAY) <= HOUR, DAY, gaps)  # Days across a clock change.
    gaps = np.where(gaps > 150, (gaps + 30) // 60 * 60, gaps)  # A logger is a few seconds early or late.
    run = np.cumsum(np.diff(gaps, prepend=-1) != 0) - 1
    length = np.bincount(run)[run]
    # Hours and their parts count after most of a day; anything longer could be an outage, and needs a week.
    persists = np.where(gaps <= HOUR, length * gaps >= 0.8 * DAY, (length * gaps >= 7 * DAY) & (length >= 7))
    persists &= gaps <= DAY
    if not persists.any():
        return np.full(len(gaps), float(np.quantile(gaps, 0.4, method="lower")))
    known = pd.Series(np.where(persists, gaps, np.nan))
    steps = known.ffill().bfill().to_numpy()
    # A daily series that goes on in hours may do so with a broken day.
    return np.where((steps == DAY) & (gaps < DAY), known.bfill().fillna(HOUR).to_numpy(), steps)


def durations(index: pd.DatetimeIndex) -> NDArray[np.float64]:
    """The seconds for which each value of a sorted series holds: its step, and never into a gap."""
    distinct, position = np.unique(_seconds(index), return_inverse=True)
    if len(distinct) < 2:
        return np.full(len(index), float(DAY))
    gaps = np.diff(distinct)
    steps = _steps(gaps)
    lasting = np.where(gaps >= 0.95 * steps, steps, gaps)
    return np.append(lasting, lasting[-1])[position]


def usual_step(series: pd.Series) -> float:
    """The step, in seconds, of most of the values."""
    return float(np.median(durations(pd.DatetimeIndex(series.index))))


def steps_in_words(series: pd.Series) -> str:
    """Such as '1 hour, then 15 minutes from 2025-10-01'."""
    distinct = pd.DatetimeIndex(series.index.unique())
    if len(distinct) < 2:
        return "one value"
    steps = _steps(np.diff(_seconds(distinct)))
    changes = np.flatnonzero(np.diff(steps)) + 1
    later = [f"{in_words(steps[at])} from {distinct[at]:%Y-%m-%d}" for at in changes[:3]]
    return ", then ".join([in_words(steps[0]), *later, *["others"] * (len(changes) > 3)])


def in_words(seconds: float) -> str:
    size, noun = next(
        (size, noun)
        for size, noun in ((DAY, "day"), (HOUR, "hour"), (60, "minute"), (1, "second"))
        if seconds % size == 0
    )
    return f"{seconds / size:g} {noun}{'' if seconds == size else 's'}"
