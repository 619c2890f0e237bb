"""What to do today, and at which prices that would change."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ghp.errors import InputError, warn
from ghp.history.arguments import number, scenario_of, warn_above_rating
from ghp.history.turning_prices import turning_price
from ghp.models.arrays import Floats
from ghp.models.daily.decision import Decision, State, decide
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.lattice.checks import check_hydrogen_price
from ghp.models.daily.lattice.steps import TOLERANCE
from ghp.models.daily.real_days.todays_state import Morning, one_day, place_morning, with_room_left
from ghp.models.daily.real_days.valuation import values_at
from ghp.models.daily.rules import electricity_flows
from ghp.scenario.compose import ConfigDir
from ghp.scenario.schema import Scenario
from ghp.units import KG_PER_MWH

if TYPE_CHECKING:
    from ghp.calibration.site import Site

_UNUSED = {"horizon.": "the advice plans far past today", "plant.initial_stock_mwh": "today's stock counts"}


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


def advise(
    *scenario: str | Scenario | Site,
    date: str | datetime.date,
    price: float,
    production_mwh: float,
    stock_mwh: float | None = None,
    owed_mwh: float | None = None,
    hydrogen_price: float | None = None,
    ppa_start: str | datetime.date | None = None,
    sales_start: str | datetime.date | None = None,
    config_dir: ConfigDir = None,
) -> Advice:
    """The action with the highest expected profit for a plant that goes on, whatever `horizon` says.

    scenario: overrides, as for `load_scenario`, with or without a site from `calibrate`; or one Scenario.
    price, hydrogen_price: today's, in EUR/MWh. Only market sales need the second.
    stock_mwh, owed_mwh: this morning's hydrogen, and what is still owed in this PPA window.
    ppa_start, sales_start: the first day of a PPA window and of a sale cycle. Default: 1 January.
    """
    plan, _ = scenario_of(scenario, config_dir, _UNUSED)
    today = one_day(date, "the date")
    price = number(price, "the price", "EUR/MWh")
    production_mwh = number(production_mwh, "the production", "MWh", least=0)
    hydrogen_price = _hydrogen_price(plan, hydrogen_price)
    morning = place_morning(plan, today, stock_mwh, owed_mwh, ppa_start, sales_start)
    lattice = morning.lattice
    warn_above_rating(plan, production_mwh)
    _warn_beyond("electricity", price, lattice.electricity.levels)
    _warn_beyond("hydrogen", hydrogen_price, lattice.hydrogen.levels)

    from ghp.models.daily.policy import solve_lattice  # Only now, so that a refusal does not wait for Numba.

    values, todays_lattice = solve_lattice(lattice).values_after(1), with_room_left(morning)

    def decision_at(power: float, gas: float) -> Decision:
        state = State(1, power, gas, production_mwh, morning.stock_steps, morning.owed_units)
        decision = decide(todays_lattice, state, values_at(lattice, values, power, gas))
        return _within_debt(lattice, state, decision, morning.owed_mwh)

    def turns(acts: Callable[[Decision], bool], below: bool) -> float | None:
        return turning_price(lambda power: acts(decision_at(power, hydrogen_price)), price, below=below)

    def sells(gas: float) -> bool:
        return decision_at(price, gas).hydrogen_sold_mwh > 0

    decision = decision_at(price, hydrogen_price)
    marginal = _marginal_value(morning, decision, values_at(lattice, values, price, hydrogen_price))
    on_market = plan.hydrogen.sales == "market"
    return Advice(
        date=today,
        **_amounts(morning, decision),
        marginal_value=marginal,
        marginal_value_per_kg=None if marginal is None else marginal / KG_PER_MWH,
        buy_below=turns(lambda then: then.traded_mwh < 0, below=True),
        store_below=turns(lambda then: then.electrolysed_mwh > 0, below=True),
        generate_above=turns(lambda then: then.generated_mwh > 0, below=False),
        sell_hydrogen_above=turning_price(sells, hydrogen_price, below=False) if on_market else None,
        notes=morning.notes,
    )


def _hydrogen_price(scenario: Scenario, stated: object) -> float:
    hydrogen = scenario.hydrogen
    if hydrogen.sales != "market":
        if stated is not None:
            warn(f"the hydrogen price has no effect, since hydrogen.sales is {hydrogen.sales}.")
        return hydrogen.mean
    if stated is None and hydrogen.volatility:
        raise InputError(
            "hydrogen.sales=market needs today's hydrogen price. Give --hydrogen-price "
            "(in Python, hydrogen_price=), or a setting without market sales, such as setting=D_H2."
        )
    if stated is None:
        return hydrogen.mean
    price = number(stated, "the hydrogen price", "EUR/MWh")
    for message in check_hydrogen_price("the hydrogen price", price):
        warn(message)
    return price


def _warn_beyond(name: str, price: float, levels: Floats) -> None:
    if len(levels) > 1 and not levels[0] <= price <= levels[-1]:
        warn(
            f"the {name} price of {price:g} lies outside the {levels[0]:.0f} to {levels[-1]:.0f} EUR/MWh "
            f"that the policy was made for, and it expects a return to {levels.mean():.0f}. "
            f"If that is out of date, set {name}.mean or fit the site again."
        )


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


def _marginal_value(morning: Morning, decision: Decision, values: Floats) -> float | None:
    """Of one more step in the tank tonight, or of the last step if it is full."""
    steps = morning.lattice.steps
    if not steps.tank:
        return None
    delivered_units = math.ceil(decision.delivered_mwh / steps.unit_mwh - TOLERANCE)
    tonight = values[morning.owed_units - delivered_units]
    stock = min(decision.next_stock_steps, steps.tank - 1)
    return float(tonight[stock + 1] - tonight[stock]) / steps.hydrogen_mwh


def _amounts(morning: Morning, decision: Decision) -> dict[str, float]:
    lattice, plant = morning.lattice, morning.lattice.scenario.plant
    owed = morning.owed_mwh - decision.delivered_mwh
    # The penalty is on the real debt, not on the rounded one.
    short = owed if lattice.calendar.ppa_closes[0] else 0.0
    penalties = decision.penalties + (decision.ppa_short_mwh - short) * lattice.scenario.ppa.penalty
    moved = (decision.next_stock_steps - morning.stock_steps) * lattice.steps.hydrogen_mwh
    hydrogen = {
        "make_hydrogen": decision.electrolysed_mwh * plant.electrolyser_efficiency,
        "use_hydrogen": decision.generated_mwh / plant.fuel_cell_efficiency,
        "sell_hydrogen": decision.hydrogen_sold_mwh,
        "stock": morning.stock_mwh + moved,
    }
    amounts = {
        "deliver_mwh": decision.delivered_mwh,
        "sell_mwh": max(decision.traded_mwh, 0),
        "buy_mwh": max(-decision.traded_mwh, 0),
        "curtail_mwh": decision.curtailed_mwh,
        "electrolyse_mwh": decision.electrolysed_mwh,
        "generate_mwh": decision.generated_mwh,
        **{f"{name}_mwh": mwh for name, mwh in hydrogen.items()},
        **{f"{name}_kg": mwh * KG_PER_MWH for name, mwh in hydrogen.items()},
        "owed_mwh": owed,
        "offtake_short_mwh": decision.offtake_short_mwh,
        "penalties_eur": penalties,
        "profit_eur": replace(decision, penalties=penalties).profit,
    }
    # Without rounding dust, tonight's figures pass as tomorrow's input.
    return {name: round(amount, 10) + 0.0 for name, amount in amounts.items()}
