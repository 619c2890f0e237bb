"""What an operator knows in the morning, and what a model advises."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ghp.models.real_days.replay import Ledger, RealDays
from ghp.scenario.schema import Scenario
from ghp.units import KG_PER_MWH

if TYPE_CHECKING:
    import pandas as pd

_SUMS = {
    "deliver_mwh": "energy_delivered",
    "sell_mwh": "energy_sold",
    "buy_mwh": "energy_bought",
    "curtail_mwh": "energy_curtailed",
    "electrolyse_mwh": "energy_electrolysed",
    "generate_mwh": "energy_generated",
    "make_hydrogen_mwh": "hydrogen_made",
    "use_hydrogen_mwh": "hydrogen_used",
    "sell_hydrogen_mwh": "hydrogen_sold",
    "offtake_short_mwh": "offtake_shortfall",
    "penalties_eur": "profit_penalties",
    "profit_eur": "profit",
}


@dataclass(frozen=True)
class Morning:
    today: RealDays
    stock_mwh: float
    owed_mwh: float
    ppa_age_days: int  # since a PPA window began
    sales_age_days: int  # since a sale cycle began
    running: bool  # the electrolyser, in the hour before
    days_left: int | None  # with today; None for a plant that goes on


@dataclass(frozen=True)
class Advice:
    """Today's best action. Prices and values are in EUR/MWh unless named per kg; None means there is none."""

    date: datetime.date
    # Electricity
    deliver_mwh: float
    sell_mwh: float
    buy_mwh: float
    curtail_mwh: float
    electrolyse_mwh: float
    generate_mwh: float
    # Hydrogen
    make_hydrogen_mwh: float
    make_hydrogen_kg: float
    use_hydrogen_mwh: float
    use_hydrogen_kg: float
    sell_hydrogen_mwh: float
    sell_hydrogen_kg: float
    # Tonight
    stock_mwh: float
    stock_kg: float
    offtake_short_mwh: float
    penalties_eur: float
    profit_eur: float
    marginal_value: float | None
    marginal_value_per_kg: float | None
    sell_hydrogen_above: float | None  # all else as today
    hydrogen_unit: str  # for tables: kg if the user typed kg, else MWh
    notes: tuple[str, ...]  # what was assumed and rounded


@dataclass(frozen=True)
class DayAdvice(Advice):
    """One decision for the whole day."""

    owed_mwh: float  # left of this window; on its last day, what is penalised
    # Where the decision turns, all else as today
    buy_below: float | None
    store_below: float | None
    generate_above: float | None


@dataclass(frozen=True)
class ScheduleAdvice(Advice):
    """A decision for each slot of the day, and for the evening."""

    schedule: pd.DataFrame  # the backtest's ledger, with `stock_value` and the prices to bid
    slot_hours: float
    evening_offtake_mwh: float
    evening_market_mwh: float
    running: bool  # the electrolyser, tonight


def amounts_of(scenario: Scenario, day: Ledger, marginal_value: float | None) -> dict[str, Any]:
    """The fields of `Advice` that follow from one day's ledger."""
    amounts = {field: day[column].sum() for field, column in _SUMS.items()}
    amounts["stock_mwh"] = day["stock"][-1]
    for name in ("make_hydrogen", "use_hydrogen", "sell_hydrogen", "stock"):
        amounts[f"{name}_kg"] = amounts[f"{name}_mwh"] * KG_PER_MWH
    # Without rounding dust, tonight's figures pass as tomorrow's input.
    return {name: round(float(amount), 10) + 0.0 for name, amount in amounts.items()} | {
        "hydrogen_unit": "kg" if scenario.in_kg else "MWh",
        "marginal_value": marginal_value,
        "marginal_value_per_kg": None if marginal_value is None else marginal_value / KG_PER_MWH,
    }
