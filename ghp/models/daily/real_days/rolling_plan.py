"""The rolling plan: each morning, take the expected prices and production as certain, and plan anew.

Today follows the same rules as the policy, on the same lattice. Only the worth of what is left tonight
differs: it is the optimum of a linear program over the coming days. That optimum is concave in the stock and
the debt, so each solve gives a plane above it. Deciding against the lowest plane, and solving where that
leads, ends at the best action after a few solves.
"""

import math
from dataclasses import replace

import numpy as np

from ghp.models.daily.decision import Decision, State, decide
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.real_days.foresight import Outlook, Programme
from ghp.models.daily.real_days.horizon import cycle_days, expected_production_mwh
from ghp.models.daily.rules import settle_ppa
from ghp.models.real_days.horizon import expected_path
from ghp.scenario.schema import with_values
from ghp.units import HOURS_PER_DAY

_MOST_PLAN_DAYS = 365
# A plan looks on until no more than this share of a price's departure from its mean is left.
_FADED = 0.02


class RollingPlan:
    def __init__(self, lattice: Lattice) -> None:
        scenario, steps = lattice.scenario, lattice.steps
        self._lattice = lattice
        # A plan that counted on capacity which whole steps cannot use would start its deliveries too late.
        usable = {
            "plant.initial_stock_mwh": 0,
            "plant.tank_mwh": steps.tank * steps.hydrogen_mwh,
            "plant.electrolyser_mw": steps.electrolyser * steps.input_mwh / HOURS_PER_DAY,
            "plant.fuel_cell_mw": steps.fuel_cell * steps.output_mwh / HOURS_PER_DAY,
            "hydrogen.max_sale_mwh": steps.sale_cap * steps.hydrogen_mwh,
        }
        self._usable = replace(lattice, scenario=with_values(scenario, usable))
        self._production_mwh = expected_production_mwh(lattice)
        hydrogen = scenario.hydrogen.persistence if steps.hydrogen_levels > 1 else 0
        persistence = max(abs(scenario.electricity.persistence), abs(hydrogen), _FADED)
        self._days = min(math.ceil(math.log(_FADED, persistence)) + cycle_days(scenario), _MOST_PLAN_DAYS)
        self._guess = np.zeros((1, steps.tank + 1))

    def decide(self, state: State) -> Decision:
        lattice, steps = self._lattice, self._lattice.steps
        settled = np.array([settle_ppa(lattice, state.day, owed) for owed in range(state.owed_units + 1)])
        short_mwh, owed_mwh = settled.T[:, :, None] * steps.unit_mwh
        stock_mwh = np.arange(steps.tank + 1) * steps.hydrogen_mwh
        penalty = short_mwh * lattice.scenario.ppa.penalty
        outlook = self._outlook(state)
        if not len(outlook.production_mwh):
            return decide(lattice, state, np.zeros_like(stock_mwh) - penalty)

        programme = Programme(self._usable, state.day + 1, outlook)
        later = np.full((len(owed_mwh), len(stock_mwh)), np.inf)
        # Yesterday's planes only suggest where to solve first.
        decision = decide(lattice, state, self._guess - penalty)
        solved = set()
        while (tomorrow := (decision.next_stock_steps, decision.next_owed_units)) not in solved:
            solved.add(tomorrow)
            stock, owed = tomorrow[0] * steps.hydrogen_mwh, tomorrow[1] * steps.unit_mwh
            plan = programme.solve(stock, owed)
            plane = plan.per_stock_mwh * (stock_mwh - stock) + plan.per_owed_mwh * (owed_mwh - owed)
            later = np.minimum(later, plan.value + plane)
            decision = decide(lattice, state, later - penalty)
        self._guess = later[:1]
        return decision

    def _outlook(self, state: State) -> Outlook:
        scenario = self._lattice.scenario
        production = self._production_mwh[state.day : state.day + self._days]
        return Outlook(
            expected_path(scenario.electricity, state.electricity_price, len(production)),
            expected_path(scenario.hydrogen, state.hydrogen_price, len(production)),
            production,
        )
