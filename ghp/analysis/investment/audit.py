"""What the figures of `invest` rest on: the cash flows, and how far each assumption moves the NPV."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from ghp.analysis.investment.appraisal import COST_VALUES, costs_of, in_blocks
from ghp.analysis.investment.cases import Cases, Operation, operation_of, ratio
from ghp.analysis.investment.cash_flows import ITEMS, scopes_of, storage_flows
from ghp.analysis.investment.costs import COST_KEYS, STORAGE_PARTS, Costs, cost_title, cost_values, with_costs
from ghp.analysis.investment.finance import present_value
from ghp.analysis.investment.returns import figures_of, storage_npv
from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.units import KG_PER_MWH

SCOPES = ("plant", "storage")
SWING = 0.2
_SWUNG_COSTS = (
    "costs.discount_rate",
    *(f"costs.{part}.investment" for part in (*STORAGE_PARTS, "stack")),
    "costs.electrolyser.fixed_om",
    "costs.fixed_yearly",
    "costs.grant",
    "costs.support_per_kg",
)


def cash_flows(investment: xr.Dataset) -> pd.DataFrame:
    """The cash flows behind `ghp.invest`'s Dataset, in EUR: a row for each finished case, scope and year.

    The columns are the case's coordinates, `scope`, `year`, each item, and their sum `net`.
    """
    return pd.concat(cash_flow_blocks(investment), ignore_index=True)


def cash_flow_blocks(investment: xr.Dataset) -> Iterator[pd.DataFrame]:
    """That table, some cases at a time."""
    for cases, operation, costs in _appraised(investment):
        names = case_columns(cases.results)[cases.done.ravel()]
        for block, part in in_blocks(operation):
            scopes = scopes_of(part, costs)
            # Adding 0 turns -0 into 0.
            columns = {
                item: np.stack([scopes[scope].items[item] for scope in SCOPES], 1) + 0 for item in ITEMS
            }
            columns["net"] = np.stack([scopes[scope].net for scope in SCOPES], 1)
            case, scope, year = np.indices(columns["net"].shape).reshape(3, -1)
            rows = names.iloc[block].iloc[case].reset_index(drop=True)
            yield rows.assign(scope=np.array(SCOPES)[scope], year=year).assign(
                **{name: values.ravel() for name, values in columns.items()}
            )


def case_columns(results: xr.Dataset) -> pd.DataFrame:
    """What names each case, in the order of `ravel`."""
    status = results["status"]
    names = dict.fromkeys([*status.dims, *status.coords])
    columns = {
        name: results[name].broadcast_like(status).transpose(*status.dims).values.ravel() for name in names
    }
    return pd.DataFrame(columns, index=range(status.size))


@dataclass(frozen=True)
class Swing:
    """The storage's NPV with one assumption lower and higher by the share SWING, and all else the same."""

    title: str
    value: float | None  # as assumed, if it is one number
    unit: str  # empty for a share
    npv_if_lower: float
    npv_if_higher: float

    @property
    def width(self) -> float:
        return abs(self.npv_if_higher - self.npv_if_lower)


def swings_of(case: xr.Dataset) -> list[Swing]:
    """For the mean of these cases, the widest first. The plant is run the same at other prices."""
    operation, costs = _average(case)
    values, factors = cost_values(costs), (1 - SWING, 1 + SWING)

    def at_cost(key: str, factor: float) -> float:
        value = values[key] * factor
        limited = value if COST_KEYS[key].unit else min(value, 0.999)
        return float(storage_npv(operation, with_costs(costs, {key: limited}))[0])

    def at_price(factor: float, amount: Floats, *items: str) -> float:
        scaled = {item: getattr(operation, item) * factor for item in items}
        changed = replace(operation, gain=operation.gain + (factor - 1) * amount, **scaled)
        return float(storage_npv(changed, costs)[0])

    swings = [
        Swing(
            cost_title(key), values[key], COST_KEYS[key].unit, *(at_cost(key, factor) for factor in factors)
        )
        for key in _SWUNG_COSTS
    ]
    sales, premium = operation.hydrogen_sales, operation.green_premium
    if np.isfinite(sales[0]):
        power = operation.gain - sales - premium - operation.running_costs - operation.offtake_penalties
        sale_price = float(ratio(sales, operation.hydrogen_kg)[0] * KG_PER_MWH)
        for title, price, amount, items in (
            ("Hydrogen price", sale_price, sales, ["hydrogen_sales"]),
            ("Green premium", None, premium, ["green_premium"]),
            ("Power prices and charges", None, power, ["power_bought", "fuel_cell_income"]),
        ):
            swings.append(
                Swing(title, price, "EUR/MWh", *(at_price(factor, amount, *items) for factor in factors))
            )
    return sorted((swing for swing in swings if swing.width >= 1), key=lambda swing: -swing.width)


def average_figures(case: xr.Dataset) -> dict[str, float]:
    """The figures of a project whose every year is the mean of these cases of `invest`."""
    operation, costs = _average(case)
    salvage = storage_flows(operation, costs).items["salvage"]
    figures = figures_of(operation, costs) | {
        "expected_profit": operation.baseline + operation.gain,
        "hydrogen_sold_yearly": operation.hydrogen_kg,
        "sale_price": ratio(operation.hydrogen_sales, operation.hydrogen_kg),
        "salvage_now": present_value(salvage, costs.discount_rate),
    }
    return {name: float(values[0]) for name, values in figures.items()}


def _average(case: xr.Dataset) -> tuple[Operation, Costs]:
    ((_, operation, costs),) = _appraised(case)
    return Operation(**{name: values.mean(keepdims=True) for name, values in vars(operation).items()}), costs


def _appraised(investment: xr.Dataset) -> Iterator[tuple[Cases, Operation, Costs]]:
    """The cases at each set of costs."""
    if not isinstance(investment, xr.Dataset) or "baseline_profit" not in investment:
        raise InputError("cash flows take the Dataset that ghp.invest gives. Pass it ghp.invest(results).")
    swept = investment[COST_VALUES].sizes if COST_VALUES in investment else {}
    for places in np.ndindex(*swept.values()):
        cases = Cases(investment.isel(dict(zip(swept, places, strict=True))))
        (costs,) = costs_of(cases.results)
        yield cases, operation_of(cases.scenarios, cases.stored, cases.stored("baseline_profit")), costs
