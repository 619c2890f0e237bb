"""The model's laws, fitted to daily series."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError

Floats = NDArray[np.float64]

FEWEST_PAIRS = 10
FEWEST_DAYS_A_MONTH = 10
BINS = 30


@dataclass(frozen=True)
class PriceLaw:
    """p[t] - mean = persistence × (p[t-1] - mean) + a normal shock of deviation `volatility`."""

    mean: float
    persistence: float
    volatility: float

    @property
    def spread(self) -> float:
        """The standard deviation of the price in the long run."""
        return float(self.volatility / np.sqrt(1 - self.persistence**2))


def consecutive(days: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Yesterday's and today's value, on each day that has both."""
    yesterday = days.shift(freq="D").reindex(days.index).dropna()
    return yesterday, days[yesterday.index]


def regress(days: pd.Series) -> tuple[float, pd.Series]:
    """The least-squares slope of each day on the day before, and the shocks that remain."""
    yesterday, today = (values - values.mean() for values in consecutive(days))
    is_constant = np.ptp(yesterday) <= 1e-9 * days.abs().max()
    slope = 0.0 if is_constant else float((yesterday * today).sum() / (yesterday**2).sum())
    return slope, today - slope * yesterday


def fit_prices(days: pd.Series, noun: str) -> PriceLaw:
    pairs = len(consecutive(days)[0])
    if pairs < FEWEST_PAIRS:
        raise InputError(
            f"the {noun} have {pairs} pairs of consecutive days, but a fit needs {FEWEST_PAIRS} or more, "
            "and a year to be of much use."
        )
    persistence, shocks = regress(days)
    if abs(persistence) >= 0.9999:
        raise InputError(
            f"the {noun} have a persistence of {persistence:.4f}, but the model needs one between -1 and 1: "
            "they do not return to a mean. Give a longer period, or one without a trend."
        )
    return PriceLaw(float(days.mean()), persistence, float(shocks.std(ddof=2)))


def by_month(days: pd.Series, noun: str) -> list[Floats]:
    """The values of each calendar month, January first."""
    months = [days.to_numpy()[pd.DatetimeIndex(days.index).month == month] for month in range(1, 13)]
    short = [
        f"{calendar.month_name[number]} has {len(values)}"
        for number, values in enumerate(months, 1)
        if len(values) < FEWEST_DAYS_A_MONTH
    ]
    if short:
        raise InputError(
            f"each month needs {FEWEST_DAYS_A_MONTH} or more days of {noun}, but {', '.join(short)}. "
            "Give a whole year, and several if you can."
        )
    return months


def fit_weibull(days: pd.Series) -> tuple[list[float], list[float]]:
    """Each month's shape and scale by maximum likelihood, with location 0."""
    from scipy import stats

    shapes, scales = [], []
    for number, speeds in enumerate(by_month(days, "wind"), 1):
        moving = speeds[speeds > 0]
        if moving.size == 0 or np.ptp(moving) < 1e-3:
            raise InputError(
                f"the wind is {speeds.max():g} m/s or calm throughout {calendar.month_name[number]}, "
                "to which no Weibull law can be fitted."
            )
        # A Weibull law never gives 0, so a calm day counts as slower than any that was measured.
        calm = np.full(speeds.size - moving.size, moving.min())
        observed = stats.CensoredData(moving, left=calm) if calm.size else moving
        shape, _, scale = stats.weibull_min.fit(observed, 2.5, floc=0, scale=moving.mean())
        shapes.append(float(shape))
        scales.append(float(scale))
    return shapes, scales


def bin_means(values: Floats) -> Floats:
    """The means of up to BINS equally likely bins, from low to high. They keep the mean of the values."""
    count = min(BINS, len(values))
    running = np.concatenate([[0], np.cumsum(np.sort(values))])
    at_edges = np.interp(np.linspace(0, len(values), count + 1), np.arange(len(running)), running)
    return np.asarray(np.diff(at_edges) * count / len(values))
