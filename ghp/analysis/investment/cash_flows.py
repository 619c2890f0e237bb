"""Each case's cash, by item and year. Every figure of an investment is read from this table.

Money is real. Year 0 is the day of paying, and all later cash comes at the end of its year.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ghp.analysis.investment.cases import Operation
from ghp.analysis.investment.costs import FARM_PARTS, STORAGE_PARTS, Costs, Part, Stack
from ghp.analysis.investment.finance import annuity_factor
from ghp.models.arrays import Floats

# Received is positive. In the order of the table's columns.
ITEMS = {
    "investment": "All parts, when new",
    "grant": "costs.grant",
    "hydrogen_sales": "To the offtake and the market, with a new stack",
    "green_premium": "rfnbo.premium, with a new stack",
    "wear": "What those two lose to the stack's degradation",
    "support": "costs.support_per_kg on the hydrogen sold",
    "power_sold": "Market and PPA, less the PPA's penalties. For the storage: the change in those",
    "power_bought": "From the grid, with the buy premium",
    "offtake_penalties": "For hydrogen that was not delivered",
    "running_costs": "Starts, and plant.variable_cost",
    "unsplit_gain": "All that the storage's operation adds, for a case that was not simulated",
    "fixed_om": "Upkeep of the parts",
    "variable_om": "costs.wind_farm.variable_om",
    "fixed_yearly": "costs.fixed_yearly",
    "stacks": "New stacks",
    "replacements": "Parts that are bought again",
    "salvage": "The life that parts have left after the last year. It is a value, and no cash",
}
OPERATING_ITEMS = tuple(ITEMS)[list(ITEMS).index("hydrogen_sales") : list(ITEMS).index("fixed_om")]
_SIMULATED_ITEMS = ("hydrogen_sales", "green_premium", "power_bought", "offtake_penalties", "running_costs")
_HOURS_OF_DEGRADATION = 1000
_NEARLY = 1e-9


@dataclass(frozen=True, eq=False)
class CashFlows:
    items: Mapping[str, Floats]  # [case, year], for each of ITEMS
    hydrogen_kg: Floats  # [case, year], sold. NaN if that is not known

    def total(self, *items: str) -> Floats:
        return sum((self.items[item] for item in items), np.zeros_like(self.hydrogen_kg))

    @property
    def net(self) -> Floats:
        return self.total(*ITEMS)

    def __add__(self, other: "CashFlows") -> "CashFlows":
        items = {item: self.items[item] + other.items[item] for item in ITEMS}
        return CashFlows(items, self.hydrogen_kg + other.hydrogen_kg)


def scopes_of(operation: Operation, costs: Costs) -> dict[str, CashFlows]:
    storage, farm = storage_flows(operation, costs), _farm_flows(operation, costs)
    return {"plant": storage + farm, "storage": storage, "farm": farm}


def storage_flows(operation: Operation, costs: Costs) -> CashFlows:
    """What the storage adds to the cash of the farm alone."""
    items = _equipment(operation, costs, STORAGE_PARTS)
    running = _operating_years(costs)
    # A case without an electrolyser stands for building nothing, which earns no grant and needs no staff.
    built = operation.electrolyser > 0
    items["grant"][:, 0] = costs.grant * built
    items["fixed_yearly"][:, running] = -costs.fixed_yearly * built[:, None]

    for item in _SIMULATED_ITEMS:
        items[item][:, running] = np.nan_to_num(getattr(operation, item))[:, None]
    # The expected profit is exact and its parts are simulated, so one item has to take the difference.
    rest = operation.gain[:, None] - sum(items[item][:, running] for item in _SIMULATED_ITEMS)
    simulated = np.isfinite(operation.hydrogen_sales)[:, None]
    items["power_sold"][:, running] = rest * simulated
    items["unsplit_gain"][:, running] = rest * ~simulated

    lost = _add_stacks(items, operation, costs)
    items["wear"] -= lost * (items["hydrogen_sales"] + items["green_premium"])
    items["power_sold"] -= lost * np.nan_to_num(operation.fuel_cell_income)[:, None]
    sold = np.zeros_like(lost)
    sold[:, running] = operation.hydrogen_kg[:, None] * (1 - lost[:, running])
    supported = slice(running.start, running.start + costs.support_years)
    items["support"][:, supported] = costs.support_per_kg * np.nan_to_num(sold[:, supported])
    return CashFlows(items, sold)


def _farm_flows(operation: Operation, costs: Costs) -> CashFlows:
    items, running = _equipment(operation, costs, FARM_PARTS), _operating_years(costs)
    items["power_sold"][:, running] = operation.baseline[:, None]
    items["variable_om"][:, running] = (
        -costs.wind_farm.variable_om * np.nan_to_num(operation.wind_mwh)[:, None]
    )
    return CashFlows(items, np.zeros_like(items["investment"]))


def _operating_years(costs: Costs) -> slice:
    return slice(costs.build_years + 1, costs.build_years + costs.project_years + 1)


def _equipment(operation: Operation, costs: Costs, parts: tuple[str, ...]) -> dict[str, Floats]:
    """All items, with those filled in that follow from the price of these parts."""
    running = _operating_years(costs)
    items = {item: np.zeros((len(operation.gain), running.stop)) for item in ITEMS}
    for name in parts:
        part: Part = getattr(costs, name)
        price, life = getattr(operation, name) * part.investment, part.life_years
        items["investment"][:, 0] -= price
        items["fixed_om"][:, running] -= part.fixed_om * price[:, None]
        items["replacements"][:, costs.build_years + life : -1 : life] -= price[:, None]
        items["salvage"][:, -1] += price * _share_left(costs, -costs.project_years % life, life)
    return items


def _share_left(costs: Costs, years_left: Floats | int, life_years: Floats | int) -> Floats:
    """A used part is worth the yearly costs that it spares: this share of its price."""
    rate = costs.discount_rate
    return costs.salvage * annuity_factor(rate, years_left) / annuity_factor(rate, life_years)


def _add_stacks(items: dict[str, Floats], operation: Operation, costs: Costs) -> Floats:
    """Enter the new stacks, and return the share of the output that each year loses to wear."""
    stack, running, lost = costs.stack, _operating_years(costs), np.zeros_like(items["stacks"])
    if not (stack.life_hours or stack.degradation):
        return lost
    hours = np.nan_to_num(operation.running_hours)
    some_hours = np.where(hours > 0, hours, 1)
    # Running hours of the electrolyser of each year. A new one comes with its stack.
    age = np.arange(costs.project_years) % costs.electrolyser.life_years
    before, after = np.outer(hours, age), np.outer(hours, age + 1)
    lost[:, running] = (_hours_lost(after, stack) - _hours_lost(before, stack)) / some_hours[:, None]
    if life := stack.life_hours:
        price = operation.electrolyser * stack.investment
        # A stack is bought in the year in which it first runs.
        had, has = (np.ceil(run / life - _NEARLY).clip(1) for run in (before, after))
        items["stacks"][:, running] = -price[:, None] * (has - had)
        hours_left = (has[:, -1] * life - after[:, -1]) * (has[:, -1] > 1)
        items["salvage"][:, -1] += price * _share_left(costs, hours_left / some_hours, life / some_hours)
    return lost


def _hours_lost(hours: Floats, stack: Stack) -> Floats:
    """The integral of the share lost, which rises evenly with each stack's own hours until it is 1."""

    def of_one_stack(age: Floats | float) -> Floats:
        rise = stack.degradation / _HOURS_OF_DEGRADATION
        wearing = np.minimum(age, 1 / rise if rise else np.inf)
        return np.asarray(rise * wearing**2 / 2 + (age - wearing))

    if not stack.life_hours:
        return of_one_stack(hours)
    used_up, age = np.divmod(hours, stack.life_hours)
    return np.asarray(used_up * of_one_stack(stack.life_hours) + of_one_stack(age))
