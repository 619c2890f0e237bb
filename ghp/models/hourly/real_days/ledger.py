"""A strategy's slots, under the names and in the MWh of every backtest."""

from collections.abc import Callable, Sequence

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.hourly.known_days import KnownDays
from ghp.models.real_days.replay import Ledger, with_profit
from ghp.scenario.schema import Scenario

_FROM_MW = {
    "energy_delivered": "delivered",
    "energy_sold": "sold",
    "energy_bought": "bought",
    "energy_bought_in": "bought_in",
    "energy_curtailed": "curtailed",
    "energy_electrolysed": "electrolyser",
    "energy_generated": "fuel_cell",
    "ppa_shortfall": "ppa_shortfall",
}
_KEPT = (
    "hydrogen_green",
    "hydrogen_sold",
    "hydrogen_delivered",
    "offtake_shortfall",
    "stock",
    "running",
    "starts",
)


def follow(
    scenario: Scenario, days: KnownDays, sales: Sequence[float | None], tonight: Callable[[int], Floats]
) -> Ledger:
    """Live through the days, each at its best against the values that `tonight` gives for its end."""
    stock, running, rows = scenario.plant.initial_stock_mwh, False, []
    for day, sale in enumerate(sales):
        rows.append(row := days.forward(day, tonight(day), sale, stock, running))
        stock, running = row["stock"][-1], row["electrolyser"][-1] > 0
    return ledger_of(scenario, {name: np.array([row[name] for row in rows]) for name in rows[0]})


def ledger_of(scenario: Scenario, slots: dict[str, Floats]) -> Ledger:
    energies = {name: slots[power] * scenario.grid.slot_hours for name, power in _FROM_MW.items()}
    return with_profit(
        energies
        | {"hydrogen_made": slots["hydrogen_made"]}
        | {"hydrogen_used": energies["energy_generated"] / scenario.plant.fuel_cell_efficiency}
        | {name: slots[name] for name in _KEPT}
        | {name: cash for name, cash in slots.items() if name.startswith("profit_")}
    )
