"""Weigh each case's operating profit against the cost of its equipment."""

import json
import os
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr
from rich.console import Console
from rich.progress import track

from ghp.analysis.investment import finance
from ghp.analysis.investment.alternatives import (
    can_sell_hydrogen,
    hydrogen_price_for,
    is_farm_alone,
    without_storage,
)
from ghp.analysis.investment.cases import DAYS_PER_YEAR, USABLE, Cases, ratio
from ghp.analysis.investment.caveats import caveats
from ghp.analysis.investment.costs import Costs, Part, cost_values, load_costs
from ghp.analysis.investment.profit_cache import ProfitCache
from ghp.analysis.investment.variables import INVESTMENT_VARIABLES
from ghp.errors import InputError, warn
from ghp.models.arrays import Floats
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.schema import Scenario
from ghp.units import KWH_PER_KG

_KW_PER_MW = 1000
# Two solves of `horizon.end=ongoing` may differ by this much although their plants earn the same.
_SAME_EUR, _SAME_SHARE = 0.02, 2e-7

Figures = dict[str, Floats]
Item = TypeVar("Item")


def invest(
    results: xr.Dataset,
    *overrides: str,
    breakeven: bool = False,
    config_dir: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """The results, with each case's costs, net profit, NPV, IRR, payback and cost of hydrogen added.

    The overrides set the costs, as in `invest(results, "costs=cavern", "costs.discount_rate=0.05")`.
    `breakeven` adds the hydrogen price at which the storage would pay, which takes several solves a case.
    A figure is NaN where there is none, and for a case that is not done.
    """
    investment = appraise(results, load_costs(overrides, config_dir), breakeven)
    for caveat in investment.attrs["caveats"].splitlines():
        warn(caveat)
    return investment


def appraise(results: xr.Dataset, costs: Costs, breakeven: bool = False) -> xr.Dataset:
    """As `invest`, with the caveats in the attribute alone."""
    _check(results)
    # The status is read first, so that a sweep that is still running has stored all that it calls done.
    cases = Cases(results.assign(status=results["status"].compute()))
    scenarios, done, stored = cases.scenarios, cases.done, cases.stored
    if not done.any():
        raise InputError("no case of these results is done yet. Run the sweep first.")
    unfinished = f"{(~done).sum():,} of {done.size:,} cases are pending or failed, and get no figures."
    cautions = [*([] if done.all() else [unfinished]), *caveats(cases, costs, load_costs())]
    to_year = DAYS_PER_YEAR / cases.value("horizon.days")
    profit = stored("expected_profit")
    storage, farm = _assets(cases, costs)
    cache = ProfitCache()
    baseline = _baselines(scenarios, profit, cache)
    figures = {
        "baseline_profit": baseline * to_year,
        **_returns("plant", profit * to_year, [*storage, farm], costs),
        **_returns("storage", (profit - baseline) * to_year, storage, costs),
    }
    if breakeven:
        targets = baseline + figures["storage_annualised_cost"] / to_year
        pairs = _progress(list(zip(scenarios, targets, strict=True)), "Break-even prices")
        prices = np.array([hydrogen_price_for(scenario, target, cache) for scenario, target in pairs])
        figures["breakeven_hydrogen_price"] = prices
        figures["breakeven_hydrogen_price_per_kg"] = prices * KWH_PER_KG / _KW_PER_MW
    # A case that was not simulated has no volume, unless it can have no sales.
    sold = np.where([can_sell_hydrogen(scenario) for scenario in scenarios], stored("hydrogen_sold"), 0)
    figures |= _hydrogen_cost(figures, sold * to_year, stored("profit_hydrogen") * to_year)
    gain, cost = figures["storage_operating_profit"], figures["storage_annualised_cost"]
    figures["breakeven_cost_fall"] = 1 - ratio(np.where(gain >= 0, gain, np.nan), cost)
    attrs = {"costs": json.dumps(cost_values(costs)), "caveats": "\n".join(cautions)}
    added = {
        name: cases.spread(figures[name]).assign_attrs(about.attrs)
        for name, about in INVESTMENT_VARIABLES.items()
        if name in figures
    }
    return cases.results.drop_vars(INVESTMENT_VARIABLES, errors="ignore").assign(added).assign_attrs(attrs)


def _check(results: object) -> None:
    if not isinstance(results, xr.Dataset) or not {"status", "expected_profit"} <= results.variables.keys():
        raise InputError(
            "invest takes the Dataset of ghp.run_sweep or ghp.open_results, with its `status` and "
            f"`expected_profit`, but this {type(results).__name__} is none."
        )
    if (version := results.attrs.get("model_version", MODEL_VERSION)) != MODEL_VERSION:
        raise InputError(
            f"these results are from version {version} of the model, and cannot be set against a farm "
            f"without storage from version {MODEL_VERSION}. Run the sweep again."
        )


def _assets(cases: Cases, costs: Costs) -> tuple[list[finance.Asset], finance.Asset]:
    """The storage's parts, and the farm."""

    def asset(part: Part, size: Floats) -> finance.Asset:
        return finance.Asset(size * _KW_PER_MW * part.investment, part.fixed_om, part.life_years)

    storage = map(asset, (costs.electrolyser, costs.tank, costs.fuel_cell), map(cases.value, USABLE))
    return list(storage), asset(
        costs.wind_farm, cases.value("turbine.count") * cases.value("turbine.rated_mw")
    )


def _baselines(scenarios: Sequence[Scenario], profit: Floats, cache: ProfitCache) -> Floats:
    cases = _progress(list(zip(scenarios, profit, strict=True)), "Farm without storage")
    alone = np.array(
        [own if is_farm_alone(case) else cache.profit(without_storage(case)) for case, own in cases]
    )
    return np.where(np.isclose(alone, profit, rtol=_SAME_SHARE, atol=_SAME_EUR), profit, alone)


def _returns(scope: str, profit: Floats, assets: Sequence[finance.Asset], costs: Costs) -> Figures:
    rate, years = costs.discount_rate, costs.project_years
    cost = finance.annualised_cost(assets, rate)
    return {
        f"{scope}_investment": finance.total_investment(assets),
        f"{scope}_operating_profit": profit,
        f"{scope}_annualised_cost": cost,
        f"{scope}_net_profit": profit - cost,
        f"{scope}_npv": finance.net_present_value(profit, assets, rate, years),
        f"{scope}_irr": finance.internal_rate(profit, assets),
        f"{scope}_payback": finance.payback_years(profit, assets, 0, years),
        f"{scope}_discounted_payback": finance.payback_years(profit, assets, rate, years),
    }


def _hydrogen_cost(figures: Figures, sold_mwh: Floats, revenue: Floats) -> Figures:
    kilograms = sold_mwh * _KW_PER_MW / KWH_PER_KG
    given_up = np.where(sold_mwh == 0, 0, revenue) - figures["storage_operating_profit"]
    return {
        "hydrogen_sold_yearly": kilograms,
        "income_given_up": given_up,
        "lcoh": ratio(figures["storage_annualised_cost"] + given_up, kilograms),
    }


def _progress(items: Sequence[Item], doing: str) -> Iterable[Item]:
    console = Console(stderr=True)
    shown = console.is_terminal and not console.is_jupyter
    return track(items, doing, console=console, transient=True, disable=not shown)
