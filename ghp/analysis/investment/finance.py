"""Present value, internal rate and payback of cash by [case, year from 0]."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import exprel

from ghp.models.arrays import Floats, Ints

# In the logarithm of 1 + rate. They reach rates of nearly -100%, and far beyond any that is real.
_STRIDES = np.geomspace(1e-3, 36, 60)


def annuity_factor(rate: float, years: ArrayLike) -> Floats:
    """(1 - (1 + rate) ** -years) / rate, in a form that also holds at and near a rate of 0."""
    growth, span = np.log1p(rate), np.asarray(years)
    factor: Floats = span * exprel(-span * growth) / exprel(growth)
    return factor


def discounted(cash: Floats, rate: float) -> Floats:
    return cash * (1 + rate) ** -np.arange(cash.shape[-1], dtype=float)


def present_value(cash: Floats, rate: float) -> Floats:
    value: Floats = discounted(cash, rate).sum(axis=-1)
    return value


def internal_rate(cash: Floats, near: float) -> Floats:
    """A rate at which the present value is 0. NaN if there is none, or nothing is paid in year 0.

    Cash that changes sign more than once can have several. This is the first above `near` if the present
    value is positive there, and else the first below it, so that the two never disagree on a project.
    """

    def value(growth: Floats, cases: Ints) -> Floats:
        exponents = -growth[:, None] * np.arange(cash.shape[1])
        # Scaled, which keeps the sign and cannot overflow.
        scaled: Floats = (cash[cases] * np.exp(exponents - exponents.max(axis=1, keepdims=True))).sum(axis=1)
        return scaled

    side = np.where(present_value(cash, near) >= 0, 1, -1)
    start = np.log1p(near)
    inner, outer = start - side * 1e-9, np.full(len(cash), np.nan)
    searching = np.flatnonzero(cash[:, 0] < 0)
    for stride in _STRIDES:
        growth = start + side[searching] * stride
        crossed = side[searching] * value(growth, searching) < 0
        outer[searching[crossed]], inner[searching[~crossed]] = growth[crossed], growth[~crossed]
        searching = searching[~crossed]
    found = np.flatnonzero(np.isfinite(outer))
    bracket = np.minimum(inner, outer)[found], np.maximum(inner, outer)[found]
    rates = np.full(len(cash), np.nan)
    rates[found] = np.expm1(find_root(value, bracket, args=(found,), tolerances={"xatol": 1e-13}).x)
    return rates


def payback_years(income: Floats, outlays: Floats) -> Floats:
    """When the running total reaches 0 for good; NaN if it never does.

    Income is spread over its year, and outlays fall at its end.
    """
    running = np.cumsum(income + outlays, axis=1)
    behind = running < -1e-12 * np.abs(outlays).sum(axis=1, keepdims=True)
    cases, last_year = np.arange(len(running)), running.shape[1] - 1
    last_behind = np.where(behind, np.arange(last_year + 1), 0).max(axis=1)
    owed, coming = -running[cases, last_behind], income[cases, np.minimum(last_behind + 1, last_year)]
    part_of_year = np.clip(owed / np.where(coming > 0, coming, np.inf), 0, 1)
    return np.where((income > 0).any(axis=1) & ~behind[:, -1], last_behind + part_of_year, np.nan)
