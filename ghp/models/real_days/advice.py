"""What an operator knows in the morning, and what a model advises."""

import datetime
from dataclasses import dataclass

from ghp.models.real_days.replay import RealDays


@dataclass(frozen=True)
class Morning:
    today: RealDays
    stock_mwh: float
    owed_mwh: float
    ppa_age_days: int  # since a PPA window began
    sales_age_days: int  # since a sale cycle began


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
    owed_mwh: float  # left of this window; on its last day, what is penalised
    offtake_short_mwh: float
    penalties_eur: float
    profit_eur: float
    marginal_value: float | None
    marginal_value_per_kg: float | None
    # Where the decision turns, all else as today
    buy_below: float | None
    store_below: float | None
    generate_above: float | None
    sell_hydrogen_above: float | None
    notes: tuple[str, ...]  # what was assumed and rounded
