"""What to do today, from what an operator knows in the morning."""

from __future__ import annotations

import datetime
import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ghp.errors import InputError, warn
from ghp.files.choices import day_of
from ghp.history.arguments import (
    check_solar,
    number,
    sells_on_market,
    setup_of,
    warn_above_rating,
    without_hydrogen_prices,
)
from ghp.models.arrays import Floats
from ghp.models.checks.plant import check_hydrogen_price
from ghp.models.real_days.advice import Advice, Morning, ScheduleAdvice
from ghp.models.real_days.replay import RealDays
from ghp.models.solving import model_of
from ghp.scenario.composing.composer import ConfigDir
from ghp.scenario.remarks import notes_of
from ghp.scenario.schema import Scenario
from ghp.units import HOURS_PER_DAY, KG_PER_MWH

if TYPE_CHECKING:
    import pandas as pd

    from ghp.calibration.site import Site

_UNUSED = {
    "horizon.": "the advice plans far past today, or to --end",
    "plant.initial_stock_mwh": "today's stock counts",
}
_OLDEST_CONTRACT_DAYS = 30_000


def advise(
    *scenario: str | Scenario | Site,
    date: str | datetime.date | None = None,
    price: float | None = None,
    production_mwh: float | None = None,
    ahead: pd.DataFrame | str | os.PathLike[str] | None = None,
    stock_mwh: float | None = None,
    running: bool = False,
    owed_mwh: float | None = None,
    hydrogen_price: float | None = None,
    ppa_start: str | datetime.date | None = None,
    sales_start: str | datetime.date | None = None,
    end: str | int | datetime.date | None = None,
    config_dir: ConfigDir = None,
) -> Advice:
    """The action with the highest expected profit for a plant that goes on, whatever `horizon` says.

    scenario: overrides, as for `load_scenario`, with or without a site from `calibrate`; or one Scenario.
    date, price, production_mwh: the day, its mean price in EUR/MWh and its production.
    ahead: in their place, the day by the hour or finer, which `model=hourly` needs: a file, or a DataFrame
        indexed by time with `price` (EUR/MWh), `production` and perhaps `solar` (MW). `date` picks a day.
    hydrogen_price: today's, in EUR/MWh, for market sales. For `model=hourly` the default is `hydrogen.mean`.
    stock_mwh, owed_mwh: this morning's hydrogen, and what is still owed in this PPA window.
    running: whether the electrolyser ran in the hour before, which saves a start.
    ppa_start, sales_start: the first day of a PPA window and of a sale cycle. Default: 1 January.
    end: the plant's last day, after which stock is worth nothing, as in a backtest under `horizon.end=stop`.

    Under `model=hourly` the result's `schedule` holds the day by the hour, with the prices to bid.
    """
    plan, _, fit = setup_of(scenario, config_dir, _UNUSED)
    if not isinstance(running, bool | np.bool_ | int) or running not in (0, 1):
        raise InputError(f"running is {running!r}, but must be True or False.")
    if hydrogen_price is None:
        options = "--hydrogen-price (in Python, hydrogen_price=)"
        plan = without_hydrogen_prices(plan, "today's hydrogen price", options)
    hydrogen, times = np.array([_hydrogen_price(plan, hydrogen_price)]), None
    notes: tuple[str, ...] = ()
    if ahead is None:
        today = _stated_day(plan, date, price, production_mwh, hydrogen)
    elif price is not None or production_mwh is not None:
        raise InputError(
            "--ahead holds the prices and the production, so leave out --price and --production."
        )
    else:
        today, times, notes = _day_by_the_hour(plan, ahead, date, fit.get("clock"), hydrogen)
    day = today.first_day
    if (last := day_of(end, "--end", last=True)) and not 0 <= (last - day).days <= _OLDEST_CONTRACT_DAYS:
        raise InputError(f"--end is {last}, but must be {day} or a day in the 80 years after it.")
    morning = Morning(
        today,
        _volume(stock_mwh, "the stock", "--stock", "plant.tank_mwh", plan.plant.tank_mwh),
        _volume(owed_mwh, "the PPA volume owed", "--owed", "ppa.volume_mwh", plan.ppa.volume_mwh),
        _age(ppa_start, "--ppa-start", day),
        _age(sales_start, "--sales-start", day),
        bool(running),
        (last - day).days + 1 if last else None,
    )
    warn_above_rating(plan, today)
    advice = model_of(plan).advise(plan, morning)
    if isinstance(advice, ScheduleAdvice) and times is not None:
        slots = times[:: len(times) // len(advice.schedule)].rename("time")
        advice = replace(advice, schedule=advice.schedule.set_axis(slots))
    contracts = _contract_days(plan, morning, ppa_start, sales_start)
    return replace(advice, notes=(*notes, *contracts, *advice.notes, *notes_of(plan)))


def _stated_day(
    scenario: Scenario, date: object, price: object, production_mwh: object, hydrogen: Floats
) -> RealDays:
    if model_of(scenario).steps_per_day(scenario) > 1:
        raise InputError(
            f"model={scenario.model} needs the day's prices and production by the hour. Give them with "
            "--ahead FILE (in Python, ahead=), in columns time, price and production."
        )
    stated = {"--date": date, "--price": price, "--production": production_mwh}
    if lacking := [option for option, value in stated.items() if value is None]:
        raise InputError(f"advice needs {' and '.join(lacking)}, or the day by the hour in --ahead FILE.")
    return RealDays(
        _one_day(date, "the date"),
        np.array([[number(price, "the price", "EUR/MWh")]]),
        np.array([[number(production_mwh, "the production", "MWh", least=0)]]),
        hydrogen,
        HOURS_PER_DAY,
    )


def _day_by_the_hour(
    scenario: Scenario, ahead: object, date: object, clock: str | None, hydrogen: Floats
) -> tuple[RealDays, pd.DatetimeIndex, tuple[str, ...]]:
    from ghp.history.ahead import day_ahead

    steps = model_of(scenario).steps_per_day(scenario)
    # Steps of an hour at most also divide a day on which the clocks change.
    minutes = math.gcd(HOURS_PER_DAY * 60 // steps, 60)
    day = day_ahead(ahead, None if date is None else _one_day(date, "the date"), clock, 60 * minutes)
    check_solar(scenario, "a column solar in --ahead", is_given="solar" in day.values, is_needed=False)
    prices, hours = day.values["price"], minutes / 60
    production = (
        np.sum([mw.clip(min=0) for name, mw in day.values.items() if name != "price"], axis=0) * hours
    )
    if steps == 1:
        prices, production, hours = (
            prices.mean(keepdims=True),
            production.sum(keepdims=True),
            hours * len(prices),
        )
    return RealDays(day.date, prices[None], production[None], hydrogen, hours), day.times, day.notes


def _hydrogen_price(scenario: Scenario, stated: object) -> float:
    if not sells_on_market(scenario, stated):
        return math.nan
    if stated is None:
        return scenario.hydrogen.mean
    price = number(stated, "the hydrogen price", "EUR/MWh")
    for message in check_hydrogen_price("the hydrogen price", price):
        warn(message)
    return price


def _one_day(value: object, name: str) -> datetime.date:
    try:
        first, last = (day_of(value, name, last=last) for last in (False, True))
    except (InputError, TypeError):
        first = last = None
    if first is None or first != last or first.year > 9000:
        raise InputError(f"{name} is {value!r}, but must be one day, such as 2025-03-14.")
    return first


def _volume(value: object, name: str, option: str, key: str, most: float) -> float:
    if value is None and most:
        raise InputError(f"{name} is needed, since {key} is {most:g}. Give {option} in MWh, 0 for none.")
    mwh = number(0 if value is None else value, name, "MWh", least=0)
    # The allowance lets a user type the limit as it is printed.
    if mwh > most * (1 + 1e-5):
        by_mass = f" That is {mwh * KG_PER_MWH:,.0f} kg in a tank of {most * KG_PER_MWH:,.0f}." * (
            option == "--stock"
        )
        raise InputError(f"{name} is {mwh:g} MWh, but must be at most {key}, which is {most:g}.{by_mass}")
    return min(mwh, most)


def _age(start: object, option: str, today: datetime.date) -> int:
    first = today.replace(month=1, day=1) if start is None else _one_day(start, option)
    if not 0 <= (age := (today - first).days) <= _OLDEST_CONTRACT_DAYS:
        raise InputError(f"{option} is {first}, but must be {today} or a day in the 80 years before it.")
    return age


def _contract_days(
    scenario: Scenario, morning: Morning, ppa_start: object, sales_start: object
) -> Iterator[str]:
    def today_in(period: str, days: int, age: int, option: str, stated: object) -> str:
        since = morning.today.first_day - datetime.timedelta(age)
        assumed = f" (assumed; see {option})" if stated is None else ""
        return f"Today is day {age % days + 1} of a {period} of {days}, counted from {since}{assumed}."

    if scenario.ppa.volume_mwh:
        yield today_in("PPA window", scenario.ppa.every_days, morning.ppa_age_days, "--ppa-start", ppa_start)
    if scenario.hydrogen.sales != "none" and (days := scenario.hydrogen.every_days) > 1:
        where = today_in("sale cycle", days, morning.sales_age_days, "--sales-start", sales_start)
        yield f"{where} Hydrogen leaves on day {days}."
