"""An operator's real morning as a state of the lattice, with an account of what was rounded and assumed."""

import datetime
import math
from dataclasses import dataclass, replace

from ghp.errors import InputError
from ghp.files.choices import day_of
from ghp.history.arguments import number
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.lattice.steps import TOLERANCE
from ghp.models.daily.real_days.horizon import dated_lattice, run_on_days
from ghp.scenario.schema import Scenario

_OLDEST_CONTRACT_DAYS = 30_000
# Differences under this do not show in what is printed.
_VISIBLE_MWH = 0.005


@dataclass(frozen=True, eq=False)
class Morning:
    lattice: Lattice  # today is its day 1
    stock_mwh: float
    owed_mwh: float
    stock_steps: int
    owed_units: int
    notes: tuple[str, ...]


def one_day(value: object, name: str) -> datetime.date:
    try:
        first, last = (day_of(value, name, last=last) for last in (False, True))
    except (InputError, TypeError):
        first = last = None
    if first is None or first != last or first.year > 9000:
        raise InputError(f"{name} is {value!r}, but must be one day, such as 2025-03-14.")
    return first


def place_morning(
    scenario: Scenario,
    today: datetime.date,
    stock: object,
    owed: object,
    ppa_start: object,
    sales_start: object,
) -> Morning:
    """The stock rounds down, so that the advice uses none that is not there. The debt rounds up."""
    stock_mwh = _volume(stock, "the stock", "--stock", "plant.tank_mwh", scenario.plant.tank_mwh)
    owed_mwh = _volume(owed, "the PPA volume owed", "--owed", "ppa.volume_mwh", scenario.ppa.volume_mwh)
    ppa_age, sales_age = _age(ppa_start, "--ppa-start", today), _age(sales_start, "--sales-start", today)
    lattice = dated_lattice(scenario, today, run_on_days(scenario), ppa_age, sales_age)
    steps = lattice.steps
    stock_steps = min(math.floor(stock_mwh / steps.hydrogen_mwh + TOLERANCE), steps.tank)
    owed_units = min(math.ceil(owed_mwh / steps.unit_mwh - TOLERANCE), steps.most_owed_units)
    # The real debt replaces what the lattice schedules for this window, which may be a unit less.
    lattice.calendar.ppa_units[: scenario.ppa.every_days - ppa_age % scenario.ppa.every_days] = owed_units

    notes = []
    if scenario.ppa.volume_mwh:
        day, days = ppa_age % scenario.ppa.every_days + 1, scenario.ppa.every_days
        since = _since(today, ppa_age, "--ppa-start", ppa_start)
        notes.append(f"Today is day {day} of a PPA window of {days}, {since}.")
    if scenario.hydrogen.sales != "none" and scenario.hydrogen.every_days > 1:
        day, days = sales_age % scenario.hydrogen.every_days + 1, scenario.hydrogen.every_days
        since = _since(today, sales_age, "--sales-start", sales_start)
        notes.append(f"Today is day {day} of a sale cycle of {days}, {since}. Hydrogen leaves on day {days}.")
    if stock_mwh - (counted := stock_steps * steps.hydrogen_mwh) > _VISIBLE_MWH:
        notes.append(
            f"The stock moves in steps of {steps.hydrogen_mwh:.4g} MWh, so the plan counts on "
            f"{counted:,.2f} of the {stock_mwh:,.2f} MWh. The rest stays in the tank."
        )
    if (counted := owed_units * steps.unit_mwh) - owed_mwh > _VISIBLE_MWH:
        notes.append(
            f"Deliveries are planned in units of {steps.unit_mwh:.4g} MWh, so the plan allows for "
            f"{counted:,.2f} MWh owed. It delivers no more than the real {owed_mwh:,.2f}."
        )
    due, volume = lattice.calendar.sale_steps[0] * steps.hydrogen_mwh, scenario.offtake.volume_mwh or 0
    sale_day = (sales_age + 1) % scenario.hydrogen.every_days == 0
    if scenario.hydrogen.sales == "offtake" and sale_day and abs(due - volume) > _VISIBLE_MWH:
        notes.append(
            f"In whole steps, {due:,.2f} MWh of offtake is due today in place of {volume:,.2f}. "
            "A higher grid.tank_steps_per_unit comes closer."
        )
    return Morning(lattice, stock_mwh, owed_mwh, stock_steps, owed_units, tuple(notes))


def with_room_left(morning: Morning) -> Lattice:
    """Today's lattice, whose tank leaves room for the part of the stock that was rounded away."""
    lattice, steps = morning.lattice, morning.lattice.steps
    room = (lattice.scenario.plant.tank_mwh - morning.stock_mwh) / steps.hydrogen_mwh
    tank = morning.stock_steps + math.floor(max(room, 0) + TOLERANCE)
    return replace(lattice, steps=replace(steps, tank=min(tank, steps.tank)))


def _volume(value: object, name: str, option: str, key: str, most: float) -> float:
    if value is None and most:
        raise InputError(f"{name} is needed, since {key} is {most:g}. Give {option} in MWh, 0 for none.")
    mwh = number(0 if value is None else value, name, "MWh", least=0)
    # The allowance lets a user type the limit as it is printed.
    if mwh > most * (1 + 1e-5):
        raise InputError(f"{name} is {mwh:g} MWh, but must be at most {key}, which is {most:g}.")
    return min(mwh, most)


def _age(start: object, option: str, today: datetime.date) -> int:
    first = today.replace(month=1, day=1) if start is None else one_day(start, option)
    if not 0 <= (age := (today - first).days) <= _OLDEST_CONTRACT_DAYS:
        raise InputError(f"{option} is {first}, but must be {today} or a day in the 80 years before it.")
    return age


def _since(today: datetime.date, age: int, option: str, stated: object) -> str:
    assumed = f" (assumed; see {option})" if stated is None else ""
    return f"counted from {today - datetime.timedelta(age)}{assumed}"
