"""What to do today, from what an operator knows in the morning."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ghp.errors import InputError
from ghp.files.choices import day_of
from ghp.history.arguments import number, scenario_of, sells_on_market, warn_above_rating
from ghp.models.real_days.advice import Advice, Morning
from ghp.models.real_days.replay import RealDays
from ghp.models.solving import model_of
from ghp.scenario.compose import ConfigDir
from ghp.scenario.schema import Scenario

if TYPE_CHECKING:
    from ghp.calibration.site import Site

_UNUSED = {"horizon.": "the advice plans far past today", "plant.initial_stock_mwh": "today's stock counts"}
_OLDEST_CONTRACT_DAYS = 30_000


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
    day = _one_day(date, "the date")
    today = RealDays(
        day,
        np.array([[number(price, "the price", "EUR/MWh")]]),
        np.array([[number(production_mwh, "the production", "MWh", least=0)]]),
        np.array([_hydrogen_price(plan, hydrogen_price)]),
    )
    morning = Morning(
        today,
        _volume(stock_mwh, "the stock", "--stock", "plant.tank_mwh", plan.plant.tank_mwh),
        _volume(owed_mwh, "the PPA volume owed", "--owed", "ppa.volume_mwh", plan.ppa.volume_mwh),
        _age(ppa_start, "--ppa-start", day),
        _age(sales_start, "--sales-start", day),
    )
    warn_above_rating(plan, today)
    advice = model_of(plan).advise(plan, morning)
    return replace(advice, notes=(*_contract_days(plan, morning, ppa_start, sales_start), *advice.notes))


def _hydrogen_price(scenario: Scenario, stated: object) -> float:
    if not sells_on_market(scenario, stated):
        return math.nan
    if stated is None and scenario.hydrogen.volatility:
        raise InputError(
            "hydrogen.sales=market needs today's hydrogen price. Give --hydrogen-price "
            "(in Python, hydrogen_price=), or a setting without market sales, such as setting=D_H2."
        )
    if stated is None:
        return scenario.hydrogen.mean
    return number(stated, "the hydrogen price", "EUR/MWh")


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
        raise InputError(f"{name} is {mwh:g} MWh, but must be at most {key}, which is {most:g}.")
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
