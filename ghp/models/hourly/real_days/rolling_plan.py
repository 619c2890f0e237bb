"""The rolling plan: each morning, take a forecast of the coming weeks as certain, and plan anew.

The forecast is the days seen so far, latest first: tomorrow is like today, and the day after like yesterday.
A mean profile would have no spikes and no calms, and so would keep nothing in store for them.
"""

import numpy as np

from ghp.models.arrays import Bools, Floats
from ghp.models.hourly.known_days import KnownDays
from ghp.models.hourly.real_days.horizon import cycle_days
from ghp.models.real_days.horizon import expected_path
from ghp.scenario.schema import Scenario

_TURNOVERS, _FEWEST_PLAN_DAYS, _MOST_PLAN_DAYS = 3, 14, 365


def planned_values(
    scenario: Scenario, days: KnownDays, hydrogen_prices: Floats, sale_days: Bools, today: int
) -> Floats:
    """[state, level]: what the best plan for the forecast earns from tonight on."""
    reach = min(max(_TURNOVERS * cycle_days(scenario), _FEWEST_PLAN_DAYS), _MOST_PLAN_DAYS)
    sells = sale_days[today + 1 :][:reach]
    prices = expected_path(scenario.hydrogen, hydrogen_prices[today], len(sells))
    values = np.zeros(days.shape)
    for ahead in reversed(range(len(sells))):
        values = days.back(today - ahead % (today + 1), values, prices[ahead] if sells[ahead] else None)
    return values
