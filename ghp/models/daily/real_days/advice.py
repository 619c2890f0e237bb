"""What to do today, and at which prices that would change."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.daily.decision import Decision, State, decide
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.lattice.steps import TOLERANCE
from ghp.models.daily.policy import solve_lattice
from ghp.models.daily.real_days.horizon import dated_lattice, run_on_days, values_at
from ghp.models.daily.real_days.ledger import row_of
from ghp.models.daily.rules import electricity_flows
from ghp.models.real_days.advice import DayAdvice, Morning, amounts_of
from ghp.models.real_days.prices import turning_price, warn_if_beyond
from ghp.models.real_days.replay import Ledger, with_profit
from ghp.models.solving import admit
from ghp.scenario.schema import Scenario

# Differences under this do not show in what is printed.
_VISIBLE_MWH = 0.005


@dataclass(frozen=True, eq=False)
class _Rounded:
    """A real morning as a state of the lattice, whose day 1 is today."""

    real: Morning
    lattice: Lattice
    stock_steps: int
    owed_units: int


def advise(scenario: Scenario, real: Morning) -> DayAdvice:
    price, production_mwh = real.today.electricity_price.item(), real.today.production_mwh.item()
    on_market = scenario.hydrogen.sales == "market"
    hydrogen_price = real.today.hydrogen_price.item() if on_market else scenario.hydrogen.mean
    morning = _rounded(scenario, real)
    lattice = morning.lattice
    admit(lattice.scenario)
    warn_if_beyond("electricity", price, lattice.electricity.levels)
    warn_if_beyond("hydrogen", hydrogen_price, lattice.hydrogen.levels)
    values, todays_lattice = solve_lattice(lattice).values_after(1), _with_room_left(morning)

    def decision_at(power: float, gas: float) -> Decision:
        state = State(1, power, gas, production_mwh, morning.stock_steps, morning.owed_units)
        decision = decide(todays_lattice, state, values_at(lattice, values, power, gas))
        return _within_debt(lattice, state, decision, real.owed_mwh)

    def turns(acts: Callable[[Decision], bool], below: bool) -> float | None:
        return turning_price(lambda power: acts(decision_at(power, hydrogen_price)), price, below=below)

    def sells(gas: float) -> bool:
        return decision_at(price, gas).hydrogen_sold_mwh > 0

    decision = decision_at(price, hydrogen_price)
    marginal = _marginal_value(morning, decision, values_at(lattice, values, price, hydrogen_price))
    return DayAdvice(
        date=real.today.first_day,
        **amounts_of(scenario, _ledger(morning, decision), marginal),
        owed_mwh=round(real.owed_mwh - decision.delivered_mwh, 10) + 0.0,
        buy_below=turns(lambda then: then.traded_mwh < 0, below=True),
        store_below=turns(lambda then: then.electrolysed_mwh > 0, below=True),
        generate_above=turns(lambda then: then.generated_mwh > 0, below=False),
        sell_hydrogen_above=turning_price(sells, hydrogen_price, below=False) if on_market else None,
        notes=_notes(morning),
    )


def _rounded(scenario: Scenario, real: Morning) -> _Rounded:
    """The stock rounds down, so that the advice uses none that is not there. The debt rounds up."""
    ages = real.ppa_age_days, real.sales_age_days
    lattice = dated_lattice(scenario, real.today.first_day, real.days_left or run_on_days(scenario), *ages)
    steps, window = lattice.steps, scenario.ppa.every_days
    stock_steps = min(math.floor(real.stock_mwh / steps.hydrogen_mwh + TOLERANCE), steps.tank)
    owed_units = min(math.ceil(real.owed_mwh / steps.unit_mwh - TOLERANCE), steps.most_owed_units)
    # The real debt replaces what the lattice schedules for this window, which may be a unit less.
    lattice.calendar.ppa_units[: window - real.ppa_age_days % window] = owed_units
    return _Rounded(real, lattice, stock_steps, owed_units)


def _notes(morning: _Rounded) -> tuple[str, ...]:
    real, lattice = morning.real, morning.lattice
    scenario, steps, notes = lattice.scenario, lattice.steps, []
    if real.stock_mwh - (counted := morning.stock_steps * steps.hydrogen_mwh) > _VISIBLE_MWH:
        notes.append(
            f"The stock moves in steps of {steps.hydrogen_mwh:.4g} MWh, so the plan counts on "
            f"{counted:,.2f} of the {real.stock_mwh:,.2f} MWh. The rest stays in the tank."
        )
    if (counted := morning.owed_units * steps.unit_mwh) - real.owed_mwh > _VISIBLE_MWH:
        notes.append(
            f"Deliveries are planned in units of {steps.unit_mwh:.4g} MWh, so the plan allows for "
            f"{counted:,.2f} MWh owed. It delivers no more than the real {real.owed_mwh:,.2f}."
        )
    due, volume = lattice.calendar.sale_steps[0] * steps.hydrogen_mwh, scenario.offtake.volume_mwh or 0
    sale_day = (real.sales_age_days + 1) % scenario.hydrogen.every_days == 0
    if scenario.hydrogen.sales == "offtake" and sale_day and abs(due - volume) > _VISIBLE_MWH:
        notes.append(
            f"In whole steps, {due:,.2f} MWh of offtake is due today in place of {volume:,.2f}. "
            "A higher grid.tank_steps_per_unit comes closer."
        )
    return tuple(notes)


def _with_room_left(morning: _Rounded) -> Lattice:
    """Today's lattice, whose tank leaves room for the part of the stock that was rounded away."""
    lattice, steps = morning.lattice, morning.lattice.steps
    room = (lattice.scenario.plant.tank_mwh - morning.real.stock_mwh) / steps.hydrogen_mwh
    tank = morning.stock_steps + math.floor(max(room, 0) + TOLERANCE)
    return replace(lattice, steps=replace(steps, tank=min(tank, steps.tank)))


def _within_debt(lattice: Lattice, state: State, decision: Decision, owed_mwh: float) -> Decision:
    """The same change in stock, with the flows of a delivery that stops at the real debt."""
    if decision.delivered_mwh <= owed_mwh:
        return decision
    flows = electricity_flows(
        lattice,
        state.electricity_price,
        state.production_mwh,
        owed_mwh / lattice.steps.unit_mwh,
        decision.stock_change_steps,
    )
    return replace(
        decision,
        delivered_mwh=owed_mwh,
        generated_mwh=float(flows.generated),
        electrolysed_mwh=float(flows.electrolysed),
        curtailed_mwh=float(flows.curtailed),
        traded_mwh=float(flows.traded),
        market_cash=float(flows.market_cash),
        ppa_cash=float(flows.ppa_cash),
    )


def _marginal_value(morning: _Rounded, decision: Decision, values: Floats) -> float | None:
    """Of one more step in the tank tonight, or of the last step if it is full."""
    steps = morning.lattice.steps
    if not steps.tank:
        return None
    delivered_units = math.ceil(decision.delivered_mwh / steps.unit_mwh - TOLERANCE)
    tonight = values[morning.owed_units - delivered_units]
    stock = min(decision.next_stock_steps, steps.tank - 1)
    return float(tonight[stock + 1] - tonight[stock]) / steps.hydrogen_mwh


def _ledger(morning: _Rounded, decision: Decision) -> Ledger:
    lattice, plant = morning.lattice, morning.lattice.scenario.plant
    owed = morning.real.owed_mwh - decision.delivered_mwh
    # The penalty is on the real debt, not on the rounded one.
    short = owed if lattice.calendar.ppa_closes[0] else 0.0
    penalties = decision.penalties + (decision.ppa_short_mwh - short) * lattice.scenario.ppa.penalty
    moved = (decision.next_stock_steps - morning.stock_steps) * lattice.steps.hydrogen_mwh
    day = row_of(lattice, replace(decision, penalties=penalties), morning.owed_units) | {
        "hydrogen_made": decision.electrolysed_mwh * plant.electrolyser_efficiency,
        "hydrogen_used": decision.generated_mwh / plant.fuel_cell_efficiency,
        "stock": morning.real.stock_mwh + moved,
    }
    return with_profit({name: np.array([amount]) for name, amount in day.items()})
