"""Weigh each case's operating profit against the cost of its equipment."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from rich.console import Console
from rich.progress import track

from ghp.analysis.investment.alternatives import baseline_profit, breakeven_price
from ghp.analysis.investment.cases import DAYS_PER_YEAR, Cases, Operation, operation_of, values_of
from ghp.analysis.investment.caveats import caveats, require_simulation
from ghp.analysis.investment.cost_choices import GROUP, CostChoices, load_costs
from ghp.analysis.investment.costs import COST_KEYS, Costs, build_costs, cost_title, cost_values, values_taken
from ghp.analysis.investment.profit_cache import ProfitCache
from ghp.analysis.investment.returns import INVESTMENT_VARIABLES, Figures, figures_of
from ghp.errors import InputError, warn
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.composing.overrides import as_typed
from ghp.store.axes import check_count, dim_of
from ghp.store.cases import warnings_of
from ghp.units import KG_PER_MWH

# The JSON of all cost keys, along the dimensions of swept costs.
COST_VALUES = "cost_values"
# Cases whose cash flows are in memory at once.
_BLOCK = 4000

Item = TypeVar("Item")


def invest(
    results: xr.Dataset,
    *overrides: str,
    breakeven: bool = False,
    config_dir: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """The results, with each case's costs, net profit, NPV, IRR, payback and cost of hydrogen added.

    The overrides set the costs, as in `invest(results, "costs=cavern", "costs.discount_rate=0.05")`.
    One with several values, such as "costs.electrolyser.investment=800,1200", adds a dimension.
    `breakeven` adds the hydrogen price at which the storage would pay, which takes several solves a case.
    A figure is NaN where there is none, and for a case that is not done.
    """
    investment = appraise(results, load_costs(overrides, config_dir), breakeven)
    for message in (*warnings_of(without_costs(investment)), *investment.attrs["caveats"].splitlines()):
        warn(message)
    return investment


def appraise(results: xr.Dataset, choices: CostChoices, breakeven: bool = False) -> xr.Dataset:
    """As `invest`, with the caveats in the attribute alone."""
    _check(results)
    # The status is read first, so that a sweep that is still running has stored all that it calls done.
    cases = Cases(without_costs(results.assign(status=results["status"].compute())))
    if not cases.scenarios:
        raise InputError("no case of these results is done yet. Run the sweep first.")
    check_count({"the results": cases.done.size, "costs": len(choices.combinations)}, "this appraisal")
    cache = ProfitCache()
    profits = list(zip(cases.scenarios, cases.stored("expected_profit").tolist(), strict=True))
    baseline = np.array(
        [baseline_profit(*case, cache) for case in _progress(profits, "Farm without storage")]
    )
    operation = operation_of(cases.scenarios, cases.stored, baseline)
    require_simulation(operation, choices.combinations)

    # The spread of a horizon that is no year says little about a year.
    days = values_of(cases.scenarios, "horizon.days")
    to_year = np.where(abs(days - DAYS_PER_YEAR) <= 1, DAYS_PER_YEAR / days, np.nan)
    shared = {
        "baseline_profit": baseline,
        "bad_year_profit": cases.stored("profit_p10") * to_year,
        "hydrogen_sold_yearly": operation.hydrogen_kg,
    }
    by_costs = [
        shared | _figures(operation, costs) | (_prices(cases, operation, costs, cache) if breakeven else {})
        for costs in choices.combinations
    ]
    cautions = "\n".join(caveats(cases, operation, choices.combinations))
    return _assembled(cases, choices, by_costs).assign_attrs(caveats=cautions)


def without_costs(results: xr.Dataset) -> xr.Dataset:
    """The results as they were before `invest`."""
    swept = [name for name, coord in results.coords.items() if is_cost(coord.attrs.get("key", ""))]
    bare = results.isel({name: 0 for name in swept if name in results.dims})
    return bare.drop_vars([*swept, COST_VALUES, *INVESTMENT_VARIABLES], errors="ignore")


def is_cost(key: str) -> bool:
    return key.partition(".")[0] == GROUP


def costs_of(investment: xr.Dataset) -> list[Costs]:
    """Each set of costs that these cases of `invest` were appraised at."""
    texts = (
        investment[COST_VALUES].values.ravel() if COST_VALUES in investment else [investment.attrs["costs"]]
    )
    return [build_costs(json.loads(text)) for text in dict.fromkeys(texts)]


def in_blocks(operation: Operation) -> Iterator[tuple[slice, Operation]]:
    for start in range(0, len(operation.gain), _BLOCK):
        block = slice(start, start + _BLOCK)
        yield block, operation[block]


def _check(results: object) -> None:
    if not isinstance(results, xr.Dataset) or not {"status", "expected_profit"} <= results.variables.keys():
        raise InputError(
            "invest takes the Dataset of ghp.run_sweep or ghp.open_results, with its `status` and "
            f"`expected_profit`, which this {type(results).__name__} is not."
        )
    if (version := results.attrs.get("model_version", MODEL_VERSION)) != MODEL_VERSION:
        raise InputError(
            f"these results are from version {version} of the model, and cannot be set against a farm "
            f"without storage from version {MODEL_VERSION}. Run the sweep again."
        )


def _figures(operation: Operation, costs: Costs) -> Figures:
    blocks = [figures_of(part, costs) for _, part in in_blocks(operation)]
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _prices(cases: Cases, operation: Operation, costs: Costs, cache: ProfitCache) -> Figures:
    pairs = _progress(list(zip(cases.scenarios, operation.baseline, strict=True)), "Break-even prices")
    prices = np.array([breakeven_price(scenario, baseline, costs, cache) for scenario, baseline in pairs])
    return {"breakeven_hydrogen_price": prices, "breakeven_hydrogen_price_per_kg": prices / KG_PER_MWH}


def _assembled(cases: Cases, choices: CostChoices, by_costs: Sequence[Figures]) -> xr.Dataset:
    coords = {dim_of(key): _coordinate(key, values) for key, values in choices.swept.items()}
    sizes = {dim: coord.size for dim, coord in coords.items()}
    investment = cases.results.assign_coords(coords)
    dims, shape = (*cases.status.dims, *sizes), (*cases.status.shape, *sizes.values())
    for name, about in INVESTMENT_VARIABLES.items():
        if name in by_costs[0]:
            values = cases.spread(np.stack([figures[name] for figures in by_costs], axis=1))
            investment[name] = dims, values.reshape(shape), about.attrs
    if sizes:
        texts = np.array([json.dumps(cost_values(costs)) for costs in choices.combinations], dtype=object)
        attrs = {"units": "1", "long_name": "Costs"}
        investment[COST_VALUES] = tuple(sizes), texts.reshape(*sizes.values()), attrs
        # These two say where the cases lie.
        for name in ("status", "scenario"):
            investment[name] = (
                investment[name].broadcast_like(investment["storage_npv"]).transpose(*dims).copy()
            )
    taken = values_taken(choices.combinations)
    costs = {key: values if len(values) > 1 else values[0] for key, values in taken.items()}
    return investment.assign_attrs(costs=json.dumps(costs))


def _coordinate(key: str, values: list[Any]) -> xr.Variable:
    is_text = key == GROUP or None in values
    labels = np.array(list(map(as_typed, values)), dtype=object) if is_text else np.array(values)
    title, unit = ("Costs", "") if key == GROUP else (cost_title(key), COST_KEYS[key].unit)
    return xr.Variable(dim_of(key), labels, {"key": key, "units": unit or "1", "long_name": title})


def _progress(items: Sequence[Item], doing: str) -> Iterable[Item]:
    console = Console(stderr=True)
    shown = console.is_terminal and not console.is_jupyter
    return track(items, doing, console=console, transient=True, disable=not shown)
