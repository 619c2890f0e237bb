"""The daily model's `Replay`."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.daily.decision import Decision, State, decide
from ghp.models.daily.policy import DailyPolicy, solve_lattice
from ghp.models.daily.real_days.foresight import Outlook, Programme
from ghp.models.daily.real_days.horizon import dated_lattice, expected_production_mwh, run_on_days, values_at
from ghp.models.daily.real_days.ledger import follow, ledger_of
from ghp.models.daily.real_days.rolling_plan import RollingPlan
from ghp.models.real_days.horizon import repeating
from ghp.models.real_days.prices import warn_of_days_beyond
from ghp.models.real_days.replay import Ledger, RealDays, warn_of_other_production
from ghp.models.solving import admit
from ghp.scenario.schema import Scenario


class DailyReplay:
    def __init__(self, scenario: Scenario, days: RealDays) -> None:
        # An ongoing plant plans far past the last day, so that it does not know of it.
        beyond = run_on_days(scenario) if scenario.horizon.end == "ongoing" else 0
        self._lattice = dated_lattice(scenario, days.first_day, len(days) + beyond)
        self._scenario, self._first_day = scenario, days.first_day
        self._days = Outlook(days.electricity_price[:, 0], days.hydrogen_price, days.production_mwh[:, 0])
        self.opening_stock_mwh = self._lattice.steps.initial_stock * self._lattice.steps.hydrogen_mwh

    def follow_policy(self) -> Ledger:
        def choose(state: State) -> Decision:
            return decide(self._lattice, state, self._values_after(state.day))

        return follow(self._lattice, self._days, choose)

    def follow_rolling_plan(self) -> Ledger:
        return follow(self._lattice, self._days, RollingPlan(self._lattice).decide)

    def foresee(self, closing_price: float) -> Ledger:
        lattice = self._lattice
        owed_mwh = lattice.calendar.ppa_units[0] * lattice.steps.unit_mwh
        plan = Programme(lattice, 1, self._days, closing_price).solve(self.opening_stock_mwh, owed_mwh)
        return ledger_of(lattice, self._days, plan)

    def expected_profit(self) -> float:
        if self._scenario.horizon.end == "stop":
            return self._policy.expected_profit
        days = len(self._days.production_mwh)
        repeated = repeating(self._scenario, days)
        lattice = replace(dated_lattice(repeated, self._first_day, repeated.horizon.days), scenario=repeated)
        return solve_lattice(lattice).expected_profit * days / repeated.horizon.days

    def last_stock_values(self) -> Floats:
        without_debt = self._values_after(len(self._days.production_mwh))[0]
        return np.asarray(np.diff(without_debt) / self._lattice.steps.hydrogen_mwh)

    def give_warnings(self) -> None:
        lattice, days = self._lattice, self._days
        admit(lattice.scenario)
        warn_of_days_beyond("electricity", days.electricity_price, lattice.electricity.levels)
        warn_of_days_beyond("hydrogen", days.hydrogen_price, lattice.hydrogen.levels)
        warn_of_other_production(days.production_mwh, expected_production_mwh(lattice))

    @cached_property
    def _policy(self) -> DailyPolicy:
        return solve_lattice(self._lattice)

    def _values_after(self, day: int) -> Floats:
        prices = self._days.electricity_price[day - 1], self._days.hydrogen_price[day - 1]
        return values_at(self._lattice, self._policy.values_after(day), *prices)
