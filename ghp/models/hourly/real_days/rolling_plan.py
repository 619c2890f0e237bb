"""The rolling plan: each morning, take a forecast of the coming weeks as certain, and plan anew.

The forecast is the days seen so far, latest first: tomorrow is like today, and the day after like yesterday.
A mean profile would have no spikes and no calms, and so would keep nothing in store for them.
"""

import numpy as np

from ghp.models.arrays import Bools, Floats
from ghp.models.hourly.known_days import KnownDays
from ghp.models.hourly.real_days.horizon import cycle_days, slots_of
from ghp.models.hourly.record.days import chosen_days, in_slots, production_mw
from ghp.models.hourly.record.seasons import places_of
from ghp.models.real_days.horizon import expected_path
from ghp.models.real_days.replay import RealDays
from ghp.scenario.schema import Scenario

_TURNOVERS, _FEWEST_PLAN_DAYS, _MOST_PLAN_DAYS = 3, 14, 365


class RollingPlan:
    def __init__(self, scenario: Scenario, days: RealDays, hydrogen_prices: Floats, sale_days: Bools) -> None:
        self._hydrogen, self._hydrogen_prices, self._sale_days = scenario.hydrogen, hydrogen_prices, sale_days
        self._reach = min(max(_TURNOVERS * cycle_days(scenario), _FEWEST_PLAN_DAYS), _MOST_PLAN_DAYS)
        earlier = _days_before(scenario, days.dates[0], self._reach)
        self._first = len(earlier[0])
        price, production = map(np.concatenate, zip(earlier, slots_of(scenario, days), strict=True))
        self._days = KnownDays(scenario, price, production)

    def tonight(self, today: int) -> Floats:
        """[state, level]: what the best plan for the forecast earns from tonight on."""
        sells, seen = self._sale_days[today + 1 :][: self._reach], self._first + today + 1
        prices = expected_path(self._hydrogen, self._hydrogen_prices[today], len(sells))
        values = np.zeros(self._days.shape)
        for ahead in reversed(range(len(sells))):
            values = self._days.back(seen - 1 - ahead % seen, values, prices[ahead] if sells[ahead] else None)
        return values


def _days_before(scenario: Scenario, first_day: np.datetime64, count: int) -> tuple[Floats, Floats]:
    """What the operator has seen on the first morning: the record's latest past days of those dates."""
    record = chosen_days(scenario)
    past = places_of(record.dates[record.dates < first_day])
    latest = {place: row for row, place in enumerate(past.tolist())}
    rows = [
        latest[place] for place in places_of(first_day + np.arange(-count, 0)).tolist() if place in latest
    ]
    return in_slots(scenario, record.price)[rows], in_slots(scenario, production_mw(scenario, record))[rows]
