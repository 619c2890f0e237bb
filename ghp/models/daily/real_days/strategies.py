"""The policy and its three yardsticks, on one history."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.daily.decision import Decision, State, decide
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.policy import DailyPolicy, solve_lattice
from ghp.models.daily.real_days.foresight import Outlook, Programme
from ghp.models.daily.real_days.horizon import dated_lattice, run_on_days
from ghp.models.daily.real_days.ledger import Ledger, follow, ledger_of
from ghp.models.daily.real_days.rolling_plan import RollingPlan
from ghp.models.daily.real_days.valuation import values_at
from ghp.scenario.schema import Scenario, with_values

_NO_STORAGE = {
    "plant.tank_mwh": 0,
    "plant.initial_stock_mwh": 0,
    "plant.electrolyser_mw": 0,
    "plant.fuel_cell_mw": 0,
    "hydrogen.sales": "none",
}


@dataclass(frozen=True, eq=False)
class Contest:
    ledgers: dict[str, Ledger]  # by strategy
    opening_stock_mwh: dict[str, float]
    closing_price: float  # EUR/MWh at which a change in stock over the whole period counts
    foresight_without_storage: float  # EUR


def replay_lattice(scenario: Scenario, first_day: date, days: int) -> Lattice:
    """An ongoing plant plans far past the last day, so that it does not know of it."""
    beyond = run_on_days(scenario) if scenario.horizon.end == "ongoing" else 0
    return dated_lattice(scenario, first_day, days + beyond)


def run_strategies(scenario: Scenario, lattice: Lattice, first_day: date, history: Outlook) -> Contest:
    days = len(history.production_mwh)
    bare = replay_lattice(with_values(scenario, _NO_STORAGE), first_day, days)
    policy = solve_lattice(lattice)
    ledgers = {
        "policy": _replay(policy, history),
        "no_storage": _replay(solve_lattice(bare), history),
        "rolling_plan": follow(lattice, history, RollingPlan(lattice).decide),
    }
    closing_price = 0.0
    if scenario.horizon.end == "ongoing" and lattice.steps.tank:
        # The median passes over the first steps, which are worth a penalty if a delivery is near.
        last = _values(policy, days, history.electricity_price[-1], history.hydrogen_price[-1])
        closing_price = float(np.median(np.diff(last[0]))) / lattice.steps.hydrogen_mwh
    ledgers["perfect_foresight"] = _foresee(lattice, history, closing_price)
    return Contest(
        ledgers,
        {name: _opening_stock_mwh(bare if name == "no_storage" else lattice) for name in ledgers},
        closing_price,
        float(_foresee(bare, history, 0.0)["profit"].sum()),
    )


def _values(policy: DailyPolicy, day: int, electricity_price: float, hydrogen_price: float) -> Floats:
    return values_at(policy.lattice, policy.values_after(day), electricity_price, hydrogen_price)


def _replay(policy: DailyPolicy, history: Outlook) -> Ledger:
    def choose(state: State) -> Decision:
        values = _values(policy, state.day, state.electricity_price, state.hydrogen_price)
        return decide(policy.lattice, state, values)

    return follow(policy.lattice, history, choose)


def _foresee(lattice: Lattice, history: Outlook, closing_price: float) -> Ledger:
    owed_mwh = lattice.calendar.ppa_units[0] * lattice.steps.unit_mwh
    plan = Programme(lattice, 1, history, closing_price).solve(_opening_stock_mwh(lattice), owed_mwh)
    return ledger_of(lattice, history, plan)


def _opening_stock_mwh(lattice: Lattice) -> float:
    return lattice.steps.initial_stock * lattice.steps.hydrogen_mwh
