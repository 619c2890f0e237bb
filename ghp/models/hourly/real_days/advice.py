"""Today's schedule, and for each slot the prices at which the machines should run."""

from functools import cache

import numpy as np
import pandas as pd

from ghp.errors import warn
from ghp.models.arrays import Floats
from ghp.models.hourly.known_days import KnownDays
from ghp.models.hourly.policy import solve_calendar
from ghp.models.hourly.real_days.horizon import admit_days, dated_calendar, run_on_days, scores_of, slots_of
from ghp.models.hourly.real_days.ledger import ledger_of
from ghp.models.machine import usable_cores
from ghp.models.real_days.advice import Morning, ScheduleAdvice, amounts_of
from ghp.models.real_days.horizon import lasting
from ghp.models.real_days.prices import turning_price, warn_if_beyond
from ghp.scenario.schema import Scenario, with_values

_DUST_MW = 1e-9
_BIDS = {"run_below": "electrolyser", "buy_below": "bought", "generate_above": "fuel_cell"}
_BIDS_REST_ON = (
    "Each bid price moves one slot's price alone. It takes the day's other prices, the production and the "
    "stock up to that slot as in this schedule, and tomorrow as after such a day in the record. If the "
    "prices come out far from these, ask again."
)


def advise(scenario: Scenario, morning: Morning) -> ScheduleAdvice:
    today, notes = morning.today, [_BIDS_REST_ON]
    scenario = lasting(scenario, morning.days_left or 1 + run_on_days(scenario, today.first_day))
    calendar = dated_calendar(scenario, today.first_day, morning.sales_age_days)
    for message in admit_days(scenario, calendar):
        warn(message)
    policy = solve_calendar(scenario, calendar, usable_cores())
    scores = scores_of(policy, today)[0]
    if today.electricity_price.size % round(scenario.grid.slot_hours / today.step_hours):
        notes.append(
            "Slots of grid.slot_hours do not divide this day, on which the clocks change, so it has "
            "shorter ones."
        )
        scenario = with_values(scenario, {"grid.slot_hours": today.step_hours})
    prices, production = slots_of(scenario, today)
    day = KnownDays(scenario, prices, production)

    def ending(hydrogen_price: float) -> tuple[Floats, float | None]:
        return policy.tonight(0, scores, hydrogen_price), hydrogen_price if calendar.sale_days[0] else None

    def schedule_at(hydrogen_price: float) -> dict[str, Floats]:
        return day.forward(0, *ending(hydrogen_price), morning.stock_mwh, morning.running)

    def sells(hydrogen_price: float) -> bool:
        return _market_sale(schedule_at(hydrogen_price)) > 0

    hydrogen_price = float(np.nan_to_num(today.hydrogen_price[0], nan=scenario.hydrogen.mean))
    warn_if_beyond("hydrogen", hydrogen_price, policy.hydrogen.levels)
    ledger, (tonight, sale) = ledger_of(scenario, schedule_at(hydrogen_price)), ending(hydrogen_price)
    after_slot = day.values(0, tonight, sale)[1:]
    stocks, running = (
        np.append(morning.stock_mwh, ledger["stock"]),
        np.append(morning.running, ledger["running"] > 0),
    )
    bids = [
        _bids(scenario, *slot)
        for slot in zip(prices[0], production[0], after_slot, stocks, running, strict=False)
    ]
    # The last stock is what the evening's sales leave.
    worth = [
        _slope(day.levels, values[-1 if is_on else 0], stock)
        for values, stock, is_on in zip([*after_slot[:-1], tonight], stocks[1:], running[1:], strict=True)
    ]
    schedule = pd.DataFrame(
        {"electricity_price": prices[0], "energy_produced": production[0] * scenario.grid.slot_hours}
        | ledger
        | {"stock_value": np.array(worth, dtype=float)}
    )
    schedule[list(_BIDS)] = np.array(bids, dtype=float)
    can_sell = scenario.hydrogen.on_market and sale is not None
    return ScheduleAdvice(
        date=today.first_day,
        **amounts_of(scenario, ledger, worth[-1]),
        sell_hydrogen_above=turning_price(sells, hydrogen_price, below=False, growth=2) if can_sell else None,
        notes=tuple(notes),
        schedule=schedule,
        slot_hours=scenario.grid.slot_hours,
        evening_offtake_mwh=0.0
        if scenario.offtake.steady
        else round(float(ledger["hydrogen_delivered"][-1]), 10),
        evening_market_mwh=_market_sale(ledger),
        running=bool(running[-1]),
    )


def _market_sale(slots: dict[str, Floats]) -> float:
    return round(float(slots["hydrogen_sold"][-1] - slots["hydrogen_delivered"][-1]), 10) + 0.0


def _bids(
    scenario: Scenario,
    price: float,
    production_mw: float,
    values_after: Floats,
    stock_mwh: float,
    running: bool,
) -> list[float | None]:
    """For each of `_BIDS`, the price at which its flow starts in this slot."""

    @cache
    def flows_at(other_price: float) -> dict[str, Floats]:
        slot = KnownDays(scenario, np.array([[other_price]]), np.array([[production_mw]]))
        return slot.forward(0, values_after, None, stock_mwh, running)

    def bid(flow: str, below: bool) -> float | None:
        return turning_price(lambda at: bool(flows_at(at)[flow][0] > _DUST_MW), price, below=below, growth=2)

    return [bid(flow, name.endswith("below")) for name, flow in _BIDS.items()]


def _slope(levels: Floats, values: Floats, stock_mwh: float) -> float | None:
    """What one more MWh adds at this stock, or the last MWh of a full tank."""
    if len(levels) < 2:
        return None
    below = min(int(stock_mwh / levels[1] + 1e-9), len(levels) - 2)
    return float((values[below + 1] - values[below]) / levels[1])
