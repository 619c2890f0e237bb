"""Solve a scenario on its record."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.horizon_end import settle
from ghp.models.hourly.induction import Induction
from ghp.models.hourly.record.seasons import Calendar, calendar_of
from ghp.models.interface import Figures, Policy
from ghp.models.price_chain import PriceChain
from ghp.models.real_days.prices import at_price
from ghp.scenario.schema import Scenario

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False)
class HourlyPolicy(Policy):
    rounds: int = field(repr=False)  # of the horizon, until its gain had settled
    induction: Induction = field(repr=False)

    @property
    def hydrogen(self) -> PriceChain:
        return self.induction.hydrogen

    def simulate(self) -> Figures:
        from ghp.models.hourly.figures import figures_of

        return figures_of(self)

    def simulate_year(self, history: int = 0) -> "xr.Dataset":
        """One simulated horizon, slot by slot: the first year of that history in `ghp.simulate`."""
        from ghp.models.hourly.simulation import one_year

        if isinstance(history, bool) or not isinstance(history, int | np.integer) or not 0 <= history < 2**62:
            raise InputError(f"history is {history!r}, but must be a whole number, 0 or more.")
        return one_year(self, int(history))

    def values_after(self, day: int) -> Floats:
        """Expected later profit in EUR at the end of `day`, after its sales.

        Days count from 1. The axes are [day of its pool, hydrogen level, off or on, stock level], and the
        third has one entry if starts are free. Under `horizon.end=ongoing` only differences have meaning.
        Going through the days in order is fastest.
        """
        if not 1 <= day <= self.induction.days:
            raise InputError(f"day is {day}, but must be from 1 to {self.induction.days}.")
        return self._after(day - 1, self.induction.chances(day - 1))

    def scores(self, price: Floats, production_mw: Floats) -> Floats:
        """[day, 4], for any days that are given as [day, step]."""
        return self.induction.ranking.scores(price, production_mw)

    def tonight(self, day: int, scores: Floats, hydrogen_price: float | None = None) -> Floats:
        """[state, level]: the values after any day with these scores. Here days count from 0."""
        values = self._after(day, self.induction.chances(day, scores[None]))[0]
        levels = self.hydrogen.levels
        return at_price(values, levels, float(levels.mean()) if hydrogen_price is None else hydrogen_price)

    def _after(self, day: int, chances: Floats) -> Floats:
        layout = self.induction.layout
        spare, values = np.empty((2, len(chances), *layout.day_shape))
        with self.induction.holding(day):
            self.induction.expect(day, chances, spare, values)
        return np.array(values[..., : layout.top + 1])


def solve_calendar(
    scenario: Scenario, calendar: Calendar | None = None, threads: int = 1, tank_steps: int | None = None
) -> HourlyPolicy:
    """On the scenario's own horizon, or on any days."""
    induction = Induction(scenario, calendar or calendar_of(scenario), threads, tank_steps)
    layout, start = induction.layout, induction.known.position_of(scenario.plant.initial_stock_mwh)

    def from_start(gain: Floats) -> float:
        by_level = np.einsum("h,hk->k", induction.hydrogen.stationary, gain[:, :, 0].mean(axis=0))
        return float(np.interp(start, np.arange(layout.top + 1), by_level))

    # Where the stock cannot rise, waiting for fuller tanks to drain would take many rounds.
    reachable = (layout.top if scenario.plant.electrolyser_mw else math.ceil(start)) + 1
    shape = (len(induction.pool(0)), layout.hydrogen_levels, layout.states, layout.top + 1)
    profit, rounds = settle(scenario.horizon, induction.run, shape, from_start, reachable)
    return HourlyPolicy(scenario, profit, rounds, induction)
