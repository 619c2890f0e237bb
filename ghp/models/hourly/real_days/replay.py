"""The hourly model's `Replay`."""

import math
from functools import cached_property

import numpy as np

from ghp.errors import warn
from ghp.models.arrays import Floats
from ghp.models.hourly.policy import HourlyPolicy, solve_calendar
from ghp.models.hourly.real_days.horizon import admit_days, dated_calendar, known_days, run_on_days, scores_of
from ghp.models.hourly.real_days.ledger import follow
from ghp.models.hourly.real_days.rolling_plan import RollingPlan
from ghp.models.hourly.record.days import chosen_days, production_mw
from ghp.models.machine import usable_cores
from ghp.models.real_days.horizon import lasting, repeating
from ghp.models.real_days.prices import warn_of_days_beyond
from ghp.models.real_days.replay import Ledger, RealDays, warn_of_other_production
from ghp.scenario.schema import Scenario, with_values
from ghp.units import HOURS_PER_DAY

# Foresight cuts each of the policy's tank steps into this many, or more for this many in all.
_FINER, _LEAST_FINE_STEPS = 8, 512
_MOST_PRICE_RATIO = 1.5


class HourlyReplay:
    def __init__(self, scenario: Scenario, days: RealDays) -> None:
        self._goes_on = scenario.horizon.end == "ongoing"
        beyond = run_on_days(scenario, days.dates[-1].item()) if self._goes_on else 0
        # As for a simulation, the solver is to keep the days' values if it has the memory.
        self._scenario = with_values(lasting(scenario, len(days) + beyond), {"simulation.replications": 1})
        self._days, self._calendar = days, dated_calendar(self._scenario, days.first_day)
        self._warnings = admit_days(self._scenario, self._calendar)
        self._known = known_days(self._scenario, days)
        self._hydrogen_prices = np.nan_to_num(days.hydrogen_price, nan=scenario.hydrogen.mean)
        sale_days = zip(self._hydrogen_prices.tolist(), self._calendar.sale_days, strict=False)
        self._sales = [price if sells else None for price, sells in sale_days]
        self.opening_stock_mwh = scenario.plant.initial_stock_mwh

    def follow_policy(self) -> Ledger:
        return follow(self._scenario, self._known, self._sales, self._tonight)

    def follow_rolling_plan(self) -> Ledger:
        plan = RollingPlan(self._scenario, self._days, self._hydrogen_prices, self._calendar.sale_days)
        return follow(self._scenario, self._known, self._sales, plan.tonight)

    def foresee(self, closing_price: float) -> Ledger:
        """One pass back through the days. A linear program could not honour starts or minimum loads."""
        steps = max(len(self._known.levels) - 1, 1)
        fine = known_days(
            self._scenario, self._days, steps * max(_FINER, math.ceil(_LEAST_FINE_STEPS / steps))
        )
        nights = [np.zeros(fine.shape) + closing_price * fine.levels]
        for day in range(len(self._days) - 1, 0, -1):
            nights.append(fine.back(day, nights[-1], self._sales[day]))
        return follow(self._scenario, fine, self._sales, nights[::-1].__getitem__)

    def expected_profit(self) -> float:
        if not self._goes_on:
            return self._policy.expected_profit
        repeated = repeating(self._scenario, len(self._days))
        policy = solve_calendar(repeated, dated_calendar(repeated, self._days.first_day), usable_cores())
        return policy.expected_profit * len(self._days) / repeated.horizon.days

    def last_stock_values(self) -> Floats:
        return np.asarray(np.diff(self._tonight(len(self._days) - 1)[0]) / np.diff(self._known.levels))

    def give_warnings(self) -> None:
        scenario, days = self._scenario, self._days
        for message in self._warnings:
            warn(message)
        record = chosen_days(scenario)
        # Each real day is set against the record's days of its own month.
        months = [dates.astype("datetime64[M]").astype(int) % 12 for dates in (days.dates, record.dates)]
        weights = np.bincount(months[0], minlength=12)[months[1]] / np.bincount(months[1])[months[1]]
        if not weights.any():
            return
        expected_mw = np.average(production_mw(scenario, record).mean(axis=1), weights=weights)
        warn_of_other_production(
            days.production_mwh.sum(axis=1), np.full(len(days), HOURS_PER_DAY * expected_mw)
        )
        real, expected = days.electricity_price.mean(), np.average(record.price.mean(axis=1), weights=weights)
        if len(days) >= 90 and max(real, expected) > _MOST_PRICE_RATIO * min(real, expected):
            warn(
                f"the price averages {real:,.1f} EUR/MWh, but {expected:,.1f} in the policy's record. The "
                "real prices count, but other record.years or a record.mean_price nearer to them would "
                "probably earn more."
            )
        if scenario.hydrogen.volatility:
            warn_of_days_beyond("hydrogen", days.hydrogen_price, self._policy.hydrogen.levels)

    @cached_property
    def _policy(self) -> HourlyPolicy:
        return solve_calendar(self._scenario, self._calendar, usable_cores())

    @cached_property
    def _scores(self) -> Floats:
        return scores_of(self._policy, self._days)

    def _tonight(self, day: int) -> Floats:
        return self._policy.tonight(day, self._scores[day], self._hydrogen_prices[day])
