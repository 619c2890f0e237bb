"""The arithmetic of an investment, for many cases at once. Money is real, and a year's cash comes at its end.

With a(r, n) the present value of 1 EUR a year for n years, a part that costs I and lasts L years costs
I / a(r, L) a year. It is bought again whenever it wears out. If it has m years left when the project ends, it
is then worth the yearly costs that it spares: I a(r, m) / a(r, L). So over a project of N years

    NPV(r) = (profit - annualised cost(r)) a(r, N).

The annualised cost rises with r. NPV(r) therefore has one root at most, however often the cash changes sign.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import exprel

from ghp.models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Asset:
    investment: Floats  # [case], EUR
    fixed_om: float  # share of the investment, each year
    life_years: int


def annuity_factor(rate: ArrayLike, years: int) -> Floats:
    """(1 - (1 + rate) ** -years) / rate, in a form that also holds at and near a rate of 0."""
    growth = np.log1p(rate)
    factor: Floats = years * exprel(-years * growth) / exprel(growth)
    return factor


def total_investment(assets: Sequence[Asset]) -> Floats:
    total: Floats = np.sum([asset.investment for asset in assets], axis=0)
    return total


def annualised_cost(assets: Sequence[Asset], rate: ArrayLike) -> Floats:
    """Capital and fixed O&M, in EUR a year."""
    capital = sum(asset.investment / annuity_factor(rate, asset.life_years) for asset in assets)
    return capital + _upkeep(assets)


def net_present_value(profit: Floats, assets: Sequence[Asset], rate: float, years: int) -> Floats:
    """Of a project that earns `profit` a year before its fixed costs."""
    return (profit - annualised_cost(assets, rate)) * annuity_factor(rate, years)


def internal_rate(profit: Floats, assets: Sequence[Asset]) -> Floats:
    """The rate at which the NPV is 0. NaN without an investment, or a profit above the O&M."""
    margin, invested = profit - _upkeep(assets), total_investment(assets)
    exists = (margin > 0) & (invested > 0)

    def shortfall(rate: Floats, earned: Floats, *investments: Floats) -> Floats:
        unsettled = [replace(asset, investment=part) for asset, part in zip(assets, investments, strict=True)]
        return annualised_cost(unsettled, rate) - earned

    # A euro of capital costs between r and 1 + r a year, so the root lies between this less 1, and this.
    simple_return = margin[exists] / invested[exists]
    rates = np.full(profit.shape, np.nan)
    with np.errstate(over="ignore"):
        rates[exists] = find_root(
            shortfall,
            (np.maximum(simple_return / 2, 1e-15) - 1, 2 * simple_return),
            args=(profit[exists], *(asset.investment[exists] for asset in assets)),
            tolerances={"xatol": 1e-13},
        ).x
    return rates


def cash_flows(profit: Floats, assets: Sequence[Asset], rate: float, years: int) -> Floats:
    """[case, year 0 to `years`], not discounted. `rate` values the life that remains at the end."""
    flows = np.zeros((len(profit), years + 1))
    flows[:, 1:] = (profit - _upkeep(assets))[:, None]
    for asset in assets:
        life = asset.life_years
        flows[:, 0:years:life] -= asset.investment[:, None]
        flows[:, years] += asset.investment * annuity_factor(rate, -years % life) / annuity_factor(rate, life)
    return flows


def payback_years(profit: Floats, assets: Sequence[Asset], rate: float, years: int) -> Floats:
    """When the running total of cash, discounted at `rate`, reaches 0 for good. NaN if it never does."""
    discount = (1 + rate) ** -np.arange(years + 1.0)
    running = np.cumsum(cash_flows(profit, assets, rate, years) * discount, axis=1)
    margin = profit - _upkeep(assets)
    behind = running < -1e-12 * total_investment(assets)[:, None]
    last_behind = np.where(behind, np.arange(years + 1), 0).max(axis=1)
    owed = -running[np.arange(len(profit)), last_behind]
    with np.errstate(divide="ignore", invalid="ignore"):
        # Income is spread over its year. The remaining life comes only at the very end.
        part_of_year = np.clip(owed * (1 + rate) / (margin * discount[last_behind]), 0, 1)
    return np.where((margin > 0) & ~behind[:, -1], last_behind + part_of_year, np.nan)


def _upkeep(assets: Sequence[Asset]) -> Floats:
    upkeep: Floats = np.sum([asset.investment * asset.fixed_om for asset in assets], axis=0)
    return upkeep
